"""The strength curve: the lowest F of a homogeneous slope, as a function of one ratio.

F is proportional to strength. So with n = c / (gamma H) and t = tan(phi),

    F = (n + t) h(r),    r = n / (n + t) = 1 / (1 + lambda_cphi).

h is tabulated once, by a search at every node. A sample then gets the F of its own critical circle
for the price of a look-up. Height and unit weight enter only through n.
"""

import functools
from contextvars import ContextVar
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from slopecal.kernels.layout import Floats, Ints
from slopecal.stability.model.geometry import Geometry
from slopecal.stability.model.layer import Layer
from slopecal.stability.model.loads import Surcharge
from slopecal.stability.model.parameters import Parameters
from slopecal.stability.model.slope import Slope
from slopecal.stability.per_sample.audit import Audit, audit_and_widen_screen
from slopecal.stability.per_sample.lowest_factor import LowestFactor
from slopecal.stability.slices.section import both_sides

#: The table's intervals are even in sqrt(r), because h is steepest as the cohesion vanishes.
_INTERVALS = 2048
#: The number of ratios at which critical circles are refined before the table is filled.
_PROBES = 81
_REFINING_TOLERANCE = 2e-5  # as a share of F
# The size of the slope that is searched. Any would give the same curve.
_HEIGHT = 10.0
_UNIT_WEIGHT = 20.0


class CurveKey(NamedTuple):
    """All that a strength curve depends on."""

    angle: float  # of the face, in degrees
    depth_ratio: float  # the depth of the hard stratum below the toe, over H
    ru: float
    surcharge_ratio: float  # the surcharge over gamma H
    method: str
    slices: int | None


@dataclass(frozen=True, eq=False)
class Curve:
    """h at each node from r = 0 to r = 1, the solver's status there, and the search's audit."""

    h: Floats
    status: Ints
    audit: Audit | None

    def look_up(self, n: Floats, t: Floats) -> tuple[Floats, Ints]:
        """F and the solver's status, for n = c / (gamma H) and t = tan(phi)."""
        total = n + t
        position = np.sqrt(n / np.maximum(total, 1e-300)) * _INTERVALS
        node = np.minimum(position.astype(np.intp), _INTERVALS - 1)
        h_at_node = self.h[node]
        # Left as one expression, in which NumPy reuses its temporary arrays.
        factors = total * (h_at_node + (position - node) * (self.h[node + 1] - h_at_node))
        return factors, self.status[node]

    def failure_line(self) -> tuple[Floats, Floats]:
        """t and n along the line F = 1, with t rising."""
        r = np.linspace(1.0, 0.0, _INTERVALS + 1) ** 2
        h = np.maximum(self.h[::-1], 1e-12)
        t = np.maximum.accumulate((1.0 - r) / h)
        return t, r / h


#: A curve that another process has made, for `strength_curve` to give in place of a search.
RECEIVED_CURVE: ContextVar[tuple[CurveKey, Curve] | None] = ContextVar("received", default=None)


def strength_curve(key: CurveKey) -> Curve:
    """The curve of a simple slope."""
    received_key, received_curve = RECEIVED_CURVE.get() or (None, None)
    if received_curve is not None and received_key == key:
        return received_curve
    return _tabulate(key)


def simple_slope(
    units: str, height: float, angle: float, depth_ratio: float, surcharge: float, soil: Layer
) -> Slope:
    """One soil over a hard stratum, with `surcharge` on all the ground behind the crest."""
    geometry = Geometry(height=height, slope=angle, depth=depth_ratio * height)
    *_, (crest_x, _), (end_x, _) = geometry.profile
    loads = [Surcharge(x=(crest_x, end_x), pressure=surcharge)] if surcharge else []
    return Slope(units=units, geometry=geometry, layers=[soil], surcharges=loads)


@functools.lru_cache(maxsize=64)
def _tabulate(key: CurveKey) -> Curve:
    """Search for the lowest F at every node. There n + t = 1, so F is h."""
    gamma_h = _UNIT_WEIGHT * _HEIGHT
    soil = Layer(
        name="soil", unit_weight=_UNIT_WEIGHT, cohesion=0.1 * gamma_h, tan_phi=0.9, ru=key.ru
    )
    surcharge = key.surcharge_ratio * gamma_h
    slope = simple_slope("si", _HEIGHT, key.angle, key.depth_ratio, surcharge, soil)
    parameters = Parameters(slope)

    def values_at(r: Floats) -> Floats:
        return parameters.values({"soil.cohesion": r * gamma_h, "soil.tan_phi": 1.0 - r})

    search = LowestFactor(both_sides(parameters, key.method, key.slices), parameters.values())
    probes = np.linspace(0.0, 1.0, _PROBES) ** 3  # crowded where h is steepest
    # Every fourth probe fits the screen, and the other three sets audit it.
    search.fit_screen(values_at(probes[::4]))
    for alternate_probes in (probes[::2], probes[1::2]):
        search.refine_pool(values_at(alternate_probes), tolerance=_REFINING_TOLERANCE)
    audit = audit_and_widen_screen(search, [values_at(probes[start::4]) for start in (1, 2, 3)])
    lowest = search.lowest(values_at(np.linspace(0.0, 1.0, _INTERVALS + 1) ** 2))
    return Curve(lowest.factor, lowest.status, audit)
