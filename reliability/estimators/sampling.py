"""Standard normal samples in chunks: Monte Carlo, Latin hypercube and scrambled Sobol.

A chunk depends on the arguments alone, not on which thread makes it or when.

Latin hypercube and Sobol samples are not independent, so they are drawn as several independent
replicates, whose scatter measures the error. Sample j of the stream belongs to replicate
j % REPLICATES, so every chunk holds an equal part of each.
"""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from slopecal.kernels.random.box_muller import bulk_normals
from slopecal.kernels.random.ziggurat import standard_normals
from slopecal.reliability.estimators.normal_scores import normal_scores
from slopecal.reliability.variables.joint import Joint
from slopecal.stability.model.inputs import InputError, choose

SAMPLERS = ("mc", "lhs", "sobol")
REPLICATES = 16

_MOST_SAMPLES_IN_A_CHUNK = 2**17
#: An array of this many values takes 64 MB.
_MOST_VALUES_IN_A_CHUNK = 2**23
_FIRST_GROWING_CHUNK = 2**11
#: A field passes through several arrays, which at this size still fit the processor's cache.
_MOST_FIELDS_IN_A_CHUNK = 2**10
#: The binary digits of a Sobol coordinate. One replicate can have 2 to this power points.
_SOBOL_BITS = 30
_MOST_SOBOL_SAMPLES = REPLICATES * 2**_SOBOL_BITS
#: The gap between 1 and the float below it. A p of 0 or 1 would have an infinite score.
_SMALLEST_P = 2.0**-53

#: Makes one chunk, shape (dimension, n). It may be called on any thread.
Draw = Callable[[], np.ndarray]


def normal_chunks(sampler: str, dimension: int, samples: int, seed: int) -> Iterator[np.ndarray]:
    """Arrays of independent standard normals, shape (dimension, n), with `samples` in all."""
    return (draw() for draw in chunk_draws(sampler, dimension, samples, seed))


def joint_draws(
    sampler: str, joint: Joint, samples: int, seed: int, *, extra: int = 0, growing: bool = False
) -> Iterator[Draw]:
    """`chunk_draws` for a joint distribution, with `extra` more normals in each sample."""
    # Fields along an embankment share the stream of plain variables, and its seeds' results.
    in_bulk = sampler == "mc" and any(not grid.longitudinal for grid in joint.grids.values())
    dimension = joint.dimension + extra
    return chunk_draws(
        sampler, dimension, samples, seed, width=joint.width, growing=growing, in_bulk=in_bulk
    )


def chunk_draws(
    sampler: str,
    dimension: int,
    samples: int,
    seed: int,
    *,
    width: int = 0,
    growing: bool = False,
    in_bulk: bool = False,
) -> Iterator[Draw]:
    """A function for each chunk that makes it, so that threads can share the work of drawing.

    Parameters
    ----------
    sampler : str
        One of `SAMPLERS`.
    dimension : int
        The number of standard normals in a sample.
    samples : int
        The number of samples in all the chunks together.
    seed : int
        Fixes the samples.
    width : int
        The number of values that a sample becomes. If it is above `dimension`, it sets the size of
        a chunk.
    growing : bool
        Start with small chunks and double them, for a run that may stop early.
    in_bulk : bool
        Draw Monte Carlo samples from the faster stream that fields need, in smaller chunks.
    """
    sampler = choose(sampler, SAMPLERS, "sampler")
    dimension = whole_number(dimension, "dimension", 1)
    samples = whole_number(samples, "samples", 1)
    seed = whole_number(seed, "seed", 0)
    _keep_freed_memory()
    full_size = chunk_size(max(dimension, width))
    if in_bulk:
        full_size = min(full_size, _MOST_FIELDS_IN_A_CHUNK)
    sizes = _chunk_sizes(samples, full_size, growing)
    if sampler == "sobol":
        return _sobol_draws(dimension, samples, sizes, seed)
    monte_carlo = bulk_normals if in_bulk else standard_normals
    draw = monte_carlo if sampler == "mc" else _latin_hypercube
    return (partial(draw, generator(seed, chunk), (dimension, n)) for chunk, n in enumerate(sizes))


def chunk_size(width: int) -> int:
    """The number of samples in a full chunk, a power of two, when each is `width` values."""
    most_that_fit = max(_MOST_VALUES_IN_A_CHUNK // width, REPLICATES)
    power_of_two = 2 ** (most_that_fit.bit_length() - 1)  # rounded down
    return min(_MOST_SAMPLES_IN_A_CHUNK, power_of_two)


def generator(seed: int, *stream: int) -> np.random.Generator:
    """Random numbers from a seed. Each `stream` of the seed is independent of the others."""
    return np.random.Generator(np.random.SFC64(np.random.SeedSequence(seed, spawn_key=stream)))


def whole_number(value: object, key: str, least: int) -> int:
    """`value` as an int, if it is a whole number of `least` or more. A float such as 1e6 passes."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or value < least:
        raise InputError(f"must be a whole number, {least} or more; got {value!r}", key)
    return int(value)


def _keep_freed_memory() -> None:
    """Have the C library keep one chunk's arrays for the next, where it would give them back.

    Getting them from the system again takes up to a third of a run. The GNU library keeps twice the
    largest block that it has seen freed, if that was under 32 MB. To the others this is nothing.
    """
    np.empty(31 * 2**20, np.uint8)


def _chunk_sizes(samples: int, full_size: int, growing: bool) -> Iterator[int]:
    drawn = 0
    while drawn < samples:
        size = min(full_size, samples - drawn)
        if growing:
            # The total then doubles through powers of two, where Sobol points are best balanced.
            size = min(size, max(drawn, _FIRST_GROWING_CHUNK))
        yield size
        drawn += size


def _latin_hypercube(rng: np.random.Generator, shape: tuple[int, int]) -> np.ndarray:
    """A chunk in which each replicate's part is a Latin hypercube of its own."""
    dimension, n = shape
    p = np.empty(shape)
    for replicate in range(min(REPLICATES, n)):
        strata = len(range(replicate, n, REPLICATES))
        # One point in each stratum of probability, then shuffled apart for each dimension.
        points = rng.random((dimension, strata))
        points += np.arange(strata)
        points /= strata
        p[:, replicate::REPLICATES] = rng.permuted(points, axis=1, out=points)
    return normal_scores(np.clip(p, _SMALLEST_P, 1 - _SMALLEST_P, out=p))


def _sobol_draws(dimension: int, samples: int, sizes: Iterator[int], seed: int) -> Iterator[Draw]:
    """Each replicate is one scrambled sequence, continued from chunk to chunk."""
    from scipy.stats import qmc

    if dimension > qmc.Sobol.MAXDIM or samples > _MOST_SOBOL_SAMPLES:
        raise InputError(
            f"Sobol sampling reaches {qmc.Sobol.MAXDIM:,} dimensions and "
            f"{_MOST_SOBOL_SAMPLES:,} samples, not {dimension:,} and {samples:,}; use mc or lhs"
        )
    sequences = [
        qmc.Sobol(dimension, bits=_SOBOL_BITS, rng=generator(seed, replicate))
        for replicate in range(REPLICATES)
    ]

    def next_draw(n: int) -> Draw:
        # Each replicate's part of n, rounded up to the power of two that SciPy wants.
        count = 2 ** ((n - 1) // REPLICATES).bit_length()
        # The sequences must advance in order, so only the scores are left to another thread.
        return partial(_interleaved_scores, [sequence.random(count) for sequence in sequences], n)

    return map(next_draw, sizes)


def _interleaved_scores(replicates: list[np.ndarray], n: int) -> np.ndarray:
    """The scores of `n` points, taken from each replicate in turn; shape (dimension, n)."""
    count, dimension = replicates[0].shape
    p = np.ascontiguousarray(np.transpose(replicates)).reshape(dimension, count * REPLICATES)
    # Adding half of the last binary digit keeps p above 0, and symmetric about one half.
    half_digit = 2.0 ** -(_SOBOL_BITS + 1)
    return normal_scores(np.add(p[:, :n], half_digit, order="C"))
