"""The code's imperfections, as equivalent forces: the frame leans, and its members are bowed."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from framecharts.frames.numbers import Array
from framecharts.solvers.restraints import MemberRun, steep
from framecharts.solvers.second_order.mesh import Loading, Mesh
from framecharts.solvers.second_order.model import LinearResponse, Model
from framecharts.steel import Section

# Loads that sway the frame this many times as far as the imperfection does decide its direction.
DECISIVE = 2.0


@dataclass(frozen=True, eq=False)
class Leaning:
    """One combination on the frame leaning by `lean`, to the right if that is positive.

    `linear` is the first-order elastic response to its `loads`.
    """

    combination: str
    lean: float
    loads: Loading
    linear: LinearResponse


def leanings(
    model: Model, factors: Array, rule: Callable[[float, int], float] | None, metres: float
) -> list[Leaning]:
    """Each ultimate combination in the worse direction, or in both where either may be.

    `factors` has a row for each combination, and a column for each load case. `rule` gives the
    lean from the frame's height in metres and its number of columns.
    """
    mesh, names = model.mesh, [*model.mesh.structure.combinations]
    loads = model.cases.combined(factors)
    upright = model.response.combined(factors)
    heights = [y for _, y in mesh.structure.nodes.values()]
    if rule is None or np.ptp(heights) <= 1e-9 * mesh.lengths.sum():
        return [Leaning(name, 0.0, loads[i], upright[i]) for i, name in enumerate(names)]
    pushes = np.zeros(model.cases.nodal.shape)
    pushes[:, :, 0] = -model.cases.nodal[:, :, 1]
    unit = Loading(pushes, 0 * model.cases.bulge, 0 * model.cases.along)
    swayed, pushes = model.linear(unit).combined(factors), unit.combined(factors).nodal
    sideways = model.vector(pushes)
    by_loads, by_lean = ((sideways * part.moved).sum(axis=1) for part in (upright, swayed))
    height, feet = _columns(model)
    carried = -upright.basic[:, feet, 0]
    loaded = (carried >= 0.5 * carried.mean(axis=1, keepdims=True)).sum(axis=1) if feet else 1
    counts, leans = np.where(carried.sum(axis=1) > 0, loaded, 1).tolist(), []
    for row, (count, own, other) in enumerate(zip(counts, by_loads, by_lean, strict=True)):
        size = rule(height * metres, count)
        decided = abs(own) > DECISIVE * size * other or not other
        leans += [(row, math.copysign(size, own))] if decided else [(row, size), (row, -size)]
    rows, sizes = map(np.array, zip(*leans, strict=True))
    nodal = loads.nodal[rows] + sizes[:, None, None] * pushes[rows]
    moved = upright.moved[rows] + sizes[:, None] * swayed.moved[rows]
    basic = upright.basic[rows] + sizes[:, None, None] * swayed.basic[rows]
    return [
        Leaning(
            names[row],
            float(lean),
            Loading(nodal[i], loads.bulge[row], loads.along[row]),
            LinearResponse(moved[i], basic[i]),
        )
        for i, (row, lean) in enumerate(leans)
    ]


@dataclass(frozen=True, eq=False)
class Bows:
    """Runs of a mesh. `forces` are what a unit compression puts on the points of each, if it is
    bowed by its own length. `elements` weighs each run's elements by their share of it."""

    forces: Array
    elements: Array
    lengths: Array
    groups: list[str]


def bows(mesh: Mesh, runs: Iterable[MemberRun]) -> Bows:
    """A half sine wave over each run."""
    runs = [run for run in runs if not mesh.bar[mesh.elements[run.members[0].name]].all()]
    forces, elements = (
        np.zeros((len(runs), len(mesh.points), 3)),
        np.zeros((len(runs), len(mesh.ends))),
    )
    for own, shares, run in zip(forces, elements, runs, strict=True):
        for index, member in enumerate(run.members):
            part = mesh.elements[member.name]
            forward, along = member.start == run.nodes[index], mesh.at[part] * member.length
            x = run.starts[index] + along if forward else run.starts[index + 1] - along
            slopes = np.diff(np.sin(np.pi * x / run.length))[:, 0] * run.length / mesh.lengths[part]
            normal = np.array([-member.dy, member.dx, 0.0]) / member.length * (1 if forward else -1)
            own[mesh.ends[part, 0]] -= np.outer(slopes, normal)
            own[mesh.ends[part, 1]] += np.outer(slopes, normal)
            shares[part] = mesh.lengths[part] / run.length
    lengths = np.array([run.length for run in runs])
    return Bows(forces, elements, lengths, [run.members[0].group for run in runs])


def bowed(
    model: Model, runs: list[Leaning], shapes: Bows, rule: Callable[[Section, Array], Array]
) -> list[Leaning]:
    """The same, with each compressed member bowed the way that its loads bend it."""
    if not shapes.groups:
        return runs
    pushed = np.maximum(-np.array([run.linear.basic[:, 0] for run in runs]) @ shapes.elements.T, 0)
    euler = pushed * shapes.lengths**2 * (shapes.elements @ (1 / model.EI).mean(axis=1)) / np.pi**2
    groups, sizes = np.array(shapes.groups), np.zeros(pushed.shape)
    for group in set(shapes.groups):
        sizes[:, groups == group] = rule(model.made[group].section, euler[:, groups == group])
    if not (sizes * pushed).any():
        return runs
    bent = np.array([run.linear.moved for run in runs]) @ model.vector(shapes.forces).T
    added = np.tensordot(np.copysign(sizes * pushed, bent), shapes.forces, 1)
    return [
        Leaning(
            run.combination,
            run.lean,
            Loading(run.loads.nodal + own, run.loads.bulge, run.loads.along),
            run.linear,
        )
        for run, own in zip(runs, added, strict=True)
    ]


def _columns(model: Model) -> tuple[float, list[int]]:
    """The height to the top of the highest column, and an element of each that is on a support."""
    structure = model.mesh.structure
    columns = [member for member in structure.members.values() if steep(member)]
    ends = [node for m in columns or structure.members.values() for node in (m.start, m.end)]
    heights = [structure.nodes[node][1] for node in ends]
    feet = [
        model.mesh.elements[m.name].start
        for m in columns
        if (m.start if m.dy > 0 else m.end) in structure.supports
    ]
    return max(heights) - min(heights), feet
