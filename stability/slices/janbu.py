"""Janbu's correction factor f0, for the interslice shear that his method leaves out."""

import numpy as np

from slopecal.kernels import layout
from slopecal.kernels.layout import Floats, Slices
from slopecal.stability.model.lines import cross
from slopecal.stability.slices.arrays import first_edges, owner_of_each
from slopecal.stability.slices.laws import kinds_of_strength

_B_COHESION_ONLY = 0.69
_B_FRICTION_ONLY = 0.31
_B_BOTH = 0.5
_PEAK_DEPTH_RATIO = 1 / 2.8  # beyond this the fitted parabola would fall, and the chart does not


def janbu_correction(slices: Slices, edges: Floats, mean: Floats) -> Floats:
    """Each surface's f0 = 1 + b (d/L - 1.4 (d/L)^2), the usual fit to Janbu's chart.

    L is the chord and d the greatest depth below it. b depends on whether the soils along the base
    have cohesion, friction or both, in the one sample `mean`.
    """
    ratio = np.minimum(_depth_over_chord(slices, edges), _PEAK_DEPTH_RATIO)
    return 1.0 + _soil_coefficient(slices, mean) * (ratio - 1.4 * ratio**2)


def _depth_over_chord(slices: Slices, edges: Floats) -> Floats:
    first_edge = first_edges(slices.first)
    surface = owner_of_each(first_edge)
    exits = edges[first_edge[:-1]]
    entries = edges[first_edge[1:] - 1]
    chord = (entries - exits)[surface]
    ratio_at_edges = cross(edges - exits[surface], chord) / (chord**2).sum(axis=1)
    return np.maximum.reduceat(ratio_at_edges, first_edge[:-1])


def _soil_coefficient(slices: Slices, mean: Floats) -> Floats:
    gain_with_depth = slices.table[:, layout.DEPTH] * mean[slices.rows[:, layout.GRADIENT]]
    cohesive = mean[slices.rows[:, layout.COHESION]] + gain_with_depth > 0.0
    frictional = mean[slices.rows[:, layout.FRICTION]] > 0.0
    if slices.laws:
        cohesive, frictional = kinds_of_strength(slices.laws, cohesive, frictional)
    has_cohesion = np.logical_or.reduceat(cohesive, slices.first[:-1])
    has_friction = np.logical_or.reduceat(frictional, slices.first[:-1])
    b_with_cohesion = np.where(has_friction, _B_BOTH, _B_COHESION_ONLY)
    return np.where(has_cohesion, b_with_cohesion, _B_FRICTION_ONLY)
