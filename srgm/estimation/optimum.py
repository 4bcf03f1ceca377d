"""What kind of optimum the search has found: interior, on an edge, in a limit, or none."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from srgm.data.records import Array
from srgm.estimation import objectives
from srgm.estimation.newton import Points, minimise
from srgm.estimation.problem import Problem
from srgm.estimation.search import candidates, look_back, optimise, spiked
from srgm.models import Curve
from srgm.models.model import EPSILON, Limit

# In units of log-likelihood: a difference that counts as none, and a curvature that calls for a closer look.
_TIE, _FLAT = 1e-6, 0.02
_BLUR = 1e-6  # Below this share of the largest curvature, finite differences cannot tell another from 0.
_ONE = np.zeros(1, dtype=int)


@dataclass(frozen=True)
class Optimum:
    """The outcome of one fit. `u` is the point in the problem's coordinates, if it is a true minimum."""

    status: str
    message: str
    loss: float = math.nan
    params: Mapping[str, float] = field(default_factory=dict)
    curve: Curve | None = None
    u: Array | None = None


def _listed(words: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def _tending(ends: Mapping[str, float]) -> str:
    words = {math.inf: "infinity", -math.inf: "minus infinity"}
    return _listed([f"{name} tends to {words.get(end, f'{end:g}')}" for name, end in ends.items()])


def _fixed_in_limit(limit: Limit, fixed: Mapping[str, float]) -> dict[str, float] | None:
    """The limiting model's fixed values; None if a fixed parameter bars the way there."""
    passed = {}
    for symbol, value in limit.path.items():
        if symbol.name in fixed:
            if value in limit.model.symbols.values():
                passed[value.name] = fixed[symbol.name]
            elif not (value.is_Number and float(value) == fixed[symbol.name]):
                return None
    return passed


def _limits(problem: Problem, rival: float = math.inf) -> list[tuple[float, Limit, Problem, Points]]:
    """The optimum of each limiting model that the constraints leave within reach."""
    method = "lse" if problem.loss is objectives.squares else "mle"
    found = []
    for limit in problem.model.limits:
        fixed = _fixed_in_limit(limit, problem.fixed)
        if fixed is not None:
            inner = replace(
                Problem.of(limit.model, problem.sample, method, fixed), scale_rule=problem.scale_rule
            )
            inner, points = optimise(inner, rival)
            if not spiked(inner, points, _ONE)[0]:
                found.append((float(points.loss[0]), limit, inner, points))
                rival = min(rival, found[-1][0])
    return found


def _interior(problem: Problem) -> tuple[Problem, Points, bool]:
    """The best point inside the domain, its problem, and whether it is sure to beat every limit."""
    settled, points = optimise(problem)
    sure = _sure(problem, settled, points)
    return settled, points if sure else look_back(settled, points), sure


def lowest(problem: Problem) -> float:
    """The infimum of the loss, wherever it lies."""
    _, points, sure = _interior(problem)
    limits = [] if sure else _limits(problem, float(points.loss[0]))
    return min([float(points.loss[0])] + [loss for loss, *_ in limits])


def _in_limit(problem: Problem, interior: float) -> Optimum | None:
    """The simplest of the model's limits that fits as well as any of them, and as well as `interior`."""
    found = _limits(problem, interior)
    best = min([interior] + [loss for loss, *_ in found])
    for loss, limit, inner, points in found:
        if loss < math.inf and loss <= best + _TIE * problem.unit(best):
            there = _classify(inner, points)
            if there.curve is None:
                continue
            ends = limit.ends(there.curve.params)
            running = {s.name: ends[s.name] for s, value in limit.path.items() if value.has(EPSILON)}
            if there.u is None:  # the other parameters follow the limiting model's own to their ends
                ends = limit.ends(there.params) | running
            message = f"The fit keeps improving as {_tending(running)}, "
            message += f"where the model becomes {limit.model.title}."
            if limit.model.content.is_infinite:
                message += " The data do not yet show how many faults there are."
            if there.status == "no_finite_estimate":
                message += " That model has no finite estimate either."
            params = dict.fromkeys(problem.model.names, math.nan) | ends | dict(problem.fixed)
            return Optimum("no_finite_estimate", message, there.loss, params, there.curve)
    return None


def _snap(problem: Problem, u: Array, loss: float) -> tuple[Array, np.ndarray]:
    """Move onto each edge of the domain that fits no worse. Returns the point, and which edges it is on."""
    on_edge = np.zeros(len(u), dtype=bool)
    for j, parameter in enumerate(problem.space.free):
        for edge in parameter.edges:
            if abs(u[j] - edge) < 0.05:
                trial = np.where(np.arange(len(u)) == j, edge, u)
                allowed = loss + _TIE / 10 * problem.unit(loss)
                if abs(u[j] - edge) < 1e-6 or problem(trial[None, None], _ONE)[0, 0] <= allowed:
                    u, on_edge[j] = trial, True
    return u, on_edge


def _idle(problem: Problem, u: Array) -> np.ndarray:
    """Which coordinates have no effect at all, such as the rate of a type whose share is 0."""
    k = len(u)
    trials = np.where(
        np.eye(k, dtype=bool), np.quantile(problem.space.grid, [0.2, 0.5, 0.8], axis=0)[:, None], u
    )
    loss = problem(u[None, None], _ONE)[0, 0]
    return (np.abs(problem(trials, np.zeros(3, dtype=int)) - loss) < 1e-10 * problem.unit(loss)).all(axis=0)


def _probe(
    problem: Problem, u: Array, loss: float, hessian: Array, settled: np.ndarray
) -> Points | dict[str, float]:
    """Push each loosely held coordinate both ways, and let the others follow.

    Returns a better point if there is one. Otherwise it returns the parameters that move at no cost, each
    with the end of the domain that it runs to, or with NaN on a ridge that has no such end.
    """
    unit, k, (low, high) = problem.unit(loss), len(u), problem.space.walls
    curvature, axes = np.linalg.eigh(np.where(settled[:, None] | settled, np.eye(k) * unit, hessian))
    flat = axes[:, curvature < max(_FLAT * unit, _BLUR * curvature[-1])]
    projection = flat @ flat.T
    walled = ~settled & ((u < low + 0.5) | (u > high - 0.5) | _on_cliff(problem, u))
    loose = np.flatnonzero((projection.diagonal() > 0.1) | walled)
    if not len(loose):
        return {}
    moves = np.where(
        walled[loose, None], np.eye(k)[loose], projection[loose] / projection.diagonal()[loose, None]
    )
    moves *= np.sign(u - problem.space.grid.mean(axis=0) + 1e-9)[loose, None] / 2  # outwards
    pinned, rows = np.tile(np.eye(k)[loose] + settled, (2, 1)), np.zeros(2 * len(loose), dtype=int)
    tried = minimise(problem, np.vstack([u + moves, u - moves]), rows, 60, pinned=pinned)
    rise = (tried.loss - loss) / unit
    if rise.min() < -100 * _TIE:
        return minimise(problem, tried.u[rise.argmin()][None], _ONE, 400)

    here, there = problem.parameters(u[None])[1][0], problem.parameters(tried.u, rows)[1]
    inside = (problem.space.grid[0] < u) & (u < problem.space.grid[1])
    ends: dict[str, float] = {}
    for i in np.argsort(inside[loose], kind="stable"):  # those already far out show the way to the limit
        j, outward, inward = loose[i], rise[i], rise[len(loose) + i]
        if not (walled[j] or min(outward, inward) < _TIE):
            continue
        ridge = inside[j] and (bool(ends) or max(outward, inward) < _TIE)
        if walled[j] or (outward >= _TIE and not inside[j]):  # far out, a rise outwards is rounding error
            far, near = here, there[len(loose) + i]
        else:
            far, near = there[i if outward < _TIE else len(loose) + i], here
        farther, nearer = problem.model.named(far), problem.model.named(near)
        for parameter in problem.model.parameters:
            x, y = farther[parameter.name], nearer[parameter.name]
            if parameter.name == problem.space.free[j].name or abs(x - y) > 0.1 * max(abs(x), abs(y)):
                end = parameter.high if x > y else parameter.low
                ends.setdefault(parameter.name, math.nan if ridge else end)
    return ends


def _hopeless(problem: Problem) -> Optimum:
    sample = problem.sample
    if problem.loss is objectives.diffusion:
        why = (
            "The likelihood has no interior maximum: it only grows as the total approaches the last count, "
            "and a fixed total must exceed that count. Use method='lse'."
        )
    elif problem.loss is objectives.times and sample.times[0, 0] == 0:
        why = "A failure at time 0 has zero or infinite intensity in this model. "
        why += "Start the clock before it, or use counts."
    else:
        why = "The model gives these data no chance at any parameters tried. Check any fixed values."
    return Optimum("failed", why)


def _classify(problem: Problem, points: Points) -> Optimum:
    model, free = problem.model, problem.space.free
    if points.loss[0] == np.inf:
        return _hopeless(problem)
    if problem.loss is objectives.times and not _firm(problem, points) and _unbounded(problem, points):
        why = "The likelihood grows without bound as the curve becomes a spike on one failure time."
        return Optimum("failed", f"{why} Choose a simpler model, or use counts.")
    idle, ends = np.zeros(len(free), dtype=bool), dict[str, float]()
    for _ in range(6):
        u, on_edge = _snap(problem, points.u[0], points.loss[0])
        if _firm(problem, points):
            break
        idle = _idle(problem, u)
        probed = _probe(problem, u, points.loss[0], points.hessian[0], on_edge | idle)
        if isinstance(probed, dict):
            ends = probed
            break
        points = probed
    else:
        return Optimum(
            "failed", "The fit improves without end, so the data cannot settle it. Use fewer parameters."
        )
    if points.gain[0] > 1e-3 and not ends and _still_falling(problem, points):
        return Optimum(
            "failed", "The optimiser ran out of steps while the fit was still improving. Fix a parameter."
        )

    loss, values = problem.parameters(u[None])
    curve = Curve(model, tuple(values[0].tolist()))
    scale, most = model.scale, model.ceiling / 100 * problem.sample.found[0]
    if scale and scale not in problem.fixed and curve.values[model.names.index(scale)] > most:
        ends = ends | {scale: math.inf}  # so near the ceiling, only rounding error stopped it
    if (
        problem.loss is objectives.squares
        and not ends
        and loss[0] < 1e-6
        and _inside(problem, curve) < len(free)
    ):
        ends = dict.fromkeys((p.name for p in free), math.nan)  # a step through the data, at any steepness
    unused = [parameter.name for parameter, flag in zip(free, idle, strict=True) if flag]
    reached = {p.name: curve.params[p.name] for p, flag in zip(free, on_edge & ~idle, strict=True) if flag}
    reached |= {p.name: ends[p.name] for p in free if p.name in ends and p.allows(ends[p.name])}
    edges = [f"{name} = {value:.6g}" for name, value in reached.items()]
    running = {name: end for name, end in ends.items() if not math.isnan(end) and name not in reached}
    ridge = [name for name, end in ends.items() if math.isnan(end)] + unused * (not edges)
    sentences = []
    if running:
        sentences.append(f"The fit keeps improving as {_tending(running)}. {_limiting_shape(problem, curve)}")
    if ridge:
        sentences.append(
            f"The fit is equally good over a range of {_listed(ridge)}: the data single out no value."
        )
    if edges:
        sentences.append(
            f"The best fit has {_listed(edges)}, at the edge of what is allowed: a simpler model serves."
        )
        if unused:
            sentences.append(f"That leaves {_listed(unused)} with no effect.")
    status = "no_finite_estimate" if running or ridge else "boundary" if edges else "converged"
    params = curve.params | dict.fromkeys(unused, math.nan) | ends
    message = " ".join(sentences) or "The optimum lies inside the domain."
    return Optimum(status, message, float(loss[0]), params, curve, None if ends else u)


def _on_cliff(problem: Problem, u: Array) -> np.ndarray:
    """Along which coordinates the loss is undefined close by: floating point has run out."""
    steps = 0.002 * np.array([np.eye(len(u)), -np.eye(len(u))])
    return problem(u + steps, np.zeros(2, dtype=int)).max(axis=0) == np.inf


def _unbounded(problem: Problem, points: Points) -> bool:
    """Whether the likelihood of failure times was still climbing towards a spike when the search ended."""
    u, (low, high) = points.u[0], problem.space.walls
    if spiked(problem, points, _ONE)[0] or (points.gain[0] > 0.01 and _on_cliff(problem, u).any()):
        return True
    inside = u.clip(low + 0.01, high - 0.01)
    return bool((inside != u).any() and problem(inside[None, None], _ONE)[0, 0] > points.loss[0] + 0.005)


def _still_falling(problem: Problem, points: Points) -> bool:
    """Whether more steps really help: in a very narrow valley, error in the slope promises a false gain."""
    return bool(
        minimise(problem, points.u, _ONE, 100).loss[0] < points.loss[0] - 1e-3 * problem.unit(points.loss[0])
    )


def _shares(problem: Problem, curve: Curve) -> tuple[Array, Array]:
    """The record's times and its end, and the share of the final mean that is reached at each."""
    ends = np.append(problem.sample.times[0], problem.sample.end)
    return ends, curve.evaluate("mean", ends) / curve.evaluate("mean", ends[-1])


def _inside(problem: Problem, curve: Curve) -> int:
    """How many of the record's times fall within the rise of the curve."""
    return int((np.abs(_shares(problem, curve)[1] - 0.5) < 0.5 - 1e-4).sum())


def _limiting_shape(problem: Problem, curve: Curve) -> str:
    """Words for a limit that the model does not list."""
    ends, share = _shares(problem, curve)
    if _inside(problem, curve) <= 1:
        return "The limit is a step, with all faults found at once; finer intervals would say more."
    if np.allclose(share, ends / ends[-1], atol=1e-4):
        return "The limit is a constant failure rate."
    if len(ends) > 3 and np.allclose(share, np.interp(ends, ends[[0, -1]], share[[0, -1]]), atol=1e-4):
        return "The limit is a burst of faults at the start, and then a constant failure rate."
    return "The curve and the criteria are those of that limit."


def _firm(problem: Problem, points: Points, curvature: float = _FLAT) -> bool:
    """Whether the point is a clear minimum, away from the walls."""
    if not points.u.size:
        return True
    low, high = problem.space.walls
    bends = np.linalg.eigvalsh(points.hessian[0]) if points.u.size > 1 else points.hessian[0, 0]
    return bool(
        points.gain[0] < _TIE
        and bends[0] > max(curvature * problem.unit(points.loss[0]), _BLUR * bends[-1])
        and ((points.u > low + 0.5) & (points.u < high - 0.5)).all()
    )


def _sure(problem: Problem, settled: Problem, points: Points) -> bool:
    """Whether no limit can be better: a small model's lattice reaches out to them, and its best is firm."""
    low, high = settled.space.grid
    usual = ((points.u > low - 1) & (points.u < high + 1)).all()
    return (
        settled is problem
        and len(low) <= 2
        and usual
        and points.loss[0] < np.inf
        and _firm(problem, points, 0.5)
    )


def find(problem: Problem) -> Optimum:
    """The optimum of a problem with one row. Call it with floating-point warnings off."""
    scanned = problem.model.changes and "tau" not in problem.fixed
    if scanned and not (taus := candidates(problem.sample)[0]).size:
        return Optimum(
            "failed", "A change point needs at least 4 intervals or 6 failures. Fix tau, or add data."
        )
    settled, points, sure = _interior(problem)
    if not sure and (limit := _in_limit(problem, float(points.loss[0]))):
        return limit
    optimum = _classify(settled, points)
    if (
        scanned
        and optimum.status in ("converged", "boundary")
        and optimum.params["tau"] in (taus[0], taus[-1])
    ):
        note = "tau is at the end of the range searched, so the change rests on very few observations."
        return replace(
            optimum,
            status="boundary",
            message=f"{optimum.message} {note}" if optimum.status == "boundary" else note,
        )
    return optimum
