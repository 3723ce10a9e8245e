import csv

import pandas as pd
from markdown_it import MarkdownIt

from moevrp.experiments.tables import Table, write_tables


def read_csv(path):
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.reader(file))


def test_names_stay_text_in_markdown():
    name = "_a_|b <i>*c*</i> [d](e) R1_2\nÅ"
    text = Table("T", ["instance", "x"], [[name, "1"]]).markdown()
    html = MarkdownIt("commonmark").enable("table").render(text)
    assert "<td>_a_|b &lt;i&gt;*c*&lt;/i&gt; [d](e) R1_2 Å</td>" in html


def test_names_stay_text_in_latex():
    text = Table("Gap (%)", ["instance", "a&b"], [[r"[UK]_1 $5 \end", "1.5"]]).latex()
    assert r"\caption{Gap (\%).}" in text and r"\begin{tabular}{lr}" in text
    assert r"instance & a\&b \\" in text
    assert r"{[}UK{]}\_1 \$5 \textbackslash{}end & 1.5 \\" in text


def test_formulas_are_disarmed_in_csv_and_negative_numbers_are_not(tmp_path):
    write_tables([Table("T", ["instance", "gap"], [["=1+1", "-0.5"]])], tmp_path / "v1.2")
    assert read_csv(tmp_path / "v1.2.csv") == [["instance", "gap"], ["'=1+1", "-0.5"]]


def test_several_tables_share_a_tidy_csv_with_the_spread_apart(tmp_path):
    medians = Table("Gap", ["instance", "tabu"], [["R101", "1.50 (0.25) 4/5"]])
    ranks = Table("Ranks", ["indicator", "tabu"], [["Gap", "1.00"]], "Too few runs.")
    write_tables([medians, ranks], tmp_path / "summary")
    assert read_csv(tmp_path / "summary.csv")[1:] == [
        ["Gap", "R101", "tabu", "1.50", "0.25", "4 of 5 runs"],
        ["Ranks", "Gap", "tabu", "1.00", "", ""],
        ["Ranks", "", "", "", "", "Too few runs."],
    ]


def test_a_frame_keeps_a_named_index_and_marks_missing_values():
    frame = pd.DataFrame({"size": [5, 10], "gap": [1 / 3, None]})
    for table in (Table.from_frame("T", frame), Table.from_frame("T", frame.set_index("size"))):
        assert table.header == ["size", "gap"]
        assert table.rows == [["5", "0.333333"], ["10", "n/a"]]
