"""The peers. Each is charged what its own clock says of its set-up and solve."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from unittest.mock import patch

import clarabel
import ecos
import highspy
import numpy as np
import qoco
from rsome import E, dro, eco_solver, norm
from scipy import sparse

from program import Program, Vector

TOLERANCE = 1e-7
MAX_ITERATIONS = 500


@dataclass(frozen=True)
class Answer:
    seconds: float
    x: Vector


Solver = Callable[[Program], Answer]


def solve_ecos(p: Program) -> Answer:
    equalities = (p.A, p.b) if len(p.b) > 0 else (None, None)
    tolerances = dict.fromkeys(("abstol", "reltol", "feastol"), TOLERANCE)
    cones = {"l": p.linear, "q": p.cones}
    result = ecos.solve(
        p.c, p.G, p.h, cones, *equalities, verbose=False, max_iters=MAX_ITERATIONS, **tolerances
    )
    return Answer(result["info"]["timing"]["runtime"], result["x"])


def solve_clarabel(p: Program) -> Answer:
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads, settings.max_iter = False, 1, MAX_ITERATIONS
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = TOLERANCE
    cones = [clarabel.ZeroConeT(len(p.b)), clarabel.NonnegativeConeT(p.linear)]
    cones += [clarabel.SecondOrderConeT(size) for size in p.cones]
    quadratic = sparse.csc_matrix((len(p.c), len(p.c)))
    matrix, offset = sparse.vstack([p.A, p.G], format="csc"), np.concatenate([p.b, p.h])
    result = clarabel.DefaultSolver(quadratic, p.c, matrix, offset, cones, settings).solve()
    return Answer(result.solve_time, np.array(result.x))


def solve_qoco(p: Program) -> Answer:
    equalities = (p.A, p.b) if len(p.b) > 0 else (None, None)
    sizes, cones = (len(p.c), len(p.h), len(p.b)), (p.linear, len(p.cones), p.cones)
    settings = {"abstol": TOLERANCE, "reltol": TOLERANCE, "max_iters": MAX_ITERATIONS}
    solver = qoco.QOCO()
    solver.setup(*sizes, None, p.c, *equalities, p.G, p.h, *cones, verbose=False, **settings)
    result = solver.solve()
    return Answer(result.setup_time_sec + result.solve_time_sec, np.array(result.x))


def as_highs_lp(p: Program) -> highspy.HighsLp:
    """Rows with one entry become bounds."""
    rows = p.G.tocsr()
    single = rows.getnnz(axis=1) == 1
    column, value = rows[single].indices, rows[single].data
    limit = p.h[single] / value
    lower, upper = np.full(len(p.c), -np.inf), np.full(len(p.c), np.inf)
    np.maximum.at(lower, column[value < 0], limit[value < 0])
    np.minimum.at(upper, column[value > 0], limit[value > 0])
    matrix = sparse.vstack([p.A, rows[~single]], format="csc")
    lp = highspy.HighsLp()
    lp.num_row_, lp.num_col_ = matrix.shape
    lp.col_cost_, lp.col_lower_, lp.col_upper_ = p.c, lower.tolist(), upper.tolist()
    lp.row_lower_ = [*p.b, *[-np.inf] * int(np.sum(~single))]
    lp.row_upper_ = [*p.b, *p.h[~single]]
    lp.a_matrix_.start_, lp.a_matrix_.index_ = matrix.indptr, matrix.indices
    lp.a_matrix_.value_ = matrix.data
    return lp


def quiet_highs() -> highspy.Highs:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    return highs


def run_highs(highs: highspy.Highs, lp: highspy.HighsLp) -> Answer:
    highs.passModel(lp)
    highs.run()
    return Answer(highs.getRunTime(), np.array(highs.getSolution().col_value))


def solve_highs(method: str, p: Program) -> Answer:
    highs = quiet_highs()
    highs.setOptionValue("solver", method)
    highs.setOptionValue("run_crossover", "off")
    highs.setOptionValue("ipm_optimality_tolerance", TOLERANCE)
    return run_highs(highs, as_highs_lp(p))


def solve_highs_milp(integers: int, p: Program) -> Answer:
    """The first columns are integer."""
    lp, kinds = as_highs_lp(p), highspy.HighsVarType
    lp.integrality_ = [kinds.kInteger] * integers + [kinds.kContinuous] * (len(p.c) - integers)
    highs = quiet_highs()
    highs.setOptionValue("mip_rel_gap", TOLERANCE)
    return run_highs(highs, lp)


CONE_SOLVERS: dict[str, list[Solver]] = {
    "ECOS": [solve_ecos],
    "Clarabel": [solve_clarabel],
    "QOCO": [solve_qoco],
}
LP_SOLVERS: dict[str, list[Solver]] = {
    "HiGHS": [partial(solve_highs, "simplex"), partial(solve_highs, "ipm")]
}


def material_by_rsome(samples: Vector, radius: float) -> tuple[float, float]:
    """Seconds and objective for data/material.wdro, with an affine rule for y at each sample."""
    start = time.perf_counter()
    model = dro.Model(len(samples))
    xi, distance = model.rvar(4), model.rvar()
    ball = model.ambiguity()
    for i, sample in enumerate(samples):
        ball[i].suppset(norm(xi - sample) <= distance)
    ball.exptset(E(distance) <= radius)
    ball.probset(model.p == 1 / len(samples))
    x, y = model.dvar(2), model.dvar(2)
    y.adapt(xi)
    y.adapt(distance)
    for i in range(len(samples)):
        y.adapt(i)
    model.minsup(2 * x[0] + 3 * x[1] + E(7 * y[0] + 12 * y[1]), ball)
    model.st(x >= 0, y >= 0, x.sum() <= 100)
    model.st((2 + xi[0]) * x[0] + 3 * x[1] + y[0] >= 180 + xi[2])
    model.st(6 * x[0] + (3.4 + xi[1]) * x[1] + y[1] >= 162 + xi[3])
    with patch.object(ecos, "solve", partial(ecos.solve, verbose=False)):
        model.solve(eco_solver, display=False)
    return time.perf_counter() - start, float(model.get())
