"""The second stages and duals, as written and as returned, meet the optimality conditions."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

COST = np.array([[1, 4, 2], [3, 1, 5]])
DEMAND = np.random.default_rng(3).uniform(0, 60, (40, 3))


def assert_optimal(make, costs, ship, short, supply, serve):
    tiny = 1e-8
    spare, surplus = make - ship.sum(axis=2), ship.sum(axis=1) + short - DEMAND
    reduced = COST - supply[:, :, None] - serve[:, None, :]
    for slack, multiplier in (
        (ship, reduced),
        (short, 20 - serve),
        (spare, -supply),
        (surplus, serve),
    ):
        assert slack.min() >= -tiny and multiplier.min() >= -tiny
        assert np.abs(slack * multiplier).max() <= 100 * tiny
    assert costs == approx(2 * make.sum() + (COST * ship).sum(axis=(1, 2)) + 20 * short.sum(axis=1))
    assert costs == approx(2 * make.sum() + supply @ make + (serve * DEMAND).sum(axis=1))
    assert (short > 1).any() and (spare > 1).any()


@pytest.mark.parametrize(
    "options",
    [{}, {"order": 2}, {"order": "inf", "norm": "inf"}, {"cvar": 0.5, "cvar_weight": 0.2}],
)
def test_optimality_conditions(network, options):
    result = network.solve(DEMAND, radius=0.5, recourse="y.csv", duals="p.csv", **options)
    make, y, p = result.decision["make"], result.recourse, result.duals
    assert_optimal(make, result.costs, y["ship"], y["short"], p["supply"], p["serve"])

    y, p = pd.read_csv("y.csv", index_col="sample"), pd.read_csv("p.csv", index_col="sample")
    assert list(y) == ["cost", *network.second] and list(p) == list(result.duals)
    assert list(y.index) == list(p.index) == list(range(1, 41))
    y, p = y.to_numpy(), p.to_numpy()
    assert_optimal(make, y[:, 0], y[:, 1:7].reshape(-1, 2, 3), y[:, 7:], p[:, :2], p[:, 2:])


def test_an_evaluation_has_them_too(network):
    result = network.evaluate(DEMAND, {"make": [50, 30]})
    y, p = result.recourse, result.duals
    assert_optimal(np.array([50, 30]), result.costs, y["ship"], y["short"], p["supply"], p["serve"])
