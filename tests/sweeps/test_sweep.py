import csv
from contextlib import nullcontext

import numpy as np
import openpyxl
import pandas as pd
import pytest

import framecharts
from framecharts import CertificationError, FrameError
from framecharts.frames.reader import loads
from framecharts.sweeps.certify import certify_moments
from tests.samples import GRID, REAL, portal


def test_columns_and_order():
    table = framecharts.sweep("portal-fixed", X="0.1:0.3:3", K=[1, 2])
    assert list(table) == ["X", "K", "g", "M1", "M2", "weight", "governing", "status"]
    assert table["X"].tolist() == [0.1, 0.1, 0.2, 0.2, 0.3, 0.3]
    assert table["K"].tolist() == [1, 2] * 3
    assert np.allclose(table["weight"], 2 * table["X"] * table["M1"] + table["M2"])


def test_with_no_ranges_it_is_the_charts_own_table():
    assert len(framecharts.sweep("portal-fixed")) == 20 * 48
    assert len(framecharts.sweep("portal-fixed", K=2)) == 20


@pytest.mark.parametrize("name", ["portal-fixed", "portal-pinned"])
def test_formulas_and_lp_agree_inside_outside_and_on_boundaries(name):
    axes = {"X": "0.0625:3:48", "K": "-1:7:33"}
    ours, theirs = (framecharts.sweep(name, axes, method=m, workers=1) for m in (None, "plastic"))
    assert set(ours["status"]) == {"ok"}
    assert np.allclose(ours[["M1", "M2", "weight"]], theirs[["M1", "M2", "weight"]], atol=1e-9)


def test_a_swept_constant_is_never_answered_from_another_constants_formulas():
    table = framecharts.sweep("portal-fixed", g=[1, 3], X=0.25, K=4)
    assert table["M2"].tolist() == pytest.approx([1, 3])  # the beam mechanism, gK/4


def test_a_failed_point_has_its_reason_and_the_rest_go_on():
    table = framecharts.sweep("portal-fixed", X=[0.5, 0, 1])
    assert table["status"].tolist()[::2] == ["ok", "ok"]
    assert "zero length" in table["status"][1]
    assert table["M1"].isna().tolist() == [False, True, False]


@pytest.mark.parametrize("method", ["plastic", "iterative"])
def test_the_number_of_storeys_can_be_swept(method):
    frame = loads(GRID)
    table = framecharts.sweep(frame, n=[1, 2.5, 3], method=method)
    assert list(table)[-3:] == ["weight", "governing", "status"]
    assert "whole number" in table["status"][1]
    assert table["C3"].isna().tolist() == [True, True, False]
    assert table["weight"][2] == pytest.approx(framecharts.design(frame, n=3).weight)


def test_real_dimensions_can_be_swept():
    table = framecharts.sweep("portal-fixed", REAL | {"L": "32ft:480in:2"})
    assert table["L [ft]"].tolist() == pytest.approx([32, 40])
    assert set(table["units"]) == {"kip ft"}
    design = framecharts.design("portal-fixed", REAL | {"L": "40 ft"})
    assert table.loc[1, ["M1", "M2", "weight"]].tolist() == pytest.approx(
        [*design.sizes.values(), design.weight]
    )


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"X": "0:1"}, "first:last:count"),
        ({"X": "0.1:2:0.1"}, "counts the points"),
        ({"X": "0:1:1e6", "K": "0:1:1e6"}, "more than the limit"),
        ({"X": []}, "at least one value"),
        ({"X": [1, np.nan]}, "not a finite number"),
        ({"Y": "0:1:3"}, "unknown parameter"),
        ({"L": "1m:2m:3"}, "also need h"),
        ({"L": "1:2m:3"}, "unit of the same kind"),
        ({"method": "plastik"}, "did you mean 'plastic'"),
        ({"X": [1], "out": "t.txt"}, r"\.csv or \.xlsx"),
    ],
)
def test_bad_sweeps(settings, message):
    with pytest.raises(FrameError, match=message):
        framecharts.sweep("portal-fixed", **settings)


CASES = """Portals for the depot

name;L [m];H [m];P [kN];V [kN];weight
=1+1;10;7,5;50;100;heavy
short;10;;50;100;
flat;10;0;50;100;
"a;b";32'6";7,5;50;100;-5
"""


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_a_case_list(tmp_path, suffix):
    (tmp_path / "in.csv").write_text(CASES, encoding="utf-16")
    out = tmp_path / f"out.{suffix}"
    written = framecharts.sweep("portal-pinned", cases=tmp_path / "in.csv", out=out)
    assert (written.points, written.failed) == (4, 2)
    if suffix == "csv":
        rows = list(csv.DictReader(out.read_text().splitlines()))
        assert rows[0]["name"] == "'=1+1"
    else:
        rows = pd.read_excel(out).to_dict("records")
        cell = openpyxl.load_workbook(out).active["A2"]
        assert (cell.value, cell.data_type) == ("=1+1", "s")
    assert float(rows[0]["M1"]) == pytest.approx(50 * 7.5 / 2)  # the sway mechanism, P h / 2
    assert (rows[0]["units"], rows[0]["weight (given)"]) == ("kN m", "heavy")
    assert rows[1]["status"] == "line 5: h: the value is missing"
    assert rows[2]["status"].startswith("line 6: members.left: has zero length")
    assert (rows[3]["name"], rows[3]["units"], rows[3]["status"]) == ("a;b", "kN ft", "ok")


def test_a_misspelt_column_is_pointed_out(tmp_path):
    (tmp_path / "in.csv").write_text("X,Kk\n0.5,2\n")
    notes = framecharts.sweep("portal-fixed", cases=tmp_path / "in.csv").attrs["notes"]
    assert "No column gives K" in notes[0] and "Kk" in notes[1]


def test_a_case_list_is_refused_whole_for_a_wrong_header_or_output(tmp_path):
    path = tmp_path / "in.csv"
    path.write_text("L [kN],h [m],P [kN],V [kN]\n1,1,1,1\n")
    with pytest.raises(FrameError, match=r"column 'L \[kN\]'.*not of length"):
        framecharts.sweep("portal-fixed", cases=path)
    with pytest.raises(FrameError, match="overwrite the cases"):
        framecharts.sweep("portal-fixed", cases=path, out=path)


@pytest.mark.parametrize("factor", [0.9999, 1.0001, np.nan])
def test_certification_stops_a_wrong_entry(factor):
    frame = portal()
    table = framecharts.sweep(frame)
    assert certify_moments(frame, table) < 1e-9
    table.loc[500, "M2"] *= factor
    with pytest.raises(CertificationError, match="static LP gives"):
        certify_moments(frame, table)


@pytest.mark.parametrize(("shift", "passes"), [(0, True), (1e-4, False), (-1e-4, False)])
def test_a_flat_optimum_is_certified_by_its_safety_and_weight(shift, passes):
    """On this boundary the LP has five figures. A shift at the same weight is unsafe."""
    frame = framecharts.load("beam-three-span")
    table = framecharts.sweep(frame, r=[0.9], n=[0.5])
    assert table.loc[0, ["M1", "M2"]].tolist() == pytest.approx([0.9**2 / 8, 0.05], rel=1e-12)
    table[["M1", "M2"]] += [0.9 * shift, -2 * shift]
    with nullcontext() if passes else pytest.raises(CertificationError):
        certify_moments(frame, table)


@pytest.mark.parametrize("count", [3, 60_000])
def test_a_table_from_formulas_can_be_edited_cell_by_cell(count):
    framecharts.derive("portal-fixed")
    table = framecharts.sweep("portal-fixed", {"X": f"0.5:1:{count}", "K": [1]})
    numbers = table.select_dtypes("number").columns
    table.loc[0, numbers] = -1.0
    assert (table[numbers] == -1).sum().eq(1).all()
