"""A stand-in for g (see `simplified`) of a few terms, whose root starts the real solution.

Within one soil, g sums weights over F + tan(phi) tan(alpha), which is smooth in tan(alpha). The
two-point Gauss rule for those weights has the same first four moments, so it puts F within about
0.01 %. The weights on c and on tan(phi) get a rule each. Samples play no part in the rules.
"""

import math

from slopecal.kernels.jit import inlined
from slopecal.kernels.layout import ARM, COHESION, FRICTION, SEC, Floats, Slices, Work
from slopecal.kernels.methods.terms import add_pair, slice_term, start_sums

# Columns of Work.rules: a node's tan(alpha), its factors on c and on tan(phi), and its slice.
_TAN, _OF_C, _OF_W, _SLICE = range(4)


@inlined
def _gauss(total: float, m1: float, m2: float, m3: float, column: int, i: int, out: Floats) -> int:
    """The rule for weights of this total and these raw moments. Returns how many nodes it has."""
    if not total > 0.0:
        return 0
    mean = m1 / total
    variance = max(m2 / total - mean * mean, 0.0)
    third = m3 / total - mean * (3.0 * variance + mean * mean)
    shift = 0.5 * third / variance if variance > 1e-8 else 0.0
    reach = math.sqrt(shift * shift + variance) if variance > 1e-8 else 0.0
    for side in range(2):
        sign = 2.0 * side - 1.0
        out[side, _TAN], out[side, _SLICE] = mean + shift + sign * reach, i
        out[side, _OF_C] = out[side, _OF_W] = 0.0
        out[side, column] = 0.5 * total * (1.0 - (sign * shift / reach if reach else 0.0))
    return 2


@inlined
def condense(slices: Slices, s: int, by_moments: bool, work: Work) -> int:
    """Fill `work.rules`, after `bind`. Returns their nodes: 0 if too many to save any work."""
    rows, at = slices.table[slices.first[s] : slices.first[s + 1]], work.at
    nodes = start = 0
    while start < len(rows):
        if slices.loads.shape[2] > 1 or 3 * (nodes + 2) > len(rows):
            return 0
        c0 = c1 = c2 = c3 = w0 = w1 = w2 = w3 = 0.0
        i = start
        while (
            i < len(rows)
            and at[i, COHESION] == at[start, COHESION]
            and at[i, FRICTION] == at[start, FRICTION]
        ):
            tan, c, w, _ = slice_term(rows[i], rows[i, ARM if by_moments else SEC], work, i)
            c0, c1, c2, c3 = c0 + c, c1 + c * tan, c2 + c * tan**2, c3 + c * tan**3
            w0, w1, w2, w3 = w0 + w, w1 + w * tan, w2 + w * tan**2, w3 + w * tan**3
            i += 1
        nodes += _gauss(c0, c1, c2, c3, _OF_C, start, work.rules[nodes:])
        nodes += _gauss(w0, w1, w2, w3, _OF_W, start, work.rules[nodes:])
        start = i
    return nodes


@inlined
def sum_condensed(slices: Slices, s: int, by_moments: bool, nodes: int, work: Work, n: int) -> None:
    """As `sum_terms`, for the stand-in."""
    start_sums(slices, s, by_moments, work, 0, n)
    for k in range(0, nodes, 2):
        a, b = work.rules[k], work.rules[k + 1]
        first = a[_TAN], a[_OF_C], a[_OF_W], int(a[_SLICE])
        second = b[_TAN], b[_OF_C], b[_OF_W], int(a[_SLICE])
        add_pair(first, second, True, True, work, 0, n)
