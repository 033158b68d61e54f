"""Decide which warnings a slope's reliability carries. Their wording is in `findings.py`."""

from collections.abc import Iterable, Mapping, Sequence

from slopecal.reliability.estimators.estimate import Estimate
from slopecal.reliability.slopes import findings
from slopecal.stability.findings import as_sentence
from slopecal.stability.per_sample.lowest_factor import LowestFactor
from slopecal.stability.search.cautions import about_position, on_model_edge
from slopecal.stability.search.circles import ENTRY, EXIT
from slopecal.stability.search.minima import Minimum

_NOTABLE_SHARE_ON_EDGE = 0.05  # of the failures


def estimate_warnings(estimate: Estimate) -> list[str]:
    """An estimate's warnings and notes, as sentences."""
    samples = estimate.evaluations if estimate.samples else 0
    notes = [findings.counted_note(note, count, samples) for note, count in estimate.notes.items()]
    return [*map(as_sentence, estimate.warnings), *notes]


def about_model_edge(lowest_factor: LowestFactor, shares: Mapping[int, float]) -> list[str]:
    """Warn if many failures end at the edge of the model. `shares` is by surface number."""
    on_edge = sum(
        share for number, share in shares.items() if _ends_on_edge(lowest_factor.minimum(number))
    )
    return [] if on_edge < _NOTABLE_SHARE_ON_EDGE else [findings.failures_on_model_edge(on_edge)]


def _ends_on_edge(circle: Minimum) -> bool:
    return on_model_edge(circle, EXIT) or on_model_edge(circle, ENTRY)


def about_failure_surfaces(circles: Iterable[Minimum], at_means: Sequence[str]) -> list[str]:
    """Warn of the limits that these surfaces lie on, unless a warning `at_means` says the same."""
    warnings = []
    for circle in circles:
        if_critical = about_position(circle)
        own = about_position(circle, subject="A failure surface")
        for same, warning in zip(if_critical, own, strict=True):
            if same not in at_means:
                warnings.append(warning)
    return warnings
