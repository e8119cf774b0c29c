"""Arithmetic in frame files and formulas, read into a checked syntax tree, never run as code."""

import ast
import math
import operator
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import Any

import numpy as np

from framecharts.frames import errors
from framecharts.frames.errors import FrameError, unknown

# ("number", Fraction), ("name", str), or an operator or function name followed by its operands.
Tree = tuple[Any, ...]
# What each kind of node does: "number" takes a Fraction, "pi" nothing, the rest their operands.
Operations = Mapping[str, Callable[..., Any]]

FUNCTIONS = ("sqrt", "sin", "cos", "tan")
RESERVED = (*FUNCTIONS, "pi")
_OPERATORS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "^"}
_ARITHMETIC: Operations = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
    "negative": operator.neg,
}
_NUMERIC: Operations = {
    **_ARITHMETIC,
    **{name: getattr(np, name) for name in FUNCTIONS},
    "number": lambda number: np.float64(number.numerator / number.denominator),
    "/": np.divide,
    "^": np.float_power,
    "pi": lambda: np.float64(math.pi),
}


@dataclass(frozen=True)
class Expression:
    """A parsed expression. Decimals are exact, and angles are in radians."""

    text: str
    tree: Tree = field(compare=False, repr=False)
    names: frozenset[str] = field(compare=False, repr=False)

    def __str__(self) -> str:
        return self.text

    def fold(self, algebra: Operations, values: Mapping[str, Any]) -> Any:
        """Evaluate in any arithmetic: numbers, SymPy, or the text of another language."""
        for name in self.names:
            if name not in values:
                raise FrameError(f"in '{self.text}': {unknown('symbol', name, values)}")
        return _folded(self.tree, algebra, values)

    def array(self, values: Mapping[str, Any]) -> Any:
        """Evaluate over floats or arrays. Undefined points come out as nan or inf."""
        with np.errstate(all="ignore"):
            return self.fold(_NUMERIC, values)

    def value(self, values: Mapping[str, float] | None = None) -> float:
        """Evaluate at one point, which must give a finite real number."""
        if self.tree[0] == "number":
            return float(self.tree[1])
        result = float(self.array(values or {}))
        if not math.isfinite(result):
            at = ", ".join(f"{name} = {(values or {})[name]:g}" for name in sorted(self.names))
            raise FrameError(
                f"'{self.text}' has no finite value{' at ' + at if at else ''}: look for a "
                "division by zero, the root of a negative number or an overflow"
            )
        return result

    def exact(self, values: Mapping[str, Any]) -> Any:
        """Evaluate in SymPy; `values` holds a symbol or an exact number for each name."""
        import sympy

        def bounded(result: Any, power: Any = 1) -> Any:
            if result.is_Rational:
                bits = max(result.p.bit_length(), result.q.bit_length())
                if bits * abs(power) > errors.EXACT_BITS:
                    raise FrameError(f"'{self.text}' has too many digits to be kept exact")
            return result

        def power(base: Any, exponent: Any) -> Any:
            if exponent.is_number and not (exponent.is_real and abs(exponent) <= errors.EXPONENT):
                raise FrameError(f"'{self.text}' has an exponent above {errors.EXPONENT}")
            return bounded(base, exponent if exponent.is_number else 1) ** exponent

        algebra = {
            **{key: lambda *x, f=f: bounded(f(*x)) for key, f in _ARITHMETIC.items()},
            **{name: getattr(sympy, name) for name in FUNCTIONS},
            "number": lambda number: sympy.Rational(number.numerator, number.denominator),
            "^": power,
            "pi": lambda: sympy.pi,
        }
        return self.fold(algebra, values)

    def given(self, numbers: Mapping[str, int]) -> "Expression":
        """The expression with whole numbers in place of some names."""
        if self.names.isdisjoint(numbers):
            return self

        def visit(tree: Tree) -> Tree:
            if tree[0] == "name" and tree[1] in numbers:
                return ("number", Fraction(numbers[tree[1]]))
            return tree if tree[0] in ("name", "number") else (tree[0], *map(visit, tree[1:]))

        return from_tree(visit(self.tree))


def _folded(tree: Tree, algebra: Operations, values: Mapping[str, Any]) -> Any:
    if tree[0] == "name":
        return values[tree[1]]
    if tree[0] == "number":
        return algebra["number"](tree[1])
    return algebra[tree[0]](*[_folded(branch, algebra, values) for branch in tree[1:]])


def combine(symbol: str, left: Expression, right: Expression) -> Expression:
    """Join two expressions with one of + - * / ^."""
    return from_tree((symbol, left.tree, right.tree))


def parse(source: str | float | Decimal | Fraction, *, trusted: bool = False) -> Expression:
    """Parse text or a number. `trusted` lifts the limits on size, for formulas that we derived."""
    text = " ".join(str(source).split())
    if not trusted and len(text) > errors.EXPRESSION_LENGTH:
        raise FrameError(f"an expression may have at most {errors.EXPRESSION_LENGTH} characters")
    code = text.replace("^", "**").replace("−", "-")
    try:
        if not code.isascii() or "#" in code:
            raise SyntaxError
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            body = ast.parse(code, mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError, Warning):
        raise FrameError(_unreadable(text)) from None
    tree = _checked(body, code, text, math.inf if trusted else errors.EXPRESSION_DEPTH)
    if not trusted and _degree(tree) > errors.EXPONENT:
        raise FrameError(f"'{text}' has an exponent above {errors.EXPONENT}")
    return Expression(text, tree, _names(tree))


def _unreadable(text: str) -> str:
    return (
        f"cannot read '{text}' as a number or expression: use numbers with a decimal point, names, "
        f"+ - * / ^, brackets, pi and {', '.join(FUNCTIONS)}, and write every * out"
    )


def _checked(node: ast.expr, code: str, text: str, depth: float) -> Tree:
    if depth <= 0:
        raise FrameError(f"an expression may nest at most {errors.EXPRESSION_DEPTH} operations")

    def below(child: ast.expr) -> Tree:
        return _checked(child, code, text, depth - 1)

    match node:
        case ast.Constant():
            return ("number", _decimal(code[node.col_offset : node.end_col_offset], text))
        case ast.Name(id="pi"):
            return ("pi",)
        case ast.Name(id=name) if name not in FUNCTIONS:
            return ("name", name)
        case ast.UnaryOp(op=ast.UAdd(), operand=operand):
            return below(operand)
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            return ("negative", below(operand))
        case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATORS:
            return (_OPERATORS[type(op)], below(left), below(right))
        case ast.Call(func=ast.Name(id=name), args=[argument], keywords=[]):
            if name not in FUNCTIONS:
                raise FrameError(f"in '{text}': {unknown('function', name, FUNCTIONS)}")
            return (name, below(argument))
    raise FrameError(_unreadable(text))


def _decimal(digits: str, text: str) -> Fraction:
    try:
        number = Decimal(digits)
    except InvalidOperation:
        raise FrameError(_unreadable(text)) from None
    if abs(number.adjusted()) > errors.MAGNITUDE:
        raise FrameError(f"{digits} is outside 1e-{errors.MAGNITUDE} to 1e{errors.MAGNITUDE}")
    return Fraction(number)


def _degree(tree: Tree) -> float:
    """The largest product of nested constant exponents."""
    if tree[0] in ("name", "number", "pi"):
        return 1
    inner = max(map(_degree, tree[1:]))
    if tree[0] != "^" or _names(tree[2]):
        return inner
    return max(inner, _degree(tree[1]) * abs(float(from_tree(tree[2]).array({}))))


def _names(tree: Tree) -> frozenset[str]:
    if tree[0] in ("name", "number"):
        return frozenset(tree[1:] if tree[0] == "name" else ())
    return frozenset().union(*map(_names, tree[1:]))


def from_tree(tree: Tree) -> Expression:
    """The expression of a syntax tree, with its text written out afresh."""

    def write(node: Tree) -> str:
        kind, *parts = node
        if kind in ("name", "number"):
            text = str(parts[0])
            return f"({text})" if "/" in text else text
        if kind == "negative":
            return f"(-{write(parts[0])})"
        if len(parts) == 2:
            return f"({write(parts[0])} {kind} {write(parts[1])})"
        return f"{kind}({write(parts[0])})" if parts else str(kind)

    return Expression(write(tree), tree, _names(tree))
