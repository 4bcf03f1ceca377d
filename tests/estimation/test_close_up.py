"""Records that the usual coordinates cannot follow: bursts, strays, backlogs and optima beside a limit."""

import math
import pickle

import numpy as np
import pytest
from scipy import special, stats

import srgm
from srgm import assess
from srgm.estimation.simulation import simulate
from srgm.models.incomplete_gamma import log_density, log_tail
from tests.estimation.independent import FAMILIES, supremum

EPOCH = 1.7e9
BURST = np.sort(np.random.default_rng(0).logistic(size=60))
STEEP = [name for name in FAMILIES if srgm.models.get(name).step]
EVERY = [*FAMILIES, "pareto", "musa_okumoto"]


def burst(start, kind="times", seen=2.0, unit=1.0):
    """The same faults after any length of silence, observed until `seen` widths past their middle."""
    times = unit * (start + BURST[seen > BURST])
    if kind == "times":
        return srgm.FailureTimes(times, unit * (start + seen))
    ends = unit * (start + np.linspace(-8, seen, 21))
    return srgm.Counts(ends, times.searchsorted(ends))


def counted(counts):
    return srgm.Counts(np.arange(len(counts)) + 1, np.cumsum(counts))


def power_law(seed, faults, power):
    times = np.sort(np.random.default_rng(seed).random(faults)) ** (1 / power)
    ends = np.linspace(0, 1, 41)[1:]
    return srgm.Counts(ends, times.searchsorted(ends))


def with_a_stray():
    """So many faults that the fit leaves the first where its mean underflows."""
    times = np.sort(np.r_[3, np.random.default_rng(1).normal(400, 1, 4000)])
    return srgm.Counts(np.arange(1, 421), times.searchsorted(np.arange(1, 421)))


def fine_and_coarse():
    ends = np.r_[2e7, 4e7, 9e7 + np.arange(-8, 9)]
    return srgm.Counts(ends, np.r_[1e7, 3e7, 9e7 + BURST].searchsorted(ends))


RECORDS = {
    "timestamps": burst(EPOCH),
    "counted timestamps": burst(EPOCH, "counts"),
    "tiny unit": burst(1e5, unit=1e-12),
    "still rising": burst(1e6, seen=-1),
    "long silence after": burst(20, seen=1e9),
    "silence on both sides": burst(1e6, seen=1e8),
    "a stray": with_a_stray(),
    "instants and ages": fine_and_coarse(),
    "a backlog": counted([3000, 2, 1, 0, 1, 0, 0, 1, 0, 0]),
    "two clusters": srgm.FailureTimes(np.r_[10 + BURST, 55, 100 + BURST], 120),
    "a failure in the first instant": srgm.FailureTimes(np.r_[1e-12, np.linspace(0.01, 1, 300) ** 3]),
}


@pytest.mark.parametrize("model", EVERY)
@pytest.mark.parametrize("record", RECORDS)
def test_the_fit_reaches_the_supremum_of_an_independent_search(record, model):
    data = RECORDS[record]
    fit = srgm.fit(model, data)
    assert fit.loglik == pytest.approx(supremum(model, data), abs=1e-4)
    assert assess.criteria(fit.curve, data)["loglik"] == pytest.approx(fit.loglik, abs=1e-4)
    assert fit.mean(data.end) == pytest.approx(data.n_faults, rel=1e-5)
    if fit.status == "no_finite_estimate":
        assert "the model becomes" in fit.message or "all but" in fit.message
    else:
        assert not np.isnan(list(fit.params.values())).any()


@pytest.mark.parametrize("seed", range(12))
def test_a_random_burst_is_never_fitted_worse_than_by_an_independent_search(seed):
    rng = np.random.default_rng(seed)
    shape = rng.choice([rng.normal, rng.gumbel, rng.exponential, rng.lognormal])(
        size=rng.choice([8, 40, 200])
    )
    times = np.sort(10 ** rng.uniform(2, 8) + rng.choice([-1, 1]) * shape) * 10 ** rng.uniform(-6, 6)
    ends = np.linspace(times[0], times[-1], 12)
    data = srgm.Counts(ends, times.searchsorted(ends, "right")) if seed % 2 else srgm.FailureTimes(times)
    for model in rng.choice(STEEP, 3, replace=False).tolist():
        assert srgm.fit(model, data).loglik > supremum(model, data) - 1e-4


def test_an_optimum_with_a_total_beyond_floating_point_is_reached_but_is_no_estimate():
    data = power_law(7, 20_000, 0.8)
    fit = srgm.fit("frechet", data)
    assert fit.loglik == pytest.approx(supremum("frechet", data), abs=1e-4)
    assert fit.loglik > srgm.fit("duane", data).loglik + 1e-3
    assert fit.status == "no_finite_estimate" and "all but the Duane power-law model" in fit.message
    assert fit.remaining() == math.inf


def conclusions(model, data):
    fit = srgm.fit(model, data)
    release = assess.release_time(fit, remaining=0.5)
    return [
        fit.loglik,
        srgm.fit(model, data, "lse").sse,
        fit.params["a"],
        *fit.interval("remaining"),
        *fit.bootstrap(100).interval("remaining"),
        release.additional,
        *np.subtract(release.interval(), data.end),
        assess.release_time(fit, reliability=0.9, mission=10).additional,
        assess.optimal_release(fit, test_fix=1, field_fix=20, per_time=3).additional,
    ]


@pytest.mark.parametrize(
    ("model", "in_time", "kind"),
    [
        ("inflection_s", "inflection_s", "times"),
        ("log_logistic", "inflection_s", "counts"),
        ("gamma", "truncated_normal", "times"),
    ],
)
def test_no_conclusion_depends_on_the_length_of_the_silence(model, in_time, kind):
    # So late, a law in ln t is the same law in t.
    assert conclusions(model, burst(EPOCH, kind)) == pytest.approx(
        conclusions(in_time, burst(40, kind)), rel=2e-3
    )


def test_a_peak_that_is_still_to_come_delays_the_release():
    waits = []
    for start in 40, EPOCH:
        fit = srgm.fit("inflection_s", burst(start, seen=-0.5), fixed={"a": 200})
        level = 1.1 * fit.intensity(fit.data.end)
        waits.append(assess.release_time(fit, intensity=level).additional)
    assert waits[1] == pytest.approx(waits[0], rel=1e-3) and waits[0] > 1


def test_the_interval_for_a_location_moves_with_the_burst():
    early, late = (
        np.subtract(srgm.fit("truncated_normal", burst(start)).interval("mu"), start) for start in (40, EPOCH)
    )
    assert late == pytest.approx(early, abs=1e-3)


def test_the_interval_for_a_large_beta_ends_where_the_profile_says():
    data = burst(60)
    fit, rates = srgm.fit("inflection_s", data), np.linspace(0.3, 1.5, 20_001)[:, None]
    for side in fit.interval("beta"):
        law = stats.logistic(math.log(side) / rates, 1 / rates)
        logs = law.logpdf(data.times) - law.logcdf(data.end) + math.log(data.n_faults) - 1
        assert fit.loglik - logs.sum(axis=1).max() == pytest.approx(1.92073, abs=1e-3)


@pytest.mark.parametrize("model", ["inflection_s", "pnz", "pnz_imperfect", "pnz_discrete"])
def test_a_beta_beyond_floating_point_is_given_by_its_logarithm(model):
    early, late = (srgm.fit(model, burst(start)) for start in (40, 5040))
    assert late.status == early.status and late.loglik == pytest.approx(early.loglik, abs=1e-6)
    speed = -math.log(1 - early.params["b"]) if model == "pnz_discrete" else early.params["b"]
    shown = float(late.message.split("beta = exp(")[1].split(")")[0])
    assert shown == pytest.approx(math.log(early.params["beta"]) + 5000 * speed, rel=1e-4)
    assert late.params["beta"] == math.inf and "floating point" not in early.message
    with pytest.raises(ValueError, match="Start the clock later"):
        late.interval("beta")
    assert pickle.loads(pickle.dumps(late)).remaining() == late.remaining()


def test_a_rate_beyond_floating_point_is_given_by_its_logarithm():
    fit = srgm.fit("musa_okumoto", counted([3000, 1, 1, 0, 0, 1, 0, 0]))
    # With b t large, the counts expected are a ln(b) and then a ln(8) in all.
    shown = float(fit.message.split("b = exp(")[1].split(")")[0])
    assert fit.status == "converged" and shown == pytest.approx(3000 * math.log(8) / 3, rel=1e-4)
    with pytest.raises(ValueError, match="Split the first interval"):
        fit.interval("b")


@pytest.mark.parametrize(
    ("model", "name"), [("weibull", "a"), ("weibull", "b"), ("gamma", "b"), ("gamma", "c")]
)
def test_fixing_a_parameter_at_its_estimate_changes_nothing(model, name):
    fit = srgm.fit(model, burst(1e6))
    again = srgm.fit(model, fit.data, fixed={name: fit.params[name]})
    assert again.params[name] == fit.params[name] and again.loglik == pytest.approx(fit.loglik, abs=1e-5)


def test_a_simulated_burst_has_the_law_of_its_curve():
    fit = srgm.fit("inflection_s", burst(EPOCH, seen=30))
    times = np.concatenate([simulate(fit.curve, fit.data, seed).times for seed in range(20)])
    assert stats.kstest(fit.mean(times) / fit.mean(fit.data.end), "uniform").pvalue > 0.01


def test_the_message_warns_where_the_close_up_ends():
    assert "rounding error" in srgm.fit("lognormal", burst(1e11)).message
    assert "rounding error" not in srgm.fit("lognormal", burst(1e8)).message
    assert "can stop short" in srgm.fit("sde_inflection_s", burst(1e4, "counts"), "lse").message
    assert "can stop short" not in srgm.fit("sde_inflection_s", burst(10, "counts"), "lse").message


@pytest.mark.parametrize("shape", [2, 30, 2000, 10**6])
@pytest.mark.parametrize("deviations", [-50, -5, -1, 3, 6, 900])
def test_the_gamma_tails_are_sums_of_poisson_terms(shape, deviations):
    z = max(shape + deviations * math.sqrt(shape), shape / 1000)
    terms = stats.poisson.logpmf(np.arange(int(2 * max(z, shape)) + 100), z)
    with np.errstate(all="ignore"):
        ours = log_tail(shape, z, -1), log_tail(shape, z, 1), log_density(shape, z)
    theirs = (
        special.logsumexp(terms[shape:]),
        special.logsumexp(terms[:shape]),
        terms[shape] + math.log(shape),
    )
    assert ours == pytest.approx(theirs, rel=1e-8, abs=1e-8)


@pytest.mark.parametrize(("model", "name"), [("frechet", "mu"), ("lognormal", "s")])
def test_an_interval_is_open_if_the_limit_on_that_side_fits_well_enough(model, name):
    data = srgm.datasets.load("musa_sys6").until(5540)
    fit, limit = srgm.fit(model, data), srgm.fit("duane", data)
    assert fit.status == "converged" and fit.loglik - limit.loglik < 1.9
    low, high = fit.interval(name)
    assert high == math.inf
    assert fit.loglik - srgm.fit(model, data, fixed={name: low}).loglik == pytest.approx(1.92073, abs=1e-3)


def test_a_location_fixed_far_beyond_the_faults_gives_nearly_the_power_law():
    data = srgm.datasets.load("musa_sys6")
    assert srgm.fit("frechet", data, fixed={"mu": 2e4}).loglik == pytest.approx(
        srgm.fit("duane", data).loglik, abs=0.02
    )


def test_underflow_does_not_let_the_pareto_model_follow_a_late_burst():
    counts = [1, 0, 2, 8, 14, 46, 69, 88, 38, 20, 8, 4, 1, 0, 1]
    data = srgm.Counts(np.linspace(238743.5530712327, 238766.9588159681, 15), np.cumsum(counts))
    fit = srgm.fit("pareto", data)
    assert fit.loglik == pytest.approx(supremum("pareto", data)) and "constant failure rate" in fit.message
