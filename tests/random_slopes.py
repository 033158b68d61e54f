"""Slopes with random strengths, for the tests of their reliability."""

import math

from slopes import case, simple

from slopecal import RandomVariable, analyze

CLAY = simple(depth=4, cohesion=RandomVariable(mean=45, cov=0.2, distribution="lognormal"))
CLAY = CLAY.replace(search={"circles": 500})


TWO_MODES = case("two_modes").replace(search={"circles": 2000})


def clay_beta(slope=CLAY, variance=0.0):
    """F is proportional to su, so it is lognormal."""
    own = math.log1p(0.2**2)
    return (math.log(analyze(slope, "bishop").factor_of_safety) - (own + variance) / 2) / math.sqrt(
        own + variance
    )


def field(horizontal, vertical):
    spatial = {"horizontal": horizontal, "vertical": vertical}
    su = CLAY.layers[0].cohesion.replace(distribution="normal", autocorrelation=spatial)
    return CLAY.replace(layers=[CLAY.layers[0].replace(cohesion=su)])
