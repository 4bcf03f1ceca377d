"""Questions about the loss around the point at which a search has ended."""

import math

import numpy as np

from srgm.data.records import Array
from srgm.estimation.newton import Points, minimise
from srgm.estimation.problem import TIE, Problem
from srgm.estimation.search import spiked

_FLAT = 0.02  # In units of log-likelihood, a curvature that calls for a closer look.
_BLUR = 1e-6  # Below this share of the largest curvature, finite differences cannot tell another from 0.
ONE = np.zeros(1, dtype=int)


def near_wall(problem: Problem, u: Array) -> list[bool]:
    """Which coordinates have little room left."""
    places = zip(u.tolist(), problem.space.free, strict=True)
    return [not p.walls[0] + 0.5 < x < p.walls[1] - 0.5 for x, p in places]


def firm(problem: Problem, points: Points, curvature: float = _FLAT) -> bool:
    """Whether the point is a clear minimum, away from the walls."""
    if not points.u.size:
        return True
    bends = np.linalg.eigvalsh(points.hessian[0]) if points.u.size > 1 else points.hessian[0, 0]
    return bool(
        points.gain[0] < TIE
        and bends[0] > max(curvature * problem.unit(points.loss[0]), _BLUR * bends[-1])
        and not any(near_wall(problem, points.u[0]))
    )


def snap(problem: Problem, u: Array, loss: float) -> tuple[Array, np.ndarray]:
    """Move onto each edge of the domain that fits no worse. Returns the point, and which edges it is on."""
    on_edge = np.zeros(len(u), dtype=bool)
    for j, parameter in enumerate(problem.space.free):
        for edge in parameter.edges:
            if abs(u[j] - edge) < 0.05:
                trial = np.where(np.arange(len(u)) == j, edge, u)
                allowed = loss + TIE / 10 * problem.unit(loss)
                if abs(u[j] - edge) < 1e-6 or problem(trial[None, None], ONE)[0, 0] <= allowed:
                    u, on_edge[j] = trial, True
    return u, on_edge


def idle(problem: Problem, u: Array) -> np.ndarray:
    """Which coordinates have no effect at all, such as the rate of a type whose share is 0."""
    k = len(u)
    trials = np.where(
        np.eye(k, dtype=bool), np.quantile(problem.space.grid, [0.2, 0.5, 0.8], axis=0)[:, None], u
    )
    loss = problem(u[None, None], ONE)[0, 0]
    return (np.abs(problem(trials, np.zeros(3, dtype=int)) - loss) < 1e-10 * problem.unit(loss)).all(axis=0)


def probe(
    problem: Problem, u: Array, loss: float, hessian: Array, settled: np.ndarray
) -> Points | dict[str, float]:
    """Push each loosely held coordinate both ways, and let the others follow.

    Returns a better point if there is one. Otherwise it returns the parameters that move at no cost, each
    with the end of the domain that it runs to, or with NaN on a ridge that has no such end.
    """
    unit, k = problem.unit(loss), len(u)
    curvature, axes = np.linalg.eigh(np.where(settled[:, None] | settled, np.eye(k) * unit, hessian))
    flat = axes[:, curvature < max(_FLAT * unit, _BLUR * curvature[-1])]
    projection = flat @ flat.T
    walled = ~settled & (_on_cliff(problem, u) | near_wall(problem, u))
    loose = np.flatnonzero(~settled & (projection.diagonal() > 0.1) | walled)
    if not len(loose):
        return {}
    moves = np.where(
        walled[loose, None], np.eye(k)[loose], projection[loose] / projection.diagonal()[loose, None]
    )
    moves *= np.sign(u - problem.space.grid.mean(axis=0) + 1e-9)[loose, None] / 2  # outwards
    pinned, rows = np.tile(np.eye(k)[loose] + settled, (2, 1)), np.zeros(2 * len(loose), dtype=int)
    tried = minimise(problem, np.vstack([u + moves, u - moves]), rows, 60, pinned=pinned)
    rise = (tried.loss - loss) * TIE / problem.tie(loss)
    if rise.min() < -100 * TIE:
        return minimise(problem, tried.u[rise.argmin()][None], ONE, 400)

    here, there = problem.parameters(u[None])[1][0], problem.parameters(tried.u, rows)[1]
    inside = (problem.space.grid[0] < u) & (u < problem.space.grid[1])
    ends: dict[str, float] = {}
    for i in np.argsort(inside[loose], kind="stable"):  # those already far out show the way to the limit
        j, outward, inward = loose[i], rise[i], rise[len(loose) + i]
        if not (walled[j] or min(outward, inward) < TIE):
            continue
        ridge = k > 1 and inside[j] and (bool(ends) or max(outward, inward) < TIE)
        if walled[j] or (outward >= TIE and not inside[j]):  # far out, a rise outwards is rounding error
            far, near = here, there[len(loose) + i]
        else:
            far, near = there[i if outward < TIE else len(loose) + i], here
        farther, nearer = problem.model.named(far), problem.model.named(near)
        for index, parameter in enumerate(problem.model.parameters):
            x, y = farther[parameter.name], nearer[parameter.name]
            if x == y:  # perhaps both are beyond floating point, which the values as carried are not
                x, y = far[index], near[index]
            if parameter.name == problem.space.free[j].name or abs(x - y) > 0.1 * max(abs(x), abs(y)):
                end = parameter.high if x > y else parameter.low
                ends.setdefault(parameter.name, math.nan if ridge else end)
    return ends


def _on_cliff(problem: Problem, u: Array) -> np.ndarray:
    """Along which coordinates the loss is undefined close by: floating point has run out."""
    steps = 0.002 * np.array([np.eye(len(u)), -np.eye(len(u))])
    return problem(u + steps, np.zeros(2, dtype=int)).max(axis=0) == np.inf


def unbounded(problem: Problem, points: Points) -> bool:
    """Whether the likelihood of failure times was still climbing towards a spike when the search ended."""
    u, (low, high) = points.u[0], problem.space.walls
    if spiked(problem, points, ONE)[0] or (points.gain[0] > 0.01 and _on_cliff(problem, u).any()):
        return True
    inside = u.clip(low + 0.01, high - 0.01)
    return bool((inside != u).any() and problem(inside[None, None], ONE)[0, 0] > points.loss[0] + 0.005)


def still_falling(problem: Problem, points: Points) -> bool:
    """Whether more steps really help: in a very narrow valley, error in the slope promises a false gain."""
    return bool(
        minimise(problem, points.u, ONE, 100).loss[0] < points.loss[0] - 1e-3 * problem.unit(points.loss[0])
    )
