"""The global search: score a grid, and descend from its best points."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np

from srgm.data.records import Array
from srgm.estimation import objectives
from srgm.estimation.newton import Points, minimise
from srgm.estimation.problem import TIE, Problem
from srgm.estimation.race import race
from srgm.estimation.valley import along_valley


@cache
def _spread(k: int) -> Array:
    """Points in the unit cube. The additive sequence of the generalised golden ratio spreads them evenly."""
    ratio = 2.0
    for _ in range(40):
        ratio = (1 + ratio) ** (1 / (k + 1))
    return (0.5 + np.arange(min(40 * k * k, 3000))[:, None] * ratio ** -np.arange(1.0, k + 1)) % 1


@cache
def _lattice(side: int, shape: tuple[int, ...]) -> tuple[Array, np.ndarray]:
    """A lattice with `side` points across the unit cube, and in each column a point's neighbours."""
    cells = np.array(list(np.ndindex(shape)))
    around = cells[:, None] + np.array(list(product((-1, 0, 1), repeat=len(shape))))
    return cells / (side - 1), np.ravel_multi_index(tuple(around.T), shape, mode="clip")


def _lattice_for(problem: Problem) -> tuple[Array, np.ndarray]:
    """A short record has the most hollows, and a finer lattice costs it little."""
    free, sample = problem.space.free, problem.sample
    fine = min(max(math.isqrt(3000 // sample.weights.shape[1]), 9), 25)
    side = 17 if len(free) == 1 else fine if len(problem) == 1 else 9
    shape = []
    for parameter in free:
        low, high = parameter.grid
        top = math.log(sample.end / max(sample.times[0, 0], 1e-7 * sample.end)) if parameter.early else high
        shape.append(max(side, 1 + math.ceil((top - low) / (high - low) * (side - 1))))
    return _lattice(side, tuple(shape))


def spiked(problem: Problem, points: Points, rows: np.ndarray) -> np.ndarray:
    """Which points spend a narrow spike of intensity on a single failure.

    A flexible curve can make the likelihood of failure times as large as it likes in that way, as a mixture
    can. Such a point is no estimate.
    """
    flexible = points.u.shape[1] > 1 or problem.sample.times[0, 0] == 0  # any curve can peak at the start
    if problem.loss is not objectives.times or len(problem.sample) > 1 or not flexible:
        return np.zeros(len(rows), dtype=bool)
    times, ties = np.unique(problem.sample.times[0], return_counts=True)
    gaps = np.diff(times, prepend=0 if times[0] else -problem.sample.end, append=2 * problem.sample.end)
    values = problem.parameters(points.u, rows)[1].T[..., None]
    heights = np.exp(problem.model.function("log_intensity")(times, *values))
    room = np.minimum(gaps[1:], gaps[:-1])
    if not (tall := heights * room > 20 * ties).any():
        return tall[:, 0]
    # A broad curve can be as tall at a failure that stands alone, but it does not fall away beside it.
    beside = [
        np.exp(problem.model.function("log_intensity")(np.abs(times + d * room / 2), *values))
        for d in (-1, 1)
    ]
    return (tall & ~(np.maximum(*beside) > heights / 2)).any(axis=-1)


def best_of(problem: Problem, points: Points, rows: np.ndarray, keep: int) -> tuple[Points, np.ndarray]:
    """The `keep` best points of each row."""
    if problem.loss is objectives.diffusion and problem.space.free[0].name == problem.model.scale:
        points.loss[points.u[:, 0] < problem.space.walls[0, 0] + 1] = np.inf  # the singularity, not a maximum
    order = np.lexsort((points.loss, spiked(problem, points, rows) | (points.loss == np.inf), rows))
    rank = np.arange(len(rows)) - np.searchsorted(rows[order], rows[order])
    return points[order[rank < keep]], rows[order[rank < keep]]


def search(problem: Problem, rival: float = np.inf) -> Points:
    """The lowest point in each row, with no starting values. It may be rough if it cannot beat `rival`."""
    count, k = len(problem), len(problem.space.free)
    if k == 0:
        loss = problem(np.empty((count, 1, 0)), np.arange(count))[:, 0]
        return Points(np.empty((count, 0)), loss, np.empty((count, 0, 0)), np.zeros(count))
    points = _from_lattice(problem, rival) if k <= 2 else _from_many(problem)
    return points if points.loss[0] > rival else polished(problem, points)


def _scored(problem: Problem, cube: Array) -> tuple[Array, Array]:
    """The starts for these points of the unit cube, and their losses in each row."""
    low, high = problem.space.grid
    grid = low + cube * (high - low)
    each = grid[None] if len(problem) == 1 else np.broadcast_to(grid, (len(problem), *grid.shape))
    return grid, problem(each, np.arange(len(problem)))


def _from_lattice(problem: Problem, rival: float) -> Points:
    """For one or two coordinates: descend into each of the three deepest hollows of a lattice."""
    count, (low, high) = len(problem), problem.space.grid
    cube, neighbours = _lattice_for(problem)
    grid, losses = _scored(problem, cube)
    hollows = np.where(losses <= np.minimum.reduce(losses.take(neighbours, 1), 1), losses, np.inf)
    best = hollows.argsort(axis=1)[:, :3]
    deep = hollows[np.arange(count)[:, None], best] < np.inf
    deep[:, 0] = True
    starts, rows = grid[best[deep]], deep.nonzero()[0]
    stride = (high - low) / 8 if len(low) == 2 else np.ones(1)
    if count == 1 and problem.loss is not objectives.diffusion:
        points = race(problem, starts, stride, rival)
        if len(rows) == 1:
            return points
        winner = points[points.loss.argsort()[:1]]
        if not spiked(problem, winner, rows[:1])[0]:
            return winner
    return best_of(problem, minimise(problem, starts, rows, stride=stride), rows, 1)[0]


def _from_many(problem: Problem) -> Points:
    """For three coordinates or more: many starts get a few steps, and the few best get many."""
    count, k = len(problem), len(problem.space.free)
    cube = _spread(k)
    if count > 1:  # a scan shares its finds between rows, so each needs less
        cube = cube[: len(cube) // 4]
    grid, losses = _scored(problem, cube)
    starts = 2 + (2 * k * k if count == 1 else k * k // 4)
    # Half are the best of the grid, and half are spread over its better part, to reach other hollows.
    ranks = np.r_[: starts // 2, np.linspace(starts // 2, len(grid) // 3, starts - starts // 2).astype(int)]
    u = grid[losses.argsort(axis=1)[:, ranks].ravel()]
    if count == 1:
        u = np.vstack([u, *_simpler(problem)])
    rows = np.arange(count).repeat(len(u) // count)
    for steps, keep in (
        (12, max(starts // 3, 2)),
        (30, 4 if count == 1 else 1),
        (400 if count == 1 else 40, 1),
    ):
        points, rows = best_of(problem, minimise(problem, u, rows, steps), rows, keep)
        u = points.u
    return points


def _simpler(problem: Problem) -> Iterator[Array]:
    """The optima of the simpler models that this one holds, so that it never fits worse than they do."""
    free = [parameter.name for parameter in problem.space.free]
    for names in problem.model.nests:
        if (zeroed := [name for name in free if name in names]) and problem.loss is not objectives.diffusion:
            u = np.zeros(len(free))
            inner = replace(problem, fixed={**problem.fixed, **dict.fromkeys(zeroed, 0.0)})
            u[[name not in zeroed for name in free]] = search(inner).u[0]
            yield u


def _without_slopes(problem: Problem, points: Points) -> Points:
    """Finish a single descent by Nelder and Mead's method."""
    from scipy.optimize import minimize

    def loss(u: Array) -> float:
        return float(problem(problem.space.confined(u[None])[None], np.zeros(1, dtype=int))[0, 0])

    simplex = points.u + 0.02 * np.eye(points.u.size + 1, points.u.size, -1)
    options = {"initial_simplex": simplex, "xatol": 1e-3, "fatol": problem.tie(points.loss[0]) / 10}
    last = minimize(loss, points.u[0], method="Nelder-Mead", options=options)
    return replace(points, u=problem.space.confined(last.x[None]), loss=np.array([last.fun]))


def polished(problem: Problem, points: Points) -> Points:
    """Follow a narrow, curved valley, in which Newton's method has stalled."""
    if len(problem) > 1 or points.loss[0] == np.inf:
        return points
    row = np.zeros(1, dtype=int)
    if problem.deviance and points.u.size == 2:
        flat, steep = np.linalg.eigvalsh(points.hessian[0])
        bias = problem.step**2 * steep  # of a slope taken from differences; it costs about bias^2 / flat
        enough = max(1e-4 * steep, 100 * problem.unit(points.loss[0]), bias**2 / TIE)
        return points if points.gain[0] < TIE / 10 and flat > enough else along_valley(problem, points)
    if problem.step > 1e-4:  # so wide a step bends the slopes
        return _without_slopes(problem, points)
    if problem.loss is not objectives.squares:
        curvature = points.hessian[0].diagonal()
        if max(curvature.tolist()) > 300 * problem.sample.found[0]:  # the differences were too wide for it
            points.improve(row, minimise(problem, points.u, row, stride=np.maximum(curvature, 1) ** -0.5))
        if len(curvature) == 2 and problem.unit(points.loss[0]) > 10:
            # Thousands of faults can make a valley so steep that error in the slopes hides its fall.
            flat, steep = np.linalg.eigvalsh(points.hessian[0])
            if flat < max(1e-4 * steep, problem.unit(points.loss[0])):
                return _without_slopes(problem, points)
        return points
    if points.gain[0] <= 1e-6:
        return points
    from scipy.optimize import least_squares

    def errors(u: Array) -> Array:
        loss, values = problem.parameters(u[None])
        mean = problem.model.function("mean")(problem.sample.times[0], *values[0])
        return mean - totals if loss[0] < np.inf else 1e3 * totals

    totals = problem.sample.cumulative[problem.records[0]]
    walls = tuple(problem.space.walls)
    found = least_squares(errors, points.u[0], "3-point", walls, ftol=1e-12, xtol=1e-12, max_nfev=400)
    points.improve(row, minimise(problem, found.x[None], row, 30))
    return points


def look_back(problem: Problem, points: Points) -> Points:
    """Scan each coordinate of a single point, which may have leapt a hollow and landed on a plateau."""
    (low, high), row = problem.space.grid, np.zeros(1, dtype=int)
    if not len(low) or points.loss[0] == np.inf or problem.loss is objectives.diffusion:
        return points
    scans = np.linspace(low - 2, high + 2, 48)[:, None].clip(*problem.space.walls)
    trials = np.where(np.eye(len(low), dtype=bool), scans, points.u).reshape(-1, len(low))
    losses = problem(trials[None], row)[0]
    if losses.min() < points.loss[0] - 1e-8 * problem.unit(points.loss[0]):
        found = minimise(problem, trials[losses.argmin()][None], row)
        if not spiked(problem, found, row)[0]:
            points.improve(row, found)
    return points
