"""The search for the lightest sections that pass, and for a bound on that weight.

1. The relaxation gives requirements that every passing choice keeps, and so the bound.
2. With two groups, choices that keep them are judged in order of weight. With more, the lightest
   that keeps them is strengthened until it passes, and then lightened by changes of one group and
   exchanges between groups. Both skip choices that earlier failures make unlikely.
3. Lighter choices that were skipped are judged, if they can be listed. Each failure raises the
   bound.
4. If the gap is still wide, lighter choices that sway too far are ruled out by `ceilings`.

All limits on the work are counts, so that every run gives the same answer.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, islice

import numpy as np

from framecharts.frames import FrameError, NoDesign, hooks
from framecharts.frames.numbers import Array, Indices, Mask
from framecharts.solvers.checking import PEAK, Verdict, assess
from framecharts.solvers.sections import milp
from framecharts.solvers.sections.candidates import Candidates, Pool
from framecharts.solvers.sections.ceilings import Ceilings, outmatching_holds
from framecharts.solvers.sections.lessons import Lesson, lessons, of_the_frame
from framecharts.solvers.sections.milp import SAME, Choice, Requirement
from framecharts.solvers.sections.relaxation import Relaxation

FEW = 3  # groups, whose choices can be listed in order of weight
EFFORT = 1200  # members judged in step 3
NARROW = 0.099  # a gap that is worth no more work in step 4
_CEILINGS, _RIVALS = 40_000, 250_000  # there: members analysed; choices, times all the sections
_BEYOND = 1.01  # it rules out a little more than it must, which makes the proof far quicker
_IN_ORDER, _REPAIRS, _BLENDS, _INTEGERS = 300, 60, 400, 3
_LIGHTENING = 100, 8  # verdicts after which exchanges end: so many, and so many to a group
_NEIGHBOURS, _TRIPLES, _RECENT = 200, 20, 12
_QUICK = 12  # groups, for which the integer program takes no time
_WIDER = 1.25  # each list of choices reaches this much further in weight
_TASK = "Sections"


@dataclass(frozen=True)
class Lightest:
    """No choice that passes costs less than `bound`. `tried` is every verdict, in order.

    The bound is `assumed` if it rests on what step 4 assumes.
    """

    choice: Choice
    bound: float
    assumed: bool
    tried: dict[Choice, Verdict]
    interrupted: bool = False


class SectionSearch:
    """What is known so far. No choice is judged twice."""

    def __init__(self, problem: Candidates) -> None:
        self.problem, self.few = problem, len(problem.pools) <= FEW
        self.relaxation = Relaxation(problem, buckling=len(problem.pools) > 2)
        names = [*problem.structure.combinations]
        self.severe, self.suspects = names[: 4 if len(names) <= 4 else 0], list[str]()
        self.requirements: list[Requirement] = list(problem.ties)
        self.lessons: list[Lesson] = []
        self.tried: dict[Choice, Verdict] = {}
        self.best: Choice | None = None
        self.bound, self.assumed = 0.0, False

    def rank(self, choice: Choice) -> tuple[float, ...]:
        """Orders choices by weight, and then by the tie rule."""
        return float(f"{self.problem.cost(choice):.9g}"), *self.problem.sizes(choice).values()

    def relaxed(self, shares: list[Array] | Choice) -> bool:
        """Whether a choice, or a mixture, keeps to the relaxation; if not, that is learned."""
        if isinstance(shares, tuple):
            shares = [
                np.eye(1, len(c), i)[0] for c, i in zip(self.problem.costs, shares, strict=True)
            ]
        broken = self.relaxation.broken(shares, self.severe)
        self.requirements += broken
        return not broken

    def passes(self, choice: Choice, hasty: bool = True) -> bool:
        if choice not in self.tried:
            problem = self.problem
            verdict = assess(problem.brief, problem.sections(choice), hasty, self.suspects[:2])
            self.tried[choice] = verdict
            self.lessons += lessons(problem, choice, verdict)
            for check in verdict.failures[:1]:
                name, ultimate = check.combination, problem.structure.combinations
                self.suspects = [*dict.fromkeys([name] * (name in ultimate) + self.suspects)]
                if name in ultimate and name not in self.severe and of_the_frame(check):
                    self.severe.append(name)
            if verdict.ok and (self.best is None or self.rank(choice) < self.rank(self.best)):
                self.best = choice
            if tell := hooks.listener.get():
                tell(_TASK, len(self.tried), max(len(self.tried) + 1, 25 * len(problem.pools)))
        return self.tried[choice].ok

    def open(self, choices: Indices, guided: bool, since: tuple[int, int] = (0, 0)) -> Mask:
        """Which rows keep the requirements and, if `guided`, are not ruled out by a lesson."""
        found = milp.keeping(self.requirements[since[0] :], choices)
        for lesson in reversed(self.lessons[since[1] :]) if guided else ():
            if not found.any():
                break
            found[found] = lesson.foreseen(choices[found]) <= 1
        return found

    def each(self, choices: Indices, guided: bool) -> Iterator[Choice]:
        """The rows in order, less those that what is learned on the way rules out."""
        since = (0, 0)
        while len(choices := choices[self.open(choices, guided, since)]):
            since = len(self.requirements), len(self.lessons)
            yield tuple(choices[0].tolist())
            choices = choices[1:]


def lightest(problem: Candidates, effort: int = EFFORT) -> Lightest:
    """The best choice found. With no `effort`, step 3 is left out, and a search of few groups
    that has found nothing ends, without its reason, if the strongest sections fail too.
    """
    search, interrupted = SectionSearch(problem), False
    try:
        if len(problem.pools) < FEW:
            _in_order(search, _IN_ORDER, guided=True)
        if search.best is None and (
            effort or not search.tried or search.passes(_strongest(problem))
        ):
            _many_groups(search)
        if effort and not _left_to_ceilings(search):
            _prove(search, effort // len(problem.structure.members))
        if effort and search.best and (severe := _swaying(search)):
            _under_ceilings(search, search.best, severe)
    except KeyboardInterrupt:
        if search.best is None:
            raise
        interrupted = True
    finally:
        if tell := hooks.listener.get():
            tell(_TASK, 1, 1)
    if search.best is None:
        raise _no_design(search) if effort else NoDesign("no sections were found")
    bound = min(search.bound, problem.cost(search.best))
    return Lightest(search.best, bound, search.assumed, search.tried, interrupted)


def _prove(search: SectionSearch, verdicts: int) -> None:
    """Step 3. With few groups, buckling joins the relaxation only if a few verdicts will not do."""
    if not search.relaxation.buckling:
        _in_order(search, verdicts // 10, guided=False)
        if search.best and search.bound >= search.problem.cost(search.best):
            return
        search.relaxation = Relaxation(search.problem, buckling=True)
        search.severe = [*dict.fromkeys(search.severe + search.suspects[:4])]
    _in_order(search, verdicts, guided=False)


def _swaying(search: SectionSearch) -> list[str]:
    """The combinations under which the peak has most often fallen short, if step 4 applies."""
    if search.few or not outmatching_holds(search.problem.brief):
        return []
    failed = (check for verdict in search.tried.values() for check in verdict.failures[:1])
    counts = Counter(check.combination for check in failed if check.name == PEAK)
    return [name for name, _ in counts.most_common(2)]


def _left_to_ceilings(search: SectionSearch) -> bool:
    """Whether step 4 will do better than all other work on the bound, and sooner."""
    return bool(search.best and len(search.problem.pools) > _QUICK and _swaying(search))


def _under_ceilings(search: SectionSearch, best: Choice, severe: list[str]) -> None:
    """Step 4: rule out every choice that would make the gap wider than `NARROW`, or else many."""
    problem, goal = search.problem, (1 - NARROW) * search.problem.cost(best)
    if search.bound >= goal:
        return
    ceilings, seen, most = Ceilings(problem), [best], goal
    last = len(search.tried) + len(problem.pools)  # a few choices may be ruled out one by one
    for _ in range(min(_RIVALS // sum(map(len, problem.costs)), _BLENDS)):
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
    _whole_sections(search, 1, exact=False)


def _in_order(search: SectionSearch, verdicts: int, guided: bool) -> None:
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
        for rival in search.each(rivals[_costs(problem, rivals) > done * (1 + SAME)], guided):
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


def _many_groups(search: SectionSearch) -> None:
    """A passing choice comes first, then a lighter one, and only then the best bound."""
    problem, start = search.problem, _blend(search)
    exact = problem.rules.analysis == "rigid-plastic" and not problem.structure.file.steel.limits
    if start and exact:
        start = _whole_sections(search, _BLENDS, exact) or start
    _strengthen(search, start)
    _lighten(search)
    if search.best and not exact and not _left_to_ceilings(search):
        _skirt(search, search.best)
        _whole_sections(search, _INTEGERS, exact)


def _blend(search: SectionSearch) -> Choice | None:
    """Raise the bound to the lightest mixture of sections that the relaxation allows; round it."""
    problem, blend = search.problem, milp.Blend(search.problem.costs)
    search.severe = [*problem.structure.combinations]
    for _ in range(_BLENDS):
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


def _skirt(search: SectionSearch, choice: Choice) -> None:
    """Go down through the relaxation alone, to meet the requirements that whole sections have."""
    for _ in range(_BLENDS):
        rivals = search.each(_exchanges(search.problem, choice), guided=False)
        lighter = next((rival for rival in islice(rivals, _BLENDS) if search.relaxed(rival)), None)
        if lighter is None:
            return
        choice = lighter


def _whole_sections(search: SectionSearch, rounds: int, exact: bool) -> Choice | None:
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


def _strengthen(search: SectionSearch, choice: Choice | None) -> None:
    """Raise the groups that are to blame until the frame passes; at last, try the strongest."""
    problem = search.problem
    pools, costs = [*problem.pools.values()], [own.copy() for own in problem.costs]
    for _ in range(_REPAIRS):
        if choice is None:
            break
        tied = all(tie.holds(choice) for tie in problem.ties)
        if tied and search.passes(choice, hasty=False):
            break
        for group, need in _needs(search, choice).items() if tied else ():
            table, index = pools[group].table, choice[group]
            enough = (table["A"] >= table["A"][index]) & (table["Iy"] >= 0.9 * table["Iy"][index])
            gain = np.sqrt(table["Zx"] / table["Zx"][index] * table["A"] / table["A"][index])
            enough &= np.isfinite(costs[group]) & (gain > 1) & (table["Zx"] > table["Zx"][index])
            if enough.any():
                enough &= gain >= min(need, gain[enough].max())
                costs[group][~enough] = np.inf
        raised = tuple(
            index if np.isfinite(own[index]) else int(own.argmin())
            for own, index in zip(costs, choice, strict=True)
        )
        if not all(tie.holds(raised) for tie in problem.ties):
            found = milp.lightest(costs, search.requirements, rough=True)
            raised = found[0] if found else choice
        choice = None if raised == choice or raised in search.tried else raised
    if search.best is None:
        strongest = _strongest(problem)
        if all(tie.holds(strongest) for tie in problem.ties):
            search.passes(strongest, hasty=False)


def _needs(search: SectionSearch, choice: Choice) -> dict[int, float]:
    """The groups to raise, and by what factor."""
    problem, verdict = search.problem, search.tried[choice]
    groups, needs = [*problem.pools], dict[int, float]()
    room = [
        pool.moments[index] < pool.moments.max()
        for pool, index in zip(problem.pools.values(), choice, strict=True)
    ]
    whole = [check for check in verdict.failures if of_the_frame(check)]
    if whole:
        blame = np.array([abs(verdict.blame.get(group, 1.0)) + 1e-9 for group in groups])
        worth = blame * room / [costs[i] for costs, i in zip(problem.costs, choice, strict=True)]
        need = min(whole[0].utilisation or 1.0, 2.0) ** 0.4
        needs = dict.fromkeys(np.flatnonzero(worth >= 0.5 * worth.max()).tolist(), need)
    short = (whole[0].utilisation or 1.0) if whole else 1.0
    for check in verdict.failures:
        used = min((check.utilisation or 1.0) / short, 3.0)
        if not of_the_frame(check) and used > 1:
            needs.setdefault(groups.index(check.group), used**0.5)
    return needs


def _lighten(search: SectionSearch) -> None:
    """Improve the best choice until no change of one group, or exchange between groups, does."""
    problem, before = search.problem, None
    last = len(search.tried) + _LIGHTENING[0] + _LIGHTENING[1] * len(problem.pools)
    while search.best and search.best != before:
        before = search.best
        if problem.cost(before) <= search.bound * (1 + SAME):
            return
        _descend(search, guided=True)
        start = search.best
        for rival in search.each(_exchanges(problem, start), guided=True):
            if len(search.tried) >= last or search.passes(rival):
                break
        if search.best == start:
            _descend(search, guided=False)
            before = start


def _descend(search: SectionSearch, guided: bool) -> None:
    """Lighten one group at a time. Unless `guided`, only its next two sections are tried."""
    problem, given_up = search.problem, set[tuple[int, int]]()
    while choice := search.best:
        moves = [
            (group, index)
            for group, costs in enumerate(problem.costs)
            for index in _lighter(costs, choice[group])[: None if guided else 2]
            if (group, index) not in given_up
        ]
        rivals = np.tile(choice, (len(moves), 1))
        for rival, (group, index) in zip(rivals, moves, strict=True):
            rival[group] = index
        first: dict[int, list[int]] = {}
        for row in np.flatnonzero(search.open(rivals, guided)).tolist():
            first.setdefault(moves[row][0], rivals[row].tolist())
        if not (steps := [*first.items()]):
            return
        # The step that saves most for the reserve that it is likely to use up.
        rows = np.array([choice, *(rival for _, rival in steps)])
        saved = _costs(problem, rows[:1]) - _costs(problem, rows[1:])
        whole = [own.foreseen(rows) for own in search.lessons if own.shares is not None]
        harm = np.mean([own[1:] / own[0] - 1 for own in whole[-_RECENT:]], axis=0) if whole else 0.0
        group, rival = steps[int(np.argmax(saved / (np.maximum(harm, 0.0) + 0.002)))]
        if not search.passes(tuple(rival)):
            given_up.add((group, rival[group]))


def _lighter(costs: Array, index: int) -> list[int]:
    """The sections that are lighter than this one, the heaviest first."""
    lighter = np.flatnonzero(costs < costs[index] * (1 - SAME))
    return [*lighter[np.argsort(-costs[lighter], kind="stable")].tolist()]


def _exchanges(problem: Candidates, choice: Choice) -> Indices:
    """Lighter choices that differ in two groups, or by one size in three; the lightest first."""
    count, near, steps = len(choice), [], []
    for pool, index in zip(problem.pools.values(), choice, strict=True):
        change = np.log(pool.costs / pool.costs[index]), np.log(pool.moments / pool.moments[index])
        order = np.argsort(abs(change[0]) + abs(change[1]), kind="stable")[1:]
        near.append(order[: max(_NEIGHBOURS // count, 4)])
        steps.append(np.append(*(order[way * change[0][order] > 0][:1] for way in (1, -1))))
    found = [np.zeros((0, count), dtype=int)]
    for size, options in ((2, near), (3, steps))[: 1 + (count <= _TRIPLES)]:
        for groups in combinations(range(count), size):
            grid = np.stack(np.meshgrid(*(options[group] for group in groups)), axis=-1)
            rows = np.tile(choice, (grid.size // size, 1))
            rows[:, groups] = grid.reshape(-1, size)
            found.append(rows[_costs(problem, rows) < problem.cost(choice) * (1 - SAME)])
    rivals = np.concatenate(found)
    ranked: Indices = rivals[np.argsort(_costs(problem, rivals), kind="stable")]
    return ranked


def _costs(problem: Candidates, choices: Indices) -> Array:
    each = [own[column] for own, column in zip(problem.costs, choices.T, strict=True)]
    return np.asarray(np.sum(each, axis=0))


def _strongest(problem: Candidates) -> Choice:
    return tuple(int(moments.argmax()) for moments in problem.moments)


def _no_design(search: SectionSearch) -> NoDesign:
    """Says why no sections were found: which member and which check, and whether that is shown."""
    problem, strongest = search.problem, _strongest(search.problem)
    verdict = assess(problem.brief, problem.sections(strongest))
    if verdict.ok:
        ties = "; ".join(tie.name for tie in problem.structure.ties)
        return NoDesign(f"no sections were found that carry the loads and keep the ties ({ties})")
    # The frame's own failure comes first, since it spoils the forces in the members.
    worst = next((c for c in verdict.failures if of_the_frame(c)), verdict.failures[0])
    group = worst.group or max(verdict.blame, key=lambda name: abs(verdict.blame[name]))
    pool, name, used = (
        problem.pools[group],
        verdict.sections[group].name,
        worst.utilisation or np.inf,
    )
    fails = f"fails the check '{worst.name}' ({worst.clause})"
    fails += f" at {worst.member}" * bool(worst.member) + f" under '{worst.combination}'"
    fails += f", with a utilisation of {used:.3g}" * bool(used < 1000)
    if problem.fixed:
        return NoDesign(
            f"group {group}: {name} {fails}; `framecharts check` prints every utilisation"
        )
    if len(pool.catalogue) > 1:
        name = f"the strongest of {pool.catalogue.name}, {name},"
    if np.isinf(search.bound):
        return NoDesign(
            f"group {group}: nothing passes; {name} {fails}; allow other sections, or "
            "lighten the loads"
        )
    return NoDesign(
        f"group {group}: the search gave up after {len(search.tried)} choices, though one may "
        f"pass; {name} {fails}"
    )
