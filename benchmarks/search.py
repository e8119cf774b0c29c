"""The search for sections against simulated annealing on the same checks, for tall frames."""

import math
import random
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.timing import RELEASED, Ratio, command
from framecharts.frames.case import resolve
from framecharts.frames.reader import loads
from framecharts.solvers.checking.rigid_plastic import built, collapse_check, plastic_moments
from framecharts.solvers.checking.verdict import assess
from framecharts.solvers.design import Options
from framecharts.solvers.second_order import Analysis, follow
from framecharts.solvers.sections.candidates import pose
from framecharts.solvers.sections.ceilings import Ceilings
from framecharts.solvers.sections.lightest import lightest

OFFICE = """
format = 1
units = { length = "m", force = "kN" }
parameters = { storeys = 10 }
combinations.gravity = { dead = 1.35, live = 1.5 }
combinations.windy = { dead = 1.35, live = 1.05, wind = 1.5 }
steel = { Fy = "355 MPa" }
groups = { "C*" = { catalogue = "HEB" }, "B*" = { catalogue = "IPE" } }
[grid]
bays = 3
storeys = "storeys"
width = 6
height = 3.5
base = "fixed"
tier = 2
columns = "CO{tier}"
inner_columns = "CI{tier}"
beams = "B{tier}"
[loads]
dead = [{ member = "beams", wy = -25 }]
live = [{ member = "beams", wy = -15 }]
wind = [{ node = "left", fx = 15 }]
"""


def anneal(problem, start, verdicts, seed=0):
    """The least cost that passes, from `start`, in so many verdicts. Failing costs a penalty."""
    rng, least = random.Random(seed), problem.cost(start)
    ladders = [np.argsort(costs).tolist() for costs in problem.costs]
    known = {start: least}
    here = start
    for _ in range(500 * verdicts):
        if len(known) > verdicts:
            break
        heat = 0.01 * least * 0.1 ** (len(known) / verdicts)
        there = list(here)
        for group in rng.sample(range(len(here)), rng.choice((1, 2, 2, 3))):
            step = ladders[group].index(there[group]) + rng.choice((-1, 1))
            there[group] = ladders[group][min(max(step, 0), len(ladders[group]) - 1)]
        there = tuple(there)
        allowed = known[here] - heat * math.log(rng.random())
        if there not in known and problem.cost(there) <= allowed:  # else it needs no verdict
            verdict = assess(problem.brief, problem.sections(there), hasty=True)
            over = 0.0 if verdict.ok else 0.005 + min(verdict.failures[0].utilisation - 1, 1)
            known[there] = problem.cost(there) * (1 + over)
            least = min(least, known[there]) if verdict.ok else least
        if known.get(there, math.inf) <= allowed:
            here = there
    return least


def seeded_office(rng):
    """Unequal bays, and storeys, loads, bases, sections and rules of several kinds."""
    bays, stock = rng.choice((1, 2, 3)), rng.choice((("HEB", "IPE"), ("UC", "UB"), ("W", "W")))
    changes = {
        "bays = 3": f"bays = {bays}",
        "width = 6": f"width = {[rng.choice((4, 6, 8)) for _ in range(bays)]}",
        "height = 3.5": f"height = {rng.choice((3, 3.5, 4.5))}",
        '"fixed"': rng.choice(('"fixed"', '"pinned"')),
        "fx = 15": f"fx = {rng.choice((-20, -4, 4, 10, 20))}",
        "HEB": stock[0],
        "IPE": stock[1],
    }
    text = OFFICE
    for old, new in changes.items():
        text = text.replace(old, new)
    if bays == 1:
        text = text.replace('inner_columns = "CI{tier}"', "")
    return pose(resolve(loads(text), {"storeys": rng.choice((3, 4, 5))}), Options("file"))


def highest_under_ceilings(seed, ceilings, trials):
    """For some ceilings of a seeded frame, the highest peak that a climb finds under each."""
    rng = random.Random(seed)
    problem = seeded_office(rng)
    maker, best, found = Ceilings(problem), lightest(problem, 0).choice, []

    def peak(choice):
        """As a verdict has it: tension in a beam may carry no more than the collapse load."""
        brief, sections = problem.brief, problem.sections(choice)
        model = brief.model(sections).softened(problem.rules.stiffness)
        runs = [run for run in brief.leanings(model) if run.combination == "windy"]
        paths = (follow(Analysis(model, run.loads), 1.2, guess=run.linear) for run in runs)
        check = collapse_check(built(brief, sections), "windy", plastic_moments(brief, sections))[0]
        return min(1 / check.utilisation, *(path.last.factor for path in paths))

    def lowered(choice, top, share):
        """Some groups get one of the three strongest under their own section, or any that is."""
        picks = []
        for moments, under, index in zip(problem.moments, maker.under(top), choice, strict=True):
            own = sorted(np.flatnonzero(under).tolist(), key=lambda i, m=moments: -m[i])
            reach = 3 if top == best or rng.random() < 0.5 else None
            picks.append(rng.choice(own[:reach]) if rng.random() < share else index)
        return tuple(picks)

    for _ in range(20 * ceilings):
        if len(found) < ceilings and (top := maker.over(lowered(best, best, 0.7), "windy")):
            highest = peak(top), top
            for _ in range(trials):
                rival = lowered(highest[1], top, 0.25)
                highest = max(highest, (peak(rival), rival))
            found.append(highest[0])
    return found


def against_the_refusal() -> Ratio:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "office.toml")
        path.write_text(OFFICE)
        design = "design", str(path), "--sections", "file"
        peer = command(Path(folder, "released"), *design, commit=RELEASED, status=2)
        ours = command(Path(folder, "ours"), *design)
    return Ratio("choosing sections for 10 storeys", ours, peer, f"the refusal at {RELEASED}", 5)


def measure() -> list[Ratio]:
    peaks = [peak for seed in range(48) for peak in highest_under_ceilings(seed, 4, 30)]
    found = [
        against_the_refusal(),
        Ratio(f"the highest peak under {len(peaks)} ceilings", max(peaks), 1, "the load", 1, ""),
    ]
    for storeys in (3, 6, 10):
        problem = pose(resolve(loads(OFFICE), {"storeys": storeys}), Options("file"))
        ours = lightest(problem)
        cost, verdicts = problem.cost(ours.choice), 10 * len(ours.tried)
        print(f"{storeys} storeys: {len(ours.tried)} verdicts", file=sys.stderr)
        peer = anneal(problem, ours.choice, verdicts)
        found += [
            Ratio(
                f"steel in {storeys} storeys",
                cost,
                peer,
                f"annealing, {verdicts} verdicts",
                0.99,
                "kN",
            ),
            Ratio("the same, against its bound", cost, ours.bound, "the bound", 0.9, "kN"),
        ]
    return found
