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
