"""A model, records and an objective, as a function of unconstrained coordinates."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp

from srgm.data.records import Array
from srgm.estimation import objectives
from srgm.estimation.sample import Focus, Sample, pick
from srgm.models import Curve, Model
from srgm.models.centred import Centred, Relative
from srgm.models.numeric import compiled
from srgm.models.parameters import CENTRE, END, FOUND, SPREAD, Parameter, U

# Arrays of this many numbers stay in the processor's cache, and memory stays linear in the record's length.
_CHUNK = 30_000
TIE = 1e-6  # In units of log-likelihood, a difference that counts as none.


@dataclass(frozen=True, eq=False)
class Space:
    """The coordinates for one choice of fixed parameters."""

    free: tuple[Parameter, ...]
    scale: str | None
    # (end, centre, spread, found, *coordinates, *fixed) -> values, with the scale at 1
    chart: Callable[..., list[Any]]
    fixed: tuple[str, ...]
    centred: bool  # whether an origin follows the parameters

    @cached_property
    def walls(self) -> Array:
        return np.array([parameter.walls for parameter in self.free], dtype=float).reshape(-1, 2).T

    @cached_property
    def grid(self) -> Array:
        return np.array([parameter.grid for parameter in self.free], dtype=float).reshape(-1, 2).T

    @cached_property
    def _shares(self) -> list[int]:
        return [j for j, parameter in enumerate(self.free) if len(parameter.edges) == 2]

    def confined(self, u: Array) -> Array:
        """Rows of coordinates, within the walls. A share is periodic, so it folds back between its edges."""
        inside = np.minimum(np.maximum(u, self.walls[0]), self.walls[1])
        if self._shares:
            inside[:, self._shares] = np.abs((u[:, self._shares] + np.pi / 2) % np.pi - np.pi / 2)
        return inside


def _space(model: Model, fixed: frozenset[str], diffusion: bool, close: bool, far: bool) -> Space:
    scale = model.noise[0].sigma.name if diffusion else model.scale
    free = [p for p in model.parameters if p.name not in fixed and p.name != scale]
    centred = isinstance(model, Relative) and bool(model.content.is_infinite)
    if close and isinstance(model, Centred):
        free = [p.close_up([other.symbol for other in free], far) for p in free]
        centred = isinstance(model, Relative) or "beta" not in fixed
    if diffusion and free and free[0].name == model.scale:
        # The total must exceed the count, and the density is unbounded as it approaches it.
        chart = (FOUND + sp.sqrt(FOUND) * sp.exp(U)) * free[0].symbol / model.noise[0].total
        free[0] = replace(free[0], chart=chart, grid=(-2, 5), walls=(-8, 14))
    coordinates = {p.symbol: sp.Dummy(real=True) for p in free}
    values: dict[sp.Symbol, sp.Expr] = {model.symbols[scale]: sp.S.One} if scale else {}
    for p in sorted(free, key=lambda p: len(p.chart.free_symbols & set(coordinates))):
        # Two shares name each other; the first to be placed has the whole range.
        values[p.symbol] = p.chart.xreplace(
            dict.fromkeys(coordinates, sp.S.Zero) | values | {U: coordinates[p.symbol]}
        )
    given = tuple(name for name in model.names if name in fixed and name != scale)
    arguments = [END, CENTRE, SPREAD, FOUND, *coordinates.values(), *(model.symbols[name] for name in given)]
    if centred and isinstance(model, Relative) and (rate := model.logged):
        values[rate] = sp.expand_log(sp.log(values.get(rate, rate)), force=True)
    results = [values.get(s, s) for s in model.symbols.values()] + [CENTRE] * centred
    return Space(tuple(free), scale, compiled(arguments, results), given, centred)


@dataclass(frozen=True, eq=False)
class Problem:
    """A batch of minimisations, one to a row.

    Attributes
    ----------
    fixed
        A value, or an array with one per row, for each parameter that is not estimated.
    records
        The sample's record for each row.
    scale_rule
        Sets the scale from the curve of scale 1, to hold some measure at a value.
    focus
        For a close-up: the part of the record to which the coordinates are fitted, in place of the whole.
    """

    model: Model
    sample: Sample
    loss: objectives.Loss
    fixed: Mapping[str, Any]
    records: np.ndarray
    scale_rule: Callable[[Curve], Array] | None = None
    focus: Focus | None = None

    @staticmethod
    def of(model: Model, sample: Sample, method: str, fixed: Mapping[str, Any]) -> "Problem":
        return Problem(
            model, sample, objectives.choose(model, sample.kind, method), fixed, np.arange(len(sample))
        )

    def __len__(self) -> int:
        return len(self.records)

    @cached_property
    def space(self) -> Space:
        key = frozenset(self.fixed), self.loss is objectives.diffusion, self.focus is not None, self.deviance
        return self.model.remember(key, lambda: _space(self.model, *key))

    def repeat(self, rows: np.ndarray, **fixed: Array) -> "Problem":
        """A problem made of these rows, with more values fixed."""
        taken = {name: value[rows] if np.ndim(value) else value for name, value in self.fixed.items()}
        return replace(self, fixed=taken | fixed, records=self.records[rows])

    def unit(self, loss: Any) -> Any:
        """A change in `loss` that matters about as much as one unit of log-likelihood."""
        if self.loss is objectives.squares:
            return 2 * loss / self.sample.weights.shape[1] + 1e-9 * self._size**2
        if self.deviance:
            return np.maximum(1, self.misplaced(loss) * max(self._zoom, 20) / 2e9)
        return (
            1.0
            if self.loss is objectives.diffusion
            else max(1.0, self._size * max(1 / 300, self._zoom / 2e9))
        )

    def tie(self, loss: float) -> float:
        """How close two optima must be to count as equal. Only rounding error widens it for a likelihood."""
        if self.loss in (objectives.squares, objectives.diffusion) or self.deviance:
            return float(TIE * self.unit(loss))
        return TIE * max(1, math.sqrt(self._size / 300), self._size * self._zoom / 2e9)

    @cached_property
    def deviance(self) -> bool:
        """Whether the loss is half the deviance, as it is for the counts of a `large` sample."""
        return self.loss is objectives.counts and self.sample.large

    def misplaced(self, loss: Any) -> Any:
        """How many faults bring rounding error to `loss`. In a deviance, only those in the wrong interval."""
        return np.sqrt(self._size * np.minimum(loss, self._size)) if self.deviance else self._size

    @cached_property
    def _zoom(self) -> float:
        return self.focus.zoom if self.focus else 1

    @cached_property
    def _size(self) -> float:
        return float(self.sample.found.max())

    @property
    def step(self) -> float:
        """The step for finite differences. It widens as a close-up magnifies rounding error."""
        return 1e-4 * max(self._zoom / 1e4, 1) ** (1 / 3)

    @cached_property
    def _frame(self) -> tuple[float, float, float]:
        end = self.sample.end
        return (end, end, end) if self.focus is None else (min(self.focus.reach, end), *self.focus)

    def _given(self, name: str, rows: np.ndarray) -> Any:
        value = self.fixed[name]
        return value[rows, None, None] if isinstance(value, np.ndarray) else value

    def _evaluate(self, u: Array, rows: np.ndarray) -> tuple[Array, Array, list[Any]]:
        space, records = self.space, self.records[rows]
        found = pick(self.sample.found, records)[..., None] if len(self.sample) > 1 else self._size
        coordinates = [u[..., j, None] for j in range(u.shape[-1])]
        values = space.chart(*self._frame, found, *coordinates, *(self._given(n, rows) for n in space.fixed))
        if not coordinates:
            values[0] = values[0] + np.zeros((*u.shape[:2], 1))
        scale: Any = None
        if space.scale is None:
            scale = 1.0
        elif space.scale in self.fixed:
            scale = self._given(space.scale, rows)
            if space.centred:
                scale = scale / self.model.named(values)[space.scale]
            scale = scale[..., 0] if np.ndim(scale) else scale
        elif self.scale_rule is not None:
            scale = self.scale_rule(Curve(self.model, tuple(values)))[..., 0]
        loss, scale = self.loss(self.model, values, self.sample, records, scale)
        usable = (scale > 0) & (scale < self.model.ceiling * self._size) & np.isfinite(loss)
        return np.where(usable, loss, np.inf), scale, values

    def __call__(self, u: Array, rows: np.ndarray) -> Array:
        """The loss at coordinates of shape (rows, trial points, free parameters); infinite if undefined."""
        count, points, length = *u.shape[:2], self.sample.weights.shape[1]
        if count * points * length <= _CHUNK:
            return self._evaluate(u, rows)[0]
        across = math.ceil(points / math.ceil(points * length / _CHUNK))
        down = max(1, _CHUNK // (across * length))
        loss = np.empty((count, points))
        for i in range(0, count, down):
            for j in range(0, points, across):
                loss[i : i + down, j : j + across] = self._evaluate(
                    u[i : i + down, j : j + across], rows[i : i + down]
                )[0]
        return loss

    def _nudged(self, u: Array) -> Array:
        """The first row's loss at each of `u`, and at points so near that only rounding error tells."""
        nudges = 1e-9 * np.arange(8)[:, None] ** np.linspace(1, 1.5, u.shape[1])
        return self(u[:, None] + nudges, np.zeros(len(u), dtype=int))

    def rounding(self, u: Array) -> float:
        """The rounding error of the loss at one point."""
        return float(np.ptp(self._nudged(u[None])))

    def safe_loss(self, u: Array) -> Array:
        """The loss at each of `u`, with a margin for the rounding error that a search will have exploited."""
        losses = self._nudged(u)
        return np.fmin(2 * losses.max(axis=1) - losses.min(axis=1), np.inf)

    def parameters(self, u: Array, rows: np.ndarray | None = None) -> tuple[Array, Array]:
        """The loss, and the values that make the model's curve, at one point for each row."""
        rows = np.arange(len(u)) if rows is None else rows
        names = self.model.names
        loss, table = np.empty(len(u)), np.ones((len(u), len(names) + self.space.centred))
        down = max(1, _CHUNK // self.sample.weights.shape[1])
        for i in range(0, len(u), down):
            part = slice(i, i + down)
            loss[part, None], scale, values = self._evaluate(u[part, None], rows[part])
            if self.space.scale:
                values[names.index(self.space.scale)] = scale
            for j, value in enumerate(values):
                table[part, j] = np.ravel(value)
        return loss, table
