"""The two formats whose columns do not mean what they seem to: CASRE's and pysrat's."""

import numpy as np

from srgm.data.reader import names
from srgm.data.reader.columns import holds_dates, holds_numbers, numbers, numbers_rows
from srgm.data.reader.kinds import evenly_spaced, nearly_rises
from srgm.data.reader.options import Options, spell
from srgm.data.reader.series import counts_at, failures_at, flags
from srgm.data.reader.table import Table
from srgm.data.records import Array, DataError, Record


def read_casre(table: Table, options: Options, notes: list[str]) -> Record | None:
    """The unit on a line of its own, then `number gap severity` or `interval count length severity`."""
    used = [j for j in range(len(table.names)) if table.sample(j)]
    line = table.above[-1] if table.above else ""
    unit = names.unit_of(line)
    if any(table.names) or len(used) not in (3, 4) or len(line.split()) != 1 or not unit:
        return None
    if options.kind not in (None, "gaps" if len(used) == 3 else "counts"):
        return None
    if 2 * (table.glance(used[-1]) > 9).sum() > len(table.rows):
        return None  # A severity is one digit, so this is some other table under a title such as `Weeks`.
    steps = np.diff(numbers(table, used[0], options, notes), prepend=0)
    if len(used) == 3:
        table.refuse(
            steps != 1, used[0], "breaks the numbering 1, 2, 3, ... of the failures in a CASRE file."
        )
        times = numbers(table, used[1], options, notes).cumsum()
        notes.append("The format is CASRE's: failure number, gap and severity. All severities count.")
        return failures_at(times, times[-1], unit, options, notes)
    opens = steps == 1
    bad = ~opens & ((steps != 0) | (opens.cumsum() == 0))
    table.refuse(bad, used[0], "breaks the numbering 1, 2, 3, ... of the intervals in a CASRE file.")
    counts = numbers(table, used[1], options, notes, whole=True)
    lengths = numbers(table, used[2], options, notes)
    table.refuse(lengths == 0, used[2], "cannot be the length of an interval.")
    table.refuse(
        ~opens & (np.diff(lengths, prepend=0) != 0), used[2], "differs from {before} in the same interval."
    )
    notes.append(
        "The format is CASRE's: interval, count, length and severity. Severities were added together."
    )
    return counts_at(
        lengths[opens].cumsum(), np.add.reduceat(counts, np.flatnonzero(opens)), unit, options, notes
    )


def read_pysrat(table: Table, options: Options, notes: list[str]) -> Record | None:
    """`time,fault[,indicator]`, where `time` is the length of an interval that a failure may end."""
    header = [names.words(name)[:1] if "(" in name else names.words(name) for name in table.names]
    if ("time",) not in header or ("fault",) not in header or options.kind not in (None, "lengths", "counts"):
        return None
    k, j = header.index(("time",)), header.index(("fault",))
    if holds_dates(table, k) or not holds_numbers(table, j):
        return None
    marked = [header.index(name) for name in (("indicator",), ("type",)) if name in header]
    marked = [m for m in marked if header[m] == ("indicator",) or set(table.sample(m)) <= {"0", "1"}]
    if not marked and options.kind is None and len(table.rows) > 2 and numbers_rows(table, j):
        return None  # `fault` numbers the failures.
    time = numbers(table, k, options, [])
    ending = flags(table, marked[0]) if marked else np.zeros(len(time))
    lengths = options.kind == "lengths" or options.kind is None and _are_lengths(table, k, time, 1 in ending)
    if not lengths and not ending.any():
        return None  # An ordinary table of counts.
    time, counts = numbers(table, k, options, notes), numbers(table, j, options, notes, whole=True)
    if not lengths:
        table.refuse(np.diff(time, prepend=0) < 0, k, "comes before {before}.")
    ends, unit = time.cumsum() if lengths else time, names.unit_of(table.names[k])
    notes.append(
        f"The format is pysrat's: {table.label(k)} is the {'length' if lengths else 'end'} of each interval."
    )
    if not counts.any():
        return failures_at(ends[ending == 1], ends[-1], unit, options, notes)
    if ending.any():
        notes.append(
            "The table mixes counts with failure times; each such failure was counted in its interval."
        )
    table.refuse((ends == 0) & (counts + ending > 0), k, "leaves no time in which to find that row's faults.")
    distinct, interval = np.unique(ends, return_inverse=True)
    return counts_at(distinct, np.bincount(interval, counts + ending), unit, options, notes)


def _are_lengths(table: Table, k: int, time: Array, has_failures: bool) -> bool:
    """Whether pysrat's `time` holds lengths, as it should, and not the ends of intervals."""
    steps, even = np.diff(time), evenly_spaced(time)
    rises = (steps > 0).all()
    if has_failures and not even:
        return True
    if not has_failures and (even or rises and (len(time) > 4 or time.tolist() in ([1], [1, 2]))):
        return False
    if has_failures or rises or nearly_rises(time) or steps.min() >= 0 and (steps > 0).mean() > 0.5:
        slips = np.flatnonzero(steps <= 0)
        where = f", except in {table.place(slips[0] + 1)}" if len(slips) else ""
        raise DataError(
            f"In pysrat's format, {table.label(k)} is the length of each interval, but these times rise like "
            f"the ends of intervals{where}. "
            f"Pass {spell('kind', 'lengths')}, or {spell('kind', 'counts')} for ends."
        )
    return True
