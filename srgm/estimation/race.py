"""A few starts on one record, with one or two coordinates: the usual fit.

The steps are those of `newton.minimise`, worked in plain floats. For so few numbers NumPy's cost per call
would be a third of the whole fit. The starts also race each other, so that a hopeless one stops early.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from srgm.data.records import Array
from srgm.estimation import newton
from srgm.estimation.newton import Points, stencil
from srgm.estimation.problem import Problem

_BEHIND = 0.02  # A start drops out when its next step would close less than this share of its lag.
_STEPS = 200


def _principal(first: float, cross: float, second: float) -> list[tuple[float, float, float]]:
    """The eigenvalues of [[first, cross], [cross, second]], each with the components of its vector."""
    angle = math.atan2(2 * cross, first - second) / 2 if cross else 0
    axes = (math.cos(angle), math.sin(angle)), (-math.sin(angle), math.cos(angle))
    return [(first * x * x + 2 * cross * x * y + second * y * y, x, y) for x, y in axes]


@dataclass
class _Runner:
    """One descent. `slopes` are its gradient and flattened Hessian, per stride."""

    u: list[float]
    trial: list[float]
    loss: float = math.inf
    slopes: list[float] = field(default_factory=list)
    radius: float = 1
    achieved: float = 1
    promised: float = math.inf
    longest: float = 0
    gain: float = math.inf

    def judge(self, trial: list[float], loss: float, slopes: list[float], widest: float) -> None:
        """Move to `trial` if it is better, and resize the trust region by how well it kept its promise."""
        if not math.isfinite(slopes[-1]):
            loss = math.inf
        if self.slopes:
            self.achieved = (self.loss - loss) / self.promised
            grown = min(max(self.radius, 2 * self.longest), widest)
            self.radius = grown if self.achieved > newton.FAIR else self.longest / 3
        if loss < self.loss:
            self.u, self.loss, self.slopes = trial, loss, slopes

    def plan(self, walls: list[list[float]], strides: list[float]) -> None:
        """Along each principal direction, take Newton's step or the longest allowed."""
        k = len(self.u)
        slope = [*self.slopes[:k], 0.0][:2]
        bend = [self.slopes[k], self.slopes[k + 1] if k == 2 else 0, self.slopes[-1]]
        for j in range(k):
            if self.u[j] == walls[slope[j] <= 0][j]:
                slope[j], bend[2 * j], bend[1] = 0, 1, 0
        self.promised = self.gain = self.longest = across = along = 0.0
        for curvature, x, y in _principal(*bend)[:k]:
            pull = slope[0] * x + slope[1] * y
            size = abs(pull)
            whole = size / curvature if curvature > 0 else math.inf
            length, fair = min(whole, self.radius), min(whole, newton.PROBE / max(strides))
            self.promised += length * (size - curvature * length / 2)
            self.gain += fair * (size - curvature * fair / 2)
            if self.achieved > newton.EAGER and length > newton.LONG:
                length = min(newton.LEAP * length, self.radius)
            self.longest = max(self.longest, length)
            step = math.copysign(length, pull)
            across, along = across + step * x, along + step * y
        self.trial = [u - s * d for u, s, d in zip(self.u, strides, (across, along), strict=False)]

    def joins(self, other: "_Runner", strides: list[float]) -> bool:
        """Whether the next step comes within half a stride of a better runner."""
        pairs = zip(self.trial, other.u, strides, strict=True)
        return self.loss > other.loss and all(abs(mine - theirs) < s / 2 for mine, theirs, s in pairs)


def race(problem: Problem, start: Array, stride: Array, rival: float = math.inf) -> Points:
    """Descend from each `start`. One that cannot beat the others, or the loss `rival`, is left unfinished."""
    k, strides, walls = start.shape[1], stride.tolist(), problem.space.walls.tolist()
    offsets, weights = stencil(tuple(strides), problem.step)
    live = runners = [_Runner(u, u) for u in start.tolist()]
    finished: list[_Runner] = []
    rows, widest = np.zeros(len(start), dtype=int), newton.WIDEST / min(strides)
    for _ in range(_STEPS):
        trials = problem.space.confined(np.array([runner.trial for runner in live]))
        losses = problem(trials[:, None] + offsets, rows[: len(live)])
        centres = losses[:, :1]
        slopes = ((losses[:, 1:] - centres) @ weights).tolist()
        for runner, trial, (loss,), slope in zip(
            live, trials.tolist(), centres.tolist(), slopes, strict=True
        ):
            runner.judge(trial, loss, slope, widest)
            rival = min(rival, runner.loss)
        moving = []
        for runner in live:
            if not runner.slopes:
                continue
            runner.plan(walls, strides)
            unit = problem.unit(runner.loss)
            runner.gain /= unit
            if runner.promised < newton.TOLERANCE * unit:
                if runner.longest < min(runner.radius, newton.SHORT):
                    runner.u = runner.trial
                finished.append(runner)
            elif not (
                (runner.promised < _BEHIND * (runner.loss - rival) and runner.longest < runner.radius)
                or any(runner.joins(other, strides) for other in finished)
            ):
                moving.append(runner)
        if not (live := moving):
            break
    hessians = np.array([runner.slopes[k:] or [0.0] * k * k for runner in runners]).reshape(-1, k, k)
    return Points(
        problem.space.confined(np.array([runner.u for runner in runners])),
        np.array([runner.loss for runner in runners]),
        hessians / (stride * stride[:, None]),
        np.array([runner.gain for runner in runners]),
    )
