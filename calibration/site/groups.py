"""From readings to one value a sample, and to statistics by stratum, test and property."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple

from slopecal.calibration.site.shear import FEWEST_PAIRS, Envelope, correlate, shear_envelope
from slopecal.calibration.site.statistics import (
    MAIN_PROPERTIES,
    PROPERTIES,
    SIGNIFICANCE,
    DesignBasis,
    Statistics,
    site_statistics,
)
from slopecal.stability.model.inputs import InputError

POOLED = "all"
MOST_GROUPS = 2000
#: The prefixes of a strength: peak effective, residual, and in total stress.
KINDS = ("", "residual_", "total_")
_FEW = 5
_DISAGREEMENT = 3.0  # degrees
_MOST_REPEATS = 4


class Specimen(NamedTuple):
    """One sample under one test. The sample's name is unique within its stratum."""

    stratum: str
    test: str
    sample: str


class Reading(NamedTuple):
    """One number. A "normal_stress" and a "shear_stress" with the same `point` are a pair."""

    specimen: Specimen
    property: str
    value: float
    point: str = ""


@dataclass(frozen=True)
class Group(Statistics):
    """The statistics of one property under one test. `readings` counts the numbers behind n."""

    stratum: str
    test: str
    readings: int


@dataclass(frozen=True)
class SampleEnvelope(Envelope):
    """`kind` is "peak", "residual" or "total"."""

    stratum: str
    test: str
    sample: str
    kind: str


@dataclass(frozen=True)
class StrengthCorrelation:
    """Of c and phi over `n` samples. It is `supported` if n >= 6 and the interval excludes 0."""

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


@dataclass(frozen=True)
class SiteData:
    """A site's statistics, in kPa and kN/m3 ("si") or psf and pcf ("us"), and degrees.

    `groups` holds peak effective cohesion and friction_angle, su and unit_weight. Residual and
    total-stress strengths and the rest are in `other_groups`, so that the two are never mixed.
    `columns` says what each heading was read as, and `unused` what was not read.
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


#: Each sample's readings, by stratum, test and property.
_Table = dict[tuple[str, str, str], dict[Specimen, list[float]]]


def summarise(readings: Iterable[Reading], units: str, pool: bool, design: DesignBasis) -> SiteData:
    """Count each sample once: repeats are averaged, and a reported c or phi outranks a fit."""
    values: dict[tuple[Specimen, str], list[float]] = defaultdict(list)
    points: dict[Specimen, dict[str, dict[str, float]]] = defaultdict(lambda: defaultdict(dict))
    strata: dict[str, int] = {POOLED: 0} if pool else {}
    for specimen, name, value, point in readings:
        strata.setdefault(specimen.stratum, len(strata))
        if name.endswith("_stress"):
            points[specimen][point][name] = value
        else:
            values[specimen, name].append(value)
    notes: dict[str, list[str]] = defaultdict(list)
    envelopes = [e for item in points.items() for e in _envelopes(*item, notes)]
    for envelope in envelopes:
        _add_fitted(envelope, values, notes)
    table: _Table = defaultdict(dict)
    for (specimen, name), repeats in values.items():
        table[POOLED if pool else specimen.stratum, specimen.test, name][specimen] = repeats
        if min(repeats) != max(repeats):
            notes[f"Samples whose differing values of {name} were averaged"].append(specimen.sample)
    order = sorted(table, key=lambda k: (strata[k[0]], PROPERTIES.index(k[2]), -len(table[k])))
    table = {key: table[key] for key in order}
    groups = _groups(table, design)
    counted = [f"{what}: {listed(list(dict.fromkeys(names)))}." for what, names in notes.items()]
    return SiteData(
        units,
        design,
        tuple(g for g in groups if g.property in MAIN_PROPERTIES),
        tuple(g for g in groups if g.property not in MAIN_PROPERTIES),
        tuple(_correlations(table)),
        tuple(envelopes),
        (*counted, *_cautions(groups)),
    )


def listed(names: list[str], count: int | None = None) -> str:
    """A count with its first few members."""
    count = count or len(names)
    return f"{count} ({'; '.join(names[:_FEW])}{'; ...' if count > _FEW else ''})"


def _envelopes(
    specimen: Specimen, points: dict[str, dict[str, float]], notes: dict[str, list[str]]
) -> Iterator[SampleEnvelope]:
    whole = [p for p in points.values() if "normal_stress" in p and len(p) > 1]
    if len(whole) < len(points):
        notes["Samples with a point left out for want of its normal or shear stress"].append(
            specimen.sample
        )
    for kind in KINDS:
        name = f"{kind}shear_stress"
        normal = [p["normal_stress"] for p in whole if name in p]
        shear = [p[name] for p in whole if name in p]
        if any(normal):
            if max(Counter(normal).values()) > _MOST_REPEATS:
                raise InputError(
                    f"sample {specimen.sample} has more than {_MOST_REPEATS} shear stresses at one "
                    "normal stress; give only the stress at failure, and name each sample"
                )
            fit = vars(shear_envelope(normal, shear))
            yield SampleEnvelope(**fit, **specimen._asdict(), kind=kind[:-1] or "peak")
        elif normal:
            notes["Samples left out for want of a normal stress above 0"].append(specimen.sample)


def _add_fitted(
    fit: SampleEnvelope,
    values: dict[tuple[Specimen, str], list[float]],
    notes: dict[str, list[str]],
) -> None:
    specimen = Specimen(fit.stratum, fit.test, fit.sample)
    kind = "" if fit.kind == "peak" else f"{fit.kind}_"
    c, phi = (specimen, f"{kind}cohesion"), (specimen, f"{kind}friction_angle")
    values[specimen, f"{kind}friction_angle_no_cohesion"] = [fit.friction_angle_no_cohesion]
    note = ""
    if fit.cohesion is None or fit.friction_angle is None:
        if phi not in values:
            note = "Samples with one normal stress, which gives only the angle without cohesion"
    elif phi in values:
        if abs(fmean(values[phi]) - fit.friction_angle) > _DISAGREEMENT:
            note = f"Samples whose reported phi is over {_DISAGREEMENT:g} degrees from their points"
    elif c in values:
        note = "Samples with a reported c but no phi, whose fitted phi was not used"
    else:
        values[c], values[phi] = [fit.cohesion], [fit.friction_angle]
        if (fit.intercept or 0.0) < 0:
            note = "Samples with a negative intercept, fitted through the origin (c = 0) instead"
    if note:
        notes[note].append(fit.sample)


def _groups(table: _Table, design: DesignBasis) -> list[Group]:
    if len(table) > MOST_GROUPS:
        raise InputError(
            f"has {len(table):,} groups, and the limit is {MOST_GROUPS:,}; check the stratum and "
            "test columns, or use --pool"
        )
    groups = []
    for (stratum, test, name), samples in table.items():
        one_each = [x[0] if min(x) == max(x) else fmean(x) for x in samples.values()]
        found = vars(site_statistics(one_each, name, design))
        readings = sum(map(len, samples.values()))
        groups.append(Group(**found, stratum=stratum, test=test, readings=readings))
    return groups


def _correlations(table: _Table) -> Iterator[StrengthCorrelation]:
    for (stratum, test, name), cohesions in table.items():
        if name.removesuffix("cohesion") not in KINDS:
            continue
        other = name.replace("cohesion", "friction_angle")
        angles = table.get((stratum, test, other), {})
        both = [specimen for specimen in cohesions if specimen in angles]
        if found := correlate(*([fmean(x[s]) for s in both] for x in (cohesions, angles))):
            rho, low, high = found
            supported = len(both) >= FEWEST_PAIRS and low * high > 0
            yield StrengthCorrelation(
                stratum, test, (name, other), len(both), rho, (low, high), supported
            )


def _cautions(groups: list[Group]) -> Iterator[str]:
    checks = {
        f"Groups with under {_FEW} samples, whose sd says little": lambda g: g.n < _FEW,
        f"Groups that their distribution fits poorly (p < {SIGNIFICANCE:g})": lambda g: (
            g.p_value is not None and g.p_value < SIGNIFICANCE
        ),
        "Groups with phi = 0, which marks an undrained test, among other angles": lambda g: (
            g.property == "friction_angle" and min(g.values) == 0 < g.mean
        ),
    }
    for what, applies in checks.items():
        if names := [f"{g.stratum}, {g.test}, {g.property}" for g in groups if applies(g)]:
            yield f"{what}: {listed(names)}."
