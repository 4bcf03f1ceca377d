"""What kind of optimum the search has found: interior, on an edge, in a limit, or none."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from srgm.data.records import Array
from srgm.estimation import objectives, probes
from srgm.estimation.newton import Points
from srgm.estimation.probes import ONE
from srgm.estimation.problem import Problem
from srgm.estimation.sample import Focus
from srgm.estimation.scan import candidates, optimise
from srgm.estimation.search import look_back, spiked
from srgm.models import Curve, Model
from srgm.models.centred import Relative
from srgm.models.model import EPSILON, Limit

_HAIR = 4e-5
_STEP = "The limit is a step, with all faults found at once; finer intervals would say more."


@dataclass(frozen=True)
class Optimum:
    """The outcome of one fit. `u` is the point in the problem's coordinates, if it is a true minimum."""

    status: str
    message: str
    loss: float = math.nan
    params: Mapping[str, float] = field(default_factory=dict)
    curve: Curve | None = None
    u: Array | None = None
    focus: Focus | None = None  # if those coordinates are a close-up's
    rounding: float = 0  # about how far rounding error may have moved the loss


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


def _limits(problem: Problem, rival: float, race: bool = True) -> list[tuple[float, Limit, Problem, Points]]:
    """The optimum of each limiting model that the constraints leave within reach.

    One that cannot beat `rival` is left rough. In a `race`, so is one that cannot beat an earlier limit.
    """
    method = "lse" if problem.loss is objectives.squares else "mle"
    found = []
    for limit in problem.model.limits:
        fixed = _fixed_in_limit(limit, problem.fixed)
        if fixed is not None:
            inner = replace(
                Problem.of(limit.model, problem.sample, method, fixed), scale_rule=problem.scale_rule
            )
            inner, points = optimise(inner, rival)
            if not spiked(inner, points, ONE)[0]:
                found.append((float(points.loss[0]), limit, inner, points))
                rival = min(rival, found[-1][0]) if race else rival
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


def ends_within(problem: Problem, name: str, loss: float) -> list[float]:
    """The values to which a parameter runs in those of the model's limits that have at most this `loss`."""
    ends, symbol = [], problem.model.symbols[name]
    for reached, limit, inner, points in _limits(problem, loss, race=False):
        if reached <= loss and symbol in limit.path and limit.path[symbol].has(EPSILON):
            values = inner.parameters(points.u)[1][0].tolist()
            ends.append(limit.ends(dict(zip(limit.model.names, values, strict=False)))[name])
    return ends


def _in_limit(problem: Problem, interior: float) -> Optimum | None:
    """The simplest of the model's limits that fits as well as any of them, and as well as `interior`."""
    found = _limits(problem, interior)
    best = min([interior] + [loss for loss, *_ in found])
    for loss, limit, inner, points in found:
        if loss < math.inf and loss <= best + inner.tie(best):
            there = _classify(inner, points)
            if there.curve is None:
                continue
            ends = limit.ends(dict(zip(limit.model.names, there.curve.values, strict=False)))
            running = {s.name: ends[s.name] for s, value in limit.path.items() if value.has(EPSILON)}
            ends = (
                limit.ends(there.params) | running
            )  # the others follow the limiting model's own to their ends
            message = f"The fit keeps improving as {_tending(running)}, "
            message += f"where the model becomes {limit.model.title}."
            if limit.model.content.is_infinite:
                message += " The data do not yet show how many faults there are."
            if there.status == "no_finite_estimate":
                message += " That model has no finite estimate either."
            params = dict.fromkeys(problem.model.names, math.nan) | ends | dict(problem.fixed)
            return replace(there, status="no_finite_estimate", message=message, params=params, u=None)
    return None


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


def _classify(problem: Problem, points: Points, sure: bool = False) -> Optimum:
    """Examine where the search ended, and move on for as long as that turns up a better point."""
    if points.loss[0] == np.inf:
        return _hopeless(problem)
    sure = sure or probes.firm(problem, points)
    if problem.loss is objectives.times and not sure and probes.unbounded(problem, points):
        why = "The likelihood grows without bound as the curve becomes a spike on one failure time."
        return Optimum("failed", f"{why} Choose a simpler model, or use counts.")
    idle, ends = np.zeros(points.u.size, dtype=bool), dict[str, float]()
    for _ in range(6):
        u, on_edge = probes.snap(problem, points.u[0], points.loss[0])
        if sure:
            break
        idle = probes.idle(problem, u)
        probed = probes.probe(problem, u, points.loss[0], points.hessian[0], on_edge | idle)
        if isinstance(probed, dict):
            ends = probed
            break
        points, sure = probed, probes.firm(problem, probed)
    else:
        return Optimum(
            "failed", "The fit improves without end, so the data cannot settle it. Use fewer parameters."
        )
    if points.gain[0] > 1e-3 and not ends and probes.still_falling(problem, points):
        return Optimum(
            "failed", "The optimiser ran out of steps while the fit was still improving. Fix a parameter."
        )
    return _described(problem, u, ends, on_edge, idle)


def _described(
    problem: Problem, u: Array, ends: dict[str, float], on_edge: np.ndarray, idle: np.ndarray
) -> Optimum:
    """The status and message for the point `u`, given what the probes have found there."""
    model, free = problem.model, problem.space.free
    loss, values = problem.parameters(u[None])
    curve = Curve(model, tuple(values[0].tolist()))
    scale, most = model.scale, model.ceiling / 100 * problem.sample.found[0]
    if scale and scale not in problem.fixed and curve.values[model.names.index(scale)] > most:
        ends = ends | {scale: math.inf}  # so near the ceiling, only rounding error stopped it
    unused = [parameter.name for parameter, flag in zip(free, idle, strict=True) if flag]
    reached = {p.name: curve.params[p.name] for p, flag in zip(free, on_edge & ~idle, strict=True) if flag}
    reached |= {p.name: ends[p.name] for p in free if p.name in ends and p.allows(ends[p.name])}
    edges = [f"{name} = {value:.6g}" for name, value in reached.items()]
    running = {name: end for name, end in ends.items() if not math.isnan(end) and name not in reached}
    ridge = [name for name, end in ends.items() if math.isnan(end)] + unused * (not edges)
    sentences = []
    total = curve.params["a"] if isinstance(model, Relative) and model.content.is_finite else 0
    if endless := total > most and not problem.fixed:
        ends = ends | {"a": math.inf}
        sentences.append(
            f"The best fit is all but {model.limits[-1].model.title}: its total is too large to compute "
            "with. The data do not yet show how many faults there are."
        )
    elif running:
        sentences.append(f"The fit keeps improving as {_tending(running)}. {_limiting_shape(problem, curve)}")
        if problem.deviance and model.ceiling < Model.ceiling and running.get(scale or "") == math.inf:
            sentences.append("With so many faults, though, the log-likelihood can fall short of the limit's.")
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
    status = "no_finite_estimate" if running or ridge or endless else "boundary" if edges else "converged"
    fixed = {
        name: value for name, value in problem.fixed.items() if not np.ndim(value)
    }  # as given, to the bit
    params = curve.params | fixed | dict.fromkeys(unused, math.nan) | ends
    message = " ".join(sentences) or "The optimum lies inside the domain."
    error = 1e-15 * problem.focus.zoom * problem.misplaced(loss[0]) if problem.focus else 0
    error = max(error, 3 * problem.rounding(u)) if problem.deviance else error
    minimum = None if ends or endless else u
    return Optimum(status, message, float(loss[0]), params, curve, minimum, problem.focus, error)


def _is_step(problem: Problem) -> bool:
    """Whether all faults lie in two neighbouring intervals, or in one that is not the last."""
    if not problem.model.step or problem.fixed or problem.sample.kind != "counts":
        return False
    busy = problem.sample.weights[0].nonzero()[0]
    return bool(busy[-1] <= busy[0] + 1 and busy[0] < problem.sample.weights.shape[1] - 1)


def _as_step(problem: Problem, points: Points) -> Optimum:
    """Faults in one interval, or in two neighbours, are matched exactly by a step, and only by that.

    The way there is too narrow a valley for the search to tell it from a minimum, or to follow it to its end.
    """
    model, counts = problem.model, problem.sample.weights[0]
    total, found = float(counts.sum()), counts[counts > 0]
    exact = problem.loss is objectives.squares or problem.deviance
    loss = 0 if exact else total - float(found @ np.log(found))
    running = {
        p.name: end
        for p in model.parameters
        if (end := model.step.get(p.name)) is not None and not p.allows(end)
    }
    curve = Curve(model, tuple(problem.parameters(points.u)[1][0].tolist()))
    params = {**curve.params, "a": total, **model.step}
    message = f"The fit keeps improving as {_tending(running)}. {_STEP}"
    if points.loss[0] > loss + 0.01:
        message += " The search stopped short of it, so the curve is only the best one found."
    return Optimum("no_finite_estimate", message, loss, params, curve, focus=problem.focus)


def _limiting_shape(problem: Problem, curve: Curve) -> str:
    """Words for a limit that the model does not list."""
    ends = np.append(problem.sample.times[0], problem.sample.end)
    share = curve.evaluate("mean", ends) / curve.evaluate("mean", ends[-1])
    if ((share > 1e-4) & (share < 1 - 1e-4)).sum() <= 1:
        return _STEP
    if np.allclose(share, ends / ends[-1], atol=1e-4):
        return "The limit is a constant failure rate."
    if len(ends) > 3 and np.allclose(share, np.interp(ends, ends[[0, -1]], share[[0, -1]]), atol=1e-4):
        return "The limit is a burst of faults at the start, and then a constant failure rate."
    return "The curve and the criteria are those of that limit."


def _sure(problem: Problem, settled: Problem, points: Points) -> bool:
    """Whether no limit can be better: a small model's lattice reaches out to them, and its best is firm."""
    places = zip(points.u[0].tolist(), settled.space.free, strict=True)
    usual = all(p.grid[0] - 1 < u < p.grid[1] + 1 for u, p in places)
    return (
        settled is problem
        and points.u.size <= 2
        and usual
        and points.loss[0] < np.inf
        and probes.firm(problem, points, 0.5)
    )


def find(problem: Problem) -> Optimum:
    """The optimum of a problem with one row. Call it with floating-point warnings off."""
    scanned = problem.model.changes and "tau" not in problem.fixed
    if scanned and not (taus := candidates(problem.sample)[0]).size:
        return Optimum(
            "failed", "A change point needs at least 4 intervals or 6 failures. Fix tau, or add data."
        )
    settled, points, sure = _interior(problem)
    if _is_step(problem) and points.loss[0] < np.inf:
        return _as_step(settled, points)
    reached = settled.safe_loss(points.u) if problem.deviance else points.loss
    if not sure and (limit := _in_limit(problem, float(reached[0]))):
        return limit
    optimum = _classify(settled, points, sure)
    if optimum.status == "no_finite_estimate" and problem.loss is not objectives.squares:
        # A runaway that is ahead of a known limit by a hair is on its way there, helped by rounding error.
        optimum = _in_limit(problem, optimum.loss + max(_HAIR, optimum.rounding)) or optimum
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
