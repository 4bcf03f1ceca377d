"""The implicit series on its small models: accuracy against other routes, and the work that it takes."""

from collections import Counter

import numpy as np
import pytest
from numpy.testing import assert_allclose

from srgm.markov import TwoTypeChain, transient
from srgm.markov.levels import occupation

GROWING, CRITICAL, REMOVING = (0.3, 0.3, 0.4), (0.4, 0.2, 0.4), (0.6, 0.3, 0.1)
DEATH, BIRTH, TRAPPED = (1, 0, 0), (0, 0, 1), (0.01, 0, 0.99)


def by_squaring(chain, doublings):
    """Times that double, and the distribution at each: dense products, in which nothing is subtracted."""
    generator = chain.generator.toarray()
    rate, identity = -generator.diagonal().min(), np.eye(len(generator))
    matrix = term = identity
    for k in range(1, 25):
        term = term @ (identity + generator / rate) / k
        matrix = matrix + term
    rows = []
    for _ in range(doublings):
        matrix /= matrix.sum(axis=1, keepdims=True)
        matrix[matrix < 1e-150] = 0
        rows.append(matrix[chain.states.index(chain.start)].copy())
        matrix = matrix @ matrix
    return 2.0 ** np.arange(doublings) / rate, np.array(rows)


@pytest.fixture
def work(monkeypatch):
    """Counts of factorisations and of solves, each weighted by its number of states."""
    counts = Counter()

    def counted(generator, level, stop):
        counts["factorisations"] += len(level)
        solve = occupation(generator, level, stop)

        def counted_solve(v):
            counts["solves"] += len(level)
            return solve(v)

        return counted_solve

    monkeypatch.setattr(transient, "occupation", counted)
    return counts


@pytest.mark.parametrize("beta", [1, 1e-6])
@pytest.mark.parametrize(
    ("p", "q"),
    [
        (GROWING, GROWING),
        (CRITICAL, CRITICAL),
        (GROWING, DEATH),
        (GROWING, BIRTH),
        (REMOVING, TRAPPED),
        (TRAPPED, TRAPPED),
    ],
)
def test_a_chain_larger_than_its_models_against_squaring(p, q, beta):
    chain = TwoTypeChain(alpha=1, beta=beta, p=p, q=q, capacity=18, start=(5, 12))
    assert len(chain.states) > transient.BASIS
    times, expected = by_squaring(chain, 160)
    assert_allclose(chain.probabilities(times), expected, rtol=0, atol=2e-11)


def test_a_model_too_small_for_its_first_step_costs_work_but_not_accuracy(monkeypatch, work):
    chain = TwoTypeChain(alpha=1, beta=1e-3, p=GROWING, q=DEATH, capacity=18, start=(1, 17))
    times, expected = by_squaring(chain, 24)
    chain.probabilities(times)
    usual = work.pop("factorisations")
    monkeypatch.setattr(transient, "BASIS", 20)
    assert_allclose(chain.probabilities(times), expected, rtol=0, atol=1e-10)
    assert work["factorisations"] > 3 * usual


@pytest.mark.parametrize(("beta", "p"), [(0.02, GROWING), (1e-6, GROWING), (1e-6, CRITICAL), (1e-6, TRAPPED)])
def test_any_horizon_takes_a_few_factorisations(beta, p, work):
    chain = TwoTypeChain(alpha=0.49, beta=beta, p=p, q=p, capacity=80, start=(40, 40))
    assert chain.perfect(1e300) == pytest.approx(1, abs=1e-10)
    assert 0 < work["factorisations"] < 5 * len(chain.states)
    assert work["solves"] < 300 * len(chain.states)


def test_a_stiff_chain_of_capacity_200_follows_kendalls_process():
    # The slow type only dies out, and the fast one reaches the capacity with a probability below 1e-20.
    chain = TwoTypeChain(alpha=1, beta=1e-6, p=(0.5, 0.2, 0.3), q=DEATH, capacity=200, start=(10, 80))
    times = np.geomspace(0.1, 1e8, 50)
    fast, slow = np.exp(-0.2 * times), np.exp(-1e-6 * times)
    probabilities = chain.probabilities(times)
    extinct = (0.5 * (1 - fast) / (0.5 - 0.3 * fast)) ** 10 * (1 - slow) ** 80
    assert_allclose(probabilities[:, 0], extinct, rtol=0, atol=1e-10)
    assert_allclose(probabilities @ np.sum(chain.states, axis=1), 10 * fast + 80 * slow, rtol=0, atol=1e-8)


@pytest.mark.filterwarnings("error")
def test_a_chain_trapped_for_more_jumps_than_a_float_can_count():
    p = (1e-40, 0, 1)  # The mean time to leave the capacity exceeds 1e400.
    chain = TwoTypeChain(alpha=1e50, beta=1, p=p, q=p, capacity=13, start=(3, 0))
    assert chain.mean_remaining(1e250) == pytest.approx(13)
    assert chain.time_to_reliability(0.9, 1) == np.inf
    with pytest.raises(OverflowError, match="still moving"):
        chain.perfect(1e300)


@pytest.mark.parametrize("p", [GROWING, DEATH, BIRTH])
@pytest.mark.parametrize("capacity", [0, 1, 6, 7])
def test_occupation_against_a_dense_solve(capacity, p):
    chain = TwoTypeChain(alpha=2, beta=0.3, p=p, q=REMOVING, capacity=capacity, start=(0, 0))
    stop, v = np.random.default_rng(capacity).uniform(0.1, 1, (2, len(chain.states)))
    x = occupation(chain.generator, np.sum(chain.states, axis=1), stop)(v)
    assert_allclose(x @ (np.diag(stop) - chain.generator.toarray()), v, rtol=1e-12)
