import math
from base64 import b64decode
from dataclasses import replace
from html.parser import HTMLParser
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from scipy.optimize import minimize_scalar
from scipy.stats import chi2, poisson

import srgm
from srgm.report import analyse, answers, render
from srgm.report.phrases import between, duration, faults, number, rate
from srgm.report.wording import CANNOT_TELL, cautions


def counts(values, **about):
    return srgm.Counts(range(1, len(values) + 1), np.cumsum(values), **about)


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.links, self.text = set(), [], ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


@pytest.fixture(scope="module")
def exact():
    """Counts on the curve 16000 (1 - 0.75^t), for 13 weeks."""
    data = srgm.Counts(range(1, 14), np.round(16000 * (1 - 0.75 ** np.arange(1, 14))), unit="weeks")
    return analyse(data, remaining=20, intensity=500, reliability=0.5, mission=0.1)


@pytest.fixture(scope="module")
def tohma():
    return analyse(srgm.datasets.load("tohma"), horizon=10)


def test_a_known_curve_gets_its_own_answers(exact):
    left = 16000 * 0.75**13
    growth, remaining, _, clean_run, intensity, few_left = answers(exact)
    assert (growth.headline, exact.scatter, exact.good[0].model.name) == ("Yes.", 1, "goel_okumoto")
    assert exact.remaining[0] < left < exact.remaining[1]
    assert remaining.headline.startswith(f"About {left:.0f} (95") and remaining.standing == "clear"
    waits = [math.log(ratio, 0.75) for ratio in (math.log(2) / (left * (1 - 0.75**0.1)), 1, 20 / left)]
    assert [target.waits[0] for target in exact.targets] == pytest.approx(waits, abs=0.01)
    assert few_left.headline.startswith("After about 10 weeks")
    assert "50\xa0%" in clean_run.question and intensity.headline == "The target is met now."


def test_a_collapsed_model_is_no_second_opinion():
    ranking = analyse(counts([24, 19, 13, 12, 6, 7, 3, 2])).ranking
    pareto = next(c for c in ranking if c.fit.model.name == "pareto")
    assert ranking[0].fit.model.name == "goel_okumoto"  # which the Pareto model tends to
    assert pareto.distance == pytest.approx(2, abs=0.01) and not pareto.good


def test_the_default_target_is_stated(tohma):
    assert tohma.targets[0].goal == {"intensity": 0.43}  # 481 faults in 111 days
    assert "No target was given" in answers(tohma)[-1].detail


def test_scatter_is_told_and_widens_the_interval(tohma):
    data, best = tohma.data, tohma.good[0]
    assert best.model.name == "delayed_s" and 4 < tohma.scatter < 5
    assert "scatter more than the models assume" in cautions(tohma)[0]
    assert tohma.whole == pytest.approx(srgm.assess.laplace(data).statistic / math.sqrt(tohma.scatter))

    def loss(b, left):
        survival = (1 + b * np.arange(112)) * np.exp(-b * np.arange(112))
        return -poisson.logpmf(data.counts, -np.diff(survival) * left / survival[-1]).sum()

    for side in tohma.remaining:
        least = minimize_scalar(loss, bounds=(0.04, 0.1), args=(side,), options={"xatol": 1e-9}).fun
        assert 2 * (least + best.loglik) / tohma.scatter == pytest.approx(chi2.ppf(0.95, 1), abs=1e-3)


def test_clustered_failure_times_are_told_and_poisson_ones_are_not():
    times = np.sort(np.random.default_rng(1).exponential(size=80))
    assert analyse(srgm.FailureTimes(times)).scatter == 1
    batched = analyse(srgm.FailureTimes(times[::2].repeat(3)))
    assert 3 < batched.scatter < 8 and "cluster" in cautions(batched)[0]


def test_a_clock_that_started_long_before_the_faults_is_told():
    times = np.sort(np.random.default_rng(1).exponential(size=40))
    assert "Unix time" in cautions(analyse(srgm.FailureTimes(1.7e9 + 86400 * times)))[0]
    assert "Unix time" in cautions(analyse(counts([0] * 95 + [9, 7, 4, 2, 1])))[0]
    for usual in srgm.FailureTimes(times), counts([20, 7, 4, 2, 1, 0]):
        assert "Unix time" not in " ".join(cautions(analyse(usual)))


def test_the_forecast_is_the_studys_and_its_check_sees_only_the_past(tohma):
    data = tohma.data
    assert tohma.outlook.expected == srgm.assess.outlook(data, 10).expected
    assert len(tohma.checks) == 5
    for check in tohma.checks:
        assert check.found == data.counts[int(check.origin) : int(check.until)].sum()
        assert check.outlook.expected == srgm.assess.outlook(data.until(check.origin), 10).expected
    missed = replace(tohma, checks=(replace(tohma.checks[0], found=10**6), *tohma.checks[1:]))
    assert any("missed the outcome" in caution for caution in cautions(missed))


def test_disagreement_is_the_headline():
    analysis = analyse(srgm.datasets.load("ntds"))
    left = [fit.remaining() for fit in analysis.good]
    assert max(left) > 10 * min(left)
    remaining = answers(analysis)[1]
    assert remaining.standing == "uncertain"
    assert remaining.headline.startswith(f"The models disagree: {faults(min(left))} to {faults(max(left))}.")


@pytest.mark.parametrize(
    ("data", "trend"),
    [
        (counts([5, 6, 4, 5, 6, 4, 5, 5]), "no trend"),
        (counts([1, 2, 4, 7, 9, 14]), "decay"),
        (counts([40, 30, 20, 10, 5, 2, 0, 1, 0, 1, 3, 6, 9, 12]), "relapse"),
        (counts([30, 9, 1]), "too few"),
        (counts([0, 40, 0, 0, 0, 0]), "too few"),
    ],
)
def test_without_growth_no_model_is_extended(data, trend):
    analysis = analyse(data)
    _, remaining, _, target = answers(analysis)
    assert (analysis.trend, remaining.headline, target.headline) == (trend, CANNOT_TELL, CANNOT_TELL)


def test_a_lenient_target_needs_no_growth():
    assert (
        "met at the present rate" in answers(analyse(counts([5, 6, 4, 5, 6, 4]), intensity=50))[-1].headline
    )


def test_an_s_shaped_record_shows_growth_in_its_second_half():
    analysis = analyse(counts([1, 2, 5, 11, 20, 30, 31, 24, 13, 6]))
    assert analysis.whole > 0 and answers(analysis)[0].headline == "Lately, yes."
    assert 1 < analysis.good[0].remaining() < 10


def test_slow_growth_gives_no_total():
    growth, remaining, _, target = answers(analyse(counts(np.diff(np.round(200 * np.arange(13) ** 0.7)))))
    assert (growth.headline, remaining.headline) == ("Yes.", CANNOT_TELL)
    assert "not in sight" in target.headline


@pytest.mark.parametrize("bad", [{"reliability": 0.9}, {"reliability": 1, "mission": 1}, {"remaining": 0}])
def test_a_bad_target_is_refused_even_without_growth(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        analyse(counts([3]), **bad)


def test_the_page_stands_alone_and_text_stays_text(exact):
    odd = r"<script>&amp; $\frac{$ ${name} 日本"
    data = replace(exact.data, name=odd, unit=odd, description=odd, source=odd, notes=[odd])
    settings = dict(matplotlib.rcParams)
    html = render(analyse(data))
    page = Page(html)
    assert dict(matplotlib.rcParams) == settings
    assert not page.tags & {"script", "link", "iframe"} and "url(" not in html and "http:" not in html
    assert page.text.count(odd) >= 6
    order = [page.text.index(words) for words in ("Is reliability", "The data", "The models", "The fits")]
    assert order == sorted(order)
    assert len(page.links) == 4
    for link in page.links:
        drawing = ElementTree.fromstring(b64decode(link.removeprefix("data:image/svg+xml;base64,")))
        assert f"({odd})" in "".join(drawing.itertext())


@pytest.mark.parametrize("data", [counts([3]), srgm.FailureTimes([5]), srgm.FailureTimes([5] * 12, 100)])
def test_the_thinnest_records_still_get_a_page(data):
    text = Page(render(analyse(data))).text
    assert text.count(CANNOT_TELL) == 3
    assert not {"nan", "inf", "None", "False"} & set(text.replace(",", " ").split())


def test_numbers_read_as_spoken():
    days = counts([1], unit="days")
    assert [number(x) for x in (0, 0.996, 100, 12345, 1e-20)] == ["0", "1", "100", "12,000", "1e-20"]
    assert [faults(x) for x in (0.01, 1.44, 7.6, 1234, math.inf)] == ["0", "1.4", "8", "1,200", "no limit"]
    assert (duration(1.01, days), between(4.9, 5.1, faults)) == ("1 day", "5")
    assert between(1.01, math.inf, number, "days").startswith("1 day upwards")
    assert (rate(0.5, days), rate(0.002, days)) == ("0.5 failures per day", "one failure in 500 days")
