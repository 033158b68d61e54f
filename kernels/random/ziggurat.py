"""The very normals that NumPy draws from an SFC64 generator, but sooner.

A seed in someone's calculation must go on giving its samples, so the stream cannot change. NumPy
calls its generator through a pointer, and branches on each random sign. This does neither. The
method is the ziggurat of Marsaglia and Tsang (2000), with 256 layers.
"""

import functools
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from slopecal.kernels.jit import inlined, kernel
from slopecal.kernels.layout import Floats

_FEWEST_FOR_KERNEL = 2**17  # for fewer normals, loading the kernel would cost more than it saves
_TRIAL_NORMALS = 2**14  # enough to reach every branch

# From its lowest bit, a word gives the layer, the sign, and the position across the layer.
_LAYER_MASK = np.uint64(0xFF)
_SIGN_BIT = np.uint64(8)
_TAIL_SIGN_BIT = np.uint64(17)
_POSITION_SHIFT = np.uint64(9)
_POSITION_MASK = np.uint64(2**52 - 1)
_ONE = np.uint64(1)

#: SFC64's three words and its counter.
_State = tuple[np.uint64, np.uint64, np.uint64, np.uint64]


class _Layers(NamedTuple):
    """The ziggurat. Layer 0 is the base, which holds the tail.

    Attributes
    ----------
    step : (256,) float
        The x of one unit of position.
    inside : (256,) int
        Positions below this lie wholly under the density.
    density : (256,) float
        exp(-x^2 / 2) at the layer's outer edge.
    tail_start, per_tail_start : float
        The x at which the tail begins, and its inverse.
    """

    step: Floats
    inside: NDArray[np.uint64]
    density: Floats
    tail_start: float
    per_tail_start: float


def standard_normals(rng: np.random.Generator, shape: tuple[int, int]) -> Floats:
    """``rng.standard_normal(shape)``, for an SFC64 generator that is not used again."""
    layers = _checked_layers() if math.prod(shape) >= _FEWEST_FOR_KERNEL else None
    return _draw(rng, shape, layers) if layers else rng.standard_normal(shape)


@functools.cache
def _checked_layers() -> _Layers | None:
    """NumPy's layers, from Numba's copy; None if they are gone, or do not give its normals."""
    try:
        from numba.np.random import _constants as tables

        layers = _Layers(
            tables.wi_double,
            tables.ki_double,
            tables.fi_double,
            tables.ziggurat_nor_r,
            tables.ziggurat_nor_inv_r,
        )
    except (ImportError, AttributeError):
        return None
    rng = np.random.Generator(np.random.SFC64(0))
    ours = _draw(rng, (1, _TRIAL_NORMALS), layers)
    return layers if np.array_equal(ours, rng.standard_normal(ours.shape)) else None


def _draw(rng: np.random.Generator, shape: tuple[int, int], layers: _Layers) -> Floats:
    out = np.empty(shape)
    _fill_normals(rng.bit_generator.state["state"]["state"], layers, out.reshape(-1))
    return out


@inlined
def _next_word(state: _State) -> tuple[np.uint64, _State]:
    """One step of Doty-Humphrey's SFC64."""
    a, b, c, counter = state
    word = a + b + counter
    rotated = (c << np.uint64(24)) | (c >> np.uint64(40))
    return word, (b ^ (b >> np.uint64(11)), c + (c << np.uint64(3)), rotated + word, counter + _ONE)


@inlined
def _next_uniform(state: _State) -> tuple[float, _State]:
    word, state = _next_word(state)
    return np.int64(word >> np.uint64(11)) * 2.0**-53, state


@inlined
def _sign(word: np.uint64, bit: np.uint64) -> float:
    return 1.0 - 2.0 * np.int64((word >> bit) & _ONE)


@inlined
def _from_tail(state: _State, layers: _Layers) -> tuple[float, _State]:
    """A normal beyond the start of the tail (Marsaglia 1964)."""
    while True:
        first, state = _next_uniform(state)
        second, state = _next_uniform(state)
        # `abs` keeps the product from being fused with the sum below, which would round otherwise.
        beyond = abs(layers.per_tail_start * math.log1p(-first))
        if -2.0 * math.log1p(-second) > beyond * beyond:
            return layers.tail_start + beyond, state


@kernel
def _fill_normals(start: NDArray[np.uint64], layers: _Layers, out: Floats) -> None:
    state = start[0], start[1], start[2], start[3]
    filled = 0
    while filled < len(out):
        word, state = _next_word(state)
        layer = word & _LAYER_MASK
        position = (word >> _POSITION_SHIFT) & _POSITION_MASK
        x = np.int64(position) * layers.step[layer] * _sign(word, _SIGN_BIT)
        if position >= layers.inside[layer]:  # about 1 word in 70
            if layer == 0:
                x, state = _from_tail(state, layers)
                x *= _sign(word, _TAIL_SIGN_BIT)
            else:
                share, state = _next_uniform(state)
                bottom = layers.density[layer]
                top = layers.density[layer - _ONE]
                if bottom + share * (top - bottom) >= math.exp(-0.5 * x * x):
                    continue
        out[filled] = x
        filled += 1
