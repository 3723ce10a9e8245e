"""Times and windows as people write and title them."""

import datetime
import math

import pandas as pd
import pytest

import moevrp


@pytest.fixture
def windows(save):
    """The window of each row, given the titles and the cells of a table's columns of times."""

    def read(titles, *rows):
        lines = [f"x,y,demand,{titles}", *(f"{k},0,{k},{row}" for k, row in enumerate(rows))]
        return [node.window for node in moevrp.read(save("\n".join(lines))).nodes]

    return read


@pytest.mark.parametrize(
    ("titles", "cells"),
    [
        ("ready,due", "0830,1300"),
        ("ready,due", "8.30am,1 P.M."),
        ("ready,due", "8h30,13h"),
        ("ready (hhmm),due (hhmm)", "830,1300"),
        ("ready (hh.mm),due (hh.mm)", "8.30,13"),
        ("ready,due", "2026-03-02T08:30:00,2026-03-02 13:00"),
        ("ready,due", "2026-03-02T08:30+01:00,2026-03-02T12:00:00.000Z"),
        ("window", "0830-1300"),
        ("window", "8:30-1pm"),
        ("window", "8:30am to 1pm"),
        ("window", "08:30～13:00"),
        ("window", "2026-03-02T08:30/2026-03-02T13:00"),
        ("window", "2026-03-02 08:30-13:00"),
        ("window (h)", "8.5-13"),
        ("window (from-to)", "08:30-13:00"),
        ("Time Windows", '"(510,780)"'),
        ("Delivery window in seconds", '"[30600, 46800]"'),
        ("Opening hours", "08:30 - 13:00"),
        ("time_window_start,time_window_end", "510,780"),
        ("earliest_time,latest_time", "08:30,13:00"),
        ("start_time,end_time", "08:30,13:00"),
        ("open_time,close_time", "08:30,13:00"),
        ("tw_open,tw_close", "08:30,13:00"),
        ("availableFrom,availableTo", "08:30,13:00"),
        ("From,To", "8:30,13:00"),
        ("ready,due,start_time,end_time", "510,780,09:00,09:10"),
    ],
)
def test_a_window_is_read_however_it_is_written(windows, titles, cells):
    assert windows(titles, cells, cells) == [(510, 780)] * 2


@pytest.mark.parametrize(
    ("cell", "hours"),
    [("9am-5pm", (9, 17)), ("9-5pm", (9, 17)), ("1-5pm", (13, 17)), ("8-12h", (8, 12))],
)
def test_the_ends_of_a_window_share_their_notation(windows, cell, hours):
    assert windows("window", "7am-6pm", cell) == [(420, 1080), (60 * hours[0], 60 * hours[1])]


@pytest.mark.parametrize(
    ("depot", "customer", "hours"),
    [
        ("20:00,06:00", "22:00,02:00", [20, 30, 22, 26]),
        ("2000,0600", "0100,0300", [20, 30, 25, 27]),
        ("8pm,6am", "midnight,2am", [20, 30, 24, 26]),
        ("20:00,06:00", ",02:00", [20, 30, 0, 26]),
        ("20:00,06:00", ",00:00", [20, 30, 0, 24]),
        ("20:00,06:00", "01:00,", [20, 30, 25, math.inf]),
        ("6am,2am", "00:00,", [6, 26, 0, math.inf]),
        ("20:00,06:00", ",inf", [20, 30, 0, math.inf]),
        ("20:00,06:00", "00:00,23:59", [20, 30, 0, 30]),
        ("20:00,06:00", "09:00,21:00", [20, 30, 9, 21]),
        ("20:00,30:00", "25:00,26:00", [20, 30, 25, 26]),
        ("6am,2am", "08:00,09:00", [6, 26, 8, 9]),
        ("16:00,00:00", "18:00,00:00", [16, 24, 18, 24]),
        ("05:00,18:00", "22:00,06:00", [5, 18, 0, 6]),
        ("2026-03-02 20:00,2026-03-03 06:00", "2026-03-01 09:00,2026-03-03 02:00", [20, 30, 0, 26]),
    ],
)
def test_a_night_runs_on_past_midnight(windows, depot, customer, hours):
    assert [end / 60 for pair in windows("ready,due", depot, customer) for end in pair] == hours


def test_a_dataframe_may_hold_timestamps_and_pairs():
    table = {"x": [0, 1], "y": 0, "demand": [0, 1]}
    start = pd.to_datetime(["2026-03-02 08:00", "2026-03-02 09:00"])
    dated = moevrp.from_table(table | {"ready": start, "due": start + datetime.timedelta(hours=1)})
    assert dated == moevrp.from_table(table | {"time_windows": [(480, 540), (540, 600)]})
    assert dated.nodes[1].window == (540, 600)


def test_soft_windows_and_periods_are_on_the_same_clock(save):
    table = (
        "x,y,demand,window,Soft time window,service\n0,0,0,2000-0600,,\n1,1,1,,0100-0200,5 min\n"
    )
    instance = moevrp.read(save(table), fleet={"periods": ["0700", "2200"]})
    assert (instance.nodes[1].soft_window, instance.nodes[1].service) == ((1500, 1560), 5)
    assert instance.periods == (420, 1320)


@pytest.mark.parametrize(
    ("titles", "cells", "window", "note"),
    [
        ("ready,due", "830,1800", (830, 1800), "add (hhmm)"),
        ("ready,due", "0090,0480", (90, 480), "add (hhmm)"),
        ("ready,due", "8.30,12.00", (8.3, 12), "if they are hours"),
        ("window", "8-12", (8, 12), "if they are hours"),
        ("ready,due", "0.25,0.5", (0.25, 0.5), "fractions of a day"),
        ("ready,due", "46095.25,46095.5", (46095.25, 46095.5), "fractions of a day"),
        ("von,bis", "08:00,12:00", (0, math.inf), "the times under 'von', 'bis' bind no one"),
        ("opening hours", "Mon-Fri 8:00-17:00", (0, math.inf), "'opening_hours' bind no one"),
        ("deadline", "2026-03-02 00:00:00", (0, math.inf), "not used: 'deadline'"),
        ("from,to", "Leeds,York", (0, math.inf), "not used: 'from', 'to'"),
    ],
)
def test_doubtful_times_are_read_as_written_with_a_note(
    windows, caplog, titles, cells, window, note
):
    assert windows(titles, cells, cells)[1] == window
    assert note in caplog.text


@pytest.mark.parametrize(
    ("titles", "cells", "window"),
    [("ready,due", "480,1020", (480, 1020)), ("ready (min),due (min)", "0830,1800", (830, 1800))],
)
def test_plain_minutes_get_no_note(windows, caplog, titles, cells, window):
    assert windows(titles, cells, cells)[1] == window
    assert "times" not in caplog.text


@pytest.mark.parametrize(
    ("titles", "cells", "message"),
    [
        ("window", "9:00-5:00", "write 17:00 for 5 pm"),
        ("window", "14:00-13:00", "is reversed"),
        ("window", "600-500", "26:00 for 2 am"),
        ("window", "08:00-12:00; 14:00-18:00", "is not one window"),
        ("time windwo", "08:00-12:00", "did you mean 'window'"),
        ("due (hhmm)", "875", "not a time in the form hhmm"),
        ("due", "02/03/2026 08:00", "such as 2026-03-02 08:30"),
        ("due", "2026-03-02 00:00:00", "is a date; a window needs times of day"),
        ("ready,due", "2026-03-02T08:00Z,2026-03-02T09:00", "has a time zone"),
        ("ready,due", "2026-03-02 08:00,2026-03-01 09:00", "before the depot's first day"),
    ],
)
def test_an_unclear_window_is_refused_with_the_remedy(windows, titles, cells, message):
    with pytest.raises(moevrp.InputError, match=message):
        windows(titles, cells, cells)
