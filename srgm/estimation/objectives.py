"""What a fit minimises: minus a log-likelihood, or a sum of squares.

Each function takes parameter `values` of shape (records, trial points, 1), in which one parameter is 1. That
one is the `scale`: if it is None, its best value has a closed form. Each returns the loss and the scale.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from srgm.data.records import Array
from srgm.estimation.increments import log_increments, precise_log_increments, steps
from srgm.estimation.sample import Sample, pick
from srgm.models import Model

Loss = Callable[[Model, Sequence[Any], Sample, np.ndarray, Any], tuple[Array, Array]]


def _weighted(terms: Array, weights: Array) -> Array:
    return (terms @ weights.swapaxes(1, 2))[..., 0]


def _poisson(log_terms: Array, exposure: Array, found: Array, scale: Any) -> tuple[Array, Array]:
    """The part that all counting likelihoods share: sum(log(scale * term)) - scale * exposure."""
    if scale is None:
        scale = found / exposure
    return scale * exposure - found * np.log(scale) - log_terms, scale


def counts(
    model: Model, values: Sequence[Any], sample: Sample, rows: np.ndarray, scale: Any
) -> tuple[Array, Array]:
    """Independent Poisson counts, without the sample's `constant`."""
    weights = pick(sample.busy[2], rows)
    if sample.large:
        # Half the deviance: each term is least where the curve matches its count, so its error is too.
        logs, exposure = precise_log_increments(model, values, sample)
        scale = pick(sample.found, rows) / exposure if scale is None else scale
        ratios = logs + np.log(np.asarray(scale)[..., None] / np.maximum(weights, 1))
        return np.where(weights > 0, weights * (np.expm1(ratios) - ratios), np.exp(ratios)).sum(-1), scale
    logs, exposure = log_increments(model, values, sample, weights)
    return _poisson(_weighted(logs, weights), exposure, pick(sample.found, rows), scale)


def times(
    model: Model, values: Sequence[Any], sample: Sample, rows: np.ndarray, scale: Any
) -> tuple[Array, Array]:
    """The failure times of a Poisson process."""
    moments = pick(sample.times, rows)
    logs = model.function("log_intensity")(moments, *values)
    if logs.shape[-1] != moments.shape[-1]:  # a constant intensity
        logs = logs + 0 * moments
    exposure = model.function("mean")(sample.end, *values)[..., 0]
    return _poisson(_weighted(logs, pick(sample.weights, rows)), exposure, pick(sample.found, rows), scale)


def hazard(
    model: Model, values: Sequence[Any], sample: Sample, rows: np.ndarray, scale: Any
) -> tuple[Array, Array]:
    """Exponential times between failures, the last of which is cut short by the end."""
    weights = pick(sample.weights, rows)
    gaps = np.diff(pick(sample.times, rows), prepend=0, append=sample.end)
    rates = model.function("hazard")(np.arange(gaps.shape[-1], dtype=float), *values)
    logs = np.log(np.where(weights > 0, rates[..., :-1], 1))
    loss, scale = _poisson(logs.sum(axis=-1), _weighted(rates, gaps), pick(sample.found, rows), scale)
    return np.where(((rates < 0) & (gaps > 0)).any(axis=-1), np.inf, loss), scale


def diffusion(
    model: Model, values: Sequence[Any], sample: Sample, rows: np.ndarray, scale: Any
) -> tuple[Array, Array]:
    """The exact density of a noisy model's path, in which -ln(total - N) has normal increments.

    The scale is sigma.
    """
    ends = sample.times[0]
    total, drift, _ = model.function("noise")(ends, *values)
    widths = steps(ends)
    logs = np.log1p(-pick(sample.cumulative, rows) / total)
    squares = (steps(logs + drift) ** 2 / widths).sum(axis=-1)
    if scale is None:
        scale = np.sqrt(squares / len(ends))
    jacobian = (logs + np.log(total)).sum(axis=-1)
    constant = np.log(2 * np.pi * widths).sum() / 2
    return squares / (2 * scale**2) + len(ends) * np.log(scale) + jacobian + constant, scale


def squares(
    model: Model, values: Sequence[Any], sample: Sample, rows: np.ndarray, scale: Any
) -> tuple[Array, Array]:
    """The squared distances between the mean and the running total."""
    mean, totals = model.function("mean")(pick(sample.times, rows), *values), pick(sample.cumulative, rows)
    if sample.kind == "times" and len(sample) > 1:
        mean, totals = (array * pick(sample.weights, rows) for array in (mean, totals))
    if scale is None:
        last = np.abs(mean).max(axis=-1, keepdims=True)  # its square could underflow
        shape = mean / last
        scale = _weighted(shape, totals) / (np.vecdot(shape, shape) * last[..., 0])
    errors = mean * np.asarray(scale)[..., None] - totals
    return np.vecdot(errors, errors), scale


def choose(model: Model, kind: str, method: str) -> Loss:
    """The objective for this model, kind of record and method; or an error that says why there is none."""
    if method not in ("mle", "lse"):
        raise ValueError(
            f"The method must be 'mle' (maximum likelihood) or 'lse' (least squares), not {method!r}."
        )
    if model.hazard is not None:
        if kind != "times" or method != "mle":
            raise ValueError(
                f"{model.name} models the gaps between failures: it needs failure times and method='mle'."
            )
        return hazard
    if method == "lse":
        return squares
    if not model.noisy:
        return counts if kind == "counts" else times
    if len(model.noise) != 1 or kind != "counts":
        why = (
            "of failure times"
            if kind != "counts"
            else "for a sum of fault types"
            if model.noise
            else "in this form"
        )
        raise ValueError(
            f"{model.name} has no exact likelihood {why}. Fit its mean by least squares: method='lse'."
        )
    return diffusion
