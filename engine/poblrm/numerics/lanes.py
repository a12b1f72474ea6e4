"""`Lanes`: eight numbers that a kernel computes together, in double or single precision.

A *kernel* is a function that Numba compiles. This is a SIMD vector type for Numba, and each of its
numbers is a *lane*. LLVM maps it onto the vector registers that the processor has. Numba's own
vectoriser gives up on loops with an exponential or an early exit, which is all of ours.

The operators work lane by lane, on lanes of one precision or on a mix of lanes and floats. They and
the functions here exist only inside kernels. For example, this doubles an array:

    for at in range(0, len(array), WIDTH):
        store(array, at, 2.0 * load(array, at))

The file has four parts: the types, the means to teach Numba a function, the LLVM code of each
operation, and the functions that kernels use. To read a kernel, only the last part is needed.
"""

import operator
from collections.abc import Callable
from typing import Any, Protocol

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from poblrm.arrays import Reals

WIDTH = 8
"""The number of lanes. Eight singles fill an AVX2 register, and `_reduce` assumes eight."""


# The types.


class Mask(Protocol):
    """The result of comparing lanes: true or false in each. This class is only for annotations."""

    def __and__(self, other: "Mask") -> "Mask": ...
    def __or__(self, other: "Mask") -> "Mask": ...


class Lanes(Protocol):
    """`WIDTH` numbers, and the operators that they have. This class is only for annotations."""

    def __add__(self, other: "Lanes | float") -> "Lanes": ...
    def __radd__(self, other: float) -> "Lanes": ...
    def __sub__(self, other: "Lanes | float") -> "Lanes": ...
    def __rsub__(self, other: float) -> "Lanes": ...
    def __mul__(self, other: "Lanes | float") -> "Lanes": ...
    def __rmul__(self, other: float) -> "Lanes": ...
    def __truediv__(self, other: "Lanes | float") -> "Lanes": ...
    def __rtruediv__(self, other: float) -> "Lanes": ...
    def __neg__(self) -> "Lanes": ...
    def __abs__(self) -> "Lanes": ...
    def __lt__(self, other: "Lanes | float") -> Mask: ...
    def __gt__(self, other: "Lanes | float") -> Mask: ...
    def __ge__(self, other: "Lanes | float") -> Mask: ...


class _VectorType(types.Type):  # type: ignore[misc]
    """The type that Numba gives to lanes or to a mask."""


_DOUBLES = _VectorType("Doubles")
_SINGLES = _VectorType("Singles")
_MASK = _VectorType("Mask")
_NUMBER = types.float64
_ARRAY_OF = {_DOUBLES: types.float64[::1], _SINGLES: types.float32[::1]}
"""The flat, contiguous array that lanes of each precision are loaded from."""
_LLVM_ELEMENT = {_DOUBLES: ir.DoubleType(), _SINGLES: ir.FloatType(), _MASK: ir.IntType(1)}
_INT32 = ir.IntType(32)


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    """Tells Numba to hold each of these types as an LLVM vector."""

    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, ir.VectorType(_LLVM_ELEMENT[kind], WIDTH))


# Teaching Numba a function.

_Emitter = Callable[..., Any]
"""Takes an LLVM builder and the arguments' values, writes the code, and returns the result."""
_Signatures = Callable[[Any], list[Any]]
"""Takes `_SINGLES` or `_DOUBLES`, and lists a function's signatures in that precision."""


def _define(function: Any, emit: _Emitter, signatures: _Signatures) -> None:
    """Teach Numba to compile calls of `function`.

    A signature is a tuple of Numba types: the result's, then the arguments'. Before `emit` sees
    the arguments, each float becomes lanes, and each array becomes a pointer to its data.
    """
    # A signature that both precisions list is taken to be in double precision.
    precision_of = {
        signature: precision
        for precision in (_SINGLES, _DOUBLES)
        for signature in signatures(precision)
    }

    @type_callable(function)  # type: ignore[untyped-decorator]
    def typing(context: Any) -> Any:
        def matching_signature(a: Any, b: Any = None, c: Any = None) -> Any:
            given = [kind for kind in (a, b, c) if kind is not None]
            for result, *expected in precision_of:
                if len(given) == len(expected) and all(map(context.can_convert, given, expected)):
                    # Calling a Numba type makes a signature with it as the result.
                    return result(*expected)
            return None

        return matching_signature

    def lowering(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        precision = precision_of[signature.return_type, *signature.args]
        arguments = []
        for kind, value in zip(signature.args, values, strict=True):
            if isinstance(kind, types.Array):
                arguments.append(context.make_array(kind)(context, builder, value).data)
            elif kind == _NUMBER:
                arguments.append(_as_lanes(builder, value, _LLVM_ELEMENT[precision]))
            else:
                arguments.append(value)
        return emit(builder, *arguments)

    for _result, *expected in precision_of:
        lower_builtin(function, *expected)(lowering)


def _primitive(emit: _Emitter, signatures: _Signatures) -> Any:
    """Return a new function that only kernels can call."""

    def primitive(*arguments: object) -> None:
        raise TypeError("lanes exist only inside kernels")

    _define(primitive, emit, signatures)
    return primitive


# The LLVM code. Each `_emit_x` is the `_Emitter` of the function x in the last part.


def _holds_singles(lanes: Any) -> bool:
    return bool(lanes.type.element == ir.FloatType())


def _as_lanes(builder: Any, value: Any, element: Any) -> Any:
    """Convert lanes to the precision `element`, or copy a number into every lane of it."""
    vector = ir.VectorType(element, WIDTH)
    convert = builder.fptrunc if element == ir.FloatType() else builder.fpext
    if isinstance(value.type, ir.VectorType):
        return convert(value, vector)
    in_first_lane = builder.insert_element(vector(ir.Undefined), convert(value, element), _INT32(0))
    all_from_first = ir.VectorType(_INT32, WIDTH)(None)
    return builder.shuffle_vector(in_first_lane, in_first_lane, all_from_first)


def _address(builder: Any, data: Any, index: Any) -> Any:
    """Return a pointer to the lanes that start at an array's entry `index`."""
    entry = builder.gep(data, [index])
    return builder.bitcast(entry, ir.VectorType(data.type.pointee, WIDTH).as_pointer())


def _reduce(builder: Any, lanes: Any, combine: _Emitter) -> Any:
    """Combine all the lanes into one number, in pairs and always in the same order."""
    for distance in (4, 2, 1):
        partners = ir.VectorType(_INT32, WIDTH)([lane ^ distance for lane in range(WIDTH)])
        lanes = combine(builder, lanes, builder.shuffle_vector(lanes, lanes, partners))
    return _emit_lane(builder, lanes, _INT32(0))


def _float_layout(lanes: Any) -> tuple[Any, Any, Any]:
    """Return the IEEE 754 layout of the lanes.

    That is the type of integers of the same size, then the number of fraction bits and the
    exponent's bias, both as vectors.
    """
    size, fraction_bits, bias = (32, 23, 127.0) if _holds_singles(lanes) else (64, 52, 1023.0)
    integers = ir.VectorType(ir.IntType(size), WIDTH)
    return integers, integers([fraction_bits] * WIDTH), lanes.type([bias] * WIDTH)


def _emit_splat(builder: Any, lanes: Any) -> Any:
    # `_define` has already copied the number into every lane.
    return lanes


def _emit_ramp(builder: Any, lanes: Any) -> Any:
    return builder.fadd(lanes, lanes.type([float(step) for step in range(WIDTH)]))


def _emit_like(builder: Any, example: Any, lanes: Any) -> Any:
    if isinstance(example.type, ir.VectorType):
        return _as_lanes(builder, lanes, example.type.element)
    return _as_lanes(builder, lanes, example.type.pointee)


def _emit_is_single(builder: Any, lanes: Any) -> Any:
    return ir.IntType(1)(_holds_singles(lanes))


def _emit_load(builder: Any, data: Any, index: Any) -> Any:
    return builder.load(_address(builder, data, index), align=4)


def _emit_store(builder: Any, data: Any, index: Any, lanes: Any) -> Any:
    builder.store(lanes, _address(builder, data, index), align=4)
    return cgutils.voidptr_t(None)


def _emit_lane(builder: Any, lanes: Any, index: Any) -> Any:
    return builder.fpext(builder.extract_element(lanes, index), ir.DoubleType())


def _emit_total(builder: Any, lanes: Any) -> Any:
    return _reduce(builder, lanes, ir.IRBuilder.fadd)


def _emit_largest(builder: Any, lanes: Any) -> Any:
    return _reduce(builder, lanes, _emit_maximum)


def _emit_maximum(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), a, b)


def _emit_abs(builder: Any, lanes: Any) -> Any:
    name = f"llvm.fabs.v{WIDTH}f{32 if _holds_singles(lanes) else 64}"
    kind = ir.FunctionType(lanes.type, [lanes.type])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), [lanes])


def _emit_bits(builder: Any, mask: Any) -> Any:
    return builder.zext(builder.bitcast(mask, ir.IntType(WIDTH)), ir.IntType(64))


def _emit_scale(builder: Any, lanes: Any, rounded: Any) -> Any:
    # Move the whole number in the lowest bits of `rounded` up to the exponent, and add it there.
    integers, fraction_bits, _ = _float_layout(lanes)
    power = builder.shl(builder.bitcast(rounded, integers), fraction_bits)
    return builder.bitcast(builder.add(builder.bitcast(lanes, integers), power), lanes.type)


def _emit_exponent(builder: Any, lanes: Any) -> Any:
    integers, fraction_bits, bias = _float_layout(lanes)
    biased = builder.lshr(builder.bitcast(lanes, integers), fraction_bits)
    # AVX2 converts only short integers.
    short = builder.trunc(biased, ir.VectorType(_INT32, WIDTH))
    return builder.fsub(builder.sitofp(short, lanes.type), bias)


# The functions that kernels use. In their signatures, `t` is lanes of either precision.

splat: Callable[[float], Lanes] = _primitive(_emit_splat, lambda _: [(_DOUBLES, _NUMBER)])
"""``splat(v)`` returns v in every lane, in double precision."""

ramp: Callable[[float], Lanes] = _primitive(_emit_ramp, lambda _: [(_DOUBLES, _NUMBER)])
"""``ramp(v)`` returns v, v + 1, ... v + 7, in double precision."""

like: Callable[[Lanes | Reals, Lanes | float], Lanes] = _primitive(
    _emit_like,
    lambda t: [
        (t, example, value)
        for example in (t, _ARRAY_OF[t])
        for value in (_NUMBER, _DOUBLES, _SINGLES)
    ],
)
"""``like(example, v)`` returns v as lanes in the precision of `example`, which may be an array."""

is_single: Callable[[Lanes], bool] = _primitive(_emit_is_single, lambda t: [(types.boolean, t)])
"""``is_single(v)`` returns whether v is in single precision. The compiler settles it."""

load: Callable[[Reals, int], Lanes] = _primitive(
    _emit_load, lambda t: [(t, _ARRAY_OF[t], types.intp)]
)
"""``load(array, at)`` returns ``array[at : at + WIDTH]``. The bounds are not checked."""

store: Callable[[Reals, int, Lanes], None] = _primitive(
    _emit_store, lambda t: [(types.none, _ARRAY_OF[t], types.intp, t)]
)
"""``store(array, at, v)`` sets ``array[at : at + WIDTH]`` to v. The bounds are not checked."""

lane: Callable[[Lanes, int], float] = _primitive(_emit_lane, lambda t: [(_NUMBER, t, types.intp)])
"""``lane(v, i)`` returns the number in lane i."""

total: Callable[[Lanes], float] = _primitive(_emit_total, lambda t: [(_NUMBER, t)])
"""``total(v)`` returns the sum of the lanes."""

largest: Callable[[Lanes], float] = _primitive(_emit_largest, lambda t: [(_NUMBER, t)])
"""``largest(v)`` returns the largest of the lanes."""

maximum: Callable[[Lanes, Lanes | float], Lanes] = _primitive(
    _emit_maximum, lambda t: [(t, t, t), (t, t, _NUMBER)]
)
"""``maximum(a, b)`` returns the larger of a and b in each lane."""

where: Callable[[Mask, Lanes, Lanes | float], Lanes] = _primitive(
    ir.IRBuilder.select, lambda t: [(t, _MASK, t, t), (t, _MASK, t, _NUMBER)]
)
"""``where(mask, a, b)`` returns a in the lanes where the mask is true, and b in the others."""

bits: Callable[[Mask], int] = _primitive(_emit_bits, lambda _: [(types.int64, _MASK)])
"""``bits(mask)`` returns an integer with bit i set where lane i is true. It is 0 if none is."""

scale: Callable[[Lanes, Lanes], Lanes] = _primitive(_emit_scale, lambda t: [(t, t, t)])
"""``scale(v, k + R)`` returns ``v * 2 ** k``, for a whole number k.

R is ``1.5 * 2 ** 52``, or ``1.5 * 2 ** 23`` in single precision. It puts k in the lowest bits.
"""

exponent: Callable[[Lanes], Lanes] = _primitive(_emit_exponent, lambda t: [(t, t)])
"""``exponent(v)`` returns ``floor(log2(v))``, for v > 0."""


def _define_operators() -> None:
    """Teach Numba the operators that `Lanes` and `Mask` declare."""

    def binary(lanes: Any, result: Any) -> list[Any]:
        return [(result, lanes, lanes), (result, lanes, _NUMBER), (result, _NUMBER, lanes)]

    def arithmetic(instruction: _Emitter) -> _Emitter:
        # The flag lets LLVM fuse a multiplication with an addition, and allows no other change.
        return lambda builder, a, b: instruction(builder, a, b, flags=("contract",))

    def comparison(symbol: str) -> _Emitter:
        return lambda builder, a, b: builder.fcmp_ordered(symbol, a, b)

    for plain, in_place, instruction in (
        (operator.add, operator.iadd, ir.IRBuilder.fadd),
        (operator.sub, operator.isub, ir.IRBuilder.fsub),
        (operator.mul, operator.imul, ir.IRBuilder.fmul),
        (operator.truediv, operator.itruediv, ir.IRBuilder.fdiv),
    ):
        _define(plain, arithmetic(instruction), lambda t: binary(t, t))
        _define(in_place, arithmetic(instruction), lambda t: binary(t, t))
    for function, symbol in ((operator.lt, "<"), (operator.gt, ">"), (operator.ge, ">=")):
        _define(function, comparison(symbol), lambda t: binary(t, _MASK))
    _define(operator.and_, ir.IRBuilder.and_, lambda _: [(_MASK, _MASK, _MASK)])
    _define(operator.or_, ir.IRBuilder.or_, lambda _: [(_MASK, _MASK, _MASK)])
    _define(operator.neg, ir.IRBuilder.fneg, lambda t: [(t, t)])
    _define(abs, _emit_abs, lambda t: [(t, t)])


_define_operators()
