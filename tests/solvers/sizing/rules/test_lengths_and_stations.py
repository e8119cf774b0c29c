"""Buckling lengths, the places that are checked, and the limits of the second-order analysis."""

from math import pi

import numpy as np
import pytest
from pytest import approx

from framecharts.frames.errors import FrameError
from framecharts.solvers.design import Options
from framecharts.solvers.elastic.analysis import Stiffness, analyse
from framecharts.solvers.sizing.problem import Problem
from tests.solvers.sizing.rules.worked import frame, line, span, used
from tests.solvers.sizing.sizing_frames import checked

LATERAL, SECTION = "Lateral-torsional buckling", "section = 'IPE400'"


def chain(nodes, supports, loads, keys="", member="", rules="en1993", **more):
    """Members m0, m1 and so on, through the nodes N0, N1 and so on."""
    lines = [f"nodes.N{n} = [{x}, {y}]" for n, (x, y) in enumerate(nodes)]
    lines += [
        f"members.m{n} = {{ from = 'N{n}', to = 'N{n + 1}', group = 'g' {member} }}"
        for n in range(len(nodes) - 1)
    ]
    lines += [f"supports = {{ {supports} }}", f"loads.P = [{loads}]"]
    return frame(rules, "\n".join([*lines, f"groups.g = {{ {SECTION} {keys} }}"]), **more)


def lengths(case):
    found = checked(case)
    return [found[f"Flexural buckling {way} the plane"].numbers["Lcr"] for way in ("in", "out of")]


POST, PUSH = [(0, 0), (0, 3000), (0, 8000)], "{ node = 'N2', fy = -1 }"


@pytest.mark.parametrize(
    ("supports", "keys", "expected"),
    [
        ("N0 = 'pinned', N2 = 'lateral'", "", [8000, 8000]),
        ("N0 = 'pinned', N2 = 'lateral'", ", K = 0.7, restraint = 6000", [5600, 6000]),
        ("N0 = 'fixed'", ", K = 1", [16000, 16000]),
        ("N0 = 'fixed'", ", K = 2.1, restraint = 1000", [16800, 2000]),
        ("N0 = 'pinned', N2 = 'lateral'", ", restraint = { outer = 1000 }", [8000, 8000]),
    ],
)
def test_a_node_is_no_restraint_and_a_free_end_lengthens(supports, keys, expected):
    assert lengths(chain(POST, supports, PUSH, keys)) == approx(expected)


@pytest.mark.parametrize(("keys", "across"), [("", 10000), (", restraint = 2000", 2000)])
def test_lengths_follow_nodes_that_move(keys, across):
    move = "moves.up = { range = [2000, 2000], y = { N2 = 1 } }"
    case = chain(POST, "N0 = 'pinned', N2 = 'lateral'", PUSH, keys, elastic=move)
    assert lengths(case) == approx([10000, across])


FLANGES = ", restraint = { outer = 1000, inner = 3000 }"


@pytest.mark.parametrize("way", [1, -1])
@pytest.mark.parametrize(("wy", "length"), [(-1, 1000), (1, 3000)])
def test_a_beam_buckles_by_the_flange_that_is_compressed(way, wy, length):
    load = f"{{ member = 'm0', wy = {wy} }}"
    case = chain([(0, 0), (way * 6000, 0)], "N0 = 'pinned', N1 = 'roller'", load, FLANGES)
    assert checked(case)[LATERAL].numbers["L"] == approx(length)


@pytest.mark.parametrize(
    ("member", "wx", "length"), [("m0", 1, 1000), ("m2", -1, 1000), ("m2", 1, 3000)]
)
def test_a_columns_outer_flange_faces_outward(member, wx, length):
    nodes, load = (
        [(0, 9), (99, 6000), (801, 6000), (900, 9)],
        f"{{ member = '{member}', wx = {wx} }}",
    )
    held = "N0 = 'pinned', N1 = 'pinned', N2 = 'pinned', N3 = 'pinned'"
    case = chain(nodes, held, load, FLANGES, ", release = 'both'")
    assert checked(case)[LATERAL].numbers["L"] == approx(length)


@pytest.mark.parametrize("keys", [FLANGES, ", restraint = { outer = 3000, inner = 1000 }"])
def test_a_lone_column_has_no_outer_flange(keys):
    load = "{ member = 'm0', wx = 1 }"
    case = chain([(0, 0), (0, 6000)], "N0 = 'pinned', N1 = 'lateral'", load, keys)
    assert checked(case)[LATERAL].numbers["L"] == approx(3000)


def point(at, fy=-1000, member="m0"):
    return f"{{ member = '{member}', at = {at}, fy = {fy} }}"


@pytest.mark.parametrize(
    ("loads", "keys", "expected"),
    [
        ("{ node = 'N1', fy = -1000 }", "", 0.49 / 4 * 1000 * 6000),
        ("{ node = 'N0', fy = -1000 }, { node = 'N1', fy = 1000 }", "", 0),
        (f"{point(0.5)}, {point(0.1, member='m1')}", ", restraint = 2000", 0.49 / 4 * 2000 * 2000),
        (f"{point(0.4)}, {point(0.1, member='m1')}", ", restraint = 2000", 0.49 / 4 * 1000 * 2000),
        (point(0.5), ", restraint = { outer = [], inner = 2000 }", 0.49 / 4 * 1000 * 6000),
        (point(1e-4, -0.5), "", 0.49 / 4 * 0.5 * 6000),
        ("{ member = 'm1', wy = [0, -3], over = [0.5, 1] }", "", 0.405 / 8 * 3 * 6000**2),
        ("{ member = 'm1', wy = [-3, 0] }", ", restraint = 2000", 0.405 / 8 * 3 * 2000**2),
        ("{ member = 'm1', wy = -3 }", FLANGES, 0),
    ],
)
def test_the_loads_that_stand_on_a_free_top_flange(loads, keys, expected):
    case = chain([(0, 0), (3000, 0), (6000, 0)], "N0 = 'pinned', N2 = 'roller'", loads, keys)
    assert Problem(case).rules.lengths.on_top[:, 0] == approx([expected] * 2)


@pytest.mark.parametrize(
    ("load", "ends"),
    [
        ("{ member = 'm', wy = [0, -0.2] }", ("pinned", "roller")),
        ("{ member = 'm', wy = [-0.2, 0.19], wx = [-3, 4] }", ("pinned", "roller")),
        (
            "{ member = 'm', wy = [0.2, -0.25], wx = [9, -7], over = [0.1, 0.9] }",
            ("pinned", "pinned"),
        ),
        ("{ member = 'm', wy = [-0.2, 0.19], wx = 2 }", ("pinned", "roller")),
        ("{ member = 'm', wy = -0.2, wx = 0.5 }", ("pinned", "roller")),
        ("{ member = 'm', wy = [-0.2, 0.2] }, { node = 'B', mz = 900 }", ("fixed", "guided")),
        ("{ member = 'm', wx = 0.5 }", ("roller", "pinned")),
        ("{ member = 'm', wy = [-0.2, 0.08] }", ("", "fixed")),
        ("{ member = 'm', wy = [0, 0.2] }", ("pinned", "roller")),
        ("{ member = 'm', wy = [0, -1e-6] }", ("pinned", "roller")),
        ("{ member = 'm', at = 0.3, mz = 100 }", ("pinned", "roller")),
        ("{ member = 'm', wy = [-0.2, 0.2] }", ("", "fixed")),
    ],
)
@pytest.mark.parametrize("limits", [(20, 1e3), (1e3, 20)])
def test_no_place_is_worse_than_the_stations(load, ends, limits):
    keys = f"tension = {limits[0]}, compression = {limits[1]}, shear = 1, euler = 1, K = 1"
    case = span("allowable", "section = 'W18X50'", 240, loads=load, ends=ends, elastic=keys)
    found, forces = checked(case), analyse(case.structure, {"g": Stiffness(14.7, 800)})["P"].forces
    at = np.append(np.linspace(0, 1, 2001), 0.3 - 1e-9)
    axial, bending = forces.axial("m", at) / 14.7, abs(forces.moment("m", at)) / 88.9
    worst = max((axial + bending).max() / limits[0], (bending - axial).max() / limits[1])
    assert found["Normal stress"].utilisation == approx(worst, rel=1e-5)
    assert found["Shear stress"].numbers["V"] == approx(
        abs(forces.shear("m", at)).max(), rel=1e-5, abs=1e-9
    )
    assert found["Euler buckling"].numbers["fa"] == approx(max(-axial.min(), 0), rel=1e-5, abs=1e-9)


def test_checks_name_their_place_and_their_load():
    case = span("en1993", SECTION, 6000, loads=f"{line(1)}, {point(0.25, -1e4, 'm')}")
    found = checked(case)
    assert (found[LATERAL].member, found[LATERAL].combination) == ("m@0.25", "P")
    assert found["Shear stress"].member == "m@A"
    assert found["Flange slenderness"].combination == ""
    assert found["Web slenderness"].combination == "P"
    assert checked(span("en1993", SECTION, 6000, loads=line(1)))[LATERAL].member == "m in span"


def roof(rise, P=1.0, **keys):
    nodes, load = [(0, 0), (3000, rise), (6000, 0)], f"{{ node = 'N1', fy = {-P} }}"
    return chain(nodes, "N0 = 'pinned', N2 = 'pinned'", load, member=", release = 'both'", **keys)


def test_a_shallow_pair_of_struts_is_kept_far_from_snapping_through():
    # Von Mises's truss: at a tenth of the rise, P = EA a^3 (0.1)(0.9)(1.9) and N = EA a^2 0.095.
    EA, slope = 210e3 * 8446, 0.02
    P = EA * slope**3 * 0.171
    found = checked(roof(60, P, steel="imperfections = false"))["Flattening of a shallow roof"]
    first, force = P * np.hypot(1, slope) / (2 * slope), EA * slope**2 * 0.095
    assert -found.numbers["N"] == approx(force, rel=3e-3)
    expected = (-found.numbers["N"] - first) / (0.25 * first + 0.02 * 8446 * 355)
    assert found.utilisation == approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("rise", "shallow"), [(1.45, False), (1.55, True), (1200, True), (1300, False)]
)
def test_a_kink_is_shallow_from_a_milliradian_to_45_degrees(rise, shallow):
    assert ("Flattening of a shallow roof" in used(roof(rise, 1e-6))) == shallow


def test_the_members_of_an_arch_must_resist_its_critical_load():
    nodes, held = [(0, 0), (3000, 900), (6000, 900), (9000, 0)], "N0 = 'pinned', N3 = 'pinned'"
    load = "{ node = 'N1', fy = -1e5 }, { node = 'N2', fy = -1e5 }"
    assert "Buckling with the frame" in used(chain(nodes, held, load))
    assert "Buckling with the frame" not in used(chain(nodes, held, load, ", K = 1.5"))
    gable = chain(nodes[:3], "N0 = 'pinned', N2 = 'pinned'", "{ node = 'N1', fy = -1 }")
    assert "Buckling with the frame" not in used(gable)


@pytest.mark.parametrize(
    ("times", "exact", "smooth"), [(0.9, 0, 0), (0.9995, 1.001, 999.5), (2, 2, 2000)]
)
def test_a_frame_past_its_critical_load_fails(times, exact, smooth):
    P = times * pi**2 * 210e3 * 231.3e6 / 16000**2
    case = chain(POST, "N0 = 'fixed'", f"{{ node = 'N2', fy = {-P} }}")
    assert used(case)["Stability of the deflected frame"] == approx(exact, rel=1e-4)
    assert used(case, exact=False)["Stability of the deflected frame"] == approx(smooth, rel=1e-4)


@pytest.mark.parametrize(
    ("nodes", "supports", "sways"),
    [
        ([(0, 0), (100, 4.9)], "N0 = 'pinned', N1 = 'roller'", False),
        ([(0, 0), (0, 100)], "N0 = 'pinned', N1 = 'lateral'", False),
        ([(0, 0), (0, 100)], "N0 = 'pinned', N1 = { kx = 5 }", True),
        ([(0, 0), (100, 4.9)], "N0 = 'fixed', N1 = 'guided'", False),
        ([(0, 0), (100, 0)], "N0 = 'fixed'", True),
    ],
)
def test_first_order_rules_need_k_for_what_can_sway(nodes, supports, sways):
    case = chain(nodes, supports, "{ node = 'N1', fy = -1 }", rules="aisc-asd")
    if sways:
        with pytest.raises(FrameError, match="can sway"):
            Problem(case)
    else:
        assert Problem(case).rules.name == "aisc-asd"


@pytest.mark.parametrize(("rise", "named"), [(4.9, None), (5.2, "beam")])
def test_only_a_level_beam_between_columns_needs_no_k(rise, named):
    body = f"""
        nodes = {{ A = [0, 0], B = [0, 90], C = [100, {90 + rise}], D = [100, 0] }}
        supports = {{ A = 'fixed', D = 'fixed' }}
        members.left = {{ from = 'A', to = 'B', group = 'post' }}
        members.top = {{ from = 'B', to = 'C', group = 'beam' }}
        members.right = {{ from = 'D', to = 'C', group = 'post' }}
        groups = {{ post = {{ {SECTION}, K = 2 }}, beam = {{ {SECTION} }} }}
        loads.P = [{{ node = 'B', fy = -1 }}]
    """
    if named:
        with pytest.raises(FrameError, match="group beam can sway"):
            Problem(frame("aisc-asd", body))
    else:
        assert Problem(frame("aisc-asd", body)).rules.data["K"].tolist() == [1, 2]


@pytest.mark.parametrize(("rise", "named"), [(4.9, "beam"), (5.2, "post")])
def test_a_beam_is_held_only_by_a_member_that_rises(rise, named):
    body = f"""
        nodes = {{ A = [0, 0], B = [100, 0], C = [200, {rise}] }}
        supports.A = 'fixed'
        members.first = {{ from = 'A', to = 'B', group = 'beam' }}
        members.second = {{ from = 'B', to = 'C', group = 'post' }}
        groups = {{ post = {{ {SECTION} }}, beam = {{ {SECTION} }} }}
        loads.P = [{{ node = 'B', fy = -1 }}]
    """
    with pytest.raises(FrameError, match=f"group {named} can sway"):
        Problem(frame("aisc-asd", body))


def test_a_key_of_other_rules_is_refused_unless_the_command_chose_them():
    case = span("aisc-asd", SECTION, 240, elastic="always_sum = true")
    assert Problem(case, Options(rules="aisc-360")).rules.unused == ["always_sum"]
    with pytest.raises(FrameError, match="no use for the key 'always_sum'"):
        Problem(span("aisc-360", SECTION, 240, elastic="always_sum = true"))


@pytest.mark.parametrize("M", [-100, -0.01, 0.01, 100])
def test_a_bowed_member_peaks_between_its_stations(M):
    u, couple = 2.2, f"{{ node = 'A', mz = {M} }}"
    P = u**2 * 0.8 * 29000 * 800 / 240**2
    case = span("aisc-360", "section = 'W18X50'", 240, N=P, loads=couple)
    peak = checked(case)["Axial force and flexure"].numbers["Mr"]
    assert peak == approx(abs(M) / np.sin(u), rel=2e-3)


def test_a_strut_buckles_over_the_longer_of_its_flanges_lengths():
    assert lengths(span("en1993", SECTION + FLANGES, 6000, N=1)) == approx([6000, 3000])


def test_the_top_flanges_load_is_measured_against_the_members_greatest_moment():
    case = span("en1993", SECTION, 6000, loads=point(0.5, member="m"), ends=("fixed", "roller"))
    assert checked(case)[LATERAL].numbers["C2"] == approx(0.49 * (1 / 4) / (3 / 16))


def test_a_constraint_is_named_by_its_check_its_place_and_its_load():
    problem = Problem(span("allowable", SECTION, 240, N=1, elastic="stress = 20"))
    assert problem.evaluate(problem.start).constraints[0].name == "normal stress: m@A under P"
