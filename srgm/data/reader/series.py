"""Records from a table with a row per interval, or a row per failure."""

import re
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from srgm.data.reader import columns, names
from srgm.data.reader.columns import holds_dates, number_option, numbers
from srgm.data.reader.kinds import kind_of_counts, kind_of_times, nearly_rises
from srgm.data.reader.numbers import to_numbers
from srgm.data.reader.options import Options, spell
from srgm.data.reader.roles import Roles
from srgm.data.reader.table import Table
from srgm.data.reader.trackers import dated_intervals, group
from srgm.data.records import Array, Counts, DataError, FailureTimes

_END = re.compile(
    r"(end|stop)( of)?( (test|testing|observation))?\W*|(test|observation) end\w*", re.IGNORECASE
)


def read_counts(table: Table, roles: Roles, j: int, options: Options, notes: list[str]) -> Counts:
    """A row per interval, with the faults in column `j`."""
    table = _without_sum(table, roles, j, notes)
    k = roles.time
    dated = k is not None and holds_dates(table, k)
    lengths = k is not None and (options.kind == "lengths" or roles.of[k] in ("lengths", "gaps"))
    if k is not None and not (lengths or dated) and _repeats_a_length(table, k):
        notes.append(f"Every row has the same time in {table.label(k)}, so it is not a running clock.")
        lengths = True
    if k is None:
        clock, unit = np.arange(1.0, len(table.rows) + 1), names.unit_of(table.names[j])
    elif dated:
        clock, unit = columns.days(table, k, options, notes), ""
    else:
        clock, unit = columns.labels(table, k) or (numbers(table, k, options, notes), "")
        unit = unit or names.unit_of(table.names[k])
    if not lengths and len(clock) > 1 and (np.diff(clock) < 0).all():
        table, clock = table.reversed(notes), clock[::-1]

    values = _per_interval(table, roles, j, lengths, options, notes)
    if k is None:
        notes.append("No column gives the time, so each row is one unit of it.")
        return counts_at(clock, values, unit, options, notes)
    if dated:
        notes.append(f"Read dates from {table.label(k)}.")
        if options.by:
            return group(clock, values, options, notes)
        advice = f" To add up rows in any order, pass {spell('by', 'day')}."
        table.refuse(np.diff(clock, prepend=0) <= 0, k, "does not come after {before}." + advice)
        return dated_intervals(clock, values, options, notes)
    if lengths:
        table.refuse(clock == 0, k, "cannot be the length of an interval.")
        notes.append(f"Read the length of each interval from {table.label(k)}.")
        return counts_at(clock.cumsum(), values, unit, options, notes)
    advice = f" If these are the lengths of the intervals, pass {spell('kind', 'lengths')}."
    advice = "" if nearly_rises(clock) or names.words(table.names[k]) in (("week",), ("month",)) else advice
    table.refuse(np.diff(clock, prepend=-1) <= 0, k, "does not come after {before}." + advice)
    notes.append(f"Read the end of each interval from {table.label(k)}.")
    return counts_at(_from_origin(table, k, clock, values, options, notes), values, unit, options, notes)


def _per_interval(
    table: Table, roles: Roles, j: int, lengths: bool, options: Options, notes: list[str]
) -> Array:
    """The faults of each interval, whether column `j` holds those or their running total."""
    values = numbers(table, j, options, notes, whole=True)
    if options.kind in ("counts", "cumulative"):
        kind = options.kind
    elif options.kind and lengths and roles.of[j] != "cumulative":
        kind = "counts"
    else:
        kind = kind_of_counts(table, roles, j, values, notes)
    if kind == "cumulative":
        counts = np.diff(values, prepend=0)
        cause = "is less than the total before it, {before}. A running total cannot decrease."
        advice = "" if nearly_rises(values) else f" For counts per interval, pass {spell('kind', 'counts')}."
        table.refuse(counts < 0, j, cause + advice)
        notes.append(f"Read running totals of faults from {table.label(j)}.")
        return counts
    if roles.time is None and not options.kind:
        _refuse_bare_sum(table, j, values, "counts")
    notes.append(f"Read counts per interval from {table.label(j)}.")
    _compare_total(table, j, values, notes)
    return values


def _without_sum(table: Table, roles: Roles, j: int, notes: list[str]) -> Table:
    """Drop a last row that has no time and only repeats the sum of the counts."""
    if roles.time is not None and len(table.rows) > 2 and not table.column(roles.time)[-1]:
        values = table.glance(j)
        if values[-1] == values[:-1].sum():
            notes.append(f"Skipped {table.place(-1)}: totals.")
            return replace(table, rows=table.rows[:-1])
    return table


def _repeats_a_length(table: Table, k: int) -> bool:
    """Whether column `k` is like `Test hours` with 40 in every row. A repeated `Week` is one period."""
    unit = names.unit_of(table.names[k])
    return unit in ("hours", "minutes", "seconds") and len(table.rows) > 2 and len(set(table.column(k))) == 1


def _refuse_bare_sum(table: Table, j: int, values: Array, kind: str) -> None:
    """With nothing beside it, a sum at the foot of a column looks like one more row."""
    alone = sum(map(bool, table.rows[-1][1])) == 1
    if (
        alone
        and np.count_nonzero(values) > 4
        and np.isclose(values[-1], values[:-1].sum(), rtol=1e-9, atol=0)
    ):
        cause = (
            f"is the sum of the rows above. Delete it if it is a total; if not, pass {spell('kind', kind)}."
        )
        table.refuse(np.arange(len(values)) == len(values) - 1, j, cause)


def _compare_total(table: Table, j: int, counts: Array, notes: list[str]) -> None:
    """Say so if the table's own total is not that of its rows, for one of them may be lost or mistyped."""
    sums = [(number, row) for number, row in table.totals if set(names.words(" ".join(row))) & names.TOTAL]
    if len(sums) == 1 and sums[0][0] > max(table.rows[0][0], table.rows[-1][0]):
        number, row = sums[0]
        if j < len(row) and row[j].isdecimal() and float(row[j]) != counts.sum():
            notes.append(
                f"The total in {table.noun} {number} is {float(row[j]):.12g}, but the rows add up to "
                f"{counts.sum():.0f}. The rows were used: check them."
            )


def _from_origin(
    table: Table, k: int, ends: Array, counts: Array, options: Options, notes: list[str]
) -> Array:
    """The ends of the intervals, provided that the first can begin at time 0."""
    steps = np.diff(ends)
    if ends[0] == 0 and counts[0]:
        if len(steps) and (steps == 1).all():
            notes.append("The periods are numbered from 0, so period 0 ends at time 1.")
            return ends + 1
        table.refuse(ends == 0, k, "leaves no time in which to find that row's faults.")
    # Calendar weeks 37, 38, 39 do not mean that the first interval lasted 37 weeks.
    late = len(steps) > 1 and ends[0] > 2 * steps.max() and np.median(steps) == steps.min()
    if late and options.start is None and not names.is_code(table.names[k]):
        raise DataError(
            f"In {table.place(0)}, {table.label(k)} begins at {ends[0]:.12g}, yet goes in steps of "
            f"{steps.min():.12g}. Say when testing began: "
            f"{spell('start', f'{ends[0] - steps.min():.12g}', 0)}."
        )
    return ends


def _window(first: float, last: float, options: Options, notes: list[str]) -> tuple[float, float]:
    """The start and end of observation on the table's clock."""
    if options.by:
        raise DataError(f"{spell('by', options.by)} groups dates, and the table's times are not dates.")
    start, end = number_option(options, "start") or 0.0, number_option(options, "end")
    if start > first:
        raise DataError(f"{spell('start', options.start)} comes after the first row, at {first:.12g}.")
    if end is not None and end < last * (1 - 1e-12):
        raise DataError(f"{spell('end', options.end)} comes before the last row, at {last:.12g}.")
    if start:
        notes.append(f"Time is measured from {start:.12g}.")
    return start, last if end is None or end < last * (1 + 1e-12) else end


def counts_at(ends: Array, counts: Array, unit: str, options: Options, notes: list[str]) -> Counts:
    """Counts for intervals that end at `ends`, within the options `start` and `end`."""
    start, end = _window(ends[0], ends[-1], options, notes)
    if start == ends[0] and counts[0]:
        raise DataError(f"The first row has faults at {start:.12g}, the very start of testing.")
    if end > ends[-1]:
        notes.append(f"Added an interval with no faults, from {ends[-1]:.12g} to {end:.12g}.")
        ends, counts = np.append(ends, end), np.append(counts, 0)
    return Counts(ends - start, counts.cumsum(), unit=unit)


def failures_at(times: Array, last: float, unit: str, options: Options, notes: list[str]) -> FailureTimes:
    """Failures at `times` in a table that runs to `last`, within the options `start` and `end`."""
    if not len(times):
        raise DataError("There are no faults: no row ends in a failure, so there is nothing to fit.")
    start, end = _window(times[0], last, options, notes)
    if end > times[-1]:
        notes.append(f"Observation ends at {end:.12g}, after a failure-free tail of {end - times[-1]:.12g}.")
    else:
        notes.append(f"Observation ends at the last failure; if it went on, pass {spell('end', 'TIME')}.")
    return FailureTimes(times - start, end - start, unit=unit)


def read_failures(table: Table, roles: Roles, j: int, options: Options, notes: list[str]) -> FailureTimes:
    """A row per failure, with its gap or time in column `j`."""
    table = _in_order(table, roles, notes)
    failed = _failed(table, roles)
    _refuse_negative_tail(table, j)
    values = numbers(table, j, options, notes)
    kind = options.kind or kind_of_times(table, roles, j, values, notes)
    if kind == "gaps":
        if not options.kind:
            _refuse_bare_sum(table, j, values, "gaps")
        notes.append(f"Read gaps between failures from {table.label(j)}.")
        times = values.cumsum()
    else:
        if values[0] > values[-1] and (np.diff(values) <= 0).all() and options.kind:
            table, values, failed = table.reversed(notes), values[::-1], failed[::-1]
        cause = "comes before {before}. Failure times must be in order."
        advice = "" if nearly_rises(values) else f" For gaps between failures, pass {spell('kind', 'gaps')}."
        table.refuse(np.diff(values, prepend=0) < 0, j, cause + advice)
        notes.append(f"Read failure times from {table.label(j)}.")
        times = values
        if options.time is None and options.kind is None:
            _compare_gaps(table, roles, j, times, options, notes)
    return failures_at(times[failed], times[-1], names.unit_of(table.names[j]), options, notes)


def _in_order(table: Table, roles: Roles, notes: list[str]) -> Table:
    """Put numbered failures first to last, and say so if their numbers skip."""
    k = roles.first("index")
    if k is None or not columns.holds_numbers(table, k):
        return table
    if not table.column(k)[-1]:
        raise DataError(
            f"In {table.place(-1)}, {table.label(k)} is empty, so the row may be a failure, a total or a "
            "failure-free tail. Write its number, 'total' or 'end' there."
        )
    steps = np.diff(table.glance(k))
    if len(steps) and (steps == -1).all():
        return table.reversed(notes)
    if (odd := abs(steps - 1) > 0).any():
        notes.append(f"The numbering in {table.label(k)} breaks in {table.place(int(odd.argmax()) + 1)}.")
    return table


def _failed(table: Table, roles: Roles) -> NDArray[np.bool_]:
    """Which rows end in a failure, by a column of flags or the word `end` in the last row."""
    failed = np.ones(len(table.rows), dtype=bool)
    if (k := roles.first("indicator")) is not None:
        failed = flags(table, k) == (table.names[k].casefold() != "censored")
    if any(_END.fullmatch(text) for text in table.rows[-1][1]):
        failed[-1] = False
    return failed


def flags(table: Table, k: int) -> Array:
    """Column `k` as zeros and ones."""
    spelt = {"true": "1", "yes": "1", "false": "0", "no": "0"}
    values = to_numbers([spelt.get(text.casefold(), text) for text in table.column(k)], "point")
    table.refuse((values != 0) & (values != 1), k, "is neither 0 nor 1.")
    return values


def _refuse_negative_tail(table: Table, j: int) -> None:
    values = table.glance(j)
    if values[-1] < 0 and (values[:-1] >= 0).all():
        end = spell("end", f"{abs(values).sum():.12g}")
        table.refuse(
            values < 0, j, f"is negative. If it marks a failure-free last gap, delete it and pass {end}."
        )


def _compare_gaps(
    table: Table, roles: Roles, j: int, times: Array, options: Options, notes: list[str]
) -> None:
    """A table with both gaps and times must tell one story, though it may do so in two units."""
    k = roles.first("gaps")
    if k is None or not table.sample(k):
        return
    if not table.column(k)[0]:  # The first failure has none before it.
        table, steps = replace(table, rows=table.rows[1:]), np.diff(times)
    else:
        steps = np.diff(times, prepend=0)
    gaps = numbers(table, k, options, [])
    for scale in (1, 1000, 60, 3600, 24, 1 / 1000, 1 / 60, 1 / 3600, 1 / 24):
        if (abs(steps * scale - gaps) <= _rounding(times) * scale + _rounding(gaps)).all():
            units = "" if scale == 1 else f", in a unit that differs by a factor of {max(scale, 1 / scale):g}"
            notes.append(f"The gaps in {table.label(k)} agree with those times{units}.")
            return
    choices = spell("time", table.key(j), table.key(k))
    bad = abs(steps - gaps) > _rounding(times) + _rounding(gaps)
    table.refuse(bad, k, f"is not the step in {table.label(j)}. Correct it, or pass {choices}.")


def _rounding(values: Array) -> float:
    """One unit in the last decimal place that the values use; whole numbers are taken as exact."""
    places = next((n for n in range(9) if np.allclose(values, values.round(n), rtol=1e-13, atol=0)), 9)
    return (10.0**-places if places else 0.0) + 1e-12 * float(values.max(initial=0))
