"""The rows of a ledger, and the two ways to show them."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from html import escape
from string import ascii_lowercase
from typing import Any

import pandas as pd

_TIGHT = 'style="padding: 0.25em 0.3em"'  # Ten columns must fit the page.
_SYMBOLS = {"alpha": "&alpha;", "beta": "&beta;", "sigma": "&sigma;", "R2": "R&sup2;"}


@dataclass(frozen=True)
class Row:
    """One line of `replication.csv`."""

    paper: str
    item: str
    quantity: str
    published: str
    computed: str
    verdict: str
    note: str


@dataclass(frozen=True)
class Table:
    """A display of ledger rows, with the verdicts marked."""

    frame: pd.DataFrame
    rows: tuple[Row, ...] = ()

    def __repr__(self) -> str:
        return self.frame.to_csv(index=False, sep="|")

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, str], dict[str, Any]]:
        cells = self.frame.map(lambda cell: escape(str(cell)))
        if "verdict" in cells:
            cells["verdict"] = cells["verdict"].map(_badge)
        if "item" in cells:
            cells["item"] = cells["item"].str.replace(" ", "&nbsp;")
        html = cells.to_html(index=False, escape=False, border=0, classes="ledger")
        return {"text/html": html}, {"srgm_ledger": [asdict(row) for row in self.rows]} if self.rows else {}


@dataclass(frozen=True)
class Grid:
    """A display of ledger rows as a table of cells. A letter keys each cell to its verdict and cause."""

    rows: tuple[Row, ...]
    also: Mapping[str, str]

    def __repr__(self) -> str:
        return "\n".join(f"{row.quantity}|{row.published}|{row.computed}|{row.verdict}" for row in self.rows)

    def _repr_html_(self) -> str:
        # A note ends its cause with a value or a range, which differs from cell to cell.
        reasons = [
            (row.verdict, re.sub(r"(:| allows) \S+?( to \S+?)?(?=;|$)", "", row.note)) for row in self.rows
        ]
        tally = Counter(reasons).most_common()
        keys = {reason: ascii_lowercase[i % 26] * (1 + i // 26) for i, (reason, _) in enumerate(tally)}
        cells: dict[str, dict[str, str]] = {}
        for row, reason in zip(self.rows, reasons, strict=True):
            label, _, column = map(escape, row.quantity.rpartition(": "))
            marked = f"{escape(row.published)}<sup>{keys[reason]}</sup>"
            lines = [
                f'<span class="verdict {row.verdict}" title="{escape(row.note)}">{marked}</span>',
                escape(row.computed),
                escape(self.also.get(row.quantity, "")),
            ]
            cells.setdefault(label, {})[column] = "<br>".join(filter(None, lines))
        legend = "".join(
            f"<li><b>{keys[verdict, why]}</b> {_badge(verdict)} {escape(why)} ({count})</li>"
            for (verdict, why), count in tally
        )
        style = "font-size: 0.85rem; list-style: none; margin-top: 0.6em"
        return f'{_table(cells)}<ul style="{style}">{legend}</ul>'


def _badge(verdict: str) -> str:
    return f'<span class="verdict {verdict}">{verdict.replace("_", " ")}</span>'


def _table(cells: dict[str, dict[str, str]]) -> str:
    """An HTML table of `cells`, which are by row and then by column."""
    # A column that the first row lacks still goes where the fullest row has it.
    columns = dict.fromkeys(c for line in sorted(cells.values(), key=len, reverse=True) for c in line)
    head = "".join(f"<th {_TIGHT}>{_SYMBOLS.get(column, column)}</th>" for column in ["", *columns])
    body = "".join(
        f"<tr><th {_TIGHT}>{label}</th>"
        + "".join(f"<td {_TIGHT}>{line.get(c, '')}</td>" for c in columns)
        + "</tr>"
        for label, line in cells.items()
    )
    return f'<table class="ledger"><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>'
