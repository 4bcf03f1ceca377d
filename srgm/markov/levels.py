"""Linear equations of a chain that moves one level (here, one fault) at a time, solved without cancellation.

When debugging adds more faults than it removes, the way out of a large chain can have a rate of 1e-80 beside
rates of 1, and ordinary elimination loses it in the rounding of the diagonal. So each diagonal is rebuilt as
a sum of rates, the idea of Grassmann, Taksar and Heyman (1985), and only positive numbers are ever added.
"""

from collections.abc import Callable
from contextlib import suppress
from itertools import pairwise

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra


def reachable(generator: sparse.csr_array, sources: np.ndarray) -> np.ndarray:
    """The indices, in order, of the states that can be reached from the indices `sources`."""
    steps = dijkstra(abs(generator), indices=sources, unweighted=True, min_only=True)
    return np.flatnonzero(np.isfinite(steps))


def _sojourns(rates: np.ndarray, exits: np.ndarray) -> np.ndarray:
    """Mean times in each of a set of states (columns) from each start (rows), before the set is left.

    `rates` holds the moves within the set, whose diagonal is ignored, and `exits` the rates of leaving it.
    """
    if len(exits) == 1:
        return 1 / exits[:, None]
    matrix = -rates
    np.fill_diagonal(matrix, 0)
    np.fill_diagonal(matrix, exits - matrix.sum(axis=1))
    with suppress(np.linalg.LinAlgError), np.errstate(over="ignore", invalid="ignore"):
        # The transpose needs no row exchanges, which would mix signs. The set is left with probability 1.
        times = np.linalg.inv(matrix.T).T
        if np.abs(times @ exits - 1).max() < 1e-14:
            return times
    # The exits were lost beside the other rates: eliminate half of the states at a time.
    a, b = slice(len(exits) // 2), slice(len(exits) // 2, None)
    first = _sojourns(rates[a, a], exits[a] + rates[a, b].sum(axis=1))
    onward, back = first @ rates[a, b], rates[b, a] @ first
    second = _sojourns(rates[b, b] + rates[b, a] @ onward, exits[b] + back @ exits[a])
    return np.block([[first + onward @ second @ back, onward @ second], [second @ back, second]])


def _by_level(rates: sparse.csr_array, level: np.ndarray, stop: np.ndarray) -> Callable:
    """`occupation` for states in descending order of level, with moves within a level or to the next."""
    edges = [0, *(np.flatnonzero(np.diff(level)) + 1), len(level)]
    blocks = [slice(*pair) for pair in pairwise(edges)]

    # From the top down, fold each level's excursions to higher levels into moves within it.
    steps = []
    higher, down, sojourns = slice(0, 0), np.empty((0, edges[1])), np.empty((0, 0))
    for block, lower in pairwise([*blocks, slice(len(level), len(level))]):
        strip = rates[block, higher.start : lower.stop].toarray()
        up, within, onward = np.split(strip, [block.start - higher.start, block.stop - higher.start], axis=1)
        above = up @ sojourns
        stop[block] += above @ stop[higher]
        sojourns = _sojourns(within + above @ down, stop[block] + onward.sum(axis=1))
        steps.append((higher, block, down, sojourns, above))
        higher, down = block, onward.copy()

    def solve(x: np.ndarray) -> np.ndarray:
        for higher, block, down, sojourns, _ in steps:
            x[block] = (x[block] + x[higher] @ down) @ sojourns
        for higher, block, _, _, above in reversed(steps):
            x[higher] += x[block] @ above
        return x

    return solve


def occupation(
    generator: sparse.csr_array, level: np.ndarray, stop: np.ndarray
) -> Callable[[np.ndarray], np.ndarray]:
    """The map from v to the x with x (diag(stop) - generator) = v.

    If v is the initial distribution and the chain is stopped in state k at the rate `stop[k]`, then x holds
    the mean time spent in each state. Every transition must change `level` by one.
    """
    # A visit to an odd level is one stay in one state, so those levels fold away at once: half of the work.
    order = np.argsort(-level, kind="stable")
    odd, even = order[level[order] % 2 == 1], order[level[order] % 2 == 0]
    enter, leave = generator[even][:, odd], generator[odd][:, even]
    total = stop[odd] + leave.sum(axis=1)
    leave.data /= np.repeat(total, np.diff(leave.indptr))
    solve_even = _by_level(enter @ leave, level[even], stop[even] + enter @ (stop[odd] / total))
    from_odd, from_even = leave.T, enter.T

    def solve(v: np.ndarray) -> np.ndarray:
        x = np.empty_like(v)
        x[even] = solve_even(v[even] + from_odd @ v[odd])
        x[odd] = (v[odd] + from_even @ x[even]) / total
        return x

    return solve
