"""The search with a free change point, in which the fit is not smooth."""

import numpy as np

from srgm.data.records import Array
from srgm.estimation import objectives
from srgm.estimation.closeup import closer
from srgm.estimation.newton import Points, minimise
from srgm.estimation.problem import Problem
from srgm.estimation.sample import Sample
from srgm.estimation.search import best_of, polished, search


def candidates(sample: Sample) -> Array:
    """The times at which each record's change point is tried, in order.

    Two intervals must lie on each side of it; for failure times, three failures and 5 % of them. Nearer the
    ends, one short gap would make the likelihood as large as we please.
    """
    if sample.kind == "counts":
        return np.broadcast_to(sample.times[:, 1:-2], (len(sample), max(sample.times.shape[1] - 3, 0)))
    found = sample.found.astype(int)
    margin = np.maximum(3, np.ceil(0.05 * found).astype(int))
    # The likelihood jumps at each failure, so try just before it and just after.
    position = np.arange(2 * max((found - 2 * margin + 1).max(), 0))
    position = np.minimum(position, np.maximum(2 * (found - 2 * margin) + 1, 0)[:, None])
    index = np.minimum(margin[:, None] - 1 + (position + 1) // 2, sample.times.shape[1] - 1)
    return np.sort(np.take_along_axis(sample.times, index, axis=1) * (1 - 1e-12 * (position % 2)), axis=1)


def _at(problem: Problem, taus: Array, start: Array | None) -> Points:
    """The optimum at each of `taus` (rows, tries), flattened; from `start`, or else by a search."""
    trial = problem.repeat(np.repeat(np.arange(len(taus)), taus.shape[1]), tau=taus.ravel())
    if start is None or not trial.space.free:
        return search(trial)
    every = np.arange(taus.size)
    return best_of(trial, minimise(trial, start.reshape(taus.size, -1), every, 40), every, 1)[0]


def profile_tau(problem: Problem, taus: Array) -> Points:
    """The optimum at each of `taus` (rows, tries), flattened. Each row's tries must be in order."""
    count, tries = taus.shape
    first = np.arange(count)[:, None] * tries
    coarse = np.unique(np.linspace(0, tries - 1, min(tries, 24)).round().astype(int))
    found = _at(problem, taus[:, coarse], None)
    nearest = np.abs(np.arange(tries)[:, None] - coarse).argmin(axis=1)
    points = _at(problem, taus, found.u[np.arange(count)[:, None] * len(coarse) + nearest])
    if found.u.shape[1] > 2:
        # A hollow that one try has found is often there for its neighbours too.
        for shift in (-1, 1):
            seeds = first + np.clip(np.arange(tries) + shift, 0, tries - 1)
            points.improve(np.arange(taus.size), _at(problem, taus, points.u[seeds]))
    return points


def scan(problem: Problem) -> tuple[Problem, Points]:
    """The search with a free change point. Returns the problem with tau fixed at its estimate."""
    taus, every = candidates(problem.sample)[problem.records], np.arange(len(problem))
    tries = taus.shape[1]
    chosen = np.unique(np.linspace(0, tries - 1, min(tries, 400)).round().astype(int))
    points = profile_tau(problem, taus[:, chosen])
    losses = points.loss.reshape(len(every), -1)

    # Close in on the three best. Between candidates the fit is smooth; for the likelihood of failure times
    # its extremes are at the candidates, so only those that were passed over are tried.
    at_candidates = problem.loss is objectives.times
    top = losses.argsort(axis=1)[:, :3]
    rows, top = np.repeat(every, top.shape[1]), top.ravel()
    best, place = points[rows * len(chosen) + top], chosen[top].astype(float)

    def time_at(place: Array) -> Array:
        below = np.minimum(place.astype(int), max(tries - 2, 0))
        left, right = (taus[rows[:, None], np.minimum(below + i, tries - 1)] for i in (0, 1))
        return np.where(place - below == 1, right, left + (place - below) * (right - left))

    reach, near = max(tries / len(chosen), 1), problem.repeat(rows)
    while reach > (1 if at_candidates else 0.002):
        places = np.clip(place[:, None] + reach * np.array([-3, -2, -1, 1, 2, 3]) / 4, 0, tries - 1)
        places = places.round() if at_candidates else places
        tried = _at(near, time_at(places), np.repeat(best.u, 6, axis=0))
        winner = 6 * np.arange(len(rows)) + tried.loss.reshape(-1, 6).argmin(axis=1)
        moved = np.flatnonzero(tried.loss[winner] < best.loss - 1e-7 * problem.unit(best.loss))
        place[moved] = places.ravel()[winner[moved]]
        best.improve(moved, tried[winner[moved]])
        reach /= 4
    winner = every * (len(rows) // len(every)) + best.loss.reshape(len(every), -1).argmin(axis=1)
    settled, best = problem.repeat(every, tau=time_at(place[:, None])[winner, 0]), best[winner]
    if len(every) == 1 and settled.space.free:
        best.improve(every, best_of(settled, minimise(settled, best.u, every, 400), every, 1)[0])
        best.improve(every, search(settled))
        best = polished(settled, best)
    return settled, best


def optimise(problem: Problem, rival: float = np.inf) -> tuple[Problem, Points]:
    """Each row's optimum, and the problem in whose coordinates it is given."""
    if problem.model.changes and "tau" not in problem.fixed:
        return scan(problem)
    return closer(problem, search(problem, rival), rival)
