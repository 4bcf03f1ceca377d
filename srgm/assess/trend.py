"""The Laplace test: is the failure rate falling at all?"""

import math
from dataclasses import dataclass

import numpy as np

from srgm.data.records import Array, Counts, DataError, Record, require_record


@dataclass(frozen=True, repr=False)
class Trend:
    """The result of the Laplace test.

    Attributes
    ----------
    statistic : float
        Close to standard normal under a constant failure rate. It is negative when failures come early.
    p_value : float
        Two-sided.
    verdict : str
        "growth", "decay" or "no trend", at the 5 % level.
    """

    statistic: float

    @property
    def p_value(self) -> float:
        return math.erfc(abs(self.statistic) / math.sqrt(2))

    @property
    def verdict(self) -> str:
        return "no trend" if self.p_value >= 0.05 else "growth" if self.statistic < 0 else "decay"

    def __repr__(self) -> str:
        meaning = {
            "growth": "the failure rate falls",
            "decay": "the failure rate rises",
            "no trend": "a constant failure rate cannot be ruled out",
        }[self.verdict]
        return f"{self.verdict}: {meaning} (Laplace statistic {self.statistic:.2f}, p = {self.p_value:.2g})"


def running_laplace(data: Record) -> tuple[Array, Array]:
    """The times at which the record could have stopped, and the Laplace statistic of it up to each.

    The statistic is NaN until there are two failure times, or two intervals and a fault.

    Examples
    --------
    >>> times, values = running_laplace(Counts([1, 2, 3], [12, 21, 29]))
    >>> values.round(2).tolist()
    [nan, -0.65, -0.91]
    """
    require_record(data)
    ends = data.times / data.end
    if isinstance(data, Counts):
        times, found, widths = data.times, data.cumulative, np.diff(ends, prepend=0)
        total = (data.counts * (ends - widths / 2)).cumsum()
        # Moving each fault to the middle of its interval takes away the variance within intervals.
        variance = (ends**2 - (widths**3).cumsum() / ends) / 12
        variance[0] = np.nan
    else:
        # A failure that ends the observation is not free to fall anywhere in it, so it does not count.
        times = np.append(data.times, data.end) if data.end > data.times[-1] else data.times
        found, total = np.arange(len(times)), np.append(0, ends.cumsum())[: len(times)]
        ends = times / data.end
        variance = ends**2 / 12
    with np.errstate(invalid="ignore", divide="ignore"):
        return times, (total - found * ends / 2) / np.sqrt(found * variance)


def laplace(data: Record) -> Trend:
    """Test for a trend in the failure rate. A growth model is worth fitting only if there is growth.

    Under a constant rate, n failures fall uniformly over (0, T), so the statistic is
    `(mean time - T/2) / sqrt(v/n)` with `v = T^2/12`. If the record ends with a failure, that one is left
    out. A counted fault stands at the middle of its interval, and for widths w, which need not be equal,
    `v = (T^2 - sum(w^3)/T) / 12`.

    Examples
    --------
    >>> import srgm
    >>> laplace(srgm.datasets.load("ntds"))
    growth: the failure rate falls (Laplace statistic -2.45, p = 0.014)
    """
    statistic = float(running_laplace(data)[1][-1])
    if math.isnan(statistic):
        needs = "two intervals" if isinstance(data, Counts) else "a failure before the end of observation"
        raise DataError(f"A trend test needs at least {needs}.")
    return Trend(statistic)
