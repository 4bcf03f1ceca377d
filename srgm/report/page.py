"""The report as one HTML page, which needs no network and runs no script."""

import math
import re
from base64 import b64encode
from collections.abc import Callable, Iterable, Sequence
from html import escape
from importlib.resources import files
from string import Template

from matplotlib.axes import Axes

from srgm import __version__
from srgm.report import figures
from srgm.report.analysis import GOOD, Analysis, Candidate, Z
from srgm.report.phrases import duration, faults, number, plural, unit
from srgm.report.wording import Answer, answers, cautions

_STATUS = {"boundary": "at an edge", "no_finite_estimate": "at a limit"}


class _Html(str):
    """Markup. Any other string is escaped on its way into the page."""


def _join(parts: Iterable[str]) -> _Html:
    return _Html("".join(part if isinstance(part, _Html) else escape(part) for part in parts))


def _tag(name: str, *content: str, style: str = "") -> _Html:
    attribute = f' class="{style}"' if style else ""
    return _Html(f"<{name}{attribute}>{_join(content)}</{name}>")


def _prose(text: str) -> _Html:
    """Text with its command-line flags marked, so that a line does not break within one."""
    parts = re.split(r"(?<!\S)(--[a-z][a-z-]*)", text)
    return _join(_tag("code", part) if i % 2 else part for i, part in enumerate(parts))


def _list(items: Iterable[str]) -> _Html:
    return _tag("ul", *(_tag("li", _prose(item)) for item in items))


def _table(headings: Sequence[str], rows: Iterable[tuple[str, Sequence[str]]]) -> _Html:
    head = _tag("thead", _tag("tr", *(_tag("th", heading) for heading in headings)))
    body = (_tag("tr", *(_tag("td", cell) for cell in cells), style=style) for style, cells in rows)
    return _tag("div", _tag("table", head, _tag("tbody", *body)), style="table")


def _figure(draw: Callable[[Analysis, Axes], None], analysis: Analysis, caption: str, alt: str) -> _Html:
    image = b64encode(figures.svg(draw, analysis).encode()).decode()
    picture = _Html(f'<img src="data:image/svg+xml;base64,{image}" alt="{escape(alt)}">')
    return _tag("figure", picture, _tag("figcaption", caption))


def _section(heading: str, text: Iterable[str], figure: str = "") -> _Html:
    blocks = (part if isinstance(part, _Html) else _tag("p", part) for part in text if part)
    body = _tag("div", _tag("div", *blocks), figure, style="beside" if figure else "")
    return _tag("section", _tag("h2", heading), body)


def render(analysis: Analysis) -> str:
    """The page: the answers first, and then the evidence for them.

    Examples
    --------
    >>> import srgm
    >>> from srgm.report import analyse
    >>> render(analyse(srgm.datasets.load("ntds"))).splitlines()[0]
    '<!doctype html>'
    """
    data, folder = analysis.data, files("srgm.report")
    rows = f" in {plural(len(data.times), 'interval')}" if data.kind == "counts" else ""
    sections = (part(analysis) for part in (_data, _trend, _ranking, _fits, _checks))
    return Template((folder / "page.html").read_text("utf-8")).substitute(
        style=(folder / "page.css").read_text("utf-8"),
        name=escape(data.name or "Failure record"),
        extent=escape(f"{plural(data.n_faults, 'fault')}{rows}, over {duration(data.end, data, 8)}"),
        answers=_join(map(_answer, answers(analysis))),
        cautions=_list(cautions(analysis)),
        sections="\n".join(sections),
        version=__version__,
    )


def _answer(answer: Answer) -> _Html:
    return _tag(
        "div",
        _tag("h2", answer.question, " ", _tag("span", answer.standing, style="standing")),
        _tag("p", answer.headline, style="headline"),
        _tag("p", _prose(answer.detail)),
        style=f"answer {answer.standing}",
    )


def _data(analysis: Analysis) -> _Html:
    data = analysis.data
    text = [data.description, data.source and f"Source: {data.source}."]
    if data.notes:
        text += ["Check that the file was read as you meant:", _list(data.notes)]
    caption = "The rate at which faults were found" + (", and the best fit." if analysis.growing else ".")
    figure = _figure(figures.rates, analysis, caption, "Bars of the observed failure rate against time.")
    return _section("The data", text, figure)


def _trend(analysis: Analysis) -> _Html:
    if math.isnan(analysis.whole):
        return _section("The trend test", ["The record is too short for a trend test."])
    whole, recent = (f"{z:z.2f}".replace("-", "−") for z in (analysis.whole, analysis.recent))
    text = [
        "The Laplace test asks whether failures came earlier than a steady rate would bring them. A "
        f"statistic below −{Z:.2f} shows growth, and one above {Z:.2f} a rising failure rate.",
        f"Here it is {whole} for the whole record"
        + ("." if math.isnan(analysis.recent) else f", and {recent} for its second half."),
    ]
    if analysis.scatter > 1:
        text.append(f"To allow for the scatter, it has been divided by {math.sqrt(analysis.scatter):.2f}.")
    if analysis.trend == "too few":
        text.append("With so thin a record, the test is not reliable.")
    caption = "The statistic of the record up to each time. It falls while reliability grows."
    alt = "The running Laplace statistic, against the band that means no trend."
    return _section("The trend test", text, _figure(figures.trend, analysis, caption, alt))


def _ranked(candidate: Candidate) -> tuple[str, list[str]]:
    fit, past = candidate.fit, candidate.past
    status = _tag("small", f" {_STATUS[fit.status]}") if fit.status in _STATUS else ""
    miss = past.error if past else math.nan
    error = "–" if math.isnan(miss) else f"{miss:,.1f}" if miss < 1e6 else "vast"
    cells = [_join([fit.model.name, status]), f"{candidate.distance:.1f}", faults(fit.remaining()), error]
    return "good" if candidate.good else "", cells


def _ranking(analysis: Analysis) -> _Html:
    failed = ", ".join(fit.model.name for fit in analysis.unfitted)
    unfitted = failed and f"Not fitted: {failed}. {analysis.unfitted[-1].message}"
    if not analysis.ranking:
        return _section("The models", [unfitted])
    text = [
        "Each model was fitted by maximum likelihood. ΔAIC is its distance from the best, after a penalty "
        f"for each parameter{' and allowing for the scatter' * (analysis.scatter > 1)}. The good models, "
        f"in bold, are within {GOOD} of the best and do not merely repeat another's curve.",
        "The forecast error is the mean miss, in faults, in the trials described under the forecast check. "
        "The model that fits best is often not the one that forecasts best.",
    ]
    if any(candidate.fit.status in _STATUS for candidate in analysis.ranking):
        text.append(
            "A model at an edge has become a simpler one. A model at a limit has no finite estimate, and is "
            "shown by the curve that it tends to."
        )
    if not analysis.growing:
        text.append("With no growth to extend, do not rely on these figures for faults remaining.")
    table = _table(["Model", "ΔAIC", "Faults remaining", "Forecast error"], map(_ranked, analysis.ranking))
    return _section("The models", [*text, unfitted], table)


def _fits(analysis: Analysis) -> _Html:
    if not analysis.ranking:
        return _Html()
    best = analysis.good[0]
    words = {"nan": "undetermined", "inf": "∞", "-inf": "−∞"}
    values = {name: words.get(str(value), f"{value:.4g}") for name, value in best.params.items()}
    text = [
        "Curves that agree over the record can part company after it. The gap between them is an "
        "uncertainty that no one model's band shows.",
        f"The best fit is {best.model.title}, with time in {unit(analysis.data)}:",
        _list(f"{p.name} = {values[p.name]}, {p.meaning}" for p in best.model.parameters),
        best.message if best.status != "converged" else "",
    ]
    others = ", and the highest and lowest of the good models," * (len(analysis.good) > 1)
    caption = (
        f"The best fit{others} carried on for half as long again. The band is a bootstrap confidence band "
        f"for the best fit's mean{', widened for the scatter' * (analysis.scatter > 1)}."
    )
    alt = "The running total of faults, with the fitted curves and a band about the best."
    return _section("The fits", text, _figure(figures.fits, analysis, caption, alt))


def _checks(analysis: Analysis) -> _Html:
    if not analysis.checks:
        return _section("The forecast check", ["The record is too thin to try the forecast on its past."])
    rows = [
        (
            "" if check.held else "missed",
            [
                f"{number(check.origin, 4)} to {number(check.until, 4)}",
                faults(check.outlook.expected),
                "{:,.0f} to {:,.0f}".format(*check.outlook.interval),
                f"{check.found:,}{'' if check.held else ' (missed)'}",
            ],
        )
        for check in analysis.checks
    ]
    error = sum(abs(check.outlook.expected - check.found) for check in analysis.checks) / len(rows)
    text = [
        "In each trial the record was cut short, and the forecast was made again from what was known by "
        f"then. Its mean miss was {error:,.1f} faults. So few trials can expose a bad forecast, but cannot "
        "prove a good one. A period that would pass the end of the data stops there.",
        _table([f"Period ({unit(analysis.data)})", "Forecast", "Interval", "Found"], rows),
    ]
    caption = "Past forecasts and their outcomes. The last bar is the forecast made now."
    alt = "Prediction intervals at several past times, each with the number of faults then found."
    return _section("The forecast check", text, _figure(figures.checks, analysis, caption, alt))
