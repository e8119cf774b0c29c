"""What the bound assumes of sway, against the full analysis."""

import itertools

import numpy as np
import pytest

from benchmarks.search import OFFICE, highest_under_ceilings
from framecharts.frames.case import resolve
from framecharts.frames.reader import loads
from framecharts.solvers.checking.verdict import assess
from framecharts.solvers.design import Options
from framecharts.solvers.sections import lightest
from framecharts.solvers.sections.candidates import pose
from framecharts.solvers.sections.ceilings import Ceilings, outmatching_holds
from framecharts.solvers.sections.selection import design


def case(storeys, text=OFFICE):
    return resolve(loads(text), {"storeys": storeys})


def named(problem, *names):
    pools = zip(problem.pools.values(), names, strict=True)
    return tuple([s.name for s in pool.sections].index(name) for pool, name in pools)


@pytest.mark.parametrize("seed", range(4))
def test_no_sections_under_a_ceiling_reach_the_load(seed):
    peaks = highest_under_ceilings(seed, ceilings=2, trials=8)
    assert peaks
    assert max(peaks) < 1


def test_a_ceiling_outmatches_its_choice_and_no_passing_one():
    problem = pose(case(4), Options("file"))
    ceilings, best = Ceilings(problem), lightest.lightest(problem, 0).choice
    assert ceilings.over(best, "windy") is None
    weak = named(problem, "IPE240", "IPE240", "HEB160", "HEB120", "HEB140", "HEB120")
    ceiling = ceilings.over(weak, "windy")
    assert problem.cost(ceiling) > problem.cost(best)
    requirement = ceilings.requirement(ceiling)
    assert not requirement.holds(weak)
    assert requirement.holds(best)


def test_a_heavier_section_does_not_outmatch_a_deeper_one():
    problem = pose(case(2, OFFICE.replace("HEB", "W").replace("IPE", "W")), Options("file"))
    stocky, deep, small = (named(problem, *[name] * 3) for name in ("W8X67", "W18X35", "W8X31"))
    requirement = Ceilings(problem).requirement(stocky)
    assert requirement.holds(deep)
    assert not requirement.holds(small)


def test_uplift_braces_and_first_order_design_give_no_ceilings():
    lifted = pose(case(2, OFFICE.replace("wy = -25", "wy = 25")), Options("file"))
    assert not assess(lifted.brief, lifted.sections((0, 0, 0))).ok
    assert Ceilings(lifted).over((0, 0, 0), "windy") is None
    assert outmatching_holds(lifted.brief)
    brace = 'members.brace = { from = "A0", to = "B1", group = "B1", release = "both" }\n[grid]'
    for old, new in (("[grid]", brace), ("steel = {", "steel = { second_order = false,")):
        assert not outmatching_holds(pose(case(2, OFFICE.replace(old, new)), Options("file")).brief)


def test_six_storeys_have_a_gap_under_a_tenth_and_say_what_it_assumes():
    found = design(case(6), Options("file"))
    assert 0 < found.extra["gap"] < 0.1
    assert any("assumption that stronger sections never lower" in note for note in found.notes)
    assert not any("proven gap" in note for note in found.notes)


def test_nothing_near_the_best_passes_under_the_bound():
    """The heaviest of the choices within a size of the best that the bound says must fail."""
    problem = pose(case(6), Options("file"))
    found = lightest.lightest(problem)
    assert found.assumed
    steps = np.array([*itertools.product((-1, 0), repeat=len(found.choice))])
    rivals = sorted(map(tuple, (found.choice + steps).tolist()), key=problem.cost, reverse=True)
    under = [rival for rival in rivals if problem.cost(rival) < found.bound][:25]
    assert len(under) == 25
    assert not any(assess(problem.brief, problem.sections(own), hasty=True).ok for own in under)


def test_a_gap_that_needs_no_ceiling_is_called_proven():
    found = design(case(3), Options("file"))
    assert any("the proven gap is" in note for note in found.notes)


def test_a_limit_on_drift_leaves_the_gap_wide():
    free = lightest.lightest(problem := pose(case(3), Options("file")), 0)
    text = OFFICE.replace("steel = {", 'steel = { limits = { drift = "1/400" },')
    stiff = lightest.lightest(pose(case(3, text), Options("file")))
    assert problem.cost(stiff.choice) > 1.2 * problem.cost(free.choice)
    assert 0.8 * problem.cost(free.choice) < stiff.bound < 0.9 * problem.cost(stiff.choice)
