from pathlib import Path

import numpy as np
import pytest

from moevrp.experiments.sweep import sweep
from moevrp.experiments.tables import sweep_tables
from moevrp.formats.study_file import load_study
from moevrp.model.errors import InputError
from moevrp.model.instance import Instance

# One vehicle for both customers drives 20 km; one for each drives 10 + 20.
LINE = Instance.from_dict(
    {
        "name": "line",
        "nodes": [{"x": x, "y": 0, "demand": 4 * (x > 0)} for x in (0, 5, 10)],
        "vehicles": [{"name": "van", "capacity": 8, "fixed_cost": 7}],
        "speed_levels": [60],
    }
)
QUICK = {"objectives": "distance,duration", "generations": 2, "workers": 0}


def test_the_parameter_is_a_dimension_and_an_infeasible_value_is_recorded(tmp_path):
    swept = sweep(LINE, "vehicles.capacity", [3, 4, 8], out=tmp_path, **QUICK)
    assert swept["vehicles.capacity"].values.tolist() == [3, 4, 8]
    assert swept.status.values.tolist() == ["infeasible", "heuristic", "heuristic"]
    assert "capacity" in swept.message[0].item()
    assert swept.best.sel(measure="distance").values == pytest.approx([np.nan, 30, 20], nan_ok=True)
    assert swept.cheapest.sel(measure="total_cost")[1:].values.tolist() == [14, 7]
    assert load_study(tmp_path).identical(swept)
    assert "| 4 | heuristic | 1 | 30 | 30 | 14 |" in (tmp_path / "summary.md").read_text()


def test_factors_multiply_every_customers_demand():
    swept = sweep(LINE, "customers.demand", factors=np.array([1, 2]), **QUICK)
    assert swept.attrs["mode"] == "factor"
    assert swept.best.sel(measure="vehicles").values.tolist() == [1, 2]


def test_lists_label_the_dimension_as_text():
    swept = sweep(LINE, "speed_levels", [[30], (30, 120)], **QUICK)
    assert swept.best.sel(speed_levels="[30, 120]", measure="duration") == pytest.approx(10)
    assert swept.best.sel(speed_levels="[30]", measure="duration") == pytest.approx(40)


def test_a_function_may_make_any_change():
    def first(instance, size):
        return instance.replace(nodes=instance.nodes[: size + 1])

    swept = sweep(LINE, "size", [1, 2], change=first, **QUICK)
    assert swept.best.sel(measure="distance").values.tolist() == [10, 20]


@pytest.mark.parametrize(
    ("parameter", "options", "message"),
    [
        ("prices.co2", {}, "either values or factors"),
        ("prices.co2", {"values": []}, "at least one"),
        ("prices.co2", {"values": [1, 1.0]}, "only once"),
        ("prices.co2", {"factors": [1, 2]}, "nothing changes"),
        ("vehicles.capacity", {"values": [8, -1]}, "vehicles.capacity = -1"),
        ("status", {"values": [1]}, "cannot name a dimension"),
        ("size", {"values": [1], "change": lambda instance, size: None}, "must return an Instance"),
    ],
)
def test_a_bad_sweep_is_refused_before_any_run(parameter, options, message):
    with pytest.raises(InputError, match=message):
        sweep(LINE, parameter, progress=pytest.fail, **options, **QUICK)


def test_a_sweep_kept_from_format_1_still_loads_and_is_tabulated():
    (table,) = sweep_tables(load_study(Path(__file__).parent / "samples" / "sweep-1.nc"))
    assert [row[:2] for row in table.rows] == [["0.1", "infeasible"], ["1", "heuristic"]]
