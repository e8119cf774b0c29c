"""A rule in the making: each term is a sum of a few monomials in the chart variables."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from itertools import product

import numpy as np

from framecharts.frames.numbers import Array, Indices, Mask
from framecharts.symbolic.short.domain import Domain

FIGURES = 3


@dataclass(frozen=True, eq=False)
class Monomials:
    """`powers` has a row for each monomial, from the simplest, and a column for each variable."""

    names: Sequence[str]
    powers: Indices

    @classmethod
    def over(cls, domain: Domain, degree: int) -> "Monomials":
        """Those up to a degree. One variable that is never 0 may divide."""
        most = 3 if len(domain.low) == 1 else 2
        options = [range(-1 if low > 0 and degree > 1 else 0, most + 1) for low in domain.low]
        found = [
            powers
            for powers in product(*options)
            if sum(map(abs, powers)) + powers.count(-1) <= degree and powers.count(-1) <= 1
        ]
        found.sort(key=lambda p: (sum(map(abs, p)), -1 in p, [-power for power in p]))
        return cls(domain.names, np.array(found))

    def at(self, points: Array) -> Array:
        """Their values, as (point, monomial)."""
        values = np.ones((len(points), len(self.powers)))
        for column, powers in zip(points.T, self.powers.T, strict=True):
            values *= np.column_stack([column**p for p in range(powers.min(), powers.max() + 1)])[
                :, powers - powers.min()
            ]
        return values

    @cached_property
    def texts(self) -> list[str]:
        """What follows each one's coefficient: '', '*X*K**2', '*K/X'."""
        signs = {-1: "/{}", 0: "", 1: "*{}", 2: "*{}**2", 3: "*{}**3"}
        pairs = (zip(row, self.names, strict=True) for row in self.powers.tolist())
        return [
            "".join(signs[p].format(name) for p, name in sorted(row, key=lambda pair: pair[0] < 0))
            for row in pairs
        ]

    @cached_property
    def plainness(self) -> Array:
        """Of two monomials that serve about as well, the one with more of this is taken."""
        return np.asarray(0.9 ** (abs(self.powers).sum(axis=1) + (self.powers < 0).sum(axis=1)))

    def written(self, coefficients: Array) -> str:
        """A term, led by a positive monomial if it has one."""
        parts = [_number(coefficients[i]) + self.texts[i] for i in np.flatnonzero(coefficients)]
        parts = [part[2:] if part.startswith("1*") else part for part in parts]
        lead = next((i for i, part in enumerate(parts) if not part.startswith("-")), 0)
        ordered = parts[lead : lead + 1] + parts[:lead] + parts[lead + 1 :]
        return " + ".join(ordered).replace("+ -", "- ") or "0"


@dataclass(frozen=True, eq=False)
class Draft:
    """`coefficients` is (free group, term, monomial), and `alive` says which terms there are."""

    monomials: Monomials
    coefficients: Array
    alive: Mask

    def terms(self, values: Array) -> Array:
        """From the monomials' values, each term's as (point, group, term); -inf if it is absent."""
        flat = self.coefficients.reshape(self.alive.size, -1)
        absent = np.where(self.alive.ravel(), 0.0, -np.inf)
        return np.asarray(values @ flat.T + absent).reshape(-1, *self.alive.shape)

    def at(self, points: Array) -> Array:
        return self.terms(self.monomials.at(points))

    @property
    def used(self) -> Mask:
        return np.asarray((self.coefficients != 0) & self.alive[:, :, None])

    def with_term(self, group: int, term: int, coefficients: Array | None) -> "Draft":
        """The draft with one term replaced, or removed."""
        changed, alive = self.coefficients.copy(), self.alive.copy()
        changed[group, term] = 0.0 if coefficients is None else coefficients
        alive[group, term] = coefficients is not None
        return replace(self, coefficients=changed, alive=alive)

    def written(self) -> list[tuple[str, ...]]:
        """Each group's terms, the shortest first."""
        pairs = zip(self.coefficients, self.alive, strict=True)
        texts = [dict.fromkeys(map(self.monomials.written, rows[alive])) for rows, alive in pairs]
        return [tuple(sorted(group, key=lambda text: (len(text), text))) for group in texts]


def largest(terms: Array) -> Array:
    """The sizes from the terms' values; much faster than `max` along so short an axis."""
    return np.asarray(reduce(np.maximum, terms.transpose(2, 0, 1)))


def neighbours(value: float) -> list[float]:
    """The numbers of three figures on each side of a value, the nearer first."""
    if not value:
        return [0.0]
    step = 10.0 ** (np.floor(np.log10(abs(value))) - FIGURES + 1)
    ends = (np.floor(value / step) + shift for shift in (0, 1))
    return sorted((float(_number(end * step)) for end in ends), key=lambda end: abs(end - value))


def _number(value: float) -> str:
    rounded = float(f"{value:.{FIGURES}g}")
    return f"{rounded:g}".replace("e-0", "e-").replace("e+0", "e").replace("e+", "e")
