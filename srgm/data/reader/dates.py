"""Dates as people and trackers write them."""

import re
from collections.abc import Callable
from contextlib import suppress
from datetime import date, datetime
from functools import lru_cache

import numpy as np

from srgm.data.reader.numbers import to_number
from srgm.data.records import Array

_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_DAY = r"\d{1,2}(?:st|nd|rd|th|\.)?"
_STAMP = re.compile(
    rf"""(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,?\ )?
    (?: (?P<figures>\d{{4}}[-/.]\d\d?[-/.]\d\d? | \d\d?[-/.]\d\d?[-/.](?:\d{{4}}|\d\d))
      | (?P<week>\d{{4}}-?W\d\d?) | (?P<month>(?:19|20)\d\d[-/]\d\d | \d\d?/(?:19|20)\d\d)
      | (?P<words>{_DAY}[-/\ ]{_MONTH},?[-/\ ](?:\d{{4}}|\d\d) | {_MONTH}[-/\ ](?:{_DAY},?[-/\ ])?\d{{4}}
                  | \d{{4}}[-/\ ]{_MONTH}[-/\ ]\d\d?) )
    (?: (?:T|,?\ +|\ at\ )(?P<hour>\d\d?):(?P<minute>[0-5]\d)(?::(?P<second>[0-6]\d(?:\.\d+)?))?
        \s?(?P<half>[ap]m\b)?
        \ ?(?:Z|UTC|GMT|(?P<zone>[a-z]{{3,5}}))?
        \ ?(?:(?P<sign>[+-])(?P<hours>[01]?\d):?(?P<minutes>[0-5]\d)?)?(?:\ UTC)? )?""",
    re.IGNORECASE | re.VERBOSE,
)
_SPREADSHEET_ZERO = date(1899, 12, 30).toordinal()
_UNIX_ZERO = date(1970, 1, 1).toordinal()


def is_date(text: str) -> bool:
    """Whether `text` has the form of a date, with or without a time of day."""
    return bool(_STAMP.fullmatch(text))


def advice(text: str) -> str:
    """A sentence to add to the refusal of `text`, if it is a time in a form that cannot be read."""
    if re.fullmatch(r"\d+(:[0-5]\d){1,2}(\.\d+)?", text):
        return " Write a duration as a number, such as 1.5 for 1:30, and a time of day with its date."
    if re.fullmatch(rf"{_DAY}[-/ ]{_MONTH}|{_MONTH} {_DAY}|\d\d?/\d\d?", text, re.IGNORECASE):
        return " A date needs its year, as in 2024-01-31."
    return ""


def to_days(texts: list[str], order: str) -> tuple[Array, list[str]]:
    """Each date as its day number (`date.toordinal`) plus the time of day, and remarks on the reading.

    A text that is no date gives NaN. `order` applies to dates in figures that do not begin with the century.

    Examples
    --------
    >>> days, _ = to_days(["05/Jan/24 6:00 PM", "2024-01-06T01:00:00+01:00"], "dmy")
    >>> (days - date(2024, 1, 1).toordinal()).tolist()
    [4.75, 5.0]
    """
    days, remarks = np.full(len(texts), np.nan), set()
    for i, text in enumerate(texts):
        if not (stamp := _STAMP.fullmatch(text)):
            continue
        form = next(form for form in ("figures", "words", "month", "week") if stamp[form])
        days[i] = _day(stamp[form], form, order) + _clock(stamp)
        if stamp["sign"]:
            remarks.add("Times with an offset were converted to UTC.")
        elif stamp["zone"]:
            remarks.add("Time zones given by name, not by offset, were not converted: clock times stand.")
    return days, sorted(remarks)


def _clock(stamp: re.Match[str]) -> float:
    if not stamp["hour"]:
        return 0.0
    hour = int(stamp["hour"])
    if hour > (12 if stamp["half"] else 24):
        return np.nan
    if stamp["half"]:
        hour = hour % 12 + 12 * (stamp["half"].lower() == "pm")
    minutes = 60 * hour + int(stamp["minute"])
    if stamp["sign"]:
        minutes -= int(stamp["sign"] + "1") * (60 * int(stamp["hours"]) + int(stamp["minutes"] or 0))
    return (60 * minutes + min(float(stamp["second"] or 0), 59.999)) / 86400


@lru_cache(maxsize=20_000)  # Many rows share a day, and dateutil is slow.
def _day(text: str, form: str, order: str) -> float:
    parts = re.findall(r"\d+", text)
    with suppress(ValueError, OverflowError):
        if form == "words":
            from dateutil.parser import parse

            return parse(text, dayfirst=len(parts[0]) < 4, default=datetime(2000, 1, 1)).toordinal()
        if form == "week":
            return date.fromisocalendar(int(parts[0]), int(parts[1]), 1).toordinal()
        if form == "month":
            return date(max(map(int, parts)), min(map(int, parts)), 1).toordinal()
        named = dict(zip("ymd" if len(parts[0]) == 4 else order, parts, strict=True))
        year = datetime.strptime(named["y"], "%Y" if len(named["y"]) == 4 else "%y").year
        return date(year, int(named["m"]), int(named["d"])).toordinal()
    return np.nan


def orders(texts: list[str]) -> list[str]:
    """The orders of day, month and year that the forms of these dates leave open; none if it is moot."""
    marks = {
        found.groups()
        for text in texts
        if (found := re.search(r"(?<![\d./-])\d\d?([-/.])\d\d?\1\d\d(\d)?", text))
    }
    if not marks:
        return []
    # No country writes the month first with dots.
    open_orders = ["dmy"] if all(mark == "." for mark, _ in marks) else ["dmy", "mdy"]
    return open_orders if any(century for _, century in marks) else [*open_orders, "ymd"]


def _compact(value: float) -> float:
    return _day(f"{value // 10000:.0f}-{value // 100 % 100:.0f}-{value % 100:.0f}", "figures", "ymd")


_CODES: dict[str, tuple[float, float, Callable[[float], float]]] = {
    "spreadsheet serial numbers": (20_000, 80_000, lambda value: value + _SPREADSHEET_ZERO),
    "YYYYMMDD": (1950_00_00, 2100_00_00, _compact),
    "Unix times in seconds": (5e8, 5e9, lambda value: value / 86400 + _UNIX_ZERO),
    "Unix times in milliseconds": (5e11, 5e12, lambda value: value / 86400e3 + _UNIX_ZERO),
}


def code_of(text: str) -> str:
    """The name of the coding in which the number `text` would be a modern date, if there is one."""
    value = to_number(text.replace(",", "."), "point")
    return next((name for name, (low, high, _) in _CODES.items() if low <= value < high), "")


def decode(texts: list[str], code: str) -> Array:
    """Day numbers for dates that are written as numbers in the coding `code`."""
    low, high, convert = _CODES[code]
    values = (to_number(text.replace(",", "."), "point") for text in texts)
    return np.array([convert(value) if low <= value < high else np.nan for value in values], dtype=float)


def to_date(day: float) -> date:
    """The date of a day number."""
    return date.fromordinal(min(max(int(day), 1), date.max.toordinal()))
