"""RSOME's bound at Wasserstein order 1: y is affine in the parameters and the distance, by sample.

The one argument is a file from bench/gaps.c. This prints the objective and the processor seconds,
or is killed when its time is up.
"""

import operator
import resource
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any
from unittest.mock import patch

import ecos
import numpy as np
from rsome import E, dro, eco_solver, lpg_solver, norm

from program import Vector

MAX_BYTES = 8 << 30


def add_bounds(model: dro.Model, rows: Callable[[Any], Any], lower: Vector, upper: Vector) -> None:
    """`rows` gives the expressions at some indices."""
    equal = lower == upper
    for chosen, relation, bound in (
        (equal, operator.eq, lower),
        (np.isfinite(lower) & ~equal, operator.ge, lower),
        (np.isfinite(upper) & ~equal, operator.le, upper),
    ):
        if chosen.any():
            model.st(relation(rows(np.flatnonzero(chosen)), bound[chosen]))


def solve(lines: list[Vector]) -> float:
    header, lower, upper, row_lower, row_upper, least, most, values, terms = lines
    n, radius, exponent = int(header[0]), header[1], int(header[2])
    samples = values.reshape(-1, len(least))
    # Only right-hand sides are uncertain. Index -1 is the objective, and also the constant.
    row, variable, parameter = terms.reshape(-1, 4)[:, :3].astype(int).T
    matrix = np.zeros((len(row_lower) + 1, len(lower) + len(least) + 1))
    np.add.at(matrix, (row, np.where(parameter < 0, variable, len(lower) + parameter)), terms[3::4])
    on_x, on_y, on_xi, constant = np.split(matrix, [n, len(lower), -1], axis=1)

    model = dro.Model(len(samples))
    xi, distance = model.rvar(len(least)), model.rvar()
    ball = model.ambiguity()
    for i, sample in enumerate(samples):
        ball[i].suppset(norm(xi - sample, exponent) <= distance, least <= xi, xi <= most)
    ball.exptset(E(distance) <= radius)
    ball.probset(model.p == 1 / len(samples))
    x, y = model.dvar(n), model.dvar(len(lower) - n)
    y.adapt(xi)
    y.adapt(distance)
    for i in range(len(samples)):
        y.adapt(i)
    model.minsup(on_x[-1] @ x + E(on_y[-1] @ y), ball)
    add_bounds(model, lambda k: np.eye(n)[k] @ x, lower[:n], upper[:n])
    add_bounds(model, lambda k: np.eye(len(lower) - n)[k] @ y, lower[n:], upper[n:])
    sides = np.array([row_lower, row_upper]) - constant[:-1, 0]
    free = np.array([[-np.inf], [np.inf]])
    second = (on_y[:-1] != 0).any(axis=1) | (on_xi[:-1] != 0).any(axis=1)
    uncertain = (on_xi[:-1] != 0).any(axis=1)
    for chosen, rows in (
        (~second, lambda k: on_x[k] @ x),
        (second & ~uncertain, lambda k: on_x[k] @ x + on_y[k] @ y),
        (uncertain, lambda k: on_x[k] @ x + on_y[k] @ y + on_xi[k] @ xi),
    ):
        add_bounds(model, rows, *np.where(chosen, sides, free))
    with patch.object(ecos, "solve", partial(ecos.solve, verbose=False)):
        model.solve(lpg_solver if exponent == 1 else eco_solver, display=False)
    return float(model.get() + constant[-1, 0])


def main() -> None:
    lines = [np.array(line.split(), float) for line in Path(sys.argv[1]).read_text().splitlines()]
    start = time.process_time()
    seconds = int(start + lines[0][3]) + 1
    resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds))
    resource.setrlimit(resource.RLIMIT_AS, (MAX_BYTES, MAX_BYTES))
    print(solve(lines), time.process_time() - start)


if __name__ == "__main__":
    main()
