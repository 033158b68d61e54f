"""Limit states written straight in standard normal space, where pf has a closed form."""

import numpy as np
from scipy import integrate, stats

from slopecal.reliability.estimators.limit_state import LimitState
from slopecal.reliability.variables.joint import Joint
from slopecal.reliability.variables.random_variable import RandomVariable


def standard(function, dimension):
    """A limit state from a function of u, shape (dimension, n), that fails below 0."""
    joint = Joint({f"u{i}": RandomVariable(mean=0, sd=1) for i in range(dimension)})
    return LimitState(lambda x: function(np.array(list(x.values()))), joint)


def warns_of(result, words):
    return any(words in warning for warning in result.warnings)


#: Functions of two standard normals on which a plain search for the design point fails.
AWKWARD = {
    "sharply convex": lambda u: 3 - u[0] + 2 * (u[1] - 0.5) ** 2,
    "saddle on the axis": lambda u: 3 - u[0] - 0.5 * u[1] ** 2,
    "no gradient at the origin": lambda u: 3 - u[0] * u[1],
    "floor": lambda u: 2 * np.maximum(1 + u[0], 0) + 2 + u[1],
    "oblique floor": lambda u: 3 * np.maximum(1 + 0.8 * u[0] - 0.6 * u[1], 0) + np.exp(u[1]) - 0.2,
    "safe plateau": lambda u: np.minimum(1, 3 - u[0] - 0.2 * u[1]),
    "failed plateau": lambda u: np.maximum(3 - np.exp(u[0] - 2) + 0.01 * u[1], -0.1),
    "infinite at the origin": lambda u: np.where(u[0] < 1, np.inf, 3 - u[0]),
    "quartic": lambda u: (10 + 5 * u[0]) ** 4 + 2 * (10 + 5 * u[1]) ** 4 - 20,
    "wavy": lambda u: 4 - u[1] + np.sin(3 * u[0]),
    "nearer mode hidden": lambda u: np.minimum(0.1 * (4 - u[0]), 3 + u[1]),
}


# Each of these returns a limit state and its exact pf.


def plane(pf, dimension):
    beta = stats.norm.isf(pf)
    return standard(lambda u: beta - u.sum(axis=0) / dimension**0.5, dimension), pf


def two_modes(pf):
    a, b = 0.7 * pf, 0.3 * pf
    first, second = stats.norm.isf([a, b])
    return standard(lambda u: np.minimum(first - u[0], second + u[1]), 2), a + b - a * b


def parabola(beta, bend=0.2):
    pf = integrate.quad(lambda v: stats.norm.pdf(v) * stats.norm.sf(beta + bend * v * v), -9, 9)[0]
    return standard(lambda u: beta - u[0] + bend * u[1] ** 2, 2), pf
