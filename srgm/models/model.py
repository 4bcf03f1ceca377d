"""The Model type: one expression, and all that follows from it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
import sympy as sp

from srgm._names import unknown
from srgm.derive import Derivation, latex, n, t, x
from srgm.derive.steps import Assumptions
from srgm.derive.symbols import a
from srgm.models.curve import Curve
from srgm.models.numeric import balanced, by_piece, compiled, factored, log_product, logarithm
from srgm.models.parameters import Parameter

EPSILON = sp.Dummy("epsilon", positive=True)


@dataclass(frozen=True)
class Limit:
    """A model that another tends to, but never reaches.

    `path` gives the parameters of the other in terms of those of `model`, and tends there as EPSILON -> 0.
    It gets there, up to scale, whatever the parameters that it omits.
    """

    model: "Model"
    path: Mapping[sp.Symbol, sp.Expr]

    def ends(self, params: Mapping[str, float]) -> dict[str, float]:
        """Where the path's parameters end, given the limiting model's `params`."""
        arguments = [EPSILON, *self.model.symbols.values()]
        path = self.model.remember(
            tuple(self.path.items()), lambda: compiled(arguments, [*self.path.values()])
        )
        with np.errstate(all="ignore"):
            near, nearer = (
                np.array(path(*np.array([step, *params.values()])), dtype=float) for step in (1e-20, 1e-40)
            )
            growth = np.abs(nearer / near)
            ends = np.where(growth > 1.1, nearer * np.inf, np.where(growth < 0.9, 0, nearer))
        return dict(zip(map(str, self.path), ends.tolist(), strict=True))


@dataclass(frozen=True)
class Noise:
    """One noisy type of fault, of which total (1 - survival exp(-sigma W)) have been found by time t."""

    total: sp.Expr
    survival: sp.Expr
    sigma: sp.Symbol

    @property
    def mean(self) -> sp.Expr:
        return self.total * (1 - self.survival * sp.exp(self.sigma**2 * t / 2))


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """A software reliability growth model. Its formulas are SymPy expressions in `srgm.derive.t`.

    Take one from `srgm.models.get`, or make one with `from_rate` or `from_mean`. Call it with parameter
    values to get a `Curve`, which gives numbers.

    Attributes
    ----------
    name : str
        The name that `srgm.fit` takes.
    title : str
        A name in plain words.
    family : str
        The family in the catalogue.
    source : str
        The publication.
    mean
        The mean value function m(t).
    content
        The faults there are to find by time t, a(t): infinite for an unbounded model.
    parameters
        The parameters, each with its `name`, `meaning` and `domain`.
    combinations
        Where the mean does not identify every parameter, the combinations that it does.

    Examples
    --------
    >>> import srgm
    >>> model = srgm.models.get("goel_okumoto")
    >>> model.intensity
    a*b*exp(-b*t)
    >>> round(model(a=100, b=0.1).remaining(10), 2)
    36.79
    """

    name: str
    title: str
    mean: sp.Expr
    parameters: tuple[Parameter, ...]
    _: KW_ONLY
    assumptions: Assumptions | None = None
    content: sp.Expr = a
    family: str = ""
    source: str = ""
    combinations: tuple[sp.Expr, ...] = ()
    limits: tuple[Limit, ...] = ()  # simplest first
    # If the curve can steepen into a step at any time, the ends to which its parameters then run.
    step: Mapping[str, float] = field(default_factory=dict)
    nests: tuple[tuple[str, ...], ...] = ()  # parameters that, at 0 together, give a model to start from
    requires: tuple[sp.Basic, ...] = ()
    changes: bool = False  # whether tau is a change point
    noisy: bool = False
    noise: tuple[Noise, ...] = ()
    hazard: sp.Expr | None = None  # after n failures, in a model that is not a Poisson process
    # Beyond this multiple of the faults found, rounding error or underflow in the mean would swamp the fit.
    ceiling: float = 1e280
    _cache: dict[Any, Any] = field(default_factory=dict, init=False)

    @staticmethod
    def from_rate(rate: sp.Expr, content: sp.Expr = a, *, name: str = "custom") -> "Model":
        """The model dm/dt = b(t) (a(t) - m) with the detection `rate` b(t) and the fault `content` a(t).

        A parameter is positive unless its symbol is declared `nonnegative` or `real`.

        Examples
        --------
        >>> from srgm.derive import b, t
        >>> Model.from_rate(2 * b * t, name="rayleigh").mean
        a*(1 - exp(-b*t**2))
        """
        from srgm.models.custom import from_rate

        return from_rate(rate, content, name)

    @staticmethod
    def from_mean(mean: sp.Expr, *, name: str = "custom") -> "Model":
        """The model with this mean value function, which must be 0 at t = 0.

        A parameter is positive unless its symbol is declared `nonnegative` or `real`.
        """
        from srgm.models.custom import from_mean

        return from_mean(mean, name)

    def derive(self) -> Derivation:
        """Regenerate the mean value function from the assumptions, with the steps for display."""
        if self.assumptions is None:
            raise ValueError(
                f"{self.name} was given as a mean value function, so there is nothing to derive."
            )
        return self.remember("derivation", self.assumptions.derive)

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The names of the parameters."""
        return tuple(parameter.name for parameter in self.parameters)

    @cached_property
    def symbols(self) -> dict[str, sp.Symbol]:
        """The parameters' symbols, by name."""
        return {parameter.name: parameter.symbol for parameter in self.parameters}

    @cached_property
    def intensity(self) -> sp.Expr:
        """The failure intensity, dm/dt."""
        return by_piece(lambda piece: factored(piece.diff(t)), self.mean)

    @property
    def mtbf(self) -> sp.Expr:
        """The instantaneous mean time between failures, 1 / intensity."""
        return by_piece(lambda piece: 1 / piece, self.intensity)

    @property
    def cumulative_mtbf(self) -> sp.Expr:
        """The cumulative mean time between failures, t / m(t)."""
        return by_piece(lambda piece: t / piece, self.mean)

    @cached_property
    def remaining(self) -> sp.Expr:
        """The expected faults not yet found, a(t) - m(t)."""
        if self.content in (sp.oo, sp.nan):
            return self.content
        return by_piece(factored, sp.piecewise_fold(self.content - self.mean))

    @property
    def reliability(self) -> sp.Expr:
        """The chance of no failure in (t, t + x] for a Poisson process with this mean."""
        return sp.exp(self.mean - self.mean.subs(t, t + x))

    @cached_property
    def scale(self) -> str | None:
        """The parameter to which the mean, or else the hazard, is proportional."""
        law = self.mean if self.hazard is None else self.hazard
        point = {s: sp.Float(0.3 + 0.01 * i) for i, s in enumerate([t, n, *self.symbols.values()])}
        for name, symbol in self.symbols.items():
            once, twice = (law.xreplace(point | {symbol: k * point[symbol]}).evalf() for k in (1, 2))
            if once.is_real and once != 0 and abs(twice / once - 2) < 1e-9:
                return name
        return None

    def function(self, what: str) -> Callable[..., Any]:
        """The NumPy function of (t, *parameters) for a formula. For the hazard, the first argument is n."""
        if what not in self._cache:
            formulas = {
                "mean": lambda: self.mean,
                "log_mean": self._log_mean,
                "content": lambda: self.content,
                "log_content": lambda: logarithm(self.content),
                "intensity": lambda: balanced(self.intensity),
                "log_intensity": lambda: logarithm(self.intensity),
                "remaining": lambda: balanced(self.remaining),
                "log_remaining": lambda: logarithm(self.remaining),
                "hazard": lambda: self.hazard.subs(n, t),  # type: ignore[union-attr]
                "noise": lambda: [v for k in self.noise for v in (k.total, -logarithm(k.survival), k.sigma)],
            }
            self._cache[what] = compiled([t, *self.symbols.values()], formulas[what]())
        return self._cache[what]

    def _log_mean(self) -> sp.Expr:
        return log_product(self.mean)

    def named(self, values: Sequence[Any]) -> dict[str, Any]:
        """The parameters for which these arguments of `function` stand."""
        return dict(zip(self.names, values, strict=True))

    def remember(self, key: Any, make: Callable[[], Any]) -> Any:
        """`make()`, computed once for this model and key."""
        if key not in self._cache:
            self._cache[key] = make()
        return self._cache[key]

    def checked(self, values: Mapping[str, Any]) -> dict[str, float]:
        """`values` as floats, once each is known to name a parameter and to lie in its domain."""
        result = {}
        for key, value in values.items():
            if (name := str(key)) not in self.symbols:
                raise ValueError(unknown(f"parameter of {self.name}", name, self.names))
            parameter = self.parameters[self.names.index(name)]
            if not isinstance(value, Real | sp.Number) or not parameter.allows(float(value)):
                raise ValueError(
                    f"In {self.name}, {name} must be a number in {parameter.domain}, not {value!r}."
                )
            result[name] = float(value)
        for condition in self.requires:
            if (
                condition.subs({self.symbols[k]: sp.Rational(f"{v:.12g}") for k, v in result.items()})
                == sp.false
            ):
                raise ValueError(f"In {self.name}, the parameters must satisfy {condition}.")
        return result

    def __call__(self, **values: float) -> Curve:
        """The curve with these parameter values."""
        given = self.checked(values)
        if missing := [name for name in self.names if name not in given]:
            raise ValueError(f"{self.name} also needs a value for {', '.join(missing)}.")
        return Curve(self, tuple(given[name] for name in self.names))

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_cache": {}}  # compiled functions cannot be pickled

    def __repr__(self) -> str:
        return f"<Model {self.name}: m(t) = {self.mean}>"

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle m(t) = {latex(self.mean)}$"
