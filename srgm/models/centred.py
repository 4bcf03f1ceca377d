"""Models with a parameter that can outgrow floating point, though the curve stays in range.

Their functions may take one more value after the parameters: an origin, which is a time among the faults.
The large parameter is then measured from there, and `named` gives it back in its usual form.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp

from srgm.derive import beta, t
from srgm.models.curve import plain
from srgm.models.model import Model
from srgm.models.numeric import compiled
from srgm.models.parameters import CENTRE, real


class Centred(Model):
    """A model with such parameters."""

    def logarithms(self, values: Sequence[Any]) -> dict[str, Any]:
        """The logarithm of each such parameter, from values that end with an origin."""
        raise NotImplementedError

    def about_origin(self, what: str) -> Callable[..., Any]:
        """`function`, for values that end with an origin."""
        raise NotImplementedError

    def function(self, what: str) -> Callable[..., Any]:
        def either(time: Any, *values: Any) -> Any:
            if len(values) == len(self.names):
                return Model.function(self, what)(time, *values)
            return self.remember(("centred", what), lambda: self.about_origin(what))(time, *values)

        return either

    def named(self, values: Sequence[Any]) -> dict[str, Any]:
        params = dict(zip(self.names, values, strict=False))
        if len(values) > len(params):
            with np.errstate(all="ignore"):
                params |= {name: plain(np.exp(value)) for name, value in self.logarithms(values).items()}
        return params

    def out_of_range(self, values: Sequence[float]) -> dict[str, float]:
        """The logarithms of the parameters that floating point cannot hold."""
        with np.errstate(all="ignore"):
            logs = self.logarithms(values) if len(values) > len(self.names) else {}
            return {name: float(value) for name, value in logs.items() if np.exp(value) in (0, np.inf)}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Relative(Centred):
    """A model whose scale is carried as the mean at the origin. All its sums are then of logarithms.

    Attributes
    ----------
    stable
        Any logarithm that needs another form for that.
    logged
        A rate that is carried as its logarithm.
    in_units
        For a model in ln t: how its values change if the origin is the unit of time, which keeps ln t exact.
    from_origin
        Any logarithm less that of the mean at the origin, `CENTRE`, if subtraction would lose its digits.
    """

    stable: Mapping[str, sp.Expr] = field(default_factory=dict)
    logged: sp.Symbol | None = None
    in_units: Mapping[sp.Symbol, sp.Expr] | None = None
    from_origin: Mapping[str, sp.Expr] = field(default_factory=dict)

    def _log_mean(self) -> sp.Expr:
        return self.stable.get("log_mean", super()._log_mean())

    def _log(self, what: str) -> Callable[..., Any]:
        def make() -> Callable[..., Any]:
            model: Model = self
            if self.logged:
                power = sp.Dummy(real=True)
                parameters = [
                    replace(p, symbol=power) if p.symbol == self.logged else p for p in self.parameters
                ]
                mean = self.mean.xreplace({self.logged: sp.exp(power, evaluate=False)})
                model = Model(self.name, self.title, mean, tuple(parameters), content=self.content)
            if what in self.stable:
                return compiled([t, *self.symbols.values()], self.stable[what])
            return Model.function(model, what)

        return self.remember(("log", what), make)

    def logarithms(self, values: Sequence[Any]) -> dict[str, Any]:
        size, *shape, origin = values
        logs = {self.names[0]: np.log(size) - self._log("log_mean")(np.asarray(origin), 1.0, *shape)}
        return logs | {
            p.name: v for p, v in zip(self.parameters, values, strict=False) if p.symbol == self.logged
        }

    def about_origin(self, what: str) -> Callable[..., Any]:
        name = what if what.startswith("log_") else f"log_{what}"
        logarithm, at_origin = self._log(name), self._log("log_mean")
        if direct := name in self.from_origin:
            logarithm = compiled([t, *self.symbols.values(), CENTRE], self.from_origin[name])
        symbols = list(self.symbols.values())[1:]
        changed = [(self.in_units or {}).get(symbol, symbol) for symbol in symbols]
        converted = self.remember("in units", lambda: compiled([*symbols, CENTRE], changed))

        def relative(time: Any, size: Any, *values: Any) -> Any:
            shape, origin = converted(*values), np.asarray(values[-1])
            unit = 1 if self.in_units is None else origin
            given = time / unit, size / unit if name == "log_intensity" else size, *shape
            if direct:
                logs = logarithm(*given, origin / unit)
            else:
                logs = logarithm(*given) - at_origin(origin / unit, 1.0, *shape)
            if name == "log_mean":  # early on, infinity may be taken from infinity
                logs = np.fmax(logs, -np.inf)
            return logs if name == what else np.exp(logs)

        return relative


class Learning(Centred):
    """A model that holds beta exp(-rate t), in which time is counted from the origin."""

    @cached_property
    def _decay(self) -> sp.Expr:
        (term,) = {product for product in self.mean.atoms(sp.Mul) if beta in product.args}
        return term / beta

    @cached_property
    def _twin(self) -> Model:
        mean = self.mean.xreplace({beta * self._decay: beta * self._decay.subs(t, t - CENTRE)})
        parameters = *self.parameters, real(CENTRE, "origin")
        return Model(self.name, self.title, mean, parameters, content=self.content)

    def logarithms(self, values: Sequence[Any]) -> dict[str, Any]:
        def make() -> Callable[..., Any]:
            power = sp.expand_log(sp.log(beta / self._decay.subs(t, CENTRE)), force=True)
            return compiled([*self._twin.symbols.values()], power)

        return {"beta": self.remember("logarithm", make)(*values)}

    def about_origin(self, what: str) -> Callable[..., Any]:
        return self._twin.function(what)
