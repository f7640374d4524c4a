"""Eight numbers that compiled code handles as one, in the processor's vector registers.

The compiler vectorises long loops by itself, but not the short ones that the sweeps are made of.
`Lanes` add, subtract and multiply, with each other and with a number, as small arrays would. The
Python bodies here say what each function means; compiled code uses the instructions below them.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, models, register_model, type_callable

from hawkesn.numerics.arrays import Floats
from hawkesn.numerics.compiled import compiled_inline

WIDTH = 8
Lanes = Floats


def aligned(rows: int, columns: int) -> Floats:
    """An empty array whose lanes, if `columns` is a multiple of WIDTH, straddle no cache line."""
    spare = np.empty(rows * columns + WIDTH)
    start = -spare.ctypes.data // spare.itemsize % WIDTH
    return spare[start : start + rows * columns].reshape(rows, columns)


def load(array: Floats, start: int) -> Lanes:
    """The eight numbers from `start` on. The array is contiguous, and counted as if flat."""
    return array.ravel()[start : start + WIDTH].copy()


def store(array: Floats, start: int, lanes: Lanes) -> None:
    array.ravel()[start : start + WIDTH] = lanes


def repeat(number: float) -> Lanes:
    return np.full(WIDTH, number)


def total(lanes: Lanes) -> float:
    return float(lanes.sum())


def leading(lanes: Lanes) -> float:
    return float(lanes[0])


@compiled_inline
def polynomial(coefficients: Floats, start: int, x: float) -> Lanes:
    """Eight polynomials of degree 7 at x, from eight rows of coefficients, the constants first."""
    square = x * x
    even, odd = load(coefficients, start + 6 * WIDTH), load(coefficients, start + 7 * WIDTH)
    for power in range(4, -1, -2):
        even = even * square + load(coefficients, start + power * WIDTH)
        odd = odd * square + load(coefficients, start + (power + 1) * WIDTH)
    return even + odd * x


_VECTOR, _INDEX = ir.VectorType(ir.DoubleType(), WIDTH), ir.IntType(32)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__("Lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


_LANES = _LanesType()


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, values[0]).data
    return builder.bitcast(builder.gep(data, [values[1]]), _VECTOR.as_pointer())


def _shuffled(builder: Any, vector: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.VectorType(_INDEX, len(order))(order))


def _as_vector(builder: Any, value: Any) -> Any:
    if value.type == _VECTOR:
        return value
    return _shuffled(builder, builder.insert_element(_VECTOR(None), value, _INDEX(0)), [0] * WIDTH)


@lower_builtin(load, types.Array, types.Integer)
def _load(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.load(_address(context, builder, signature, values), align=8)


@lower_builtin(store, types.Array, types.Integer, _LanesType)
def _store(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    builder.store(values[2], _address(context, builder, signature, values), align=8)
    return context.get_dummy_value()


@lower_builtin(repeat, types.float64)
def _repeat(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return _as_vector(builder, values[0])


@lower_builtin(total, _LanesType)
def _total(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    vector = values[0]
    for half in (4, 2, 1):
        parts = (_shuffled(builder, vector, list(range(at, at + half))) for at in (0, half))
        vector = builder.fadd(*parts)
    return builder.extract_element(vector, _INDEX(0))


@lower_builtin(leading, _LanesType)
def _leading(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.extract_element(values[0], _INDEX(0))


def _is_flat(array: Any, start: Any) -> bool:
    return array.dtype == types.float64 and array.layout == "C" and start.bitwidth == 64


def _declare(function: Callable[..., Any], result_of: Callable[..., Any]) -> None:
    type_callable(function)(lambda _: result_of)


def _arithmetic(operation: Callable[..., Any], instruction: str) -> None:
    pairs = (_LANES, _LANES), (_LANES, types.float64), (types.float64, _LANES)

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return getattr(builder, instruction)(*(_as_vector(builder, value) for value in values))

    _declare(operation, lambda left, right: _LANES if (left, right) in pairs else None)
    for pair in pairs:
        lower_builtin(operation, *pair)(lower)


_declare(load, lambda array, start: _LANES if _is_flat(array, start) else None)
_declare(store, lambda array, start, lanes: types.none if _is_flat(array, start) else None)
_declare(repeat, lambda number: _LANES)
_declare(total, lambda lanes: types.float64)
_declare(leading, lambda lanes: types.float64)
_arithmetic(operator.add, "fadd")
_arithmetic(operator.iadd, "fadd")
_arithmetic(operator.sub, "fsub")
_arithmetic(operator.mul, "fmul")
