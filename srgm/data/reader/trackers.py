"""Dated rows: a tracker's list of bugs, and counts that are labelled with dates."""

import calendar
from collections import Counter

import numpy as np
from numpy.typing import NDArray

from srgm.data.reader import columns, names
from srgm.data.reader.columns import day_option
from srgm.data.reader.dates import to_date
from srgm.data.reader.kinds import evenly_spaced
from srgm.data.reader.options import Options, listing, spell
from srgm.data.reader.roles import Roles
from srgm.data.reader.table import Table
from srgm.data.records import Array, Counts, DataError, FailureTimes, Record

_LONGEST_BY_DAY = 56


def read_bugs(table: Table, roles: Roles, j: int, options: Options, notes: list[str]) -> Record:
    """A row per bug, with the date of its report in column `j`."""
    days = columns.days(table, j, options, notes)
    alone = not any(table.sample(k) for k in range(len(table.names)) if k != j)
    listed = roles.having("title") or table.words(j) & names.CREATED
    if (alone or not listed and len(days) > 4) and not (options.kind or options.by) and evenly_spaced(days):
        raise DataError(
            f"The dates in {table.label(j)} go in even steps, like periods, but no column counts the faults. "
            f"{'Add one' if alone else 'Name it with ' + spell('faults', 'COLUMN')}, "
            f"or pass {spell('kind', 'tracker')} if each row is one fault."
        )
    notes.append(f"Each row is one fault, dated by {table.label(j)}.")
    _remark_on_rows(table, roles, notes)
    timed = bool((days % 1).any())
    exact = options.kind is None and not options.by and timed and names.role_of(table.names[j]) == "times"
    if options.kind != "times" and not exact:
        return group(days, np.ones(len(days)), options, notes)
    if options.by:
        raise DataError(
            f"{spell('by', options.by)} does not go with {spell('kind', 'times')}. Pass one of them."
        )
    start, end, inside = _window(days, np.ones(len(days)), options, notes)
    if not timed:
        notes.append("The dates have no time of day, so each failure was placed at the end of its day.")
    # A day number near 739,000 carries the time of day to about ten microseconds.
    times = np.sort(((days[inside] - start + (not timed)) * 86400).round(3) / 86400)
    return FailureTimes(times, end + 1 - start, unit="days")


def _remark_on_rows(table: Table, roles: Roles, notes: list[str]) -> None:
    """Point out rows that may not be distinct faults."""
    for k, name in enumerate(table.names):
        if names.words(name) in (("issue", "type"), ("type",), ("work", "item", "type"), ("tracker",)):
            kinds = Counter(table.column(k))
            if len(kinds) > 1:
                bug = next((text for text in kinds if text.casefold() in ("bug", "defect")), "VALUE")
                notes.append(
                    f"Rows of every type were counted ({listing(kinds, 6)}); "
                    f"to keep one, pass {spell('where', f'{table.key(k)}={bug}')}."
                )
    for k in roles.having("index"):
        if table.words(k) <= names.FAULT | {"id", "key", "number"}:
            keys = [text for text in table.column(k) if text]
            if repeats := len(keys) - len(set(keys)):
                notes.append(
                    f"{repeats} of the rows repeat an earlier value of {table.label(k)}; all were counted."
                )
            break


def _window(
    days: Array, counts: Array, options: Options, notes: list[str]
) -> tuple[int, int, NDArray[np.bool_]]:
    """The first and last day of observation, and which rows fall on or between them."""
    start = day_option(options, "start") or int(days.min())
    end = day_option(options, "end") or int(days.max())
    inside = (start <= days) & (days < end + 1)
    if not inside.any():
        raise DataError(
            f"No row is dated from {to_date(start)} to {to_date(end)}: "
            f"the dates run from {to_date(days.min())} to {to_date(days.max())}."
        )
    if end - start > 100_000:
        raise DataError(f"Observation from {to_date(start)} to {to_date(end)} is too long. Check the years.")
    assumed = [name for name in ("start", "end") if getattr(options, name) is None]
    advice = " and ".join(spell(name, "YYYY-MM-DD") for name in assumed)
    notes.append(
        f"Observation runs from {to_date(start)} to {to_date(end)} inclusive"
        + (f"; if testing ran beyond the rows, pass {advice}." if assumed else ".")
    )
    if not inside.all():
        notes.append(f"Left out {counts[~inside].sum():.0f} of the faults, dated outside those days.")
    return start, end, inside


def _months(day: float) -> float:
    """The start of a day, on a scale where each calendar month has length 1."""
    when = to_date(day)
    return 12 * when.year + when.month + (when.day - 1) / calendar.monthrange(when.year, when.month)[1]


def group(days: Array, counts: Array, options: Options, notes: list[str]) -> Counts:
    """Add up dated counts by calendar period. A period that is cut short keeps its true length."""
    start, end, inside = _window(days, counts, options, notes)
    by = options.by or ("day" if end - start < _LONGEST_BY_DAY else "week")
    edges = np.arange(start + 1, end + 1)
    if by == "week":
        edges = edges[edges % 7 == 1]  # Day 1 was a Monday.
    elif by == "month":
        edges = edges[[to_date(day).day == 1 for day in edges.tolist()]]
    edges = np.append(edges, end + 1)
    if by == "month":
        times = np.array([_months(day) - _months(start) for day in edges.tolist()])
    else:
        times = (edges - start) / (7 if by == "week" else 1)
    others = spell("by", *(period for period in ("day", "week", "month") if period != by))
    how = {"day": "day", "week": "week, Monday to Sunday", "month": "calendar month"}[by]
    notes.append(f"Grouped by {how}{'' if options.by else f'; for another grouping, pass {others}'}.")
    found = np.bincount(np.searchsorted(edges, days[inside], side="right"), counts[inside], len(edges))
    return Counts(times, found.cumsum(), unit=by + "s")


def dated_intervals(days: Array, counts: Array, options: Options, notes: list[str]) -> Counts:
    """Counts whose rows are labelled with rising dates. `start` and `end` are labels of the same sort."""
    start, end = day_option(options, "start"), day_option(options, "end")
    if start is not None and start > days[0]:
        raise DataError(f"{spell('start', options.start)} comes after the first row, of {to_date(days[0])}.")
    if end is not None and end < int(days[-1]):
        raise DataError(f"{spell('end', options.end)} comes before the last row, of {to_date(days[-1])}.")
    if len(set(days // 1)) == len(days):  # With a row a day at most, the hour is no part of the label.
        days = days // 1
    steps = np.diff(days)
    monthly = len({to_date(day).day for day in days}) == 1 or all(to_date(day + 1).day == 1 for day in days)
    if not len(steps) or (days % 1).any():
        unit = "days"
    else:
        unit = "months" if monthly else "days" if (steps % 7).any() else "weeks"
    if end is not None and end > days[-1]:
        days, counts = np.append(days, end), np.append(counts, 0)
        notes.append(f"Added an interval with no faults, up to {to_date(end)}.")
    labels = np.append(days[0] if start is None else start, days)
    if unit == "months":
        labels = np.array([_months(day) // 1 for day in labels])
        if len(labels) > 2 and labels[-1] == labels[-2]:
            raise DataError(
                f"{spell('end', options.end)} lies in the month of the last row. Give a later month."
            )
    labels = (labels - labels[0]) / (7 if unit == "weeks" else 1)
    usual = np.diff(labels[1 : len(steps) + 2])
    first = float(usual.min()) if len(usual) else 1.0
    if unit == "days" and start is not None:
        first = min(first, 1.0)
    notes.append(f"Time is in {unit}, and the first interval is {labels[1] + first:.6g} long.")
    if len(set(usual.round(6))) > 1:
        notes.append(
            "The dates are unevenly spaced: each was taken to end the interval since the one before."
        )
    return Counts(labels[1:] + first, counts.cumsum(), unit=unit)
