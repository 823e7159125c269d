"""Times wdro beside general solvers, and writes the table to FOLDER/peers.md."""

import argparse
import json
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from importlib.metadata import version
from pathlib import Path

import numpy as np

from mean_cvar import compare_with_skfolio
from program import (
    Program,
    read_cbf,
    with_binding_cones,
    with_equalities_substituted,
    without_mirrored_rows,
)
from solvers import (
    CONE_SOLVERS,
    LP_SOLVERS,
    TOLERANCE,
    Solver,
    material_by_rsome,
    solve_clarabel,
    solve_highs_milp,
)

AGREEMENT = 1e-6  # the relative difference of objectives that counts as the same answer
PEERS = CONE_SOLVERS | LP_SOLVERS


@dataclass(frozen=True)
class Case:
    model: str
    samples: int
    radius: float
    norm: str = "2"
    uncertain_rows: bool = False
    integers: int = 0  # how many variables are, from the first
    stored: bool = False  # the samples are beside the model, and not drawn


CASES = [
    Case("portfolio", 300, 0.001),
    Case("portfolio", 3000, 0.001),
    Case("transport", 1000, 0.5),
    Case("material", 10000, 0.21, uncertain_rows=True),
    Case("orders20", 1000, 0.5, uncertain_rows=True),
    Case("blending", 1000, 0.2, uncertain_rows=True),
    Case("mean_cvar", 3000, 0.01, uncertain_rows=True),
    Case("transport", 1000, 0.5, norm="1"),
    Case("blending", 1000, 0, uncertain_rows=True),
    Case("facility", 50, 0, uncertain_rows=True, integers=15, stored=True),
    Case("dispatch", 100, 0, uncertain_rows=True, stored=True),
    Case("dispatch48", 30, 0, uncertain_rows=True, stored=True),
    Case("bidding500", 500, 0, uncertain_rows=True, stored=True),
    Case("network30", 200, 0, uncertain_rows=True, stored=True),
    Case("long_only200", 1000, 0, uncertain_rows=True),
]
LARGE_CASE = Case("portfolio", 20000, 0.001)  # takes the peers minutes, so only on request
RSOME_CASE = Case("material", 100, 0.21)


@dataclass(frozen=True)
class Timing:
    seconds: float
    objective: float


def output_of(*command: object) -> str:
    words = [str(word) for word in command]
    return subprocess.run(words, check=True, stdout=subprocess.PIPE, text=True).stdout


@dataclass(frozen=True)
class Tools:
    wdro: Path
    folder: Path

    def arguments(self, case: Case) -> list[str]:
        """The model, the samples and the options."""
        if case.stored:
            files = f"bench/models/{case.model}.wdro bench/models/{case.model}.csv"
        else:
            files = output_of(self.folder / "bin/generate", self.folder, case.model, case.samples)
        options = f"--radius {case.radius} --norm {case.norm} --tolerance {TOLERANCE} --threads 1"
        return files.split() + options.split()

    def solve(self, arguments: list[str]) -> Timing:
        result = json.loads(output_of(self.wdro, "solve", *arguments, "--json", "--quiet"))
        if result["status"] != "optimal":
            sys.exit(f"wdro solve {' '.join(arguments)} ended as {result['status']}")
        return Timing(result["seconds"], result["objective"])

    def export(self, arguments: list[str]) -> Program:
        path = self.folder / "instances/exported.cbf"
        path.parent.mkdir(exist_ok=True)
        output_of(self.wdro, "export", *arguments, "--relax", "--output", path, "--quiet")
        return read_cbf(path)


def run_peer(solver: Solver, program: Program) -> Timing:
    answer = solver(program)
    return Timing(answer.seconds, program.sign * (float(program.c @ answer.x) + program.constant))


def forms_of(case: Case, program: Program) -> list[Program]:
    if case.uncertain_rows and program.cones:
        program = with_binding_cones(program, solve_clarabel(program).x)
    program = without_mirrored_rows(program)
    substituted = with_equalities_substituted(program)
    return [program, substituted] if substituted else [program]


def agrees(timing: Timing, objective: float) -> bool:
    return abs(timing.objective - objective) <= AGREEMENT * abs(objective)


def best_run(solvers: list[Solver], forms: list[Program], objective: float) -> Callable[[], Timing]:
    """A peer's fastest method and form, among those that reach the objective if any does."""

    def rank(run: Callable[[], Timing]) -> tuple[bool, float]:
        timing = run()
        return not agrees(timing, objective), timing.seconds

    return min((partial(run_peer, solver, form) for solver in solvers for form in forms), key=rank)


def compare(tools: Tools, case: Case, repeats: int) -> str:
    arguments = tools.arguments(case)
    objective = tools.solve(arguments).objective
    forms = forms_of(case, tools.export(arguments))
    peers = CONE_SOLVERS if forms[0].cones else PEERS
    if case.integers:
        peers, forms = {"HiGHS": [partial(solve_highs_milp, case.integers)]}, forms[:1]
    runs = {name: best_run(solvers, forms, objective) for name, solvers in peers.items()}
    runs["wdro"] = partial(tools.solve, arguments)
    # The solvers take turns, so that a change in the machine's load falls on all of them.
    rounds = [{name: run() for name, run in runs.items()} for _ in range(repeats)]
    seconds = {name: statistics.median(r[name].seconds for r in rounds) for name in runs}
    missed = [name for name in peers if not agrees(rounds[0][name], objective)]
    if len(missed) == len(peers):
        sys.exit(f"no peer confirms the objective {objective} of {case}: {rounds[0]}")
    difference = max(abs(rounds[0][name].objective / objective - 1) for name in peers)
    cells = [case.model, f"{case.samples:,}", f"{case.radius:g}", case.norm]
    for name in ["wdro", *PEERS]:
        cells.append(f"{seconds[name]:.3g}{'*' * (name in missed)}" if name in runs else "")
    cells.append(f"**{min(seconds[name] for name in peers) / seconds['wdro']:.1f}x**")
    return f"| {' | '.join(cells)} | {objective:.8g} | {difference:.0e} |"


def compare_with_rsome(tools: Tools) -> Iterator[str]:
    case = RSOME_CASE
    arguments = tools.arguments(case)
    start = time.perf_counter()
    objective = tools.solve(arguments).objective
    seconds = time.perf_counter() - start
    theirs = material_by_rsome(np.loadtxt(arguments[1], delimiter=","), case.radius)
    yield f"\nEnd to end on {case.model}, N = {case.samples}, radius {case.radius}:\n"
    yield "| | seconds | objective |\n|---|---|---|"
    yield f"| wdro: the whole process | {seconds:.3g} | {objective:.8g} |"
    yield f"| RSOME: modelling and ECOS, affine rules | {theirs[0]:.3g} | {theirs[1]:.8g} |"


def report(tools: Tools, repeats: int, models: list[str]) -> Iterator[str]:
    packages = ("ecos", "clarabel", "qoco", "highspy", "rsome")
    yield "# wdro beside general solvers\n"
    yield output_of(tools.folder / "bin/scale", "--machine")
    yield f"Peers: {', '.join(f'{name} {version(name)}' for name in packages)}.\n"
    yield f"Medians of {repeats}: seconds of set-up and solve, one thread, tolerance {TOLERANCE:g}."
    yield "The ratio is to the fastest peer. The last column is the peers' largest"
    yield f"relative difference from wdro's objective; a * marks one above {AGREEMENT:g}.\n"
    header = ["model", "N", "radius", "norm", "wdro", *PEERS, "ratio", "objective", "difference"]
    yield f"| {' | '.join(header)} |\n|{'---|' * len(header)}"
    for case in CASES:
        if not models or case.model in models:
            yield compare(tools, case, repeats)
    if "large" in models:
        yield compare(tools, LARGE_CASE, repeats)
    if not models or "rsome" in models:
        yield from compare_with_rsome(tools)
    if not models or "skfolio" in models:
        yield from compare_with_skfolio(repeats)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("wdro", type=Path)
    parser.add_argument("folder", type=Path)
    parser.add_argument("models", nargs="*", help="only these models, large, rsome or skfolio")
    parser.add_argument("--repeats", type=int, default=5)
    options = parser.parse_args()
    unknown = set(options.models) - {case.model for case in CASES} - {"large", "rsome", "skfolio"}
    if unknown:
        parser.error(f"there is no row for {', '.join(sorted(unknown))}")
    lines = []
    for line in report(Tools(options.wdro, options.folder), options.repeats, options.models):
        print(line, flush=True)
        lines.append(line + "\n")
    (options.folder / "peers.md").write_text("".join(lines))


if __name__ == "__main__":
    main()
