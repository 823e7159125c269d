"""Two-stage linear programs that hold up against every distribution near the samples.

    model = wdro.Model.read("plan.wdro")
    result = model.solve(samples, radius=0.21, norm=2)
    model.evaluate(test, result.decision).mean

Keywords are the options of the command line, with `_` for `-`.
"""

from ._library import Error, InputWarning, version
from ._model import Model, Solver
from ._result import Evaluation, Plot, Result, WorstCase
from ._values import Values

__version__ = version()

__all__ = [
    "Error",
    "Evaluation",
    "InputWarning",
    "Model",
    "Plot",
    "Result",
    "Solver",
    "Values",
    "WorstCase",
]
