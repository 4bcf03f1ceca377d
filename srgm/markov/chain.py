"""The two-type chain and its measures of reliability."""

import math
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.optimize import brentq, minimize_scalar

from srgm.markov import rule
from srgm.markov.levels import occupation, reachable
from srgm.markov.transient import Stretch, stretches

MAX_PROBABILITIES = 50_000_000  # 400 MB.


def _number(name: str, value: Any, most: float = math.inf) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise ValueError(f"{name} must be a finite number; got {value!r}.")
    if value < 0:
        raise ValueError(f"{name} must not be negative; got {value}.")
    if float(value) > most:
        raise ValueError(f"{name} must be at most {most:g}; got {value}.")
    return float(value)


def _outcomes(name: str, values: Any) -> tuple[float, ...]:
    if np.shape(np.asarray(values, dtype=object)) != (3,):
        raise ValueError(
            f"{name} must be three probabilities (fault removed, no change, fault added); got {values!r}."
        )
    values = tuple(_number(f"{name}[{k}]", value) for k, value in enumerate(values))
    if abs(sum(values) - 1) > 1e-9:
        raise ValueError(f"The probabilities {name} = {values} must sum to 1, not {sum(values):.10g}.")
    return values


def _start(start: Any, capacity: int) -> tuple[int, int]:
    pair = np.shape(np.asarray(start, dtype=object)) == (2,)
    if not pair or not all(isinstance(n, Integral) and not isinstance(n, bool) for n in start):
        raise ValueError(f"start must be two integers (type I faults, type II faults); got {start!r}.")
    i, j = map(int, start)
    if min(i, j) < 0 or i + j > capacity:
        raise ValueError(
            f"start {(i, j)} is outside the chain: neither count may be negative,"
            f" and their sum may not exceed the capacity, {capacity}."
        )
    return i, j


def _times(name: str, values: ArrayLike) -> np.ndarray:
    try:
        if np.asarray(values).dtype.kind not in "iufO":
            raise TypeError
        times = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be a number or an array of numbers; got {values!r}.") from None
    bad = np.flatnonzero(~(np.isfinite(times) & (times >= 0)))
    if bad.size:
        place = f" at position {bad[0]}" if times.ndim else ""
        raise ValueError(f"{name} must be finite and not negative; got {times.flat[bad[0]]}{place}.")
    return times


def _like(times: np.ndarray, values: np.ndarray) -> Any:
    return values.reshape(times.shape) if times.ndim else values.item()


def _first_crossing(stretch: Stretch, weights: np.ndarray, target: float) -> float | None:
    """The first time in `stretch` at which the mean of `weights` is at least `target`."""
    terms, length = stretch.terms @ weights[stretch.kept], stretch.end - stretch.start

    def gap(fraction: Any) -> Any:
        return stretch.series(np.asarray(fraction)[..., None]) @ terms - target

    grid = np.linspace(0, 1, 201) ** 2
    gaps = gap(grid)
    if gaps.max() < 0:
        # The curve may rise and fall, and its peak may reach the target between two points of the grid.
        best = int(gaps.argmax())
        low, high = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
        high = minimize_scalar(lambda f: -gap(f), bounds=(low, high), options={"xatol": 1e-12}).x
        if gap(high) < 0:
            return None
    else:
        first = int(np.argmax(gaps >= 0))
        low, high = grid[max(first - 1, 0)], grid[first]
    fraction = brentq(gap, low, high, xtol=1e-16) if gap(low) < 0 < gap(high) else high
    return stretch.start + length * float(fraction)


@dataclass(frozen=True, kw_only=True)
class TwoTypeChain:
    """The Markov model of Jain, Agrawal and Agarwal (2012) for a program with two types of fault.

    In state (i, j) the program fails at the rate i alpha + j beta. Each failure is debugged at once, which
    removes the fault, changes nothing, or adds a fault of the same type. None is added at the capacity.

    Times may be a number or an array of any shape and order. Probabilities have an absolute error below
    about 1e-10, however stiff the rates or long the time.

    Parameters
    ----------
    alpha, beta
        The failure rate of one fault of type I, and of one of type II.
    p, q
        For type I and for type II, the probabilities that debugging removes the fault, changes nothing,
        and adds a fault. Each triple sums to 1.
    capacity
        The largest total i + j, at most 300. There are (capacity + 1)(capacity + 2) / 2 states.
    start
        The state (i, j) at time 0.

    Examples
    --------
    >>> p, q = (0.6, 0.3, 0.1), (0.5, 0.3, 0.2)
    >>> chain = TwoTypeChain(alpha=0.49, beta=0.02, p=p, q=q, start=(3, 2))
    >>> chain.mean_remaining([0, 10, 100]).round(2)
    array([5.  , 2.1 , 1.09])
    >>> round(chain.time_to_reliability(0.95, x=1), 1)
    16.9
    """

    alpha: float
    beta: float
    p: tuple[float, float, float]
    q: tuple[float, float, float]
    capacity: int = 5
    start: tuple[int, int]

    def __post_init__(self) -> None:
        rule.check_capacity(self.capacity)
        checked = {
            "alpha": _number("The failure rate alpha", self.alpha, 1e100),
            "beta": _number("The failure rate beta", self.beta, 1e100),
            "p": _outcomes("p", self.p),
            "q": _outcomes("q", self.q),
            "capacity": int(self.capacity),
            "start": _start(self.start, self.capacity),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    @property
    def states(self) -> list[tuple[int, int]]:
        """The states (i, j), in the order of `generator` and `probabilities`."""
        return rule.states(self.capacity)

    @property
    def generator(self) -> sparse.csr_array:
        """The sparse generator Q. Entry (k, l) is the rate from state k to state l, and rows sum to 0."""
        return self._generator.copy()

    def probabilities(self, t: ArrayLike) -> np.ndarray:
        """The probability of each of `states` at time `t`, along a new last axis."""
        times, size = _times("t", t), len(self._faults)
        if times.size * size > MAX_PROBABILITIES:
            raise ValueError(
                f"{times.size:,} times by {size:,} states is beyond the limit of {MAX_PROBABILITIES:,}"
                " probabilities. Ask for fewer times at once, or for a measure such as mean_remaining."
            )
        result = np.zeros((times.size, size))
        for stretch, rows, coefficients in self._cover(times.ravel()):
            result[np.ix_(rows, stretch.kept)] = coefficients @ stretch.terms
        return result.clip(0, 1, out=result).reshape(*times.shape, size)

    def perfect(self, t: ArrayLike) -> Any:
        """The probability that no fault remains at time `t`."""
        return self._mean(self._faults == 0, t)

    def mean_remaining(self, t: ArrayLike) -> Any:
        """The mean number of faults at time `t`: the sum of (i + j) F_ij(t)."""
        return self._mean(self._faults, t)

    def reliability(self, x: ArrayLike, t: ArrayLike) -> Any:
        """The probability of no failure in (t, t + x]: the sum of exp(-(i alpha + j beta) x) F_ij(t).

        `x` and `t` broadcast against each other.
        """
        x, t = _times("x", x), _times("t", t)
        try:
            x, t = np.broadcast_arrays(x, t)
        except ValueError:
            raise ValueError(f"x of shape {x.shape} and t of shape {t.shape} do not broadcast.") from None
        missions, result = x.ravel(), np.empty(t.size)
        for stretch, rows, coefficients in self._cover(t.ravel()):
            lengths, which = np.unique(missions[rows], return_inverse=True)
            survival = np.exp(-self._hazard(lengths[:, None])[:, stretch.kept])
            result[rows] = (coefficients * (survival @ stretch.terms.T)[which]).sum(axis=1)
        return _like(t, result.clip(0, 1))

    def mean_time_to_perfect(self) -> float:
        """The mean time until no fault remains.

        It is infinite if some fault may never be removed, or if it exceeds the largest float.
        """
        live = reachable(self._generator, np.array([self._first]))
        generator, faults = self._generator[live][:, live], self._faults[live]
        # Whatever can be removed may die out, so a chain that can miss (0, 0) has another state with no exit.
        if np.any((generator.diagonal() == 0) & (faults > 0)):
            return math.inf
        with np.errstate(all="ignore"):
            times = occupation(generator, faults, 1.0 * (faults == 0))(1.0 * (live == self._first))
            total = float(times[faults > 0].sum())
        return total if math.isfinite(total) else math.inf

    def time_to_reliability(self, target: float, x: float) -> float:
        """The first time t at which `reliability(x, t)` is at least `target`.

        It is 0 if the target is met at the start, and infinite if it is never met. Where debugging adds
        faults, reliability can fall below the target again later. The time is only as good as the
        probabilities, so it is unreliable for a target within about 1e-10 of 0 or 1.
        """
        target, hazard = _number("target", target, 1), self._hazard(_number("x", x))
        if math.exp(-hazard[self._first]) >= target:
            return 0.0
        if target == 1:
            return math.inf  # At any finite time, the faults of the start may all be there still.
        # Near 1 the digits are in the probability of failure.
        weights, goal = (np.expm1(-hazard), target - 1) if target > 0.5 else (np.exp(-hazard), target)
        with suppress(OverflowError):  # Not met in as many failures as a float can count.
            for stretch in self._stretches(sys.float_info.max / 1e3):
                if (time := _first_crossing(stretch, weights, goal)) is not None:
                    return time
        return math.inf

    @cached_property
    def _generator(self) -> sparse.csr_array:
        return rule.numeric_generator(self.alpha, self.beta, self.p, self.q, self.capacity)

    @cached_property
    def _counts(self) -> np.ndarray:
        return np.array(self.states)

    @cached_property
    def _faults(self) -> np.ndarray:
        return self._counts.sum(axis=1)

    @cached_property
    def _first(self) -> int:
        return self.states.index(self.start)

    def _hazard(self, x: Any) -> np.ndarray:
        with np.errstate(over="ignore"):
            return x * (self._counts @ [self.alpha, self.beta])

    def _stretches(self, horizon: float) -> Iterator[Stretch]:
        return stretches(self._generator, self._faults, self._first, horizon)

    def _cover(self, times: np.ndarray) -> Iterator[tuple[Stretch, np.ndarray, np.ndarray]]:
        """Each stretch, with the positions of some `times` in it and their coefficients, in small batches."""
        order = np.argsort(times)
        ordered, done = times[order], 0
        for stretch in self._stretches(float(times.max(initial=sys.float_info.min))):
            last = int(np.searchsorted(ordered, stretch.end, side="right"))
            for first in range(done, last, 200):
                rows = order[first : min(first + 200, last)]
                yield stretch, rows, stretch.coefficients(times[rows])
            done = last

    def _mean(self, weights: np.ndarray, t: ArrayLike) -> Any:
        times = _times("t", t)
        result = np.empty(times.size)
        for stretch, rows, coefficients in self._cover(times.ravel()):
            result[rows] = coefficients @ (stretch.terms @ weights[stretch.kept])
        return _like(times, result.clip(0, weights.max()))
