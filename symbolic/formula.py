"""Formulas and inequalities held as text, and evaluated without SymPy."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from framecharts.frames.numbers import FUNCTIONS, Expression, parse

# Two sides that differ by less than this part of their size are equal: the point is on a boundary.
TOLERANCE = 1e-12


@lru_cache(maxsize=8192)
def parsed_formula(text: str) -> Expression:
    """A derived formula, parsed once."""
    return parse(text, trusted=True)


def with_helpers(helpers: Mapping[str, str], values: Mapping[str, Any]) -> dict[str, Any]:
    """The values, and each helper evaluated in turn."""
    known = dict(values)
    for name, text in helpers.items():
        known[name] = parsed_formula(text).array(known)
    return known


@dataclass(frozen=True)
class Condition:
    """An inequality. With `<` or `>`, the tie rule gives the boundary itself to a neighbour."""

    left: str
    relation: str
    right: str

    @classmethod
    def parse(cls, text: str) -> "Condition":
        left, relation, right = re.split(r"\s*([<>]=?)\s*", text.strip())
        return cls(left, relation, right)

    def __str__(self) -> str:
        return f"{self.left} {self.relation} {self.right}"

    @property
    def strict(self) -> bool:
        return "=" not in self.relation

    @property
    def sign(self) -> int:
        """1 if the left side is the greater where the condition holds, and otherwise -1."""
        return 1 if ">" in self.relation else -1

    def margin(self, values: Mapping[str, Any]) -> Any:
        """The greater side less the smaller: positive inside, and zero on the boundary."""
        return self.sign * (
            parsed_formula(self.left).array(values) - parsed_formula(self.right).array(values)
        )

    def holds(self, values: Mapping[str, Any]) -> Any:
        return compare(self.left, self.right, values)[self.relation]


def compare(left: str, right: str, values: Mapping[str, Any]) -> dict[str, Any]:
    """Where each relation holds between two formulas. None holds where either is undefined."""
    first, second = parsed_formula(left).array(values), parsed_formula(right).array(values)
    with np.errstate(all="ignore"):
        gap, slack = first - second, TOLERANCE * (np.abs(first) + np.abs(second))
        least = -slack
        return {">": gap > slack, "<=": gap <= slack, "<": gap < least, ">=": gap >= least}


def is_sum(text: str) -> bool:
    """Whether a formula needs brackets as a factor."""
    depth = 0
    for index, letter in enumerate(text):
        depth += (letter == "(") - (letter == ")")
        if index and not depth and letter in "+-":
            return True
    return False


def raised(base: str, power: int) -> str:
    """A formula to a whole power. A square root is never left squared."""
    if power == 1:
        return base
    if base.startswith("sqrt(") and parsed_formula(base).tree[0] == "sqrt":
        inner = base[5:-1] if base[5:-1].isalnum() else base[4:]
        whole = inner if power < 4 else f"{inner}**{power // 2}"
        return f"{whole}*{base}" if power % 2 else whole
    whole_already = base.isidentifier() or parsed_formula(base).tree[0] in FUNCTIONS
    return f"{base}**{power}" if whole_already else f"({base})**{power}"


def linear(terms: Mapping[str, str]) -> str:
    """The sum of each factor times its symbol: {'M1': '2*X', 'M2': '1'} gives '2*X*M1 + M2'."""
    parts = []
    for symbol, factor in terms.items():
        if factor in ("1", "-1"):
            parts.append(factor[:-1] + symbol)
        elif is_sum(factor):
            parts.append(f"({factor})*{symbol}")
        elif fraction := re.fullmatch(r"(-?)(.+)/(\d+)", factor):
            sign, top, bottom = fraction.groups()
            parts.append(f"{sign}{'' if top == '1' else top + '*'}{symbol}/{bottom}")
        elif factor != "0":
            parts.append(f"{factor}*{symbol}")
    return " + ".join(parts).replace("+ -", "- ") or "0"
