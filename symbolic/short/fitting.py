"""The linear program for a rule's coefficients, once each sample has been given to one term.

A sample's own term must be safe there, and the largest term decides the weight. The program
minimises the worst excess plus a share of the mean. Its rows are added as they are broken.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from framecharts.frames import FrameError
from framecharts.frames.numbers import Array, Indices, Mask
from framecharts.solvers import LinearProgram
from framecharts.symbolic.short.demands import Cuts
from framecharts.symbolic.short.terms import Draft, Monomials, largest, neighbours

MEAN_SHARE = 0.35
_BATCH = 60
_RANKS = np.arange(_BATCH)
_SKIPS = (_RANKS / _BATCH) ** 4
_MOST_ROWS = 5_000
# By how much a row may fail, as a part of the moments: in a search, and in a printed rule.
_ROUGH, _EXACT = 3e-4, 1e-9
_REACH = 6.0


@dataclass(frozen=True, eq=False)
class Evidence:
    """Points, and what is known at them. `weight` is the least, or nan where it was not sought.

    `unit` is the size of the moments at each point, and `share` its weight in the mean excess.
    """

    monomials: Monomials
    points: Array
    costs: Array
    weight: Array
    unit: Array
    share: Array
    cuts: Cuts

    @cached_property
    def values(self) -> Array:
        return self.monomials.at(self.points)

    @cached_property
    def relative(self) -> Array:
        """The monomials over the moments."""
        return self.values / self.unit[:, None]

    @cached_property
    def variation(self) -> float:
        """The least of the variables' ranges, each over its own size."""
        return float((np.ptp(self.points, axis=0) / abs(self.points).max(axis=0)).clip(1e-3).min())

    @cached_property
    def rows(self) -> tuple[Cuts, Mask]:
        """The cuts and the weights, for sizes in `unit`; and which of them the excess relieves."""
        known, cuts = np.flatnonzero(np.isfinite(self.weight)), self.cuts
        factors = -self.costs[known] * (self.unit / self.weight)[known, None]
        scaled = replace(cuts, bounds=cuts.bounds / self.unit[cuts.owner])
        rows = Cuts.joined(scaled, Cuts(known, factors, -np.ones(len(known))))
        return rows, np.arange(len(rows.owner)) >= len(cuts.owner)

    @cached_property
    def signed(self) -> Any:
        """The rows as a sparse matrix. There is a column for each point and group's positive
        factors, and after all those, one for its negative factors.
        """
        rows, groups = self.rows[0], self.costs.shape[1]
        row, group = np.nonzero(rows.factors)
        factors = rows.factors[row, group]
        columns = (factors < 0) * self.costs.size + rows.owner[row] * groups + group
        return csr_array((factors, (row, columns)), shape=(len(rows.owner), 2 * self.costs.size))

    @cached_property
    def typical(self) -> Array:
        """The root mean square of each of `relative`."""
        return np.asarray(np.sqrt((self.relative**2).mean(axis=0)))

    @cached_property
    def prices(self) -> Array:
        """By (point, group): what a size of one `unit` adds to the objective, through the mean."""
        share = self.share * np.nan_to_num(self.unit / self.weight)
        share = MEAN_SHARE * share / max(self.share.sum(), 1e-300)
        return np.asarray(share[:, None] * self.costs)

    def excess(self, draft: Draft) -> Array:
        return np.asarray((largest(draft.terms(self.values)) * self.costs).sum(1) / self.weight - 1)

    def with_cuts(self, cuts: Cuts) -> "Evidence":
        return replace(self, cuts=Cuts.joined(self.cuts, cuts))

    def with_points(self, more: "Evidence") -> "Evidence":
        names = ("points", "costs", "weight", "unit", "share")
        parts: dict[str, Any] = {
            name: np.concatenate([getattr(self, name), getattr(more, name)]) for name in names
        }
        cuts = replace(more.cuts, owner=more.cuts.owner + len(self.points))
        return replace(self.with_cuts(cuts), **parts)

    def within(self, kept: Mask) -> "Evidence":
        """The evidence at some of the points."""
        names = ("points", "costs", "weight", "unit", "share")
        cuts = self.cuts.take(kept[self.cuts.owner])
        cuts = replace(cuts, owner=(np.cumsum(kept) - 1)[cuts.owner])
        return replace(self, cuts=cuts, **{name: getattr(self, name)[kept] for name in names})


@dataclass(frozen=True, eq=False)
class Fit:
    """A draft that meets the evidence. `pressure` (point, group, term) is what the objective
    would gain for each unit by which that term rose at that point.
    """

    draft: Draft
    worst: float
    mean: float
    pressure: Array

    @property
    def objective(self) -> float:
        return self.worst + MEAN_SHARE * self.mean


class CoefficientProgram:
    """The columns are the excess, then the coefficients in `used`, each scaled to about 1."""

    def __init__(
        self,
        evidence: Evidence,
        draft: Draft,
        used: Mask | None = None,
        assigned: Indices | None = None,
    ) -> None:
        self.evidence, terms = evidence, draft.terms(evidence.relative)
        self.assigned = terms.argmax(axis=2) if assigned is None else assigned
        own = np.eye(draft.alive.shape[1], dtype=bool).take(self.assigned, axis=0)
        self.draft = replace(draft, alive=np.asarray(own.any(axis=0)))
        self.used = (draft.used if used is None else used) & self.draft.alive[:, :, None]
        self.group, self.term, self.monomial = np.nonzero(self.used)
        self.scale = 1 / evidence.typical[self.monomial]
        # Monomials that nearly cancel make a term that swings between the samples. But one that
        # hardly varies over the range must be large to have any slope.
        reach = np.full(len(self.scale), _REACH / evidence.variation)
        self.lp = LinearProgram(np.append(0.0, -reach), np.append(np.inf, reach))
        self.lp.refine = self._refine
        self.pull = own * evidence.prices[:, :, None]
        cost = np.tensordot(self.pull, evidence.relative, (0, 0))[self.used] * self.scale
        self.cost = np.append(1.0, cost)
        self.added: list[tuple[Indices, Indices]] = []
        self.tolerance = _ROUGH
        self._own = np.flatnonzero(own)
        # The rows that are tightest under the old coefficients are the likeliest to bind.
        broken = self._broken(terms, 0.0)
        relieved = evidence.rows[1]
        for rows in (np.flatnonzero(relieved), np.flatnonzero(~relieved)):
            self._add(self._spread(rows, broken), terms)

    def solve(self) -> Fit | None:
        """The best coefficients, or None if no terms of this form meet the evidence."""
        if not self._first_minimum():
            return None
        evidence, draft, (rows, _) = self.evidence, self._read(), self.evidence.rows
        index, chosen = (np.concatenate(part) for part in zip(*self.added, strict=True))
        pressure, groups = -self.pull, np.arange(chosen.shape[1])
        pushes = -self.lp.duals[:, None] * rows.factors[index]
        np.add.at(pressure, (rows.owner[index, None], groups, chosen), pushes)
        excess = evidence.excess(draft)
        mean = np.nansum(excess * evidence.share) / max(evidence.share.sum(), 1e-300)
        return Fit(draft, float(np.nanmax(excess)), float(mean), pressure)

    def rounded(self) -> Draft | None:
        """Coefficients of three figures, fixed one at a time while the rest make up for it."""
        self.tolerance = _EXACT
        if not self._first_minimum():
            return None
        low, high, rank = self.lp.low.copy(), self.lp.high.copy(), np.zeros(len(self.scale))
        for _ in range(2 * len(self.used) + 1):
            self.lp.bound(low, high)
            if not self._minimise():
                break
            fixed, stuck = self._fixed_in_turn(rank)
            if stuck is None:
                coefficients = np.zeros(self.used.shape)
                coefficients[self.used] = fixed
                return replace(self.draft, coefficients=coefficients)
            # A limit or a tie left this group no room, so it goes before the others next time.
            rank[self.group == self.group[stuck]] = rank.max() + 1
        return None

    def _fixed_in_turn(self, rank: Array) -> tuple[Array, int | None]:
        """By `rank`, and then the coarsest first. Also the one that could not be fixed, if any."""
        fixed = np.full(len(self.scale), np.nan)
        for _ in fixed:
            values = np.where(abs(self.lp.x[1:]) < 1e-9, 0.0, self.lp.x[1:] * self.scale)
            steps = 10.0 ** np.floor(np.log10(abs(values) + 1e-300)) / self.scale
            # A constant can always rise, so it goes last.
            column = int(np.lexsort((steps, self.monomial != 0, rank, np.isnan(fixed)))[-1])
            before, tried = self.cost @ self.lp.x, []
            for value in neighbours(values[column]):
                if self._fix(column, value):
                    tried.append((float(self.cost @ self.lp.x), value))
                    if tried[-1][0] < before + 1e-4:
                        break
            if not tried or (min(tried)[1] != value and not self._fix(column, min(tried)[1])):
                return fixed, column
            fixed[column] = min(tried)[1]
        return fixed, None

    def _fix(self, column: int, value: float) -> bool:
        low, high = self.lp.low.copy(), self.lp.high.copy()
        low[column + 1] = high[column + 1] = value / self.scale[column]
        self.lp.bound(low, high)
        return self._minimise()

    def _first_minimum(self) -> bool:
        """Where the moments differ greatly over the range, the coefficients need more room."""
        if self._minimise():
            return True
        self.lp.bound(self.lp.low * 100, self.lp.high * 100)
        return self._minimise()

    def _minimise(self) -> bool:
        try:
            return self.lp.minimise(self.cost)
        except FrameError:
            return False

    def _read(self) -> Draft:
        coefficients, x = np.zeros(self.used.shape), self.lp.x[1:]
        coefficients[self.used] = np.where(abs(x) > 1e-11, x, 0) * self.scale
        return Draft(self.draft.monomials, coefficients, self.draft.alive)

    def _broken(self, terms: Array, excess: float) -> Array:
        """By how much each row fails. It takes the assigned term of a size that helps it, and the
        largest of one that does not.
        """
        sizes = np.concatenate([terms.take(self._own), largest(terms).ravel()])
        (rows, relieved), signed = self.evidence.rows, self.evidence.signed
        return np.asarray(rows.bounds - signed @ sizes - relieved * excess)

    def _spread(self, rows: Indices, broken: Array) -> Indices:
        """A batch of the most broken rows, with some of the rest so that they do not all crowd."""
        ordered = rows[np.argsort(-broken[rows])]
        if len(ordered) <= _BATCH:
            return ordered
        chosen: Indices = ordered[_RANKS + ((len(ordered) - _BATCH) * _SKIPS).astype(int)]
        return chosen

    def _refine(self) -> bool:
        terms = self._read().terms(self.evidence.relative)
        broken = self._broken(terms, self.lp.x[0])
        rows = np.flatnonzero(broken > self.tolerance)
        if not rows.size or len(self.lp.limit) > _MOST_ROWS:
            return False
        self._add(self._spread(rows, broken), terms)
        return True

    def _add(self, index: Indices, terms: Array) -> None:
        rows, relieved = self.evidence.rows
        owner, factors = rows.owner[index], rows.factors.take(index, 0)
        governing = terms.take(owner, 0).argmax(axis=2)
        chosen = np.where(factors > 0, self.assigned.take(owner, 0), governing)
        values = self.evidence.relative.take(owner, 0).take(self.monomial, 1) * self.scale
        matrix = factors.take(self.group, 1) * (chosen.take(self.group, 1) == self.term) * values
        matrix[abs(matrix) < 1e-11] = 0.0
        self.lp.add_dense(-np.hstack([relieved[index, None], matrix]), -rows.bounds[index])
        self.added.append((index, chosen))
