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


def steps(values: Array) -> Array:
    """Differences along the last axis, from 0."""
    result = values.copy()
    result[..., 1:] -= values[..., :-1]
    return result


def _logs(model: Model, what: str, times: Array, values: Sequence[Any], where: np.ndarray) -> Array:
    """A formula at the chosen trial points alone."""
    some = [np.broadcast_to(v, (*where.shape, 1))[where] if np.ndim(v) else v for v in values]
    return model.function(what)(times, *some) + np.zeros((np.count_nonzero(where), len(times)))


def _log_difference(larger: Array, smaller: Array) -> Array:
    return larger + np.log(-np.expm1(smaller - larger))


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
        bounded = model.remember(
            "has an asymptote", lambda: model.content.is_finite and not model.content.has(t)
        )
        if bounded and (where := late.any(axis=-1)).any():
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
