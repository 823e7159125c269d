"""Reuse, threads and Ctrl-C."""

import os
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from pytest import approx

import wdro

RANDOM = np.random.default_rng(2)


def test_a_solver_takes_new_samples_radii_and_options(network):
    solver = network.solver(order=2)
    small, large = RANDOM.uniform(0, 50, (10, 3)), RANDOM.uniform(0, 50, (25, 3))
    steps = [(small, {"radius": 0}), (None, {"radius": 2}), (large, {}), (small, {"radius": 1})]
    steps += [(None, {"order": 1}), (None, {"const": {"penalty": 9}}), (None, {})]
    samples, options, results = None, {"order": 2}, []
    for new, changes in steps:
        samples, options = samples if new is None else new, options | changes
        results.append((solver.solve(new, **changes), network.solve(samples, **options)))
    for reused, fresh in results:  # later solves have left the earlier results alone
        assert reused.objective == approx(fresh.objective, rel=1e-6)
        assert reused.recourse["short"] == approx(fresh.recourse["short"], abs=0.1)
    assert len({round(fresh.objective, 3) for _, fresh in results}) == len(steps) - 1


def test_the_samples_support_follows_the_samples(vendor):
    solver = vendor.solver(radius=100, support="samples")
    for samples in [10, 20], [10, 50], [5, 6]:  # all mass moves to the greatest
        result = solver.solve(samples)
        assert result.objective == approx(max(samples))
        assert result.worst_case.array.max() <= max(samples)


def test_a_new_radius_starts_from_the_last_solve():
    model = wdro.Model.read("data/material.wdro")
    solver = model.solver("data/material.csv")
    solver.solve(radius=0.2)
    warm, cold = solver.solve(radius=0.21), model.solve("data/material.csv", radius=0.21)
    assert warm.iterations < cold.iterations and warm.objective == approx(cold.objective)


def test_an_error_leaves_the_solver_as_it_was(vendor):
    demands = np.array([10.0, 20, 30, 40])
    solver = vendor.solver(demands, radius=2)
    demands[:] = 0  # the solver has its own copy
    for samples, options in (None, {"radius": -1}), ([1, np.inf], {}), (None, {"nrom": 1}):
        with pytest.raises(wdro.Error):
            solver.solve(samples, **options)
        assert solver.solve().objective == approx(43.5)
    assert solver.tune(folds=2).radius == 0 == solver.solve().radius


def test_threads_share_a_model(network):
    batches = [RANDOM.uniform(0, 50, (20, 3)) for _ in range(8)]

    def solve(samples):
        return network.solve(samples, radius=1, order=2).objective

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(solve, batches)) == list(map(solve, batches))


def market_split():
    """Branch and bound needs hours for these few equations in 60 binary variables."""
    sizes = np.random.default_rng(0).integers(0, 100, (7, 60))
    text = """set R = 1..7
        set C = 1..60
        const size[R, C] = ZEROS
        first x[C]
        second y
        uncertain d
        minimize y + sum(abs(sum(size[r, c] (x[c] - 0.5) for c in C)) for r in R)
        subject to
        y >= d
        binary
        x"""
    return wdro.Model.parse(text.replace("ZEROS", "0 " * sizes.size), {"size": sizes})


def send_later(number, seconds):
    threading.Timer(seconds, os.kill, (os.getpid(), number)).start()  # it needs the GIL


def test_ctrl_c_stops_a_solve_with_its_bounds():
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    model = market_split()
    send_later(signal.SIGINT, 1.5)
    result = model.solve([1, 3], radius=1, time_limit=120)
    assert result.status == "limit" and "interrupted" in result.messages[-1]
    assert 3 - 1e-6 <= result.lower_bound < result.upper_bound == result.objective < np.inf
    assert model.evaluate([1, 3], result.decision, radius=1).objective <= result.objective + 1e-6

    send_later(signal.SIGINT, 0.2)  # a second one, as from someone who wants a loop to end
    with pytest.raises(KeyboardInterrupt):
        model.solve([1, 3], radius=1, time_limit=120)


def test_another_signals_exception_ends_the_solve():
    def give_up(*_):
        raise TimeoutError

    before = signal.signal(signal.SIGUSR1, give_up)
    send_later(signal.SIGUSR1, 0.5)
    with pytest.raises(TimeoutError):
        market_split().solve([1, 3], radius=1, time_limit=120)
    signal.signal(signal.SIGUSR1, before)
    deadline = time.monotonic() + 60
    while any(thread.name == "wdro" for thread in threading.enumerate()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
