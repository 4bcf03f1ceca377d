"""Choose the columns that hold the time and the faults."""

from dataclasses import dataclass

import numpy as np

from srgm.data.reader import names
from srgm.data.reader.columns import holds_dates, holds_numbers, numbers, numbers_rows
from srgm.data.reader.numbers import to_numbers
from srgm.data.reader.options import Options, spell
from srgm.data.reader.table import Table
from srgm.data.records import DataError

_TALLIES = ("counts", "cumulative", "faults")
_CLOCKS = ("time", "times", "gaps", "lengths")
_NUMBER = {"number", "num", "no", "nr", "#"}


@dataclass(frozen=True)
class Roles:
    """The chosen columns, and the role of every column. A table with no `faults` has a row per failure."""

    of: list[str]
    time: int | None
    faults: int | None

    def having(self, *roles: str) -> list[int]:
        """The columns with any of these roles."""
        return [j for j, role in enumerate(self.of) if role in roles]

    def first(self, role: str) -> int | None:
        """The first column with this role, if there is one."""
        return self.of.index(role) if role in self.of else None


def assign(table: Table, options: Options, notes: list[str]) -> Roles:
    """The columns that the options name, and for the rest those that the header and the cells point to."""
    of = [_role(table, j) for j in range(len(table.names))]
    time = None if options.time is None else table.only(table.named(options.time), "the time", "time")
    faults = (
        None if options.faults is None else table.only(table.named(options.faults), "the faults", "faults")
    )
    per_failure = options.kind in ("gaps", "times", "tracker")
    if faults is not None and (per_failure or faults == time):
        other = spell("kind", options.kind) if per_failure else spell("time", options.time)
        raise DataError(f"{spell('faults', options.faults)} does not go with {other}. Pass one of them.")
    free = Roles(["" if j in (time, faults) else role for j, role in enumerate(of)], None, None)

    if faults is None and not per_failure and not (options.kind is None and _lists_bugs(table, of)):
        faults = _faults(table, free, options, notes)
        if faults is None:
            faults = _unnamed_faults(table, Roles(of, time, None), free.having("number"), options)
    if time is None:
        time = _time(table, free, faults, options)
    return Roles(of, time, faults)


def refuse_sideways(table: Table) -> None:
    """Refuse a few long rows of numbers whose columns have no names, or one name such as `Week 3`."""
    stems = {names.words(name) for name in table.names[1:]}
    if len(table.rows) <= 3 and len(table.names) > 4 and len(stems) == 1 and holds_numbers(table, 4):
        raise DataError(
            f"In {table.place(0)}, the numbers seem to run across the page. Transpose the table, so that "
            "each period or failure has a row of its own."
        )


def _role(table: Table, j: int) -> str:
    """The role that the name claims, corrected by the cells. Unknown numbers have the role `number`."""
    name, sample = table.names[j], table.sample(j)
    role, has = names.role_of(name), table.words(j)
    if holds_dates(table, j):
        return "other" if role == "other" else "date"
    if not sample and role not in _TALLIES + _CLOCKS:
        return ""
    if has <= {"status", "failed", "failure", "observed"} and has and _marks_tail(table, j):
        return "indicator"
    if has in ({"number"}, {"num"}) and _has_periods(table) and not _steps_by_one(table, j):
        return "faults"
    if has & _NUMBER and has <= _NUMBER | names.FAULT and _wanders(table, j):
        return "number"
    if role in _TALLIES and not has & names.FAULTS and not names.is_code(name):
        if has <= names.FAULT | {"n"} and _steps_by_one(table, j) and not _has_periods(table):
            return "index"
        if not has & {"count", "counts"} and sample and not any(text[0].isdigit() for text in sample):
            return "title" if has & names.FAULT else ""
    if role == "indicator" and not set(to_numbers(sample, "point")) <= {0, 1} and name.casefold() == "event":
        return ""
    if not name and any(table.names) and (numbers_rows(table, j, 0) or numbers_rows(table, j)):
        return ""
    return role or ("number" if holds_numbers(table, j) else "")


def _has_periods(table: Table) -> bool:
    return any(names.words(name) in (("week",), ("day",), ("month",), ("t",)) for name in table.names)


def _steps_by_one(table: Table, j: int) -> bool:
    steps = set(np.diff(table.glance(j)))
    return len(table.rows) > 2 and steps in ({1}, {-1})


def _wanders(table: Table, j: int) -> bool:
    """Whether column `j` goes up and down like counts, which a numbering of the rows does not."""
    steps = np.diff(table.glance(j))
    commonest = max((steps == 1).sum(), (steps == -1).sum())
    return bool((steps >= 0).any() and (steps <= 0).any() and 2 * commonest <= len(steps))


def _marks_tail(table: Table, j: int) -> bool:
    """Whether column `j` is 1 for every failure, and 0 for a last row that is none."""
    *flags, last = table.column(j)
    return set(flags) == {"1"} and last == "0" and not _has_periods(table) and len(table.names) > 1


def _lists_bugs(table: Table, of: list[str]) -> bool:
    """Whether the table is a tracker's, in which no column of numbers is a count of faults."""
    created = any(role == "date" and table.words(j) & names.CREATED for j, role in enumerate(of))
    keyed = any(role == "index" and table.words(j) & (names.FAULT | {"key"}) for j, role in enumerate(of))
    listed = (created or "date" in of and not set(of) & set(_TALLIES)) and (keyed or "title" in of)
    if keyed or not listed:
        return listed
    for j, role in enumerate(of):
        if role in _TALLIES and table.words(j) & names.FAULTS and holds_numbers(table, j):
            raise DataError(
                f"The table looks like a list of bugs, but {table.label(j)} may count them. Pass "
                f"{spell('faults', table.key(j))} or, if each row is one fault, {spell('kind', 'tracker')}."
            )
    return True


def _faults(table: Table, free: Roles, options: Options, notes: list[str]) -> int | None:
    found = free.having(*_TALLIES)
    found = [j for j in found if table.sample(j)] or found
    if options.kind in ("counts", "cumulative"):
        opposite = "counts" if options.kind == "cumulative" else "cumulative"
        found = [j for j in found if free.of[j] != opposite] or found
    found = [j for j in found if names.is_code(table.names[j])] or found
    faulty = names.FAULT | names.FAULTS
    found = [j for j in found if names.is_plain(table.names[j]) or table.words(j) & faulty] or found
    if len(found) < 2:
        return found[0] if found else None
    values = {j: numbers(table, j, options, []) for j in found}
    for j in found:
        others = [k for k in found if k != j]
        if len(others) == 1 and np.array_equal(values[j].cumsum(), values[others[0]]):
            notes.append(f"The running total in {table.label(others[0])} agrees with {table.label(j)}.")
            return others[0] if options.kind == "cumulative" else j
        is_total = table.words(j) & names.TOTAL
        if is_total and len(others) > 1 and np.array_equal(values[j], sum(values[k] for k in others)):
            return j
    if len(found) == 2 and [free.of[j] for j in found].count("cumulative") == 1:
        each, running = sorted(found, key=lambda j: free.of[j] == "cumulative")
        if np.array_equal(values[each][::-1].cumsum(), values[running][::-1]):
            return running
        choices = spell("faults", table.key(each), table.key(running))
        cause = f"is not the running total of {table.label(each)}. Correct it, or pass {choices}."
        table.refuse(values[each].cumsum() != values[running], running, cause)
    return table.only(found, "the faults", "faults")


def _unnamed_faults(table: Table, roles: Roles, spare: list[int], options: Options) -> int | None:
    """The counts, where no name says so: the one other column of numbers beside a column of periods."""
    clocks = roles.having("date", *_CLOCKS) if roles.time is None else [roles.time]
    if options.kind is None:
        if not clocks and len(roles.having("number")) < 2:
            return None
        if any(roles.of[j] in ("gaps", "times") for j in clocks):
            return None
        if any(roles.of[j] == "date" and table.words(j) & names.CREATED for j in clocks):
            return None
    if not clocks and len(spare) == 2:
        spare = spare[1:]
    if len(spare) == 1:
        # Under a name such as `No.`, numbers that never repeat may identify the dated rows.
        texts = table.column(spare[0])
        keys = "date" in roles.of and table.words(spare[0]) & _NUMBER and len(set(texts)) == len(texts)
        if options.kind or sum(map(bool, roles.of)) == 2 and not keys and not _may_list(table, clocks):
            return spare[0]
    doubtful = roles.having("number") + [j for j in roles.having("other") if _may_count(table, j)]
    if options.kind or doubtful:
        per_row = ["tracker"] if "date" in roles.of else ["gaps", "times"]
        raise DataError(
            f"No name among {table.columns()} says which column counts the faults. Pass "
            f"{spell('faults', 'COLUMN')} or, if each row is one failure, {spell('kind', *per_row)}."
        )
    return None


def _may_list(table: Table, clocks: list[int]) -> bool:
    """Whether the time column could as well belong to a list of failures as to a table of periods."""
    if not clocks:
        return False
    j = clocks[0]
    if holds_dates(table, j):
        texts = table.column(j)
        return len(set(texts)) < len(texts) or any(":" in t and "00:00:00" not in t for t in texts)
    return len(set(np.diff(table.glance(j)).round(9))) > 1 and holds_numbers(table, j)


def _may_count(table: Table, j: int) -> bool:
    grades = {"severity", "priority", "code", "version", "status", "type", "comments", "votes"}
    return holds_numbers(table, j) and not holds_dates(table, j) and not table.words(j) & grades


def _time(table: Table, free: Roles, faults: int | None, options: Options) -> int | None:
    found = [j for j in free.having("date", *_CLOCKS) if j != faults]
    found = [j for j in found if table.sample(j)] or found
    if found:
        rank_of = _rank_for_failures if faults is None else _rank_for_counts
        ranks = [rank_of(table.names[j], free.of[j], options.kind) for j in found]
        best = [j for j, rank in zip(found, ranks, strict=True) if rank == max(ranks)]
        return table.only(best, "the time", "time")
    if faults is None:
        _refuse_changed_dates(table, free)
    bare = [j for j in free.having("number") if j != faults]
    if faults is not None:
        # With no named time, a rising column beside the counts is the time; otherwise rows are periods.
        alone = sum(map(bool, free.of)) <= 2
        bare = [j for j in bare if alone or (np.diff(table.glance(j)) > 0).all()]
    elif len(bare) > 1:
        bare = [j for j in bare if not numbers_rows(table, j)]
    return table.only(bare, "the time", "time") if bare else None


def _refuse_changed_dates(table: Table, free: Roles) -> None:
    if dated := [j for j in free.having("other") if holds_dates(table, j)]:
        raise DataError(
            f"No column gives the date on which each bug was reported, only {table.label(dated[0])}. "
            f"Export the creation date, or pass {spell('time', table.key(dated[0]))}."
        )


def _rank_for_counts(name: str, role: str, kind: str | None) -> tuple[int, ...]:
    """How good a column is as the time beside counts; the greatest wins."""
    has, unit = set(names.words(name)), names.unit_of(name)
    calendar = role == "time" and unit in names.CALENDAR_UNITS
    return (
        kind == "lengths" and role == "lengths",
        names.is_code(name),
        calendar,
        -names.CALENDAR_UNITS.index(unit) if calendar else 0,
        role == "date",
        role == "lengths" or not has & names.PERIOD,
        role != "lengths",
        bool(has & {"end", "ending", "to"}),
    )


def _rank_for_failures(name: str, role: str, kind: str | None) -> tuple[int, ...]:
    """How good a column is as the time of each failure; the greatest wins."""
    has = set(names.words(name))
    created = role == "date" and bool(has & names.CREATED)
    return (
        role == kind or role == "date" and kind == "tracker",
        names.is_code(name),
        created and bool(has & {"created", "creation"}) and names.is_plain(name),
        created,
        role == "times",
        role == "gaps",
        role == "date",
        created and names.is_plain(name),
    )
