import os
import subprocess
from pathlib import Path

import pytest

import wdro

ROOT = Path(__file__).resolve().parents[2]

# On demands 10, 20, 30 and 40 the best order is 30, at the mean cost 37.5. A unit of radius adds 3.
VENDOR = """first order
second short
uncertain demand
minimize order + 3 short
subject to
serve: order + short >= demand
"""

# Plants make goods before the demands are known, and ship them afterwards.
NETWORK = """set P = north south
set M = paris rome oslo
const penalty = 20
const room[P] = 60 50
const cost[P, M] = 1 4 2  3 1 5
first make[P]
second ship[P, M] short[M]
uncertain demand[M]
minimize sum(2 make[p] for p in P) + sum(cost[p, m] ship[p, m] for p in P, m in M) +
  sum(penalty short[m] for m in M)
subject to
  limit[p]: make[p] <= room[p] for p in P
  supply[p]: sum(ship[p, m] for m in M) <= make[p] for p in P
  serve[m]: sum(ship[p, m] for p in P) + short[m] >= demand[m] for m in M
"""


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    (tmp_path / "data").symlink_to(ROOT / "data")
    (tmp_path / "build").mkdir()
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def vendor():
    Path("vendor.wdro").write_text(VENDOR)
    return wdro.Model.read("vendor.wdro")


@pytest.fixture
def network():
    Path("network.wdro").write_text(NETWORK)
    return wdro.Model.read("network.wdro")


@pytest.fixture
def command():
    """Runs the program, which the package must agree with."""
    program = os.environ.get("WDRO", ROOT / "build" / "wdro")
    return lambda line: subprocess.run([program, *line.split()], capture_output=True, text=True)
