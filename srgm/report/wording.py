"""The answer in plain words. Nothing here knows about HTML."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from statistics import median_high

from srgm.report.analysis import FEWEST_FAULTS, FEWEST_INTERVALS, FEWEST_TIMES, WIDEST, Analysis, Target, Z
from srgm.report.phrases import between, duration, faults, number, plural, rate, unit

CANNOT_TELL = "The data cannot yet tell."
FAR = 10  # times the faults found, or the testing done: an estimate beyond it is all extrapolation


@dataclass(frozen=True)
class Answer:
    """A question, its answer in one line, and the reasons.

    `standing` is "clear", "uncertain" or "unknown": how firmly the data settle it, be the news good or bad.
    """

    question: str
    standing: str
    headline: str
    detail: str = ""


def answers(analysis: Analysis) -> list[Answer]:
    """Is reliability growing, how many faults remain, how many come next, and when is each target met?

    Examples
    --------
    >>> import srgm
    >>> from srgm.report import analyse
    >>> steady = srgm.Counts(range(1, 9), range(5, 45, 5))
    >>> answers(analyse(steady))[1].headline
    'The data cannot yet tell.'
    """
    targets = [_target(analysis, target) for target in analysis.targets]
    return [_growth(analysis), _remaining(analysis), _next(analysis), *targets]


def cautions(analysis: Analysis) -> list[str]:
    """What limits every answer at once."""
    found, data = [], analysis.data
    first = int(data.cumulative.searchsorted(1)) - (data.kind == "counts")  # the end of the silence
    if first >= 0 and data.n_faults >= FEWEST_FAULTS and data.times[first] > 0.9 * data.end:
        found.append(
            "No fault was found in the first 90 % of the record, and every answer counts that silence as "
            "testing. If the clock started before the testing did, as Unix time does, count from the start "
            "of testing and run the report again."
        )
    if (scatter := analysis.scatter) > 1:
        what = "counts scatter" if analysis.data.kind == "counts" else "failures cluster"
        found.append(
            f"The {what} more than the models assume, with {number(scatter)} times the variance of a Poisson "
            "process. Uneven testing or reports filed in batches can do this. The trend test, the ranking "
            "and the models' intervals have been adjusted for it, but only roughly"
            + (", and at this level the intervals are still too narrow." if scatter > WIDEST else ".")
        )
    if missed := sum(not check.held for check in analysis.checks):
        found.append(
            f"Tried on this record's own past, the forecast's interval missed the outcome in {missed} of "
            f"{plural(len(analysis.checks), 'trial')}."
        )
    found.append(
        "Every answer assumes that testing goes on as before, on the same code. Less testing looks just like "
        "better software, and faults that these tests cannot reach are not counted."
    )
    return found


def _growth(analysis: Analysis) -> Answer:
    data, question = analysis.data, "Is reliability growing?"
    if analysis.trend == "too few":
        has, needs = plural(data.n_faults, "fault"), plural(FEWEST_FAULTS, "fault")
        if data.kind == "counts":
            has += f" in {plural(len(data.times), 'interval')}"
            needs += f" and {plural(FEWEST_INTERVALS, 'interval')}"
        needs += f", with the faults found at {FEWEST_TIMES} or more different times"
        detail = f"The record has {has}. A verdict needs at least {needs}."
        return Answer(question, "unknown", CANNOT_TELL, detail)
    standing, headline, detail = {
        "growth": ("clear", "Yes.", "Failures have thinned out by more than chance would explain."),
        "late growth": (
            "uncertain",
            "Lately, yes.",
            "The record as a whole shows no growth, but within its second half the failure rate falls.",
        ),
        "relapse": (
            "uncertain",
            "It was, but lately the failure rate has been rising.",
            "Look for new code or a new kind of testing, and consider the record from that point alone.",
        ),
        "decay": (
            "clear",
            "No: the failure rate has been rising.",
            "That is usual early in testing, and while code is still being added.",
        ),
        "no trend": ("unknown", CANNOT_TELL, "A steady failure rate would explain this record."),
    }[analysis.trend]
    if analysis.trend == "growth" and analysis.recent > -Z:
        detail += " The second half of the record, taken alone, shows no clear trend."
    if analysis.trend == "decay" and analysis.ranking:
        middle, last = analysis.good[0].intensity([0.75 * data.end, data.end])
        if last < middle / 2:
            standing = "uncertain"
            detail += " The best fit suggests that the peak has passed, but the test cannot yet confirm it."
    return Answer(question, standing, headline, detail)


def _no_basis(analysis: Analysis) -> str:
    if analysis.trend == "too few":
        return "The record is too thin to extend."
    if not analysis.ranking:
        return "No model could be fitted."
    return "An estimate needs a failure rate that is clearly falling. Go on testing, and ask again."


def _capped(values: Iterable[float], scale: float) -> list[float]:
    return [value if value <= FAR * scale else math.inf for value in values]


def _apart(values: list[float], slack: float) -> bool:
    """Whether estimates differ by a factor of two, and by enough to matter."""
    return max(values) > max(2 * min(values), min(values) + slack)


def _disagreement(values: list[float], say: Callable[[float], str], noun: str = "") -> str:
    """The best fit is often the most hopeful, so the headline gives the middle of the good models."""
    text = f"The models disagree: {between(min(values), max(values), say, noun)}."
    if len(values) > 2 and (middle := median_high(values)) < math.inf:
        text += f" The middle one says {say(middle)} {noun}".rstrip() + "."
    return text


def _outrun(analysis: Analysis) -> bool:
    """Whether the forecast contradicts the best fit's total. It never levels off, so it needs a margin."""
    return bool(analysis.near.expected > 2 * analysis.good[0].remaining() + 1)


def _remaining(analysis: Analysis) -> Answer:
    question = "How many faults remain?"
    if analysis.remaining is None:
        return Answer(question, "unknown", CANNOT_TELL, _no_basis(analysis))
    title, found = analysis.good[0].model.title, analysis.data.n_faults
    values = _capped((fit.remaining() for fit in analysis.good), found)
    best, spread = values[0], between(min(values), max(values), faults)
    if best == math.inf:
        detail = f"Failures are thinning out too slowly: by the best fit, {title}, no total is in sight."
        if min(values) < math.inf:
            detail += f" The most hopeful of the models that fit about as well expects {faults(min(values))}."
        return Answer(question, "unknown", CANNOT_TELL, detail)

    low, high = _capped(analysis.remaining, found)
    about = "fewer than 1" if best < 0.95 else f"about {faults(best)}"
    detail = (
        f"The best fit, {title}, expects {faults(best)} (95\xa0% interval: {between(low, high, faults)}). "
    )
    if len(values) == 1:
        detail += "No other model fits nearly as well."
    else:
        detail += f"The {len(values)} models that fit well expect {spread}."
    standing = "uncertain"
    if too_few := _outrun(analysis):
        detail += " The short-term forecast alone expects more than the best fit does for all time."
    if _apart(values, slack=3):
        headline = _disagreement(values, faults)
    elif high == math.inf:
        headline = f"Perhaps {about}, but it could be very many more."
    elif too_few:
        headline = f"The best fit says {about}, which may well be too few."
    else:
        headline = f"{about.capitalize()} (95\xa0% interval: {between(low, high, faults)})."
        standing = "uncertain" if high > max(3 * best, best + 5) else "clear"
    return Answer(question, standing, headline, detail)


def _next(analysis: Analysis) -> Answer:
    outlook, checks = analysis.outlook, analysis.checks
    span = duration(outlook.x, analysis.data, 4).removeprefix("1 ")
    about = "Fewer than 1" if outlook.expected < 0.95 else f"About {faults(outlook.expected)}"
    likely = between(*outlook.interval, lambda count: f"{count:,.0f}")
    held = sum(check.held for check in checks)
    narrow = not _apart([outlook.expected, outlook.interval.high], slack=5)
    tried = f"Its interval held in {held} of {plural(len(checks), 'trial')} on this record." if checks else ""
    return Answer(
        f"How many will be found in the next {span}?",
        "clear" if checks and held == len(checks) and narrow and not outlook.caution else "uncertain",
        f"{about} (95\xa0% prediction interval: {likely}).",
        " ".join(filter(None, [f"The forecast is {outlook.method}.", tried, outlook.caution])),
    )


def _question(analysis: Analysis, target: Target) -> str:
    data, goal = analysis.data, target.goal
    if "reliability" in goal:
        chance, mission = f"{100 * goal['reliability']:.10g}\xa0%", duration(goal["mission"], data, 8)
        return f"When will the chance of {mission} without a failure reach {chance}?"
    if "remaining" in goal:
        return f"When will the faults expected to remain be down to {number(goal['remaining'], 8)}?"
    return f"When will the rate be down to {rate(goal['intensity'], data, 2 if target.default else 4)}?"


def _target(analysis: Analysis, target: Target) -> Answer:
    standing, headline, detail = (_by_models if target.waits else _by_forecast)(analysis, target)
    if target.default:
        detail += (
            " No target was given, so this one is a tenth of the average rate so far. Set your own with "
            "--intensity, --remaining, or --reliability and --mission."
        )
    return Answer(_question(analysis, target), standing, headline, detail)


def _by_forecast(analysis: Analysis, target: Target) -> tuple[str, str, str]:
    """With no growth to extend, a lenient target may be met all the same."""
    most = analysis.near.interval.high / analysis.near.x
    if analysis.trend == "no trend" and target.rate is not None and 0 < most <= target.rate:
        detail = f"Even the top of the forecast, {rate(most, analysis.data)}, is within the target."
        return "clear", "The target is met at the present rate.", detail
    return "unknown", CANNOT_TELL, _no_basis(analysis)


def _by_models(analysis: Analysis, target: Target) -> tuple[str, str, str]:
    data = analysis.data
    waits, (low, high) = _capped(target.waits, data.end), _capped(target.interval, data.end)
    best, title = waits[0], analysis.good[0].model.title
    spread = between(min(waits), max(waits), number, unit(data))
    if best == math.inf:
        detail = f"The best fit, {title}, does not get there in {FAR} times the testing so far."
        if min(waits) < math.inf:
            detail += f" The most hopeful of the good models needs a further {duration(min(waits), data)}."
        return "unknown", "The data cannot yet tell: it is not in sight.", detail

    needs = f"a further {duration(best, data)}" if best else "no more testing"
    interval = between(low, high, number, unit(data))
    detail = f"The best fit, {title}, needs {needs}" + (f" (95\xa0% interval: {interval})." if high else ".")
    if len(waits) > 1:
        agree = f"need {spread}" if max(waits) else "agree"
        detail += f" The {len(waits)} models that fit well {agree}."
    # The forecast is a second opinion that does not rest on the best fit's tail.
    outlook = analysis.near
    if target.rate is None:
        doubt = _outrun(analysis)
    else:
        doubt = best <= outlook.x / 2 and outlook.expected / outlook.x > target.rate
    if doubt:
        detail += " The short-term forecast is less hopeful than the best fit."
    if best > data.end:
        detail += " That looks further ahead than the record is long, so take it as a rough guide only."

    if best == 0 and max(*waits, high) == 0 and not doubt:
        return "clear", "The target is met now.", detail
    if _apart(waits, slack=data.end / 20):
        return "uncertain", _disagreement(waits, number, unit(data)), detail
    if best == 0:
        return "uncertain", "The target may be met now, but that is not certain.", detail
    headline = f"After about {duration(best, data)} of further testing"
    if doubt:
        return "uncertain", f"{headline}, which may well be too soon.", detail
    firm = best <= data.end and high <= max(3 * best, data.end / 10)
    return "clear" if firm else "uncertain", f"{headline} (95\xa0% interval: {interval}).", detail
