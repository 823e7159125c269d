"""The manual's Python examples run, page by page."""

import re
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[2]
BLOCK = re.compile(r"^```python\n(.*?)^```", re.MULTILINE | re.DOTALL)
PAGES = [p for p in [ROOT / "README.md", *ROOT.glob("docs/*.md")] if BLOCK.search(p.read_text())]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_run(page, capsys):
    names = {}
    for block in BLOCK.findall(page.read_text()):
        exec(compile(block, page.name, "exec"), names)
    assert "wdro" in names
    if page.name == "backtest.md":  # its table is what it prints
        printed = re.findall(r"loss (\S+)  CVaR (\S+)", capsys.readouterr().out)
        shown = re.findall(r"(-?\d\.\d+) \| (\d\.\d+) \|$", page.read_text(), re.MULTILINE)
        assert np.array(printed, float) == pytest.approx(np.array(shown, float), abs=0.005)
