"""A second search, in coordinates fitted to where the faults are.

The usual coordinates span the whole record, so a brief burst of faults is a valley too narrow for them. And
the usual parameters can run out of floating point, which those of a `Centred` model do not.
"""

from dataclasses import replace

import numpy as np

from srgm.estimation import objectives, probes
from srgm.estimation.newton import Points
from srgm.estimation.probes import ONE
from srgm.estimation.problem import TIE, Problem
from srgm.estimation.search import search, spiked
from srgm.models.centred import Centred, Relative

_BRIEF = 1 / 30  # Faults within this share of the record call for a close-up.


def _stalled(problem: Problem, points: Points, rival: float) -> bool:
    """Whether the search may have ended only because a parameter could go no further."""
    if points.loss[0] == np.inf:
        return True
    if probes.firm(problem, points):
        return False
    if problem.deviance:  # so many faults can tell a curve from its limit beyond the usual walls
        return True
    if isinstance(model := problem.model, Relative) and model.logged and not problem.space.centred:
        rate = problem.parameters(points.u)[1][0, model.names.index(model.logged.name)]
        if not 1e-100 < rate * problem.sample.end < 1e5:
            return True
    return bool(points.gain[0] * problem.unit(points.loss[0]) > TIE and points.loss[0] <= rival)


def _strain(problem: Problem, points: Points) -> tuple[bool, bool, float]:
    """How ill the coordinates suit the point: whether it is no clear minimum, by a wall, or off the grid."""
    (low, high), u = problem.space.grid, points.u[0]
    off_grid = float(np.maximum(low - u, u - high).max())
    return not probes.firm(problem, points), any(probes.near_wall(problem, u)), off_grid


def closer(problem: Problem, points: Points, rival: float) -> tuple[Problem, Points]:
    """`problem` and its optimum `points`, or a close-up of it and a better optimum."""
    if len(problem) > 1 or problem.focus or not points.u.size or problem.loss is objectives.diffusion:
        return problem, points
    focus, steep = problem.sample.focus, isinstance(problem.model, Centred)
    brief = (focus.spread if steep else focus.reach) < _BRIEF * problem.sample.end
    stalled = steep and _stalled(problem, points, rival)
    # With one parameter of a steep curve held, the other must place it, and to within its width.
    held = steep and any(p.close and p.name in problem.fixed for p in problem.model.parameters)
    if not (brief or stalled or held) or min(focus) == 0:
        return problem, points
    near = replace(problem, focus=focus)
    views = [view for view in ((problem, points), (near, search(near, rival))) if view[1].loss[0] < np.inf]
    views = [view for view in views if not spiked(*view, ONE)[0]] or views
    if len(views) < 2:
        return views[0] if views else (problem, points)
    losses = [float(view.safe_loss(found.u)[0]) for view, found in views]
    if abs(losses[0] - losses[1]) > near.tie(min(losses)):
        return views[losses[1] < losses[0]]
    return min(views, key=lambda view: _strain(*view))
