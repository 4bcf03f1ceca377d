"""Read failure data from the files that people have."""

import os
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from srgm.data.reader.columns import holds_dates
from srgm.data.reader.formats import read_casre, read_pysrat
from srgm.data.reader.layout import find_table
from srgm.data.reader.names import unit_of
from srgm.data.reader.options import Bound, Options, listing, spell
from srgm.data.reader.roles import assign, refuse_sideways
from srgm.data.reader.selection import Where, select
from srgm.data.reader.series import read_counts, read_failures
from srgm.data.reader.sources import load
from srgm.data.reader.table import Table
from srgm.data.reader.trackers import read_bugs
from srgm.data.records import DataError, Record

__all__ = ["read"]


def read(
    source: Any,
    *,
    kind: str | None = None,
    time: str | int | None = None,
    faults: str | int | None = None,
    sheet: str | int | None = None,
    where: Where = None,
    by: str | None = None,
    start: Bound = None,
    end: Bound = None,
    date_order: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Record:
    """Read fault counts, failure times or a bug tracker's export.

    Most files need no option. Each option also takes a string, as typed on a command line.

    Parameters
    ----------
    source
        A path or an open file (separated text, JSON or xlsx), or a DataFrame.
    kind
        What the rows hold: "counts" per interval, "cumulative" counts, counts beside interval "lengths",
        "gaps" between failures, failure "times", or a "tracker" export with a dated row per bug.
    time
        The column of times or dates: a name, or a number from 1.
    faults
        The column of counts: a name, or a number from 1.
    sheet
        The sheet of a workbook: a name, or a number from 1.
    where
        The rows to keep: "COLUMN=VALUE" or "COLUMN!=VALUE", a list of these, or a mapping.
    by
        Group dated rows by "day", "week" or "month". A tracker's export is grouped by day if it spans up
        to eight weeks, and otherwise by week.
    start
        When observation began: a number on the table's clock, or the date of its first day.
    end
        When it ended: a number, or the date of its last day.
    date_order
        "dmy", "mdy" or "ymd", for dates such as 01/02/24.
    decimal
        "point" or "comma", for numbers such as 1,234.
    encoding
        The encoding of a text file.

    Returns
    -------
    Counts or FailureTimes
        The record, with `notes` that say how the source was read.

    Raises
    ------
    DataError
        With the cause and the source's own line or row. For an ambiguity it names the option that settles
        it. Errors and notes always spell an option as `name="value"`.

    Examples
    --------
    >>> from io import StringIO
    >>> data = read(StringIO("Week;Bugs found\\n1;12\\n2;9\\n3;4\\nTotal;25"))
    >>> data
    <Counts: 25 faults in 3 intervals, ending at 3 weeks>
    >>> data.notes[1]
    'Skipped line 5: totals.'
    """
    options = Options(kind, time, faults, start, end, by, date_order, decimal)
    notes: list[str] = []
    grid = load(source, sheet, encoding, notes)
    table = select(find_table(grid, notes), where, notes)
    record = _record(table, options, notes)
    name = grid.sheet or (Path(source).stem if isinstance(source, str | os.PathLike) else "")
    return replace(
        record, name=name, unit=record.unit or _unit_above(table), notes=tuple(dict.fromkeys(notes))
    )


def _record(table: Table, options: Options, notes: list[str]) -> Record:
    if options.time is None and options.faults is None:
        for read_format in (read_casre, read_pysrat):
            if (found := read_format(table, options, notes)) is not None:
                return found
        refuse_sideways(table)
    roles = assign(table, options, notes)
    record: Record
    if roles.faults is not None:
        record = read_counts(table, roles, roles.faults, options, notes)
    elif roles.time is None:
        raise DataError(
            f"No column of times or faults was found among {table.columns()}. "
            f"Name it with {spell('time', 'COLUMN')} or {spell('faults', 'COLUMN')}."
        )
    elif options.kind == "tracker" or options.kind != "gaps" and holds_dates(table, roles.time):
        return read_bugs(table, roles, roles.time, options, notes)
    else:
        record = read_failures(table, roles, roles.time, options, notes)
    used = (roles.time, roles.faults, *roles.having("indicator", "index"))
    if unused := [table.key(j) for j in range(len(table.names)) if j not in used and table.sample(j)]:
        notes.append(f"Other columns: {listing(unused)}.")
    return record


def _unit_above(table: Table) -> str:
    """The unit, where a line above the table is only a unit or says what the unit is."""
    lines = (line for line in table.above if re.search(r"\bunits?\b|^\w+$", line, re.IGNORECASE))
    return next(filter(None, map(unit_of, lines)), "")
