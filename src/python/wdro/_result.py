"""What a command returns. Its attributes are the keys of the command line's JSON."""

import html
import json
import math
import os
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, get_type_hints

import numpy as np

from ._inputs import Samples, decision_inputs
from ._library import Array, Error, Inputs, Reply, Session
from ._values import Names, Values


@dataclass(frozen=True, repr=False)
class Plot:
    """A picture, which a notebook shows."""

    __module__ = "wdro"
    svg: str

    def save(self, path: str | os.PathLike[str]) -> None:
        Path(path).write_text(self.svg, encoding="utf-8")

    def _repr_svg_(self) -> str:
        return self.svg

    def __repr__(self) -> str:
        return "<wdro.Plot: show it in a notebook, or save it as SVG>"


class WorstCase(Values):
    """The worst distribution: a table of atoms, which `evaluate` takes as samples."""

    __module__ = "wdro"

    def __init__(self, parameters: Names, reply: Reply) -> None:
        self.weights = reply.numbers("weights")
        atoms = reply.numbers("values").reshape(len(self.weights), len(parameters.all))
        super().__init__(parameters, atoms)
        self.sources = np.frombuffer(reply.parts["sources"][0], np.intc).astype(int)
        report = json.loads(reply.text("json"))
        self.attained: bool = report["attained"]
        self.moves: list[dict[str, Any]] = report["moves"]
        self._picture = reply.text("plot moves")


@dataclass(frozen=True)
class Job:
    """Enough to take a result up again, without holding on to its solver."""

    arguments: Sequence[str]
    inputs: Inputs
    first: Names
    parameters: Names


def _nan_for_null(members: dict[str, Any]) -> dict[str, Any]:
    return {key: math.nan if value is None else value for key, value in members.items()}


class Result:
    """The outcome of `solve` or `tune`. A number that is unknown is NaN.

    `recourse`, `duals` and `worst_case` are computed when they are first asked for.
    """

    __module__ = "wdro"

    status: str
    objective: float
    lower_bound: float
    upper_bound: float
    first_stage_cost: float
    mean_recourse_cost: float
    price_of_robustness: float
    radius: float
    radius_price: float
    radius_is_idle: bool
    samples: int
    skipped_rows: int
    iterations: int
    extreme_points: int
    seconds: float
    nodes: int = 0
    risk_premium: float = math.nan
    value_at_risk: float = math.nan
    tuning: dict[str, Any] | None = None

    def __init__(self, job: Job, reply: Reply) -> None:
        report = json.loads(reply.text("json"), object_hook=_nan_for_null)
        decision = report.pop("decision")
        types = get_type_hints(type(self))
        for key, value in report.items():  # JSON writes the float 2 as an integer
            setattr(self, key, float(value) if types.get(key) is float else value)
        self.norm = float(report["norm"])
        self.lower_bound, self.upper_bound = reply.numbers("bounds").tolist()
        self.decision: Values | None = None
        self.costs: Array | None = None
        if isinstance(decision, dict):
            self.decision = Values(job.first, np.array(list(decision.values()), float))
            self.costs = reply.numbers("costs")
        self.messages = reply.texts("messages")
        self._text = reply.text("text")
        self._plots = {k[5:]: reply.text(k) for k in reply.parts if k.startswith("plot ")}
        self._job = job
        values = reply.numbers("values").reshape(self.samples, len(job.parameters.all))
        weights = reply.numbers("weights") if "weights" in reply.parts else None
        self._samples = Samples.of_array(values, weights)

    def _follow_up(self, request: str) -> Reply:
        if self.decision is None:
            raise Error(f"wdro: there is no decision, since the status is {self.status}")
        inputs = {
            **self._job.inputs,
            **self._samples.inputs,
            **decision_inputs(self.decision, self._job.first),
            "radius": np.array([self.radius]),
        }
        reply = Session().request(request, [*self._job.arguments, self._samples.path], inputs)
        if reply.code != 0:
            raise reply.error()
        return reply

    def _table(self, request: str, skipped: int) -> Values:
        reply = self._follow_up(request)
        names = reply.texts("columns")
        rows = reply.numbers("rows").reshape(self.samples, len(names))
        return Values(Names(names[skipped:]), rows[:, skipped:])

    @cached_property
    def recourse(self) -> Values:
        """The second-stage variables at each sample; NaN where there is no optimum."""
        return self._table("recourse", skipped=1)  # the cost, which is in `costs`

    @cached_property
    def duals(self) -> Values:
        """d cost / d right-hand side for each second-stage row, at each sample."""
        return self._table("duals", skipped=0)

    @cached_property
    def worst_case(self) -> WorstCase:
        """The distribution in the ball under which the decision does worst."""
        return WorstCase(self._job.parameters, self._follow_up("worst case"))

    def plot(self, kind: str | None = None) -> Plot:
        """A picture: "bounds", "tuning", "costs" or "moves". The default is the command's own."""
        pictures = self._plots
        if kind == "moves" and self._job.parameters.all:
            return Plot(self.worst_case._picture)
        if not pictures or kind not in (None, *pictures):
            others = ", ".join(map(repr, [*pictures, "moves"]))
            raise Error(f"wdro: this result has no plot {kind!r}; try {others}")
        return Plot(pictures[kind or next(iter(pictures))])

    def __repr__(self) -> str:
        return "\n".join([self._text, *self.messages]).rstrip()

    def _repr_html_(self) -> str:
        """The report, with the tuning if any; then the costs, or the bounds of a stopped solve."""
        converged = self.status in ("optimal", "uncertified")
        kinds = ["tuning", "costs" if converged or "bounds" not in self._plots else "bounds"]
        pictures = "".join(f"<div>{self._plots[k]}</div>" for k in kinds if k in self._plots)
        return f"<pre>{html.escape(repr(self))}</pre>{pictures}"


class Evaluation(Result):
    """The outcome of `evaluate`. The statistics cover the samples with a finite cost."""

    __module__ = "wdro"

    mean: float
    standard_error: float
    quantiles: dict[str, float]
    infeasible_samples: int
    unbounded_samples: int
