"""Models in which each of a finite number of faults has a lifetime from a named distribution."""

import math
from dataclasses import replace

import sympy as sp

from srgm.derive import a, b, c, mu, s, t
from srgm.derive.growth import Lifetimes
from srgm.derive.special import GammaP, Phi
from srgm.models.centred import Relative
from srgm.models.model import EPSILON, Limit, Model
from srgm.models.numeric import log_gamma_density, log_product
from srgm.models.parameters import (
    CENTRE,
    END,
    LOG_SPREAD,
    LOG_WIDTH,
    SPREAD,
    Parameter,
    U,
    faults,
    offset,
    positive,
    rate,
    real,
)
from srgm.models.thesis import GOEL_OKUMOTO
from srgm.models.unbounded import CONSTANT_RATE, DUANE, LOG_LINEAR, MUSA_OKUMOTO

_z = sp.Dummy("z")
NORMAL, LOGISTIC = Phi(_z), 1 / (1 + sp.exp(-_z))
GUMBEL_MAX, GUMBEL_MIN = sp.exp(-sp.exp(-_z)), 1 - sp.exp(-sp.exp(_z))

C = positive(c, "shape", grid=(-2, 3.5))
_E = EPSILON
_STEPS = {"gamma": {"b": math.inf, "c": math.inf}, "weibull": {"c": math.inf}}
_LARGE = {a: 1 / _E}  # a limit is matched up to scale, so only the direction of a matters


def _log_offset(width: sp.Expr) -> sp.Expr:
    """`offset` in ln t."""
    return offset(width, LOG_SPREAD)


def _at_least(value: sp.Expr, floor: sp.Expr) -> sp.Expr:
    return sp.Piecewise((value, value > floor), (floor, True), evaluate=False)


def _place(cdf: sp.Expr, spread: sp.Expr) -> sp.Expr:
    """The close-up of mu, from the middle of the faults.

    A wide Gumbel law of the maximum meets them in its left tail, ln(s) widths out, so the chart goes there.
    """
    return offset(s, spread) + (s * sp.log(1 + s / spread) if cdf == GUMBEL_MAX else 0)


def _widths(centre: sp.Expr, spread: sp.Expr) -> tuple[sp.Expr, ...]:
    """The close-ups of s: wide enough to reach the faults from a fixed mu, or else as wide as they are."""
    return (spread + sp.Abs(mu - centre) / 4) * sp.exp(U), spread * sp.exp(U)


def _gumbel_from_origin(truncated: bool) -> dict[str, sp.Expr]:
    """The Gumbel law of the maximum in t, or else in ln t. Far to the left, its ln F are huge and close."""
    x, origin = (t, CENTRE) if truncated else (sp.log(t), sp.S.Zero)
    z = (x - origin) / s
    gap = sp.sign(z) * sp.exp((mu - origin) / s + _at_least(-z, 0)) * (1 - sp.exp(-sp.Abs(z)))

    def since_start(time: sp.Expr) -> sp.Expr:  # ln(1 - F(0) / F(time))
        power = mu / s + sp.log(1 - sp.exp(-time / s))
        return log_product(1 - sp.exp(-sp.exp(power, evaluate=False))) if truncated else sp.S.Zero

    common = sp.log(a) + gap - since_start(origin)
    return {
        "log_mean": common + since_start(t),
        "log_intensity": common + (mu - x) / s + sp.log(x.diff(t) / s),
    }


def _model(name: str, title: str, cdf: sp.Expr, parameters: tuple[Parameter, ...], *limits: Limit) -> Model:
    truncated = name.startswith("truncated")
    share = 1 - (1 - cdf) / (1 - cdf.subs(t, 0)) if truncated else cdf
    stable, logged = {}, name in ("weibull", "pareto")  # with a small c, they change only with ln(b)
    if truncated:  # Of the two tails, only the smaller keeps its digits.
        from_left = cdf * (1 - cdf.subs(t, 0) / cdf) / (1 - cdf.subs(t, 0))
        stable["log_mean"] = log_product(sp.Piecewise((a * from_left, mu > 0), (a * share, True)))
    elif isinstance(cdf, GammaP):
        stable["log_intensity"] = sp.log(a / t) + log_gamma_density(*cdf.args)
    in_units = {mu: mu - sp.log(CENTRE), b: b + sp.log(CENTRE) if logged else b * CENTRE}
    return Relative(
        name,
        f"the {title} model",
        a * share,
        (faults(a), *parameters),
        assumptions=Lifetimes(cdf, truncated),
        family="Distribution",
        limits=limits,
        step={"s": 0} if cdf.has(s) else _STEPS.get(name, {}),
        stable=stable,
        logged=b if logged else None,
        in_units=None if truncated else in_units,
        from_origin=_gumbel_from_origin(truncated) if name in ("frechet", "truncated_gumbel_max") else {},
    )


def _in_log_time(name: str, title: str, cdf: sp.Expr, to_power_law: dict[sp.Symbol, sp.Expr]) -> Model:
    parameters = (
        replace(
            real(mu, "location of ln t", sp.log(END) - 1, 1 + s),
            close=(sp.log(CENTRE) + _place(cdf, LOG_SPREAD),),
        ),
        replace(positive(s, "spread of ln t", grid=(-2.5, 2)), close=_widths(sp.log(CENTRE), LOG_SPREAD)),
    )
    return _model(
        name, title, cdf.subs(_z, (sp.log(t) - mu) / s), parameters, Limit(DUANE, _LARGE | to_power_law)
    )


def _truncated(name: str, title: str, cdf: sp.Expr, falling: dict, rising: dict) -> Model:
    # With a wider spread the curve is one of its limits, to within the rounding error of the formula.
    spread = replace(positive(s, "spread", END, (-3.5, 1)), walls=(-16, 4 if cdf == NORMAL else 7))
    location = real(mu, "location", END / 2, END / 4 + s)
    # So it is with an earlier location, this many spreads before the start.
    earliest = -{NORMAL: 450, GUMBEL_MAX: 30, GUMBEL_MIN: 11.5}[cdf] * s
    chart, close = (_at_least(place, earliest) for place in (location.chart, CENTRE + _place(cdf, SPREAD)))
    parameters = (
        replace(location, chart=chart, close=(close,)),
        replace(spread, close=_widths(CENTRE, SPREAD)),
    )
    return _model(
        f"truncated_{name}",
        f"truncated {title}",
        cdf.subs(_z, (t - mu) / s),
        parameters,
        Limit(CONSTANT_RATE, _LARGE | {s: 1 / _E}),
        Limit(GOEL_OKUMOTO, {a: a} | falling),
        Limit(LOG_LINEAR, _LARGE | rising),
    )


_POWER_LAW = Limit(DUANE, _LARGE | {b: _E, c: c})
_LOG = -sp.log(_E)

MODELS = (
    _model(
        "gamma",
        "gamma",
        GammaP(c, b * t),
        (
            replace(
                rate(b),
                chart=(1 + c) * rate(b).chart,
                grid=(-2.3, 3),
                # Below this floor, b t would lose its digits to underflow.
                close=((1 + c) / CENTRE * sp.exp(_at_least(-_log_offset(1 / sp.sqrt(1 + c)), -600)),),
            ),
            replace(
                C,
                walls=(-30, 11),  # Beyond it only the close-up keeps the digits of the density.
                close=(b * CENTRE * sp.exp(_log_offset(1 / sp.sqrt(b * CENTRE))), LOG_WIDTH**-2),
            ),
        ),
        _POWER_LAW,
    ),
    _model(
        "pareto",
        "Pareto",
        1 - (1 + b * t) ** -c,
        (
            replace(
                rate(b),
                chart=rate(b).chart / (1 + c),
                grid=(-1.5, 6),
                close=(sp.exp(_at_least(sp.sinh(2 * U + 2), -60)) / CENTRE,),
            ),
            C,
        ),
        Limit(CONSTANT_RATE, _LARGE | {b: _E}),
        Limit(GOEL_OKUMOTO, {a: a, b: b * _E, c: 1 / _E}),
        Limit(MUSA_OKUMOTO, _LARGE | {b: b, c: _E}),
    ),
    _model(
        "weibull",
        "Weibull",
        1 - sp.exp(-((b * t) ** c)),
        (
            replace(
                rate(b),
                chart=sp.exp(1 + sp.sinh(U) * (1 + 1 / c)) / END,
                grid=(-1.6, 1.6),
                walls=(-5, 5),
                close=(sp.exp(-_log_offset(1 / c)) / CENTRE,),
            ),
            replace(C, close=(1 / LOG_WIDTH,)),
        ),
        _POWER_LAW,
    ),
    _in_log_time("lognormal", "lognormal", NORMAL, {mu: c / _E**2, s: 1 / _E}),
    _in_log_time("log_logistic", "log-logistic", LOGISTIC, {mu: _LOG, s: 1 / c}),
    _in_log_time("frechet", "Fréchet", GUMBEL_MAX, {mu: sp.log(c / _E) / _E, s: 1 / _E}),
    _truncated("normal", "normal", NORMAL, {mu: -b / _E**2, s: 1 / _E}, {mu: b / _E**2, s: 1 / _E}),
    _truncated(
        "gumbel_max",
        "Gumbel (maximum)",
        GUMBEL_MAX,
        {mu: -_LOG, s: 1 / b},
        {mu: sp.log(b / _E) / _E, s: 1 / _E},
    ),
    _truncated(
        "gumbel_min",
        "Gumbel (minimum)",
        GUMBEL_MIN,
        {mu: -sp.log(b / _E) / _E, s: 1 / _E},
        {mu: _LOG, s: 1 / b},
    ),
)
