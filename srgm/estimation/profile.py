"""Profile-likelihood intervals: the values at which the best fit is not significantly worse."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from statistics import NormalDist

import numpy as np

from srgm._names import unknown
from srgm.data.records import Array
from srgm.estimation.interval import Interval, tails
from srgm.estimation.optimum import ends_within, lowest
from srgm.estimation.problem import Problem
from srgm.estimation.result import Fit
from srgm.estimation.sample import Sample
from srgm.estimation.scan import candidates, profile_tau
from srgm.models import Curve

METHOD = "profile likelihood"
# A side is the end of the domain if no bound is met within this factor of the usual size.
_RANGE = math.log(1e6)


def cutoff(level: float) -> float:
    """How far the log-likelihood may fall inside an interval of this level."""
    return NormalDist().inv_cdf(tails(level)[1]) ** 2 / 2


def problem_of(fit: Fit) -> Problem:
    """The problem that `fit` solved, which must be a likelihood."""
    if fit.method != "mle":
        raise ValueError(
            "A profile interval needs a likelihood: fit with method='mle', or use the fit's bootstrap()."
        )
    if fit.status == "failed":
        raise ValueError(f"The fit of {fit.model.name} failed, so it has no intervals. {fit.message}")
    return Problem.of(fit.model, Sample.of(fit.data), "mle", {**fit.fixed, **fit.held})


def drop(fit: Fit, problem: Problem) -> float:
    """How far the log-likelihood falls from `fit` to the optimum of a more constrained `problem`."""
    with np.errstate(all="ignore"):
        return max(lowest(problem) - fit._optimum.loss, 0)


def drop_at(fit: Fit, measure: Callable[[Curve], Array], value: float) -> float:
    """The fall in log-likelihood when `measure`, which is proportional to the mean, is held at `value`."""
    problem = problem_of(fit)
    if (
        problem.space.scale != fit.model.scale
        or fit.model.scale in (None, *fit.fixed)
        or fit.model.hazard is not None
    ):
        raise ValueError(
            f"This profile needs a Poisson model with a free scale, which this fit of {fit.model.name} "
            "is not. Use the fit's bootstrap()."
        )
    return drop(fit, replace(problem, scale_rule=lambda curve: value / measure(curve)))


def bounds(
    fall: Callable[[float], float], start: float, span: tuple[float, float], level: float
) -> list[float]:
    """Where `fall(z)` first passes the cutoff on each side of `start`; infinite if not within `span`.

    z should be a scale on which 1 is a large step, such as the logarithm of the quantity.
    """
    from scipy.optimize import brentq

    limit = math.sqrt(cutoff(level))

    @cache
    def excess(z: float) -> float:  # the root makes it nearly linear in z
        return math.sqrt(min(fall(z), 1e4)) - limit

    beyond = None if span[0] <= start <= span[1] else span[start > span[1]]
    if beyond is not None:
        # The estimate is a limit. Come in from that side to a value that fits nearly as well.
        inwards = np.linspace(beyond, span[start < span[0]], 15).tolist()
        if (inner := next((z for z in inwards if excess(z) <= 0), None)) is None:
            return sorted([beyond, math.copysign(math.inf, start - beyond)])
        start = inner
    elif excess(start) > 0:
        return [start, start]

    def beside(distance: float) -> float:  # so that the tolerance shrinks with the interval
        return excess(start + distance)

    sides = []
    for edge in span:
        inside, step, side = start, 0.25, math.copysign(math.inf, edge - sum(span) / 2)
        while edge not in (inside, beyond):
            outside = edge if abs(edge - inside) <= step else inside + math.copysign(step, edge - inside)
            if excess(outside) > 0:
                side = start + brentq(beside, inside - start, outside - start, xtol=1e-14, rtol=1e-7)
                break
            inside, step = outside, 2 * step
        sides.append(side)
    return sides


def _in_logs(fall: Callable[[float], float], estimate: float, usual: float, level: float) -> list[float]:
    """Bounds for a positive quantity."""
    centre = math.log(usual)
    start = math.log(estimate) if estimate > 0 else -math.inf
    span = centre - _RANGE, centre + _RANGE
    if 0 < estimate < math.inf:
        room = max(_RANGE / 2, abs(start - centre))
        span = max(min(span[0], start - room), -700), min(max(span[1], start + room), 700)
    return [math.exp(z) for z in bounds(lambda z: fall(math.exp(z)), start, span, level)]


def _parameter(fit: Fit, name: str, level: float) -> list[float]:
    problem, estimate = problem_of(fit), fit.params[name]
    parameter = fit.model.parameters[fit.model.names.index(name)]
    if name in fit.fixed or name in fit.held:
        why = "was fixed" if name in fit.fixed else "is held by convention, as no data identify it"
        raise ValueError(f"{name} {why}, so it has no interval.")
    if fit._optimum.u is not None and not (parameter.allows(estimate) or math.isnan(estimate)):
        cures = {"beta": "Start the clock later.", "a": "Use another unit of time."}
        cure = cures.get(name, "Split the first interval, or leave out a backlog that was entered in it.")
        raise ValueError(f"{name} is beyond the range of floating point. {cure}")
    if name == "tau" and fit.model.changes:
        taus = candidates(problem.sample)[0]
        taus = np.unique(
            [*np.interp(np.linspace(0, len(taus) - 1, 400), range(len(taus)), taus), *taus[:400], estimate]
        )
        with np.errstate(all="ignore"):
            good = taus[profile_tau(problem, taus[None]).loss - fit._optimum.loss <= cutoff(level)]
        return [float(good.min(initial=estimate)), float(good.max(initial=estimate))]

    def fall(value: float) -> float:
        return drop(fit, replace(problem, fixed={**problem.fixed, name: value}))

    if math.isnan(estimate):
        return [parameter.low, parameter.high]
    if fit.model.hazard is not None and parameter.symbol == fit.model.content:
        found = fit.data.n_faults  # the total cannot be less
        return [
            found + left for left in _in_logs(lambda left: fall(found + left), estimate - found, found, level)
        ]
    centre = problem.space.grid.mean(axis=0)
    with np.errstate(all="ignore"):
        nearby = problem.parameters(np.array([centre, centre + 0.5]), np.zeros(2, dtype=int))[1]
    usual, other = fit.model.named(list(nearby.T))[name].tolist()
    if parameter.low == -math.inf:
        width = abs(other - usual)
        start = math.asinh((estimate - usual) / width)
        sides = bounds(lambda z: fall(usual + width * math.sinh(z)), start, (-7, 7), level)
        return [usual + width * math.sinh(z) for z in sides]
    if parameter.high == 1:
        odds = _in_logs(
            lambda r: fall(r / (1 + r)), estimate / (1 - estimate) if estimate < 1 else math.inf, 1, level
        )
        return [r / (1 + r) if r < math.inf else 1 for r in odds]
    return _in_logs(fall, estimate, usual if 0 < usual < math.inf else 1, level)


def _remaining(fit: Fit, level: float) -> list[float]:
    model, data = fit.model, fit.data
    if model.content.is_infinite:
        return [math.inf, math.inf]
    if model.hazard is not None:
        return [max(side - data.n_faults, 0) for side in _parameter(fit, str(model.content), level)]

    def fall(value: float) -> float:
        return drop_at(fit, lambda curve: curve.evaluate("remaining", data.end), value)

    return _in_logs(fall, fit.remaining(), data.n_faults, level)


def profile_interval(fit: Fit, name: str, level: float) -> Interval:
    """See `Fit.interval`."""
    problem = problem_of(fit)
    if name not in (*fit.model.names, "remaining"):
        raise ValueError(unknown(f"parameter of {fit.model.name}", name, [*fit.model.names, "remaining"]))
    low, high = _parameter(fit, name, level) if name in fit.model.names else _remaining(fit, level)
    if name in fit.model.names and not fit.model.changes:
        # The search may lose the way to a limit, but if the limit fits well enough, the interval reaches it.
        with np.errstate(all="ignore"):
            ends = ends_within(problem, name, fit._optimum.loss + cutoff(level))
        low, high = min([low, *ends]), max([high, *ends])
    return Interval(low, high, level, METHOD)
