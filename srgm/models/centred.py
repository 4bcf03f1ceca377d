"""Models with a parameter that can outgrow floating point, though the curve stays in range.

Their functions may take one more value after the parameters: an origin, which is a time among the faults.
The large parameter is then measured from there, and `named` gives it back in its usual form.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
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
    """A model whose parameter `large` is exp(`exponent`) times the value that goes with an origin."""

    large = "a"

    def exponent(self, values: Sequence[Any]) -> Any:
        raise NotImplementedError

    def about_origin(self, what: str) -> Callable[..., Any]:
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
                params[self.large] = plain(np.exp(self._log_large(values)))
        return params

    def _log_large(self, values: Sequence[Any]) -> Any:
        return np.log(values[self.names.index(self.large)]) + self.exponent(values)

    def out_of_range(self, values: Sequence[float]) -> float | None:
        """The logarithm of the large parameter, if floating point cannot hold the parameter itself."""
        if len(values) == len(self.names) or 0 < self.named(values)[self.large] < np.inf:
            return None
        with np.errstate(all="ignore"):
            return float(self._log_large(values))


@dataclass(frozen=True, eq=False, repr=False)
class Relative(Centred):
    """A model whose scale is carried as the mean at the origin. All its sums are then of logarithms.

    Attributes
    ----------
    stable
        Any logarithm that needs another form for that.
    in_units
        For a model in ln t: its shape parameters with the origin as the unit of time, where ln t is most exact.
    """

    stable: Mapping[str, sp.Expr] = field(default_factory=dict, kw_only=True)
    in_units: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict, kw_only=True)

    def _log(self, what: str) -> Callable[..., Any]:
        if what not in self.stable:
            return Model.function(self, what)
        return self.remember(
            ("stable", what), lambda: compiled([t, *self.symbols.values()], self.stable[what])
        )

    def exponent(self, values: Sequence[Any]) -> Any:
        return -self._log("log_mean")(np.asarray(values[-1]), 1.0, *values[1:-1])

    def about_origin(self, what: str) -> Callable[..., Any]:
        name = what if what.startswith("log_") else f"log_{what}"
        logarithm, at_origin = self._log(name), self._log("log_mean")
        symbols = list(self.symbols.values())[1:]
        converted = self.remember(
            "in units", lambda: compiled([*symbols, CENTRE], [self.in_units.get(s, s) for s in symbols])
        )

        def relative(time: Any, size: Any, *values: Any) -> Any:
            shape, origin = converted(*values), np.asarray(values[-1])
            unit = origin if self.in_units else 1
            logs = logarithm(time / unit, size / unit if name == "log_intensity" else size, *shape)
            logs = logs - at_origin(origin / unit, 1.0, *shape)
            if name == "log_mean":  # early on, infinity may be taken from infinity
                logs = np.fmax(logs, -np.inf)
            return logs if name == what else np.exp(logs)

        return relative


class Learning(Centred):
    """A model that holds beta exp(-rate t), in which time is counted from the origin."""

    large = "beta"

    @cached_property
    def _decay(self) -> sp.Expr:
        (term,) = {product for product in self.mean.atoms(sp.Mul) if beta in product.args}
        return term / beta

    @cached_property
    def _twin(self) -> Model:
        mean = self.mean.xreplace({beta * self._decay: beta * self._decay.subs(t, t - CENTRE)})
        parameters = *self.parameters, real(CENTRE, "origin")
        return Model(self.name, self.title, mean, parameters, content=self.content)

    def exponent(self, values: Sequence[Any]) -> Any:
        power = -sp.expand_log(sp.log(self._decay.subs(t, CENTRE)), force=True)
        return self.remember("exponent", lambda: compiled([*self._twin.symbols.values()], power))(*values)

    def about_origin(self, what: str) -> Callable[..., Any]:
        return self._twin.function(what)
