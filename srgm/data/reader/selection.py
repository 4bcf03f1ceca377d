"""The option `where`: keep only some rows of a table."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from srgm.data.reader.options import listing, quote, spell
from srgm.data.reader.table import Table
from srgm.data.records import DataError

Where = str | Sequence[str] | Mapping[str, object] | None


def select(table: Table, where: Where, notes: list[str]) -> Table:
    """The rows that meet every condition; several values for one column are alternatives."""
    for (name, wanted), values in _conditions(where).items():
        found = table.named(name)  # Jira repeats a column, such as Labels, for each value.
        cells = list(zip(*map(table.column, found), strict=True))
        held = {row: _values(row) for row in set(cells)}
        seen = set().union(*held.values())
        for value in sorted(values - seen):
            notes.append(f"No row has {quote(value)} in {table.label(found[0])}.")
        rows = [row for row, own in zip(table.rows, cells, strict=True) if bool(held[own] & values) == wanted]
        condition = (
            f"{table.label(found[0])} is {'' if wanted else 'not '}{' or '.join(map(quote, sorted(values)))}"
        )
        if not rows:
            common = Counter(text for row in cells for text in row if text).most_common()
            raise DataError(
                f"There is no row where {condition}. It holds {listing(t for t, _ in common) or 'nothing'}."
            )
        notes.append(f"Kept {len(rows)} of {len(table.rows)} rows, where {condition}.")
        table = replace(table, rows=rows, totals=())
    return table


def _conditions(where: Where) -> dict[tuple[str, bool], set[str]]:
    if isinstance(where, Mapping):
        pairs = where.items()
        where = [f"{k}={v}" for k, vs in pairs for v in (vs if isinstance(vs, list | tuple | set) else [vs])]
    conditions: dict[tuple[str, bool], set[str]] = {}
    for text in [where] if isinstance(where, str) else where or ():
        if not (parts := re.fullmatch(r"(.+?)(!=|==?)(.*)", str(text))):
            raise DataError(f"{spell('where', text)} is not of the form COLUMN=VALUE or COLUMN!=VALUE.")
        key = parts[1].strip().casefold(), parts[2] != "!="
        conditions.setdefault(key, set()).add(parts[3].strip().casefold())
    return conditions


def _values(cells: tuple[str, ...]) -> set[str]:
    """Each cell as a whole, and each item of a cell that is a list."""
    return {part.strip().casefold() for text in cells for part in (text, *re.split("[,;]", text))}
