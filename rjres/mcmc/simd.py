"""A type for kernels that holds `LANES` numbers, and works on them all in one step.

The compiler vectorises a plain loop only behind checks for overlapping arrays and with a scalar
remainder, and on a triangle's short rows those cost more than the arithmetic. This type is LLVM's
own vector, so it compiles for any processor, into whatever registers that has.

Arithmetic and comparisons are written as for floats, and a scalar stands for itself in every lane.
None of this can be called from Python, and `load` and `store` check no bounds.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

LANES = 16
"""Two of the widest registers, so that one's arithmetic fills the other's waits."""
_CACHE_LINE = 64

Vector = Any
"""`LANES` floats, unsigned 64-bit integers or truth values."""


def whole_vectors(count: int) -> int:
    """The count, rounded up to a multiple of `LANES`."""
    return -(-count // LANES) * LANES


def aligned_zeros(*shape: int) -> np.ndarray:
    """Zeros that start on a cache line. A vector that straddles two is read at half the speed."""
    size = int(np.prod(shape))
    room = np.zeros(size + _CACHE_LINE // 8)
    start = -room.ctypes.data % _CACHE_LINE // 8
    return room[start : start + size].reshape(shape)


class _VectorType(types.Type):
    def __init__(self, element: types.Type) -> None:
        self.element = element
        super().__init__(f"Vector({element})")


_FLOATS, _BITS, _TRUTHS = map(_VectorType, (types.float64, types.uint64, types.boolean))


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _VectorType) -> None:
        element = manager.lookup(kind.element).get_value_type()
        super().__init__(manager, kind, ir.VectorType(element, LANES))


def _as_vector(context: Any, builder: Any, value: Any, kind: Any, wanted: _VectorType) -> Any:
    if isinstance(kind, _VectorType):
        return value
    empty, places = context.get_value_type(wanted)(ir.Undefined), ir.IntType(32)
    first = builder.insert_element(
        empty, context.cast(builder, value, kind, wanted.element), places(0)
    )
    return builder.shuffle_vector(first, empty, ir.VectorType(places, LANES)(None))


def _common(*kinds: Any) -> _VectorType | None:
    """The one vector type among the operands, if the others are scalars."""
    vectors = {kind for kind in kinds if not isinstance(kind, types.Number)}
    found = vectors.pop() if len(vectors) == 1 else None
    return found if isinstance(found, _VectorType) else None


def _operator(name: str, makers: dict[Any, Callable[..., Any]], gives: Any = None) -> None:
    """Define an operator, and its in-place form, for the vector types that `makers` has."""

    def typer(first: Any, second: Any) -> Any:
        kind = _common(first, second)
        return (gives or kind) if kind in makers else None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = _common(*signature.args)
        assert kind is not None
        pairs = zip(values, signature.args, strict=True)
        return makers[kind](builder, *(_as_vector(context, builder, *p, kind) for p in pairs))

    for spelling in (name,) if gives else (name, f"i{name}"):
        function = getattr(operator, f"__{spelling}__")
        type_callable(function)(lambda _: typer)
        lower_builtin(function, _VectorType, types.Any)(lower)
        lower_builtin(function, types.Number, _VectorType)(lower)


def _fused(instruction: str) -> Callable[..., Any]:
    """A product and a sum may be rounded as one. Nothing is reordered, and NaN stays NaN."""
    return lambda builder, *pair: getattr(builder, instruction)(*pair, flags=("contract",))


def _compared(sign: str) -> Callable[..., Any]:
    return lambda builder, *pair: builder.fcmp_ordered(sign, *pair)


_operator("add", {_FLOATS: _fused("fadd"), _BITS: ir.IRBuilder.add})
_operator("sub", {_FLOATS: _fused("fsub"), _BITS: ir.IRBuilder.sub})
_operator("mul", {_FLOATS: _fused("fmul")})
_operator("truediv", {_FLOATS: ir.IRBuilder.fdiv})
_operator("or", {_BITS: ir.IRBuilder.or_, _TRUTHS: ir.IRBuilder.or_})
_operator("xor", {_BITS: ir.IRBuilder.xor})
_operator("lshift", {_BITS: ir.IRBuilder.shl})
_operator("rshift", {_BITS: ir.IRBuilder.lshr})
_operator("lt", {_FLOATS: _compared("<")}, _TRUTHS)
_operator("gt", {_FLOATS: _compared(">")}, _TRUTHS)
_operator("eq", {_FLOATS: _compared("==")}, _TRUTHS)
type_callable(operator.neg)(lambda _: lambda kind: kind if kind == _FLOATS else None)
lower_builtin(operator.neg, _VectorType)(lambda _, builder, __, values: builder.fneg(*values))


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    (array, index), (array_type, index_type) = values[:2], signature.args[:2]
    pairs = [(index, index_type)]
    if isinstance(index_type, types.BaseTuple):
        pairs = list(zip(cgutils.unpack_tuple(builder, index), index_type, strict=True))
    indices = [context.cast(builder, *pair, types.intp) for pair in pairs]
    array = context.make_array(array_type)(context, builder, array)
    first = cgutils.get_item_pointer(context, builder, array_type, array, indices)
    vector = context.get_value_type(_VectorType(array_type.dtype))
    # Or the vectors that do not fit in the registers are set aside across two cache lines.
    builder.function.attributes.alignstack = _CACHE_LINE
    return builder.bitcast(first, vector.as_pointer())


def _indexes(array: Any, index: Any) -> bool:
    count = len(index) if isinstance(index, types.BaseTuple) else 1
    return bool(array.layout == "C" and array.ndim == count)


def _call(builder: Any, name: str, gives: Any, *values: Any) -> Any:
    kind = ir.FunctionType(gives, [value.type for value in values])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), values)


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """`array[index]` and the values after it along the last axis."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values), align=8)

    return (_VectorType(array.dtype)(array, index), lower) if _indexes(array, index) else None


@intrinsic
def store(_: Any, array: Any, index: Any, vector: Any) -> Any:
    """Write to where `load` would read."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, signature, values), align=8)

    fits = _indexes(array, index) and vector == _VectorType(array.dtype)
    return (types.none(array, index, vector), lower) if fits else None


@intrinsic
def broadcast(_: Any, value: Any) -> Any:
    """A float in every lane."""

    def lower(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return _as_vector(context, builder, values[0], value, _FLOATS)

    return _FLOATS(value), lower


@intrinsic
def lane_numbers(_: Any) -> Any:
    """0, 1, 2 and so on, as floats."""
    numbers = [float(n) for n in range(LANES)]
    return _FLOATS(), lambda context, *_: context.get_value_type(_FLOATS)(numbers)


@intrinsic
def lane(_: Any, vector: Any, number: Any) -> Any:
    """One lane's value."""
    signature = vector.element(vector, types.intp)
    return signature, lambda _, builder, __, values: builder.extract_element(*values)


@intrinsic
def where(_: Any, truths: Any, first: Any, second: Any) -> Any:
    """As NumPy's. A NaN in the lane that is not chosen does no harm."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(values[1:], signature.args[1:], strict=True)
        return builder.select(
            values[0], *(_as_vector(context, builder, *p, _FLOATS) for p in pairs)
        )

    return _FLOATS(_TRUTHS, first, second), lower


@intrinsic
def any_of(_: Any, truths: Any) -> Any:
    """Whether any lane is true."""

    def lower(_: Any, builder: Any, __: Any, values: Any) -> Any:
        return _call(builder, f"llvm.vector.reduce.or.v{LANES}i1", ir.IntType(1), *values)

    return types.boolean(_TRUTHS), lower


@intrinsic
def total(_: Any, vector: Any) -> Any:
    """The sum of the lanes, added in pairs in a fixed order."""

    def lower(_: Any, builder: Any, __: Any, values: Any) -> Any:
        (sums,), places = values, ir.IntType(32)
        while (half := sums.type.count // 2) > 0:
            halves = (ir.VectorType(places, half)([*range(n, n + half)]) for n in (0, half))
            sums = builder.fadd(*(builder.shuffle_vector(sums, sums, each) for each in halves))
        return builder.extract_element(sums, places(0))

    return types.float64(_FLOATS), lower


@intrinsic
def sqrt(_: Any, vector: Any) -> Any:
    """Each lane's square root."""

    def lower(_: Any, builder: Any, __: Any, values: Any) -> Any:
        return _call(builder, f"llvm.sqrt.v{LANES}f64", values[0].type, *values)

    return _FLOATS(_FLOATS), lower


@intrinsic
def reinterpret(_: Any, vector: Any) -> Any:
    """Floats as their bits, or bits as the floats that they spell."""
    other = {_FLOATS: _BITS, _BITS: _FLOATS}[vector]

    def lower(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.bitcast(values[0], context.get_value_type(other))

    return other(vector), lower
