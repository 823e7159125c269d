"""Python's keywords and objects as the arguments, files and arrays that the library takes."""

import csv
import io
import os
from collections.abc import Iterable, Mapping, Sized
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._library import Array, Error, Inputs, may_repeat
from ._values import Names, Values

SAMPLES, DECISION = "<samples>", "<decision>"


def is_path(value: object) -> bool:
    return isinstance(value, str | bytes | os.PathLike)


def _numbers(values: Any, what: str) -> Array:
    try:
        if getattr(getattr(values, "dtype", None), "kind", "") in ("M", "m"):
            raise TypeError("they are times")
        if hasattr(values, "iloc"):  # pandas has a missing value of its own
            values = values.to_numpy(dtype=float, na_value=np.nan)
        if np.iscomplexobj(values):
            raise TypeError("they are complex")
        return np.array(np.ma.filled(np.ma.asarray(values, float), np.nan), order="C")
    except (TypeError, ValueError) as error:
        raise Error(f"wdro: {what} must be real numbers, in rows of one length: {error}") from None


def _as_csv(rows: Iterable[Iterable[object]]) -> bytes:
    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_NONNUMERIC).writerows(rows)
    return text.getvalue().encode()


def _member(stem: object, *labels: object) -> str:
    parts = [part for label in labels for part in (label if isinstance(label, tuple) else [label])]
    return f"{stem}[{','.join(map(str, parts))}]"


def _labelled(stem: str, value: Any) -> dict[str, Any] | None:
    """A family's members, if the value is a dict, a Series or a DataFrame with labels."""
    if not hasattr(value, "items") or _is_numbered(getattr(value, "index", None)):
        return None
    if hasattr(value, "columns"):
        return {_member(stem, r, c): x for c, column in value.items() for r, x in column.items()}
    return {_member(stem, label): x for label, x in value.items()}


def _is_numbered(index: object) -> bool:
    """Whether these are the labels 0, 1, 2, ... that pandas gives where there are none."""
    return type(index).__name__ == "RangeIndex" and getattr(index, "start", None) == 0


# ---- Options ----


def _word(value: object) -> str:
    return os.fsdecode(value) if isinstance(value, bytes | os.PathLike) else str(value)


def option_arguments(options: Mapping[str, Any]) -> list[str]:
    arguments: list[str] = []
    for keyword, value in options.items():
        option = "--" + keyword.replace("_", "-")
        if value is None or isinstance(value, bool | np.bool_):
            arguments += [option] if value else []
        elif isinstance(value, Mapping):
            arguments += [f"{option}={name}={_word(item)}" for name, item in value.items()]
        elif is_path(value) or not np.iterable(value):
            arguments.append(f"{option}={_word(value)}")
        elif may_repeat(option):
            arguments += [f"{option}={_word(item)}" for item in value]
        else:
            arguments.append(f"{option}={','.join(map(_word, value))}")
    return arguments


def flatten_constants(constants: Any) -> dict[str, Array]:
    """From a mapping, or from NAME=VALUE as on the command line."""
    if not hasattr(constants, "items"):
        texts = [constants] if isinstance(constants, str) else constants or []
        constants = dict(text.rpartition("=")[::2] for text in texts)
    flat = {}
    for stem, value in constants.items():
        for name, item in (_labelled(stem, value) or {stem: value}).items():
            flat[str(name)] = _numbers(item, f"the values of the constant '{name}'").ravel()
    return flat


def constant_inputs(constants: Mapping[str, Array]) -> Inputs:
    if any("\0" in name for name in constants):
        raise Error("wdro: a constant's name holds a NUL character")
    values = {f"constant {k}": value for k, value in enumerate(constants.values())}
    return {"constants": "".join(f"{name}\0" for name in constants).encode(), **values}


# ---- Samples ----


@dataclass(frozen=True)
class Samples:
    """A path, and what stands for that file in memory: see src/python/array_samples.h."""

    path: str
    inputs: Inputs

    @staticmethod
    def of_array(values: Array, weights: Any, header: bytes = b"") -> "Samples":
        if len(values) == 0:
            raise Error(f"{SAMPLES}: there are no samples")
        inputs: dict[str, bytes | Array] = {f"file {SAMPLES}": header, "values": values}
        inputs["shape"] = np.array(values.shape, float)
        if weights is not None:
            inputs["weights"] = checked = _numbers(weights, "the weights")
            if checked.shape != values.shape[:1]:
                raise Error(f"{SAMPLES}: {len(values)} samples, but weights of {checked.shape}")
        return Samples(SAMPLES, inputs)


def _split_families(samples: Any, parameters: Names) -> Iterable[tuple[str, Any]]:
    """The columns. A table or an array under a family's stem has one for each member."""
    for key, column in samples.items():
        places = parameters.families.get(key)
        if places is None or (key in parameters.place and np.ndim(column) == 1):
            yield str(key), column
        elif hasattr(column, "columns") and not _is_numbered(column.columns):
            yield from ((_member(key, label), member) for label, member in column.items())
        else:
            block = _numbers(column, f"the samples of '{key}'")
            if block.shape[1:] not in (places.shape, (places.size,)):
                raise Error(
                    f"{SAMPLES}: '{key}' needs a row of the shape {places.shape} for each sample, "
                    f"but its array has the shape {block.shape}"
                )
            names = [parameters.all[k] for k in places.flat]
            yield from zip(names, block.reshape(len(block), places.size).T, strict=True)


def _named_samples(samples: Any, weights: Any, parameters: Names) -> Samples:
    names, marks = [], []
    columns: list[Array] = []
    for k, (name, column) in enumerate(_split_families(samples, parameters)):
        try:
            numbers, mark = _numbers(column, name), str(k + 0.5)
        except Error:  # such as dates; the reader objects if it needs this column
            numbers, mark = (
                np.full(len(column) if isinstance(column, Sized) else (), np.nan),
                "text",
            )
        if numbers.ndim != 1 or (columns and len(numbers) != len(columns[0])):
            raise Error(
                f"{SAMPLES}: every column needs one number for each sample, "
                f"but '{name}' has the shape {numbers.shape}"
            )
        names.append(" ".join(name.splitlines()))
        columns.append(numbers)
        marks.append(mark)
    if not columns:
        raise Error(f"{SAMPLES}: there are no columns")
    header = _as_csv([names]) + ",".join(marks).encode()
    return Samples.of_array(np.ascontiguousarray(np.column_stack(columns)), weights, header)


def as_samples(samples: Any, weights: Any, parameters: Names) -> Samples:
    if is_path(samples):
        if weights is not None:
            raise Error("wdro: a samples file takes its weights from a column headed 'weight'")
        return Samples(os.fsdecode(samples), {})
    if weights is None and isinstance(samples, Values):  # a worst case brings its own
        weights = getattr(samples, "weights", None)
    fields = getattr(getattr(samples, "dtype", None), "names", None)
    if fields:
        samples = {name: samples[name] for name in fields}
    elif hasattr(samples, "columns") and not hasattr(samples, "items"):  # as in Polars
        samples = {name: samples[name] for name in samples.columns}
    labelled = hasattr(samples, "columns") and not _is_numbered(samples.columns)
    if labelled or isinstance(samples, Mapping):
        return _named_samples(samples, weights, parameters)
    values = _numbers(samples, "the samples")
    count = len(parameters.all)
    if values.ndim == 1 and count == 1:
        values = values[:, None]
    if values.ndim != 2 or values.shape[1] != count:
        raise Error(
            f"{SAMPLES}: an array needs a row for each sample and a column for each of the "
            f"model's {count} parameters, but its shape is {values.shape}"
        )
    return Samples.of_array(values, weights)


# ---- Decisions ----


def _decision_rows(decision: Any, first: Names) -> Iterable[tuple[str, Any]]:
    if not hasattr(decision, "items") or _is_numbered(getattr(decision, "index", None)):
        yield from _pair(first.all, decision, "the decision")
        return
    for key, value in decision.items():
        if key in first.place or key not in first.families:
            yield from _pair([str(key)], value, f"'{key}'")
        elif members := _labelled(key, value):
            yield from _decision_rows(members, first)
        else:
            places = first.families[key]
            if np.ndim(value) > 1 and np.shape(value) != places.shape:
                raise Error(
                    f"{DECISION}: '{key}' has the shape {places.shape}, not {np.shape(value)}"
                )
            yield from _pair([first.all[k] for k in places.flat], value, f"'{key}'")


def _pair(names: Any, values: Any, what: str) -> Iterable[tuple[str, float]]:
    numbers = _numbers(values, f"the values of {what}").ravel()
    if len(numbers) != len(names):
        raise Error(f"{DECISION}: {what} needs {len(names)} values, not {len(numbers)}")
    return zip(names, numbers.tolist(), strict=True)


def decision_inputs(decision: Any, first: Names) -> Inputs:
    """The file that `wdro solve --save-decision` would write."""
    same = isinstance(decision, Values) and tuple(decision) == first.all
    rows = _decision_rows(decision.array if same else decision, first)
    return {f"file {DECISION}": _as_csv([("name", "value"), *rows])}
