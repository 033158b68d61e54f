"""The lowest F of a homogeneous slope, as a function of its one free ratio.

F scales with strength, so with n = c / (gamma H) and t = tan(phi),

    F = (n + t) h(r),    r = n / (n + t) = 1 / (1 + lambda_cphi).

h is tabulated once, by a search at every node. A sample then gets the F of its own critical circle
for the price of a look-up. Height and unit weight enter only through n.
"""

import functools
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

import numpy as np

from slopecal.kernels.layout import Floats, Ints
from slopecal.stability.model.geometry import Geometry
from slopecal.stability.model.layer import Layer
from slopecal.stability.model.loads import Surcharge
from slopecal.stability.model.parameters import Parameters
from slopecal.stability.model.slope import Slope
from slopecal.stability.per_sample.lowest_factor import Audit, LowestFactor
from slopecal.stability.slices.section import both_sides

_NODES = 2048  # intervals, even in sqrt(r): h is steepest as the cohesion vanishes
_PROBES = 40
_HEIGHT, _UNIT_WEIGHT = 10.0, 20.0  # any would do


@dataclass(frozen=True, eq=False)
class Curve:
    """h at each node, with the kernel's status there."""

    h: Floats
    status: Ints
    audit: Audit | None

    def look_up(self, n: Floats, t: Floats) -> tuple[Floats, Ints]:
        """F and the status, for c / (gamma H) and tan(phi)."""
        total = n + t
        position = np.sqrt(n / np.maximum(total, 1e-300)) * _NODES
        k = np.minimum(position.astype(np.intp), _NODES - 1)
        low = self.h[k]
        return total * (low + (position - k) * (self.h[k + 1] - low)), self.status[k]

    def limit(self) -> tuple[Floats, Floats]:
        """Points (t, n) of the line F = 1, with t rising."""
        r, h = (np.linspace(1.0, 0.0, _NODES + 1) ** 2), np.maximum(self.h[::-1], 1e-12)
        return np.maximum.accumulate((1.0 - r) / h), r / h


def simple_slope(
    units: str, height: float, angle: float, depth_ratio: float, surcharge: float, soil: Layer
) -> Slope:
    """One soil over a hard stratum, with `surcharge` on all the ground behind the crest."""
    geometry = Geometry(height=height, slope=angle, depth=depth_ratio * height)
    (crest, _), (end, _) = geometry.profile[2:]
    loads = [Surcharge(x=(crest, end), pressure=surcharge)] if surcharge else []
    return Slope(units=units, geometry=geometry, layers=[soil], surcharges=loads)


#: The arguments of `strength_curve` and its result, where another process has worked it out.
KNOWN: ContextVar[tuple[tuple[Any, ...], Curve] | None] = ContextVar("known", default=None)


def strength_curve(*slope: Any) -> Curve:
    """The curve of a simple slope; see `_search` for the arguments."""
    known = KNOWN.get()
    return known[1] if known and known[0] == slope else _search(*slope)


@functools.lru_cache(maxsize=64)
def _search(
    angle: float,
    depth_ratio: float,
    ru: float,
    surcharge_ratio: float,
    method: str,
    slices: int | None,
) -> Curve:
    """The curve of a simple slope, whose surcharge is `surcharge_ratio` times gamma H."""
    stress = _UNIT_WEIGHT * _HEIGHT
    soil = Layer(name="soil", unit_weight=_UNIT_WEIGHT, cohesion=0.1 * stress, tan_phi=0.9, ru=ru)
    slope = simple_slope("si", _HEIGHT, angle, depth_ratio, surcharge_ratio * stress, soil)
    parameters = Parameters(slope)

    def at(r: Floats) -> Floats:
        return parameters.values({"soil.cohesion": r * stress, "soil.tan_phi": 1.0 - r})

    lowest_factor = LowestFactor(both_sides(parameters, method, slices), parameters.values())
    probes = np.linspace(0.0, 1.0, 2 * _PROBES + 1) ** 3
    lowest_factor.fit_screen(at(probes[::4]))
    for some in (probes[::2], probes[1::2]):
        lowest_factor.learn(at(some), tolerance=2e-5)
    audit = lowest_factor.settle_screen([at(probes[k::4]) for k in (1, 2, 3)])
    best = lowest_factor.lowest(at(np.linspace(0.0, 1.0, _NODES + 1) ** 2))
    return Curve(best.factor, best.status, audit)
