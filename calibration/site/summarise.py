"""From a site's readings to statistics by stratum, test and property."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import NamedTuple

from slopecal.calibration.site import findings
from slopecal.calibration.site.correlation import correlate
from slopecal.calibration.site.groups import MOST_GROUPS, Group, SiteData, StrengthCorrelation
from slopecal.calibration.site.notes import Notes
from slopecal.calibration.site.properties import MAIN_PROPERTIES, PROPERTIES, STRENGTH_PREFIXES
from slopecal.calibration.site.readings import (
    POOLED,
    Reading,
    Specimen,
    SpecimenValues,
    specimen_values,
)
from slopecal.calibration.site.statistics import DesignBasis, site_statistics
from slopecal.stability.model.inputs import InputError

#: With fewer samples, a group's sd gets a warning.
_FEWEST_SAMPLES = 5
#: With fewer pairs a correlation is too uncertain to design with, whatever its p-value.
_FEWEST_PAIRS = 6
#: A distribution whose p-value is below this fits poorly.
_SIGNIFICANCE = 0.05
#: Each kind of cohesion, and the friction angle that goes with it.
_FRICTION_OF = {
    f"{prefix}cohesion": f"{prefix}friction_angle" for prefix in STRENGTH_PREFIXES.values()
}


class _GroupKey(NamedTuple):
    stratum: str
    test: str
    property: str


#: In each group, the one or more values of each specimen.
_GroupedValues = dict[_GroupKey, dict[Specimen, list[float]]]


def summarise(readings: Sequence[Reading], units: str, pool: bool, design: DesignBasis) -> SiteData:
    """The statistics of readings that are all in `units`. With `pool`, all strata are one.

    Each sample counts once: its repeated values are averaged.
    """
    notes = Notes()
    values, envelopes = specimen_values(readings, notes)
    grouped = _in_listing_order(_grouped(values, pool, notes), readings)
    if len(grouped) > MOST_GROUPS:
        raise InputError(
            f"has {len(grouped):,} groups, and the limit is {MOST_GROUPS:,}; check the stratum and "
            "test columns, or use --pool"
        )
    groups = [_group(key, list(specimens.values()), design) for key, specimens in grouped.items()]
    return SiteData(
        units=units,
        design=design,
        groups=tuple(group for group in groups if group.property in MAIN_PROPERTIES),
        other_groups=tuple(group for group in groups if group.property not in MAIN_PROPERTIES),
        correlations=tuple(_correlations(grouped)),
        envelopes=tuple(envelopes),
        warnings=(*notes.warnings(), *_group_warnings(groups)),
    )


def _grouped(values: SpecimenValues, pool: bool, notes: Notes) -> _GroupedValues:
    grouped: _GroupedValues = defaultdict(dict)
    for (specimen, name), repeats in values.items():
        stratum = POOLED if pool else specimen.stratum
        grouped[_GroupKey(stratum, specimen.test, name)][specimen] = repeats
        if min(repeats) != max(repeats):
            notes.add(findings.repeats_averaged(name), specimen.sample)
    return grouped


def _in_listing_order(grouped: _GroupedValues, readings: Sequence[Reading]) -> _GroupedValues:
    """By stratum as first read, then by property, then the test with most samples first."""
    strata = dict.fromkeys(reading.specimen.stratum for reading in readings)
    rank = {stratum: number for number, stratum in enumerate(strata)}

    def order(key: _GroupKey) -> tuple[int, int, int]:
        # The pooled stratum is not among those read, but then it is the only one.
        return rank.get(key.stratum, 0), PROPERTIES.index(key.property), -len(grouped[key])

    return {key: grouped[key] for key in sorted(grouped, key=order)}


def _group(key: _GroupKey, samples: list[list[float]], design: DesignBasis) -> Group:
    statistics = site_statistics(map(_sample_value, samples), key.property, design)
    readings = sum(map(len, samples))
    return Group(**vars(statistics), stratum=key.stratum, test=key.test, readings=readings)


def _sample_value(repeats: list[float]) -> float:
    """The mean. Equal repeats give exactly their value, which a rounded mean might not."""
    return repeats[0] if min(repeats) == max(repeats) else fmean(repeats)


def _correlations(grouped: _GroupedValues) -> Iterator[StrengthCorrelation]:
    """Of each kind of cohesion with its friction angle, over the specimens that have both."""
    for key, cohesions in grouped.items():
        if key.property not in _FRICTION_OF:
            continue
        friction = _FRICTION_OF[key.property]
        angles = grouped.get(key._replace(property=friction), {})
        paired = [specimen for specimen in cohesions if specimen in angles]
        correlation = correlate(
            [fmean(cohesions[specimen]) for specimen in paired],
            [fmean(angles[specimen]) for specimen in paired],
        )
        if correlation is None:
            continue
        rho, low, high = correlation
        excludes_zero = low * high > 0
        yield StrengthCorrelation(
            stratum=key.stratum,
            test=key.test,
            between=(key.property, friction),
            n=len(paired),
            rho=rho,
            interval=(low, high),
            supported=len(paired) >= _FEWEST_PAIRS and excludes_zero,
        )


def _group_warnings(groups: list[Group]) -> Iterator[str]:
    for finding, applies in (
        (findings.small_group(_FEWEST_SAMPLES), _is_small),
        (findings.poor_distribution_fit(_SIGNIFICANCE), _fits_poorly),
        (findings.zero_phi_in_group(), _mixes_in_zero_phi),
    ):
        names = [
            f"{group.stratum}, {group.test}, {group.property}" for group in filter(applies, groups)
        ]
        if names:
            yield findings.with_count(finding, names)


def _is_small(group: Group) -> bool:
    return group.n < _FEWEST_SAMPLES


def _fits_poorly(group: Group) -> bool:
    return group.p_value is not None and group.p_value < _SIGNIFICANCE


def _mixes_in_zero_phi(group: Group) -> bool:
    return group.property == "friction_angle" and min(group.values) == 0 and group.mean > 0
