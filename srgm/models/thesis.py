"""The eight models of Edris (2009): one rate, with or without imperfect debugging and new faults."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import sympy as sp

from srgm.derive import a, alpha, b, beta, n, p, t
from srgm.derive.growth import Detection, DiscreteDetection
from srgm.models.centred import Learning, Relative
from srgm.models.model import EPSILON, Limit, Model
from srgm.models.parameters import (
    CENTRE,
    END,
    LOG_SPREAD,
    WIDTH,
    Parameter,
    U,
    faults,
    nonnegative,
    offset,
    rate,
    success,
)
from srgm.models.rates import CONSTANT, DELAYED, LOGISTIC
from srgm.models.unbounded import LOG_LINEAR, NO_GROWTH, QUADRATIC, RISING_RATE, STEEP_RATE, unbounded


def learning(symbol: sp.Symbol, speed: sp.Expr) -> Parameter:
    """The logistic's beta. The curve turns at t = ln(beta) / speed, so the search is over that time."""
    plain = nonnegative(symbol, "learning: the rate starts at 1/(1 + beta) of its final value", reach=1.3)
    close = sp.exp(speed * offset(1 / speed))  # as `Learning` carries it
    return replace(plain, chart=sp.exp((2 + speed * END) * U**2) - 1, walls=(-5, 5), close=(close,))


def _steep(parameter: Parameter, from_speed: Callable[[sp.Expr], sp.Expr] = lambda speed: speed) -> Parameter:
    """The logistic's rate, with its close-up: it sets the width, or the time of the turn if beta is fixed."""
    turned = sp.log(1 + beta)
    speeds = turned / CENTRE / sp.exp(offset(1 / (1 + turned), LOG_SPREAD)), 1 / WIDTH
    return replace(parameter, close=tuple(map(from_speed, speeds)))


A, B, P, BETA = faults(a), rate(b), success(p), learning(beta, b)
ALPHA = nonnegative(alpha, "faults added per unit of time, as a share of a", 1 / END)
# With new faults to explain the rest of a record, the original ones may all go in its first moments.
_QUICK = replace(B, early=True)
_STEP = {"b": math.inf, "beta": math.inf}
GROWING = a * (1 + alpha * t)


def _pnz_form(decay: sp.Expr, speed: sp.Expr) -> sp.Expr:
    return a * ((1 - decay) * (1 - alpha / speed) + alpha * t) / (1 + beta * decay)


_PNZ = _pnz_form(sp.exp(-b * t), b)
_model, _learning = partial(Model, family="Thesis"), partial(Learning, family="Thesis")

_ONLY_NEW = (t - (1 - sp.exp(-b * t)) / b) / (1 + beta * sp.exp(-b * t))
_ONLY_NEW_TITLE = "a program that starts with no faults and gains them at a steady rate"
_ONLY_NEW_PATH = {a: a * EPSILON, b: b, alpha: 1 / EPSILON}
_GENERATION_LIMITS = (
    Limit(NO_GROWTH.model, {**NO_GROWTH.path, alpha: sp.S.Zero}),
    Limit(QUADRATIC, {a: 2 * a / EPSILON, b: EPSILON**2, alpha: 1 / EPSILON}),
    Limit(RISING_RATE, {a: a / EPSILON, b: EPSILON, alpha: alpha}),
    Limit(unbounded("new_faults", _ONLY_NEW_TITLE, _ONLY_NEW.subs(beta, 0), B), _ONLY_NEW_PATH),
)

GOEL_OKUMOTO = _model(
    "goel_okumoto",
    "the Goel-Okumoto exponential model",
    a * (1 - CONSTANT.survival),
    (A, B),
    assumptions=Detection(CONSTANT.rate),
    source="Goel and Okumoto (1979)",
    limits=(NO_GROWTH,),
)
DELAYED_S = _model(
    "delayed_s",
    "the delayed S-shaped model",
    a * (1 - DELAYED.survival),
    (A, B),
    assumptions=Detection(DELAYED.rate),
    source="Yamada, Ohba and Osaki (1983)",
    limits=(Limit(QUADRATIC, {a: 2 * a / EPSILON**2, b: EPSILON}),),
)
INFLECTION_S = _learning(
    "inflection_s",
    "the inflection S-shaped model",
    _PNZ.subs(alpha, 0),
    (A, _steep(B), BETA),
    assumptions=Detection(LOGISTIC.rate),
    source="Ohba (1984)",
    limits=(NO_GROWTH, Limit(LOG_LINEAR, {a: a / EPSILON, b: b, beta: 1 / EPSILON})),
    step=_STEP,
)
IMPERFECT_DEBUGGING = _model(
    "imperfect_debugging",
    "the imperfect debugging model",
    GOEL_OKUMOTO.mean.subs(b, b * p),
    (A, B, P),
    assumptions=Detection(p * CONSTANT.rate),
    source="Kapur and Garg (1990)",
    combinations=(a, b * p),
    limits=(NO_GROWTH,),
)
FAULT_GENERATION = _model(
    "fault_generation",
    "the fault generation model",
    _PNZ.subs(beta, 0),
    (A, _QUICK, ALPHA),
    assumptions=Detection(CONSTANT.rate, GROWING),
    content=GROWING,
    source="Yamada, Tokuno and Osaki (1992)",
    limits=_GENERATION_LIMITS,
)

_RUNAWAY_LEARNING = unbounded(
    "rising_fast",
    "a failure rate that rises at least exponentially",
    sp.powsimp(sp.exp(b * t) * _PNZ.subs({beta: 0, a: 1})),
    STEEP_RATE,
    ALPHA,
    kind=Relative,
)
_NESTS = ("alpha",), ("beta",)
PNZ = _learning(
    "pnz",
    "the Pham-Nordmann-Zhang model",
    _PNZ,
    (A, _steep(_QUICK), ALPHA, BETA),
    assumptions=Detection(LOGISTIC.rate, GROWING),
    content=GROWING,
    source="Pham, Nordmann and Zhang (1999)",
    step=_STEP | {"alpha": 0},
    nests=_NESTS,
    limits=(
        *_GENERATION_LIMITS[:3],
        Limit(_RUNAWAY_LEARNING, {a: a / EPSILON, b: b, alpha: alpha, beta: 1 / EPSILON}),
        Limit(
            unbounded("new_faults", _ONLY_NEW_TITLE, _ONLY_NEW, _steep(B), BETA, kind=Learning),
            _ONLY_NEW_PATH | {beta: beta},
        ),
    ),
)
PNZ_IMPERFECT = _learning(
    "pnz_imperfect",
    "the PNZ model with imperfect debugging",
    _PNZ.subs(b, b * p),
    (A, _steep(_QUICK, lambda speed: speed / p), P, ALPHA, learning(beta, b * p)),
    assumptions=Detection(LOGISTIC.rate.subs(b, b * p), GROWING),
    content=GROWING,
    source="Edris (2009)",
    combinations=(a, b * p, alpha, beta),
    nests=_NESTS,
    limits=tuple(
        Limit(limit.model, {**limit.path, p: sp.S.One}) if limit.path[b] == b else limit
        for limit in PNZ.limits
    ),
)

_Q = 1 - b * p
PNZ_DISCRETE = _learning(
    "pnz_discrete",
    "the discrete PNZ model, in which time counts test cases",
    _pnz_form(_Q**t, b * p),
    (
        A,
        _steep(
            replace(B, meaning="detection chance per test case", high=1, chart=1 / (1 + END * sp.exp(-U))),
            lambda speed: 1 - sp.exp(-speed / p),
        ),
        P,
        ALPHA,
        learning(beta, -sp.log(_Q)),
    ),
    assumptions=DiscreteDetection(
        b * p / (1 + beta * _Q**n), GROWING.subs(t, n), (1 + beta) * _Q**n / (1 + beta * _Q**n)
    ),
    content=GROWING,
    source="Edris (2009)",
    combinations=(a, b * p, alpha, beta),
    nests=_NESTS,
    limits=(
        _GENERATION_LIMITS[0],
        Limit(
            unbounded("rising_steps", RISING_RATE.title, t + alpha * t * (t - 1) / 2, ALPHA),
            _GENERATION_LIMITS[2].path,
        ),
    ),
)

MODELS = (
    GOEL_OKUMOTO,
    DELAYED_S,
    INFLECTION_S,
    IMPERFECT_DEBUGGING,
    FAULT_GENERATION,
    PNZ,
    PNZ_IMPERFECT,
    PNZ_DISCRETE,
)
