"""The distribution v exp(tQ) of a chain, as a run of series that each cover a stretch of time.

Uniformisation is the fast way, but its work grows with the largest rate times t, as does that of SciPy's
`expm_multiply`. Two things bound the work here. States that the chain has left for good are dropped, and
their rates with them. If fast states persist, an implicit series takes over, whose steps grow with t. It runs
on a small model of the chain (shift-and-invert Arnoldi), so one factorisation serves several decades of time.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.special import eval_laguerre, gammaln, xlogy

from srgm.markov.levels import occupation, reachable

NEGLIGIBLE = 1e-22  # A probability that may be dropped.
JUMPS = 150.0  # The mean number of jumps in one stretch of uniformisation; it sets the memory used.
STIFF = 400.0  # The largest rate times t, beyond which the implicit series is cheaper.
LONGEST = 1e307  # The largest rate times t, beyond which the counts of jumps overflow.
REACH, TERMS, TOLERANCE = 8.0, 60, 1e-12  # An implicit stretch: its length in units of h, and its limits.
BASIS = 120  # The largest size of a small model; sizes are tried in tens.
AHEAD = 10.0  # A model is best for steps this many times as long as its first.
RANGE = 1e3  # It serves steps within this factor of the best, as its rounding errors grow by the same factor.


@dataclass(frozen=True)
class Stretch:
    """From `start` to `end`, the states `kept` have the probabilities `coefficients(t) @ terms`."""

    start: float
    end: float
    kept: np.ndarray
    terms: np.ndarray
    series: Callable[[np.ndarray], np.ndarray]

    def coefficients(self, t: np.ndarray | float) -> np.ndarray:
        """The weights of the terms, along a new last axis."""
        return self.series((np.asarray(t)[..., None] - self.start) / (self.end - self.start))


def _uniformised(generator: sparse.csr_array, v: np.ndarray, rate: float, length: float) -> tuple:
    """exp(tQ) = sum of Poisson(k; rate t) (I + Q / rate)^k, for t up to `length`."""
    jumps = rate * length
    k = np.arange(int(jumps + 9 * np.sqrt(jumps)) + 20)
    jump = sparse.csr_array((generator.data / rate, generator.indices, generator.indptr), generator.shape)
    jump = (sparse.eye_array(len(v)) + jump).T.tocsr()
    terms = np.empty((len(k), len(v)))
    terms[0] = v
    for n in k[1:]:
        terms[n] = jump @ terms[n - 1]

    def poisson(fraction: np.ndarray) -> np.ndarray:
        weights = np.exp(xlogy(k, jumps * fraction) - jumps * fraction - gammaln(k + 1))
        return weights / weights.sum(axis=-1, keepdims=True)

    return terms, poisson


def _models(generator: sparse.csr_array, level: np.ndarray, v: np.ndarray, h: float) -> Iterator[tuple]:
    """Ever larger orthogonal bases of v, vP, vP^2, ..., where P = (I - hQ)^-1, each with P as a small matrix.

    The third item is the size of what P takes out of the basis, all of it from the last vector. The vectors'
    absolute values sum to 1, so that an error in their coefficients bounds the error in any probability.
    """
    solve = occupation(generator, level, np.full(len(v), 1 / h))
    basis, matrix, squares = np.empty((BASIS, len(v))), np.zeros((BASIS, BASIS + 1)), np.empty(BASIS)
    for n in range(1, BASIS + 1):
        basis[n - 1], squares[n - 1] = v, v @ v
        v = solve(v) / h
        for _ in range(2):  # The second pass removes the rounding errors of the first.
            parts = basis[:n] @ v / squares[:n]
            v -= parts @ basis[:n]
            matrix[n - 1, :n] += parts
        matrix[n - 1, n] = spill = np.abs(v).sum()
        complete = spill * RANGE < TOLERANCE
        if complete or n % 10 == 0:
            yield basis[:n], matrix[:n, :n], spill
        if complete:
            return
        v /= spill


def _laguerre(matrix: np.ndarray, v: np.ndarray, ratio: float) -> tuple | None:
    """exp(tQ) = sum of L_k(t / h) (I - P)^k P in a small model, for an h that is `ratio` times the model's.

    This is the generating function of the Laguerre polynomials L_k. The result is the series, its number of
    terms and the weight that it puts on the model's last vector; or None if h is too long.
    """
    inverse = np.linalg.inv(matrix + ratio * (np.eye(len(v)) - matrix))
    terms, last = np.empty((TERMS, len(v))), 0.0
    for k in range(TERMS):
        solved = v @ inverse
        terms[k] = solved @ matrix
        v, last = v - terms[k], last + abs(solved[-1])
        if np.abs(v).sum() < TOLERANCE:
            break
    else:
        return None
    return lambda fraction: eval_laguerre(np.arange(k + 1), REACH * fraction) @ terms[: k + 1], k + 1, last


def _march(model: tuple, kept: np.ndarray, best: float, now: float, step: float, horizon: float) -> tuple:
    """The stretches that a model can serve, the next step, and whether a larger model would go further."""
    basis, matrix, spill = model
    v = np.eye(len(basis))[0]
    run: list[Stretch] = []
    while now < horizon:
        end = min(now + step, horizon)
        ratio = (end - now) / best
        if not 1 / RANGE < ratio < RANGE:
            break
        if (found := _laguerre(matrix, v, ratio)) is None:
            step = (end - now) / 4
            continue
        series, count, last = found
        # The flow out of the basis, over the stretch, estimates the model's error.
        if spill * last * max(ratio, 1) > TOLERANCE:
            return run, step, True
        run.append(Stretch(now, end, kept, basis, series))
        # A series of n terms converged at about TOLERANCE^(1/n) a term; aim at a ratio of 0.4.
        step = (end - now) * max(1.0, 0.4 * TOLERANCE ** (-1 / count), 2.0 * (count < 40))
        now, v = end, series(1.0)
    return run, step, False


def stretches(
    generator: sparse.csr_array, level: np.ndarray, first: int, horizon: float
) -> Iterator[Stretch]:
    """Consecutive stretches from time 0 to `horizon` > 0, for the chain that starts in state `first`."""
    kept, v = np.arange(len(level)), np.zeros(len(level))
    v[first] = 1
    now = step = noise = 0.0
    while now < horizon:
        # The error of a small model must not keep states alive, so the smallest probabilities do not count.
        order = np.argsort(v)
        live = reachable(generator, order[np.cumsum(v[order]) > noise])
        if len(live) < len(v):
            generator, kept, v = generator[live][:, live], kept[live], v[live]
        v = v / v.sum()
        rate = float(-generator.diagonal().min())
        if rate == 0:
            yield Stretch(now, horizon, kept, v[None], np.ones_like)
            return
        if rate * now > LONGEST:
            raise OverflowError(f"The chain is still moving at t = {now:.3g}; later times overflow a float.")
        if rate * now < STIFF or rate * (horizon - now) < JUMPS:
            step = end = min(now + JUMPS / rate, horizon)
            run = [Stretch(now, end, kept, *_uniformised(generator, v, rate, end - now))]
        else:
            step = min(step, LONGEST / rate)
            best = min(AHEAD * step, horizon - now)
            for model in _models(generator, level[kept], v, best / REACH):
                run, following, short = _march(model, kept, best, now, step, horizon)
                if not short:
                    break
            if not run:  # The distribution is changing too quickly for so long a step.
                step = min(following, best) / 4
                continue
            step, noise = following, TOLERANCE
        yield from run
        now = run[-1].end
        v = run[-1].coefficients(now) @ run[-1].terms
        v[v <= NEGLIGIBLE] = 0
