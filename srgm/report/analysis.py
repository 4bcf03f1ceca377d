"""The numbers behind a report, and the rules that say which of them can be trusted."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import NormalDist

import numpy as np

from srgm import assess, estimation
from srgm.assess import Outlook
from srgm.assess.forecast import known_at
from srgm.data.records import Counts, DataError, Record, require_record
from srgm.estimation import Fit

# Poisson models of two or three parameters, in all of which "remaining" means "still to be found".
# Change points are left out because AIC flatters them; fault generation, because it means something else.
MODELS = (
    *("goel_okumoto", "delayed_s", "musa_okumoto", "duane", "inflection_s", "gamma", "weibull", "pareto"),
    *("lognormal", "log_logistic", "frechet"),
    *("truncated_normal", "truncated_gumbel_max", "truncated_gumbel_min"),
)
GOOD = 4  # a model this close to the best AIC is not ruled out
FEWEST_FAULTS, FEWEST_INTERVALS, FEWEST_TIMES = 10, 5, 3
Z = NormalDist().inv_cdf(0.975)
WIDEST = 16  # the most scatter that an interval can allow for, before its level rounds to 1


@dataclass(frozen=True)
class Candidate:
    """A fitted model: its distance from the best AIC, and its forecasts of the record's own past."""

    fit: Fit
    distance: float
    good: bool
    horizon: float

    @cached_property
    def past(self) -> assess.Backtest | None:
        """None if the record is too thin for that."""
        try:
            return None if _too_few(self.fit.data) else assess.backtest(self.fit, horizon=self.horizon)
        except DataError:  # nothing is left to forecast
            return None


@dataclass(frozen=True)
class Target:
    """A target, as keywords of `release_time`, with the further testing that it needs.

    `waits` has one for each good model, best first; `interval` is for the first of them.
    """

    goal: dict[str, float]
    default: bool
    waits: tuple[float, ...] = ()
    interval: tuple[float, float] = (0, math.inf)

    @property
    def rate(self) -> float | None:
        """The steady failure rate that would just meet the target, if it is about a rate."""
        if "reliability" in self.goal:
            return -math.log(self.goal["reliability"]) / self.goal["mission"]
        return self.goal.get("intensity")


@dataclass(frozen=True)
class Check:
    """The default forecast as it would have been made at `origin`, and what was then found by `until`."""

    origin: float
    until: float
    outlook: Outlook
    found: int

    @property
    def held(self) -> bool:
        """Whether the prediction interval held the outcome."""
        return bool(self.outlook.interval.low <= self.found <= self.outlook.interval.high)


@dataclass(frozen=True)
class Analysis:
    """All that a report says, as numbers.

    Attributes
    ----------
    scatter : float
        The variance of the counts as a multiple of Poisson's; 1 unless the excess is beyond chance.
    whole : float
        The Laplace statistic of the record, allowing for `scatter`; NaN if it has none.
    recent : float
        The same for its second half.
    trend : str
        "growth", "late growth", "relapse", "decay", "no trend" or "too few".
    ranking : tuple of Candidate
        Best first. `unfitted` has the fits that failed.
    outlook : Outlook
        The forecast to the horizon.
    near : Outlook
        The forecast to the default horizon, against which the best fit is checked.
    remaining : pair of float, or None
        The interval for the faults that the best model expects to remain, if there is growth to extend.
    """

    data: Record
    scatter: float
    whole: float
    recent: float
    trend: str
    ranking: tuple[Candidate, ...]
    unfitted: tuple[Fit, ...]
    outlook: Outlook
    near: Outlook
    checks: tuple[Check, ...]
    remaining: tuple[float, float] | None = None
    targets: tuple[Target, ...] = ()

    @property
    def good(self) -> list[Fit]:
        """The fits that the data do not rule out, best first."""
        return [candidate.fit for candidate in self.ranking if candidate.good]

    @property
    def growing(self) -> bool:
        """Whether there is growth for a model to extend."""
        return self.trend in ("growth", "late growth") and bool(self.ranking)


def analyse(
    data: Record,
    *,
    horizon: float | None = None,
    reliability: float | None = None,
    mission: float | None = None,
    intensity: float | None = None,
    remaining: float | None = None,
) -> Analysis:
    """Test the trend, fit and rank the models, forecast, and find when each target will be met.

    `horizon` is how far to forecast; by default, a round number near a fifth of the record. The other
    keywords are the targets of `srgm.assess.release_time`, of which any number may be given. With none, the
    target is an intensity of one tenth of the average so far.

    Examples
    --------
    >>> import srgm
    >>> analysis = analyse(srgm.datasets.load("tohma"), remaining=1)
    >>> analysis.trend, analysis.good[0].model.name
    ('growth', 'delayed_s')
    """
    require_record(data)
    targets = _targets(data, reliability, mission, intensity, remaining)
    horizon = _usual_horizon(data) if horizon is None else horizon
    if not 0 < horizon <= 1000 * data.end:
        raise ValueError(
            f"The horizon must be above 0 and at most 1000 times the record's length, {data.end:g}; "
            f"not {horizon:g}. It is in the time unit of the data."
        )
    fits = [estimation.fit(name, data) for name in MODELS]
    fitted = [fit for fit in fits if fit.status != "failed"]
    scatter = 1.0 if _too_few(data) else _scatter(fitted)
    whole, recent = (z / math.sqrt(scatter) for z in _laplace(data))
    ranking = _rank(fitted, scatter, horizon)
    analysis = Analysis(
        data=data,
        scatter=scatter,
        whole=whole,
        recent=recent,
        trend="too few" if _too_few(data) else _trend(whole, recent),
        ranking=ranking,
        unfitted=tuple(fit for fit in fits if fit.status == "failed"),
        outlook=assess.outlook(data, horizon),
        near=assess.outlook(data, _usual_horizon(data)),
        checks=_checks(data, ranking[0].past) if ranking and ranking[0].past else (),
        targets=targets,
    )
    if not analysis.growing:
        return analysis
    # Dividing the log-likelihood by the scatter (quasi-likelihood) is the same as raising the level.
    level = math.erf(Z * math.sqrt(min(scatter, WIDEST) / 2))
    return replace(
        analysis,
        remaining=analysis.good[0].interval("remaining", level),
        targets=tuple(_timed(target, analysis.good, level) for target in targets),
    )


def _targets(
    data: Record,
    reliability: float | None,
    mission: float | None,
    intensity: float | None,
    remaining: float | None,
) -> tuple[Target, ...]:
    if (reliability is None) != (mission is None):
        raise ValueError("A reliability is the chance of no failure during a mission: give both, or neither.")
    targets = []
    for goal in (
        {"reliability": reliability, "mission": mission},
        {"intensity": intensity},
        {"remaining": remaining},
    ):
        given = {name: value for name, value in goal.items() if value is not None}
        for name, value in given.items():
            most = 1 if name == "reliability" else math.inf
            if not 0 < value < most:
                raise ValueError(f"{name} must lie between 0 and {most}, not {value!r}.")
        if given:
            targets.append(Target(given, default=False))
    usual = float(f"{data.n_faults / data.end / 10:.2g}")
    return tuple(targets) or (Target({"intensity": usual}, default=True),)


def _usual_horizon(data: Record) -> float:
    fifth = float(f"{data.end / 5:.1g}")
    return max(fifth, float(np.median(np.diff(data.times, prepend=0)))) if data.kind == "counts" else fifth


def _too_few(data: Record) -> bool:
    # A batch of reports entered at once would otherwise pass for perfect growth.
    distinct = len(np.unique(data.times[np.diff(data.cumulative, prepend=0) > 0]))
    return data.n_faults < FEWEST_FAULTS or len(data.times) < FEWEST_INTERVALS or distinct < FEWEST_TIMES


def _scatter(fits: Sequence[Fit]) -> float:
    """The least that any model leaves, so that a curve of the wrong shape does not pass for scatter."""
    from scipy.special import chdtri

    if not fits:
        return 1.0
    rows = len(fits[0].data.times)
    if fits[0].data.kind == "counts":
        least, freedom = min((assess.dispersion(fit), rows - fit.n_params) for fit in fits)
        chance = chdtri(freedom, 0.05) / freedom
    else:
        # Gaps with a squared coefficient of variation d give counts of d times the Poisson variance.
        # For exponential gaps its estimate has mean 1 and variance 4 / n.
        gaps = [1 - assess.residuals(fit) for fit in fits]
        least = min((e.var() / e.mean() ** 2 for e in gaps if e.mean() > 0), default=1)
        chance = 1 + NormalDist().inv_cdf(0.95) * 2 / math.sqrt(rows)
    return float(least) if chance < least < math.inf else 1.0


def _laplace(data: Record) -> tuple[float, float]:
    """The statistic of the whole record, and of its second half: an S-shaped record needs both."""
    whole = float(assess.running_laplace(data)[1][-1])
    if isinstance(data, Counts):
        cut = max(int(np.searchsorted(data.times, data.end / 2, side="right")), 1)
        totals = data.cumulative[cut:] - data.cumulative[cut - 1]
        if not totals.any():
            return whole, math.nan
        half: Record = Counts(data.times[cut:] - data.times[cut - 1], totals)
    else:
        if not (late := data.times[data.times > data.end / 2]).size:
            return whole, math.nan
        half = replace(data, times=late - data.end / 2, end=data.end / 2)
    return whole, float(assess.running_laplace(half)[1][-1])


def _trend(whole: float, recent: float) -> str:
    if whole < -Z:
        return "relapse" if recent > Z else "growth"
    return "late growth" if recent < -Z else "decay" if whole > Z else "no trend"


def _rank(fits: Sequence[Fit], scatter: float, horizon: float) -> tuple[Candidate, ...]:
    def score(fit: Fit) -> float:  # AIC for a quasi-likelihood; rounded, so that ties keep the listed order
        return round(2 * fit.n_params - 2 * fit.loglik / scatter, 4)

    ordered, ranking = sorted(fits, key=score), []
    for i, fit in enumerate(ordered):
        distance = score(fit) - score(ordered[0])
        # A model that has collapsed into a better-ranked one is no second opinion.
        repeat = fit.status != "converged" and any(abs(fit.loglik - f.loglik) < 1e-3 for f in ordered[:i])
        ranking.append(Candidate(fit, distance, distance <= GOOD and not repeat, horizon))
    return tuple(ranking)


def _checks(data: Record, past: assess.Backtest) -> tuple[Check, ...]:
    return tuple(
        Check(origin, until, assess.outlook(known_at(data, origin, before), until - origin), int(found))
        for origin, until, before, found in zip(
            past.origins, past.until, past.known, past.observed, strict=True
        )
        if until > origin
    )


def _timed(target: Target, fits: Sequence[Fit], level: float) -> Target:
    releases = [assess.release_time(fit, **target.goal) for fit in fits]
    low, high = (side - fits[0].data.end for side in releases[0].interval(level))
    return replace(target, waits=tuple(release.additional for release in releases), interval=(low, high))
