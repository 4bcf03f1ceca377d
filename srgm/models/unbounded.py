"""Models with no finite total. The other families tend to these when the data show too little growth."""

from dataclasses import replace

import sympy as sp

from srgm.derive import a, alpha, b, c, m, t
from srgm.derive.growth import Intensity
from srgm.models.centred import Relative
from srgm.models.model import EPSILON, Limit, Model
from srgm.models.parameters import (
    END,
    FOUND,
    LOG_WIDTH,
    WIDTH,
    Parameter,
    U,
    faults,
    nonnegative,
    positive,
    rate,
)


def unbounded(
    name: str, title: str, shape: sp.Expr, *parameters: Parameter, kind: type[Model] = Model
) -> Model:
    """The model m(t) = a shape(t), with no end to its faults."""
    scale = positive(a, "scale", FOUND / shape.subs(t, END))
    return kind(name, title, a * shape, (scale, *parameters), content=sp.oo, family="Unbounded")


STEEP_RATE = replace(rate(b), close=(1 / WIDTH,))

CONSTANT_RATE = unbounded("constant_rate", "a constant failure rate (a homogeneous Poisson process)", t)
QUADRATIC = unbounded("quadratic", "a failure rate that rises in proportion to time", t**2)
RISING_RATE = unbounded(
    "rising_rate",
    "a failure rate that rises along a straight line",
    t + alpha * t**2 / 2,
    nonnegative(alpha, "rise in the rate", 1 / END),
)
LOG_LINEAR = unbounded(
    "log_linear",
    "a failure rate that rises exponentially (a log-linear rate)",
    sp.exp(b * t) - 1,
    STEEP_RATE,
    kind=Relative,
)

# Where a e^(-bt) has had no time to fall, only the product ab shows.
NO_GROWTH = Limit(CONSTANT_RATE, {a: a / EPSILON, b: EPSILON})

# A step at t = 0, as nearly as floating point can make one.
_AT_ONCE = Model(
    "at_once", "a step, with all faults found at once", a * (1 - sp.exp(-1e200 * t)), (faults(a),)
)
# The curve changes only with ln(b), so the search must reach very large b.
_DECAY = replace(rate(b, "rate of decay"), chart=sp.exp(sp.sinh(U)) / END, grid=(-1.2, 3.8), walls=(-3.5, 30))
_POWER = replace(positive(c, "power of time"), walls=(-45, 16.5), close=(1 / LOG_WIDTH,))
_LOGARITHM = sp.log(1 + b * t)

MUSA_OKUMOTO = Relative(
    "musa_okumoto",
    "the Musa-Okumoto logarithmic model",
    a * _LOGARITHM,
    (positive(a, "scale", FOUND / _LOGARITHM.subs(t, END)), _DECAY),
    content=sp.oo,
    family="Unbounded",
    assumptions=Intensity(a * b * sp.exp(-m(t) / a), "Each failure cuts the intensity by the same factor:"),
    source="Musa and Okumoto (1984)",
    logged=b,
    limits=(NO_GROWTH, Limit(_AT_ONCE, {a: a * EPSILON, b: sp.exp(1 / EPSILON)})),
)
DUANE = Relative(
    "duane",
    "the Duane power-law model",
    a * t**c,
    (positive(a, "scale", FOUND / END**c), _POWER),
    content=sp.oo,
    family="Unbounded",
    assumptions=Intensity(a * c * t ** (c - 1), "The intensity is a power of time:"),
    source="Duane (1964)",
    in_units={},
)

MODELS = (MUSA_OKUMOTO, DUANE)
