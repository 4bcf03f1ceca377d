"""Parameters: their domains, and the coordinates in which the optimiser looks for them."""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace

import sympy as sp

# A chart may use the free coordinate u, the length of the record, its number of faults, and other parameters.
U, END, FOUND = sp.Dummy("u", real=True), sp.Dummy("T", positive=True), sp.Dummy("found", positive=True)

# A close-up chart may also use the middle of the faults and their spread about it.
CENTRE, SPREAD = sp.Dummy("centre", positive=True), sp.Dummy("spread", positive=True)
LOG_SPREAD = sp.log(1 + SPREAD / CENTRE)  # the spread of ln t
WIDTH, LOG_WIDTH = SPREAD * sp.exp(U), LOG_SPREAD * sp.exp(U)

Span = tuple[float, float]


@dataclass(frozen=True)
class Parameter:
    """One parameter of a model.

    Attributes
    ----------
    chart
        Its value in terms of an unconstrained coordinate. Charts absorb the time unit, and fold back at a
        closed end of the domain, so that an optimum on that edge is an ordinary minimum in the coordinate.
    grid, walls
        The range of the coordinate in which the search starts, and the range that it never leaves.
    edges
        The coordinates of the domain's closed ends.
    convention
        The value at which it is held when the data cannot tell it from the others.
    early
        Whether it is a rate that may act as early as the first observation, however far beyond the grid.
    close
        Charts for a close-up of the faults, if it sets where the curve rises or how steeply.
    """

    symbol: sp.Symbol
    meaning: str
    low: float
    high: float
    chart: sp.Expr
    grid: Span
    walls: Span
    edges: tuple[float, ...] = ()
    closed: tuple[bool, bool] = (False, False)
    convention: float | None = None
    early: bool = False
    close: tuple[sp.Expr, ...] = ()

    def close_up(self, free: Collection[sp.Symbol], far: bool) -> "Parameter":
        """With the first close-up chart that needs none of the `free` parameters, or else the last.

        Its walls are `far` for data that can tell a curve from its limit further out.
        """
        if not self.close:
            return self
        chart = next((chart for chart in self.close if not chart.has(*free)), self.close[-1])
        place, width = (8.5, 20) if far else (7, 12)
        grid, walls = ((-1.6, 1.6), (-place, place)) if chart.has(sp.sinh) else ((-3, 2), (-14, width))
        return replace(self, chart=chart, grid=grid, walls=walls, edges=(), early=False)

    @property
    def name(self) -> str:
        return str(self.symbol.name)

    @property
    def domain(self) -> str:
        """The allowed values, as an interval."""
        return f"{'(['[self.closed[0]]}{self.low:g}, {self.high:g}{')]'[self.closed[1]]}"

    def usual(self, end: float, found: float, u: float = 0) -> float:
        """The value at coordinate `u`, for a record of this size and with any other parameter at 1/2."""
        others = dict.fromkeys(self.chart.free_symbols, sp.S.Half)
        return float(
            self.chart.xreplace(others | {U: sp.Float(u), END: sp.Float(end), FOUND: sp.Float(found)})
        )

    def allows(self, value: float) -> bool:
        """Whether `value` is in the domain."""
        return self.low < value < self.high or any(
            value == end and closed for end, closed in zip((self.low, self.high), self.closed, strict=True)
        )


def offset(width: sp.Expr, spread: sp.Expr = SPREAD) -> sp.Expr:
    """In a close-up, how long after the middle of the faults a curve of this `width` has its own."""
    return sp.sinh(U) * (spread + width)


def positive(symbol: sp.Symbol, meaning: str, unit: sp.Expr = sp.S.One, grid: Span = (-2, 2.5)) -> Parameter:
    """A number above 0, whose usual size is `unit`."""
    return Parameter(symbol, meaning, 0, math.inf, sp.exp(U) * unit, grid, (grid[0] - 14, grid[1] + 14))


def faults(symbol: sp.Symbol, meaning: str = "faults at the start") -> Parameter:
    """A number of faults."""
    return positive(symbol, meaning, FOUND)


def rate(symbol: sp.Symbol, meaning: str = "detection rate per fault") -> Parameter:
    """A rate per unit of time."""
    return positive(symbol, meaning, 1 / END, (-1.5, 4.5))


def nonnegative(symbol: sp.Symbol, meaning: str, unit: sp.Expr = sp.S.One, reach: float = 3) -> Parameter:
    """A number that may be 0, whose usual size is `unit`."""
    chart = sp.sinh(U) ** 2 * unit
    return Parameter(symbol, meaning, 0, math.inf, chart, (0.05, reach), (-12, 12), (0,), (True, False))


def noise(symbol: sp.Symbol) -> Parameter:
    """The size of the noise in a rate. The mean holds only its square."""
    chart = sp.Abs(sp.sinh(U)) / sp.sqrt(END)
    return Parameter(
        symbol, "size of the noise", 0, math.inf, chart, (0.05, 2), (-8, 8), (0,), (True, False), 0
    )


def success(symbol: sp.Symbol) -> Parameter:
    """The chance that a removal succeeds."""
    meaning = "chance that a removal succeeds"
    return Parameter(symbol, meaning, 0, 1, sp.cosh(U) ** -2, (0.05, 3), (-9, 9), (0,), (False, True), 1)


def generation(symbol: sp.Symbol, meaning: str = "faults generated per removal") -> Parameter:
    """The chance that a removal brings a new fault."""
    return Parameter(symbol, meaning, 0, 1, sp.tanh(U) ** 2, (0.05, 3), (-8, 8), (0,), (True, False), 0)


def share(symbol: sp.Symbol, meaning: str, other: sp.Symbol) -> Parameter:
    """A proportion of the whole, of which `other` takes its part too."""
    chart, quarter = (1 - other) * sp.sin(U) ** 2, math.pi / 2
    return Parameter(symbol, meaning, 0, 1, chart, (0.1, 1.47), (-1, quarter + 1), (0, quarter), (True, True))


def real(symbol: sp.Symbol, meaning: str, centre: sp.Expr = sp.S.Zero, unit: sp.Expr = sp.S.One) -> Parameter:
    """Any number, usually within a few `unit` of `centre`."""
    return Parameter(symbol, meaning, -math.inf, math.inf, centre + sp.sinh(U) * unit, (-1.6, 1.6), (-7, 7))


def change_point(symbol: sp.Symbol) -> Parameter:
    """The time of a change. It is found by a scan, for the fit is not smooth in it."""
    return Parameter(symbol, "time of the change", 0, math.inf, END * U, (0.3, 0.6), (0, 1))
