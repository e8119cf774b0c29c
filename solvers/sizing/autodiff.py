"""Arrays that carry their exact derivatives by the design variables (the chain rule, forwards).

Formulas written with NumPy's operators work on plain arrays and on these alike, so each design
rule is written once, and its derivative cannot fall out of step with it.
"""

from collections.abc import Callable, Sequence
from math import prod
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from framecharts.frames.numbers import Array

# The partial derivatives of each function, given its result and its arguments.
_PARTIALS: dict[Any, Callable[..., tuple[Any, ...]]] = {
    np.add: lambda y, a, b: (None, None),
    np.subtract: lambda y, a, b: (None, -1.0),
    np.negative: lambda y, a: (-1.0,),
    np.multiply: lambda y, a, b: (b, a),
    np.true_divide: lambda y, a, b: (1 / b, -y / b),
    np.power: lambda y, a, b: (b * a ** (b - 1.0),),
    np.sqrt: lambda y, a: (0.5 / np.where(y > 0, y, np.inf),),
    np.log: lambda y, a: (1 / a,),
    np.exp: lambda y, a: (y,),
    np.absolute: lambda y, a: (np.sign(a),),
    np.maximum: lambda y, a, b: (a >= b, a < b),
    np.minimum: lambda y, a, b: (a <= b, a > b),
}
_COMPARISONS = (np.less, np.less_equal, np.greater, np.greater_equal)


class Dual(NDArrayOperatorsMixin):
    """`slope` has the axes of `value`, and one more for the variables."""

    __slots__ = ("slope", "value")

    def __init__(self, value: Array, slope: Array) -> None:
        self.value, self.slope = value, slope

    def __getitem__(self, key: Any) -> "Dual":
        return Dual(self.value[key], self.slope[key])

    @property
    def shape(self) -> tuple[int, ...]:
        return self.value.shape

    def reshape(self, *shape: int) -> "Dual":
        values = self.value.reshape(shape)
        return Dual(values, self.slope.reshape(*values.shape, self.slope.shape[-1]))

    def __array_ufunc__(self, function: Any, method: str, *inputs: Any, **options: Any) -> Any:
        values = [value(item) for item in inputs]
        if function in _COMPARISONS:
            return function(*values)
        if function not in _PARTIALS or method != "__call__" or options:
            return NotImplemented
        if function is np.power and isinstance(inputs[1], Dual):
            return np.exp(inputs[1] * np.log(inputs[0]))
        result, total = function(*values), None
        for item, partial in zip(inputs, _PARTIALS[function](result, *values), strict=False):
            if isinstance(item, Dual):
                part = (
                    item.slope if partial is None else np.asarray(partial)[..., None] * item.slope
                )
                total = part if total is None else total + part
        return _filled(result, total)

    def __array_function__(self, function: Any, types: Any, args: Any, options: Any) -> Any:
        count = self.slope.shape[-1]
        if function is np.where:
            chosen, first, second = args
            slopes = (item.slope if isinstance(item, Dual) else 0.0 for item in (first, second))
            result = np.where(chosen, value(first), value(second))
            return _filled(result, np.where(np.asarray(chosen)[..., None], *slopes))
        if function is np.concatenate and len(args) == 1 and not options:
            values = np.concatenate([value(item) for item in args[0]])
            return Dual(values, np.concatenate([slope(item, count) for item in args[0]]))
        return NotImplemented


def _filled(values: Any, slopes: Any) -> Dual:
    if slopes.shape[:-1] != values.shape:
        slopes = np.broadcast_to(slopes, (*values.shape, slopes.shape[-1]))
    return Dual(values, slopes)


def variables(x: Array) -> Dual:
    """The variables themselves."""
    return Dual(x, np.eye(len(x)))


def value(item: Any) -> Any:
    return item.value if isinstance(item, Dual) else item


def slope(item: Any, count: int) -> Array:
    """The derivatives by `count` variables, which are zero for a plain array."""
    return item.slope if isinstance(item, Dual) else np.zeros((*np.shape(item), count))


def linear(matrix: Any, item: Any) -> Any:
    """A constant matrix, dense or sparse, times the first axis."""

    def times(array: Array) -> Array:
        flat = array.reshape(len(array), prod(array.shape[1:]))
        return np.asarray(matrix @ flat).reshape(matrix.shape[0], *array.shape[1:])

    return Dual(times(item.value), times(item.slope)) if isinstance(item, Dual) else times(item)


def interleave(parts: Sequence[Any]) -> Any:
    """The first row of each part, then the second of each, and so on."""
    count = parts[0].shape[0]
    return np.concatenate(parts)[np.arange(count * len(parts)).reshape(-1, count).T.ravel()]


def clip(item: Any, low: Any, high: Any) -> Any:
    return np.minimum(np.maximum(item, low), high)


def sparse(entries: Sequence[Sequence[Any]], rows: int, columns: int) -> Any:
    """A matrix from (row, column, value) triples."""
    from scipy.sparse import csr_array

    first, second, values = np.array(entries, dtype=float).reshape(-1, 3).T
    return csr_array((values, (first.astype(int), second.astype(int))), shape=(rows, columns))
