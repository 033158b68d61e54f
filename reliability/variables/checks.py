"""Checks of the arguments of a `Joint`. Each fault is an `InputError` that names the variables."""

from collections.abc import Collection, Mapping
from numbers import Real

from slopecal.reliability.variables.fields import NormalField
from slopecal.reliability.variables.random_variable import RandomVariable
from slopecal.stability.model.inputs import InputError, suggest


def check_variables(variables: Mapping[str, RandomVariable], field_names: Collection[str]) -> None:
    """Refuse a variable of the wrong type, or a grid for a variable that does not exist."""
    for name, variable in variables.items():
        if not isinstance(variable, RandomVariable):
            raise InputError("must be a RandomVariable (with sd = 0 for a constant)", name)
    for name in field_names:
        _check_name(name, variables, "grids")


def checked_correlations(
    correlations: Mapping[tuple[str, str], float],
    variables: Mapping[str, RandomVariable],
    fields: Mapping[str, NormalField],
) -> dict[frozenset[str], float]:
    """Each rho by its unordered pair of names. `nataf` checks that they can all be achieved."""
    by_pair: dict[frozenset[str], float] = {}
    for between, rho in correlations.items():
        if not isinstance(between, tuple) or len(between) != 2:
            raise InputError(f"needs a pair of names; got {between!r}", "correlations")
        first, second = between
        _check_name(first, variables, "correlations")
        _check_name(second, variables, "correlations")
        _check_rho(first, second, rho)
        if rho != 0 and variables[first].spread and variables[second].spread:
            _check_alike_in_space(first, second, fields)
        listed_first = by_pair.setdefault(frozenset(between), float(rho))
        if listed_first != rho:
            raise _pair_error(first, second, "are listed twice, with different rho; keep one")
    return by_pair


def _check_name(name: str, names: Collection[str], key: str) -> None:
    if name not in names:
        remedy = suggest(str(name), names) if names else "give it a mean and a cov"
        raise InputError(f"{name!r} is not a random variable; {remedy}", key)


def _check_rho(first: str, second: str, rho: float) -> None:
    if first == second:
        raise _pair_error(first, second, "are the same variable; name two different ones")
    if isinstance(rho, bool) or not isinstance(rho, Real) or not -1 <= float(rho) <= 1:
        raise _pair_error(first, second, f"need rho between -1 and 1; got {rho!r}")


def _check_alike_in_space(first: str, second: str, fields: Mapping[str, NormalField]) -> None:
    """A field can be correlated only with a field of the same grid and autocorrelation."""
    if first not in fields and second not in fields:
        return
    if first not in fields or second not in fields:
        cause = (
            f"only {first if first in fields else second} is a random field; "
            "give both the same autocorrelation, or remove the correlation"
        )
    elif fields[first].autocorrelation != fields[second].autocorrelation:
        cause = (
            "their autocorrelation differs; give both the same distances, or remove the correlation"
        )
    elif fields[first].grid != fields[second].grid:
        cause = "their grids differ; give both the same grid"
    else:
        return
    raise _pair_error(first, second, f"cannot be correlated, because {cause}")


def _pair_error(first: str, second: str, problem: str) -> InputError:
    return InputError(f"{first} and {second} {problem}", "correlations")
