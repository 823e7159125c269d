"""A robust mean-CVaR portfolio, from an array of returns to weights, by wdro and by skfolio."""

import statistics
import sys
import time
from collections.abc import Callable, Iterator
from importlib.metadata import version

import numpy as np
import wdro
from numpy.typing import NDArray
from skfolio.optimization import DistributionallyRobustCVaR

Array = NDArray[np.float64]

RADIUS, LEVEL = 0.001, 0.95
AGREEMENT = 1e-4  # relative; skfolio stops up to about 1e-5 above the optimum
TOLERANCE = 1e-9  # the gap that skfolio asks of its solver

# skfolio's model: the mean loss plus CVaR, under the 1-norm, where no return is below -1.
MODEL = """
const n = 1
first share[1..n]
uncertain gain[1..n]
minimize -2 sum(gain[k] share[k] for k in 1..n)
subject to
  sum(share[k] for k in 1..n) = 1
bounds
  gain[k] >= -1 for k in 1..n
"""


def by_wdro(returns: Array) -> float:
    model = wdro.Model.parse(MODEL, constants={"n": returns.shape[1]})
    result = model.solve(
        returns, radius=RADIUS, norm=1, cvar=LEVEL, cvar_weight=0.5, tolerance=TOLERANCE
    )
    if result.status != "optimal":
        sys.exit(f"wdro ended as {result.status}")
    return result.objective


def by_skfolio(returns: Array) -> float:
    model = DistributionallyRobustCVaR(wasserstein_ball_radius=RADIUS, cvar_beta=LEVEL)
    return float(model.fit(returns).problem_values_["objective"])


def instances() -> Iterator[tuple[str, Array]]:
    closes = np.loadtxt("data/eu_stock_closes.csv", delimiter=",", skiprows=1)[:, 1:]
    yield "European indices", (closes[1:] / closes[:-1] - 1)[-500:]
    random = np.random.default_rng(1)
    market = random.normal(4e-4, 0.01, (250, 1)) * random.uniform(0.5, 1.5, 20)
    yield "one-factor model", market + random.normal(0, 0.01, market.shape)


def timed(fit: Callable[[Array], float], returns: Array) -> tuple[float, float]:
    start = time.process_time()
    objective = fit(returns)
    return time.process_time() - start, objective


def compare_with_skfolio(repeats: int) -> Iterator[str]:
    yield f"\nEnd to end in Python, beside skfolio {version('skfolio')}:"
    yield "DistributionallyRobustCVaR with its default solver."
    yield f"Radius {RADIUS}, level {LEVEL}, medians of {repeats}, in processor time.\n"
    yield "| returns | assets | N | wdro | skfolio | ratio | objective | difference |"
    yield f"|{'---|' * 8}"
    for name, returns in instances():
        rounds = [(timed(by_wdro, returns), timed(by_skfolio, returns)) for _ in range(repeats)]
        ours, theirs = (statistics.median(r[side][0] for r in rounds) for side in (0, 1))
        objective = rounds[0][0][1]
        difference = abs(rounds[0][1][1] / objective - 1)
        if difference > AGREEMENT:
            sys.exit(f"skfolio does not confirm the objective on {name}: {rounds[0]}")
        yield (
            f"| {name} | {returns.shape[1]} | {len(returns):,} | {ours:.3g} | {theirs:.3g} "
            f"| **{theirs / ours:.1f}x** | {objective:.8g} | {difference:.0e} |"
        )
