"""The default forecast: the faults to expect next, with a prediction interval.

The book's forecasting study chose the method, tuned `DRIFT`, and scores `outlook` itself.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from srgm import estimation
from srgm.assess.goodness import dispersion
from srgm.data.records import Array, Counts, Record, require_record
from srgm.estimation.interval import Interval, tails
from srgm.models.curve import as_times, plain

RECENT = 0.25  # the share of the record that counts as recent
# The relative error of the rate, beyond counting noise, over a horizon as long as the record. It is the
# least multiple of 0.05 at which the 95 % intervals hold 95 % of the time on the bundled records.
DRIFT = 0.55
_FEW = 10


@dataclass(frozen=True, eq=False, repr=False)
class Outlook:
    """The faults forecast for the `x` units of time after the data end.

    Attributes
    ----------
    x : float or array
        The length of time.
    expected : float or array
        The faults expected in it.
    interval : Interval
        The prediction interval for the faults found, in whole numbers.
    method : str
        The forecaster, in words.
    caution : str
        Any reasons to trust this forecast less; otherwise empty.
    unit : str
        The record's unit of time, if it has one.
    """

    x: Any
    expected: Any
    interval: Interval
    method: str
    caution: str
    unit: str = ""

    def __repr__(self) -> str:
        level, unit = 100 * self.interval.level, f" {self.unit}".rstrip()
        lines = [
            f"next {x:g}{unit}: expect {expected:.1f} faults, {low:.0f} to {high:.0f} at {level:g} %"
            for x, expected, low, high in np.broadcast(self.x, self.expected, *self.interval)
        ]
        return "\n".join([*lines, f"by {self.method}", self.caution]).strip()


def grouped(data: Record, most: int = 40) -> Counts:
    """`data` as counts in at most `most` intervals, of nearly equal width. No interval is split."""
    edges = np.linspace(0, data.end, most + 1)[1:]
    if isinstance(data, Counts):
        if len(data.times) <= most:
            return data
        nearest = np.searchsorted((data.times[1:] + data.times[:-1]) / 2, edges)
        edges = data.times[np.unique(nearest)]
    rows = np.searchsorted(data.times, edges, side="right")
    return Counts(edges, np.append(0, data.cumulative)[rows], name=data.name, unit=data.unit)


def recent_rate(data: Counts) -> float:
    """The faults per unit of time in the last quarter of the record."""
    before = np.interp((1 - RECENT) * data.end, np.append(0, data.times), np.append(0, data.cumulative))
    return float(data.n_faults - before) / (RECENT * data.end)


def drifting(data: Record, lengths: Array, level: float, drift: ArrayLike) -> Outlook:
    """`outlook` with any `drift`, which broadcasts against `lengths`, so that the study can tune it."""
    from scipy.stats import nbinom

    counts = grouped(data)
    expected, method, scatter = recent_rate(counts) * lengths, "the recent rate", 1.0
    if (fit := estimation.fit("goel_okumoto", counts)).status != "failed":
        expected = (expected + fit.curve.increase(lengths, data.end)) / 2
        method = "the mean of Goel-Okumoto and the recent rate"
        if len(counts.times) > fit.n_params:
            scatter = max(scatter, dispersion(fit))

    reach = lengths / data.end
    # Half a fault is added to the recent ones, as a quiet spell does not show that the rate is zero.
    centre = np.maximum(expected + 0.5 * reach / RECENT, 1e-12)
    excess = (scatter * (1 + reach / RECENT) - 1) / centre + np.square(drift) * reach
    # Past this much variance the distribution piles up at zero, and its upper limit would start to fall.
    size = 1 / excess.clip(1e-6, 20)
    low, high = (plain(nbinom.ppf(p, size, size / (size + centre))) for p in tails(level))
    interval = Interval(low, high, level, "prediction interval, allowing for overdispersion and drift")
    return Outlook(plain(lengths), plain(expected), interval, method, _caution(fit, reach), fit.data.unit)


def _caution(fit: estimation.Fit, reach: Array) -> str:
    cautions = []
    if min(fit.data.n_faults, len(fit.data.times)) < _FEW:
        cautions.append(f"With fewer than {_FEW} faults or intervals, the interval is a rough guide.")
    if fit.status == "no_finite_estimate" and fit.params["a"] == np.inf:
        cautions.append(
            "The record shows no growth yet. If faults are still speeding up, this forecast is too low."
        )
    if (reach > 1).any():
        cautions.append(
            "The forecast reaches further ahead than the record is long, where the interval holds less often."
        )
    return " ".join(cautions)


def outlook(data: Record, x: ArrayLike, level: float = 0.95) -> Outlook:
    r"""Forecast the faults found in the `x` units of time after the data end, if testing goes on as before.

    The forecast is the mean of two: Goel–Okumoto's, and that the rate in the last quarter of the record goes
    on. The interval is negative binomial, with the variance

    .. math:: \mu\, d\, (1 + 4x/T) + (0.55 \mu)^2 x/T,

    where T is the length of the record, μ is the forecast plus 2 x / T, and d is the `dispersion` of the
    fit, or 1 if that is more. The first term is the noise in the future count and in the recent one. The
    second lets the rate drift; it was tuned at the 95 % level, on the 20 bundled projects.

    The forecast never levels off, so it says nothing of the faults that remain.

    Examples
    --------
    >>> import srgm
    >>> outlook(srgm.datasets.load("misra"), 4)
    next 4 weeks: expect 23.0 faults, 9 to 43 at 95 %
    by the mean of Goel-Okumoto and the recent rate
    """
    require_record(data)
    lengths = as_times(x, "A length of time")
    if (lengths > 1e6 * data.end).any():
        raise ValueError(
            f"A forecast needs a finite length of time, within a million times that of the record, not "
            f"{lengths.max():g}. For all time, ask a fit about its remaining faults."
        )
    return drifting(data, lengths, level, DRIFT)
