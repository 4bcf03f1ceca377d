"""The explorer's SVG and sliders, laid out from a Matplotlib plot of the same curves."""

import itertools
import math
from html import escape
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

_SIDE = 2000  # Paths are whole numbers in a square of this side: short to write, and finer than a pixel.
# Mid tones, which show on a light page and on a dark one. The dashes tell the curves apart in greyscale.
_COLOURS = ("#2f80cf", "#d55e00", "#109a70", "#b765aa", "#b8860b", "#4a9fb4", "#888888")
_DASHES = ("none", "8 4", "9 3 2 3", "2 3", "14 3", "7 2 2 2 2 2", "2 7")


def _shares(ax: Axes, x: ArrayLike, y: ArrayLike) -> np.ndarray:
    """Rows of (across, down), as shares of the plot's width and height."""
    across, up = (ax.transScale + ax.transLimits).transform(np.column_stack(np.broadcast_arrays(x, y))).T
    return np.column_stack([across, 1 - up])


def path(ax: Axes, x: ArrayLike, y: ArrayLike) -> str:
    """SVG path data, in relative steps, with a gap at each missing value."""
    shares, pieces = _shares(ax, x, y), []
    known = np.flatnonzero(~np.isnan(shares).any(axis=1))
    for run in np.split(known, np.flatnonzero(np.diff(known) > 1) + 1) if known.size else []:
        # Browsers drop a line whose end is astronomically far outside the plot.
        corners = np.rint(_SIDE * shares[run].clip(-50, 50)).astype(int)
        pieces.append("M{} {}".format(*corners[0]))
        if len(run) > 1:
            pieces.append("l" + " ".join(map(str, np.diff(corners, axis=0).ravel().tolist())))
    return "".join(pieces).replace(" -", "-")


def _ticks(ticks: np.ndarray, limits: tuple[float, float]) -> list[tuple[float, str]]:
    """The ticks in view with their labels, few enough for a phone."""
    slack = 1e-9 * np.abs(limits)
    inside = ticks[(ticks >= min(limits - slack)) & (ticks <= max(limits + slack))]
    if len(inside) < 2:
        inside = np.array(limits)
    return [(tick, f"{tick:g}".replace("-", "−")) for tick in inside[:: math.ceil(len(inside) / 7)]]


def picture(ax: Axes, names: list[str], paths: list[str], dots: np.ndarray) -> dict[str, Any]:
    """The template's SVG parts. Only the curves stretch with the page; text and dots keep their size."""
    (left, _), (bottom, _) = xlim, ylim = ax.get_xlim(), ax.get_ylim()
    axes, yticks = ['<rect width="100%" height="100%"/>'], _ticks(ax.get_yticks(), ylim)
    for tick, text in _ticks(ax.get_xticks(), xlim):
        at = f"{_shares(ax, [tick], bottom)[0, 0]:.2%}"
        axes.append(f'<line x1="{at}" x2="{at}" y2="100%"/>')
        axes.append(f'<text x="{at}" y="100%" dy="1.3em" text-anchor="middle">{text}</text>')
    for tick, text in yticks:
        at = f"{_shares(ax, left, [tick])[0, 1]:.2%}"
        axes.append(f'<line y1="{at}" y2="{at}" x2="100%"/>')
        axes.append(f'<text x="-6" y="{at}" dy="0.35em" text-anchor="end">{text}</text>')

    curves, legend = [], []
    styles = itertools.cycle(zip(_COLOURS, _DASHES, strict=True))
    for name, outline in zip(names, paths, strict=True):
        pen = 'stroke="currentColor" stroke-opacity="0.4"'
        if not name.startswith("_"):
            pen = 'stroke="{}" stroke-dasharray="{}" stroke-width="2.2"'.format(*next(styles))
            legend.append((f'<path d="M0 5h34" {pen}/>', name))
        curves.append(f'<path class="curve" {pen} d="{outline}"/>')
    if dots.size:
        legend.append(('<circle cx="26" cy="5" r="2.3"/>', "observed"))
    circles = [f'<circle cx="{x:.2%}" cy="{y:.2%}" r="2.3"/>' for x, y in _shares(ax, *dots) if 0 <= y <= 1]
    return {
        "side": _SIDE,
        "margin": 1.5 + max(len(text) for _, text in yticks),
        "axes": "".join(axes),
        "curves": "".join(curves),
        "points": "".join(circles),
        "legend": "".join(f'<span><svg aria-hidden="true">{k}</svg>{escape(n)}</span>' for k, n in legend),
    }


def slider(title: str, choices: list[str], position: int) -> str:
    """A slider with its title and its present value."""
    # The script enables it, so a slider that cannot work does not look as if it could.
    return (
        f'<label><span>{escape(title)}</span><input type="range" min="0" max="{len(choices) - 1}" '
        f'value="{position}" autocomplete="off" disabled>'
        f'<span aria-hidden="true">{escape(choices[position])}</span></label>'
    )
