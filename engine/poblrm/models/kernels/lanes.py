"""Eight doubles that are computed together, as a Numba type.

LLVM maps them onto the vector registers that the processor has. Numba's own vectoriser gives up
on loops with an exponential or an early exit, which is all of ours. The operators work on lanes
and on a mix of lanes and floats, and only inside kernels.
"""

import operator
from collections.abc import Callable
from typing import Any, Protocol

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from poblrm.arrays import Floats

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


_LANES, _MASK = _VectorType("Lanes"), _VectorType("Mask")
_DOUBLES = ir.VectorType(ir.DoubleType(), WIDTH)
_WORDS = ir.VectorType(ir.IntType(64), WIDTH)
_BITS = ir.VectorType(ir.IntType(1), WIDTH)
_INDEX = ir.IntType(32)
_FUSE = ("contract",)


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _DOUBLES if kind == _LANES else _BITS)


def _spread(builder: Any, value: Any) -> Any:
    if isinstance(value.type, ir.VectorType):
        return value
    first = builder.insert_element(_DOUBLES(ir.Undefined), value, _INDEX(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_INDEX, WIDTH)(None))


def _define(function: Any, result: Any, emit: Callable[..., Any], *kinds: Any) -> None:
    """Teach Numba `function` on arguments of `kinds`. Floats and integers are widened."""

    @type_callable(function)  # type: ignore[untyped-decorator]
    def typing(context: Any) -> Any:
        def typer(a: Any, b: Any = None, c: Any = None) -> Any:
            given = [kind for kind in (a, b, c) if kind is not None]
            fits = len(given) == len(kinds) and all(map(context.can_convert, given, kinds))
            return result(*kinds) if fits else None

        return typer

    @lower_builtin(function, *kinds)  # type: ignore[untyped-decorator]
    def lowering(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        def prepared(kind: Any, value: Any) -> Any:
            if isinstance(kind, types.Array):
                return context.make_array(kind)(context, builder, value).data
            return _spread(builder, value) if kind == types.float64 else value

        return emit(builder, *map(prepared, kinds, values))


def _call(builder: Any, name: str, result: Any, *values: Any) -> Any:
    kind = ir.FunctionType(result, [value.type for value in values])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), values)


def _address(builder: Any, data: Any, index: Any) -> Any:
    return builder.bitcast(builder.gep(data, [index]), _DOUBLES.as_pointer())


def _fold(builder: Any, lanes: Any, combine: Callable[..., Any]) -> Any:
    for distance in (4, 2, 1):
        partners = ir.VectorType(_INDEX, WIDTH)([lane ^ distance for lane in range(WIDTH)])
        lanes = combine(builder, lanes, builder.shuffle_vector(lanes, lanes, partners))
    return builder.extract_element(lanes, _INDEX(0))


def _larger(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), a, b)


def _bits(builder: Any, mask: Any) -> Any:
    return builder.zext(builder.bitcast(mask, ir.IntType(WIDTH)), ir.IntType(64))


def _store(builder: Any, data: Any, index: Any, lanes: Any) -> Any:
    builder.store(lanes, _address(builder, data, index), align=8)
    return cgutils.voidptr_t(None)


def _words(builder: Any, lanes: Any) -> Any:
    return builder.bitcast(lanes, _WORDS)


def _scale(builder: Any, lanes: Any, rounded: Any) -> Any:
    shift = builder.shl(_words(builder, rounded), _WORDS([52] * WIDTH))
    return builder.bitcast(builder.add(_words(builder, lanes), shift), _DOUBLES)


def _exponent(builder: Any, lanes: Any) -> Any:
    biased = builder.lshr(_words(builder, lanes), _WORDS([52] * WIDTH))
    return builder.fsub(builder.sitofp(biased, _DOUBLES), _DOUBLES([1023.0] * WIDTH))


_FLAT = types.Array(types.float64, 1, "C")


def _primitive(result: Any, emit: Callable[..., Any], *kinds: Any) -> Any:
    def primitive(*arguments: object) -> None:
        raise TypeError("lanes exist only inside kernels")

    _define(primitive, result, emit, *kinds)
    return primitive


splat: Callable[[float], Lanes] = _primitive(_LANES, lambda b, v: v, types.float64)
ramp: Callable[[float], Lanes] = _primitive(
    _LANES, lambda b, v: b.fadd(v, _DOUBLES([float(i) for i in range(WIDTH)])), types.float64
)
"""v, v + 1, ... v + 7."""
load: Callable[[Floats, int], Lanes] = _primitive(
    _LANES, lambda b, data, at: b.load(_address(b, data, at), align=8), _FLAT, types.intp
)
store: Callable[[Floats, int, Lanes], None] = _primitive(
    types.none, _store, _FLAT, types.intp, _LANES
)
lane: Callable[[Lanes, int], float] = _primitive(
    types.float64, lambda b, v, at: b.extract_element(v, at), _LANES, types.intp
)
total: Callable[[Lanes], float] = _primitive(
    types.float64, lambda b, v: _fold(b, v, ir.IRBuilder.fadd), _LANES
)
largest: Callable[[Lanes], float] = _primitive(
    types.float64, lambda b, v: _fold(b, v, _larger), _LANES
)
maximum: Callable[[Lanes, Lanes], Lanes] = _primitive(_LANES, _larger, _LANES, _LANES)
where: Callable[[Mask, Lanes, Lanes], Lanes] = _primitive(
    _LANES, ir.IRBuilder.select, _MASK, _LANES, _LANES
)
bits: Callable[[Mask], int] = _primitive(types.int64, _bits, _MASK)
"""Bit i is set where lane i is true."""
scale: Callable[[Lanes, Lanes], Lanes] = _primitive(_LANES, _scale, _LANES, _LANES)
"""v * 2^k, given v and k + `ROUNDER`."""
exponent: Callable[[Lanes], Lanes] = _primitive(_LANES, _exponent, _LANES)
"""floor(log2(v)), for v > 0."""

ROUNDER = 1.5 * 2.0**52
"""Adding this rounds a double to a whole number, and leaves that number in the lowest bits."""


def _define_operators() -> None:
    def arithmetic(name: str) -> Callable[..., Any]:
        return lambda builder, a, b: getattr(builder, name)(a, b, flags=_FUSE)

    def comparison(symbol: str) -> Callable[..., Any]:
        return lambda builder, a, b: builder.fcmp_ordered(symbol, a, b)

    for kinds in ((_LANES, _LANES), (_LANES, types.float64), (types.float64, _LANES)):
        for name in ("add", "sub", "mul", "truediv"):
            for function in (getattr(operator, name), getattr(operator, f"i{name}")):
                _define(function, _LANES, arithmetic(f"f{name[-3:]}"), *kinds)
        for function, symbol in ((operator.lt, "<"), (operator.gt, ">"), (operator.ge, ">=")):
            _define(function, _MASK, comparison(symbol), *kinds)
    _define(operator.and_, _MASK, ir.IRBuilder.and_, _MASK, _MASK)
    _define(operator.or_, _MASK, ir.IRBuilder.or_, _MASK, _MASK)
    _define(operator.neg, _LANES, ir.IRBuilder.fneg, _LANES)
    _define(abs, _LANES, lambda b, v: _call(b, f"llvm.fabs.v{WIDTH}f64", _DOUBLES, v), _LANES)


_define_operators()
