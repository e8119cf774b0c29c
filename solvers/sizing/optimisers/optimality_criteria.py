"""The optimality criteria method of Moharrami and Alavinasab, for any elastic sizing problem.

The equations are the paper's, written in the logarithms of the sizes, the cost and the ratios
(`sizing.run.Scaled`), in which its first-order expansions hold over much longer steps.
"""

from dataclasses import dataclass, replace

import numpy as np

from framecharts.frames import FrameError
from framecharts.frames.numbers import Array
from framecharts.solvers.least_distance import multipliers
from framecharts.solvers.sizing.optimisers.scaling import FEASIBLE, Run, Scaled, Trial
from framecharts.solvers.sizing.problem import Point, Problem

GAMMA = 1.5  # the step-size parameter: 2 suits sizes that constraints hold, and 1 the others
CRITICAL = np.log(0.9)  # constraints above this are potentially active from the outset
MARGIN = 1e-8  # steps aim this far inside each limit


@dataclass(frozen=True, eq=False)
class Explicit:
    """Least df @ step, with g + dg @ step <= 0 and low <= step <= high."""

    df: Array
    g: Array
    dg: Array
    low: Array
    high: Array


@dataclass(frozen=True, eq=False)
class Update:
    """`left` is the violation that is expected to remain, where one step cannot remove it all."""

    step: Array
    multipliers: Array
    left: float = 0.0


def paper_metric(here: Trial) -> Array:
    """The diagonal matrix of gamma x dZ/dx, by which equation 36 divides.

    A node's position or a prestress may have no weight of its own, and is given a fixed one.
    """
    shares = np.maximum(np.abs(here.df), 1e-4 / len(here.df))
    return np.diag(GAMMA * np.where(here.point.problem.positive, shares, 0.1))


def corrected(metric: Array, before: Trial, after: Trial, found: Array) -> Array:
    """The metric, corrected by how the optimality criteria responded to a step (damped BFGS).

    A fixed gamma converges slowly wherever fewer constraints are active than there are sizes.
    """
    step = after.z - before.z
    response, expected = after.df - before.df + found @ (after.dg - before.dg), metric @ step
    seen, foreseen = float(step @ response), float(step @ expected)
    if foreseen <= 1e-20:
        return metric
    if seen < 0.2 * foreseen:
        blend = 0.8 * foreseen / (foreseen - seen)
        response, seen = blend * response + (1 - blend) * expected, 0.2 * foreseen
    better = metric + np.outer(response, response) / seen - np.outer(expected, expected) / foreseen
    return better if np.linalg.cond(better) < 1e10 else paper_metric(after)


def update(explicit: Explicit, metric: Array) -> Update:
    """The step. Where none can meet every constraint, the worst violation is only reduced."""
    worst = float(explicit.g.max(initial=0.0))
    # The margin is no reason to fail: a tie of equality has no inside.
    for aim in (-MARGIN, 1e-12, *(share * worst for share in (0.25, 0.5, 0.75, 0.9, 0.99))):
        if found := _solve(explicit, metric, aim):
            return found
    return Update(np.zeros(len(metric)), np.zeros(len(explicit.g)), worst)


def _solve(explicit: Explicit, metric: Array, aim: float) -> Update | None:
    """Equations 40, 46 and 39, adding any constraint that the step would break until none does.

    The limits on the step enter the subproblem as constraints like any other.
    """
    identity = np.eye(len(metric))
    slopes = np.vstack([explicit.dg, identity, -identity])
    values = np.concatenate([explicit.g - aim, -explicit.high, explicit.low])
    root = np.linalg.inv(np.linalg.cholesky(metric))
    descent = root @ explicit.df
    chosen = values > CRITICAL
    while True:
        rows = slopes[chosen] @ root.T
        found = multipliers(rows, values[chosen] - rows @ descent)
        if found is None:
            return None
        step = -root.T @ (descent + found @ rows)
        broken = ~chosen & (values + slopes @ step > 0)
        if not broken.any():
            every = np.zeros(len(values))
            every[chosen] = found
            step = np.clip(step, explicit.low, explicit.high)
            return Update(step, every[: len(explicit.g)], max(aim, 0.0))
        chosen |= broken


WORTH = 0.2  # a smaller change of size is left to the recursion
_MOST = np.log(10)


def scaling(problem: Problem, start: Array) -> list[Point]:
    """The start, and its scaled form too if some group is far from its nearest limit."""
    point = problem.evaluate(start)
    x = scaled(problem, point)
    if np.allclose(x, point.x, rtol=WORTH, atol=0):
        return [point]
    point.forget()
    return [point, problem.evaluate(x)]


def scaled(problem: Problem, point: Point) -> Array:
    """Each group scaled for its own stresses, and all together for the frame's displacements.

    A ratio that falls as the p-th power of a common scale needs its own p-th root as the factor.
    """
    sizes = problem.positive
    loaded = np.flatnonzero(point.ratios > 1e-9)
    ratios = point.ratios[loaded]
    powers = -(point.slopes[loaded][:, sizes] @ point.x[sizes]) / ratios
    # Scaling hardly moves a tie or a plate's slenderness, so they are left to the recursion.
    helped = powers > 0.2
    logs = np.log(ratios[helped]) / powers[helped]
    owners = np.concatenate([block.groups() for block in point.blocks])[loaded[helped]]
    x = point.x.copy()
    for index in np.flatnonzero(sizes):
        own = (owners == problem.variables[index].group) | (owners == "")
        if own.any():
            x[index] *= np.exp(np.clip(logs[own].max(), -_MOST, _MOST))
    return np.asarray(np.clip(x, problem.lower, problem.upper))


CYCLES = 300
REACH = 1.0  # no size changes by more than this power of e in one cycle
LOCAL = 0.3  # a longer step says little about the curvature at its end
SETTLED = 0.005  # the paper's bound on the last change of design
GAIN = 1e-7  # the share of the cost that is not worth another cycle


def design_cycles(problem: Problem, start: Array) -> Run:
    """Scale the start, then repeat design cycles until the next would change nothing."""
    space, path = Scaled(problem), scaling(problem, start)
    here = space.of(path[-1])
    metric, reach, price = paper_metric(here), REACH, 0.0
    for _ in range(CYCLES):
        low, high = (np.clip(end - here.z, -reach, reach) for end in (space.lower, space.upper))
        explicit = Explicit(here.df, here.g, here.dg, low, high)
        change = update(explicit, metric)
        length, saving = float(np.abs(change.step).max()), -float(here.df @ change.step)
        if here.point.ratios.max() <= 1 + FEASIBLE and length <= SETTLED and saving <= GAIN:
            return Run(tuple(path), True)
        if length < 1e-12:
            return Run(tuple(path), False, "no step improves the design")
        # A violation must cost more than the weight that it saves.
        price = max(price / 2, 1.5 * float(change.multipliers.sum()), 0.1)
        hoped = saving + price * (here.violation - change.left)
        trial, gained = _attempt(space, here, change, price)
        if trial and gained < 0.1 * hoped:
            # The constraints' curvature can spoil a good step: aim again, allowing for it.
            second = update(replace(explicit, g=trial.g - here.dg @ change.step), metric)
            other, better = _attempt(space, here, second, price)
            if better > gained:
                trial, gained = other, better
        if trial is None or gained <= max(0.001 * hoped, 0.0):
            reach = length / 3
            continue
        if gained > 0.5 * hoped:
            reach = min(2 * reach, REACH)
        local = length < LOCAL
        metric = (
            corrected(metric, here, trial, change.multipliers) if local else paper_metric(trial)
        )
        here.point.forget()
        path.append(trial.point)
        here = trial
    return Run(tuple(path), False, f"it had not settled after {CYCLES} cycles")


def _attempt(
    space: Scaled, here: Trial, change: Update, price: float
) -> tuple[Trial | None, float]:
    """The design after a step, and by how much it is better; None if its nodes make no frame."""
    try:
        trial = space.at(here.z + change.step)
    except FrameError:
        return None, -np.inf
    gained = here.f - trial.f + price * (here.violation - trial.violation)
    return (trial, gained) if np.isfinite(gained) else (None, -np.inf)
