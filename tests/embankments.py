"""Embankments for tests and benchmarks."""

from slopes import simple

from slopecal import Embankment, RandomVariable, embankment_reliability

#: The plane-strain critical circle of `clay`.
CIRCLE = (4.996, 9.017, 11.017)


def along(mean, cov, distance=20.0, distribution="normal"):
    spatial = {"longitudinal": distance}
    return RandomVariable(mean=mean, cov=cov, distribution=distribution, autocorrelation=spatial)


def long(slope, length=200.0, **settings):
    return slope.replace(embankment=Embankment(length=length, **{"ends": "planar"} | settings))


def clay(distance=20.0, length=200.0, distribution="normal", soil=None, **settings):
    """Ji & Chan's embankment, at 2H:1V and 20 kN/m3."""
    soil = {"cohesion": along(25, 0.25, distance, distribution), **(soil or {})}
    return long(simple(height=5, depth=2, **soil), length, **settings)


def run(slope, **options):
    """On `CIRCLE`, with few realisations and no study, unless told otherwise."""
    usual = {"circle": CIRCLE, "samples": 200, "jobs": 1, "distances": (), "circles_only": True}
    return embankment_reliability(slope, **usual | options)
