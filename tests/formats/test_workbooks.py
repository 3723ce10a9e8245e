"""Merged cells and formulas in xlsx files."""

import io
import zipfile

import openpyxl
import pytest

import moevrp

ROWS = [
    ["name", "x", "y", "demand", "ready", "due"],
    ["Depot", 0, 0, 0, 0, 600],
    ["A", 20, 0, 100, 0, 30],
    ["B", 0, 20, 100],
    ["C", -20, 0, 100],
    ["D", 0, -20, 100],
]
FORMULA = 'IF(E3="","",E3+30)'


def workbook(rows, *merges):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for merge in merges:
        book.active.merge_cells(merge)
    book.save(file := io.BytesIO())
    return file.getvalue()


def with_formula(kind, value):
    """A's due is a formula, saved with this type and value."""
    data = workbook([*ROWS[:2], [*ROWS[2][:5], 777]])
    cell = f'<c r="F3" t="{kind}"><f>{FORMULA}</f><v>{value}</v></c>'.encode()
    with (
        zipfile.ZipFile(io.BytesIO(data)) as old,
        zipfile.ZipFile(file := io.BytesIO(), "w") as new,
    ):
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b'<c r="F3" t="n"><v>777</v></c>', cell))
    return file.getvalue()


def test_a_merged_window_holds_for_each_row_that_it_spans(save):
    nodes = moevrp.read(save(workbook(ROWS, "E3:E5", "F3:F5"))).nodes
    assert [node.window[1] for node in nodes] == [600, 30, 30, 30, float("inf")]


def test_a_row_merged_throughout_is_one_customer(save):
    merges = [f"{column}3:{column}4" for column in "ABCDEF"]
    nodes = moevrp.read(save(workbook(ROWS, *merges))).nodes
    assert [node.name for node in nodes] == ["Depot", "A", "C", "D"]


def test_a_merged_demand_is_refused_as_it_may_be_a_total(save):
    with pytest.raises(moevrp.InputError, match="row 4: demand is merged"):
        moevrp.read(save(workbook(ROWS, "D3:D4")))


@pytest.mark.parametrize(("kind", "value", "due"), [("n", 30, 30), ("str", "", float("inf"))])
def test_a_formula_counts_by_its_saved_value_which_may_be_empty(save, kind, value, due):
    assert moevrp.read(save(with_formula(kind, value))).nodes[1].window == (0, due)


@pytest.mark.parametrize("value", ["", 0])
def test_a_formula_that_was_never_calculated_is_refused(save, value):
    with pytest.raises(moevrp.InputError, match="row 3: the formula in column 6 has no saved"):
        moevrp.read(save(with_formula("n", value)))
