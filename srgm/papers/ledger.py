"""A chapter's account of a paper: each printed result beside ours, with a computed verdict."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import asdict

import pandas as pd
import sympy as sp

from srgm.papers.display import Grid, Row, Table
from srgm.papers.published import Printed, published
from srgm.papers.verdicts import Span, agrees, same_formula


class Ledger:
    """Judges a paper's printed results. No method takes a verdict: each computes one.

    The build collects the rows from the output of `close`, which ends each chapter.
    """

    def __init__(self, paper: str) -> None:
        self.paper = paper
        self._published = published(paper)
        self.rows: dict[tuple[str, str], Row] = {}

    def printed(self, item: str, quantity: str) -> Printed:
        """What the paper prints; `float()` makes it a number."""
        return self._published[item, quantity]

    def quantities(self, item: str) -> list[str]:
        """The quantities that the paper prints under `item`."""
        return [quantity for i, quantity in self._published if i == item]

    def number(
        self,
        item: str,
        quantity: str,
        computed: float,
        *,
        within: Span | None = None,
        causes: Mapping[str, float | Span] | None = None,
        better: bool = False,
        note: str = "",
    ) -> str:
        """Judge a printed number.

        Parameters
        ----------
        computed
            Our value, by the method that the paper states.
        within
            Its range over the rounding of the printed inputs that it was computed from.
        causes
            Other routes to the number, as {description: value or range}. The first that agrees explains it.
        better
            Whether our fit was computed to beat the printed one by the paper's own criterion.
        """
        printed = self.printed(item, quantity)

        def text(value: float | Span) -> str:
            if isinstance(value, tuple):
                return " to ".join(dict.fromkeys(map(text, value)))  # ends that print alike are said once
            if not math.isfinite(value):
                return "none" if math.isnan(value) else f"{value}"
            return f"{value:z.{min(max(printed.decimals, 0), 4 if abs(value) > 0.1 else 6)}f}"

        cause = next((c for c, value in (causes or {}).items() if agrees(printed, value)), None)
        if agrees(printed, computed):
            verdict, why = "reproduced", ""
        elif within is not None and agrees(printed, within):
            verdict, why = "reproduced", f"rounding of the inputs allows {text(within)}"
        elif causes and cause is not None:
            verdict, why = "explained", f"{cause}: {text(causes[cause])}"
        else:
            verdict, why = "improved" if better else "unexplained", ""
        return self._add(item, quantity, text(computed), verdict, why, note)

    def formula(
        self,
        item: str,
        quantity: str,
        derived: sp.Expr,
        symbols: Mapping[str, object],
        *,
        causes: Mapping[str, sp.Expr] | None = None,
        note: str = "",
    ) -> str:
        """Judge a printed formula, read in `symbols`, against the `derived` one.

        `causes` maps the description of a slip to our formula with that slip made on purpose.
        """
        printed = self.printed(item, quantity).formula(symbols)
        if same_formula(printed, derived):
            return self._add(item, quantity, str(derived), "reproduced", note)
        cause = next((c for c, slip in (causes or {}).items() if same_formula(printed, slip)), "")
        return self._add(item, quantity, str(derived), "explained" if cause else "unexplained", cause, note)

    def claim(
        self,
        item: str,
        quantity: str,
        holds: bool,
        computed: str,
        *,
        causes: Mapping[str, bool] | None = None,
        better: bool = False,
        note: str = "",
    ) -> str:
        """Judge a statement by the computed test `holds`; `computed` says what we found.

        `causes` maps a description to the computed test that shows it to be the cause.
        """
        cause = "" if holds else next((c for c, shown in (causes or {}).items() if shown), "")
        verdict = "reproduced" if holds else "explained" if cause else "improved" if better else "unexplained"
        return self._add(item, quantity, computed, verdict, cause, note)

    def figure(self, item: str, note: str = "") -> None:
        """Record that the chapter draws `item`."""
        if not self.quantities(item):
            raise KeyError(f"{self.paper}.csv has no {item}.")
        for quantity in self.quantities(item):
            self._add(item, quantity, "", "redrawn", note)

    def no_data(self, item: str, quantity: str, note: str) -> str:
        """Record that a result needs data that were never published."""
        return self._add(item, quantity, "", "no_data", note)

    def _add(self, item: str, quantity: str, computed: str, verdict: str, *notes: str) -> str:
        note = "; ".join(filter(None, notes))
        printed = str(self.printed(item, quantity))
        self.rows[item, quantity] = Row(self.paper, item, quantity, printed, computed, verdict, note)
        return verdict

    def table(self, *items: str, formulas: bool = False) -> Table:
        """The rows judged so far under `items`. With `formulas`, the two long columns are left out."""
        frame = pd.DataFrame(asdict(row) for row in self.rows.values() if row.item in items)
        hidden = ["paper"] + ["item"] * (len(items) == 1) + ["published", "computed"] * formulas
        hidden += ["note"] * (not frame["note"].any())
        return Table(frame.drop(columns=hidden))

    def grid(self, item: str, also: Mapping[str, str] | None = None) -> Grid:
        """The rows judged so far under `item`, laid out as the paper's table. Quantities read `row: column`.

        Each cell has the printed value over ours, and then any text that `also` has for its quantity.
        """
        rows = tuple(row for row in self.rows.values() if row.item == item)
        for row in rows:
            if ": " not in row.quantity:
                raise ValueError(f"In {item}, the quantity {row.quantity!r} does not read 'row: column'.")
        return Grid(rows, also or {})

    def close(self) -> Table:
        """The tally of verdicts, whose output carries the rows to `replication.csv`."""
        tally = Counter(row.verdict for row in self.rows.values())
        frame = pd.DataFrame(tally.most_common(), columns=["verdict", "results"])
        return Table(frame, tuple(self.rows.values()))
