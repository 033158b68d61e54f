"""The scale on strength that brings F to 1."""

from collections.abc import Callable

import numpy as np

from slopecal.kernels.layout import Floats, Ints

_FARTHEST = 12.0  # ln of a scale beyond which strength is taken not to matter
_MOST_STEPS, _SECANT_STEPS = 80, 10


def scale_to_failure(factor_at: Callable[[Floats, Ints], Floats], first: Floats) -> Floats:
    """For each case, the scale on strength that gives F = 1: inf if none does, 0 if none is needed.

    `factor_at(scales, which)` gives F for some of the cases, and `first` is F at a scale of 1.
    ln F is nearly linear in ln scale, so a secant step, kept within a bracket, converges at once.
    """
    scale, which = np.full(len(first), np.nan), np.flatnonzero(~np.isnan(first))
    x, slope, factor = np.zeros(len(which)), np.ones(len(which)), first[which]
    low, high = np.full_like(x, -2.0 * _FARTHEST), np.full_like(x, 2.0 * _FARTHEST)
    y = np.log(factor.clip(1e-12, 1e12))
    for count in range(_MOST_STEPS):
        low, high = np.where(y < 0.0, x, low), np.where(y < 0.0, high, x)
        new = x - (y / slope).clip(-4.0, 4.0)
        crawls = count > _SECANT_STEPS and count % 2  # as at a kink, where an angle meets its cap
        new = np.where((new >= low) & (new <= high) & (not crawls), new, 0.5 * (low + high))
        far = np.abs(new) > _FARTHEST
        done = (np.abs(new - x) < 1e-7) | far
        scale[which[done]] = np.where(far, np.where(new > 0.0, np.inf, 0.0), np.exp(new))[done]
        go = ~done & ~np.isnan(y)
        which, low, high = which[go], low[go], high[go]
        step, before, x = (new - x)[go], y[go], new[go]
        if not len(which):
            break
        y = np.log(factor_at(np.exp(x), which).clip(1e-12, 1e12))
        slope = ((y - before) / step).clip(1e-3, None)
    return scale


def scale_at_limit(factor_at: Callable[[float], float]) -> float:
    """`scale_to_failure` for one case."""

    def at(scale: Floats, _: Ints | None = None) -> Floats:
        return np.array([factor_at(float(scale[0]))])

    return float(scale_to_failure(at, at(np.ones(1)))[0])
