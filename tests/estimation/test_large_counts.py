"""Counts in the millions and beyond, where a sum of log-probabilities has too few digits."""

import math

import mpmath
import numpy as np
import pytest
from scipy import special

import srgm
from srgm import assess
from srgm.estimation.simulation import simulate
from srgm.models import Curve
from tests.estimation.independent_large import saturated, supremum


def counted(counts, widths=None):
    return srgm.Counts(np.cumsum(np.ones(len(counts)) if widths is None else widths), np.cumsum(counts))


def drawn(model, **params):
    return simulate(srgm.models.get(model)(**params), counted([1] * 12), seed=1)


RECORDS = {
    "first": counted([39_160_972, 5, 0, 2, 1, 0, 0, 1, 0, 0]),
    "long first": srgm.Counts([114.78, 114.82, 114.83, 114.92, 114.98], np.cumsum([711_142_598, 0, 0, 1, 2])),
    "middle": counted([4, 2, 25_000_000, 3, 0, 1]),
    "last": counted([3, 7, 5, 0, 3, 2, 3, 1, 2, 930_384]),
    "two": counted([41, 33, 35, 27, 22, 65_288, 101_833, 26, 18], [8, 8, 8, 8, 8, 1, 1, 3, 3]),
    "power law": drawn("duane", a=3e8, c=0.5),
    "hump": counted(np.round(2.2e7 * np.exp(-(((np.arange(60) - 24) / 55) ** 2)))),
    "level": drawn("goel_okumoto", a=1e13, b=1e-5),
}
CASES = {
    "first": ["musa_okumoto", "pareto", "log_logistic", "frechet", "weibull", "duane", "goel_okumoto"],
    "long first": ["gamma", "lognormal"],
    "middle": ["inflection_s", "truncated_gumbel_min", "weibull"],
    "last": ["frechet", "truncated_gumbel_max"],
    "two": ["frechet", "log_logistic"],
    "power law": ["frechet", "lognormal", "weibull"],
    "hump": ["frechet"],
    "level": ["truncated_normal", "inflection_s", "pareto"],
}


@pytest.mark.parametrize(("record", "model"), [(name, model) for name in CASES for model in CASES[name]])
def test_the_fit_reaches_the_supremum_of_an_independent_search(record, model):
    data = RECORDS[record]
    fit = srgm.fit(model, data)
    assert fit.loglik == pytest.approx(supremum(model, data), abs=1e-4)
    assert assess.criteria(fit.curve, data)["loglik"] == pytest.approx(fit.loglik, abs=1e-4)
    assert "rounding error" not in fit.message
    if fit.status == "no_finite_estimate":
        assert "the model becomes" in fit.message or "all but" in fit.message
    else:
        assert not np.isnan(list(fit.params.values())).any()


@pytest.mark.parametrize(("record", "model"), [("long first", "gamma"), ("last", "frechet")])
def test_rounding_error_does_not_pass_for_a_gain_on_the_power_law(record, model):
    fit = srgm.fit(model, RECORDS[record])
    assert "becomes the Duane power-law model" in fit.message
    assert fit.loglik == pytest.approx(srgm.fit("duane", fit.data).loglik, abs=1e-8)


def test_an_optimum_beside_a_wall_of_the_usual_coordinates_is_no_runaway():
    ends = [183586.855, 351669.909, 649764.209, 1509522.521, 1664745.235]
    ends += [1743387.502, 1882076.358, 2263816.112, 3239829.943, 3298581.473]
    counts = [7261548, 6749648, 12200832, 36896970, 6938947, 3550900, 6320175, 17773824, 48035646, 3017057]
    fit = srgm.fit("truncated_normal", srgm.Counts(ends, np.cumsum(counts)))
    assert fit.status == "converged"
    for factor in 0.5, 2:
        assert srgm.fit(fit.model, fit.data, fixed={"s": factor * fit.params["s"]}).loglik < fit.loglik - 0.01


@pytest.mark.parametrize("mu", [1290, 1330, 2000])
def test_a_total_at_the_end_of_floating_point_names_the_limit_beside_it(mu):
    ends = np.arange(1, 21)
    logs = special.log_ndtr((np.log(ends) - mu) / 36)
    fit = srgm.fit("lognormal", srgm.Counts(ends, np.round(1e9 * np.exp(logs - logs[-1]))))
    assert fit.status == "no_finite_estimate" and "all but the Duane" in fit.message
    assert fit.params["a"] == math.inf and fit.loglik == pytest.approx(saturated(fit.data.counts), abs=1e-4)


def test_the_log_likelihood_is_that_of_fifty_digit_arithmetic():
    data = drawn("weibull", a=2e9, b=0.2, c=1.5)
    fit = srgm.fit("weibull", data)
    with mpmath.workdps(50):
        a, b, c = map(mpmath.mpf, fit.params.values())
        means = -np.diff([a * mpmath.exp(-((b * t) ** c)) for t in range(13)])
        terms = zip(data.counts.tolist(), means, strict=True)
        exact = float(sum(k * mpmath.log(mean) - mean - mpmath.loggamma(k + 1) for k, mean in terms))
    assert fit.loglik == pytest.approx(exact, abs=1e-8)


@pytest.mark.parametrize(("mu", "s"), [(2.1e7, 1.3e6), (0.7, 0.4), (-20, 0.4)])
@pytest.mark.parametrize("model", ["frechet", "truncated_gumbel_max"])
def test_a_gumbel_curve_keeps_its_digits_beside_its_limits(model, mu, s):
    times = np.array([0.5, 0.99, 1.01, 3])
    curve = Curve(srgm.models.get(model), (1, mu, s, 1))  # its mean is 1 at t = 1

    def cdf(t):
        x = mpmath.log(t) if model == "frechet" else mpmath.mpf(t)
        return mpmath.exp(-mpmath.exp((mu - x) / s))

    def mean(t):
        start = 0 if model == "frechet" else cdf(0)
        return (cdf(t) - start) / (cdf(1) - start)

    with mpmath.workdps(60):
        exact = [float(mpmath.diff(mean, t, order)) for order in (0, 1) for t in times]
    assert [*curve.mean(times), *curve.intensity(times)] == pytest.approx(exact, rel=1e-12, abs=0)


def test_a_backlog_gives_the_logarithmic_model_its_closed_form():
    fit = srgm.fit("musa_okumoto", RECORDS["first"])
    # With b t large, the counts expected are a ln(b) and then a ln(10) in all.
    shown = float(fit.message.split("b = exp(")[1].split(")")[0])
    assert fit.status == "converged" and fit.params["a"] == pytest.approx(9 / math.log(10), rel=1e-3)
    assert shown * fit.params["a"] == pytest.approx(39_160_972)


@pytest.mark.parametrize("faults", [666, 14_000, 10**9])
@pytest.mark.parametrize("first", [1, 2000])
@pytest.mark.parametrize("model", ["goel_okumoto", "duane", "weibull"])
def test_faults_in_the_first_interval_alone_are_a_step(model, first, faults):
    data = counted([faults, 0, 0, 0, 0], [first, 1, 1, 1, 1])
    fit = srgm.fit(model, data)
    assert fit.status == "no_finite_estimate" and "The limit is a step" in fit.message
    assert fit.loglik == pytest.approx(saturated(data.counts), abs=1e-4)


def test_an_edge_is_still_an_edge():
    fit = srgm.fit("erlang", counted([0, 1, 0, 293_975_478, 1, 0, 0, 0, 0, 0]))
    assert fit.status == "boundary" and fit.params["p1"] == 0 and math.isnan(fit.params["b1"])


def test_the_intervals_shrink_as_the_root_of_the_faults():
    widths = []
    for total in 1e4, 1e9:
        fit = srgm.fit("weibull", drawn("weibull", a=total, b=0.1, c=1.5))
        for low, high in fit.interval("c"), fit.bootstrap(500).interval("c"):
            assert low < fit.params["c"] < high
            widths.append((high - low) * math.sqrt(total))
    assert widths == pytest.approx([widths[0]] * 4, rel=0.1)


def test_the_message_warns_where_the_digits_end():
    assert "rounding error" in srgm.fit("weibull", counted([10**12, 0, 0, 10**12, 0, 10**12])).message
    assert "rounding error" not in srgm.fit("weibull", counted([10**6, 0, 0, 10**6, 0, 10**6])).message
    for size, warned in (10**7, True), (10, False):
        fit = srgm.fit("shyur", counted(size * np.arange(1, 7)))
        assert fit.params["a"] == math.inf and ("can fall short" in fit.message) == warned
