"""Solves, evaluates and tunes with nothing installed but the package and NumPy."""

import numpy as np

import wdro

model = wdro.Model.parse(
    "first order\nsecond short\nuncertain demand\n"
    "minimize order + 3 short\nsubject to\nserve: order + short >= demand\n"
)
demands = np.array([10, 20, 30, 40])
result = model.solve(demands, radius=2)
assert result.status == "optimal" and abs(result.objective - 43.5) < 1e-5
assert abs(model.evaluate(demands, result.decision).mean - 37.5) < 1e-5
assert model.tune(demands).radius == 0  # here no radius changes the decision
assert "site-packages" in wdro.__file__
print(f"wdro {wdro.__version__} solves, evaluates and tunes.")
