"""Equilibrium of a plane frame, and the internal forces that satisfy it.

Each member has three basic forces: its mean axial force (tension positive) and its bending moments
at the start and at the end. A bending moment is positive with tension on the right going from start
to end, which is sagging for a beam drawn from left to right. Loads on a member reach its nodes by
the lever rule and add the moment of a simply supported span.

The moment jumps at a couple on a member. At the couple's own place it is the one just after, and
the section just before is `BEFORE` nearer the start, so that a place alone tells the side.

A node's first two rows are x and y, except at a sloping roller: there they lie along the slope and
normal to it, so that a support always holds whole rows. `in_xy` turns such rows back.

The functions that take `Structure[Any]` work on floats and on arrays of points alike.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from framecharts.frames import FrameError, LineLoad, Load, Member, NodeLoad, PointLoad, Structure
from framecharts.frames.numbers import Array

SpanLoad = PointLoad[Any] | LineLoad[Any]
BEFORE = 2.0**-40


def node_rows(structure: Structure[Any]) -> dict[str, int]:
    """The first of each node's three rows: x, y, rotation."""
    return {name: 3 * index for index, name in enumerate(structure.nodes)}


def free_rows(structure: Structure[Any]) -> NDArray[np.bool_]:
    """Which rows no support holds."""
    supports = structure.supports
    held = [supports[n].holds if n in supports else (False,) * 3 for n in structure.nodes]
    return ~np.array(held).ravel()


def in_xy(structure: Structure[Any], rows: Array) -> Array:
    """Forces or displacements, with a node's three rows along the first axis, in x and y."""
    result, first = np.array(rows, dtype=float), node_rows(structure)
    for node, support in structure.supports.items():
        if support.slope is not None:
            x = first[node]
            result[x], result[x + 1] = _turned(rows[x], rows[x + 1], -support.slope)
    return result


def live_columns(structure: Structure[Any]) -> NDArray[np.bool_]:
    """Which basic forces (three to a member) are not held at zero by a pin."""
    return ~np.array([(False, *member.pinned) for member in structure.members.values()]).ravel()


def equilibrium_entries(structure: Structure[Any]) -> tuple[list[int], list[int], list[Any]]:
    """Rows, columns and values of B, where B @ basic forces = nodal loads + reactions."""
    first = node_rows(structure)
    rows: list[int] = []
    columns: list[int] = []
    values: list[Any] = []
    for index, member in enumerate(structure.members.values()):
        along = member.dx / member.length, member.dy / member.length
        axial, start, end = 3 * index, 3 * index + 1, 3 * index + 2
        for node, sign, own in ((member.start, -1.0, start), (member.end, 1.0, end)):
            cos, sin = _in_rows(structure, node, *along)
            shear_x, shear_y = -sin / member.length, cos / member.length
            x, y, turn = first[node], first[node] + 1, first[node] + 2
            rows += [x, y, x, y, x, y, turn]
            columns += [axial, axial, start, start, end, end, own]
            values += [sign * v for v in (cos, sin, shear_x, shear_y, -shear_x, -shear_y, 1.0)]
    return rows, columns, values


def equilibrium(structure: Structure[float]) -> Any:
    """B as a sparse matrix. Its transpose turns displacements into member deformations."""
    from scipy.sparse import csr_array

    rows, columns, values = equilibrium_entries(structure)
    shape = 3 * len(structure.nodes), 3 * len(structure.members)
    return csr_array((values, (rows, columns)), shape=shape)


def nodal_loads(structure: Structure[Any], loads: Iterable[Load[Any]]) -> Array:
    """The load on each row, with the points (if any) along the second axis."""
    first = node_rows(structure)
    totals: list[Any] = [0.0] * (3 * len(first))
    for load in loads:
        shares: list[tuple[str, Any, Any]] = []
        if isinstance(load, NodeLoad):
            shares.append((load.node, load.fx, load.fy))
            totals[first[load.node] + 2] = totals[first[load.node] + 2] + load.mz
        else:
            member = structure.members[load.member]
            for _, at, fx, fy in _resultants(member, load):
                shares.append((member.start, fx * (1 - at), fy * (1 - at)))
                shares.append((member.end, fx * at, fy * at))
            if isinstance(load, PointLoad) and load.mz is not None:
                fx, fy = (load.mz * side / member.length**2 for side in (-member.dy, member.dx))
                shares += [(member.start, -fx, -fy), (member.end, fx, fy)]
        for node, fx, fy in shares:
            for row, part in enumerate(_in_rows(structure, node, fx, fy), first[node]):
                totals[row] = totals[row] + part
    if all(isinstance(total, float) for total in totals):
        return np.array(totals)
    return np.array(np.broadcast_arrays(*totals), dtype=float)


def span_loads(structure: Structure[Any], loads: Iterable[Load[Any]]) -> dict[str, list[SpanLoad]]:
    """The loads on each member."""
    found: dict[str, list[SpanLoad]] = {name: [] for name in structure.members}
    for load in loads:
        if not isinstance(load, NodeLoad):
            found[load.member].append(load)
    return found


def free_moment(member: Member[Any], loads: Sequence[SpanLoad], at: Any, after: bool = True) -> Any:
    """The bending moment of the member as a simply supported span, just after or before `at`."""
    total = 0.0 * at
    for load in loads:
        for power, centre, fx, fy in _resultants(member, load):
            if isinstance(load, PointLoad):
                passed = np.maximum(at - centre, 0.0)
            else:
                lever = at - (load.over[0] + power * _within(load, at)) / (power + 1)
                passed = _passed(load, power, at, True) * lever
            total = total - (fy * member.dx - fx * member.dy) * (at * (1 - centre) - passed)
        if isinstance(load, PointLoad) and load.mz is not None:
            total = total + load.mz * (at - _passed(load, 0, at, after))
    return total


def free_forces(
    member: Member[Any], loads: Sequence[SpanLoad], at: Any, after: bool = True
) -> tuple[Any, Any]:
    """The axial force and the shear of that span, just after or just before `at`."""
    axial = shear = 0.0 * at
    for load in loads:
        for power, centre, fx, fy in _resultants(member, load):
            share = (1 - centre - _passed(load, power, at, after)) / member.length
            axial = axial + (fx * member.dx + fy * member.dy) * share
            shear = shear - (fy * member.dx - fx * member.dy) * share
        if isinstance(load, PointLoad) and load.mz is not None:
            shear = shear + load.mz / member.length
    return axial, shear


def breakpoints(loads: Sequence[SpanLoad], first: float = 0.0, last: float = 1.0) -> list[float]:
    """`first`, `last`, and the places between them where a load acts, starts or stops."""
    places = {
        at for load in loads for at in ((load.at,) if isinstance(load, PointLoad) else load.over)
    }
    return sorted({first, last} | {at for at in places if first < at < last})


def before_couples(loads: Sequence[SpanLoad]) -> list[Any]:
    """The section just before each couple."""
    return [p.at - BEFORE for p in loads if isinstance(p, PointLoad) and p.mz is not None]


def check_stable(structure: Structure[float]) -> None:
    """Refuse a frame that its loads would move with no plastic hinge, however strong it were."""
    from scipy.sparse import diags_array, identity
    from scipy.sparse.linalg import splu

    free, live = free_rows(structure), live_columns(structure)
    if not free.any():
        return
    # Moments are measured over a typical length, so that the test does not depend on units.
    typical = float(np.mean([member.length for member in structure.members.values()]))
    rows = np.tile([1, 1, 1 / typical], len(structure.nodes))
    columns = np.tile([1, typical, typical], len(structure.members))
    matrix = (diags_array(rows) @ equilibrium(structure) @ diags_array(columns))[free][:, live]
    shift = 1e-13
    factor = splu((matrix @ matrix.T + shift * identity(int(free.sum()))).tocsc())
    for name in structure.combinations:
        loads = (rows * nodal_loads(structure, structure.loads(name)))[free]
        # Each pass keeps the part of the load that no member force can balance, and damps the rest.
        unbalanced = loads
        for _ in range(4):
            unbalanced = shift * factor.solve(unbalanced)
        if np.abs(unbalanced).max() > 1e-8 * np.abs(loads).max():
            # A sway says more about the cause than the turning that goes with it.
            telling = np.tile([1, 1, 1e-3], len(structure.nodes))[free]
            row = np.flatnonzero(free)[np.abs(telling * unbalanced).argmax()]
            node = list(structure.nodes)[row // 3]
            rolls = node in structure.supports and structure.supports[node].slope is not None
            motion = ("roll" if rolls else "move in x", "move in y", "turn")[row % 3]
            raise FrameError(
                f"the frame is already a mechanism under '{name}': node "
                f"{node} can {motion} with no hinge forming; add a "
                "support or a member, or remove a release"
            )


@dataclass(frozen=True, eq=False)
class Forces:
    """Internal forces under `factor` times a combination; `basic` has a row for each member.

    Shear is the slope of the bending moment along the member.
    """

    structure: Structure[float]
    combination: str
    basic: Array
    factor: float = 1.0

    @cached_property
    def loads(self) -> tuple[Load[float], ...]:
        return tuple(load.times(self.factor) for load in self.structure.loads(self.combination))

    @cached_property
    def _spans(self) -> dict[str, tuple[Member[float], list[SpanLoad], Array]]:
        loads, members = span_loads(self.structure, self.loads), self.structure.members
        return {n: (members[n], loads[n], row) for n, row in zip(members, self.basic, strict=True)}

    def moment(self, member: str, at: ArrayLike, after: bool = True) -> Any:
        bar, loads, (_, start, end) = self._spans[member]
        places = np.asarray(at, dtype=float)
        return start * (1 - places) + end * places + free_moment(bar, loads, places, after)

    def shear(self, member: str, at: ArrayLike, after: bool = True) -> Any:
        bar, loads, (_, start, end) = self._spans[member]
        return (end - start) / bar.length + free_forces(bar, loads, np.asarray(at), after)[1]

    def axial(self, member: str, at: ArrayLike, after: bool = True) -> Any:
        bar, loads, (mean, _, _) = self._spans[member]
        return mean + free_forces(bar, loads, np.asarray(at), after)[0]

    def stations(self, member: str, first: float = 0.0, last: float = 1.0) -> list[float]:
        """Every place from `first` to `last` where the moment can have an extreme, exactly."""
        loads = self._spans[member][1]
        places = breakpoints(loads, first, last)
        peaks = [at for at in before_couples(loads) if first < at < last]
        varies = any(isinstance(load, LineLoad) and load.last for load in loads)
        for left, right in pairwise(places):
            before, beyond = self.shear(member, left), self.shear(member, right, after=False)
            if varies:
                middle = self.shear(member, (left + right) / 2)
                peaks += [left + (right - left) * t for t in _zeros(before, middle, beyond)]
            elif before * beyond < 0:
                peaks.append(float(left + (right - left) * before / (before - beyond)))
        return sorted({*places, *peaks})

    def peak(self, member: str, first: float = 0.0, last: float = 1.0) -> tuple[float, float]:
        """The place and the signed value of the largest moment from `first` to `last`."""
        places = self.stations(member, first, last)
        moments = self.moment(member, places)
        worst = int(np.abs(moments).argmax())
        return places[worst], float(moments[worst])

    def reactions(self) -> dict[str, tuple[float, float, float]]:
        """What each support exerts on the frame: fx, fy, mz."""
        structure, first = self.structure, node_rows(self.structure)
        net = equilibrium(structure) @ self.basic.ravel() - nodal_loads(structure, self.loads)
        net[free_rows(structure)] = 0.0
        net = in_xy(structure, net)
        return {
            node: (
                float(net[first[node]]),
                float(net[first[node] + 1]),
                float(net[first[node] + 2]),
            )
            for node in structure.supports
        }


def _turned(x: Any, y: Any, angle: Any) -> tuple[Any, Any]:
    """A vector's components in axes turned anticlockwise by `angle`."""
    # A right angle must leave no trace of the other component.
    cos, sin = np.round(np.cos(angle), 15), np.round(np.sin(angle), 15)
    return x * cos + y * sin, y * cos - x * sin


def _in_rows(structure: Structure[Any], node: str, x: Any, y: Any) -> tuple[Any, Any]:
    support = structure.supports.get(node)
    return (x, y) if support is None or support.slope is None else _turned(x, y, support.slope)


def _resultants(member: Member[Any], load: SpanLoad) -> list[tuple[int, Any, Any, Any]]:
    """The load in parts, each as a power, its centre and its whole force (x, y).

    The force that lies before a place grows as that power of the distance: 0 for a point load, 1
    for a uniform load and 2 for one that rises from nothing.
    """
    if isinstance(load, PointLoad):
        return [(0, load.at, load.fx, load.fy)]
    (first, last), ((fx, fy), (gx, gy)) = load.over, load.rates(member)
    width = last - first
    parts = [(1, (first + last) / 2, fx * width, fy * width)]
    if load.last:
        parts.append((2, (first + 2 * last) / 3, (gx - fx) * width / 2, (gy - fy) * width / 2))
    return parts


def _zeros(start: float, middle: float, end: float) -> list[float]:
    """Where the parabola through these values at 0, 1/2 and 1 is zero, between 0 and 1."""
    a, b = 2 * (start + end) - 4 * middle, 4 * middle - 3 * start - end
    if b * b <= 4 * a * start:
        return []
    q = -(b + np.copysign(np.sqrt(b * b - 4 * a * start), b)) / 2
    return [float(top / under) for top, under in ((q, a), (start, q)) if 0 < top * under < under**2]


def _passed(load: SpanLoad, power: int, at: Any, after: bool) -> Any:
    """The share of a part of the load that lies before `at`."""
    if isinstance(load, PointLoad):
        return 1.0 * (at >= load.at if after else at > load.at)
    first, last = load.over
    return ((_within(load, at) - first) / np.maximum(last - first, 1e-300)) ** power


def _within(load: LineLoad[Any], at: Any) -> Any:
    """The nearest place under the load."""
    return np.minimum(np.maximum(at, load.over[0]), load.over[1])
