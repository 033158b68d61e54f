"""The joint distribution of named variables and fields, as a map from independent normals."""

from collections.abc import Mapping
from numbers import Real

import numpy as np

from slopecal.reliability.variables import findings
from slopecal.reliability.variables.fields import FieldGrid, NormalField
from slopecal.reliability.variables.nataf import nataf
from slopecal.reliability.variables.random_variable import Autocorrelation, RandomVariable
from slopecal.stability.model.inputs import InputError, suggest

#: Values by name: shape (n,) for a variable, (cells, n) for a field.
Inputs = dict[str, np.ndarray]


class Joint:
    """Variables, their correlations (of the variables themselves) and the grids of fields.

    A variable named in `grids` is a field with one row a cell; any other has one value a sample,
    whatever its autocorrelation. Fields with the same grid and autocorrelation may be correlated,
    at a point. A constant takes no dimension, nor does a variable that perfect dependence fixes.

    Attributes:
        names: every variable, in the order given.
        random_names: those that are not constants.
        dimension: the number of independent standard normals in a sample.
        width: the number of values in a sample, cells included.
        correlation: the correlation matrix achieved, over `random_names`.
        normal_correlation: that of their normal scores.
        warnings: where the distribution is not quite the one asked for.
    """

    def __init__(
        self,
        variables: Mapping[str, RandomVariable],
        correlations: Mapping[tuple[str, str], float] | None = None,
        grids: Mapping[str, FieldGrid] | None = None,
    ) -> None:
        self.variables = dict(variables)
        self.grids = dict(grids or {})
        self.names = tuple(self.variables)
        self._check_variables()
        self._fields = {
            name: NormalField(grid, self.variables[name].autocorrelation or Autocorrelation())
            for name, grid in self.grids.items()
        }
        random = {name: v for name, v in self.variables.items() if v.spread > 0}
        self.random_names = tuple(random)
        dependence = nataf(random, self._pairs(correlations or {}))
        self._factor, self.correlation = dependence.factor, dependence.correlation
        self.normal_correlation = self._factor @ self._factor.T
        self.warnings = dependence.warnings + tuple(
            findings.cov_of_zero_mean(name)
            for name, v in self.variables.items()
            if v.cov and not v.spread
        )
        self._sizes = [self._fields[n].dimension if n in self._fields else 1 for n in random]
        own = [size if self._factor[i, i] else 0 for i, size in enumerate(self._sizes)]
        self._rows = [slice(sum(own[:i]), sum(own[: i + 1])) for i in range(len(own))]
        self.dimension = sum(own)
        self.width = sum(self.grids[n].cells if n in self.grids else 1 for n in self.names)

    def transform(self, u: np.ndarray) -> Inputs:
        """The values at independent standard normals `u`, of shape (dimension, n)."""
        u = np.asarray(u, dtype=float)
        if u.ndim != 2 or len(u) != self.dimension:
            raise InputError(f"must have shape ({self.dimension}, n); got {u.shape}", "u")
        values = {}
        for name, weights in zip(self.random_names, self._factor, strict=True):
            first, *others = np.flatnonzero(weights)
            z = u[self._rows[first]]
            if weights[first] != 1:
                z = weights[first] * z
            for other in others:
                z = z + weights[other] * u[self._rows[other]]
            z = self._fields[name].from_independent(z) if name in self._fields else z[0]
            values[name] = self.variables[name].from_normal(z)
        return {n: values[n] if n in values else self._mean(n, u.shape[1]) for n in self.names}

    def means(self) -> Inputs:
        """The stated means, as one sample."""
        return {name: self._mean(name, 1) for name in self.names}

    def importance(self, alpha: np.ndarray) -> dict[str, float]:
        """Each random variable's share of a limit state whose gradient in u is along `alpha`.

        The shares are the squared gradient with respect to the variables' own normal scores,
        scaled to sum to 1, with a field's cells summed. That is alpha^2 for independent variables,
        and does not depend on their order when correlated. Perfectly dependent ones share equally.
        """
        shares = np.zeros(len(self.random_names))
        for i, weights in enumerate(np.linalg.pinv(self._factor).T):
            used = np.flatnonzero(np.abs(weights) > 1e-10)
            gradient = np.zeros(self._sizes[i])
            for j in used:
                if alpha[self._rows[j]].size == gradient.size:
                    gradient += weights[j] * alpha[self._rows[j]]
            shares[i] = gradient @ gradient
        return dict(zip(self.random_names, (shares / shares.sum()).tolist(), strict=True))

    def shifts(self, parts_x: int = 1, parts_y: int = 1) -> np.ndarray:
        """Unit directions in u, as columns, that each raise a variable or a patch of a field."""
        columns = []
        for name, rows in zip(self.random_names, self._rows, strict=True):
            if rows.stop > rows.start:
                field = self._fields.get(name)
                own = field.shifts(parts_x, parts_y) if field else np.ones((1, 1))
                columns.append(np.pad(own, ((rows.start, self.dimension - rows.stop), (0, 0))))
        return np.hstack(columns)

    def _mean(self, name: str, n: int) -> np.ndarray:
        shape = (self.grids[name].cells, n) if name in self.grids else (n,)
        return np.full(shape, float(self.variables[name]))

    def _check_variables(self) -> None:
        for name, variable in self.variables.items():
            if not isinstance(variable, RandomVariable):
                raise InputError("must be a RandomVariable (with sd = 0 for a constant)", name)
        for name in self.grids:
            self._check_name(name, "grids")

    def _check_name(self, name: str, key: str) -> None:
        if name not in self.variables:
            remedy = suggest(str(name), self.names) if self.names else "give it a mean and a cov"
            raise InputError(f"{name!r} is not a random variable; {remedy}", key)

    def _pairs(self, correlations: Mapping[tuple[str, str], float]) -> dict[frozenset[str], float]:
        pairs: dict[frozenset[str], float] = {}
        for between, rho in correlations.items():
            if not isinstance(between, tuple) or len(between) != 2:
                raise InputError(f"needs a pair of names; got {between!r}", "correlations")
            for name in between:
                self._check_name(name, "correlations")
            problem = self._pair_problem(*between, rho)
            if not problem and pairs.setdefault(frozenset(between), float(rho)) != rho:
                problem = "are listed twice, with different rho; keep one"
            if problem:
                raise InputError(f"{between[0]} and {between[1]} {problem}", "correlations")
        return pairs

    def _pair_problem(self, first: str, second: str, rho: float) -> str:
        if first == second:
            return "are the same variable; name two different ones"
        if isinstance(rho, bool) or not isinstance(rho, Real) or not -1 <= float(rho) <= 1:
            return f"need rho between -1 and 1; got {rho!r}"
        if rho == 0 or not (self.variables[first].spread and self.variables[second].spread):
            return ""
        a, b = self._fields.get(first), self._fields.get(second)
        if a is None and b is None:
            return ""
        if a is None or b is None:
            return (
                f"cannot be correlated, because only {first if a else second} is a random field; "
                "give both the same autocorrelation, or remove the correlation"
            )
        if a.autocorrelation != b.autocorrelation:
            return (
                "cannot be correlated, because their autocorrelation differs; give both the same "
                "distances, or remove the correlation"
            )
        if a.grid != b.grid:
            return "cannot be correlated, because their grids differ; give both the same grid"
        return ""
