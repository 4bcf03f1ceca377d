"""Predictive validity: how well the start of a record foretells its end."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from srgm.data.records import Array, Counts, FailureTimes, Record
from srgm.estimation import Fit, fit
from srgm.models import Model

if TYPE_CHECKING:
    import pandas as pd


def predictive_validity(
    model: str | Model,
    data: Record,
    method: str = "mle",
    fixed: Mapping[str, float] | None = None,
    *,
    times: ArrayLike | None = None,
) -> "pd.DataFrame":
    """The relative error in the final total, when the model is fitted to the data up to each of `times`.

    If n faults were found by the end T, and m is fitted to the truncated record, the relative prediction
    error is (m(T) - n) / n (Musa, Iannino and Okumoto, 1987). It is positive for an overestimate.
    The first four arguments are those of `srgm.fit`.

    Parameters
    ----------
    times
        Where to cut the record. Counts keep the intervals that had ended by then. By default the cuts are
        at 30 %, 35 %, ..., 100 % of T, each moved up to the end of its interval if the data are counts.

    Returns
    -------
    DataFrame
        A row for each time: the `share` of T that the fit saw, the faults `found` in it, the `predicted`
        m(T), the error `rpe`, and the fit's `status` and `message`. With no finite estimate, the limiting
        curve predicts. A cut that cannot be fitted has the status "failed", and NaN for a prediction.

    Examples
    --------
    >>> import srgm
    >>> radar = srgm.datasets.load("radar")
    >>> table = predictive_validity("inflection_s", radar, times=[21, 28])
    >>> table["rpe"].round(2).tolist()
    [0.16, 0.01]
    """
    import pandas as pd

    # Fitting the whole record first raises on a wrong argument, which a short cut could otherwise hide.
    whole = fit(model, data, method, fixed)
    cuts = _cuts(data, times)
    columns = ["share", "found", "predicted", "rpe", "status", "message"]
    rows = [_row(whole, time) for time in cuts]
    return pd.DataFrame(rows, index=pd.Index(cuts, name="time"), columns=columns)


def _row(whole: Fit, time: float) -> tuple[float, int, float, float, str, str]:
    """What the same fit, made at `time`, would have said of the end."""
    data, end = whole.data, time
    if isinstance(data, Counts):
        end = data.times[data.times <= time * (1 + 1e-12)].max(initial=0)
    found, predicted, status = int(data.cumulative[data.times <= end].max(initial=0)), math.nan, "failed"
    if not found:
        message = f"No fault had been recorded by {time:g}."
    elif whole.model.changes and whole.fixed.get("tau", 0) >= end:
        message = f"The record up to {time:g} ends before it passes the change point."
    else:
        result = whole if end == data.end else fit(whole.model, data.until(time), whole.method, whole.fixed)
        status, message = result.status, result.message
        if status != "failed":
            predicted = result.mean(data.end)
    return end / data.end, found, predicted, predicted / data.n_faults - 1, status, message


def _cuts(data: Record, times: ArrayLike | None) -> Array:
    if times is None:
        cuts = np.arange(6, 21) / 20 * data.end
        if isinstance(data, FailureTimes):
            return cuts
        return np.unique(data.times[np.searchsorted(data.times, cuts * (1 - 1e-12))])
    cuts = np.atleast_1d(np.asarray(times, dtype=float))
    if cuts.ndim != 1 or not cuts.size:
        raise ValueError(f"Give one time or a list of times, not an array of shape {cuts.shape}.")
    if (outside := ~((cuts > 0) & (cuts <= data.end))).any():
        raise ValueError(
            f"A cut must come after 0 and no later than the end of the data, {data.end:g}, "
            f"but number {outside.argmax() + 1} is at {cuts[outside][0]:g}."
        )
    return cuts
