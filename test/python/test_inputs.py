"""Samples, constants and decisions in the forms that Python has for them."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import wdro

MARKETS = ["paris", "rome", "oslo"]
NAMES = [f"demand[{market}]" for market in MARKETS]
VALUES = np.random.default_rng(0).integers(5, 45, (12, 3))
FRAME = pd.DataFrame(VALUES, columns=NAMES)


@pytest.mark.parametrize(
    "samples",
    [
        VALUES.tolist(),
        np.asfortranarray(VALUES, np.float32),
        np.repeat(VALUES, 2, axis=0)[::2],
        pd.DataFrame(VALUES),
        FRAME[NAMES[::-1]].assign(day=pd.date_range("2024-01-01", periods=12), note="a, b"),
        FRAME.set_axis(["Demand_Paris", "demand_rome", "demand(oslo)"], axis=1).astype("Int64"),
        FRAME.to_dict("list"),
        FRAME.to_records(),
        {"demand": VALUES},
        {"demand": pd.DataFrame(VALUES, columns=MARKETS)[MARKETS[::-1]]},
    ],
)
def test_every_form_of_samples_gives_the_same(network, samples):
    FRAME.to_csv("s.csv", index=False)
    expected = network.solve("s.csv", radius=1)
    assert network.solve(samples, radius=1).costs.tolist() == expected.costs.tolist()


def test_weights_and_missing_values(vendor):
    def mean(samples, **options):
        return vendor.evaluate(samples, {"order": 0}, **options).mean / 3

    assert mean([10, 20], weights=[3, 1]) == approx(12.5)
    assert mean({"weight": [3, 1], "demand": [10, 20]}) == approx(12.5)
    assert mean({"weight": [3, 1], "demand": [10, 20]}, no_weights=True) == approx(15)
    assert mean({"n": [3, 1], "d": [10, 20]}, column={"weight": "n", "demand": "d"}) == approx(12.5)
    assert mean(pd.Series([10, 20], name="sales")) == approx(15)
    gaps = pd.DataFrame({"demand": [10, None, 30]}, dtype="Float64")
    for samples in gaps, np.ma.array([10, 99, 30], mask=[0, 1, 0]):
        with pytest.raises(wdro.Error, match="sample 2, demand"):
            mean(samples)
        with pytest.warns(wdro.InputWarning, match="dropped 1 of 3") as caught:
            assert mean(samples, skip_missing=True) == approx(20)
        assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("samples", "options", "words"),
    [
        (VALUES.T, {}, r"3 parameters, but its shape is \(3, 12\)"),
        (np.empty((0, 3)), {}, "no samples"),
        (FRAME.assign(**{NAMES[0]: pd.Timestamp("2024-01-01")}), {}, "paris"),
        ([[1, 2, 3], [4, 5]], {}, "rows of one length"),
        (VALUES * np.nan, {"skip_missing": True}, "every row lacks"),
        (VALUES * 1j, {}, "complex"),
        (None, {}, "samples are needed"),
        ({}, {}, "no columns"),
        (FRAME[NAMES[:2]], {}, r"demand\[oslo\]"),
        (FRAME.assign(**{NAMES[1]: "many"}), {}, r"demand\[rome\]"),
        ({**FRAME, NAMES[2]: [1, 2]}, {}, "one number for each sample"),
        ({"demand": VALUES[:, :2]}, {}, "shape"),
        (VALUES, {"weights": [1, 2]}, "12 samples"),
        (VALUES, {"weights": -np.ones(12)}, "weight"),
        (VALUES, {"missing": -999}, "only to CSV files"),
        (VALUES, {"help": True}, "do not apply"),
    ],
)
def test_bad_samples_are_refused(network, samples, options, words):
    with pytest.raises(wdro.Error, match=words):
        network.solve(samples, radius=1, **options)


def test_a_sample_outside_the_support_is_named():
    model = wdro.Model.parse("second y\nuncertain d\nminimize y\nst\ny >= d\nbounds\n5 <= d <= 9\n")
    assert model.solve({"d": [6, 8]}, radius=5).objective == approx(9)
    with pytest.raises(wdro.Error, match="sample 2, d"):
        model.solve({"d": [6, 10]}, radius=5)


def test_constants_replace_the_models(network):
    text = Path("network.wdro").read_text()
    changed = text.replace("= 20", "= 7").replace("60 50", "10 70").replace("3 1 5", "9 1 0.5")
    expected = wdro.Model.parse(changed).solve(VALUES, radius=1).objective
    assert expected != approx(network.solve(VALUES, radius=1).objective)
    costs = np.array([[1, 4, 2], [9, 1, 0.5]])
    table = pd.DataFrame(costs, ["north", "south"], MARKETS).iloc[::-1, ::-1]
    for constants in (
        {"penalty": 7, "room": [10, 70], "cost": costs},
        {"penalty": 7, "room": pd.Series({"south": 70, "north": 10}), "cost": table},
        {
            "penalty": 7,
            "room": pd.Series([10, 70]),
            "cost": {("south", "oslo"): 0.5},
            "cost[south,paris]": 9,
        },
    ):
        model = wdro.Model.parse(text, constants=constants)
        assert model.solve(VALUES, radius=1).objective == approx(expected)
        assert network.solve(VALUES, radius=1, const=constants).objective == approx(expected)
    for constants in {"room": [1, 2, 3]}, {"rooms": 1}, {"penalty": "high"}, {"penalty": np.nan}:
        with pytest.raises(wdro.Error, match=next(iter(constants))):
            wdro.Model.parse(text, constants=constants)


def test_decisions_by_name_stem_or_place(network):
    expected = network.evaluate(VALUES, [40, 25]).mean
    for decision in (
        {"make": [40, 25]},
        {"make": {"south": 25, "north": 40}},
        pd.Series({"make[south]": 25, "make[north]": 40}),
    ):
        assert network.evaluate(VALUES, decision).mean == expected
    FRAME.to_csv("s.csv", sep=";", index=False)
    assert network.evaluate("s.csv", [40.0, 25], delimiter=";", decimal=",").mean == expected
    for decision in {"make[north]": 1}, {"make": [1, 2, 3]}, [1], {"make": [1, np.nan]}, None:
        with pytest.raises(wdro.Error, match="<decision>"):
            network.evaluate(VALUES, decision)
    assert network.evaluate(VALUES, [70, 0]).status == "infeasible"


def test_a_family_has_an_axis_for_each_index(network):
    result = network.solve(VALUES, radius=0)
    assert list(result.decision) == ["make[north]", "make[south]"] == list(network.first)
    assert result.decision["make"].tolist() == np.asarray(result.decision).tolist()
    assert result.recourse["ship"].shape == (12, 2, 3)
    assert (result.recourse["ship"][:, 1, 2] == result.recourse["ship[south,oslo]"]).all()
    assert result.recourse.to_pandas().shape == (12, 9)
    assert result.decision.to_pandas()["make[south]"] == result.decision["make[south]"]
    with pytest.raises(KeyError):
        result.decision["ship"]
