"""Standard normal samples in chunks: Monte Carlo, Latin hypercube and scrambled Sobol.

Chunks depend on the arguments alone, never on who consumes them. For the Latin hypercube and
Sobol, sample j of the stream belongs to replicate j % REPLICATES. The replicates are independent,
so their scatter measures the error, and every chunk holds an equal part of each.
"""

from collections.abc import Callable, Iterator
from functools import cache, partial

import numpy as np

from slopecal.stability.model.inputs import InputError, choose

SAMPLERS = ("mc", "lhs", "sobol")
REPLICATES = 16

_CHUNK_SAMPLES = 2**17
_CHUNK_VALUES = 2**23  # 64 MB an array
_FIRST_CHUNK = 2**11
_SOBOL_BITS = 30
_INTERVALS = 2**14  # of the table of normal scores
_BLOCK = 2**14  # values at a time, so that temporaries stay in cache

#: Makes one chunk, on any thread.
Draw = Callable[[], np.ndarray]


def normal_chunks(sampler: str, dimension: int, samples: int, seed: int) -> Iterator[np.ndarray]:
    """Arrays of independent standard normals, shape (dimension, n), with `samples` in all."""
    return (draw() for draw in chunk_draws(sampler, dimension, samples, seed))


def chunk_draws(
    sampler: str, dimension: int, samples: int, seed: int, *, width: int = 0, growing: bool = False
) -> Iterator[Draw]:
    """The chunks of `normal_chunks`, with the costly part put off so that threads can share it.

    `width` is the number of values that a sample becomes, if that is more than `dimension`.
    `growing` starts with small chunks and doubles them, for a run that may stop early.
    """
    sampler = choose(sampler, SAMPLERS, "sampler")
    dimension = whole_number(dimension, "dimension", 1)
    samples, seed = whole_number(samples, "samples", 1), whole_number(seed, "seed", 0)
    sizes = _sizes(samples, chunk_size(max(dimension, width)), growing)
    if sampler == "sobol":
        return _sobol(dimension, samples, sizes, seed)
    draw = _random if sampler == "mc" else _latin_hypercube
    return (partial(draw, dimension, n, generator(seed, k)) for k, n in enumerate(sizes))


def chunk_size(width: int) -> int:
    """The samples in a full chunk, a power of two, when each is `width` values."""
    fitting = max(_CHUNK_VALUES // width, REPLICATES)
    return min(_CHUNK_SAMPLES, 1 << (fitting.bit_length() - 1))


def generator(seed: int, *stream: int) -> np.random.Generator:
    """One of a seed's independent streams of random numbers."""
    return np.random.Generator(np.random.SFC64(np.random.SeedSequence(seed, spawn_key=stream)))


def whole_number(value: object, key: str, least: int) -> int:
    """`value` as an int (1e6 will do), if it is a whole number of `least` or more."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or value < least:
        raise InputError(f"must be a whole number, {least} or more; got {value!r}", key)
    return int(value)


def _sizes(samples: int, full: int, growing: bool) -> Iterator[int]:
    done = 0
    while done < samples:
        # Growing totals are powers of two, where Sobol points are best balanced.
        n = min(full, samples - done, max(done, _FIRST_CHUNK) if growing else full)
        yield n
        done += n


def _random(dimension: int, n: int, rng: np.random.Generator) -> np.ndarray:
    return rng.standard_normal((dimension, n))


def _latin_hypercube(dimension: int, n: int, rng: np.random.Generator) -> np.ndarray:
    """Each replicate's part of the chunk is a Latin hypercube of its own."""
    p = np.empty((dimension, n))
    for replicate in range(min(REPLICATES, n)):
        count = len(range(replicate, n, REPLICATES))
        strata = rng.random((dimension, count))
        strata += np.arange(count)
        strata /= count
        p[:, replicate::REPLICATES] = rng.permuted(strata, axis=1, out=strata)
    return normal_scores(np.clip(p, 2.0**-53, 1 - 2.0**-53, out=p))


def _sobol(dimension: int, samples: int, sizes: Iterator[int], seed: int) -> Iterator[Draw]:
    """Each replicate is one scrambled sequence, continued from chunk to chunk."""
    from scipy.stats import qmc

    if dimension > qmc.Sobol.MAXDIM or samples > REPLICATES << _SOBOL_BITS:
        raise InputError(
            f"Sobol sampling reaches {qmc.Sobol.MAXDIM:,} dimensions and "
            f"{REPLICATES << _SOBOL_BITS:,} samples, not {dimension:,} and {samples:,}; "
            "use mc or lhs"
        )
    engines = [
        qmc.Sobol(dimension, bits=_SOBOL_BITS, rng=generator(seed, replicate))
        for replicate in range(REPLICATES)
    ]

    def next_chunk(n: int) -> Draw:
        count = 1 << ((n - 1) // REPLICATES).bit_length()  # SciPy wants a power of two
        return partial(_interleaved_scores, [engine.random(count) for engine in engines], n)

    return map(next_chunk, sizes)


def _interleaved_scores(replicates: list[np.ndarray], n: int) -> np.ndarray:
    count, dimension = replicates[0].shape
    p = np.ascontiguousarray(np.transpose(replicates)).reshape(dimension, count * REPLICATES)[:, :n]
    # The middle of each point's last binary digit: never 0, and symmetric about one half.
    return normal_scores(np.add(p, 2.0 ** -(_SOBOL_BITS + 1), order="C"))


def normal_scores(p: np.ndarray) -> np.ndarray:
    """Phi^-1(p) for 0 < p < 1, to within 2e-9, in place if `p` is contiguous.

    The exact inverse would be most of the cost of sampling, so it serves only the outer 1 % of
    each tail. The rest comes from a table of parabolas.
    """
    from scipy.special import ndtri

    constant, linear, square = _score_table()
    flat = p.reshape(-1)
    for start in range(0, flat.size, _BLOCK):
        block = flat[start : start + _BLOCK]
        position = block * _INTERVALS
        whole = np.floor(position)
        position -= whole
        interval = whole.astype(np.intp)
        z = square.take(interval)
        z *= position
        z += linear.take(interval)
        z *= position
        z += constant.take(interval)
        tails = np.flatnonzero(np.isnan(z))
        z[tails] = ndtri(block[tails])
        block[:] = z
    return flat.reshape(p.shape)


@cache
def _score_table() -> np.ndarray:
    """The parabola through the ends and middle of each interval of p; NaN in the tails."""
    from scipy.special import ndtri

    tail = _INTERVALS // 100
    left = np.arange(tail, _INTERVALS - tail)
    start, middle, end = (ndtri((left + offset) / _INTERVALS) for offset in (0, 0.5, 1))
    square = 2 * (start - 2 * middle + end)
    table = np.array([start, end - start - square, square])
    return np.pad(table, ((0, 0), (tail, tail)), constant_values=np.nan)
