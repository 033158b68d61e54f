"""What every estimator works on: a vectorised function of random inputs, and where it fails."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from numbers import Real

import numpy as np

from slopecal.reliability.variables.joint import Inputs, Joint
from slopecal.stability.model.inputs import InputError


@dataclass(frozen=True)
class Response:
    """A limit state's answer for n samples.

    Attributes:
        values: shape (n,). NaN is unsolved; +inf is certainly safe.
        labels: an integer for each sample, such as the index of its critical surface.
        notes: numbers of samples, by anything that should be reported about them.
        weights: set by importance sampling and subset simulation for their observer. The sum of
            the weights of any event's samples, over `Estimate.samples`, is its probability.
    """

    values: np.ndarray
    labels: np.ndarray | None = None
    notes: Mapping[str, int] = field(default_factory=dict)
    weights: np.ndarray | None = None


#: Called with each chunk of samples, in order and from the caller's thread.
Observer = Callable[[Inputs, Response], object]


@dataclass(frozen=True)
class LimitState:
    """Failure is `function(inputs) < threshold`, with the inputs distributed as `joint`.

    `function` takes a dict of arrays, as from `Joint.transform`, and returns an array of shape
    (n,) or a `Response`. With `jobs` above 1 it is called from several threads at once.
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
        """The inputs and the response at independent standard normals of shape (dimension, n)."""
        inputs = self.joint.transform(u)
        return inputs, self.respond(inputs)

    def respond(self, inputs: Inputs) -> Response:
        """The function's checked answer at physical values."""
        n = next(iter(inputs.values())).shape[-1]
        answer = self.function(inputs)
        response = answer if isinstance(answer, Response) else Response(answer)
        values = np.asarray(response.values)
        if values.shape != (n,) or values.dtype.kind not in "fiu":
            raise InputError(
                f"must return one real number a sample, shape ({n},); got {values.dtype} of "
                f"shape {values.shape}",
                "function",
            )
        labels = None if response.labels is None else np.asarray(response.labels)
        if labels is not None and (labels.shape != (n,) or labels.dtype.kind not in "iu"):
            raise InputError(f"must return one integer label a sample, shape ({n},)", "function")
        return replace(response, values=values.astype(float, copy=False), labels=labels)

    def require_random(self) -> None:
        """Refuse a limit state that has no probability to estimate."""
        if self.joint.dimension == 0:
            raise InputError(
                "nothing is random; give at least one input a mean and a cov or sd above 0"
            )
