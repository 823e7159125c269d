"""Numbers under a model's names."""

import html
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ._library import Array

_MOST_ROWS, _MOST_COLUMNS = 10, 12


class Names:
    """Names such as `ship[north,paris]`, and the families that they make up."""

    def __init__(self, names: Sequence[str]) -> None:
        self.all = tuple(names)
        self.place = {name: k for k, name in enumerate(self.all)}

    @cached_property
    def families(self) -> dict[str, Any]:
        """The places of each stem's members: an axis for each index if they fill a grid."""
        members: dict[str, dict[tuple[str, ...], int]] = {}
        for name, place in self.place.items():
            stem, bracket, indices = name.partition("[")
            if bracket and indices.endswith("]"):
                members.setdefault(stem, {})[tuple(indices[:-1].split(","))] = place
        return {stem: _as_grid(places) for stem, places in members.items()}


def _as_grid(places: dict[tuple[str, ...], int]) -> Any:
    axes = [{label: k for k, label in enumerate(dict.fromkeys(a))} for a in zip(*places)]  # noqa: B905
    shape = [len(axis) for axis in axes]
    if any(len(labels) != len(axes) for labels in places) or np.prod(shape) != len(places):
        return np.array(list(places.values()))
    grid = np.empty(shape, int)
    for labels, place in places.items():
        grid[tuple(axis[label] for axis, label in zip(axes, labels, strict=True))] = place
    return grid


class Values(Mapping[str, Any]):
    """A decision, or a table with a row for each sample.

    A name gives a number, or a column. A family's stem gives an array with an axis for each index,
    in the model's order; in a table, the samples' axis comes first. `array` holds everything.
    """

    __module__ = "wdro"

    def __init__(self, names: Names, array: Array) -> None:
        self._names = names
        self.array = array

    def __getitem__(self, name: str) -> Any:
        place = self._names.place.get(name)
        if place is None:
            return self.array[..., self._names.families[name]]
        return float(self.array[place]) if self.array.ndim == 1 else self.array[:, place]

    def __iter__(self) -> Iterator[str]:
        return iter(self._names.all)

    def __len__(self) -> int:
        return len(self._names.all)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        return np.array(self.array, dtype)

    def to_pandas(self) -> Any:
        """A Series, or for a table a DataFrame. It needs pandas."""
        import pandas

        if self.array.ndim == 1:
            return pandas.Series(self.array, list(self))
        return pandas.DataFrame(self.array, columns=list(self))

    def _cells(self) -> list[list[str]]:
        """The header and the first rows, for a person."""
        rows = np.atleast_2d(self.array)
        cells = [list(self)[:_MOST_COLUMNS]]
        cells += [[f"{x:.7g}" for x in row[:_MOST_COLUMNS]] for row in rows[:_MOST_ROWS]]
        return cells

    def _omitted(self) -> str:
        rows, columns = np.atleast_2d(self.array).shape
        if rows <= _MOST_ROWS and columns <= _MOST_COLUMNS:
            return ""
        size = f"{columns} values" if self.array.ndim == 1 else f"{rows} rows of {columns} values"
        return f"(the first of {size})"

    def __repr__(self) -> str:
        cells = self._cells()
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        lines = ["  ".join(map(str.rjust, row, widths)) for row in cells]
        return "\n".join([*lines, self._omitted()]).rstrip()

    def _repr_html_(self) -> str:
        header, *rows = self._cells()
        lines = ["".join(f"<th>{html.escape(name)}</th>" for name in header)]
        lines += ["".join(f"<td>{cell}</td>" for cell in row) for row in rows]
        return f"<table><tr>{'</tr><tr>'.join(lines)}</tr></table>{self._omitted()}"
