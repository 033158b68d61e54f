"""What every estimator works on: a vectorised function of random inputs, and where it fails."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from numbers import Real

import numpy as np

from slopecal.reliability.variables.joint import Inputs, Joint
from slopecal.stability.model.inputs import InputError

# NumPy's letters for signed integers, unsigned integers and floats.
_INTEGER_KINDS = "iu"
_REAL_KINDS = "iuf"


@dataclass(frozen=True)
class Response:
    """What a limit state's function gives for n samples.

    Attributes
    ----------
    values : ndarray, shape (n,)
        The function's values. NaN marks an unsolved sample, and +inf one that is certainly safe.
    labels : ndarray of int, shape (n,), optional
        A label for each sample, such as the index of its critical surface.
    notes : mapping of str to int
        Anything that should be reported, with the number of samples that it applies to.
    weights : ndarray, shape (n,), optional
        Set by importance sampling and subset simulation, for their observer. An event's
        probability is the sum of its samples' weights, divided by `Estimate.samples`.
    """

    values: np.ndarray
    labels: np.ndarray | None = None
    notes: Mapping[str, int] = field(default_factory=dict)
    weights: np.ndarray | None = None


def counted_notes(response: Response) -> dict[str, int]:
    """The response's notes that apply to at least one sample."""
    return {note: int(count) for note, count in response.notes.items() if count}


#: Called with each chunk of samples, in order and from the caller's thread.
Observer = Callable[[Inputs, Response], object]


@dataclass(frozen=True)
class LimitState:
    """A function of random inputs, which fails where its value is below a threshold.

    Pass it to `estimate`.

    Parameters
    ----------
    function : callable
        Takes n samples as a dict of arrays by name, each of shape (n,), or (cells, n) for a field.
        Returns an array of shape (n,), or a `Response` that adds labels and notes. NaN marks a
        sample that could not be solved, and +inf one that is certainly safe. With `jobs` above 1,
        the function is called from several threads at once.
    joint : Joint
        The distribution of the inputs.
    threshold : float, default 0
        In the unit of the function's value: 1 for a factor of safety, 0 for a safety margin. A
        value equal to the threshold is safe.

    Raises
    ------
    InputError
        If an argument is of the wrong kind, or the threshold is not finite.
    """

    function: Callable[[Inputs], np.ndarray | Response]
    joint: Joint
    threshold: float = 0.0

    def __post_init__(self) -> None:
        if not callable(self.function):
            raise InputError("must be a function of a dict of arrays", "function")
        if not isinstance(self.joint, Joint):
            raise InputError("must be a Joint; wrap the variables as Joint({...})", "joint")
        if not isinstance(self.threshold, Real) or not math.isfinite(self.threshold):
            raise InputError(f"must be a finite number; got {self.threshold!r}", "threshold")

    def evaluate(self, u: np.ndarray) -> tuple[Inputs, Response]:
        """The physical inputs and the response at standard normals `u` of shape (dimension, n)."""
        inputs = self.joint.transform(u)
        return inputs, self.respond(inputs)

    def respond(self, inputs: Inputs) -> Response:
        """The function's response at physical values, after checking its shapes and types."""
        samples = next(iter(inputs.values())).shape[-1]
        returned = self.function(inputs)
        response = returned if isinstance(returned, Response) else Response(returned)
        return replace(
            response,
            values=_checked_values(response.values, samples),
            labels=_checked_labels(response.labels, samples),
        )

    def require_random(self) -> None:
        """Refuse a limit state that has no probability to estimate."""
        if self.joint.dimension == 0:
            raise InputError(
                "nothing is random; give at least one input a mean and a cov or sd above 0"
            )


def _checked_values(values: np.ndarray, samples: int) -> np.ndarray:
    values = np.asarray(values)
    if values.shape != (samples,) or values.dtype.kind not in _REAL_KINDS:
        raise InputError(
            f"must return one real number a sample, shape ({samples},); got {values.dtype} of "
            f"shape {values.shape}",
            "function",
        )
    return values.astype(float, copy=False)


def _checked_labels(labels: np.ndarray | None, samples: int) -> np.ndarray | None:
    if labels is None:
        return None
    labels = np.asarray(labels)
    if labels.shape != (samples,) or labels.dtype.kind not in _INTEGER_KINDS:
        raise InputError(f"must return one integer label a sample, shape ({samples},)", "function")
    return labels
