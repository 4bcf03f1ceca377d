"""Find the table among the cells: its header, its rows, and what lies around them."""

import re
from collections import Counter

from srgm.data.reader.cells import Grid, Row
from srgm.data.reader.dates import advice, is_date
from srgm.data.reader.names import is_plain, role_of, words
from srgm.data.reader.options import listing
from srgm.data.reader.table import Table, is_value
from srgm.data.records import DataError

_TOTALS = re.compile(
    r"((grand |sub-?)?totals?( \w+)?|sum|average|mean|summe|gesamt|totale|totaal|итого|合計|合计)\W*",
    re.IGNORECASE,
)
_RULE = re.compile(r"[-=_:+]{3,}")
_REMARK = re.compile(rf"#\s+\D|//|{_RULE.pattern}$")
_MISSING = re.compile(r"n/?a|nan|null|none|nil|tbd|-?inf|\?+", re.IGNORECASE)
_LEGEND = re.compile(r"column ?(\d+) ?: ?(.+)", re.IGNORECASE)


def find_table(grid: Grid, notes: list[str]) -> Table:
    """The table in `grid`. Every row that is left out is reported in `notes`."""
    rows = [row for row in grid.rows if any(row[1])]
    if not any(any(map(is_value, row)) for _, row in rows[:1000]):
        hint = advice(_filled(rows[-1][1])[0]) if rows else ""
        raise DataError(f"There are no rows of data: no cell holds a number or a date.{hint}")
    width = _usual_width(rows)
    rows = grid.rows if grid.headed else rows  # An empty record is a missing value, not spacing.
    head = 0 if grid.headed else _header(rows, width, grid.separator)
    if head is None:
        top = first = next(i for i, (_, row) in enumerate(rows) if _opens_data(row, width))
    else:
        top, first = head, head + 1
        while not grid.headed and first < len(rows) and _continues_header(rows[first][1]):
            first += 1
    above = [" ".join(filter(None, row)) for _, row in rows[:top]]
    body, skipped = _body(rows[first:], grid.headed)
    if not body:
        raise DataError("There are no rows of data below the header.")
    if head is None:
        legend = {int(found[1]) - 1: found[2] for line in above if (found := _LEGEND.fullmatch(line))}
        size = Counter(len(row) for _, row in body).most_common(1)[0][0]
        names = [legend.get(j, "") for j in range(size)]
    else:
        names = _names([row for _, row in rows[top:first]], width, grid.separator)
    if grid.separator:
        _check_widths(body, len(names), grid.separator)
    else:
        names += [""] * (max(len(row) for _, row in body) - len(names))
    if first - top > 1:
        notes.append(f"The header spans {_span(grid.noun, rows[top:first])}.")
    if top:
        notes.append(f"Skipped everything above {grid.noun} {rows[top][0]}, where the table begins.")
    inside = range(rows[max(first - 1, top)][0], body[-1][0])
    if empty := [row for row in grid.rows if not any(row[1]) and row[0] in inside and not grid.headed]:
        skipped["empty" if width > 1 else "empty; if a value is missing there, fill it in"] = empty
    for reason, group in skipped.items():
        notes.append(f"Skipped {_span(grid.noun, group)}: {reason}.")
    return Table(names, body, above, grid.noun, grid.separator, skipped.get("totals", ()))


def _filled(row: list[str]) -> list[str]:
    return [cell for cell in row if cell]


def _usual_width(rows: list[Row]) -> int:
    widths = Counter(len(_filled(row)) for _, row in rows[:1000] if any(map(is_value, row)))
    return max(widths, key=lambda width: (widths[width], width))


def _opens_data(row: list[str], width: int) -> bool:
    """Whether a row can only be data, unlike a title or a detail such as `Build, 42`."""
    cells = _filled(row)
    values = sum(map(is_value, cells))
    if is_value(cells[0]):
        return len(cells) == width or values == len(cells) and (len(cells) > 1 or not is_date(cells[0]))
    return bool(values) and len(cells) == width


def _header(rows: list[Row], width: int, separator: str) -> int | None:
    """The row with most known names, among those of text that come before any certain row of data."""
    best, best_score, after_data = None, (-1, 0), False
    for i, (_, row) in enumerate(rows[:200]):
        if separator == " " and row[0] == "#" and len(row) > width:
            row = row[1:]
        cells = _filled(row)
        known = sum(bool(role_of(cell)) + is_plain(cell) for cell in cells if not re.search(r"\d", cell))
        values = sum(map(is_value, cells))
        if _LEGEND.match(" ".join(cells)):  # Prose that describes the columns stands in for a header.
            best, best_score = None, (-1, 0)
        elif values and not (known >= 4 and values < len(cells) / 2 and best is None):
            if _opens_data(row, width):
                after_data = True
                if is_value(cells[0]) or best_score[0] > 1:
                    break
        elif _could_name(row, width, separator) and (not after_data or known > best_score[0]):
            # On a tie the lower row wins, unless it only adds to the names above it.
            score = (known, len(cells))
            if score > best_score or score == best_score and not (known and _continues_header(row)):
                best, best_score = i, score
    if best is None and not any(_opens_data(row, width) for _, row in rows[:1000]):
        raise DataError("No table was found: put a row of column names above the data.")
    return best


def _could_name(row: list[str], width: int, separator: str) -> bool:
    """Whether a row of text could head `width` columns, of which an index may have no name."""
    cells = _filled(row)
    if all(map(_RULE.fullmatch, cells)) or _MISSING.fullmatch(cells[0]):
        return False
    if separator == " ":
        return len(cells) == width or len(cells) == width - 1 > 1 and all(map(is_plain, cells))
    return len(cells) > 1 or width == 1 or len(row) == width == 2 and not row[0]


def _continues_header(row: list[str]) -> bool:
    """Whether a row under the header gives units, symbols or the rest of the names, and is not bad data."""
    cells = _filled(row)
    if any(map(is_value, cells)) or any(map(_MISSING.fullmatch, cells)) or all(map(_RULE.fullmatch, cells)):
        return False
    if set(cells) == {"-"} or any(re.fullmatch(r"[(\[]\D{1,20}[)\]]", cell) for cell in cells):
        return True
    lettered = [cell for cell in cells if not re.search(r"\d", cell)]
    symbols = sum(len(cell) <= 3 for cell in lettered)
    known = sum(is_plain(cell) or cell == "-" or words(cell) in (("unit",), ("units",)) for cell in lettered)
    return known == len(cells) or symbols > max(1, len(cells) / 2)


def _names(header: list[list[str]], width: int, separator: str) -> list[str]:
    if separator == " ":  # Drop the comment mark of gnuplot and NumPy; leave room for the row names of R.
        header = [([""] + row)[-width:] for row in header]
    size = max(map(len, header))
    return [" ".join(" ".join(row[j] for row in header if j < len(row)).split()) for j in range(size)]


def _body(rows: list[Row], headed: bool) -> tuple[list[Row], dict[str, list[Row]]]:
    last = next((i for i in range(len(rows) - 1, -1, -1) if any(map(is_value, rows[i][1]))), len(rows))
    body: list[Row] = []
    skipped: dict[str, list[Row]] = {}
    for i, (number, row) in enumerate(rows):
        lead, reason = next(filter(None, row), ""), ""
        if lead[:1].isdigit():
            pass
        elif _TOTALS.fullmatch(lead) and not any(map(is_date, row)):
            reason = "totals"
        elif not headed and _REMARK.match(lead) and not any(map(is_date, row[1:])):
            reason = "a comment or a rule"
        elif i > last and not headed and len(_filled(row)) in (1, len(row)) and _is_prose(row):
            reason = "text below the table"
        if reason:
            skipped.setdefault(reason, []).append((number, row))
        else:
            body.append((number, row))
    return body, skipped


def _is_prose(row: list[str]) -> bool:
    cells = _filled(row)
    one_phrase = len(cells) == 1 or not any(" " in cell for cell in cells) and cells[0].endswith(":")
    return one_phrase and (len(" ".join(cells).split()) > 2 or ": " in " ".join(cells))


def _check_widths(body: list[Row], size: int, separator: str) -> None:
    """Refuse a row whose cells would fall under the wrong names."""
    for number, row in body:
        if any(row[size:]) or separator == " " and len(row) < size:
            raise DataError(
                f"In line {number}, there are {len(row)} cells where the table has {size} "
                f"({listing(row, 6)}). A value is missing, or holds the separator and needs quotation marks."
            )


def _span(noun: str, rows: list[Row]) -> str:
    numbers = [number for number, _ in rows]
    if len(numbers) == 1:
        return f"{noun} {numbers[0]}"
    if numbers[-1] - numbers[0] < len(numbers):
        return f"{noun}s {numbers[0]}-{numbers[-1]}"
    more = f" and {len(numbers) - 12} more" if len(numbers) > 12 else ""
    return f"{noun}s {', '.join(map(str, numbers[:12]))}{more}"
