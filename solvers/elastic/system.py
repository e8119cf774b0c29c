"""The equations of a linear elastic frame, factorised once and solved for any loads.

With B from `solvers.statics`, basic forces q, displacements u and member flexibilities F:

    B q + k u = P         equilibrium with the nodal loads P; k holds the supports' springs
    B'u = F q + v         compatibility, where v is each member's deformation at q = 0

Both are solved together. Unlike the stiffness form B F^-1 B' u = P, this stays well conditioned
when members have no axial strain. Loads, displacements and B are in x and y here, even at a sloping
roller.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from math import prod
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from framecharts.frames import FrameError, Structure
from framecharts.frames.numbers import Array
from framecharts.solvers.statics import equilibrium_entries, free_rows, live_columns

# Members without axial strain keep this share of it, which settles redundant axial forces.
RIGID = 1e-9
_DENSE_LIMIT = 80
# A prismatic member's end rotations under unit end moments, over L/EI: at the start under its own
# moment, at either end under the other's, and at the end under its own.
PRISMATIC = (1 / 3, 1 / 6, 1 / 3)


@dataclass(frozen=True, eq=False)
class Unknowns:
    """The displacements (`rows` of B) and basic forces (`columns`) that are not held at zero.

    `idle` rows are the rotations of nodes where every member is pinned. `springs` has a stiffness
    for each row. If there are sloping rollers, `turn` takes x and y to the rows that they hold.
    """

    rows: NDArray[np.bool_]
    columns: NDArray[np.bool_]
    idle: NDArray[np.bool_]
    springs: Array
    turn: Any = None


def entries_in_xy(structure: Structure[Any]) -> tuple[list[int], list[int], list[Any]]:
    """The rows, columns and values of B, as `System` takes them."""
    return equilibrium_entries(replace(structure, supports={}))


def unknowns(structure: Structure[float]) -> Unknowns:
    """The unknowns of a frame, whose part-fixed bases count as pins. Refuses a mechanism."""
    free, live = free_rows(structure), live_columns(structure)
    springs, slopes = np.zeros(free.size), np.zeros(len(structure.nodes))
    for index, node in enumerate(structure.nodes):
        if support := structure.supports.get(node):
            slopes[index] = support.slope or 0.0
            free[3 * index + 2] |= support.moment is not None
            for row, spring in enumerate(support.springs, 3 * index):
                springs[row] = spring or 0.0
                free[row] |= spring == 0
    rows, columns, values = map(np.array, equilibrium_entries(structure))
    reached = np.bincount(rows, live[columns], free.size) > 0
    idle = free & (np.arange(free.size) % 3 == 2) & ~reached
    found = Unknowns(free & ~idle, live, idle, springs, _turn(slopes))
    kept = found.rows[rows] & live[columns]
    _refuse_mechanism(structure, found, rows[kept], columns[kept], values[kept])
    return replace(found, rows=found.rows | (springs > 0))


def _turn(slopes: Array) -> Any:
    from scipy.sparse import block_diag

    if not slopes.any():
        return None
    pairs = zip(np.cos(slopes), np.sin(slopes), strict=True)
    return block_diag([np.array([[c, s, 0], [-s, c, 0], [0, 0, 1]]) for c, s in pairs], "csr")


def check_carried(structure: Structure[float], found: Unknowns, loads: Array) -> None:
    """Refuse a moment on a node that no member can take it from."""
    loaded = np.abs(loads).reshape(len(loads), -1).any(axis=1)
    for row in np.flatnonzero(found.idle & loaded):
        raise FrameError(
            f"node {list(structure.nodes)[row // 3]} carries a moment, but every member there is "
            "pinned; remove a release or the moment"
        )


class System:
    """One factorisation, which is sparse unless the frame is small.

    `entries` are the rows, columns and values of B. `axial` is L/EA and `bending` is L/EI, for
    each member; a member pinned at both ends may have any `bending`. `profile` takes the place of
    `PRISMATIC` with a row for each member, and `springs` add to those of the supports.
    """

    def __init__(
        self,
        found: Unknowns,
        entries: tuple[Any, Any, Any],
        axial: Array,
        bending: Array,
        axial_strain: bool = True,
        profile: Array | None = None,
        springs: Array | float = 0.0,
    ) -> None:
        self.unknowns = found
        rows, columns, values = map(np.asarray, entries)
        if found.turn is not None:
            from scipy.sparse import csr_array

            shape = len(found.rows), len(found.columns)
            turned = (found.turn @ csr_array((values, (rows, columns)), shape=shape)).tocoo()
            rows, columns, values = turned.row, turned.col, turned.data
        near, across, far = PRISMATIC if profile is None else profile.T
        ground = (found.springs + springs)[found.rows]
        kept = found.rows[rows] & found.columns[columns]
        self._count = count = int(found.columns.sum())
        size = count + int(found.rows.sum())
        force = np.cumsum(found.columns) - 1
        motion = (count + np.cumsum(found.rows) - 1)[rows[kept]]
        # Scaling every unknown to unit strain energy makes the pivots independent of units.
        self._scale = np.ones(size)
        own = np.column_stack([axial, bending * near, bending * far]).ravel()[found.columns]
        self._scale[:count] = own**-0.5
        ties = values[kept] * self._scale[force[columns[kept]]]
        held = np.bincount(motion, ties**2, size)[count:] + ground
        self._scale[count:] = np.maximum(held, 1e-200) ** -0.5
        ties = ties * self._scale[motion]
        diagonal = np.tile([1.0 if axial_strain else RIGID, 1.0, 1.0], len(axial))[found.columns]
        rigid = found.columns[1::3] & found.columns[2::3]
        start, every = force[1::3][rigid], np.arange(size)
        half = (np.zeros(len(axial)) - across / np.sqrt(near * far))[rigid]
        first = np.concatenate([every, start, start + 1, motion, force[columns[kept]]])
        second = np.concatenate([every, start + 1, start, force[columns[kept]], motion])
        ground = ground * self._scale[count:] ** 2
        data = np.concatenate([-diagonal, ground, half, half, ties, ties])
        self._solve = _solver(first, second, data, size)

    def solve(self, loads: Array, deformations: Array | None = None) -> tuple[Array, Array]:
        """Displacements (three to a node) and basic forces (three to a member).

        `loads` is P and `deformations` is v; any further axes of theirs hold separate cases.
        """
        rows, columns, cases = self.unknowns.rows, self.unknowns.columns, loads.shape[1:]
        known = np.zeros((len(self._scale), prod(cases)))
        turn, loads = self.unknowns.turn, loads.reshape(len(rows), -1)
        known[self._count :] = (loads if turn is None else turn @ loads)[rows]
        if deformations is not None:
            known[: self._count] = deformations.reshape(len(columns), -1)[columns]
        found = self._scale[:, None] * self._solve(self._scale[:, None] * known)
        moved, forces = (np.zeros((len(mask), known.shape[1])) for mask in (rows, columns))
        moved[rows], forces[columns] = found[self._count :], found[: self._count]
        moved = moved if turn is None else turn.T @ moved
        return moved.reshape(len(rows), *cases), forces.reshape(len(columns), *cases)


def _solver(rows: Any, columns: Any, values: Array, size: int) -> Callable[[Array], Array]:
    """Factorises a square matrix. A small one is quicker to treat as dense."""
    from scipy.linalg.lapack import dgetrf, dgetrs
    from scipy.sparse import csc_array
    from scipy.sparse.linalg import splu

    try:
        if size > _DENSE_LIMIT:
            matrix = csc_array((values, (rows, columns)), shape=(size, size))
            return cast("Callable[[Array], Array]", splu(matrix).solve)
        dense = np.bincount(rows * size + columns, values, size**2).reshape(size, size)
        factor, pivots, singular = dgetrf(dense)
        if not singular:
            return lambda known: dgetrs(factor, pivots, known)[0]
    except RuntimeError:
        pass
    raise FrameError("the frame is a mechanism in this shape; add a support or a member")


def _refuse_mechanism(
    structure: Structure[float], found: Unknowns, rows: Any, columns: Any, values: Array
) -> None:
    """Looks for a motion that deforms no member, given the entries of B that count."""
    from scipy.sparse import csr_array

    count = int(found.rows.sum())
    if not count:
        return
    # Moments are measured over a typical length, so that the test does not depend on units.
    typical = float(np.mean([member.length for member in structure.members.values()]))
    values = values * np.where(rows % 3 == 2, 1 / typical, 1) * np.where(columns % 3, typical, 1)
    rows, every = (np.cumsum(found.rows) - 1)[rows], np.arange(count)
    if count > _DENSE_LIMIT:
        matrix = csr_array((values, (rows, columns)), shape=(count, len(found.columns)))
        square = (matrix @ matrix.T).tocoo()
        first, second, products = square.row, square.col, square.data
    else:
        matrix = np.zeros((count, len(found.columns)))
        matrix[rows, columns] = values
        (first, second), products = (
            np.indices((count, count)).reshape(2, -1),
            (matrix @ matrix.T).ravel(),
        )
    shifted = np.append(products, np.full(count, 1e-13))
    solve = _solver(np.append(first, every), np.append(second, every), shifted, count)
    # Inverse iteration, from a start that has no symmetry, finds the least deforming motion.
    motion = np.sin(1.0 + every**2)
    for _ in range(4):
        motion = solve(motion)
        motion /= np.linalg.norm(motion)
    if np.linalg.norm(matrix.T @ motion) < 1e-8:
        row = np.flatnonzero(found.rows)[np.abs(motion).argmax()]
        raise FrameError(
            f"the frame is a mechanism: node {list(structure.nodes)[row // 3]} can "
            f"{('move in x', 'move in y', 'turn')[row % 3]} without straining any member; add a "
            "support or a member, or remove a release"
        )
