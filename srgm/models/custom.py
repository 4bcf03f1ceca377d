"""Models that a reader defines."""

from dataclasses import replace

import numpy as np
import sympy as sp

from srgm.derive import t
from srgm.derive.growth import Detection
from srgm.derive.special import GammaP, Phi
from srgm.models import parameters as kinds
from srgm.models.model import Model


def _tidy(expr: sp.Expr, what: str) -> sp.Expr:
    """`expr` in the package's symbol for time, with every undeclared parameter positive."""
    if isinstance(expr, str) or not isinstance(expr := sp.sympify(expr), sp.Expr):
        raise TypeError(
            f"The {what} must be a SymPy expression, such as b / (1 + b*t) with srgm.derive's symbols."
        )
    if unknown := expr.atoms(sp.core.function.AppliedUndef):
        raise ValueError(f"The {what} may depend only on t and parameters, not on {unknown.pop()}.")
    return expr.xreplace(
        {
            s: t if s.name == "t" else sp.Symbol(s.name, positive=True)
            for s in expr.free_symbols
            if s.name == "t" or not s.is_real
        }
    )


def _powers_of_time(mean: sp.Expr, symbols: list[sp.Symbol]) -> list[sp.Rational]:
    """The e in each parameter's unit, 1/time^e: by Euler's theorem, t dm/dt = sum of e theta dm/dtheta."""
    point = {s: sp.Float(1 - 0.3 / (i + 2)) for i, s in enumerate(symbols)}

    def slope(symbol: sp.Symbol, at: dict[sp.Symbol, sp.Float]) -> float:
        up, down = (mean.xreplace(at | {symbol: at[symbol] * k}).evalf() for k in (1.0001, 0.9999))
        return float(up - down) if (up - down).is_real else 0

    times = np.geomspace(0.3, 3, 2 * len(symbols) + 2)
    slopes = np.array([[slope(s, point | {t: sp.Float(time)}) for s in (t, *symbols)] for time in times])
    powers = np.linalg.lstsq(slopes[:, 1:], slopes[:, 0], rcond=1e-7)[0]
    return [sp.Rational(round(2 * power), 2) for power in powers]


def _model(name: str, mean: sp.Expr, content: sp.Expr, assumptions: Detection | None) -> Model:
    symbols = sorted(mean.free_symbols - {t}, key=lambda s: (s.name != "a", s.name))
    if t not in mean.free_symbols or not symbols:
        raise ValueError(f"The mean value function {mean} must depend on t and on at least one parameter.")
    if len({s.name for s in symbols}) < len(symbols):
        raise ValueError(f"Two different symbols in {mean} have the same name. Define each once.")
    draft = Model(name, name, mean, tuple(kinds.positive(s, "") for s in symbols))
    probe = draft(**{s.name: 1 - 0.3 / (i + 2) for i, s in enumerate(symbols)}).evaluate("mean", [0, 1])
    if not abs(probe[0]) <= 1e-9 * abs(probe[1]):
        raise ValueError(f"A mean value function must be 0 at t = 0, and {mean} is not.")

    parameters = []
    for symbol, power in zip(symbols, _powers_of_time(mean, symbols), strict=True):
        unit, meaning = kinds.END**-power, "parameter"
        if symbol.name == draft.scale or (draft.scale is None and symbol.name == "a"):
            meaning = "faults at the start" if content.subs(t, 0) == symbol else "scale"
            parameter = kinds.positive(symbol, meaning, kinds.FOUND * unit)
        elif symbol.is_positive:
            parameter = replace(kinds.positive(symbol, meaning, unit, (-3, 5)), convention=1)
        elif symbol.is_nonnegative:
            parameter = replace(kinds.nonnegative(symbol, meaning, unit), convention=0)
        else:
            parameter = replace(kinds.real(symbol, meaning, unit=unit), grid=(-3, 3), convention=0)
        parameters.append(parameter)
    # A formula that has not been studied may cancel badly once its scale is huge.
    ceiling = 1e7 if content.is_finite else Model.ceiling
    title = f"the model {name}"
    return Model(
        name,
        title,
        mean,
        tuple(parameters),
        assumptions=assumptions,
        content=content,
        family="Custom",
        ceiling=ceiling,
    )


def from_rate(rate: sp.Expr, content: sp.Expr, name: str) -> Model:
    assumptions = Detection(_tidy(rate, "rate"), _tidy(content, "content"))
    return _model(name, assumptions.derive().result, assumptions.content, assumptions)


def from_mean(mean: sp.Expr, name: str) -> Model:
    mean = _tidy(mean, "mean")
    general = {s: sp.Dummy(positive=True) for s in mean.free_symbols - {t} if s.is_nonnegative}
    last = mean.args[-1].expr if mean.is_Piecewise else mean
    try:
        total = sp.limit((last.doit() if last.has(Phi, GammaP) else last).xreplace(general), t, sp.oo)
        total = total.xreplace({dummy: s for s, dummy in general.items()})
    except (NotImplementedError, ValueError):
        total = sp.nan
    # Where the total depends on the signs of the parameters, the remaining faults are left undetermined.
    return _model(name, mean, sp.nan if total.has(sp.Limit) else sp.oo if total.has(sp.oo) else total, None)
