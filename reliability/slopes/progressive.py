"""Measure what holding a progressive residual factor hides: apply the rule to every sample."""

import numpy as np

from slopecal.kernels.layout import Floats
from slopecal.reliability.estimators.dispatch import estimate
from slopecal.reliability.estimators.limit_state import LimitState
from slopecal.reliability.slopes.random_slope import MODEL_ERROR, RandomSlope
from slopecal.reliability.variables.joint import Inputs
from slopecal.stability.model.parameters import clip
from slopecal.stability.progressive.rule import extremes, solve_progressive
from slopecal.stability.slices.section import Section

SAMPLES = 20_000
_BLOCK = 100_000  # slices times samples, so that the rule's arrays stay small


def progressive_state(model: RandomSlope, section: Section, shape: Floats) -> LimitState:
    """F on one surface, where each sample softens as far as its own strengths and loads make it."""
    slices = section.cut(shape[None])
    step = max(_BLOCK // len(slices.table), 1)

    def factor(inputs: Inputs) -> Floats:
        peak, residual = extremes(model.parameters, clip(inputs)[0])
        found = [
            solve_progressive(section, slices, peak[:, k : k + step], residual[:, k : k + step])
            for k in range(0, peak.shape[1], step)
        ]
        error = inputs.get(MODEL_ERROR, float(model.slope.model_error or 1.0))
        return np.concatenate([f.factor[0] for f in found]) * np.maximum(error, 1e-300)

    return LimitState(factor, model.joint, 1.0)


def afresh_note(model: RandomSlope, section: Section, shape: Floats, seed: int) -> str:
    found = estimate(progressive_state(model, section, shape), samples=SAMPLES, seed=seed, jobs=1)
    low, high = found.pf_interval or (0.0, 1.0)
    unsolved = f", {found.unsolved:,} unsolved" if found.unsolved else ""
    return (
        "With progressive failure worked out afresh for each sample, that one surface has a pf "
        f"of {low:.2g} to {high:.2g} (95 %; {found.samples:,} samples{unsolved})."
    )
