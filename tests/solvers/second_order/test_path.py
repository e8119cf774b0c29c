"""The analysis against closed forms, with hinges that no axial force reduces."""

import math

import numpy as np
import pytest

from framecharts.frames import load, resolve
from framecharts.frames.reader import loads
from framecharts.solvers.design import Options
from framecharts.solvers.elastic.analysis import Stiffness, analyse
from framecharts.solvers.haunches import haunches
from framecharts.solvers.plastic.collapse_analysis import collapse
from framecharts.solvers.second_order import Analysis, follow, follow_elastic
from framecharts.solvers.second_order.forces import deflected_forces
from framecharts.solvers.second_order.mesh import build_mesh
from framecharts.solvers.second_order.model import Made, build_model
from framecharts.solvers.sections.candidates import pose
from framecharts.steel.rules.hinge_law import HingeLaw
from framecharts.steel.section import Section
from tests.solvers.plastic.random_frames import frame_of, random_frame


def analysis(structure, EI=1.0, EA=1e7, Mp=1e6, deflected=True):
    section = Section("any", 0.0, A=EA, Ix=EI, d=0.01)
    sizes = Mp if isinstance(Mp, dict) else dict.fromkeys(structure.groups, Mp)
    made = {g: Made(section, 1.0, 0.0, lambda _, m=m: HingeLaw(m)) for g, m in sizes.items()}
    built = build_model(
        build_mesh(haunches(structure, dict.fromkeys(sizes, 0.01), stated=True)), made
    )
    factors = next(iter(structure.combinations.values()))
    acting = built.cases.combined(np.array([factors.get(case, 0.0) for case in structure.cases]))
    return Analysis(built, acting, deflected)


def member(end, supports, load):
    text = f"""
    format = 1
    nodes = {{ A = [0, 0], B = {end} }}
    supports = {{ {supports} }}
    members.m = {{ from = "A", to = "B", group = "g" }}
    loads.all = [{load}]
    """
    return loads(text).at()


@pytest.mark.parametrize(
    ("supports", "k"),
    [
        ('A = "fixed"', 2),
        ('A = "pinned", B = "lateral"', 1),
        ('A = "fixed", B = "lateral"', 0.6992),
    ],
)
def test_a_straight_column_stops_at_its_euler_load(supports, k):
    path = follow(analysis(member([0, 1], supports, '{ node = "B", fy = -1 }')), 100)
    assert not path.reached
    assert path.last.factor == pytest.approx((math.pi / k) ** 2, rel=0.008)


def test_a_cantilever_under_thrust_has_the_beam_columns_moment_and_peak():
    structure = member([0, 1], 'A = "fixed"', '{ node = "B", fx = 0.001, fy = -1 }')
    path = follow(analysis(structure), 1.5)
    exact = 0.001 * 1.5 * math.tan(1.5**0.5) / 1.5**0.5
    forces = deflected_forces(structure, "all", 0.0, path)
    assert abs(forces.moment("m", 0.0)) == pytest.approx(exact, rel=1e-3)
    assert forces.reactions()["A"] == pytest.approx((-0.0015, 1.5, exact), rel=1e-3)
    peak = follow(analysis(structure, Mp=exact), 100)
    assert peak.last.factor == pytest.approx(1.5, rel=1e-3)


def test_an_end_couple_rolls_a_cantilever_into_an_arc():
    path = follow(
        analysis(member([1, 0], 'A = "fixed"', '{ node = "B", mz = 1 }'), EA=1e4), 1, stride=0.2
    )
    x, y, turn = path.last.moved[path.analysis.model.mesh.unknown[1]]
    assert (1 + x, y, turn) == pytest.approx((math.sin(1), 1 - math.cos(1), 1), rel=2e-3)


def test_a_shallow_truss_snaps_through():
    """Von Mises' truss peaks at 2 EA (1 - cos(a)^(2/3))^(3/2); a linearised one does not."""
    text = """
    format = 1
    nodes = { A = [0, 0], B = [1, 0.1], C = [2, 0] }
    supports = { A = "pinned", C = "pinned" }
    members.a = { from = "A", to = "B", group = "g", release = "both" }
    members.b = { from = "B", to = "C", group = "g", release = "both" }
    loads.all = [{ node = "B", fy = -1 }]
    """
    exact = 2 * 1e4 * (1 - math.cos(math.atan(0.1)) ** (2 / 3)) ** 1.5
    peak = follow(analysis(loads(text).at(), EA=1e4), 100).last.factor
    assert 0.994 * exact < peak <= exact


def test_a_propped_beam_hinges_at_its_root_and_then_inside():
    structure = member([1, 0], 'A = "fixed", B = "roller"', '{ member = "m", wy = -1 }')
    path = follow(analysis(structure, EI=1e4, Mp=1, deflected=False), 100)
    (first, root), (last, inside) = path.hinges()
    assert (first.factor, last.factor) == pytest.approx((8, 6 + 4 * 2**0.5), rel=1e-4)
    place = path.analysis.model.mesh.place
    assert (place(root)[1], place(inside)[1]) == pytest.approx((0, 2 - 2**0.5), abs=1 / 24)


def test_a_hinge_under_a_line_load_moves_and_those_behind_it_unload():
    """With a soft root the span yields first, near the middle, and ends at the same collapse."""
    structure = member([1, 0], 'A = { kr = 100 }, B = "roller"', '{ member = "m", wy = -1 }')
    path = follow(analysis(structure, EI=1e4, Mp=1, deflected=False), 100)
    places = [path.analysis.model.mesh.place(station)[1] for _, station in path.hinges()]
    assert places == pytest.approx([6 / 12, 7 / 12, 0])
    assert len(path.last.active) == 2
    assert path.last.factor == pytest.approx(6 + 4 * 2**0.5, rel=2e-3)


@pytest.mark.parametrize(
    ("supports", "load"),
    [
        ('A = { kr = 3 }, B = "roller"', '{ member = "m", wy = [0, -2], over = [0.2, 0.9] }'),
        ('A = "fixed", B = { roller = 30 }', '{ member = "m", at = 0.3, mz = 1, fy = -2 }'),
        ('A = "fixed", B = "guided"', '{ member = "m", wn = -1 }, { node = "B", fy = 1 }'),
        ('A = "fixed", B = { kx = 50, ky = 9 }', '{ member = "m", wy = -1, projected = true }'),
    ],
)
def test_every_load_and_support_agrees_with_the_linear_solver(supports, load):
    structure = member([1, 0.3], supports, load)
    forces = deflected_forces(
        structure, "all", 0, follow(analysis(structure, EA=100, deflected=False))
    )
    peer, at = analyse(structure, {"g": Stiffness(100, 1)})["all"].forces, np.linspace(0, 1, 8)
    for kind in ("moment", "axial", "shear"):
        assert getattr(forces, kind)("m", at) == pytest.approx(
            getattr(peer, kind)("m", at), abs=2e-3
        )
    for node, held in peer.reactions().items():
        assert forces.reactions()[node] == pytest.approx(held, abs=2e-3)


@pytest.mark.parametrize("seed", range(30))
def test_to_first_order_the_peak_is_the_collapse_load_of_the_bound_theorems(seed):
    data, rng = random_frame(seed), np.random.default_rng(seed)
    for own in data["members"].values():
        own.pop("haunch", None)  # the theorems take a haunch as too strong to yield
    structure = frame_of(data).at()
    sizes = {group: rng.uniform(1, 3) for group in structure.groups}
    exact = collapse(structure, sizes).factors[next(iter(structure.combinations))]
    path = follow(
        analysis(structure, EI=1e4, EA=1e7, Mp=sizes, deflected=False), min(2 * exact, 1e3)
    )
    assert path.reached if math.isinf(exact) else path.last.factor == pytest.approx(exact, rel=0.01)


@pytest.mark.parametrize("deflected", [True, False])
@pytest.mark.parametrize(
    ("frame", "sections"),
    [
        ("shed", "rafters=IPE400,columns=IPE450"),
        ("shed-asce", "rafters=W18X35,columns=W21X44"),
        ("shed", "rafters=IPE300,columns=IPE300"),
    ],
)
def test_loadings_solved_side_by_side_have_their_own_paths(frame, sections, deflected):
    problem = pose(resolve(load(frame), {}), Options(sections), judging=True)
    model = problem.brief.model(problem.sections((0, 0)))
    runs = problem.brief.leanings(model)
    together = follow_elastic(model, [r.loads for r in runs], [r.linear for r in runs], deflected)
    assert 0 < len(together) < len(runs)
    for index, path in together.items():
        alone = follow(Analysis(model, runs[index].loads, deflected), guess=runs[index].linear)
        assert alone.reached
        assert not alone.hinges()
        assert path.last.basic == pytest.approx(alone.last.basic, abs=1e-6)
        assert path.last.moved == pytest.approx(alone.last.moved, abs=1e-9)


def test_a_loading_that_only_its_sway_brings_to_a_hinge_is_left_to_be_followed():
    """A cantilever at half of its Euler load, with 0.6 Mp at its foot to first order."""
    frame = loads("""
        format = 1
        units = { length = "m", force = "kN" }
        nodes = { A = [0, 0], B = [0, 8] }
        supports = { A = "fixed" }
        members = { post = { from = "A", to = "B", group = "post" } }
        loads = { down = [{ node = "B", fy = -100 }], side = [{ node = "B", fx = 1 }] }
        combinations.light = { down = 1, side = 2 }
        combinations.swayed = { down = 2.2, side = 17 }
        steel = { Fy = "355 MPa", imperfections = false }
    """)
    problem = pose(resolve(frame, {}), Options("HEB200"), judging=True)
    model = problem.brief.model(problem.sections((0,)))
    runs = problem.brief.leanings(model)
    assert abs(runs[1].linear.basic[:, 1:]).max() < 0.62 * model.law.moment.max()
    assert not follow(Analysis(model, runs[1].loads), guess=runs[1].linear).reached
    assert [*follow_elastic(model, [r.loads for r in runs], [r.linear for r in runs], True)] == [0]
