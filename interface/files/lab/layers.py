"""Write a site's statistics as the `[[layers]]` and `[[correlations]]` of a slope file."""

import json
import math
from collections.abc import Iterator
from typing import NamedTuple

from slopecal.calibration.site.groups import Group, SiteData, StrengthCorrelation
from slopecal.calibration.site.properties import dimension
from slopecal.files.lab.vocabulary import CONSOLIDATED_TESTS, SHEAR_BOX, is_remoulded_test
from slopecal.files.names import unused_name
from slopecal.reliability.variables.nataf import nataf
from slopecal.reliability.variables.random_variable import LARGEST_COV, RandomVariable
from slopecal.stability.model.inputs import choose
from slopecal.stability.results import printable

#: A name is cut to this length, which leaves room for a number to tell it from another.
_LONGEST_NAME = 190
#: Above this COV, over 0.6 % of a normal distribution is negative, which is worth a comment.
_WIDE_NORMAL_COV = 0.4
#: rho is written with two decimals, and must still be attainable after that rounding.
_RHO_ROUNDING = 0.01


class Layers(NamedTuple):
    """The text of `layers_text`, and whether it asks for something that the data cannot give."""

    text: str
    is_incomplete: bool


class _Request(str):
    """A line that asks the user to supply something."""


def layers_text(data: SiteData, strength: str = "drained") -> str:
    """TOML to paste into a slope file: a layer for each stratum, with means and design COVs.

    Parameters
    ----------
    data : SiteData
        The statistics, from `site_data`.
    strength : {"drained", "undrained"}, default "drained"
        Which strength a layer gets where both were measured: c and phi, or su.

    Returns
    -------
    str
        The ``[[layers]]`` and ``[[correlations]]``, in the units of `data`. Comments that start
        "SUPPLY" mark what the data cannot give, such as a layer's `top`.

    Raises
    ------
    InputError
        If `strength` is not known.
    """
    return write_layers(data, strength).text


def write_layers(data: SiteData, strength: str) -> Layers:
    strength = choose(strength, ("drained", "undrained"), "strength")
    lines = [
        f'# For a slope file with units = "{data.units}". List the layers from top to bottom.',
        "# Each cov is the design COV, with variance reduction "
        f"{data.design.variance_reduction:.3g} and model COV {data.design.model_cov:g}.",
    ]
    correlation_lines: list[str] = []
    names: set[str] = set()
    for stratum, groups in _by_stratum(data).items():
        strengths = _choose_strengths(groups, strength)
        if not strengths:
            request = _comment(f"SUPPLY a layer for {stratum}: it has no intact peak strength")
            lines += ["", _Request(request)]
            lines += map(_also_measured, groups)
            continue
        name = unused_name(printable(stratum)[:_LONGEST_NAME], names)
        lines += ["", "[[layers]]", f"name = {_quoted(name)}"]
        if names:  # the first layer's top is the ground
            lines.append(_Request("# SUPPLY top = a level or a polyline"))
        names.add(name)
        lines += _layer_lines(groups, strengths, strength)
        correlation_lines += _correlation_lines(data, name, strengths)
    text = "\n".join([*lines, *correlation_lines, ""])
    return Layers(text, is_incomplete=any(isinstance(line, _Request) for line in lines))


def _by_stratum(data: SiteData) -> dict[str, list[Group]]:
    strata: dict[str, list[Group]] = {}
    for group in (*data.groups, *data.other_groups):
        strata.setdefault(group.stratum, []).append(group)
    return strata


# Choosing among the tests


def _best_group(groups: list[Group], property: str) -> Group | None:
    """Of the intact groups of this property, the one that has the most samples."""

    def merit(group: Group) -> tuple[bool, bool, int]:
        # These may not be the ground's own, so they come last: shear-box specimens are often
        # remoulded without its being said, and consolidation raises su.
        is_box_density = group.test == SHEAR_BOX and dimension(property) == "weight"
        is_consolidated_su = group.test in CONSOLIDATED_TESTS and property == "su"
        return group.n > 1, not (is_box_density or is_consolidated_su), group.n

    intact = (group for group in groups if not is_remoulded_test(group.test))
    return max((group for group in intact if group.property == property), key=merit, default=None)


def _choose_strengths(groups: list[Group], strength: str) -> dict[str, Group]:
    """The group behind each of a layer's strength keys. c and phi come from the same test."""
    su = _best_group(groups, "su")
    phi = _best_group(groups, "friction_angle") or _best_group(groups, "friction_angle_no_cohesion")
    if su and (strength == "undrained" or not phi):
        return {"cohesion": su}
    if not phi:
        c = _best_group(groups, "cohesion")
        return {"cohesion": c} if c else {}
    c = _best_group([group for group in groups if group.test == phi.test], "cohesion")
    if c and phi.property == "friction_angle":
        return {"cohesion": c, "friction_angle": phi}
    return {"friction_angle": phi}


# A layer


def _layer_lines(groups: list[Group], strengths: dict[str, Group], strength: str) -> Iterator[str]:
    used: dict[str, Group] = {}
    for key in ("unit_weight", "saturated_unit_weight"):
        weight = _best_group(groups, key)
        if weight:
            used[key] = weight
    used |= strengths
    if "unit_weight" not in used:
        yield _Request("# SUPPLY unit_weight: none was measured on intact soil")
    for key, group in used.items():
        yield from _key_lines(key, group)
    yield from _missing_strength_lines(strengths, strength)
    for group in groups:
        if not any(group is other for other in used.values()):
            yield _also_measured(group)


def _also_measured(group: Group) -> str:
    return _comment(f"Also measured: {_origin(group)}: {_toml_value(group)}")


def _key_lines(key: str, group: Group) -> Iterator[str]:
    yield f"{key} = {_toml_value(group)}  {_comment(_origin(group))}"
    cov = group.design_cov or 0.0
    if group.n == 1:
        yield _Request(f"# SUPPLY a cov for {key}: one sample shows no scatter")
    elif group.distribution == "normal" and cov > _WIDE_NORMAL_COV:
        negative_share = math.erfc(1 / cov / math.sqrt(2)) / 2
        yield f"# {100 * negative_share:.1f} % of this normal lies below 0, and is raised to 0."


def _missing_strength_lines(strengths: dict[str, Group], wanted: str) -> Iterator[str]:
    is_undrained = "cohesion" in strengths and strengths["cohesion"].property == "su"
    if is_undrained:
        yield "friction_angle = 0  # undrained"
    elif "friction_angle" not in strengths:
        yield _Request("# SUPPLY friction_angle: none was measured, and without one it is 0")
    elif "cohesion" not in strengths:
        yield "cohesion = 0  # none was measured with this angle"
    written = "undrained" if is_undrained else "drained"
    if written != wanted:
        yield _Request(
            f"# SUPPLY the {wanted} strength if it governs: none was measured on intact soil"
        )


def _origin(group: Group) -> str:
    return f"{group.property}, {group.test}, n = {group.n}"


def _toml_value(group: Group) -> str:
    """A distribution or, if there is no scatter, a number."""
    mean = float(f"{group.mean:.4g}")
    cov = group.design_cov
    if not cov:
        return f"{mean:g}"
    # A slope file refuses a very large cov as a percentage, but takes the same spread as an sd.
    spread = f"cov = {cov:.3g}" if cov < LARGEST_COV else f"sd = {cov * mean:.4g}"
    return f'{{ mean = {mean:g}, {spread}, distribution = "{group.distribution}" }}'


# The correlation of a layer's c and phi


def _correlation_lines(data: SiteData, layer: str, strengths: dict[str, Group]) -> list[str]:
    """The correlation of the design values, which a shared model error makes more positive."""
    c = strengths.get("cohesion")
    phi = strengths.get("friction_angle")
    if not (c and phi and c.design_cov and phi.design_cov):
        return []
    measured = _measured_correlation(data, c)
    r = measured.rho if measured and measured.supported else 0.0
    evidence = (
        f"r = {measured.rho:.2f} from {measured.n} samples" if measured else "too few samples"
    )
    covariance = data.design.covariance(c.cov or 0.0, phi.cov or 0.0, r, max(c.n, phi.n))
    if not covariance:
        return ["", _comment(f"{layer}: no correlation of c and phi is shown ({evidence}).")]
    rho = _attainable(covariance / (c.design_cov * phi.design_cov), c, phi)
    causes = [evidence] if r else []
    if data.design.model_cov:
        causes.append("a shared model error")
    between = ", ".join(_quoted(f"{layer}.{key}") for key in strengths)
    return [
        "",
        "[[correlations]]",
        f"between = [{between}]",
        f"rho = {rho:.2f}  # {' and '.join(causes)}",
    ]


def _measured_correlation(data: SiteData, c: Group) -> StrengthCorrelation | None:
    for correlation in data.correlations:
        is_same_test = correlation.stratum == c.stratum and correlation.test == c.test
        if is_same_test and "cohesion" in correlation.between:
            return correlation
    return None


def _attainable(rho: float, c: Group, phi: Group) -> float:
    """`rho`, kept within what the distributions allow. Unlike ones cannot reach 1 or -1."""
    variables = {
        group.property: RandomVariable(mean=1, sd=group.design_cov, distribution=group.distribution)
        for group in (c, phi)
    }
    perfect = {frozenset(variables): math.copysign(1, rho)}
    extreme = nataf(variables, perfect).correlation[0, 1]
    greatest = max(abs(extreme) - _RHO_ROUNDING, 0.0)
    return math.copysign(min(abs(rho), greatest), rho)


# Users' text, made safe for TOML


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)  # of printable text, this is a TOML string too


def _comment(text: str) -> str:
    return f"# {printable(text)}"
