"""The public functions that take ``method="collapse"`` beside the methods of slices.

Each keeps the signature and the help of its function for slices. Only the arguments that the caller
gave are passed on, so a strength reduction has defaults of its own, such as FORM.
"""

import functools
import inspect
import warnings
from collections.abc import Callable, Collection, Mapping
from typing import Any, ParamSpec, TypeVar

from slopecal.reliability.continuum import findings
from slopecal.reliability.continuum.embankment import EmbankmentCollapse, embankment_collapse
from slopecal.reliability.continuum.plane import CollapseReliability, collapse_reliability
from slopecal.reliability.embankments import analysis
from slopecal.reliability.slopes import failure
from slopecal.stability.model.inputs import InputError, InputWarning
from slopecal.stability.results import is_collapse

Arguments = ParamSpec("Arguments")
BySlices = TypeVar("BySlices")
ByCollapse = TypeVar("ByCollapse")

_ABOUT_SURFACES = (
    "surface",
    "circle",
    "polyline",
    "noncircular",
    "circles_only",
    "slices",
    "widths",
)
_LONG = 60.0  # seconds


def refuse_surfaces(options: Mapping[str, Any]) -> None:
    """Refuse any option that is in use and is about trial surfaces."""
    for key in _ABOUT_SURFACES:
        if options.get(key) is not None and options[key] is not False:
            raise InputError(
                "is about slip surfaces, and strength reduction has none; leave it out", key
            )


def _only(given: Mapping[str, Any], keys: Collection[str]) -> dict[str, Any]:
    return {key: value for key, value in given.items() if key in keys}


def _plane(given: Mapping[str, Any]) -> CollapseReliability:
    def forecast(samples: int, seconds: float) -> None:
        if seconds > _LONG:
            finding = findings.long_sampling(samples, seconds / 60.0)
            warnings.warn(finding, InputWarning, stacklevel=6)

    keys = "slope", "via", "samples", "seed", "precision", "on_samples"
    return collapse_reliability(**_only(given, keys), forecast=forecast)


def _embankment(given: Mapping[str, Any]) -> EmbankmentCollapse:
    return embankment_collapse(**_only(given, ("slope", "distances", "progress")))


def _either(
    by_slices: Callable[Arguments, BySlices], by_collapse: Callable[[Mapping[str, Any]], ByCollapse]
) -> Callable[Arguments, BySlices | ByCollapse]:
    @functools.wraps(by_slices)
    def choose_method(*args: Arguments.args, **kwargs: Arguments.kwargs) -> BySlices | ByCollapse:
        given = inspect.signature(by_slices).bind(*args, **kwargs).arguments
        if not is_collapse(given.get("method")):
            return by_slices(*args, **kwargs)
        refuse_surfaces(given)
        return by_collapse(given)

    choose_method.__module__ = __name__  # where pickle must look for it
    return choose_method


probability_of_failure = _either(failure.probability_of_failure, _plane)
embankment_reliability = _either(analysis.embankment_reliability, _embankment)
