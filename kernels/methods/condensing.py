"""A stand-in for g (see `simplified`) with only a few terms. Its root starts the real solution.

Within one soil, g is a weighted sum of 1 / (F + tan(phi) tan(alpha)), which is smooth in
tan(alpha). The two-point Gauss rule for those weights has the same first four moments of
tan(alpha), so it puts F within about 0.01 %. The weights on c and those on tan(phi) get a rule
each. A rule's points, the *nodes*, are the same for every sample.
"""

import math

from slopecal.kernels.jit import inlined
from slopecal.kernels.layout import ARM, COHESION, FRICTION, SEC, Floats, Slices
from slopecal.kernels.methods.terms import (
    LOADS_FIXED,
    WITH_DERIVATIVES,
    add_pair,
    slice_term,
    start_sums,
)
from slopecal.kernels.methods.workspace import (
    NODE_COHESION,
    NODE_FRICTION,
    NODE_SLICE,
    NODE_TAN,
    SLICES_PER_NODE,
    Work,
)

_NODES_PER_RULE = 2
_LEAST_VARIANCE = 1e-8  # of tan(alpha); below this the bases are parallel, and the nodes coincide


@inlined
def _gauss_rule(
    total: float, sum1: float, sum2: float, sum3: float, column: int, i: int, out: Floats
) -> int:
    """Write a two-point Gauss rule to the first rows of `out`. Returns how many nodes it wrote.

    Parameters
    ----------
    total, sum1, sum2, sum3 : float
        The sums of the weights times tan(alpha) to the powers 0, 1, 2 and 3.
    column : int
        NODE_COHESION or NODE_FRICTION: which strength the weights multiply.
    i : int
        A slice in this soil.
    out : (at least 2, NODE_COLUMNS) float
        The free rows of `Work.nodes`.
    """
    if not total > 0.0:
        return 0
    mean = sum1 / total
    variance = max(sum2 / total - mean * mean, 0.0)
    third_moment = sum3 / total - mean * (3.0 * variance + mean * mean)
    shift = 0.5 * third_moment / variance if variance > _LEAST_VARIANCE else 0.0
    half_gap = math.sqrt(shift * shift + variance) if variance > _LEAST_VARIANCE else 0.0
    for node in range(_NODES_PER_RULE):
        sign = 2.0 * node - 1.0
        out[node, NODE_TAN] = mean + shift + sign * half_gap
        out[node, NODE_SLICE] = i
        out[node, NODE_COHESION] = out[node, NODE_FRICTION] = 0.0
        out[node, column] = 0.5 * total * (1.0 - (sign * shift / half_gap if half_gap else 0.0))
    return _NODES_PER_RULE


@inlined
def _are_one_soil(i: int, other: int, work: Work) -> bool:
    """Whether two slices read the same rows for their strength."""
    same_cohesion = work.row_of[i, COHESION] == work.row_of[other, COHESION]
    return same_cohesion and work.row_of[i, FRICTION] == work.row_of[other, FRICTION]


@inlined
def _has_nodes(i: int, nodes: int, work: Work) -> bool:
    """Whether slice i's soil is among the nodes so far. A surface may enter a soil many times."""
    found = False
    for k in range(0, nodes, _NODES_PER_RULE):
        found |= _are_one_soil(i, int(work.nodes[k, NODE_SLICE]), work)
    return found


@inlined
def condense(slices: Slices, surface: int, by_moments: bool, work: Work) -> int:
    """After `bind`, fill `work.nodes`, and return how many there are.

    Returns 0 if the loads vary, or if there are so many soils that no work would be saved.
    """
    bases = slices.table[slices.first[surface] : slices.first[surface + 1]]
    nodes = 0
    for start in range(len(bases)):
        if start and (_are_one_soil(start - 1, start, work) or _has_nodes(start, nodes, work)):
            continue
        if slices.loads.shape[2] > 1 or SLICES_PER_NODE * (nodes + _NODES_PER_RULE) > len(bases):
            return 0
        # The weights on c, and on tan(phi), times each power of tan(alpha).
        c0 = c1 = c2 = c3 = 0.0
        load0 = load1 = load2 = load3 = 0.0
        for i in range(start, len(bases)):
            if not _are_one_soil(start, i, work):
                continue
            w = bases[i, ARM if by_moments else SEC]
            tan, c_scale, load_scale, _ = slice_term(bases[i], w, work, i)
            c0 += c_scale
            c1 += c_scale * tan
            c2 += c_scale * tan**2
            c3 += c_scale * tan**3
            load0 += load_scale
            load1 += load_scale * tan
            load2 += load_scale * tan**2
            load3 += load_scale * tan**3
        nodes += _gauss_rule(c0, c1, c2, c3, NODE_COHESION, start, work.nodes[nodes:])
        nodes += _gauss_rule(load0, load1, load2, load3, NODE_FRICTION, start, work.nodes[nodes:])
    return nodes


@inlined
def sum_condensed(
    slices: Slices, surface: int, by_moments: bool, nodes: int, work: Work, n_lanes: int
) -> None:
    """As `terms.sum_terms`, over the nodes in place of the slices."""
    start_sums(slices, surface, by_moments, work, 0, n_lanes)
    for k in range(0, nodes, _NODES_PER_RULE):
        lower, upper = work.nodes[k], work.nodes[k + 1]
        first = lower[NODE_TAN], lower[NODE_COHESION], lower[NODE_FRICTION], int(lower[NODE_SLICE])
        second = upper[NODE_TAN], upper[NODE_COHESION], upper[NODE_FRICTION], int(lower[NODE_SLICE])
        add_pair(first, second, LOADS_FIXED, WITH_DERIVATIVES, work, 0, n_lanes)
