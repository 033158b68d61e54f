"""The result of `probability_of_failure`."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields

from slopecal.reliability.estimators.estimate import Estimate
from slopecal.reliability.slopes.cautions import estimate_warnings
from slopecal.reliability.slopes.failure_groups import FailureGroup
from slopecal.reliability.slopes.samples import SampleDigest
from slopecal.reliability.slopes.search import SearchReport
from slopecal.stability.analysis import Analysis
from slopecal.stability.findings import without_repeats
from slopecal.stability.results import SummaryRow, shown
from slopecal.stability.search.shapes import CIRCLES_ONLY
from slopecal.stability.slices.surfaces import Surface

_SCOPES = {
    "search": "the whole slope",
    "critical": "the surface that is critical at the means",
    "given": "the given surface",
}


@dataclass(frozen=True, kw_only=True, repr=False)
class SlopeReliability(Estimate):
    """The probability that a slope fails.

    It has every attribute of `Estimate`, such as `pf`, `pf_interval`, `beta` and `warnings`.
    `mean` and `sd` are those of F, times any model error.

    Attributes
    ----------
    scope : {"search", "critical", "given"}
        What pf belongs to: the whole slope, the one surface that is critical at the means, or the
        surface that was given.
    seed : int
        The seed of the samples.
    at_means : Analysis
        The analysis with every input at its mean, on that critical or given surface.
    critical_surface : Estimate or None
        With a search, the same estimator's result on the critical surface alone.
    search : SearchReport or None
        With a search, the number of circles tried and the checks on their accuracy.
    design_surfaces : tuple of Circle or Polyline
        The surface of each of `design_points`. With a search by "fosm" or "pem", the circle that
        beta belongs to.
    failure_groups : tuple of FailureGroup
        With a search and sampling, where the failures are. Each group has a `share` of them, a
        `deepest_layer` and a typical `surface`. Largest first.
    failure_circles : tuple of (Circle, float)
        Every critical circle of those failures, with its share of them. Largest first.
    digest : SampleDigest or None
        The histogram of F and the first samples; None if no samples were drawn.
    shapes : {"circles", "any"}
        The shapes of surface that `pf` covers, or that its one surface was chosen from.
    noncircular : SlopeReliability or None
        Where `pf` is that of circles but other shapes are more than 3 % lower, the result for the
        whole slope over surfaces of any shape. Go by that one.
    """

    scope: str
    seed: int
    at_means: Analysis
    critical_surface: Estimate | None = None
    search: SearchReport | None = None
    design_surfaces: tuple[Surface, ...] = ()
    failure_groups: tuple[FailureGroup, ...] = ()
    failure_circles: tuple[tuple[Surface, float], ...] = ()
    digest: SampleDigest | None = None
    shapes: str = CIRCLES_ONLY
    noncircular: "SlopeReliability | None" = None

    @property
    def noncircular_pf(self) -> float | None:
        """The slope's pf over any shape, where `pf` is that of circles and may be too low."""
        return self.noncircular.pf if self.noncircular else None

    def _summary(self) -> Iterable[SummaryRow]:
        if self.noncircular:
            yield "pf on surfaces of any shape", shown(self.noncircular_pf, ".3g")
        yield "Shapes", self.shapes
        yield "Failure of", _SCOPES[self.scope]
        yield "F at the means", f"{shown(self.at_means.factor_of_safety)} ({self.at_means.method})"
        yield from super()._summary()


def slope_reliability(
    estimate: Estimate, at_means: Analysis, warnings: Sequence[str], *, scope: str, seed: int
) -> SlopeReliability:
    """An estimate as a slope's result. `warnings` go between its own and those `at_means`."""
    inherited = {
        attribute.name: getattr(estimate, attribute.name) for attribute in fields(Estimate)
    }
    inherited["warnings"] = without_repeats(
        [*estimate_warnings(estimate), *warnings, *at_means.warnings]
    )
    return SlopeReliability(**inherited, scope=scope, seed=seed, at_means=at_means)
