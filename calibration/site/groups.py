"""A site's statistics, in groups: one for each stratum, test and property."""

from collections.abc import Iterator
from dataclasses import dataclass

from slopecal.calibration.site.shear import Envelope
from slopecal.calibration.site.statistics import DesignBasis, Statistics
from slopecal.stability.results import SummaryRow, WarnedResult, shown

#: More groups than this means that a column was misread as the stratum or the test.
MOST_GROUPS = 2000
_MOST_GROUPS_SHOWN = 12


@dataclass(frozen=True, repr=False)
class Group(Statistics):
    """The statistics of one property in one stratum under one test.

    `readings` counts the values behind the n samples, before repeats were averaged.
    """

    stratum: str
    test: str
    readings: int

    def _summary(self) -> Iterator[SummaryRow]:
        yield "Stratum and test", f"{self.stratum}, {self.test}"
        yield from super()._summary()


@dataclass(frozen=True, repr=False)
class SampleEnvelope(Envelope):
    """The failure envelope of one sample. `kind` is "peak", "residual" or "total"."""

    stratum: str
    test: str
    sample: str
    kind: str

    def _summary(self) -> Iterator[SummaryRow]:
        yield "Sample", f"{self.stratum}, {self.test}, {self.sample} ({self.kind})"
        yield from super()._summary()


@dataclass(frozen=True)
class StrengthCorrelation:
    """The correlation `rho` of c and phi over `n` samples, with its 95 % `interval`.

    It is `supported` if there are at least 6 samples and the interval excludes 0.
    """

    stratum: str
    test: str
    between: tuple[str, str]
    n: int
    rho: float
    interval: tuple[float, float]
    supported: bool


@dataclass(frozen=True)
class Skipped:
    """How many values or rows were left out for one reason, and where the first few are."""

    reason: str
    count: int
    places: tuple[str, ...]


@dataclass(frozen=True, repr=False)
class SiteData(WarnedResult):
    """A site's statistics, as `site_data` returns them.

    Attributes
    ----------
    units : str
        "si" for kPa and kN/m3, or "us" for psf and pcf. Angles are in degrees.
    design : DesignBasis
        What the design COVs allow for.
    groups : tuple of Group
        Peak effective cohesion and friction_angle, su and unit_weight, for each stratum and test.
        Each has `stratum`, `test`, `readings`, and all that `site_statistics` returns. The c
        and phi of remoulded specimens have tests of their own, such as "remoulded shear box".
    other_groups : tuple of Group
        The same for residual and total-stress strengths and the other properties. They are kept
        apart so that they cannot be mistaken for peak effective ones.
    correlations : tuple of StrengthCorrelation
        Of c with phi, for each stratum and test.
    envelopes : tuple of SampleEnvelope
        The lines fitted to each sample's shear points.
    warnings : tuple of str
        What was assumed or left out, and which groups are doubtful. `warning_codes` has their
        codes.
    columns : tuple of str
        What each heading was read as.
    unused : tuple of str
        The columns, sheets, AGS groups and AGS strengths or densities that were not read.
    skipped : tuple of Skipped
        The values and rows left out: each `reason`, with its `count` and its first `places`.
    """

    units: str
    design: DesignBasis
    groups: tuple[Group, ...]
    other_groups: tuple[Group, ...]
    correlations: tuple[StrengthCorrelation, ...]
    envelopes: tuple[SampleEnvelope, ...]
    warnings: tuple[str, ...]
    columns: tuple[str, ...] = ()
    unused: tuple[str, ...] = ()
    skipped: tuple[Skipped, ...] = ()

    def _summary(self) -> Iterator[SummaryRow]:
        yield "Units", self.units
        groups = (*self.groups, *self.other_groups)
        for group in groups[:_MOST_GROUPS_SHOWN]:
            yield (
                f"{group.stratum}, {group.test}, {group.property}",
                f"n {group.n}, mean {group.mean:.4g}, design COV {shown(group.design_cov)}",
            )
        if len(groups) > _MOST_GROUPS_SHOWN:
            yield "More groups", f"{len(groups) - _MOST_GROUPS_SHOWN} in .groups and .other_groups"
