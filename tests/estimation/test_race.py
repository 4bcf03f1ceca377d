"""The descent in plain floats takes the steps of the batched one, and drops only the starts that lose."""

import numpy as np
import pytest

import srgm
from srgm.estimation.newton import minimise
from srgm.estimation.problem import Problem
from srgm.estimation.race import race
from srgm.estimation.sample import Sample


@pytest.fixture(autouse=True)
def quiet():
    with np.errstate(all="ignore"):
        yield


def problem_for(model, record, method="mle"):
    return Problem.of(srgm.models.get(model), Sample.of(srgm.datasets.load(record)), method, {})


@pytest.mark.parametrize("method", ["mle", "lse"])
@pytest.mark.parametrize("record", ["radar", "ntds"])
@pytest.mark.parametrize("model", ["goel_okumoto", "inflection_s", "weibull"])
def test_a_lone_start_follows_the_batched_descent(model, record, method, monkeypatch):
    problem, paths, call = problem_for(model, record, method), [], Problem.__call__

    def traced(self, u, rows):
        paths[-1].append(u[0, 0])
        return call(self, u, rows)

    monkeypatch.setattr(Problem, "__call__", traced)
    low, high = problem.space.grid
    for share in np.random.default_rng(0).uniform(0.2, 0.5, (3, 1, len(low))):
        start, stride = low + share * (high - low), (high - low) / 8
        paths.append([])
        plain = race(problem, start, stride)
        paths.append([])
        batched = minimise(problem, start, np.zeros(1, dtype=int), stride=stride)
        assert np.array(paths[-2][:3]) == pytest.approx(np.array(paths[-1][:3]), abs=0.01)
        assert plain.loss == pytest.approx(batched.loss, rel=1e-8)


def test_a_start_stops_at_the_wall_that_it_runs_into():
    problem = Problem.of(srgm.models.get("duane"), Sample.of(srgm.FailureTimes([3, 3, 3])), "mle", {})
    assert race(problem, np.zeros((1, 1)), np.ones(1)).u[0] == problem.space.walls[1]


def test_a_loser_stops_early_and_the_winner_finishes():
    problem = problem_for("fault_generation", "radar")
    starts, stride = np.array([[0, 0.05], [3, 3]]), np.array([0.75, 0.37])
    raced = race(problem, starts, stride)
    alone = minimise(problem, starts, np.zeros(2, dtype=int), stride=stride)
    assert raced.loss[0] == pytest.approx(alone.loss[0], abs=1e-7)
    assert raced.loss[1] > alone.loss[1] + 1e-3 > raced.loss[0] + 1
