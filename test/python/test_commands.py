"""Solving, evaluating and tuning give what the command line gives."""

import json
import math
import pickle
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from pytest import approx

import wdro

DEMANDS = [10, 20, 30, 40]


def test_a_known_answer(vendor):
    result = vendor.solve(DEMANDS, radius=2)
    assert result.status == "optimal"
    assert [result.lower_bound, result.objective, result.upper_bound] == approx([43.5] * 3)
    assert (result.decision["order"], result.radius_price) == approx((30, 3))
    assert result.costs == approx([30, 30, 30, 60])
    assert type(result.radius) is float and type(result.samples) is int
    assert "the radius cannot change this decision" in result.messages[0]
    evaluation = vendor.evaluate(DEMANDS, {"order": 20})
    assert (evaluation.mean, evaluation.quantiles["1"]) == approx((42.5, 80))
    assert vendor.evaluate(DEMANDS, [20], radius=1).objective == approx(45.5)


@pytest.mark.parametrize(
    ("name", "verb", "flags", "keywords"),
    [
        ("material", "solve", "-r 0.21 --norm inf", {"radius": 0.21, "norm": math.inf}),
        (
            "material",
            "solve",
            "-r 0.1 --order 2 --standardize",
            {"radius": np.float64(0.1), "order": 2, "standardize": True},
        ),
        (
            "portfolio",
            "solve",
            "-r 1e-3 --cvar 0.9 --cvar-weight 0.5",
            {"radius": 1e-3, "cvar": 0.9, "cvar_weight": 0.5},
        ),
        (
            "portfolio",
            "solve",
            "-r 0.1 --method moment",
            {"radius": 0.1, "method": "moment", "standardize": False, "seed": None},
        ),
        ("material", "solve", "-r 0.2 --max-iterations 2", {"radius": 0.2, "max_iterations": 2}),
        (
            "mean_cvar",
            "tune",
            "--radii 0.01,0.1 --folds 3 --seed 5",
            {"radii": np.array([0.01, 0.1]), "folds": 3, "seed": 5},
        ),
        (
            "mean_cvar",
            "tune",
            "--rolling --choose cautious",
            {"rolling": True, "choose": "cautious"},
        ),
        ("mean_cvar", "solve", "-r auto --radii 0.01", {"radius": "auto", "radii": [0.01]}),
    ],
)
def test_keywords_are_the_options(command, name, verb, flags, keywords):
    expected = json.loads(command(f"{verb} data/{name}.wdro data/{name}.csv {flags} --json").stdout)
    model = wdro.Model.read(Path("data", f"{name}.wdro"))
    result = getattr(model, verb)(Path("data", f"{name}.csv"), **keywords)
    assert result.status == expected["status"]
    assert dict(result.decision) == approx(expected["decision"], rel=1e-4, abs=1e-4)
    for key in ("objective", "radius", "radius_price", "value_at_risk", "samples"):
        if expected.get(key) is not None:
            assert getattr(result, key) == approx(expected[key], rel=1e-4)
    assert all(hasattr(result, key) for key in expected)


@pytest.mark.parametrize(
    ("flags", "keywords"),
    [
        ("", {}),
        ("--radius -1", {"radius": -1}),
        ("--raduis 1", {"raduis": 1}),
        ("-r 1 --folds 3", {"radius": 1, "folds": 3}),
        ("-r 1 --method static", {"radius": 1, "method": "static"}),
        ("-r 1 --column demand=sales", {"radius": 1, "column": {"demand": "sales"}}),
        ("-r 1 --const fee=1", {"radius": 1, "const": "fee=1"}),
        ("-r 1 --recourse s.csv", {"radius": 1, "recourse": "s.csv"}),
    ],
)
def test_errors_are_the_command_lines(command, vendor, flags, keywords):
    Path("s.csv").write_text("demand\n10\n20\n")
    run = command(f"solve vendor.wdro s.csv {flags}")
    with pytest.raises(wdro.Error) as caught:
        vendor.solve("s.csv", **keywords)
    assert run.returncode == 2
    assert str(caught.value) == run.stderr.split("\nSee '")[0].rstrip()


def test_a_bad_model_names_its_place():
    with pytest.raises(wdro.Error, match=r"^<model>:2:\d+: .*'y'"):
        wdro.Model.parse("first x\nminimize x + y\n")
    with pytest.raises(wdro.Error, match=r"nowhere\.wdro"):
        wdro.Model.read("nowhere.wdro")
    with pytest.raises(wdro.Error, match="--radius does not apply to reading a model"):
        wdro.Model.read("data/material.wdro", radius=1)


def test_no_optimum_is_a_status_with_its_reason():
    model = wdro.Model.parse("first x\nuncertain d\nminimize d x\nst\nlow: x <= -1\n")
    result = model.solve([1, 2], radius=0)
    assert (result.status, result.decision, result.lower_bound) == ("infeasible", None, math.inf)
    assert math.isnan(result.objective) and "'low'" in repr(result)
    with pytest.raises(wdro.Error, match="no decision"):
        _ = result.recourse


def test_integers_and_hidden_variables():
    model = wdro.Model.parse(
        "first trucks\nuncertain load\n"
        "minimize 3 trucks + abs(trucks - 1) + max(load - 10 trucks, 0)\ninteger\ntrucks\n"
    )
    result = model.solve([24, 26], radius=1)
    assert dict(result.decision) == {"trucks": 3} and result.nodes > 0
    assert (result.objective, result.radius_price) == approx((12, 1), rel=1e-4)
    assert result.recourse.array.shape == result.duals.array.shape == (2, 0)
    assert model.evaluate([24, 26], result.decision).costs == approx([11, 11])
    assert model.solve([24, 26], radius=1, relax=True).decision["trucks"] == approx(2.6)


def test_files_are_written_on_request(vendor):
    result = vendor.solve(DEMANDS, radius=1, save_decision=Path("x.csv"), duals="p.csv")
    assert vendor.evaluate(DEMANDS, "x.csv").mean == approx(result.costs.mean())
    assert Path("p.csv").read_text().startswith("sample,serve\n1,0\n")


def test_the_worst_case_reproduces_the_objective():
    model = wdro.Model.read("data/material.wdro")
    result = model.solve("data/material.csv", radius=0.2, order=2)
    worst = result.worst_case
    assert model.evaluate(worst, result.decision).mean == approx(result.objective, rel=1e-6)
    moves = worst.array - np.loadtxt("data/material.csv", delimiter=",", skiprows=1)[worst.sources]
    assert worst.weights @ (moves**2).sum(axis=1) == approx(0.2**2, rel=1e-5)
    most = worst.moves[0]
    assert most["shift"] == approx(
        worst.weights @ moves[:, model.parameters.index(most["parameter"])]
    )


def test_a_notebook_gets_the_report_and_pictures(network):
    samples = np.random.default_rng(1).uniform(10, 50, (30, 3))
    result = network.tune(samples, order=2, radii=[1, 5], folds=2)
    assert "held-out" in result._repr_html_() and result._repr_html_().count("<svg") == 2
    for kind, words in (
        ("bounds", "gap"),
        ("tuning", "SAA"),
        ("costs", "mean"),
        ("moves", "demand["),
    ):
        picture = ElementTree.fromstring(result.plot(kind)._repr_svg_())
        assert words in "".join(picture.itertext())
    result.plot().save("tuning.svg")
    assert "SAA" in Path("tuning.svg").read_text()
    assert "<th>ship[north,paris]</th>" in result.recourse._repr_html_()
    with pytest.raises(wdro.Error, match="'costs', 'moves'"):
        network.evaluate(samples, result.decision).plot("bounds")


def test_models_and_results_outlive_their_files_and_can_be_pickled():
    Path("m.wdro").write_text(
        'set S from "t.csv"\nconst c[S] from "t.csv"\nfirst x[S]\nsecond y\nuncertain d\n'
        "minimize sum(c[s] x[s] for s in S) + 9 y\nst\nsum(x[s] for s in S) + y >= d\n"
    )
    Path("t.csv").write_text("name,c\na,2\nb,1\n")
    Path("s.csv").write_text("d\n3\n5\n")
    model = pickle.loads(pickle.dumps(wdro.Model.read("m.wdro")))
    Path("m.wdro").unlink()
    Path("t.csv").unlink()
    result = model.solve("s.csv", radius=0)
    Path("s.csv").unlink()
    result = pickle.loads(pickle.dumps(result))
    assert result.decision["x"] == approx([0, 5]) and result.recourse["y"] == approx([0, 0])
