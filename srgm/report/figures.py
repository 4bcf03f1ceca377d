"""The report's figures, as SVG. They are drawn small, so that their text is still legible on a phone."""

import math
import warnings
from collections.abc import Callable
from io import StringIO
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from srgm import assess, plots
from srgm.plots.curves import time_label
from srgm.plots.style import STYLE, literal
from srgm.report.analysis import Analysis, Z
from srgm.report.phrases import unit

_MOST_BARS = 60
_ABOVE: dict[str, Any] = {"loc": "lower left", "bbox_to_anchor": (0, 1), "ncols": 3, "borderaxespad": 0}
# The browser sets the text, and a fixed salt makes the same data give the same page.
_SETTINGS = {"svg.fonttype": "none", "svg.hashsalt": "srgm", "text.usetex": False}


def svg(draw: Callable[[Analysis, Axes], None], analysis: Analysis) -> str:
    """One of this module's figures. It needs no display, and leaves Matplotlib's settings as they were."""
    with matplotlib.style.context(["default", STYLE, _SETTINGS]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure, text = Figure(figsize=(4.7, 3.3)), StringIO()
        ax = figure.subplots()
        draw(analysis, ax)
        ax.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
        figure.savefig(text, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    return text.getvalue()


def rates(analysis: Analysis, ax: Axes) -> None:
    """The observed failure rate, interval by interval, under that of the best fit."""
    data = analysis.data
    if data.kind == "counts":
        rows = np.arange(len(data.times))[:: -math.ceil(len(data.times) / _MOST_BARS)][::-1]
        edges, totals = data.times[rows], data.cumulative[rows]
    else:
        edges = np.linspace(0, data.end, min(max(data.n_faults // 4, 4), 30) + 1)[1:]
        totals = np.searchsorted(data.times, edges, side="right")
    edges = np.append(0, edges)
    ax.stairs(np.diff(totals, prepend=0) / np.diff(edges), edges, fill=True, color="0.75", label="observed")
    if analysis.growing:
        top, times = ax.get_ylim()[1], np.linspace(0, data.end, 300)[1:]
        ax.plot(times, analysis.good[0].intensity(times), label=analysis.good[0].model.name)
        ax.set_ylim(0, 1.1 * top)  # some intensities are infinite at the start
        ax.legend(**_ABOVE)
    ax.set(xlabel=time_label(data), ylabel=literal(f"Faults found per {unit(data, one=True)}"))


def trend(analysis: Analysis, ax: Axes) -> None:
    """The Laplace statistic as the record grew, allowing for the scatter."""
    times, values = assess.running_laplace(analysis.data)
    ax.axhspan(-Z, Z, color="0.5", alpha=0.15, linewidth=0, label="no trend at the 5 % level")
    ax.plot(times, values / math.sqrt(analysis.scatter), marker="o", markevery=[-1])
    ax.set(xlabel=time_label(analysis.data), ylabel="Laplace statistic")
    ax.legend(**_ABOVE)


def fits(analysis: Analysis, ax: Axes) -> None:
    """The best fit with its band, and the two extremes of the good fits, for half as long again."""
    best, until = analysis.good[0], 1.5 * analysis.data.end
    ordered = sorted(analysis.good, key=lambda fit: fit.mean(until))
    plots.fits(*dict.fromkeys([best, ordered[-1], ordered[0]]), ax=ax, until=until)
    times = np.linspace(0, until, 120)
    size = 400 if len(analysis.data.times) <= 2000 else 100
    mean, widen = best.mean(times), math.sqrt(analysis.scatter)
    low, high = (mean + widen * (side - mean) for side in best.bootstrap(size).band(times))
    top = ax.get_ylim()[1]
    ax.fill_between(times, low.clip(0), high, color="C0", alpha=0.15, linewidth=0, label="95 % band")
    ax.set_ylim(0, min(ax.get_ylim()[1], 2 * top))
    ax.legend()


def checks(analysis: Analysis, ax: Axes) -> None:
    """Each past forecast against its outcome, and the forecast made now."""
    data, past = analysis.data, analysis.checks
    origins = [check.origin for check in past]
    outlooks = [check.outlook for check in past] + [analysis.outlook]
    low, high = zip(*(outlook.interval for outlook in outlooks), strict=True)
    ax.vlines([*origins, data.end], low, high, color="C0", alpha=0.3, linewidth=7, label="95 % interval")
    ax.plot([*origins, data.end], [o.expected for o in outlooks], "o", linestyle="", label="forecast")
    found = [check.found for check in past]
    ax.plot(origins, found, "x", linestyle="", color="0.1", markersize=7, label="found", clip_on=False)
    ax.set(
        xlabel=time_label(data).replace("Time", "Time of the forecast", 1),
        ylabel="Faults in the period ahead",
    )
    ax.set_ylim(bottom=0)
    ax.legend(**_ABOVE, columnspacing=1, handletextpad=0.4)
