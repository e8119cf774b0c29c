"""Sway in the bound: if some sections do not reach the load, neither do any that they outmatch.

That is assumed, and not proved. A stiffer member draws force to itself, which can bring a hinge
on sooner, so a peak counts as short only if it is under `SHORT`. A failing choice is raised as far
as it will go and stay short. Every passing choice must be above that ceiling in some group.
"""

from dataclasses import replace

import numpy as np

from framecharts.frames.numbers import Array, Mask
from framecharts.solvers.checking import Brief, blame_for
from framecharts.solvers.restraints import steep
from framecharts.solvers.second_order import Analysis, Path, follow
from framecharts.solvers.sections.candidates import Candidates, Pool
from framecharts.solvers.sections.milp import Choice, Requirement

SHORT = 0.97
_SQUASHED, _SLACK = 0.99, 0.06
_LAST = 0.995  # of the peak: the path from there on shows how the frame fails
_RAISES = 4  # analyses that try a higher ceiling
_BOLD = 1.25  # the first of them adds this many times the strength that the peak lacks
_DEAR = 0.025  # of the whole cost: a way above a ceiling that costs this is worth 1/e of a free one
_OPEN = 0.1  # and any way at all is worth this, since it makes the integer program harder


def outmatching_holds(brief: Brief) -> bool:
    """Not where the first bar to yield ends the path, or where a section shapes its haunches."""
    return brief.second_order and not brief.bars and not brief.haunched


class Ceilings:
    """`analyses` counts the work done. They are on a coarse mesh, and without the own weight."""

    def __init__(self, problem: Candidates) -> None:
        self.problem, self.brief, self.analyses = problem, replace(problem.brief, coarse=True), 0
        tables = (_strengths(self.brief, *own) for own in problem.pools.items())
        self.outmatches = [np.asarray((own[:, None] >= own).all(axis=2)) for own in tables]

    def over(self, choice: Choice, combination: str) -> Choice | None:
        """A ceiling that outmatches this choice; None unless it is short under the combination."""
        path = self._short(choice, combination)
        if path is None:
            return None
        ceiling, boldness = choice, _BOLD
        for _ in range(_RAISES):
            higher = self._raised(choice, ceiling, path, boldness)
            if higher == ceiling:
                break
            if found := self._short(higher, combination):
                ceiling, path = higher, found
            else:
                boldness /= 2
        return ceiling

    def under(self, ceiling: Choice) -> list[Mask]:
        """The sections of each group that the ceiling's matches or outmatches."""
        return [own[index] for own, index in zip(self.outmatches, ceiling, strict=True)]

    def requirement(self, ceiling: Choice) -> Requirement:
        return Requirement([np.where(own, 0.0, 1.0) for own in self.under(ceiling)], 1)

    def _short(self, choice: Choice, combination: str) -> Path | None:
        """The path to a peak that is short. Under uplift the own weight would help, so none is."""
        model, self.analyses = self.brief.model(self.problem.sections(choice)), self.analyses + 1
        model = replace(model, weights=0 * model.weights).softened(self.brief.rules.stiffness)
        run = next(run for run in self.brief.leanings(model) if run.combination == combination)
        if run.loads.nodal[:, 1].sum() > 0:
            return None
        path = follow(Analysis(model, run.loads), SHORT, guess=run.linear, hasty=True, slack=_SLACK)
        return None if path.reached or _one_column(path) else path

    def _raised(self, choice: Choice, ceiling: Choice, path: Path, boldness: float) -> Choice:
        """The ceiling that is dearest to get above, of those that are likely to be short too.

        The peak is taken to grow with each group's strength, to the power of its blame.
        """
        blame, ladders = np.array([*blame_for(path, _LAST).values()]), []
        for group, pool in enumerate(self.problem.pools.values()):
            table, index, spent = self.outmatches[group], ceiling[group], pool.costs[choice[group]]
            steps = np.flatnonzero(table[:, index])
            strength = np.log(pool.moments * pool.table["Ix"]) / 2
            gain = (strength[steps] - strength[index]) * blame[group] / blame.sum()
            above = ~table[steps] & (pool.costs > spent)
            extra = np.where(above, pool.costs - spent, np.inf).min(axis=1)
            ease = np.exp(-extra / (_DEAR * self.problem.cost(choice))) + _OPEN * np.isfinite(extra)
            ladders.append((steps, gain, ease))
        room = boldness * np.log(SHORT / max(path.last.factor, 1e-9))
        for price in np.geomspace(0.1, 1000, 40):
            picks = [(ease + price * gain).argmin() for _, gain, ease in ladders]
            if sum(own[1][pick] for own, pick in zip(ladders, picks, strict=True)) <= room:
                return tuple(int(own[0][pick]) for own, pick in zip(ladders, picks, strict=True))
        return ceiling


def _one_column(path: Path) -> bool:
    """Whether the path ends with a column squashed or buckling between its ends.

    The beams might then carry its load past it, so the peak can jump either way with any change.
    """
    model, last = path.analysis.model, path.last
    members, hinges = model.mesh.structure.members, map(model.mesh.place, last.active.tolist())
    squashed = model.law.reduced(*path.analysis.forces(last))[2].max() > _SQUASHED
    return squashed or any(0 < at < 1 and steep(members[name]) for name, at in hinges)


def _strengths(brief: Brief, group: str, pool: Pool) -> Array:
    """A row for each section, of what the analysis takes from it."""
    length = max(brief.held[name].length for name in brief.structure.groups[group].members)
    laws = (brief.rules.hinge(s, brief.steel(group, s), length) for s in pool.sections)
    own = [(law.moment, law.pushed, law.pulled, law.shear, law.first_yield) for law in laws]
    return np.column_stack([own, pool.table["Ix"]])
