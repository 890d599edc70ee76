"""A dated history becomes means and deviations."""

import datetime
import random
import statistics

import mcnd
import pandas as pd
import polars as pl
import pytest
from mcnd.io import progress
from samples import line
from typed import folder, frames, read, said, values, workbook

MONDAY = datetime.date(2025, 3, 3)


def history(volumes, spelling="%Y-%m-%d"):
    """`volumes` are by the number of days after a Monday."""
    days = {MONDAY + datetime.timedelta(day): volume for day, volume in volumes.items()}
    rows = (f'"{day:{spelling}}",A,B,{volume}' for day, volume in days.items())
    return "|".join(["Ship date,from,to,Pallets", *rows])


def moments(instance):
    return values(instance, "commodities.demand", "commodities.demand_sd")


def of(totals):
    return pytest.approx([statistics.mean(totals), statistics.stdev(totals)], abs=1e-6)


@pytest.mark.parametrize("form", [folder, workbook, frames])
@pytest.mark.parametrize("spelling", ["%Y-%m-%d 08:30", "%d/%m/%Y", "%m/%d/%y", "%b %d, %Y"])
def test_idle_periods_count_as_zero(form, spelling, tmp_path):
    saved = form(tmp_path, commodities=history({0: 4, 6: 3, 14: 9, 27: 1}, spelling))
    instance = read(saved, period="week")
    assert (instance.commodity_ids, moments(instance)) == (("A>B",), of([7, 0, 9, 1]))
    assert "4 rows in 4 weeks" in instance.warnings[0]


@pytest.mark.parametrize(
    ("volumes", "period", "totals"),
    [
        ({2: 50, 7: 1, 14: 3, 22: 50}, "week", [1, 3]),
        ({0: 1, 11: 3}, "week", [1, 3]),
        ({0: 1, 5: 1, 7: 4, 18: 50}, "week", [2, 4]),
        ({0: 1, 7: 2, 14: 6}, "week", [1, 2, 6]),
        ({0: 1, 2: 2}, "day", [1, 0, 2]),
        ({0: 50, 40: 1, 70: 3, 95: 50}, "month", [1, 3]),
        ({12: 1, 43: 3}, "month", [1, 3]),
    ],
)
def test_a_period_counts_if_it_is_covered_whole(volumes, period, totals, tmp_path):
    instance = mcnd.read(folder(tmp_path, commodities=history(volumes)), period=period)
    assert moments(instance) == of(totals)
    assert ("only part of" in instance.warnings[0]) == (50 in volumes.values())


def test_rows_are_joined_by_their_ends_and_promise(tmp_path):
    rows = "W1,A,B,1,1,48h,10|W2,A,B,2000,3,2 days,30|W2,A,B,4,4,,|W2,B,A,8,0,1 day,6"
    path = folder(
        tmp_path,
        arcs="from,to,Max kg,Max m3,Rate|A,B,900,9,1|B,A,900,9,1",
        commodities=f"Week,from,to,Weight (kg),Cube (m3),lead_time,direct_cost|{rows}",
    )
    table = mcnd.read(path, period="week").to_tables()["commodities"]
    assert table["id"] == ["A>B:48", "A>B", "B>A"]
    assert (table["demand"], table["demand_2"]) == ([1000.5, 2, 4], [2, 2, 0])
    assert table["direct_cost"] == [20, None, 3]


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
def test_dates_in_frames(frame):
    days = [datetime.datetime(2025, 3, day, 9) for day in (3, 5, 14)]
    table = frame({"from": ["A"] * 3, "to": ["C"] * 3, "demand": [1.0, 2, 7], "Date": days})
    assert moments(mcnd.Instance.from_tables(line()["arcs"], table, period="week")) == of([3, 7])


def test_an_open_order_of_day_and_month_is_asked_for(tmp_path):
    path = folder(tmp_path, commodities=history({0: 1, 1: 2}, "%d/%m/%Y"))
    assert "'04/03/2025' could be 2025-03-04 or 2025-04-03" in said(path, period="day")
    assert moments(mcnd.read(path, period="day", dates="dmy")) == of([1, 2])


def test_dates_can_be_chosen(tmp_path):
    path = folder(tmp_path, commodities=history({0: 50, 7: 2, 14: 6}) + "|,A,B,3")
    assert "row 5: 'Ship date' is empty" in said(path, period="week")
    recent = mcnd.read(path, period="week", where={"commodities.Ship date>=": "2025-03-10"})
    assert moments(recent) == of([2, 6])


@pytest.mark.parametrize(
    ("commodities", "message"),
    [
        ("from,to,demand|A,B,1", "--period needs the date"),
        ("from,to,demand,Due date|A,B,1,2025-03-03", "commodities.date=Due date"),
        (history({1: 1, 3: 1}), "covers no whole week"),
        (history({0: 1, 7: 1}) + "|soon,A,B,1", "row 4: 'Ship date' 'soon' is no date"),
        (history({0: 1, 7: -1}), "row 3: demand '-1' is negative"),
        (history({0: 1, 40: 1}, "%Y-%m"), "names whole months"),
        (history({0: 1, 7: 1}).replace("Pallets", "Pallets per day"), "another period"),
        ("Year,Week,from,to,demand|2024,1,A,B,1|2025,1,A,B,1", "from one 'Year' to the next"),
    ],
)
def test_fault(commodities, message, tmp_path):
    assert (
        message in said(folder(tmp_path, commodities=commodities), period="week").split("error")[-1]
    )


@pytest.mark.parametrize(
    ("level", "patterns"),
    [
        (lambda week, shared: 1, set()),
        (lambda week, shared: 1 + week / 50, {"a trend"}),
        (lambda week, shared: 1 + (week == 20), {"a peak", "move together"}),
        (lambda week, shared: 1 + 0.3 * (-1) ** week * shared, {"move together"}),
    ],
)
def test_what_the_model_will_not_see_is_pointed_out(level, patterns):
    draw, names = random.Random(1), [f"N{n}" for n in range(13)]
    rows = [
        {"from": "N0", "to": name, "Week": week, "demand": round(draw.gauss(100, 15) * factor)}
        for week in range(26)
        for factor in [level(week, draw.random())]
        for name in names[1:]
    ]
    instance = mcnd.Instance.from_tables(line(names=names)["arcs"], rows, period="week")
    text = "".join(instance.warnings)
    assert {own for own in ("a trend", "a peak", "move together") if own in text} == patterns


def test_a_long_file_reports_its_progress(tmp_path):
    rows = "|".join(f"2025-03-{3 + n % 14:02},A,B,1,{'x' * 400}" for n in range(2800))
    path, steps = folder(tmp_path, commodities=f"Date,from,to,demand,Note|{rows}"), []
    with progress.listening(lambda *step: steps.append(step)):
        assert values(mcnd.read(path, period="week"), "commodities.demand") == [1400]
    assert any(step == "reading commodities.csv" and 0 < share < 1 for step, share in steps)
