"""Eight numbers that are computed together, as a Numba type, in double or single precision.

LLVM maps them onto the vector registers that the processor has. Numba's own vectoriser gives up
on loops with an exponential or an early exit, which is all of ours. The operators work on lanes
of one precision and on a mix of lanes and floats, and only inside kernels.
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


class Mask(Protocol):
    def __and__(self, other: "Mask") -> "Mask": ...
    def __or__(self, other: "Mask") -> "Mask": ...


class Lanes(Protocol):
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
    pass


_DOUBLES, _SINGLES, _MASK = _VectorType("Doubles"), _VectorType("Singles"), _VectorType("Mask")
_ELEMENTS = {_DOUBLES: ir.DoubleType(), _SINGLES: ir.FloatType(), _MASK: ir.IntType(1)}
_FLAT = {_DOUBLES: types.float64[::1], _SINGLES: types.float32[::1]}
_NUMBER, _INDEX = types.float64, ir.IntType(32)
_FUSE = ("contract",)


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, ir.VectorType(_ELEMENTS[kind], WIDTH))


def _is_single(value: Any) -> bool:
    return bool(value.type.element == ir.FloatType())


def _convert(builder: Any, value: Any, element: Any) -> Any:
    """A number or lanes, as lanes of `element`."""
    vector = ir.VectorType(element, WIDTH)
    change = builder.fptrunc if element == ir.FloatType() else builder.fpext
    if isinstance(value.type, ir.VectorType):
        return change(value, vector)
    first = builder.insert_element(vector(ir.Undefined), change(value, element), _INDEX(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_INDEX, WIDTH)(None))


def _define(function: Any, emit: Callable[..., Any], forms: Callable[[Any], list[Any]]) -> None:
    """Teach Numba `function`. `forms(precision)` lists its signatures: result, then arguments."""
    precisions = {form: lanes for lanes in (_SINGLES, _DOUBLES) for form in forms(lanes)}

    @type_callable(function)  # type: ignore[untyped-decorator]
    def typing(context: Any) -> Any:
        def typer(a: Any, b: Any = None, c: Any = None) -> Any:
            given = [kind for kind in (a, b, c) if kind is not None]
            for result, *kinds in precisions:
                if len(given) == len(kinds) and all(map(context.can_convert, given, kinds)):
                    return result(*kinds)
            return None

        return typer

    def lowering(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        element = _ELEMENTS[precisions[signature.return_type, *signature.args]]

        def prepared(kind: Any, value: Any) -> Any:
            if isinstance(kind, types.Array):
                return context.make_array(kind)(context, builder, value).data
            return _convert(builder, value, element) if kind == _NUMBER else value

        return emit(builder, *map(prepared, signature.args, values))

    for _, *kinds in precisions:
        lower_builtin(function, *kinds)(lowering)


def _address(builder: Any, data: Any, index: Any) -> Any:
    place = builder.gep(data, [index])
    return builder.bitcast(place, ir.VectorType(data.type.pointee, WIDTH).as_pointer())


def _number(builder: Any, lanes: Any, index: Any) -> Any:
    return builder.fpext(builder.extract_element(lanes, index), ir.DoubleType())


def _fold(builder: Any, lanes: Any, combine: Callable[..., Any]) -> Any:
    for distance in (4, 2, 1):
        partners = ir.VectorType(_INDEX, WIDTH)([lane ^ distance for lane in range(WIDTH)])
        lanes = combine(builder, lanes, builder.shuffle_vector(lanes, lanes, partners))
    return _number(builder, lanes, _INDEX(0))


def _larger(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), a, b)


def _absolute(builder: Any, lanes: Any) -> Any:
    name = f"llvm.fabs.v{WIDTH}f{32 if _is_single(lanes) else 64}"
    kind = ir.FunctionType(lanes.type, [lanes.type])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), [lanes])


def _bits(builder: Any, mask: Any) -> Any:
    return builder.zext(builder.bitcast(mask, ir.IntType(WIDTH)), ir.IntType(64))


def _store(builder: Any, data: Any, index: Any, lanes: Any) -> Any:
    builder.store(lanes, _address(builder, data, index), align=4)
    return cgutils.voidptr_t(None)


def _layout(lanes: Any) -> tuple[Any, Any, Any]:
    """The integers of the same size, the number of fraction bits, and the exponent's bias."""
    size, fraction, bias = (32, 23, 127.0) if _is_single(lanes) else (64, 52, 1023.0)
    words = ir.VectorType(ir.IntType(size), WIDTH)
    return words, words([fraction] * WIDTH), lanes.type([bias] * WIDTH)


def _scale(builder: Any, lanes: Any, rounded: Any) -> Any:
    words, fraction, _ = _layout(lanes)
    shift = builder.shl(builder.bitcast(rounded, words), fraction)
    return builder.bitcast(builder.add(builder.bitcast(lanes, words), shift), lanes.type)


def _exponent(builder: Any, lanes: Any) -> Any:
    words, fraction, bias = _layout(lanes)
    biased = builder.lshr(builder.bitcast(lanes, words), fraction)
    # AVX2 converts only short integers.
    short = builder.trunc(biased, ir.VectorType(_INDEX, WIDTH))
    return builder.fsub(builder.sitofp(short, lanes.type), bias)


def _like(builder: Any, example: Any, lanes: Any) -> Any:
    kind = example.type
    return _convert(builder, lanes, kind.element if hasattr(kind, "element") else kind.pointee)


def _primitive(emit: Callable[..., Any], forms: Callable[[Any], list[Any]]) -> Any:
    def primitive(*arguments: object) -> None:
        raise TypeError("lanes exist only inside kernels")

    _define(primitive, emit, forms)
    return primitive


splat: Callable[[float], Lanes] = _primitive(lambda b, v: v, lambda _: [(_DOUBLES, _NUMBER)])
ramp: Callable[[float], Lanes] = _primitive(
    lambda b, v: b.fadd(v, v.type([float(i) for i in range(WIDTH)])),
    lambda _: [(_DOUBLES, _NUMBER)],
)
"""v, v + 1, ... v + 7."""
like: Callable[[Lanes | Reals, Lanes | float], Lanes] = _primitive(
    _like, lambda t: [(t, example, v) for example in (t, _FLAT[t]) for v in (_NUMBER, *_FLAT)]
)
"""The second argument, in the precision of the first."""
is_single: Callable[[Lanes], bool] = _primitive(
    lambda b, v: ir.IntType(1)(_is_single(v)), lambda t: [(types.boolean, t)]
)
load: Callable[[Reals, int], Lanes] = _primitive(
    lambda b, data, at: b.load(_address(b, data, at), align=4),
    lambda t: [(t, _FLAT[t], types.intp)],
)
store: Callable[[Reals, int, Lanes], None] = _primitive(
    _store, lambda t: [(types.none, _FLAT[t], types.intp, t)]
)
lane: Callable[[Lanes, int], float] = _primitive(_number, lambda t: [(_NUMBER, t, types.intp)])
total: Callable[[Lanes], float] = _primitive(
    lambda b, v: _fold(b, v, ir.IRBuilder.fadd), lambda t: [(_NUMBER, t)]
)
largest: Callable[[Lanes], float] = _primitive(
    lambda b, v: _fold(b, v, _larger), lambda t: [(_NUMBER, t)]
)
maximum: Callable[[Lanes, Lanes | float], Lanes] = _primitive(
    _larger, lambda t: [(t, t, t), (t, t, _NUMBER)]
)
where: Callable[[Mask, Lanes, Lanes | float], Lanes] = _primitive(
    ir.IRBuilder.select, lambda t: [(t, _MASK, t, t), (t, _MASK, t, _NUMBER)]
)
bits: Callable[[Mask], int] = _primitive(_bits, lambda _: [(types.int64, _MASK)])
"""Bit i is set where lane i is true."""
scale: Callable[[Lanes, Lanes], Lanes] = _primitive(_scale, lambda t: [(t, t, t)])
"""v * 2^k, given v and k + the precision's rounder."""
exponent: Callable[[Lanes], Lanes] = _primitive(_exponent, lambda t: [(t, t)])
"""floor(log2(v)), for v > 0."""


def _define_operators() -> None:
    def pairs(lanes: Any, result: Any) -> list[Any]:
        return [(result, lanes, lanes), (result, lanes, _NUMBER), (result, _NUMBER, lanes)]

    def arithmetic(name: str) -> Callable[..., Any]:
        return lambda builder, a, b: getattr(builder, name)(a, b, flags=_FUSE)

    def comparison(symbol: str) -> Callable[..., Any]:
        return lambda builder, a, b: builder.fcmp_ordered(symbol, a, b)

    for name in ("add", "sub", "mul", "truediv"):
        for function in (getattr(operator, name), getattr(operator, f"i{name}")):
            _define(function, arithmetic(f"f{name[-3:]}"), lambda t: pairs(t, t))
    for function, symbol in ((operator.lt, "<"), (operator.gt, ">"), (operator.ge, ">=")):
        _define(function, comparison(symbol), lambda t: pairs(t, _MASK))
    _define(operator.and_, ir.IRBuilder.and_, lambda _: [(_MASK, _MASK, _MASK)])
    _define(operator.or_, ir.IRBuilder.or_, lambda _: [(_MASK, _MASK, _MASK)])
    _define(operator.neg, ir.IRBuilder.fneg, lambda t: [(t, t)])
    _define(abs, _absolute, lambda t: [(t, t)])


_define_operators()
