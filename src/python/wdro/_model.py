"""Models, and the commands that take them."""

import os
import sys
import threading
import warnings
from collections.abc import Mapping
from typing import Any

from ._inputs import (
    DECISION,
    Samples,
    as_samples,
    constant_inputs,
    decision_inputs,
    flatten_constants,
    is_path,
    option_arguments,
)
from ._library import Error, Inputs, InputWarning, Reply, Session
from ._result import Evaluation, Job, Result
from ._values import Names


def _warn(lines: list[str]) -> None:
    package = os.path.dirname(__file__)  # noqa: PTH120
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_code.co_filename.startswith(package):
        level, frame = level + 1, frame.f_back
    for line in lines:
        warnings.warn(line, InputWarning, stacklevel=level)


class Model:
    """A two-stage model. It keeps a copy of its files, never changes, and may be pickled.

    Samples are an array with a column for each parameter, a DataFrame, a dict of columns, or the
    path of a CSV file. Keywords are the command line's options, with `_` for `-`.
    """

    __module__ = "wdro"

    def __init__(self, path: str, files: Inputs, constants: Any, options: dict[str, Any]) -> None:
        """Use `Model.read` or `Model.parse`."""
        self._path = path
        self._constants = flatten_constants(constants) | flatten_constants(options.pop("const", {}))
        self._options = options
        # `convert` is the command that takes the options of a model, and no others.
        arguments = ["wdro", "convert", *option_arguments(options), "--", path]
        inputs = {**files, **constant_inputs(self._constants), "files": b""}
        try:
            reply = Session().request("read", arguments, inputs)
        except Error as error:
            raise Error(str(error).replace("to 'convert'", "to reading a model")) from None
        read = {name: parts[0] for name, parts in reply.parts.items() if name.startswith("file ")}
        self._files = {**files, **read}
        self._first = Names(reply.texts("first"))
        self._parameters = Names(reply.texts("parameters"))
        self._warnings = reply.texts("warnings")
        self.first = self._first.all
        self.second = tuple(reply.texts("second"))
        self.parameters = self._parameters.all
        _warn(self._warnings)

    @classmethod
    def read(
        cls,
        path: str | os.PathLike[str],
        constants: Mapping[str, Any] | None = None,
        **options: Any,
    ) -> "Model":
        """Reads a .wdro file; or an LP or MPS file, given `first` and `uncertain`.

        `constants` replaces the model's: a number, an array for a whole family, or a dict, Series
        or DataFrame for the members that its labels name.
        """
        return cls(os.fsdecode(path), {}, constants, options)

    @classmethod
    def parse(
        cls, text: str, constants: Mapping[str, Any] | None = None, **options: Any
    ) -> "Model":
        """As `read`, from text. The paths of tables start at the working directory."""
        return cls("<model>", {"file <model>": text.encode()}, constants, options)

    def solve(self, samples: Any, **options: Any) -> Result:
        """The decision with the best worst case. It needs `radius`: a number, or "auto"."""
        return self.solver().solve(samples, **options)

    def tune(self, samples: Any, **options: Any) -> Result:
        """Chooses the radius by cross-validation, and solves at it."""
        return self.solver().tune(samples, **options)

    def evaluate(self, samples: Any, decision: Any, **options: Any) -> Evaluation:
        """A decision's cost on the samples; with `radius`, also its worst case.

        The decision is a result's, a dict by names or stems, an array, or the path of a CSV file.
        """
        inputs = {} if is_path(decision) else decision_inputs(decision, self._first)
        options["decision"] = decision if is_path(decision) else DECISION
        return Evaluation(*self.solver()._run("evaluate", samples, options, inputs))

    def solver(self, samples: Any = None, **options: Any) -> "Solver":
        """A solver that keeps these options and its memory, for a series of solves."""
        return Solver(self, samples, **options)

    def __repr__(self) -> str:
        return (
            f"<wdro.Model {self._path}: {len(self.first)} first-stage and {len(self.second)} "
            f"second-stage variables, {len(self.parameters)} parameters>"
        )


class Solver:
    """Solves one model again and again. A call keeps whatever samples and options it leaves out.

    After a new radius the solve starts from the last one. New samples reuse the memory.
    """

    __module__ = "wdro"

    def __init__(self, model: Model, samples: Any = None, **options: Any) -> None:
        self.model = model
        weights = options.pop("weights", None)
        self._samples = None if samples is None else as_samples(samples, weights, model._parameters)
        self._options = model._options | options
        self._session: Session | None = None
        self._setup: object = None  # what the session was opened for
        self._lock = threading.Lock()

    def solve(self, samples: Any = None, **options: Any) -> Result:
        """As `Model.solve`."""
        return Result(*self._run("solve", samples, options, {}))

    def tune(self, samples: Any = None, **options: Any) -> Result:
        """As `Model.tune`. Its options hold for this call only, and its radius from then on."""
        with self._lock:
            own = {key: value for key, value in self._options.items() if key != "radius"}
            solver = Solver(self.model, **own)
            solver._samples = self._samples
            result = Result(*solver._run("tune", samples, options, {}))
            self._samples, self._session = solver._samples, None
            self._options["radius"] = result.radius
        return result

    def _choose_samples(self, samples: Any, weights: Any) -> Samples:
        if samples is not None:
            return as_samples(samples, weights, self.model._parameters)
        if self._samples is None or weights is not None:
            raise Error("wdro: samples are needed: an array, a DataFrame, a dict or a path")
        return self._samples

    def _run(
        self, command: str, samples: Any, changes: dict[str, Any], extra: Inputs
    ) -> tuple[Job, Reply]:
        model = self.model
        with self._lock:
            chosen = self._choose_samples(samples, changes.pop("weights", None))
            options = self._options | changes
            words = {k: v for k, v in options.items() if k not in ("const", "constants")}
            constants = dict(model._constants)
            for key in ("constants", "const"):
                constants |= flatten_constants(options.get(key))
            arguments = ["wdro", command, *option_arguments(words), "--", model._path]
            inputs = {**model._files, **constant_inputs(constants)}

            # A session holds one set of options. `support` writes the samples into its model.
            setup = (
                [word for word in arguments if not word.startswith("--radius=")],
                {name: values.tobytes() for name, values in constants.items()},
            )
            session, self._session = self._session, None  # an error leaves none
            stale = setup != self._setup or (samples is not None and words.get("support"))
            session = Session() if session is None or stale else session
            same = {"same samples": b""} if samples is None else {}
            reply = session.request(
                "run", [*arguments, chosen.path], {**inputs, **chosen.inputs, **same, **extra}
            )
            self._session, self._setup = session, setup
            self._samples, self._options = chosen, options
        _warn([line for line in reply.texts("warnings") if line not in model._warnings])
        return Job(arguments, inputs, model._first, model._parameters), reply
