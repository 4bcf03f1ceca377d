"""Prediction bands for a model with noise."""

import numpy as np
from numpy.typing import ArrayLike

from srgm.estimation import Fit, Interval
from srgm.estimation.interval import tails
from srgm.models.curve import Curve, as_times, plain
from srgm.models.noise import quantile

# Points of equal probability that stand for each refit's distribution in a mixture.
_STRATA = 400


def noise_band(
    fit: Fit,
    t: ArrayLike,
    level: float = 0.95,
    *,
    conditional: bool = False,
    refits: int = 200,
    seed: int = 0,
) -> Interval:
    """A central prediction interval for N at each of the times `t`.

    Parameters
    ----------
    fit
        A maximum-likelihood fit of a model with noise and one type of fault.
    conditional
        If true, continue from the last observation: a forecast. Otherwise start from N(0) = 0: the range
        in which a repeat of the whole test would lie.
    refits
        The distribution is averaged over this many bootstrap refits, to allow for error in the estimates.
        In a forecast, a refit has no weight if its total is below the faults already found. With 0 refits
        the estimates are taken as exact, which makes a forecast far too narrow.

    Examples
    --------
    >>> import srgm
    >>> fit = srgm.fit("sde_exponential", srgm.datasets.load("ohba"))
    >>> [round(side) for side in noise_band(fit, 25, conditional=True, refits=0)]
    [345, 364]
    """
    if not isinstance(fit, Fit):
        raise TypeError(f"Expected the result of srgm.fit, not {type(fit).__name__}. A curve has `quantile`.")
    times, chances = as_times(t), tails(level)
    given = (fit.data.end, fit.data.n_faults) if conditional else (0, 0)
    low, high = (quantile(fit.curve, times, chance, given) for chance in chances)
    if fit.likelihood != "path":
        raise ValueError(
            f"Least squares says too little about the noise of {fit.model.name} to give a band. "
            "Fit it with method='mle'."
        )
    if refits == 0:
        return Interval(low, high, level, "prediction interval, taking the estimates as exact")

    curves = fit.bootstrap(refits, seed).curves
    if not (possible := np.ravel(curves.evaluate("content", 0) > given[1])).any():
        raise ValueError(f"No refit's total exceeds the {given[1]} faults found. Use more than {refits}.")
    curves = Curve(curves.model, tuple(values[possible] for values in curves.values))
    strata = (np.arange(_STRATA) + 0.5) / _STRATA
    sides = [
        np.quantile(quantile(curves, time, strata, given), chances, method="hazen") for time in times.flat
    ]
    low, high = np.reshape(sides, (-1, 2)).T
    method = "prediction interval, by parametric bootstrap"
    return Interval(plain(low.reshape(times.shape)), plain(high.reshape(times.shape)), level, method)
