"""Raises the bound on the weight of any sections that pass: steps 1, 3 and 4 of `lightest`."""

from __future__ import annotations

from collections import Counter
from itertools import islice

import numpy as np

from framecharts.frames import FrameError
from framecharts.frames.numbers import Array, Mask
from framecharts.solvers.checking import PEAK
from framecharts.solvers.sections import milp
from framecharts.solvers.sections.candidates import Pool
from framecharts.solvers.sections.ceilings import Ceilings, outmatching_holds
from framecharts.solvers.sections.improvement import exchanges
from framecharts.solvers.sections.milp import SAME, Choice
from framecharts.solvers.sections.relaxation import Relaxation
from framecharts.solvers.sections.section_search import (
    SectionSearch,
    costs_of,
)

ROUNDS = 400
NARROW = 0.099  # a gap that is worth no more work in step 4
_CEILINGS, _RIVALS = 40_000, 250_000  # there: members analysed; choices, times all the sections
_BEYOND = 1.01  # it rules out a little more than it must, which makes the proof far quicker
_QUICK = 12  # groups, for which the integer program takes no time
_WIDER = 1.25  # each list of choices reaches this much further in weight


def blended(search: SectionSearch) -> Choice | None:
    """Raise the bound to the lightest mixture of sections that the relaxation allows; round it."""
    problem, blend = search.problem, milp.Blend(search.problem.costs)
    search.severe = [*problem.structure.combinations]
    for _ in range(ROUNDS):
        shares = blend.shares(search.requirements)
        if shares is None:
            search.bound = np.inf
            return None
        search.bound = sum(float(s @ c) for s, c in zip(shares, problem.costs, strict=True))
        if search.relaxed([share * 1.002 for share in shares]):
            break
    return tuple(
        int(np.where(_at_least(pool, share), pool.costs, np.inf).argmin())
        for pool, share in zip(problem.pools.values(), shares or (), strict=True)
    )


def _at_least(pool: Pool, share: Array) -> Mask:
    """The sections that are nearly as strong as a mixture, and nearly as heavy."""
    found: Mask = pool.moments >= 0.98 * share @ pool.moments
    heavy = found & (pool.costs >= 0.98 * share @ pool.costs)
    return heavy if heavy.any() else found


def skirt(search: SectionSearch, choice: Choice) -> None:
    """Go down through the relaxation alone, to meet the requirements that whole sections have."""
    for _ in range(ROUNDS):
        rivals = search.each(exchanges(search.problem, choice), guided=False)
        lighter = next((rival for rival in islice(rivals, ROUNDS) if search.relaxed(rival)), None)
        if lighter is None:
            return
        choice = lighter


def whole_sections(search: SectionSearch, rounds: int, exact: bool) -> Choice | None:
    """Raise the bound by the integer program. If the relaxation is `exact`, its choice is best."""
    problem = search.problem
    for _ in range(rounds):
        try:
            found = milp.lightest(problem.costs, search.requirements, rough=not exact)
        except FrameError:  # it gave up, and the bound stands as it was
            return None
        if found is None:
            search.bound = np.inf
            return None
        search.bound = max(search.bound, found[1])
        if search.relaxed(found[0]):
            if not exact or search.passes(found[0]):
                return found[0]
            search.requirements.append(milp.other_than(found[0], problem.costs))
    return None


def prove(search: SectionSearch, verdicts: int) -> None:
    """Step 3. With few groups, buckling joins the relaxation only if a few verdicts will not do."""
    if not search.relaxation.buckling:
        in_order(search, verdicts // 10, guided=False)
        if search.best and search.bound >= search.problem.cost(search.best):
            return
        search.relaxation = Relaxation(search.problem, buckling=True)
        search.severe = [*dict.fromkeys(search.severe + search.suspects[:4])]
    in_order(search, verdicts, guided=False)


def in_order(search: SectionSearch, verdicts: int, guided: bool) -> None:
    """Judge choices in order of weight until one passes. Unless `guided`, that raises the bound."""
    problem, last = search.problem, len(search.tried) + verdicts
    heaviest = sum(float(costs.max()) for costs in problem.costs)
    top = problem.cost(search.best) if search.best else heaviest
    done, most = 0.0, max(sum(float(costs.min()) for costs in problem.costs), search.bound)
    while done < top:
        most = min(most * (_WIDER if search.few else 1.01), top)
        rivals = milp.choices_within(problem.costs, search.requirements, problem.moments, most)
        if rivals is None:
            return
        for rival in search.each(rivals[costs_of(problem, rivals) > done * (1 + SAME)], guided):
            if rival in search.tried or search.relaxed(rival):
                search.bound = search.bound if guided else max(search.bound, problem.cost(rival))
                if (rival not in search.tried and len(search.tried) >= last) or search.passes(
                    rival
                ):
                    return
        done = most
        search.bound = search.bound if guided else max(search.bound, done)
    if not guided and search.best is None:
        search.bound = np.inf


def swaying(search: SectionSearch) -> list[str]:
    """The combinations under which the peak has most often fallen short, if step 4 applies."""
    if search.few or not outmatching_holds(search.problem.brief):
        return []
    failed = (check for verdict in search.tried.values() for check in verdict.failures[:1])
    counts = Counter(check.combination for check in failed if check.name == PEAK)
    return [name for name, _ in counts.most_common(2)]


def left_to_ceilings(search: SectionSearch) -> bool:
    """Whether step 4 will do better than all other work on the bound, and sooner."""
    return bool(search.best and len(search.problem.pools) > _QUICK and swaying(search))


def under_ceilings(search: SectionSearch, best: Choice, severe: list[str]) -> None:
    """Step 4: rule out every choice that would make the gap wider than `NARROW`, or else many."""
    problem, goal = search.problem, (1 - NARROW) * search.problem.cost(best)
    if search.bound >= goal:
        return
    ceilings, seen, most = Ceilings(problem), [best], goal
    last = len(search.tried) + len(problem.pools)  # a few choices may be ruled out one by one
    for _ in range(min(_RIVALS // sum(map(len, problem.costs)), ROUNDS)):
        if ceilings.analyses * len(problem.structure.members) > _CEILINGS or most <= search.bound:
            break
        try:
            rival = milp.some_within(
                problem.costs, search.requirements, _BEYOND * most, seen[::-1]
            ) or milp.any_within(problem.costs, search.requirements, most)
        except FrameError:
            break
        if rival is None:
            search.bound = most
            return
        seen.append(rival)
        if search.relaxed(rival):
            found = next(filter(None, (ceilings.over(rival, name) for name in severe)), None)
            passing = (choice for choice, verdict in search.tried.items() if verdict.ok)
            # A passing choice under a ceiling would show that the assumption fails there.
            if found and all(map((requirement := ceilings.requirement(found)).holds, passing)):
                search.requirements.append(requirement)
                search.assumed = True
            elif len(search.tried) < last and not search.passes(rival):
                search.requirements.append(milp.other_than(rival, problem.costs))
            else:
                most = problem.cost(rival) / _BEYOND * (1 - SAME**0.5)
    whole_sections(search, 1, exact=False)
