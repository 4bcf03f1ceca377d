"""A table of named columns, which can say in the source's own terms where a cell is."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from srgm.data.reader.cells import Row
from srgm.data.reader.dates import is_date
from srgm.data.reader.names import words
from srgm.data.reader.numbers import is_number, to_numbers
from srgm.data.reader.options import listing, quote, spell
from srgm.data.records import Array, DataError


def is_value(text: str) -> bool:
    """Whether a cell holds a number or a date."""
    return len(text) < 60 and (text.isdecimal() or is_number(text) or is_date(text))


@dataclass(frozen=True)
class Table:
    """Named columns of text, with the source's number for each row and the lines that stood above."""

    names: list[str]
    rows: list[Row]
    above: list[str]
    noun: str
    separator: str
    totals: Sequence[Row] = ()  # The skipped rows that are labelled as totals or averages.

    def column(self, j: int) -> list[str]:
        """The cells of column `j`."""
        return [row[j] if j < len(row) else "" for _, row in self.rows]

    def glance(self, j: int) -> Array:
        """Column `j` as numbers, unchecked and with NaN for the rest: enough to judge its shape."""
        return to_numbers(self.column(j), "point")

    def words(self, j: int) -> set[str]:
        """The words in the name of column `j`."""
        return set(words(self.names[j]))

    def sample(self, j: int) -> list[str]:
        """The first filled cells of column `j`, enough to tell what it holds."""
        return [row[j] for _, row in self.rows[:200] if j < len(row) and row[j]]

    def label(self, j: int) -> str:
        """Column `j`, as a message names it."""
        return f"column {quote(self.names[j]) if self.names[j] else j + 1}"

    def key(self, j: int) -> str:
        """Column `j`, as an option names it."""
        name = self.names[j]
        can_be_typed = name and name.isprintable() and '"' not in name
        return name if can_be_typed and self.names.count(name) == 1 else str(j + 1)

    def named(self, name: str | int) -> list[int]:
        """The columns with this name in any letter case, or the one with this number."""
        wanted = str(name).strip().casefold()
        found = [j for j, own in enumerate(self.names) if own.casefold() == wanted]
        found = found or [j for j in range(len(self.names)) if str(j + 1) == wanted]
        if not found:
            raise DataError(f"There is no column {quote(str(name))}. The columns are {self.columns()}.")
        return found

    def columns(self) -> str:
        """The names of the columns, for a message."""
        return listing((name or str(j + 1) for j, name in enumerate(self.names)), 30)

    def only(self, found: Sequence[int], what: str, option: str) -> int:
        """The one column in `found`; several are an ambiguity that `option` settles."""
        if len(found) > 1:
            choices = spell(option, *map(self.key, found[:6]))
            raise DataError(f"More than one column could hold {what}. Pass {choices}.")
        return found[0]

    def place(self, i: int) -> str:
        """Row `i` as the source numbers it."""
        return f"{self.noun} {self.rows[i][0]}"

    def refuse(self, bad: NDArray[np.bool_], j: int, cause: str) -> None:
        """Raise for the first bad row. `cause` follows the cell, and may mention the cell `{before}`."""
        if bad.any():
            i, texts = int(bad.argmax()), self.column(j)
            cause = cause.replace("{before}", quote(texts[i - 1]))
            found = f"has {quote(texts[i])}, which {cause}" if texts[i] else "is empty: a value is missing."
            raise DataError(f"In {self.place(i)}, {self.label(j)} {found}")

    def reversed(self, notes: list[str]) -> "Table":
        """The table from its last row to its first, with a note that says so."""
        notes.append("The rows run from last to first, and were reversed.")
        return replace(self, rows=self.rows[::-1])
