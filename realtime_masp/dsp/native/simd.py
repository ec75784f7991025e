"""A vector of 16 float32 lanes for Numba kernels.

The kernels' loops are too short for LLVM's automatic vectoriser to pay off, so they say what they mean. LLVM maps a
vector to one AVX-512, two AVX2 or four NEON registers. `load` and `store` check no bounds: arrays are padded for them.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.types.containers import UniTuple
from numba.core.types.misc import unliteral
from numba.core.typing.templates import AbstractTemplate, infer_global, signature
from numba.extending import intrinsic, lower_builtin, models, register_model

LANES = 16
Vector: TypeAlias = Any

_FLOATS = ir.VectorType(ir.FloatType(), LANES)
_INTEGERS = ir.VectorType(ir.IntType(32), LANES)
_FLAGS = ("contract", "nsz")


class _VectorType(types.Type):
    def __init__(self) -> None:
        super().__init__(name=f"float32x{LANES}")


class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _FLOATS)


_vector = _VectorType()
register_model(_VectorType)(_VectorModel)


def _widened(context: Any, builder: Any, call: Any, values: Any) -> list[Any]:
    """The arguments as vectors: a number fills every lane."""
    vectors = []
    for value, kind in zip(values, call.args, strict=True):
        if kind != _vector:
            number = context.cast(builder, value, kind, types.float32)
            first = builder.insert_element(_FLOATS(ir.Undefined), number, ir.IntType(32)(0))
            value = builder.shuffle_vector(first, first, _INTEGERS(None))
        vectors.append(value)
    return vectors


def _define_operator(operation: Any, instruction: str) -> None:
    class Typing(AbstractTemplate):
        def generic(self, arguments: Any, _keywords: Any) -> Any:
            return signature(_vector, *map(unliteral, arguments)) if _vector in arguments else None

    def lower(context: Any, builder: Any, call: Any, values: Any) -> Any:
        return getattr(builder, instruction)(*_widened(context, builder, call, values), flags=_FLAGS)

    infer_global(operation)(Typing)
    for operands in ((_VectorType, _VectorType), (_VectorType, types.Number), (types.Number, _VectorType)):
        lower_builtin(operation, *operands)(lower)


for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    _define_operator(getattr(operator, _name), _instruction)
    _define_operator(getattr(operator, f"i{_name}"), _instruction)


def _data(context: Any, builder: Any, kind: Any, array: Any) -> Any:
    return context.data_model_manager[kind].get(builder, array, "data")


def _address(context: Any, builder: Any, call: Any, values: Any) -> Any:
    data = _data(context, builder, call.args[0], values[0])
    return builder.bitcast(builder.gep(data, [values[1]]), _FLOATS.as_pointer())


def _holds_floats(array: Any) -> bool:
    return isinstance(array, types.Array) and array.dtype in (types.float32, types.int32) and array.layout == "C"


def _load(_typing: Any, array: Any, _index: Any) -> Any:
    def emit(context: Any, builder: Any, call: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, call, values), align=4)

    return (_vector(array, types.intp), emit) if _holds_floats(array) else None


def _store(_typing: Any, array: Any, _index: Any, _value: Any) -> Any:
    def emit(context: Any, builder: Any, call: Any, values: Any) -> Any:
        builder.store(values[2], _address(context, builder, call, values), align=4)
        return context.get_dummy_value()

    return (types.none(array, types.intp, _vector), emit) if _holds_floats(array) else None


def _unary(emit: Callable[[Any, Any], Any], result: Any = _vector) -> Any:
    def typed(_typing: Any, a: Any) -> Any:
        return result(a), lambda context, builder, call, x: emit(builder, *_widened(context, builder, call, x))

    return intrinsic(typed)


def _binary(emit: Callable[[Any, Any, Any], Any]) -> Any:
    def typed(_typing: Any, a: Any, b: Any) -> Any:
        return _vector(a, b), lambda context, builder, call, x: emit(builder, *_widened(context, builder, call, x))

    return intrinsic(typed)


def _llvm(name: str) -> Callable[[Any, Any], Any]:
    def emit(builder: Any, a: Any) -> Any:
        kind = ir.FunctionType(_FLOATS, [_FLOATS])
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{LANES}f32"), [a])

    return emit


def _larger(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), a, b)


def _smaller(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", a, b), a, b)


def _folded(combine: Callable[[Any, Any, Any], Any]) -> Callable[[Any, Any], Any]:
    def emit(builder: Any, a: Any) -> Any:
        width = LANES
        while width := width // 2:
            half = ir.VectorType(ir.IntType(32), width)
            low, high = (builder.shuffle_vector(a, a, half([*range(i, i + width)])) for i in (0, width))
            a = combine(builder, low, high)
        return builder.extract_element(a, ir.IntType(32)(0))

    return emit


def _highest_lane(builder: Any, a: Any) -> Any:
    top = builder.insert_element(a, _folded(_larger)(builder, a), ir.IntType(32)(0))
    at_top = builder.fcmp_unordered(">=", a, builder.shuffle_vector(top, top, _INTEGERS(None)))
    return builder.zext(builder.cttz(builder.bitcast(at_top, ir.IntType(LANES)), cgutils.true_bit), cgutils.intp_t)


def _sums_from_the_end(builder: Any, a: Any) -> Any:
    for width in (1, 2, 4, 8):  # each block takes the total of the block after it
        picks = [LANES if lane & width else (lane | width) & -width for lane in range(LANES)]
        a = builder.fadd(a, builder.shuffle_vector(a, _FLOATS(None), _INTEGERS(picks)), flags=_FLAGS)
    return a


def _folds(width: int) -> Any:
    def emit(builder: Any, a: Any, b: Any) -> Any:
        own = [lane + LANES * bool(lane & width) for lane in range(LANES)]
        picks = (own, [lane ^ width for lane in own])
        return builder.fadd(*(builder.shuffle_vector(a, b, _INTEGERS(pick)) for pick in picks))

    return _binary(emit)


def _positive_lanes(builder: Any, a: Any) -> Any:
    return builder.zext(builder.bitcast(builder.fcmp_ordered(">", a, _FLOATS(None)), ir.IntType(LANES)), cgutils.intp_t)


def _lowest_bit(_typing: Any, _bits: Any) -> Any:
    return types.intp(types.intp), lambda _context, builder, _call, x: builder.cttz(x[0], cgutils.true_bit)


def _lane_of(_typing: Any, _a: Any, _lane: Any) -> Any:
    return types.float32(_vector, types.intp), lambda _context, builder, _call, x: builder.extract_element(*x)


def _where_positive(_typing: Any, test: Any, a: Any, b: Any) -> Any:
    def emit(context: Any, builder: Any, call: Any, values: Any) -> Any:
        signs, first, second = _widened(context, builder, call, values)
        return builder.select(builder.fcmp_ordered(">", signs, _FLOATS(None)), first, second)

    return _vector(test, a, b), emit


_MANTISSA_BITS, _EXPONENT_BIAS = _INTEGERS([23] * LANES), _INTEGERS([127] * LANES)


def _exponent(builder: Any, a: Any) -> Any:
    biased = builder.lshr(builder.bitcast(a, _INTEGERS), _MANTISSA_BITS)
    return builder.sitofp(builder.sub(biased, _EXPONENT_BIAS), _FLOATS)


def _power_of_two(builder: Any, a: Any) -> Any:
    biased = builder.add(builder.fptosi(a, _INTEGERS), _EXPONENT_BIAS)
    return builder.bitcast(builder.shl(biased, _MANTISSA_BITS), _FLOATS)


# Pairs of int16 travel in the lanes of a vector, and their sums of products as int32: only the bits are float32's.
_PAIRS = ir.VectorType(ir.IntType(16), 2 * LANES)
_WIDE_PAIRS = ir.VectorType(ir.IntType(32), 2 * LANES)


def _paired(builder: Any, a: Any, b: Any) -> Any:
    low, high = (builder.fptosi(x, _INTEGERS) for x in (a, b))
    both = builder.or_(builder.and_(low, _INTEGERS([0xFFFF] * LANES)), builder.shl(high, _INTEGERS([16] * LANES)))
    return builder.bitcast(both, _FLOATS)


def _add_pair_products(_typing: Any, _sums: Any, _pairs: Any, array: Any, _index: Any) -> Any:
    def emit(context: Any, builder: Any, call: Any, values: Any) -> Any:
        data = _data(context, builder, array, values[2])
        one = builder.load(builder.bitcast(builder.gep(data, [values[3]]), ir.IntType(32).as_pointer()))
        first = builder.insert_element(_INTEGERS(ir.Undefined), one, ir.IntType(32)(0))
        factors = (values[1], builder.shuffle_vector(first, first, _INTEGERS(None)))
        products = builder.mul(*(builder.sext(builder.bitcast(x, _PAIRS), _WIDE_PAIRS) for x in factors))
        even, odd = (builder.shuffle_vector(products, products, _INTEGERS([*range(i, 2 * LANES, 2)])) for i in (0, 1))
        return builder.bitcast(builder.add(builder.bitcast(values[0], _INTEGERS), builder.add(even, odd)), _FLOATS)

    return (_vector(_vector, _vector, array, types.intp), emit) if _holds_floats(array) else None


def _load_fours(_typing: Any, array: Any, _places: Any, _start: Any) -> Any:
    def emit(context: Any, builder: Any, call: Any, values: Any) -> Any:
        data, places = (_data(context, builder, call.args[i], values[i]) for i in (0, 1))
        four, parts = ir.VectorType(ir.FloatType(), 4).as_pointer(), []
        # Quarter q of vector v holds the four of lane 4 q + v, so that transposing each quarter finishes the job.
        for lane in sorted(range(LANES), key=lambda lane: lane % 4):
            place = builder.load(builder.gep(places, [builder.add(values[2], cgutils.intp_t(lane))]))
            parts.append(builder.load(builder.bitcast(builder.gep(data, [place]), four), align=4))
        for width in (8, 16):
            whole = ir.VectorType(ir.IntType(32), width)([*range(width)])
            parts = [builder.shuffle_vector(a, b, whole) for a, b in zip(parts[::2], parts[1::2], strict=True)]
        for picks in [(0, LANES, 1, LANES + 1)] * 2:
            masks = [_INTEGERS([q + half + pick for q in range(0, LANES, 4) for pick in picks]) for half in (0, 2)]
            parts = [builder.shuffle_vector(parts[i], parts[i + 2], mask) for i in (0, 1) for mask in masks]
        return context.make_tuple(builder, call.return_type, parts)

    return (UniTuple(_vector, 4)(array, _places, types.intp), emit) if _holds_floats(array) else None


def _has_many_registers(_typing: Any) -> Any:
    def emit(context: Any, _builder: Any, _call: Any, _values: Any) -> Any:
        return context.get_constant(types.boolean, "+avx512f" in context.codegen().magic_tuple()[2])

    return types.boolean(), emit


load: Any = intrinsic(_load)  # load(array, index): 16 values from a flat index on
store: Any = intrinsic(_store)  # store(array, index, vector)
# load_fours(array, places, start): four vectors, of the values at each of 16 int32 places and of the three after it
load_fours: Any = intrinsic(_load_fours)
has_many_registers: Any = intrinsic(_has_many_registers)  # room for 32 vectors; otherwise there is for 8
splat = _unary(lambda _builder, a: a)
sqrt = _unary(_llvm("sqrt"))
absolute = _unary(_llvm("fabs"))
floor = _unary(_llvm("floor"))
exponent = _unary(_exponent)  # floor(log2(a)) of positive numbers
power_of_two = _unary(_power_of_two)  # of whole numbers from -126 to 127
larger = _binary(_larger)
smaller = _binary(_smaller)
total = _unary(_folded(lambda builder, a, b: builder.fadd(a, b)), types.float32)
largest = _unary(_folded(_larger), types.float32)
highest_lane = _unary(_highest_lane, types.intp)
sums_from_the_end = _unary(_sums_from_the_end)  # each lane plus all later ones
# The sums of lanes that lie so far apart: the first vector's in the earlier of each two, and the second's in the later.
fold_1, fold_2, fold_4, fold_8 = map(_folds, (1, 2, 4, 8))
# Of the first vector, then of the second.
even_lanes = _binary(lambda builder, a, b: builder.shuffle_vector(a, b, _INTEGERS([*range(0, 2 * LANES, 2)])))
odd_lanes = _binary(lambda builder, a, b: builder.shuffle_vector(a, b, _INTEGERS([*range(1, 2 * LANES, 2)])))
backwards = _unary(lambda builder, a: builder.shuffle_vector(a, a, _INTEGERS([*range(LANES)][::-1])))
positive_lanes = _unary(_positive_lanes, types.intp)  # as bits
lowest_bit: Any = intrinsic(_lowest_bit)
lane_of: Any = intrinsic(_lane_of)
where_positive: Any = intrinsic(_where_positive)  # where_positive(test, then, otherwise)
paired = _binary(_paired)  # the whole parts of two numbers within int16's range
# add_pair_products(sums, pairs, array, index) adds each lane's pair times the pair at the index, in one instruction
add_pair_products: Any = intrinsic(_add_pair_products)
to_whole = _unary(lambda builder, a: builder.bitcast(builder.fptosi(a, _INTEGERS), _FLOATS))  # to store as int32
from_whole = _unary(lambda builder, a: builder.sitofp(builder.bitcast(a, _INTEGERS), _FLOATS))  # such sums, as numbers
