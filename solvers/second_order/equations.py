"""The equilibrium of corotational elements at one state, linearised for Newton's method.

Several loadings of one model can be taken at once, along a first axis of the loads and the state.
"""

from dataclasses import dataclass, field

import numpy as np

from framecharts.frames.numbers import Array, Indices
from framecharts.solvers.second_order.mesh import Loading
from framecharts.solvers.second_order.model import BULGE, GAUSS, Model, compatibility

# Between first yield (x = 0) and the hinge moment (x = 1), yield adds the curvature
# _SPREAD x^2/(_POLE - x) times the elastic one of that range: a fit to an I section's own.
_SPREAD, _POLE = 3.7, 1.2
ENDS = np.array([1.0, -1.0])
NONE = np.zeros(0, dtype=np.intp)


@dataclass(frozen=True, eq=False)
class State:
    """The frame under `factor` times its loads. A station is an element's end, two to an element.

    `moved` and `basic` are as in `LinearResponse`. `turned` is the plastic rotation at each
    element's ends, and `active` are the stations that are turning now.
    """

    factor: float
    moved: Array
    basic: Array
    turned: Array
    active: Indices = field(default_factory=lambda: NONE)


@dataclass(frozen=True, eq=False)
class Analysis:
    """One model under one loading. Without `deflected`, it is first-order and no yield spreads."""

    model: Model
    loads: Loading
    deflected: bool = True

    def sections(self, state: State) -> tuple[Array, Array, Array]:
        """The moment, axial force and shear at each element's ends.

        Where the moment peaks inside an element, the peak is given to the nearer end.
        """
        axial, shear = self.forces(state)
        return self.stations(state, nearer=True)[2].reshape(axial.shape), axial, shear

    def forces(self, state: State) -> tuple[Array, Array]:
        """The axial force and the shear at each element's ends."""
        mesh, bulge = self.model.mesh, state.factor * self.loads.bulge
        rise = state.basic[..., 2] - state.basic[..., 1]
        axial = state.basic[..., :1] + (state.factor / 2 * self.loads.along)[..., None] * ENDS
        shear = (rise[..., None] + 4 * bulge[..., None] * ENDS) / mesh.lengths[:, None]
        return axial, shear

    def stations(self, state: State, nearer: bool = False) -> tuple[Indices, Array, Array]:
        """Where a hinge at each station would be: an element, a place on it, and the moment there.

        That is the station itself, unless the moment peaks in an element beside it. It is then as
        near to the peak as the station's half of that element allows, so that a hinge can move.
        """
        mesh, moments = self.model.mesh, state.basic.reshape(-1, 3)[:, 1:]
        bulges, rises = state.factor * self.loads.bulge.ravel(), moments[:, 1] - moments[:, 0]
        elements, at = np.divmod(np.arange(moments.size), 2)
        found, places, count = moments.flatten(), at.astype(float), len(mesh.ends)
        inside = (abs(rises) < 4 * abs(bulges)) & (bulges * (moments[:, 0] + moments[:, 1]) > 0)
        for element in inside.nonzero()[0].tolist():
            first, rise, bulge = moments.item(element, 0), rises.item(element), bulges.item(element)
            peak = 0.5 + rise / (8 * bulge)
            for end, t in enumerate((min(peak, 0.5), max(peak, 0.5))):
                station = 2 * element + end + (end and element % count in mesh.twins)
                moment = first + t * (rise + 4 * bulge * (1 - t))
                if (t == peak or not nearer) and abs(moment) > abs(found.item(station)):
                    elements[station], places[station], found[station] = element, t, moment
        return elements, places, found


class Equations:
    """`solve` is None if the frame is unstable at the state.

    `moved` and `basic` have a column for the correction, and one for a unit of load factor. `limit`
    is the hinge moment at each element's ends, and `slope` its slope by the `axial` force.
    """

    def __init__(self, analysis: Analysis, loads: Array, state: State) -> None:
        self.analysis, self.state = analysis, state
        model, mesh, basic = analysis.model, analysis.model.mesh, state.basic
        self.axial, shear = analysis.forces(state)
        limit, slope, n = model.law.reduced(self.axial, shear)
        strength = np.minimum(mesh.strength, 1.0)
        self.limit, self.slope = limit * strength, slope * strength

        moved, chords, lengths = state.moved[..., mesh.dofs], mesh.chords, mesh.lengths
        if analysis.deflected:
            shift = moved[..., 3:5] - moved[..., :2]
            chords = chords + shift
            lengths = np.hypot(chords[..., 0], chords[..., 1])
        matrix, stretching, turning = compatibility(chords, lengths)
        if analysis.deflected:
            (x, y), misfit = mesh.chords.T, np.empty(basic.shape)
            turn = np.arctan2(
                x * shift[..., 1] - y * shift[..., 0], x * chords[..., 0] + y * chords[..., 1]
            )
            misfit[..., 0] = lengths - mesh.lengths
            misfit[..., 1], misfit[..., 2] = turn - moved[..., 2], moved[..., 5] - turn
        else:
            misfit = (matrix @ moved[..., None])[..., 0]
        curvature, flexibility = self._bending(limit, n)
        half, strains = mesh.lengths[:, None] / 2, np.zeros((*basic.shape, 2))
        misfit[..., 0] -= basic[..., 0] * mesh.lengths / model.EA
        misfit[..., 1:] -= (half * curvature) @ GAUSS + state.turned.reshape(-1, 2)
        strains[..., 0] = misfit
        strains[..., 1:, 1] = (
            half * flexibility * (-BULGE * analysis.loads.bulge[..., None])
        ) @ GAUSS

        self.stiffness = model.stiffness(~mesh.bar[:, None] / flexibility)
        self.forces, transposed = self.stiffness @ matrix, matrix.swapaxes(-1, -2)
        matrices = transposed @ self.forces
        if analysis.deflected:
            # N l t t' - (M1 - M2)(s t' + t s')/l, written as a t' and its transpose.
            own = (basic[..., 0] * lengths / 2)[..., None] * turning
            own += ((basic[..., 2] - basic[..., 1]) / lengths)[..., None] * stretching
            geometric = own[..., None] * turning[..., None, :]
            matrices += geometric + geometric.swapaxes(-1, -2)
        self.solve = model.factorise(matrices)
        if self.solve is None:
            return
        direct = self.stiffness @ strains
        carried = direct.copy()
        carried[..., 0] += basic
        carried = transposed @ carried
        known = np.empty((*loads.shape, 2))
        known[..., 0] = state.factor * loads - model.gather(carried[..., 0])
        known[..., 1] = loads - model.gather(carried[..., 1])
        for row, column, spring in zip(*model.springs, strict=True):
            known[..., row, 0] -= spring * state.moved[..., column]
        self.moved = self.solve(known)
        self.basic = direct + self.forces @ self.moved.take(mesh.dofs, axis=-2)

    def _bending(self, limit: Array, n: Array) -> tuple[Array, Array]:
        """The curvature at each Gauss point, and its slope by the moment."""
        model, state = self.analysis.model, self.state
        law, axial = model.law, state.basic[..., :1]
        bulge = (BULGE * state.factor * self.analysis.loads.bulge)[..., None]
        moments = state.basic[..., 1:] @ GAUSS + bulge
        if not self.analysis.deflected:
            return moments / model.EI, np.ones(moments.shape) / model.EI
        rigidity, pushed = model.EI, -axial / law.tangent
        if pushed.max() > 0.5:
            pushed = np.clip(pushed, 0.5, 0.99)
            rigidity = rigidity * 4 * pushed * (1 - pushed)
        # The axial force also bends each element off its own chord.
        bowing = axial * (model.mesh.lengths**2 / 12)[:, None]
        flexibility = 1 / np.maximum(rigidity + bowing, 0.05 * rigidity)
        curvature = moments * flexibility
        first = law.first_yield * (1 - np.minimum(n, 0.99))
        if (abs(moments) > np.minimum(first[..., :1], first[..., 1:])).any():
            first = np.minimum(first, limit) @ GAUSS
            gap = np.maximum(limit @ GAUSS - first, 1e-4 * law.moment)
            past = np.maximum(abs(moments) - first, 0.0) / gap
            x = np.minimum(past, 1.0)
            shape, rate = x * x / (_POLE - x), x * (2 * _POLE - x) / (_POLE - x) ** 2
            spread = np.sign(moments) * gap * (shape + rate * (past - x))
            curvature = curvature + _SPREAD * spread / model.EI
            flexibility = flexibility + _SPREAD * rate / model.EI
        return curvature, flexibility
