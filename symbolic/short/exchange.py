"""How far given plastic moments are from safe, at many points at once, by exchanging hinges.

Each problem finds the least t such that the moments, each raised by t, hold some field in
equilibrium. It is solved by the dual simplex, so that its basis is always a mechanism: that gives
a work equation, and stays a valid start whatever moments are tried next.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from framecharts.frames.numbers import Array, Indices, Mask
from framecharts.solvers.plastic import Conditions, StaticProgram, self_stress

# In the program's units, where the largest load is about 10.
_FAR = 1e3
_SETTLED, _SETTLED_ARCS = 1e-11, 1e-6
_PIVOT = 1e-7
_RUN = 4_000
# Settled problems are carried along until the rest are only this share, since dropping them costs.
_CARRIED = 0.8


def pivot(inverse: Array, cost: Array, normal: Array) -> tuple[Indices, Mask]:
    """Bring the row `normal @ x >= bound` into each basis, whose `inverse` is changed in place.

    Returns the slot that it takes, and whether there is one: if not, nothing is feasible.
    """
    along = (normal[:, None] @ inverse)[:, 0]
    prices = np.maximum((cost[..., None, :] @ inverse)[:, 0], 0.0)
    usable = along > _PIVOT * np.abs(along.T, order="C").max(axis=0)[:, None]
    slot = np.where(usable, prices / np.where(usable, along, 1.0), np.inf).argmin(axis=1)
    each = np.arange(len(slot))
    found = usable[each, slot]
    column = inverse[each, :, slot] / np.where(found, along[each, slot], np.inf)[:, None]
    along[each, slot] -= 1.0
    inverse -= np.einsum("ni,nj->nij", column, along)
    return slot, found


@dataclass(frozen=True, eq=False)
class Sites:
    """The conditions, with each section once for both signs, and apart from the dearer arcs.

    A site's `number` is that of its condition, and `order` merges the two kinds in that order.
    """

    sections: Conditions
    arcs: Conditions
    strength: Array
    group: Indices
    number: Indices
    order: Indices

    @classmethod
    def of(cls, conditions: Conditions) -> "Sites":
        sections = np.flatnonzero(~conditions.curved)[::2]
        arcs = np.flatnonzero(conditions.curved)
        number, order = np.unique(np.append(sections, arcs), return_index=True)
        both = conditions.some(sections), conditions.some(arcs)
        return cls(
            *both, conditions.strength.take(number, 1), conditions.group[number], number, order
        )

    def take(self, points: Indices) -> "Sites":
        both = self.sections.take(points), self.arcs.take(points)
        return Sites(*both, self.strength.take(points, 0), self.group, self.number, self.order)

    def worst(self, basic: Array, sizes: Array) -> tuple[Indices, Array, Array]:
        """The condition that needs its size raised most, its place, and by how much."""
        (first, moments), (at, peaks) = self.sections.peaks(basic), self.arcs.peaks(basic)
        excess = np.hstack([abs(moments), peaks]).take(self.order, 1)
        excess -= self.strength * sizes.take(self.group, 1)
        excess /= np.maximum(self.strength, 1e-2)
        site = excess.argmax(axis=1)
        start = np.arange(0, excess.size, len(self.order))
        own = start + self.order[site]
        hogs = np.hstack([moments < 0, np.zeros(peaks.shape, dtype=bool)]).take(own)
        return self.number[site] + hogs, np.hstack([first, at]).take(own), excess.take(start + site)


@dataclass(frozen=True, eq=False)
class Exchange:
    """A problem for each point of a program with one combination, and its present mechanism.

    The unknowns are t and the redundants. A slot of the basis holds a hinge: its `group`, its
    `strength`, and the `load`, which is the moment there with no redundants.
    """

    conditions: Conditions
    sites: Sites
    moment: Array
    particular: Array
    states: Array
    sound: Mask
    inverse: Array
    group: Indices
    strength: Array
    load: Array

    @classmethod
    def start(cls, program: StaticProgram) -> "Exchange":
        """Each unknown starts against a far bound, which a hinge soon replaces."""
        particular, states, sound = _fields(program)
        shape = len(program), states.shape[2] + 1
        inverse = np.tile(np.eye(shape[1]), (len(program), 1, 1))
        slots = np.zeros(shape, dtype=np.intp), np.zeros(shape), np.full(shape, -_FAR)
        conditions, sites = program.conditions, Sites.of(program.conditions)
        return cls(conditions, sites, program.moment, particular, states, sound, inverse, *slots)

    def solve(self, sizes: Array, rows: Indices) -> tuple[Array, Array, Array]:
        """For sizes (row, group): t, from a field in equilibrium and so never too small; and the
        work equation `factors @ sizes >= work` of the worst mechanism, whose factors add up to 1.
        """
        scale, shortfall = self.moment[rows], np.empty(len(rows))
        for first in range(0, len(rows), _RUN):
            run = slice(first, first + _RUN)
            shortfall[run] = self._settle(sizes[run] / scale[run, None], rows[run])
        group, strength, load = _taken(rows, self.group, self.strength, self.load)
        rotations = np.maximum(self.inverse[rows, 0], 0.0)
        where = group + sizes.shape[1] * np.arange(len(rows))[:, None]
        summed: Any = np.bincount(where.ravel(), (rotations * strength).ravel(), sizes.size)
        factors, work = summed.reshape(sizes.shape), (rotations * load).sum(axis=1)
        return np.where(self.sound[rows], shortfall * scale, np.inf), factors, work * scale

    def moments(self, at: Array) -> Array:
        """At these places of the conditions: the moment with no redundants, then that of each."""
        start = 3 * self.conditions.member + 1
        basic = np.concatenate([self.particular[:, :, None], self.states], axis=2)
        found = basic[:, start] * (1 - at[:, :, None]) + basic[:, start + 1] * at[:, :, None]
        found[:, :, 0] = (found[:, :, 0] + self.conditions.free_at(at)) * self.moment[:, None]
        return np.asarray(found)

    def _settle(self, sizes: Array, rows: Indices) -> Array:
        unknowns, conditions = self.inverse.shape[1], self.conditions
        # A slight cost on the redundants keeps a partial collapse from cycling.
        cost = np.append(1.0, 1e-8 * (2 + np.sin(np.arange(1, unknowns))))
        settled = np.where(conditions.curved, _SETTLED_ARCS, _SETTLED)
        result, waiting = np.empty(len(rows)), np.arange(len(rows))
        sites, held = self.sites.take(rows), np.take_along_axis(sizes, self.group[rows], axis=1)
        bounds = self.load.take(rows, 0) - self.strength.take(rows, 0) * held
        particular, states, inverse = _taken(rows, self.particular, self.states, self.inverse)
        for _ in range(60 + 20 * unknowns):
            x = inverse @ bounds[:, :, None]
            basic = particular + (states @ x[:, 1:])[:, :, 0]
            worst, at, excess = sites.worst(basic[:, None], sizes + x[:, 0])
            result[waiting], going = x[:, 0, 0] + excess, excess > settled[worst]
            if not going.any():
                break
            if going.mean() < _CARRIED:
                self.inverse[rows[~going]], kept = inverse[~going], np.flatnonzero(going)
                sites = sites.take(kept)
                rows, waiting, going, worst, at = _taken(kept, rows, waiting, going, worst, at)
                sizes, bounds, inverse = _taken(kept, sizes, bounds, inverse)
                particular, states = _taken(kept, particular, states)
            strength, stress, load = self._hinges(rows, worst, at)
            slot, found = pivot(
                inverse, cost, np.column_stack([strength, -stress]) * going[:, None]
            )
            each = np.flatnonzero(found)
            slot, group = slot[each], conditions.group[worst[each]]
            strength, load, where = strength[each], load[each], (rows[each], slot)
            self.group[where], self.strength[where], self.load[where] = group, strength, load
            bounds[each, slot] = load - strength * sizes[each, group]
            result[waiting[going & ~found]] = np.inf
            if not each.size:
                break
        self.inverse[rows] = inverse
        return result

    def _hinges(self, rows: Indices, worst: Indices, at: Array) -> tuple[Array, Array, Array]:
        """For one condition of each row: its strength, each redundant's moment, and its load."""
        conditions, forces = self.conditions, self.particular.shape[1]
        sign, start = conditions.sign[rows, worst], rows * forces + 3 * conditions.member[worst] + 1
        near, far = sign * (1 - at), sign * at
        states = self.states.reshape(self.particular.size, self.states.shape[2])
        stress = near[:, None] * states.take(start, 0) + far[:, None] * states.take(start + 1, 0)
        load = near * self.particular.take(start) + far * self.particular.take(start + 1)
        load += sign * conditions.free_at(at, (rows, worst))
        return conditions.strength[rows, worst], stress, load


def _taken(rows: Indices, *tables: Any) -> list[Any]:
    return [table.take(rows, axis=0) for table in tables]


def _fields(program: StaticProgram) -> tuple[Array, Array, Mask]:
    """The force method's fields. Points that the first release does not suit get another."""
    particular = np.zeros((len(program), len(program.live)))
    states, sound = np.zeros((*particular.shape, 0)), np.zeros(len(program), dtype=bool)
    for first in range(0, len(program), _RUN):
        waiting = np.arange(first, min(first + _RUN, len(program)))
        while waiting.size:
            found = self_stress.fields(program.take(waiting))
            if not found.sound.any():
                break
            done, count = waiting[found.sound], found.states.shape[2]
            if count > states.shape[2]:
                states = np.pad(states, ((0, 0), (0, 0), (0, count - states.shape[2])))
            particular[done] = found.particular[found.sound, 0]
            states[done, :, :count], sound[done] = found.states[found.sound], True
            waiting = waiting[~found.sound]
    return particular, states, sound
