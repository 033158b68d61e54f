"""The terms of the force in one row of piles, for a cut at any distance from its head."""

from dataclasses import dataclass

import numpy as np

from slopecal.kernels import layout
from slopecal.kernels.layout import TIE_ROW_COLUMNS, Flags, Floats, Ints, Strips, X, Y
from slopecal.stability.model.inputs import InputError
from slopecal.stability.model.layer import softens
from slopecal.stability.model.parameters import Parameters
from slopecal.stability.model.pile_pressure import COHESIVE, PER_DEPTH, PER_STRESS, PER_WIDTH
from slopecal.stability.model.slope import is_progressive
from slopecal.stability.model.strength import law_key
from slopecal.stability.slices.arrays import owner_of_each, value_along
from slopecal.stability.slices.water.groundwater import Groundwater
from slopecal.stability.slices.water.query import IN_AIR, stresses_at

_NO_RUPTURE = 1e30  # as a tie's ANCHORED_SHARE: only the soil limits its force
_EVEN_PIECES = 32  # for pore pressures that bend between the boundaries of zones
# A shorter share of a pile is no tie. A surface must have the same ties at every water level.
_ROUNDING = 1e-8
_GAUSS_POINTS = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3.0)


@dataclass(frozen=True)
class _Integral:
    """The integral from a pile's head of something that is linear along each piece of it."""

    breaks: Floats  # the pieces' ends, as distances from the head
    at_points: Floats  # shape (2, pieces, columns): the integrand at each piece's Gauss points

    def to(self, distance: Floats) -> Floats:
        """The integral down to each distance, with shape (distances, columns)."""
        upper, lower = self.at_points
        lengths = np.diff(self.breaks)[:, None]
        whole = 0.5 * (upper + lower) * lengths
        piece = (np.searchsorted(self.breaks, distance) - 1).clip(0, len(lengths) - 1)
        into = (distance - self.breaks[piece])[:, None]
        middle = 0.5 * into / lengths[piece]
        along = (middle - _GAUSS_POINTS[0]) / np.ptp(_GAUSS_POINTS)
        mean = upper[piece] + along * (lower - upper)[piece]
        return (whole.cumsum(axis=0) - whole)[piece] + into * mean


@dataclass(frozen=True)
class Term:
    """One tie's part of the force in a row of piles.

    Attributes
    ----------
    rows : ndarray of int
        Its row of `Slices.tie_rows`, without the HOST and the BAR.
    share : float
        Its ANCHORED_SHARE.
    load_rows : int
        The length of a linear form.
    integral : _Integral or None
        Its BOND_LENGTH, and then that times its stress, as a linear form. None for a given shear.
    """

    rows: Ints
    share: float
    load_rows: int
    integral: _Integral | None = None

    def above(self, distance: Floats) -> tuple[Flags, Floats, Floats]:
        """Which cuts it acts at; and for those, its BOND_LENGTH and its `tie_stress`."""
        if self.integral is None:
            count = len(distance)
            return np.ones(count, bool), np.zeros(count), np.zeros((count, self.load_rows))
        sums = self.integral.to(distance)
        acts = sums[:, 0] > _ROUNDING * self.integral.breaks[-1]
        return acts, sums[acts, 0], sums[acts, 1:] / sums[acts, :1]


def pile_terms(parameters: Parameters, strips: Strips, number: int, ends: Floats) -> list[Term]:
    """The terms of the row with this `number`, whose head and tip are `ends`."""
    piles = parameters.slope.piles[number]
    name = parameters.slope.names("piles")[number]
    load_rows = len(parameters.products)
    rows = np.zeros(TIE_ROW_COLUMNS, np.int64)
    rows[layout.PASSIVE] = piles.mode == "passive"
    if piles.diameter is None:
        rows[layout.STRENGTH] = parameters.row(f"{name}.shear")
        return [Term(rows, 1.0 / piles.spacing, load_rows)]

    rows[[layout.STRENGTH, layout.INTERACTION]] = parameters.row(f"{name}.{PER_WIDTH}")
    breaks, levels, layers, stress = _soil_along(parameters, strips, ends)
    head, tip = ends
    drop = (head[Y] - tip[Y]) / breaks[-1]  # the soil pushes on the pile's height, not its length

    def term(soil: str, key: str, weight: Floats, own_stress: Floats) -> Term:
        own = rows.copy()
        own[layout.COHESION] = parameters.row(f"{name}.{soil}.{key}")
        own[layout.FRICTION] = parameters.row(f"{name}.{soil}.{PER_STRESS}")
        integrand = np.concatenate([np.ones_like(own_stress[..., :1]), own_stress], axis=-1)
        integral = _Integral(breaks, drop * weight[..., None] * integrand)
        return Term(own, _NO_RUPTURE, load_rows, integral)

    terms = []
    for layer in sorted(set(layers.ravel().tolist()) - {IN_AIR}):
        _check_soil(parameters, strips, layer, f"piles[{number + 1}].diameter")
        soil = parameters.layers[layer]
        is_in = (layers == layer).astype(float)
        terms.append(term(soil, COHESIVE, is_in, stress))
        if not np.isnan(strips.layer_datum[layer]):
            below_datum = np.maximum(strips.layer_datum[layer] - levels, 0.0)
            terms.append(term(soil, PER_DEPTH, is_in * below_datum, np.zeros_like(stress)))
    return terms


def _soil_along(
    parameters: Parameters, strips: Strips, ends: Floats
) -> tuple[Floats, Floats, Ints, Floats]:
    """A pile's pieces; and the level, the layer and sigma_v' at the two Gauss points of each."""
    head, tip = ends
    tolerance = strips.constants[layout.TOLERANCE]
    length = float(np.hypot(*(tip - head)))
    # At a step or a vertical boundary, it is the soil uphill that presses on the pile.
    head, tip = head + np.array([2.0 * tolerance, 0.0]), tip + np.array([2.0 * tolerance, 0.0])
    shares = np.r_[np.linspace(0.0, 1.0, _EVEN_PIECES + 1), _boundaries(strips, head, tip)]
    shares = np.unique(shares[(shares >= 0.0) & (shares <= 1.0)].round(12))
    at = shares[:-1] + np.outer(_GAUSS_POINTS, np.diff(shares))
    points = head + at.reshape(-1, 1) * (tip - head)
    layers, vertical, pore_pressure = stresses_at(strips, Groundwater(parameters), points)
    stress = (vertical - pore_pressure).reshape(*at.shape, -1)
    return shares * length, points[:, Y].reshape(at.shape), layers.reshape(at.shape), stress


def _boundaries(strips: Strips, head: Floats, tip: Floats) -> Floats:
    """Where a pile's line meets a zone's top, a strip's side or a datum, as shares of it."""
    run = tip - head
    strip = owner_of_each(strips.first_zone)
    left, right = strips.x[strip], strips.x[strip + 1]
    tops = strips.zone_top[: len(strip)]  # the rest are those of a sloping hard stratum
    above_top = head[Y] - value_along(tops, head[X] - left)
    with np.errstate(divide="ignore", invalid="ignore"):
        at_tops = above_top / (tops[:, layout.LINE_SLOPE] * run[X] - run[Y])
        x = head[X] + at_tops * run[X]
        at_sides = (strips.x - head[X]) / run[X]
    at_datums = (strips.layer_datum - head[Y]) / run[Y]
    return np.r_[at_tops[(x >= left) & (x <= right)], at_sides, at_datums]


def _check_soil(parameters: Parameters, strips: Strips, number: int, key: str) -> None:
    """Refuse a layer that has no one c and phi for Ito & Matsui's equations."""
    slope = parameters.slope
    layer = slope.layers[number]
    others = {
        law_key(layer): law_key(layer),
        "above_water": layer.above_water,
        "undrained_envelope": slope.drawdown and layer.undrained_envelope,
        "a random field": strips.grids[number].any(),
        "progressive softening": is_progressive(slope) and softens(layer),
    }
    for other, is_present in others.items():
        if is_present:
            raise InputError(
                f"needs soils of one cohesion and friction, and {parameters.layers[number]} has "
                f"{other}; give shear instead",
                key,
            )
