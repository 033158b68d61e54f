"""What an analysis of a long embankment gives."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from slopecal.kernels.layout import Floats
from slopecal.reliability.embankments.sampling import LengthPoint
from slopecal.stability.analysis import Analysis
from slopecal.stability.model.slope import Slope
from slopecal.stability.slices.surfaces import Circle


@dataclass(frozen=True)
class WidthPoint:
    """The critical circle at one `width`: F at the means, and beta.

    beta is None if FORM did not converge, or if the width is more than its control points resolve.
    """

    width: float
    factor_of_safety: float
    beta: float | None


@dataclass(frozen=True)
class DistancePoint:
    """FORM's answer with every field at one autocorrelation `distance`."""

    distance: float
    critical_width: float | None
    beta: float | None
    widths: tuple[WidthPoint, ...] = field(repr=False)


@dataclass(frozen=True)
class CriticalMass:
    """The mass of lowest beta.

    `width` includes both ends, each `end_length` long (0 if planar). `depth` is its greatest
    thickness along a radius, and `factor_of_safety` its three-dimensional F at the means.
    """

    surface: Circle
    width: float
    end_length: float
    depth: float
    factor_of_safety: float


@dataclass(frozen=True, eq=False)
class EmbankmentReliability:
    """The probability of failure of a whole embankment, and its likeliest failure.

    Attributes:
        pf, pf_interval: that some mass fails somewhere along the whole length, by sampling, with
            its 95 % interval. Unsolved realisations count as failed.
        beta, critical_pf: FORM's, for the one `mass` of lowest beta at one given position. pf is
            higher, as a slide may happen anywhere. None, with `mass`, if FORM did not converge.
        plane_strain_beta: FORM's, for a mass with no ends and no variation along it.
        plane_strain: the plane-strain analysis at the means, by Bishop's method.
        profile: the design point's values by name. Those of a field are at `positions`, measured
            from the middle of the mass.
        importance: each input's share of the design point.
        widths: beta against width, on the critical circle.
        lengths: pf against length, from the same realisations as `pf`.
        study: the critical width and beta against the autocorrelation distance.
        spacing, control_points, circles: what each realisation was drawn on and tried with.
        notes: numbers of realisations, by anything that is reported about them.
    """

    slope: Slope = field(repr=False)
    pf: float
    pf_interval: tuple[float, float]
    beta: float | None
    critical_pf: float | None
    mass: CriticalMass | None
    plane_strain_beta: float | None
    plane_strain: Analysis = field(repr=False)
    positions: Floats = field(repr=False)
    profile: Mapping[str, float | Floats] = field(repr=False)
    importance: Mapping[str, float]
    widths: tuple[WidthPoint, ...] = field(repr=False)
    lengths: tuple[LengthPoint, ...] = field(repr=False)
    study: tuple[DistancePoint, ...] = field(repr=False)
    samples: int
    seed: int
    unsolved: int
    spacing: float
    control_points: int
    circles: int
    notes: Mapping[str, int]
    warnings: tuple[str, ...]

    @property
    def critical_width(self) -> float | None:
        """The width of the mass of lowest beta, ends included."""
        return self.mass.width if self.mass else None
