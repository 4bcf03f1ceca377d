"""Records simulated from a curve."""

import numpy as np

from srgm.data.records import Array, Counts, FailureTimes, Record
from srgm.estimation.sample import Sample
from srgm.models import Curve
from srgm.models.noise import paths


def _inverse(curve: Curve, grid: Array, mean: Array, levels: Array) -> Array:
    """The times at which the curve, which is `mean` on the `grid`, reaches these `levels`."""
    if np.diff(mean).max() < 0.01 * mean[-1]:
        return np.interp(levels, mean, grid)
    cells = mean.searchsorted(levels).clip(1, len(grid) - 1)  # The grid is too coarse for a burst: bisect.
    low, high = grid[cells - 1], grid[cells]
    for _ in range(42):
        middle = (low + high) / 2
        below = curve.evaluate("mean", middle) < levels
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    return high


def _failure_times(curve: Curve, end: float, size: int, rng: np.random.Generator) -> tuple[Array, Array]:
    if curve.model.hazard is not None:
        moments, longest = np.zeros((size, 1)), 64
        while (moments[:, -1] < end).any():
            rates = curve.evaluate("hazard", moments.shape[1] - 1 + np.arange(longest))
            with np.errstate(divide="ignore"):
                gaps = rng.exponential(size=(size, longest)) / np.maximum(rates, 0)
            moments, longest = np.hstack([moments, moments[:, -1:] + gaps.cumsum(axis=1)]), 2 * longest
        moments = moments[:, 1 : 1 + max((moments < end).sum(axis=1).max() - 1, 1)]
        return np.minimum(moments, end), (moments < end).astype(float)
    # Given their number, the failures are independent with the distribution function m(t) / m(end).
    grid = end * np.unique(np.concatenate([np.linspace(0, 1, 4097), np.geomspace(1e-12, 1, 2048)]))
    mean = np.maximum.accumulate(curve.mean(grid))
    found = rng.poisson(mean[-1], size)
    real = np.arange(max(found.max(), 1)) < found[:, None]
    shares = np.sort(np.where(real, rng.uniform(size=real.shape), 1), axis=1)
    return np.where(real, _inverse(curve, grid, mean, shares * mean[-1]), end), real.astype(float)


def draw(curve: Curve, like: Record, size: int, rng: np.random.Generator) -> Sample:
    """`size` records observed as `like` was, each with at least one fault."""
    if curve.model.noisy:
        times, weights = like.times[None], np.diff(paths(curve, like.times, size, rng), prepend=0)
        return Sample(like.kind, times, weights, like.end)
    if curve.mean(like.end) < 0.5:
        raise ValueError(
            "This curve expects less than half a fault in the time observed: too few to simulate."
        )
    spare = size + 20 + int(2 * size * np.exp(-curve.mean(like.end)) / -np.expm1(-curve.mean(like.end)))
    spare = size if curve.mean(like.end) > 40 else spare
    if isinstance(like, Counts):
        widths = np.diff(like.times, prepend=0)
        expected = curve.expected(widths, np.append(0, like.times[:-1]))
        times, weights = like.times[None], rng.poisson(expected, (spare, len(widths))).astype(float)
    else:
        times, weights = _failure_times(curve, like.end, spare, rng)
    keep = np.flatnonzero(weights.any(axis=1))[:size]
    return Sample(like.kind, times if isinstance(like, Counts) else times[keep], weights[keep], like.end)


def simulate(curve: Curve, like: Record, seed: int | np.random.Generator = 0) -> Record:
    """A record drawn from `curve`, of the same kind as `like` and observed at the same times.

    It has at least one fault, as every record must.

    Examples
    --------
    >>> import srgm
    >>> curve = srgm.models.get("goel_okumoto")(a=500, b=0.02)
    >>> simulate(curve, srgm.datasets.load("misra")).end
    38.0
    """
    if curve.model.noisy:
        raise ValueError("A noisy path can fall, so it is no record of faults. Use srgm.models.noise.paths.")
    if curve.model.hazard is not None and isinstance(like, Counts):
        raise ValueError(f"{curve.model.name} describes failure times, not counts.")
    return record(draw(curve, like, 1, np.random.default_rng(seed)), 0, like.unit)


def record(sample: Sample, row: int, unit: str = "") -> Record:
    """One row of a sample."""
    if sample.kind == "counts":
        return Counts(sample.times[0], sample.cumulative[row], name="simulated", unit=unit)
    return FailureTimes(sample.times[row, sample.weights[row] > 0], sample.end, name="simulated", unit=unit)
