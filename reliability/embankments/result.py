"""The result of `embankment_reliability`. Lengths are in the slope's units, m or ft."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from slopecal.kernels.layout import Floats
from slopecal.stability.analysis import Analysis
from slopecal.stability.model.slope import Slope
from slopecal.stability.results import SummaryRow, WarnedResult, shown
from slopecal.stability.slices.surfaces import Circle


@dataclass(frozen=True)
class WidthPoint:
    """F at the means and beta, for the critical circle at one `width`.

    beta is None if FORM did not converge, or if its control points are too sparse at that width.
    F is NaN too if the width has no room for two ellipsoidal ends.
    """

    width: float
    factor_of_safety: float
    beta: float | None


@dataclass(frozen=True)
class LengthPoint:
    """The probability of a failure within a stretch of this `length`, and its 95 % interval."""

    length: float
    pf: float
    low: float
    high: float


@dataclass(frozen=True)
class DistancePoint:
    """FORM's answer with every field at one autocorrelation `distance`; None if it has none."""

    distance: float
    critical_width: float | None
    beta: float | None
    widths: tuple[WidthPoint, ...] = field(repr=False)


@dataclass(frozen=True)
class CriticalMass:
    """The sliding mass of lowest beta.

    Attributes
    ----------
    surface : Circle
        Its slip circle.
    width : float
        Its extent along the embankment, both ends included.
    end_length : float
        The length of each end; 0 if they are planar.
    depth : float
        Its greatest thickness along a radius.
    factor_of_safety : float
        Its three-dimensional F at the means.
    """

    surface: Circle
    width: float
    end_length: float
    depth: float
    factor_of_safety: float


@dataclass(frozen=True, eq=False, repr=False)
class EmbankmentReliability(WarnedResult):
    """The probability of failure of a whole embankment, and its likeliest failure.

    Lengths are in the slope's units, m or ft.

    Attributes
    ----------
    slope : Slope
        The slope that was analysed.
    pf : float
        The probability that some mass fails somewhere along the whole length, by Monte Carlo.
        Unsolved realisations count as failed.
    pf_interval : (float, float)
        The 95 % interval of `pf`.
    beta : float or None
        FORM's reliability index of the one `mass`, at one given position. None if FORM did not
        converge, as are `critical_pf` and `mass`.
    beta_ellipsoidal : float or None
        The lowest beta with ellipsoidal ends, where `Embankment.ends` was not given. None if it
        was, or if FORM has no answer with such ends.
    critical_pf : float or None
        Phi(-beta). `pf` is higher, since a slide may happen anywhere.
    mass : CriticalMass or None
        The mass of lowest beta: its `surface`, `width`, `end_length`, `depth` and
        `factor_of_safety`.
    plane_strain_beta : float or None
        FORM's beta with no ends, and no variation along the length.
    plane_strain : Analysis
        The plane-strain analysis at the means, by Bishop's method.
    positions : ndarray
        Where `profile` gives the fields: distances along the embankment from the middle of `mass`.
    profile : mapping of str to float or ndarray
        Each random input at the design point. A field has a value at each of `positions`.
    importance : mapping of str to float
        Each input's share of beta squared. The shares sum to 1.
    widths : tuple of WidthPoint
        F and beta against width, on the critical circle.
    lengths : tuple of LengthPoint
        pf against length, from the same realisations as `pf`.
    study : tuple of DistancePoint
        The critical width and beta against the autocorrelation distance.
    samples : int
        The number of realisations.
    seed : int
        Their seed.
    unsolved : int
        How many of them had no answer.
    spacing : float
        The distance between the control points that they were drawn at.
    control_points : int
        The number of those points.
    circles : int
        How many circles each realisation was tried with.
    notes : mapping of str to int
        How many realisations each remark applies to, such as a strength being raised to 0.
    warnings : tuple of str
        What to know before relying on the result.
    """

    slope: Slope
    pf: float
    pf_interval: tuple[float, float]
    beta: float | None
    beta_ellipsoidal: float | None
    critical_pf: float | None
    mass: CriticalMass | None
    plane_strain_beta: float | None
    plane_strain: Analysis
    positions: Floats
    profile: Mapping[str, float | Floats]
    importance: Mapping[str, float]
    widths: tuple[WidthPoint, ...]
    lengths: tuple[LengthPoint, ...]
    study: tuple[DistancePoint, ...]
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

    def _summary(self) -> Iterable[SummaryRow]:
        low, high = self.pf_interval
        yield "pf of the whole length", shown(self.pf, ".3g")
        yield "95 % interval", f"{low:.3g} to {high:.3g}"
        yield "Realisations", f"{self.samples:,}"
        yield "Critical width", shown(self.critical_width, ".1f")
        yield "beta of that mass", shown(self.beta)
        if self.beta_ellipsoidal is not None:
            yield "beta with ellipsoidal ends", shown(self.beta_ellipsoidal)
        yield "beta in plane strain", shown(self.plane_strain_beta)
