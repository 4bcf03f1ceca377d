from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import srgm
from srgm.assess import backtest

MISRA, NTDS = srgm.datasets.load("misra"), srgm.datasets.load("ntds")


def test_counts_agree_with_a_plain_loop():
    result = backtest(srgm.fit("goel_okumoto", MISRA), "all", horizon=3)
    pasts = [srgm.fit("goel_okumoto", MISRA.until(t)) for t in range(19, 38)]
    means = [past.mean(t + 1) - past.mean(t) for t, past in enumerate(pasts, 19)]
    law, counts = stats.poisson(means), MISRA.counts[19:]
    assert result.log_scores == pytest.approx(law.logpmf(counts))
    assert ((law.cdf(counts - 1) <= result.u) & (result.u <= law.cdf(counts))).all()
    assert result.ks == pytest.approx(stats.kstest(result.u, "uniform").statistic)
    errors = [
        past.mean(min(t + 3, 38)) - past.mean(t) - MISRA.counts[t : t + 3].sum()
        for t, past in enumerate(pasts, 19)
    ]
    assert result.error == pytest.approx(np.abs(errors).mean())


@pytest.mark.parametrize("name", ["weibull", "geometric"])
def test_one_origin_scores_the_likelihood_of_the_rest_with_its_tail(name):
    data = srgm.datasets.load("musa_sys1")
    result = backtest(srgm.fit(name, data), 1)
    past = srgm.fit(name, data.until(data.times[67]))
    assert result.prequential == pytest.approx(srgm.assess.criteria(past.curve, data)["loglik"] - past.loglik)
    assert (len(result.u), result.observed[0]) == (68, 68)


def test_a_hazard_model_forecasts_from_the_failures_seen():
    data = srgm.datasets.load("musa_sys1")
    result = backtest(srgm.fit("jelinski_moranda", data), 1)
    total, phi = srgm.fit("jelinski_moranda", data.until(data.times[67])).params.values()
    assert result.u[0] == pytest.approx(1 - np.exp(-phi * (total - 68) * (data.times[68] - data.times[67])))
    assert result.predicted[0] == pytest.approx((total - 68) * -np.expm1(-phi * (data.end - data.times[67])))
    assert total < 136 and result.prequential == -np.inf  # it ruled out failures that then came


def test_a_path_forecasts_from_its_last_count():
    data = srgm.datasets.load("ohba")
    result = backtest(srgm.fit("sde_exponential", data, fixed={"a": 600}), 1, start=0.94)
    a, b, sigma = srgm.fit("sde_exponential", data.until(18), fixed={"a": 600}).params.values()
    left = stats.lognorm(sigma, scale=(a - data.cumulative[17]) * np.exp(-b))
    assert result.prequential == pytest.approx(left.logpdf(a - 328))
    assert result.u == pytest.approx([left.sf(a - 328)])
    assert result.predicted == pytest.approx([a - data.cumulative[17] - left.mean()])


def test_a_tie_with_the_origin_is_not_seen_early():
    result = backtest(srgm.fit("duane", srgm.FailureTimes([1, 3, 6, 6, 11, 20])), 1)
    past = srgm.fit("duane", srgm.FailureTimes([1, 3, 6]))
    assert (result.observed[0], result.u[0]) == (3, 0)
    assert result.predicted[0] == pytest.approx(past.mean(20) - 3)


@pytest.mark.filterwarnings("error")
def test_vast_forecasts_from_tied_failures_are_scored_without_a_warning():
    result = backtest(srgm.fit("duane", srgm.FailureTimes([1] * 12, end=2)))
    assert not result.error < 1e6
    # At some horizons each forecast is finite, and only their sum overflows.
    assert replace(result, predicted=np.full(5, 1e308)).error >= 1e308


def test_u_is_uniform_for_sparse_counts_from_the_true_model():
    like = srgm.Counts(np.arange(1, 1001), np.arange(1, 1001))
    data = srgm.simulate(srgm.models.get("goel_okumoto")(a=600, b=0.002), like)
    assert backtest(srgm.fit("goel_okumoto", data)).ks < 1.63 / np.sqrt(500)


def test_a_failed_origin_is_reported_and_leaves_no_score():
    result = backtest(srgm.fit("change_goel_okumoto", MISRA, fixed={"tau": 21}))
    assert result.failed == 1 and np.isfinite(result.log_scores[1:]).all()
    assert np.isnan([result.prequential, result.error, result.ks]).all()
    assert "failed at 1 of 5 origins, first at t = 19" in repr(result) and "tau" in result.messages[0]


def test_the_first_origin_waits_for_a_fault():
    data = srgm.Counts(range(1, 9), [0, 0, 0, 0, 0, 4, 7, 9])
    assert backtest(srgm.fit("goel_okumoto", data)).origins.tolist() == [6, 7]


@pytest.mark.parametrize("bad", [{"origins": 0}, {"origins": "some"}, {"start": 1}, {"horizon": 0}])
def test_bad_input(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        backtest(srgm.fit("goel_okumoto", NTDS), **bad)
