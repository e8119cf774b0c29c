"""What a sketch calls its lengths and loads: symbols for a frame, numbers for a design case."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from framecharts.charts.draw.style import figures
from framecharts.frames import Case, Frame, Structure
from framecharts.frames.numbers import KINDS, rounding
from framecharts.frames.schema import ScaleTable

_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_GREEK = {unicodedata.name(c).split()[-1].lower(): c for c in "αβγδεζηθκμνξρστφχψω"}


@dataclass(frozen=True)
class SketchText:
    """A label; with `maths`, the letters of `text` are symbols. `note` follows, upright."""

    text: str
    maths: bool = False
    note: str = ""

    @property
    def options(self) -> dict[str, Any]:
        """What `Labels.place` needs beside the text."""
        return {"maths": self.maths, "note": self.note}


@dataclass(frozen=True)
class SketchLabels:
    """`drawn` is the structure in numbers, and `named` the same one as its labels state it."""

    frame: Frame
    drawn: Structure[float]
    named: Structure[Any]

    def sign(self, drawn: float, named: Any) -> int:
        """Which way a load acts. One that is zero only at the default values is still drawn."""
        if drawn or named == 0 or self.named is self.drawn:
            return int(drawn > 0) - int(drawn < 0)
        return -1 if named.could_extract_minus_sign() else 1

    def text(self, value: Any, kind: str) -> SketchText:
        """A quantity of `named`, such as 'h = XL' or '24 ft'."""
        units, scale = self.drawn.units, self.frame.file.scale
        unit = " " + rounding.raised(units.label(kind)) if units and kind != "number" else ""
        if self.named is self.drawn:
            return SketchText(figures(value) + unit)
        import sympy

        value = sympy.sympify(value, strict=True)
        if units or not scale:
            if value.is_number:
                return SketchText(figures(float(value)) + unit)
            parameters = self.frame.file.parameters
            bare = all(parameters[s.name].kind in ("number", "angle") for s in value.free_symbols)
            return SketchText(formula(value), True, unit * bare)
        inputs = input_symbols(scale)
        length, force = KINDS[kind]
        value *= scale.length.exact(inputs) ** length * scale.force.exact(inputs) ** force
        meanings = {
            symbol: scale.parameters[symbol.name].exact(inputs)
            for symbol in value.free_symbols
            if symbol.name in scale.parameters and symbol.name not in inputs
        }
        short, real = formula(value), _cancelled(value.xreplace(meanings))
        if real != short and re.fullmatch(r"\w+", real) and real in map(symbol_text, inputs):
            return SketchText(f"{real} = {short}" if len(short) < 14 else real, True)
        return SketchText(min(short, real, key=len), True)


def notation(subject: Frame | Case) -> SketchLabels:
    """A frame keeps its parameters' names, and a case has numbers."""
    if isinstance(subject, Case):
        return SketchLabels(subject.frame, subject.structure, subject.structure)
    import sympy

    drawn = subject.at()
    # In real units a constant is better known by its value.
    kept = [*subject.variables, *([] if subject.units else subject.constants)]
    symbols = {name: sympy.Symbol(name, real=True) for name in kept if name not in subject.counting}
    return SketchLabels(subject, drawn, subject.exact(symbols))


def input_symbols(scale: ScaleTable) -> dict[str, Any]:
    """SymPy symbols for the real dimensions and loads."""
    import sympy

    return {name: sympy.Symbol(name, positive=True) for name in scale.inputs}


def symbol_text(name: str) -> str:
    """A symbol as it is printed: alpha as α, and L2 or L_2 as L₂."""
    match = re.fullmatch(r"([A-Za-z]+)_?(\d*)", name)
    if not match:
        return name
    stem = "λ" if match[1] == "lamda" else _GREEK.get(match[1], match[1])
    return stem + match[2].translate(_SUBSCRIPTS)


@lru_cache(maxsize=1024, typed=True)
def formula(value: Any) -> str:
    """A short SymPy expression on one line: 2KP, L/2, (1 + k)XL."""
    import sympy

    return _line(sympy.factor_terms(value))


@lru_cache(maxsize=1024, typed=True)
def _cancelled(value: Any) -> str:
    import sympy

    return formula(sympy.cancel(value))


def _line(value: Any) -> str:
    if value.is_Symbol:
        return symbol_text(value.name)
    if value.is_Add:
        terms = sorted(value.as_ordered_terms(), key=lambda t: t.could_extract_minus_sign())
        return " + ".join(map(_line, terms)).replace("+ −", "− ")
    if value.is_Function:
        from sympy import pi

        name, inner = type(value).__name__, value.args[0]
        if name == "Abs":
            return f"|{_line(inner)}|"
        degrees = (inner * 180 / pi).expand()
        if degrees.has(pi):
            return f"{name}({_line(inner)})"
        return f"{name}({_line(degrees)}{'°' * degrees.is_number})"
    if value.is_NumberSymbol:
        return "π"
    if value.is_Pow and not value.exp.is_negative:
        if 2 * value.exp == 1:
            return f"√{_factor(value.base)}"
        power = (
            rounding.superscript(int(value.exp))
            if value.exp.is_Integer
            else f"^({_line(value.exp)})"
        )
        return _factor(value.base) + power
    number, rest = value.as_coeff_Mul()
    top, bottom = (part.as_ordered_factors() for part in rest.as_numer_denom())
    # Halves and thirds read best as fractions, and tenths as decimals.
    whole = number.is_Rational and number.q < 100 and (number.q % 5 or bottom != [1])
    above, below = (abs(number.p), number.q) if whole else (abs(float(number)), 1)
    over = _product(below, bottom)
    over = over if re.fullmatch(r"\d+|.[₀-₉²³]*|\([^()]*\)", over) else f"({over})"
    return "−" * bool(number < 0) + _product(above, top) + ("" if over == "1" else f"/{over}")


def _factor(value: Any) -> str:
    return _line(value) if value.is_Symbol or value.is_Integer else f"({_line(value)})"


def _product(number: float, factors: list[Any]) -> str:
    # Ratios come before the dimensions that they multiply, and loads before lengths: XL, KwL.
    def order(factor: Any) -> tuple[bool, bool, str]:
        symbols = factor.free_symbols
        sized = any(symbol.is_positive for symbol in symbols)
        return sized, sized and any(s.name[0] in "Lh" for s in symbols), _line(factor).lower()

    kept = sorted((factor for factor in factors if factor != 1), key=order)
    parts = [f"({_line(f)})" if f.is_Add else _line(f) for f in kept]
    words = any(
        re.search(r"[A-Za-z_]{2}", symbol_text(s.name)) for f in kept for s in f.free_symbols
    )
    lead = [figures(number)] if number != 1 or not parts else []
    return (" " if words else "").join(lead + parts)
