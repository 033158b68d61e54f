"""Laboratory readings, and the values that they give each sample."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from statistics import fmean
from typing import NamedTuple

from slopecal.calibration.site import findings
from slopecal.calibration.site.groups import SampleEnvelope
from slopecal.calibration.site.notes import Notes
from slopecal.calibration.site.properties import STRENGTH_PREFIXES, is_point_stress
from slopecal.calibration.site.shear import shear_envelope
from slopecal.stability.model.inputs import InputError

#: The name of the stratum, where all are treated as one.
POOLED = "all"
#: A reported phi further than this from the fitted one gets a warning.
_PHI_TOLERANCE_DEGREES = 3.0
#: More shear stresses than this at one normal stress are a whole test record, or several samples.
_MOST_REPEATS = 4


class Specimen(NamedTuple):
    """One sample under one test. The sample's name is unique within its stratum."""

    stratum: str
    test: str
    sample: str


class Reading(NamedTuple):
    """One number. A "normal_stress" and a "shear_stress" with the same `point` are a pair.

    A "peak_normal_stress" or a "residual_normal_stress", which is that at failure, outranks the
    plain one, which is that applied.
    """

    specimen: Specimen
    property: str
    value: float
    point: str = ""


#: The one or more values of each property of each specimen.
SpecimenValues = dict[tuple[Specimen, str], list[float]]
#: The stresses at one point of a shear test, by name.
_Point = dict[str, float]


def specimen_values(
    readings: Iterable[Reading], notes: Notes
) -> tuple[SpecimenValues, list[SampleEnvelope]]:
    """Each specimen's values, and the envelopes that were fitted to its shear points.

    The values include the envelopes' c and phi, unless the laboratory reported its own.
    """
    values: SpecimenValues = defaultdict(list)
    points: dict[Specimen, dict[str, _Point]] = defaultdict(lambda: defaultdict(dict))
    for specimen, name, value, point in readings:
        if is_point_stress(name):
            points[specimen][point][name] = value
        else:
            values[specimen, name].append(value)
    envelopes: list[SampleEnvelope] = []
    for specimen, by_name in points.items():
        envelopes += _fit_envelopes(specimen, list(by_name.values()), notes)
    for envelope in envelopes:
        _add_fitted_values(envelope, values, notes)
    return values, envelopes


def _fit_envelopes(
    specimen: Specimen, points: list[_Point], notes: Notes
) -> Iterator[SampleEnvelope]:
    """An envelope for each kind of strength that the specimen has points of."""
    has_shear = (any(name.endswith("shear_stress") for name in point) for point in points)
    if not all(has_shear):
        notes.add(findings.incomplete_shear_point(), specimen.sample)
    for kind, prefix in STRENGTH_PREFIXES.items():
        normal, shear = [], []
        for point in points:
            sigma = point.get(f"{kind}_normal_stress", point.get("normal_stress"))
            tau = point.get(f"{prefix}shear_stress")
            if tau is not None and sigma is not None:
                normal.append(sigma)
                shear.append(tau)
            elif tau is not None:
                notes.add(findings.incomplete_shear_point(), specimen.sample)
        if not normal:
            continue
        if not any(normal):
            notes.add(findings.no_normal_stress(), specimen.sample)
            continue
        if max(Counter(normal).values()) > _MOST_REPEATS:
            raise InputError(
                f"sample {specimen.sample} has more than {_MOST_REPEATS} shear stresses at one "
                "normal stress; give only the stress at failure, and name each sample"
            )
        envelope = shear_envelope(normal, shear)
        yield SampleEnvelope(**vars(envelope), **specimen._asdict(), kind=kind)


def _add_fitted_values(envelope: SampleEnvelope, values: SpecimenValues, notes: Notes) -> None:
    """Add an envelope's c and phi to `values`, unless a reported c or phi is there already."""
    specimen = Specimen(envelope.stratum, envelope.test, envelope.sample)
    prefix = STRENGTH_PREFIXES[envelope.kind]
    c_key = (specimen, f"{prefix}cohesion")
    phi_key = (specimen, f"{prefix}friction_angle")
    values[specimen, f"{prefix}friction_angle_no_cohesion"] = [envelope.friction_angle_no_cohesion]
    if envelope.cohesion is None or envelope.friction_angle is None:
        if phi_key not in values:
            notes.add(findings.one_normal_stress(), specimen.sample)
    elif phi_key in values:
        if abs(fmean(values[phi_key]) - envelope.friction_angle) > _PHI_TOLERANCE_DEGREES:
            notes.add(findings.reported_phi_differs(_PHI_TOLERANCE_DEGREES), specimen.sample)
    elif c_key in values:
        notes.add(findings.fitted_phi_unused(), specimen.sample)
    else:
        values[c_key] = [envelope.cohesion]
        values[phi_key] = [envelope.friction_angle]
        if (envelope.intercept or 0.0) < 0:
            notes.add(findings.negative_intercept(), specimen.sample)
