"""The logarithm of the mean's increase over each interval with faults, where subtraction would lose it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from srgm.data.records import Array
from srgm.derive import t
from srgm.estimation.sample import Sample
from srgm.models import Model

_FAINT = 1e-290  # A smaller mean is about to underflow.
# A fault under a faint mean costs some 700 in log-likelihood. No optimum pays that for more than this share.
_STRAYS = 1 / 300
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(10)


def steps(values: Array) -> Array:
    """Differences along the last axis, from 0."""
    result = values.copy()
    result[..., 1:] -= values[..., :-1]
    return result


def _logs(model: Model, what: str, times: Array, values: Sequence[Any], where: np.ndarray) -> Array:
    """A formula at the chosen trial points alone."""
    some = [np.broadcast_to(v, (*where.shape, 1))[where] if np.ndim(v) else v for v in values]
    return model.function(what)(times, *some) + np.zeros((np.count_nonzero(where), times.shape[-1]))


def _log_difference(larger: Array, smaller: Array) -> Array:
    return larger + np.log(-np.expm1(smaller - larger))


def _has_asymptote(model: Model) -> bool:
    return model.remember("has an asymptote", lambda: model.content.is_finite and not model.content.has(t))


def log_increments(
    model: Model, values: Sequence[Any], sample: Sample, weights: Array
) -> tuple[Array, Array]:
    """Those logarithms, or 0 where a record has no fault; and the mean at the end."""
    times, used, _ = sample.busy
    mean = model.function("mean")(times, *values)
    rise, level = steps(mean), mean
    if len(used) < len(times):
        rise, level = rise[..., used], mean[..., used]
    logs, blurred = np.log(rise), rise <= 1e-7 * level + _FAINT
    if mended := np.count_nonzero(blurred):
        faint = blurred & (level <= _FAINT)
        late = blurred & ~faint & (used > 0)
        if _has_asymptote(model) and (where := late.any(axis=-1)).any():
            # Near the asymptote two means share most of their digits; the logs of what remains do not.
            left = _logs(model, "log_remaining", times, values, where)
            logs[where] = np.where(
                late[where], _log_difference(left[:, used - 1], left[:, used]), logs[where]
            )
        logs[faint] = -np.inf
        if (most := _STRAYS * sample.found[0]) >= 1:
            strays = (faint * weights).sum(axis=-1)
            if (where := (strays > 0) & (strays <= most)).any():
                found = _logs(model, "log_mean", times, values, where)
                before = np.where(used > 0, found[:, used - 1], -np.inf)
                logs[where] = np.where(faint[where], _log_difference(found[:, used], before), logs[where])
    if len(fine := sample.fine):
        # Over a mere instant the intensity hardly changes, and Gauss's rule with two points is exact enough.
        stop, width = times[used[fine]], steps(times)[used[fine]]
        first, second = (
            model.function("log_intensity")(stop - width * (1 + side * 3**-0.5) / 2, *values)
            for side in (1, -1)
        )
        smooth = (np.abs(first - second) < 1e-4) & (rise[..., fine] <= 1e-3 * mean[..., -1:])
        logs[..., fine] = np.where(smooth, np.logaddexp(first, second) + np.log(width / 2), logs[..., fine])
    return np.where(weights == 0, 0, logs) if mended else logs, mean[..., -1]


def _integrated(model: Model, values: Sequence[Any], times: Array, where: np.ndarray) -> Array:
    """The logarithm of the intensity's integral over the chosen intervals, by Gauss's rule in ln t."""
    ends = where.nonzero()[-1]
    start = times[ends - 1, None]
    half = np.log1p(steps(times)[ends, None] / start) / 2
    offsets = half * (1 + _NODES)
    each = [v[..., None] if np.ndim(v) else v for v in values]
    heights = _logs(model, "log_intensity", start + start * np.expm1(offsets), each, where) + offsets
    top = heights.max(axis=-1)
    return top + np.log(np.exp(heights - top[:, None]) @ _WEIGHTS * (start * half)[:, 0])


def precise_log_increments(model: Model, values: Sequence[Any], sample: Sample) -> tuple[Array, Array]:
    """`log_increments` for a `large` sample: for every gap, and each to many digits however small it is."""
    times = sample.busy[0]
    mean = model.function("mean")(times, *values)
    logs, level = np.log(np.maximum(steps(mean), 0)), np.log(mean)
    if (where := (faint := mean <= _FAINT).any(axis=-1)).any():
        level[where] = np.where(faint[where], _logs(model, "log_mean", times, values, where), level[where])
        logs[faint] = _log_difference(level, np.insert(level[..., :-1], 0, -np.inf, axis=-1))[faint]
    if _has_asymptote(model):
        left = model.function("log_remaining")(np.append(0, times), *values)
        late = left[..., :-1] < level - 3
        logs = np.where(late, _log_difference(left[..., :-1], left[..., 1:]), logs)
        level = np.where(late, left[..., :-1], level)
    logs = np.fmax(logs, -np.inf)
    # `level` is now the size of the two numbers subtracted. An integral that agrees with their difference, as
    # far as that has digits, has more of them. In a long record, only the smallest steps need it.
    if (blurred := (logs < level - max(7, 3 + np.log(len(times)))) & (times > times[0])).any():
        integral, rough, size = _integrated(model, values, times, blurred), logs[blurred], level[blurred]
        agrees = np.abs(np.exp(integral - size) - np.exp(rough - size)) < 1e-11
        logs[blurred] = np.where(agrees, integral, rough)
    return logs, mean[..., -1]
