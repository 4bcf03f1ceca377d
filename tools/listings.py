"""The parts of pages that are generated: the scoreboard, and the lists of models and data sets."""

import re
from collections import Counter
from collections.abc import Iterable
from itertools import groupby

import sympy as sp

import srgm
from srgm.derive import latex, t, tau
from srgm.models import Model
from srgm.papers import PAPERS, VERDICTS

Ledger = list[dict[str, str]]
_KINDS = {"Equation": "Equations", "Figure": "Figures"}
_SINCE = sp.Symbol(r"{(t - \tau)}")  # SymPy would multiply out a true difference
# What each family has in common.
_FAMILIES = {
    "Thesis": "The classical models, and the extensions of them in [Edris's thesis](../papers/edris.md).",
    "Distribution": "Each mean is $a F(t)$, where $F$ is the distribution function of the time to find one"
    " fault. $\\Phi$ is the standard normal one, and $P$ the regularised lower incomplete gamma function.",
    "Unbounded": "These means grow without limit, so they give no number of faults remaining.",
    "Hazard rate": "The failure rate steps down at each failure, so these models need failure times. The"
    " geometric model's mean is the usual approximation.",
    "Fault types": "[Simple, hard and complex faults](../papers/kapur_erlang.md) are removed in one, two and"
    " three stages. The share of complex faults is $1 - p_1 - p_2$, which cannot be negative.",
    "SDE": "The detection rate has [noise](../foundations/noise.md), so the faults found follow a stochastic"
    " differential equation.",
    "Change point": "Testing changes at the time $\\tau$. `srgm.models.time_change` gives any Poisson model"
    " such a change. `srgm.models.two_alphas` gives `shyur` and the `sde_change_` models a different `alpha`"
    " on each side of theirs.",
}


def _table(header: Iterable[str], rows: Iterable[Iterable[object]]) -> str:
    names = list(header)
    lines = [names, ["---"] * len(names), *rows]
    return "\n".join(
        "| " + " | ".join(str(cell).replace("|", r"\|") for cell in line) + " |" for line in lines
    )


def _tally(rows: Iterable[dict[str, str]]) -> list[object]:
    counts = Counter(row["verdict"] for row in rows)
    return [counts[verdict] or "" for verdict in VERDICTS]


def scoreboard(rows: Ledger) -> str:
    """The verdicts by paper, what they mean, and each paper's by item."""
    of = {paper: [row for row in rows if row["paper"] == paper] for paper in PAPERS}
    names = [verdict.replace("_", " ") for verdict in VERDICTS]
    totals = [[f"[{title}]({paper}.md)", *_tally(of[paper])] for paper, title in PAPERS.items()]
    parts = [
        _table(["Paper", *names], [*totals, [f"**All {len(rows)} results**", *_tally(rows)]]),
        "## What the verdicts mean",
        _table(["Verdict", "Meaning"], zip(names, VERDICTS.values(), strict=True)),
        "## Paper by paper",
    ]
    for paper, title in PAPERS.items():
        groups: dict[str, list[dict[str, str]]] = {}
        for row in of[paper]:
            kind = row["item"].split()[0]
            group = row["item"] if kind == "Table" else _KINDS.get(kind, "Statements")
            groups.setdefault(group, []).append(row)
        parts += [
            f"### {title}",
            _table(["Item", *names], ([k, *_tally(v)] for k, v in sorted(groups.items()))),
        ]
    still_open = [
        [
            PAPERS[row["paper"]],
            row["item"],
            *(_plain(row[key]) for key in ("quantity", "published", "computed")),
        ]
        for paper in PAPERS
        for row in of[paper]
        if row["verdict"] == "unexplained"
    ]
    parts += [
        "## What is still unexplained",
        "Our numbers follow the method that the paper states. Another method may come closer, "
        "and the chapter says what we tried.",
        _table(["Paper", "Item", "Quantity", "Published", "Ours"], still_open),
    ]
    return "\n\n".join(parts)


def _plain(text: str) -> str:
    return "".join(f"\\{c}" if c in "*_$<>[]`\\" else c for c in text)


def _tidy(expr: sp.Expr) -> sp.Expr:
    """`expr` with one exponential to a product, t - tau kept together, and no towers of exponents."""

    def merged(product: sp.Expr) -> sp.Expr:
        exponentials, others = sp.sift(product.args, lambda factor: isinstance(factor, sp.exp), binary=True)
        return sp.Mul(*others, sp.exp(sp.Add(*(factor.exp for factor in exponentials))))

    expr = expr.replace(lambda e: e.is_Mul and sum(isinstance(f, sp.exp) for f in e.args) > 1, merged)
    expr = expr.xreplace({b * tau - b * t: -b * _SINCE for b in expr.free_symbols - {t, tau}})
    return expr.replace(
        lambda e: isinstance(e, sp.exp) and e.exp.has(sp.exp, sp.log), lambda e: sp.Function(r"\exp")(e.exp)
    )


def _scaled(term: sp.Expr) -> str:
    """A constant times a bracket, in LaTeX, with the constant first."""
    constant, bracket = term.as_independent(t, _SINCE, as_Add=False)
    return rf"{latex(constant)} \left({latex(bracket)}\right)"


def _formula(model: Model) -> str:
    """m(t) as displayed mathematics, with a line for each type of fault or each side of a change."""
    mean = _tidy(model.mean)
    if mean.is_Add:
        terms = sorted(mean.args, key=lambda term: min(s.name for s in term.free_symbols if s.name[0] == "b"))
        lines = [("m(t) &= " if i == 0 else r"&\quad {}+ ") + _scaled(term) for i, term in enumerate(terms)]
    elif model.changes:
        before, after = (piece for piece, _ in mean.args)
        powers = sorted((p for p in after.atoms(sp.Pow) if not p.exp.is_Number), key=sp.count_ops)
        names = {power: sp.Symbol(f"S_{i}") for i, power in enumerate(powers, 1)}
        lines = [
            rf"m(t) &= {_scaled(before)}, && t \le \tau",
            rf"m(t) &= {_scaled(after.xreplace(names))}, && t > \tau",
            *(f"{latex(name)} &= {latex(power)}" for power, name in names.items()),
        ]
    else:
        lines = [f"m(t) &= {latex(mean)}"]
    return "$$\n\\begin{aligned}\n" + " \\\\[1ex]\n".join(lines) + "\n\\end{aligned}\n$$"


def _model(model: Model) -> str:
    title = model.title[0].upper() + model.title[1:]
    facts = [f"{title}." + f" Source: {model.source}." * bool(model.source)]
    if model.hazard is not None:
        facts.append(f"After $n$ failures the hazard is ${latex(model.hazard)}$.")
    if model.combinations:
        *others, last = map(latex, model.combinations)
        shown = r",\; ".join(others)
        facts.append(f"The mean identifies only ${shown}$ and ${last}$.")
    if model.limits and not model.changes:
        facts.append(
            "Its limits: " + "; ".join(dict.fromkeys(limit.model.title for limit in model.limits)) + "."
        )
    rows = [
        [f"`{p.name}`", p.domain.replace("inf", "∞").replace("-", "−"), p.meaning] for p in model.parameters
    ]
    return "\n\n".join(
        [
            f"### `{model.name}`",
            re.sub(r"(?<=[a-z])-(?=[A-Z][a-z])", "–", " ".join(facts)),  # a dash joins two people's names
            _formula(model),
            _table(["Parameter", "Domain", "Meaning"], rows),
        ]
    )


def models(_: Ledger) -> str:
    """The catalogue, by family."""
    families = groupby(map(srgm.models.get, srgm.models.names()), key=lambda model: model.family)
    parts = []
    for family, group in families:
        parts += [f"## {family}", _FAMILIES[family], *map(_model, group)]
    return "\n\n".join(parts)


def _musa(name: str) -> list[object]:
    data, daily = srgm.datasets.load(name), srgm.datasets.load(f"{name}_daily")
    size, phase = data.description.split(": ")[1].rstrip(".").split(" instructions, observed in ")
    return [f"`{name}`", data.n_faults, f"{data.end:,.0f}", f"{daily.end:.0f}", size, phase]


def datasets(_: Ledger) -> str:
    """The bundled records."""
    names = srgm.datasets.names()
    papers = [
        [
            f"`{data.name}`",
            data.kind,
            data.n_faults,
            f"{data.end:,.0f} {data.unit}",
            f"{data.description} Source: {data.source}.",
        ]
        for data in map(srgm.datasets.load, names)
        if not data.name.startswith("musa_")
    ]
    musa = [_musa(name) for name in names if f"{name}_daily" in names]
    return "\n\n".join(
        [
            "## The papers' records",
            _table(["Name", "Kind", "Faults", "Length", "Project"], papers),
            "## Musa's systems",
            "John Musa collected these {cite:p}`musa1979`; the figures are those that the `pysrat` package"
            " tabulates. Each name gives failure times in seconds, with the failure-free time after the last."
            " Add `_daily` for the counts by working day. The table gives the length of both records.",
            _table(["Name", "Faults", "Seconds", "Days", "Instructions", "Observed in"], musa),
            "Many published results for `musa_sys1` stop at its last failure. To match them, use"
            ' `srgm.datasets.load("musa_sys1").until(88682)`.',
        ]
    )


# Each replaces the line <!-- generated --> in its page.
LISTINGS = {
    "book/papers/scoreboard": scoreboard,
    "book/reference/models": models,
    "book/reference/datasets": datasets,
}
