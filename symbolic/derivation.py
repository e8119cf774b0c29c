"""The result of a derivation: mechanisms, regions and formulas, apart from their solver.

All mathematics is text that both SymPy and `frames.expressions` read, so that a result can be
stored, evaluated and printed without SymPy.
"""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields, is_dataclass
from functools import cached_property
from typing import Any, get_args, get_origin

import numpy as np
from numpy.typing import NDArray

from framecharts.frames import Displayable, FrameError, Structure, unknown
from framecharts.frames.numbers import Array
from framecharts.solvers import Hinge, Mode
from framecharts.symbolic.formula import (
    TOLERANCE,
    Condition,
    compare,
    linear,
    parsed_formula,
    with_helpers,
)


def restore(kind: Any, record: Any) -> Any:
    """The inverse of `dataclasses.asdict`, for fields that are tuples, mappings and dataclasses."""
    if isinstance(kind, type) and is_dataclass(kind):
        return kind(**{f.name: restore(f.type, record[f.name]) for f in fields(kind)})
    origin = get_origin(kind)
    if origin is tuple:
        return tuple(restore(get_args(kind)[0], item) for item in record)
    if origin is Mapping:
        return {key: restore(get_args(kind)[1], item) for key, item in record.items()}
    return record


# Points are taken in blocks that stay in the processor's cache.
_BLOCK = 25_000
# Sizes that agree to this part of the largest are the same to the tie rule.
SAME = 1e-9
# A formula is not trusted this near, in relation to its terms, to a zero of `Region.excluded`.
NEAR = 1e-7
# No one would key a longer formula or condition into a calculator.
LONGEST = 200


@dataclass(frozen=True, eq=False)
class Evaluation:
    """`region` indexes `Derivation.regions`. It is -1, and the rest is nan, where no formula holds:
    outside the range, at other values of the constants, or where there is no closed form.
    """

    region: NDArray[np.intp]
    sizes: Mapping[str, Array]
    weight: Array


def evaluate(
    derivation: "Derivation", given: Mapping[str, Any], open_regions: bool = False
) -> Evaluation:
    """See `Derivation.evaluate`. With `open_regions`, those with no closed form keep an index."""
    if missing := [name for name in derivation.variables if name not in given]:
        raise FrameError(f"the formulas need a value for {', '.join(missing)}")
    shape = np.broadcast_shapes(*map(np.shape, given.values()))
    flat = {
        name: np.broadcast_to(np.asarray(value, dtype=float), shape).reshape(-1)
        for name, value in given.items()
        if name in derivation.variables or np.ndim(value)
    }
    count = int(np.prod(shape))
    region = np.full(count, -1, dtype=np.intp)
    sizes = np.full((len(derivation.symbols), count), np.nan)
    weight = np.zeros(count)
    for start in range(0, count, _BLOCK):
        block = slice(start, start + _BLOCK)
        points = {**given, **{name: array[block] for name, array in flat.items()}}
        values = derivation.values(points)
        within = _within(derivation, points, values) & np.ones(len(region[block]), dtype=bool)
        with np.errstate(all="ignore"):
            _fill(derivation, values, within, region[block], sizes[:, block], open_regions)
            for group, row in zip(derivation.symbols, sizes, strict=True):
                weight[block] += parsed_formula(derivation.costs[group]).array(values) * row[block]
    named = {g: row.reshape(shape) for g, row in zip(derivation.symbols, sizes, strict=True)}
    return Evaluation(region.reshape(shape), named, weight.reshape(shape))


def _within(derivation: "Derivation", points: Mapping[str, Any], values: Mapping[str, Any]) -> Any:
    """Which points lie in the range, with the other parameters as they were derived."""
    within: Any = True
    for name, (low, high) in derivation.variables.items():
        slack = TOLERANCE * max(abs(low), abs(high))
        within = within & (points[name] >= low - slack) & (points[name] <= high + slack)
    for name, value in with_helpers(derivation.dependents, values).items():
        if name in points and name not in derivation.variables:
            within = within & (np.abs(points[name] - value) <= TOLERANCE * np.abs(value))
    return within


def _fill(
    derivation: "Derivation",
    values: Mapping[str, Any],
    within: NDArray[np.bool_],
    found: NDArray[np.intp],
    sizes: Array,
    open_regions: bool,
) -> None:
    shared: dict[tuple[str, str], dict[str, Any]] = {}
    # Regions with formulas come first, and keep a boundary that they share with one without.
    for index, region in sorted(enumerate(derivation.regions), key=lambda r: not r[1].closed):
        inside, local = within, None
        for condition in region.conditions:
            if not inside.any():
                break
            sides = condition.left, condition.right
            if region.where and any(parsed_formula(s).names & region.where.keys() for s in sides):
                local = local or with_helpers(region.where, values)
                inside = inside & condition.holds(local)
                continue
            if sides not in shared:
                shared[sides] = compare(*sides, values)
            inside = inside & shared[sides][condition.relation]
        if not region.closed:
            if open_regions:
                found[inside & (found < 0)] = index
            continue
        rows = np.flatnonzero(inside)
        if not rows.size:
            continue
        here = {name: v[rows] if np.ndim(v) else v for name, v in values.items()}
        new, keep = _sizes(derivation, region, with_helpers(region.where, here), rows.size)
        rivals = np.flatnonzero(found[rows] >= 0)
        if rivals.size:
            keep[rivals] &= _precedes(new[:, rivals], sizes[:, rows[rivals]])
        if not keep.all():
            rows, new = rows[keep], new[:, keep]
        found[rows] = index
        for row, size in zip(sizes, new, strict=True):
            row[rows] = size


def _sizes(
    derivation: "Derivation", region: "Region", values: Mapping[str, Any], count: int
) -> tuple[Array, NDArray[np.bool_]]:
    """A region's sizes at points inside it, and whether each point's can be used."""
    sizes = np.empty((len(derivation.symbols), count))
    for row, group in zip(sizes, derivation.symbols, strict=True):
        row[:] = parsed_formula(region.sizes[group]).array(values)
    usable = np.isfinite(sizes.sum(axis=0))
    for text in region.excluded:
        expression = parsed_formula(text)
        ends = {name: max(map(abs, ends)) for name, ends in derivation.variables.items()}
        scale = expression.fold(_MAGNITUDE, {n: np.abs(v) for n, v in {**values, **ends}.items()})
        usable &= np.abs(expression.array(values)) > NEAR * scale
    # Rounding on a boundary must not make a size of zero negative.
    return np.maximum(sizes, 0.0, out=sizes), usable


def _precedes(new: Array, old: Array) -> NDArray[np.bool_]:
    """The tie rule: whether the first size that differs is smaller in `new`."""
    gap = new - old
    differs = np.abs(gap) > SAME * np.abs(old).max(axis=0)
    first = differs.argmax(axis=0), np.arange(gap.shape[1])
    result: NDArray[np.bool_] = differs[first] & (gap[first] < 0)
    return result


# The size that a formula would have if none of its terms cancelled.
_MAGNITUDE: Mapping[str, Any] = {
    **dict.fromkeys("+-", np.add),
    **dict.fromkeys(("sin", "cos", "tan"), lambda _: 1.0),
    "*": np.multiply,
    "/": np.divide,
    "^": np.float_power,
    "negative": np.abs,
    "sqrt": np.sqrt,
    "number": float,
    "pi": lambda: np.pi,
}


@dataclass(frozen=True)
class HingeFormula:
    """`at` is a fraction of the member's length; `rotation` has the sign of the bending moment."""

    name: str
    member: str
    at: str
    rotation: str


@dataclass(frozen=True)
class Mechanism(Displayable):
    """A mechanism under one combination. A safe design has `internal` >= `external`.

    `terms` is each group's factor in `internal`. The equation holds where `conditions` do: beyond
    them a rotation changes sign, or loads change places. Under a line load, `unknowns` maps each
    hinge position's name to the expression that is zero at the true position.
    """

    name: str
    combination: str
    hinges: tuple[HingeFormula, ...]
    internal: str
    external: str
    terms: Mapping[str, str] = field(default_factory=dict, repr=False)
    displacements: Mapping[str, tuple[str, str]] = field(default_factory=dict, repr=False)
    conditions: tuple[Condition, ...] = ()
    unknowns: Mapping[str, str] = field(default_factory=dict)

    @property
    def equation(self) -> str:
        return f"{self.internal} >= {self.external}"

    def mode(self, structure: Structure[float], helpers: Mapping[str, float] = {}) -> Mode:
        """The mechanism in numbers, on a structure in the file's own units.

        `helpers` gives the value of each of `unknowns`. Nodes not listed do not move.
        """
        values = {**structure.values, **helpers}
        hinges = tuple(
            Hinge(
                h.member,
                parsed_formula(h.at).value(values),
                parsed_formula(h.rotation).value(values),
            )
            for h in self.hinges
        )
        moves = dict.fromkeys(structure.nodes, (0.0, 0.0))
        for node, (x, y) in self.displacements.items():
            moves[node] = parsed_formula(x).value(values), parsed_formula(y).value(values)
        return Mode(structure, self.combination, hinges, moves)

    def as_dict(self) -> dict[str, Any]:
        optional = {"conditions": [*map(str, self.conditions)], "unknowns": dict(self.unknowns)}
        return {
            "name": self.name,
            "combination": self.combination,
            "hinges": [asdict(hinge) for hinge in self.hinges],
            "internal": self.internal,
            "external": self.external,
            **{key: value for key, value in optional.items() if value},
        }


@dataclass(frozen=True)
class Limit:
    """A group's limit or tie: the sum of `terms[group]` times its size is at least `bound`."""

    name: str
    terms: Mapping[str, str]
    bound: str
    equation: str


@dataclass(frozen=True)
class Basis:
    """An optimal basis of the dual. `matrix` has a row for each group and a column for each of
    `columns`, the mechanisms and limits that hold with equality; `multipliers` are their values.
    """

    columns: tuple[str, ...]
    matrix: tuple[tuple[str, ...], ...]
    inverse: tuple[tuple[str, ...], ...]
    multipliers: tuple[str, ...]


@dataclass(frozen=True)
class Region(Displayable):
    """The part of the chart's range where all `conditions` hold, and its formulas.

    `where` defines helpers, each from the parameters and the helpers before it. `sizes` is empty
    if there is no closed form. The formulas do not apply where one of `excluded` is zero.
    `point` lies inside. `corners` are given if every boundary is straight, in order round the
    region when there are two variables. A `seam` has no width: it holds at one value of a variable.
    `bounding` names the helpers in `where` that serve only the conditions.
    """

    name: str
    conditions: tuple[Condition, ...]
    sizes: Mapping[str, str]
    mechanisms: tuple[str, ...]
    where: Mapping[str, str] = field(default_factory=dict)
    limits: tuple[str, ...] = ()
    excluded: tuple[str, ...] = ()
    point: Mapping[str, float] = field(default_factory=dict, repr=False)
    corners: tuple[tuple[float, ...], ...] = field(default=(), repr=False)
    bases: tuple[Basis, ...] = field(default=(), repr=False)
    seam: bool = False
    bounding: tuple[str, ...] = field(default=(), repr=False)

    @property
    def closed(self) -> bool:
        """Whether the sizes have closed forms; if not, they must be solved in numbers."""
        return bool(self.sizes)

    @cached_property
    def helpers(self) -> dict[str, str]:
        """`where` without the helpers that only a map's boundaries need: those to print."""
        return {name: text for name, text in self.where.items() if name not in self.bounding}

    @property
    def mapped(self) -> bool:
        """Whether the conditions are too long to print, so that a map must show the region."""
        return bool(self.bounding) or any(len(str(c)) > LONGEST for c in self.conditions)

    @property
    def governing(self) -> tuple[str, ...]:
        return self.mechanisms + self.limits

    def as_dict(self) -> dict[str, Any]:
        optional = {
            "where": dict(self.where),
            "limits": list(self.limits),
            "excluded": list(self.excluded),
            "seam": self.seam,
            "mapped": self.mapped,
        }
        return {
            "name": self.name,
            "conditions": [*map(str, self.conditions)],
            "sizes": dict(self.sizes),
            "mechanisms": list(self.mechanisms),
            **{key: value for key, value in optional.items() if value},
            "closed": self.closed,
        }


@dataclass(frozen=True)
class Derivation(Displayable):
    """The least-weight plastic moments of a frame over the whole range of its chart variables.

    `symbols` is each group's symbol in the work equations, in the order that breaks ties, and
    `costs` its factor in the weight. `dependents` are parameters that follow the variables.
    `exact` says that coverage and safety are proved in exact arithmetic, not checked in numbers.
    `sections` are the places where hinges can form; `elementary` counts independent mechanisms.
    `complete` says that every mechanism was listed, rather than generated as it was needed.
    If `largest` is given, the one size is the largest of its formulas whose conditions hold.
    """

    frame: str
    variables: Mapping[str, tuple[float, float]]
    constants: Mapping[str, str]
    symbols: Mapping[str, str]
    costs: Mapping[str, str]
    mechanisms: tuple[Mechanism, ...] = field(repr=False)
    regions: tuple[Region, ...] = field(repr=False)
    limits: tuple[Limit, ...] = field(default=(), repr=False)
    exact: bool = False
    notes: tuple[str, ...] = ()
    dependents: Mapping[str, str] = field(default_factory=dict, repr=False)
    sections: tuple[str, ...] = field(default=(), repr=False)
    elementary: int = field(default=0, repr=False)
    complete: bool = field(default=False, repr=False)
    largest: tuple[Region, ...] = field(default=(), repr=False)

    @cached_property
    def constant_values(self) -> dict[str, float]:
        return {name: float(value) for name, value in with_helpers(self.constants, {}).items()}

    @property
    def weight(self) -> str:
        """The objective: the sum of each group's cost times its symbol."""
        return linear({self.symbols[group]: cost for group, cost in self.costs.items()})

    def mechanism(self, name: str) -> Mechanism:
        for mechanism in self.mechanisms:
            if mechanism.name == name:
                return mechanism
        raise FrameError(unknown("mechanism", name, (m.name for m in self.mechanisms)))

    def values(self, given: Mapping[str, Any], region: Region | None = None) -> dict[str, Any]:
        """What formulas need at these points: constants, variables and a region's helpers."""
        values = self.constant_values | {name: given[name] for name in self.variables}
        return with_helpers(region.where, values) if region else values

    def evaluate(self, given: Mapping[str, Any]) -> Evaluation:
        """The region, sizes and weight at each point, from numbers or arrays that broadcast."""
        return evaluate(self, given)

    def locate(self, given: Mapping[str, Any]) -> NDArray[np.intp]:
        """The index of each point's region, with or without closed forms, or -1."""
        return evaluate(self, given, open_regions=True).region

    def margins(self, region: Region, given: Mapping[str, Any]) -> list[Any]:
        """For each of a region's conditions, a smooth function that is positive where it holds."""
        values = self.values(given, region)
        return [condition.margin(values) for condition in region.conditions]

    def modes(self, region: Region, structure: Structure[float]) -> tuple[Mode, ...]:
        """A region's mechanisms in numbers, on `frame.at(point)` for a point of the region."""
        values = self.values(structure.values, region)
        return tuple(
            mechanism.mode(structure, values)
            for mechanism in map(self.mechanism, region.mechanisms)
            if all(condition.holds(values) for condition in mechanism.conditions)
        )

    def as_dict(self) -> dict[str, Any]:
        """The result as `derive --json` prints it."""
        return {
            "frame": self.frame,
            "variables": {name: list(ends) for name, ends in self.variables.items()},
            "constants": dict(self.constants),
            "symbols": dict(self.symbols),
            "weight": self.weight,
            "mechanisms": [mechanism.as_dict() for mechanism in self.mechanisms],
            "limits": [{"name": limit.name, "equation": limit.equation} for limit in self.limits],
            "regions": [region.as_dict() for region in self.regions],
            **({"largest": [region.as_dict() for region in self.largest]} if self.largest else {}),
            "proof": "exact" if self.exact else "numerical",
            "notes": list(self.notes),
        }

    def to_record(self) -> dict[str, Any]:
        """Every field, ready for JSON."""
        return asdict(self)

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> "Derivation":
        derivation: Derivation = restore(cls, record)
        return derivation
