"""The counterpart of `independent` for counts in the millions, where a sum of k ln(mean) has too few digits.

The loss is the deviance of each interval's share. The search tries many widths, each at its best location,
and closes in on the best of them, so that no valley is too steep for it.
"""

import math

import numpy as np
from scipy import special

from tests.estimation.independent import FALLING, FAMILIES, GREATEST, LEAST, NORMAL, RISING, _gamma, _log_mass

NODES, WEIGHTS = special.roots_sh_legendre(4)


def saturated(counts):
    """The log-likelihood of a curve that matches every count."""
    return sum(
        k * math.log(k) - k - math.lgamma(k + 1) if k < 1e4 else -math.log(2 * math.pi * k) / 2 - 1 / (12 * k)
        for k in counts[counts > 0].tolist()
    )


def _deviance(logs, counts):
    """Half the deviance, for the logarithms of masses that are proportional to the counts expected."""
    logs = logs - logs.max(axis=-1, keepdims=True)
    shares = logs - np.log(np.exp(logs).sum(axis=-1, keepdims=True))
    ratios = shares - np.log(counts / counts.sum())
    terms = np.where(counts > 0, counts * (np.expm1(ratios) - ratios), counts.sum() * np.exp(shares))
    return np.nan_to_num(terms.sum(axis=-1), nan=np.inf, posinf=np.inf)


def _zoom(loss, grid, rounds):
    """The least loss in each row of `grid`, whose points are evenly spaced."""
    for _ in range(rounds):
        values = loss(grid)
        best = np.take_along_axis(grid, values.argmin(axis=1)[:, None], 1)
        grid = best + (grid[:, 1:2] - grid[:, :1]) * np.linspace(-1, 1, 7)
    return values.min(axis=1)


def _least(loss, widths, places=None):
    """The least of `loss(width, place)`, whose last axis is left for the intervals."""

    def profile(rows):
        if places is None:
            return loss(rows[..., None], 0)
        column = rows.reshape(-1, 1, 1)
        grid = np.tile(places, (rows.size, 1))
        return _zoom(lambda tried: loss(column, tried[..., None]), grid, 19).reshape(rows.shape)

    return _zoom(profile, widths[None], 16)[0]


def _gamma_mass(width, low, high, wanted):
    """Differences of SciPy's tails where those are sound, and quadrature for the rest of the `wanted`."""
    width, low, high = np.broadcast_arrays(width, low, high)
    c = width**-2
    first, last = (c * np.exp(z * width) for z in (low, high))
    mass = np.where(
        special.gammainc(c, first) < 0.5,
        special.gammainc(c, last) - special.gammainc(c, first),
        special.gammaincc(c, first) - special.gammaincc(c, last),
    )
    stirling = np.log(2 * np.pi) / 2 + (1 - 1 / (30 * c * c)) / (12 * c)
    area = np.where(c < 200, special.gammaln(c) + c - c * np.log(c) - np.log(width), stirling)
    logs = np.log(mass) + area
    rest = (c >= 1e4) | ~(mass > 1e-280)
    sound = (abs(high * width) < 100).all(axis=-1, keepdims=True)  # beyond it, a power law or a step
    rest &= (wanted | (mass > 1e-20) | (mass.max(axis=-1, keepdims=True) < 1e-250)) & sound
    logs[rest] = _gamma(width[rest])[1](low[rest], high[rest])
    return np.where(sound, logs, np.inf)


def _tail(law, bend):
    """The thin tail of a normal or Gumbel law: the exponential law with a small `bend`."""

    def density(z):
        return -z - bend * z * z / 2 if law is NORMAL else bend * z - np.expm1(bend * z) / bend

    def above(z):
        if law is not NORMAL:
            return -np.expm1(bend * z) / bend
        root = np.sqrt(2 * bend)
        return density(z) + np.log(special.erfcx((1 + bend * z) / root) * np.sqrt(np.pi) / root)

    return density, None, above


def _family(law, logged, data, tail=0):
    """The least deviance of a law, or of its right or left `tail` if that is 1 or -1."""
    edges, counts = np.r_[0, data.times], data.counts
    kept = np.r_[True, (counts[:-1] > 0) | (counts[1:] > 0), True]  # runs of empty intervals become one
    edges, counts = edges[kept], np.diff(np.r_[0, data.cumulative][kept])
    middle = edges[1:][counts.cumsum().searchsorted(counts.sum() / 2)]
    logs = np.where(edges > middle / 2, np.log1p((edges - middle) / middle), np.log(edges / middle))
    x = logs if logged else edges - middle
    gaps = np.log1p(np.diff(edges) / edges[:-1]) if logged else np.diff(edges)
    finite, span = gaps[gaps < np.inf], gaps[gaps < np.inf].sum()
    spread = abs(x[1:] - np.minimum(gaps, span) / 2) @ counts / counts.sum()

    def loss(w, v):
        width = np.exp(w)
        place = 0 if tail else np.sinh(v) * (spread + (width if law else np.minimum(width, 1)))
        z, shape = (x - place) / width, _tail(law, np.exp(v)) if tail else law
        density = shape[0] if law else _gamma(width)[0]
        low, high, steps = z[..., :-1], z[..., 1:], gaps / width
        low, high = (-high, -low) if tail < 0 else (low, high)
        logs = _log_mass(shape, low, high) if law else _gamma_mass(width, low, high, counts > 0)
        heights = [density(low + steps * node) for node in NODES]
        narrow = (abs(heights[0] - heights[-1]) < 0.03) & (abs(heights[0] - heights[1]) < 0.01)
        narrow &= (steps < 0.03) & (law is not None or gaps < 0.03) & (logs != np.inf)
        rule = sum(weight * np.exp(h - heights[0]) for weight, h in zip(WEIGHTS, heights, strict=True))
        logs = np.where(narrow, heights[0] + np.log(rule * steps), logs)
        # Further out the model is one of its limits, and the logarithms lose their digits.
        logs = np.fmax(logs, -np.inf)
        sound = abs(logs.max(axis=-1)) < 300
        if tail:  # all the record must lie in it
            sound &= (np.exp(v) * low).min(axis=-1) > -0.9
        return np.where(sound, _deviance(logs, counts), np.inf)

    widths = np.arange(math.log(finite.min()) - 4, math.log(span) + (28 if law else 13), 0.5)
    places = np.arange(-25.0, -2) if tail else np.linspace(-7, 7, 57)
    return _least(loss, widths, None if law in (RISING, FALLING) else places)


def _pareto(data, shaped):
    """The exponential law in ln(1 + b t), or the uniform law, which is Musa and Okumoto's."""
    starts, widths = np.r_[0, data.times[:-1]], np.diff(data.times, prepend=0)

    def loss(u, v):
        log_b, c = np.sinh(u) - np.log(data.end), np.exp(v if shaped else -200)
        x = np.logaddexp(0, log_b + np.log(starts))
        gaps = np.logaddexp(0, np.log(widths) - np.logaddexp(-log_b, np.log(starts)))
        return _deviance(np.log(-np.expm1(-c * gaps)) - c * x, data.counts)

    return _least(loss, np.arange(-4, 32, 0.125), np.arange(-50, 30.0) if shaped else None)


def supremum(model, data):
    """The greatest log-likelihood of `model` and of its limits."""
    with np.errstate(all="ignore"):
        constant = _deviance(np.log(np.diff(data.times, prepend=0)), data.counts)
        if model in ("pareto", "musa_okumoto"):
            losses = [constant, _pareto(data, False)]
            losses += [_pareto(data, True), _family(FALLING, False, data)] if model == "pareto" else []
        else:
            law, logged = FAMILIES[model]
            limits = [] if law in (RISING, FALLING) else [RISING] if logged else [RISING, FALLING]
            losses = [_family(each, logged, data) for each in [law, *limits]] + [constant] * (not logged)
            sides = [side for side, thin in ((1, LEAST), (-1, GREATEST)) if law in (NORMAL, thin)]
            losses += [_family(law, logged, data, side) for side in sides if side < 0 or not logged]
    return saturated(data.counts) - float(min(losses))
