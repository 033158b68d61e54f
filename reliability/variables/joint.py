"""The joint distribution of named variables and fields, as a map from independent normals."""

from collections.abc import Mapping

import numpy as np

from slopecal.reliability.variables import findings
from slopecal.reliability.variables.checks import check_variables, checked_correlations
from slopecal.reliability.variables.fields import FieldGrid, NormalField
from slopecal.reliability.variables.nataf import nataf
from slopecal.reliability.variables.random_variable import (
    Autocorrelation,
    RandomVariable,
    marginal_of,
)
from slopecal.stability.model.inputs import InputError

#: Physical values by name: shape (n,) for a variable, (cells, n) for a field.
Inputs = dict[str, np.ndarray]

#: An entry of a pseudo-inverse that is smaller than this is rounding error.
_NEGLIGIBLE_WEIGHT = 1e-10


class Joint:
    """The joint distribution of named random variables and fields.

    Parameters
    ----------
    variables : mapping of str to RandomVariable
        The variables by name. One with no spread is a constant.
    correlations : mapping of (str, str) to float, optional
        The Pearson correlation of pairs of variables (not of their normal scores), from -1 to 1. A
        pair that is not listed is independent. A field can be correlated only with a field of the
        same grid and autocorrelation; rho then holds between their values in the same cell.
    grids : mapping of str to FieldGrid, optional
        The cells of each variable that is a random field. A variable that is not named here has
        one value a sample, whatever its autocorrelation.

    Attributes
    ----------
    names : tuple of str
        Every variable, in the order given.
    random_names : tuple of str
        Those that are not constants.
    dimension : int
        The number of independent standard normals in a sample. A constant takes none, nor does a
        variable that is perfectly dependent on others.
    width : int
        The number of physical values in a sample, counting each cell of a field.
    correlation : ndarray
        The correlation matrix achieved, in the order of `random_names`.
    normal_correlation : ndarray
        The correlation matrix of their normal scores.
    warnings : tuple of str
        Where the distribution is not quite the one asked for.

    Raises
    ------
    InputError
        If a name is unknown, or the variables cannot have the correlations asked for.

    Notes
    -----
    This is the Nataf model (Liu and Der Kiureghian 1986). Independent standard normals u become
    correlated normal scores z = L u, with L lower triangular. Each score becomes a value
    x = F^-1(Phi(z)), where F is the variable's distribution function.

    Examples
    --------
    >>> from slopecal import Joint, RandomVariable
    >>> joint = Joint(
    ...     {"c": RandomVariable(mean=10, sd=2), "phi": RandomVariable(mean=30, sd=3)},
    ...     correlations={("c", "phi"): -0.5},
    ... )
    >>> values = joint.transform([[1.0], [0.0]])
    >>> print(values["c"], values["phi"])
    [12.] [28.5]
    """

    def __init__(
        self,
        variables: Mapping[str, RandomVariable],
        correlations: Mapping[tuple[str, str], float] | None = None,
        grids: Mapping[str, FieldGrid] | None = None,
    ) -> None:
        self.variables = dict(variables)
        self.grids = dict(grids or {})
        check_variables(self.variables, self.grids)
        self._fields = {
            name: NormalField(grid, self.variables[name].autocorrelation or Autocorrelation())
            for name, grid in self.grids.items()
        }
        random = {
            name: variable for name, variable in self.variables.items() if variable.spread > 0
        }
        self.names = tuple(self.variables)
        self.random_names = tuple(random)

        pairs = checked_correlations(correlations or {}, self.variables, self._fields)
        dependence = nataf(random, pairs)
        self._cholesky = dependence.cholesky
        self.correlation = dependence.correlation
        self.normal_correlation = self._cholesky @ self._cholesky.T
        self.warnings = dependence.warnings + self._zero_mean_warnings()

        self._rows = self._assign_rows()
        self.dimension = self._rows[-1].stop if self._rows else 0
        self.width = sum(self.grids[name].cells if name in self.grids else 1 for name in self.names)

    def transform(self, u: np.ndarray) -> Inputs:
        """The physical values at points of standard normal space.

        Parameters
        ----------
        u : ndarray, shape (dimension, n)
            Independent standard normals, one column for each sample.

        Returns
        -------
        dict of str to ndarray
            The values by name: shape (n,) for a variable, and (cells, n) for a field.
        """
        u = np.asarray(u, dtype=float)
        if u.ndim != 2 or len(u) != self.dimension:
            raise InputError(f"must have shape ({self.dimension}, n); got {u.shape}", "u")
        drawn = {}
        for name, weights in zip(self.random_names, self._cholesky, strict=True):
            z = self._correlated_scores(weights, u)
            marginal = marginal_of(self.variables[name])
            field = self._fields.get(name)
            drawn[name] = field.values(z, marginal) if field else marginal.from_normal(z[0])
        samples = u.shape[1]
        return {
            name: drawn[name] if name in drawn else self._repeated_mean(name, samples)
            for name in self.names
        }

    def means(self) -> Inputs:
        """The stated means, as one sample in the form that `transform` returns."""
        return {name: self._repeated_mean(name, 1) for name in self.names}

    def importance(self, alpha: np.ndarray) -> dict[str, float]:
        """Each random variable's share in the variance of a linearised limit state.

        Parameters
        ----------
        alpha : ndarray, shape (dimension,)
            The direction of the limit state's gradient in standard normal space.

        Returns
        -------
        dict of str to float
            The squared gradient with respect to each variable's own normal score, scaled to sum to
            1, with a field's cells summed. That is alpha^2 for independent variables. It does not
            depend on the order of correlated ones, and perfectly dependent ones share equally.
        """
        # With z = L u, the gradient in z is the transposed inverse of L times the gradient in u.
        inverse_transposed = np.linalg.pinv(self._cholesky).T
        shares = np.zeros(len(self.random_names))
        for i, name in enumerate(self.random_names):
            weights = inverse_transposed[i]
            gradient = np.zeros(self._score_count(name))
            for j in np.flatnonzero(np.abs(weights) > _NEGLIGIBLE_WEIGHT):
                part = alpha[self._rows[j]]
                if part.size == gradient.size:
                    gradient += weights[j] * part
            shares[i] = gradient @ gradient
        return dict(zip(self.random_names, (shares / shares.sum()).tolist(), strict=True))

    def shifts(self, parts_x: int = 1, parts_y: int = 1) -> np.ndarray:
        """Directions in standard normal space that each raise a variable, or a patch of a field.

        Parameters
        ----------
        parts_x, parts_y : int
            The number of patches that each field is cut into, along x and along y.

        Returns
        -------
        ndarray, shape (dimension, directions)
            Unit vectors, as columns.
        """
        columns = []
        for name, rows in zip(self.random_names, self._rows, strict=True):
            if rows.stop == rows.start:
                continue
            if name in self._fields:
                directions = self._fields[name].shifts(parts_x, parts_y)
            else:
                directions = np.ones((1, 1))
            other_rows = (rows.start, self.dimension - rows.stop)
            columns.append(np.pad(directions, (other_rows, (0, 0))))
        return np.hstack(columns)

    def _zero_mean_warnings(self) -> tuple[str, ...]:
        return tuple(
            findings.cov_of_zero_mean(name)
            for name, variable in self.variables.items()
            if variable.cov and not variable.spread
        )

    def _score_count(self, name: str) -> int:
        """The number of normal scores behind one sample of a random variable."""
        return self._fields[name].dimension if name in self._fields else 1

    def _assign_rows(self) -> list[slice]:
        """Each random variable's own rows of u. One that others determine entirely has none."""
        rows = []
        start = 0
        for name, own_weight in zip(self.random_names, self._cholesky.diagonal(), strict=True):
            count = self._score_count(name) if own_weight else 0
            rows.append(slice(start, start + count))
            start += count
        return rows

    def _correlated_scores(self, weights: np.ndarray, u: np.ndarray) -> np.ndarray:
        """One variable's part of z = L u, where `weights` is its row of L."""
        first, *others = np.flatnonzero(weights)
        z = u[self._rows[first]]
        if weights[first] != 1:  # an independent variable needs no copy
            z = weights[first] * z
        for other in others:
            z = z + weights[other] * u[self._rows[other]]
        return z

    def _repeated_mean(self, name: str, samples: int) -> np.ndarray:
        shape = (self.grids[name].cells, samples) if name in self.grids else (samples,)
        return np.full(shape, float(self.variables[name]))
