"""One function to a command. Each returns its exit code, and loads only the modules that it needs."""

import math
import os
import sys
from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import Any

import srgm
from srgm._names import unknown
from srgm.cli.arguments import READING, as_flags, flag, method_as_flag
from srgm.cli.files import check_output, write_atomically
from srgm.cli.output import paragraph, print_json, print_table, printable, tell
from srgm.data.records import DataError, Record

DONE, FIT_FAILED = 0, 1
_FIT_KEYS = (
    *("status", "message", "method", "params", "fixed", "held", "n_params"),
    *("likelihood", "loglik", "aic", "bic", "sse"),
)


def _load(options: Namespace) -> Record:
    """The record that the command line names. A file comes before a bundled data set of the same name."""
    name, bundled = options.data, srgm.datasets.names()
    given = {key: value for key in READING if (value := getattr(options, key)) is not None}
    if name in bundled and not os.path.isfile(name):
        if given:
            raise ValueError(
                f"{flag(next(iter(given)))} applies to a file, and {name} is a bundled data set."
            )
        return srgm.datasets.load(name)
    if name == "-":
        if sys.stdin is None:
            raise ValueError("There is no standard input to read.")
    elif name == Path(name).stem and not os.path.lexists(name):
        hint = unknown("file or bundled data set", name, bundled)
        raise ValueError(hint.partition("Choose from")[0].strip() + " 'srgm datasets' lists the data sets.")
    try:
        data: Record = srgm.read(sys.stdin.buffer if name == "-" else name, **given)
    except DataError as error:
        raise DataError(as_flags(str(error))) from None
    data = replace(data, notes=tuple(map(as_flags, data.notes)))
    if not options.quiet:
        for note in (*data.notes, f"Read {_extent(data)}."):
            tell("note", note)
    return data


def _extent(data: Record) -> str:
    def amount(value: float, noun: str) -> str:
        return f"{value:.8g} {noun.removesuffix('s') if value == 1 else noun}".strip()

    if data.kind == "counts":
        found = f"{amount(data.n_faults, 'faults')} in {amount(len(data.times), 'intervals')}"
    else:
        found = amount(data.n_faults, "failures")
    return f"{found}, ending at {amount(data.end, data.unit)}"


def _about(data: Record) -> dict[str, Any]:
    return {"kind": data.kind, "n_faults": data.n_faults, "end": data.end, "unit": data.unit}


def _cell(value: float | None, form: str = ".1f") -> str:
    if value is None or math.isnan(value):
        return "-"
    return format(value, ".1e" if abs(value) >= 1e7 else form)


def fit(options: Namespace) -> int:
    """`srgm fit`."""
    model, fixed = srgm.models.get(options.model), dict(options.fix)
    if len(fixed) < len(options.fix):
        raise ValueError("--fix gives one parameter twice.")
    if options.intervals and options.method != "mle":
        raise ValueError("--intervals needs a likelihood, so it does not go with --method lse.")
    data = _load(options)
    try:
        result = srgm.fit(model, data, options.method, fixed)
    except ValueError as error:
        raise ValueError(method_as_flag(str(error))) from None
    failed = result.status == "failed"
    intervals = _intervals(result) if options.intervals and not failed else {}
    remaining = math.nan if failed else result.remaining()
    if options.json:
        document = {"model": model.name} | {key: getattr(result, key) for key in _FIT_KEYS}
        document |= {"remaining": remaining, "data": _about(result.data)}
        if options.intervals:
            document["intervals"] = intervals
        print_json(document)
        if failed:
            tell("error", f"The fit failed. {result.message}")
    else:
        print(printable(repr(result)))
        if not failed:
            print(f"faults expected to remain: {'no bound' if remaining == math.inf else _cell(remaining)}")
        if intervals:
            print("95 % profile-likelihood intervals:")
        for name, (low, high) in intervals.items():
            print(f"  {name:<9}  {low:.4g} to {high:.4g}")
    return FIT_FAILED if failed else DONE


def _intervals(result: "srgm.estimation.Fit") -> dict[str, tuple[float, float]]:
    found: dict[str, tuple[float, float]] = {}
    for name in (*result.params, "remaining"):
        if name not in {**result.fixed, **result.held}:
            try:
                found[name] = result.interval(name)
            except ValueError as error:
                tell("note", f"No interval for {name}. {error}")
    return found


def compare(options: Namespace) -> int:
    """`srgm compare`."""
    chosen = options.models
    if chosen not in (None, "all"):
        chosen = [srgm.models.get(name.strip()) for name in chosen.split(",")]
    data = _load(options)
    origins = {} if options.origins is None else {"origins": options.origins}
    table = srgm.compare(data, chosen, method=options.method, **origins)
    rows = table.astype(object).where(table.notna(), None).to_dict("records")
    if options.json:
        print_json({"data": _about(data), "models": rows})
    else:
        _print_ranking(rows)
        for row in rows:
            if row["status"] in ("failed", "refused"):
                tell("note", f"{row['model']}: {method_as_flag(row['message'])}")
    return DONE if any(row["basis"] for row in rows) else FIT_FAILED


def _print_ranking(rows: list[dict[str, Any]]) -> None:
    bases = list(dict.fromkeys(row["basis"] for row in rows if row["basis"]))
    heading, key = ("SSE", "sse") if bases == ["squares"] else ("dAIC", "delta_aic")
    columns = {
        "model": [row["model"] for row in rows],
        "status": [row["status"] for row in rows],
        "basis": [row["basis"] or "-" for row in rows],
        "fit": [_cell(row["fit_rank"], "d") for row in rows],
        heading: [_cell(row[key]) for row in rows],
        "forecast": [_cell(row["forecast_rank"], "d") for row in rows],
        "remaining": [_cell(row["remaining"]) for row in rows],
    }
    if len(bases) < 2:
        del columns["basis"]
    print_table(columns, left=("model", "status", "basis"))
    print()
    paragraph(
        "fit and forecast are ranks, best first"
        + (", within each basis. " if len(bases) > 1 else ". ")
        + ("dAIC is the distance from the best AIC. " if key == "delta_aic" else "")
        + "remaining is the faults expected to remain; inf means that the model sets no bound."
    )


def report(options: Namespace) -> int:
    """`srgm report`."""
    if (options.reliability is None) != (options.mission is None):
        raise ValueError(
            "A reliability is the chance of no failure in a mission: give --reliability and --mission."
        )
    output = check_output(options.output, options.data)
    data = _load(options)
    targets = {key: getattr(options, key) for key in ("reliability", "mission", "intensity", "remaining")}
    analysis = srgm.report.analyse(data, horizon=options.horizon, **targets)
    write_atomically(output, srgm.report.render(analysis))
    for answer in srgm.report.answers(analysis):
        paragraph(f"{answer.question} {answer.headline}", indent="  ")
    print(f"\nThe reasons and the cautions are in {printable(options.output)}")
    return DONE


def models(options: Namespace) -> int:
    """`srgm models`."""
    catalogue = [srgm.models.get(name) for name in srgm.models.names()]
    if options.json:
        print_json(
            [
                {key: getattr(model, key) for key in ("name", "title", "family", "source")}
                | {"mean": str(model.mean), "parameters": {p.name: p.meaning for p in model.parameters}}
                for model in catalogue
            ]
        )
        return DONE
    width = max(len(model.name) for model in catalogue)
    for family in dict.fromkeys(model.family for model in catalogue):
        print(family)
        for model in catalogue:
            if model.family == family:
                about = f"{model.title.removeprefix('the ')} ({', '.join(model.names)})"
                paragraph(f"  {model.name:<{width}}  {about}", indent=" " * (width + 4))
    return DONE


def datasets(options: Namespace) -> int:
    """`srgm datasets`."""
    records = [srgm.datasets.load(name) for name in srgm.datasets.names()]
    if options.json:
        print_json(
            [{"name": r.name, **_about(r), "source": r.source, "description": r.description} for r in records]
        )
        return DONE
    columns = {
        "name": [r.name for r in records],
        "kind": [r.kind for r in records],
        "faults": [str(r.n_faults) for r in records],
        "end": [f"{r.end:.10g}" for r in records],
        "unit": [r.unit for r in records],
    }
    print_table(columns, left=("name", "kind", "unit"))
    return DONE
