"""Standard normals in bulk, for random fields.

Word j of the stream is a hash of j (SplitMix64: Steele, Lea and Flood 2014), so no word waits for
the one before it. Each gives two uniform numbers, which become two normals (Box and Muller 1958):

    sqrt(-2 ln u) cos(angle),    sqrt(-2 ln u) sin(angle).

u has 32 bits, so no normal is beyond 6.8, where 1 in 10^11 should be.
"""

import math

import numpy as np

from slopecal.kernels.jit import inlined, kernel
from slopecal.kernels.layout import Floats
from slopecal.kernels.series import ln, sin_and_cos

_STRIDE = np.uint64(0x9E3779B97F4A7C15)
_FIRST_MULTIPLIER = np.uint64(0xBF58476D1CE4E5B9)
_SECOND_MULTIPLIER = np.uint64(0x94D049BB133111EB)
_HALF_WORD = 32  # bits


def bulk_normals(rng: np.random.Generator, shape: tuple[int, int]) -> Floats:
    """Independent standard normals, from a stream that starts where one draw of `rng` says."""
    count = math.prod(shape)
    pairs = np.empty((2, (count + 1) // 2))
    _fill_pairs(np.uint64(rng.bit_generator.random_raw()), pairs[0], pairs[1])
    return pairs.reshape(-1)[:count].reshape(shape)


@inlined
def _hash(word: np.uint64) -> np.uint64:
    word = (word ^ (word >> np.uint64(30))) * _FIRST_MULTIPLIER
    word = (word ^ (word >> np.uint64(27))) * _SECOND_MULTIPLIER
    return word ^ (word >> np.uint64(31))


@inlined
def _centred_uniform(word: np.uint64) -> float:
    """A number between -0.5 and 0.5, from the lower half of a word."""
    return (np.int32(np.uint32(word & np.uint64(0xFFFFFFFF))) + 0.5) * 2.0**-_HALF_WORD


@kernel
def _fill_pairs(start: np.uint64, first: Floats, second: Floats) -> None:
    for j in range(len(first)):
        word = _hash(start + np.uint64(j) * _STRIDE)
        radius = math.sqrt(-2.0 * ln(0.5 + _centred_uniform(word)))
        sin, cos = sin_and_cos(2.0 * math.pi * _centred_uniform(word >> np.uint64(_HALF_WORD)))
        first[j] = radius * cos
        second[j] = radius * sin
