"""Progressive failure worked out for every sample, on one surface.

A reliability analysis fixes the residual factor at its value for the mean inputs. This measures
how much of pf that hides.
"""

import numpy as np

from slopecal.kernels.layout import Floats
from slopecal.reliability.estimators.dispatch import estimate
from slopecal.reliability.estimators.limit_state import LimitState
from slopecal.reliability.slopes import findings
from slopecal.reliability.slopes.random_slope import RandomSlope
from slopecal.reliability.variables.joint import Inputs
from slopecal.stability.model.parameters import clip
from slopecal.stability.progressive.rule import peak_and_residual_values, solve_progressive
from slopecal.stability.slices.section import Section

SAMPLES = 20_000
_BLOCK_SIZE = 100_000  # slices times samples solved at once, so that the arrays stay small


def progressive_state(model: RandomSlope, section: Section, shape: Floats) -> LimitState:
    """F on one surface, where each sample softens as far as its own strengths and loads make it."""
    slices = section.cut(shape[None])
    block_samples = max(_BLOCK_SIZE // len(slices.table), 1)

    def factor_of_safety(inputs: Inputs) -> Floats:
        clipped, _ = clip(inputs)
        peak, residual = peak_and_residual_values(model.parameters, clipped)
        factors = []
        for first in range(0, peak.shape[1], block_samples):
            block = slice(first, first + block_samples)
            solved = solve_progressive(section, slices, peak[:, block], residual[:, block])
            factors.append(solved.factor[0])
        return model.times_model_error(np.concatenate(factors), inputs)

    return LimitState(factor_of_safety, model.joint, 1.0)


def progressive_warning(model: RandomSlope, section: Section, shape: Floats, seed: int) -> str:
    """Sample `progressive_state`, and state its pf."""
    sampled = estimate(progressive_state(model, section, shape), samples=SAMPLES, seed=seed, jobs=1)
    low, high = sampled.pf_interval or (0.0, 1.0)
    return findings.progressive_pf_by_sample(low, high, sampled.samples, sampled.unsolved)
