"""The compiled kernel of EMD.

Maxima and minima alternate, so one array of knots holds both envelopes: each takes every
second knot. Their two tridiagonal solves then share one loop and hide each other's latency,
and between neighbouring knots their mean is a single cubic, written a vector at a time.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, njit, types, uint64
from numba.cpython.unsafe import numbers
from scipy.interpolate import CubicSpline

from analysis.core.arrays import Array

MIRRORED = 4  # knots beyond each end: two maxima and two minima
LANES = 16
WORD = 64
NEGLIGIBLE = 1e-10  # of the signal's range: a smaller residue is rounding error

# Numba's stubs count the hidden first argument of an intrinsic.
intrinsic: Any = extending.intrinsic
trailing_zeros: Any = numbers.trailing_zeros
kernel = njit(nogil=True, cache=True, error_model="numpy", fastmath={"contract"})


@kernel
def sift_rows(signals: Array, n_sifts: int, out: Array) -> None:
    """Write the IMFs of (rows, time) signals into (rows, IMFs, time)."""
    n = signals.shape[1]
    room = n + 2 * MIRRORED + 2 * LANES
    turns, work = np.zeros(room, np.int64), np.zeros((7, room))
    at, value, mean = work[0], work[1], work[2]
    residue = np.empty(n)
    for row in range(len(signals)):
        for i in range(n):
            residue[i] = signals[row, i]
        floor = NEGLIGIBLE * _reach(residue)
        for mode in range(out.shape[1]):
            imf = out[row, mode]
            for i in range(n):
                imf[i] = residue[i]
            trend = _reach(residue) <= floor
            for _ in range(n_sifts):
                found = _extrema(imf, turns)
                trend |= found < 3
                if trend:
                    break
                knots = _mirror(imf, turns, found, at, value)
                _second_derivatives(at, value, knots, work[3], work[4], work[5], work[6])
                _mean_envelope(work, knots, n)
                for i in range(n):
                    imf[i] -= mean[i] / 2
            if trend:
                imf[:] = 0
                break
            for i in range(n):
                residue[i] -= imf[i]


def envelopes(x: Array) -> tuple[Array, Array, Array, Array]:
    """One sift's maxima and minima, and the envelopes whose mean the kernel takes in one go."""
    x, room = np.array(x, dtype=np.float64), len(x) + 2 * MIRRORED
    turns, (at, value) = np.zeros(room, np.int64), np.zeros((2, room))
    if (found := _extrema(x, turns)) < 3:
        return turns[:0], turns[:0], x, x
    knots, first = _mirror(x, turns, found, at, value), int(x[turns[0]] < x[turns[1]])
    sides = first, 1 - first
    upper, lower = (
        CubicSpline(at[i:knots:2], value[i:knots:2], bc_type="natural")(np.arange(len(x)))
        for i in sides
    )
    return turns[first:found:2], turns[1 - first : found : 2], upper, lower


@kernel
def _reach(x: Array) -> float:
    """The mean distance from the first sample."""
    total = 0.0
    for i in range(len(x)):
        total += abs(x[i] - x[0])
    return total / len(x)


@kernel
def _extrema(x: Array, turns: Array) -> int:
    """Write the indices of the extrema, a plateau's at its middle, and count them."""
    found, n = uint64(0), len(x)
    if n > WORD:  # a bit a sample: EEG would mispredict a branch at every turn
        done, ties = 0, uint64(0)
        while done < n - 2:
            at = min(done, n - 1 - WORD)
            rises, level = _compare_neighbours(x, at)
            changes = ((rises ^ (rises >> uint64(1))) << uint64(1)) >> uint64(done - at + 1)
            while changes:
                turns[found] = done + 1 + np.int64(trailing_zeros(changes))
                found += uint64(1)
                changes &= changes - uint64(1)
            done, ties = at + WORD - 1, ties | level
        if not ties:
            return int(np.int64(found))
    found = uint64(0)
    direction, since = 0, 0
    for i in range(len(x) - 1):
        if x[i + 1] != x[i]:
            step = 1 if x[i + 1] > x[i] else -1
            if step == -direction:
                turns[found] = np.rint((since + i) / 2)
                found += uint64(1)
            direction, since = step, i + 1
    return int(np.int64(found))


@kernel
def _mirror(x: Array, turns: Array, found: int, at: Array, value: Array) -> int:
    """Write the knots, extended by reflection as Rilling et al. (2003) do, and count them."""
    for k in range(found):
        at[k + MIRRORED] = turns[k]
        value[k + MIRRORED] = x[uint64(turns[k])]
    for end, outer, inward in ((0, 0, 1), (len(x) - 1, found - 1, -1)):
        first, second = turns[outer], turns[outer + inward]
        # Reflect about the outermost extremum where the end sample stays inside the envelopes
        # and both reflected envelopes pass the end. Otherwise the end is itself an extremum.
        about_first = (
            found > MIRRORED
            and (x[end] > x[second]) == (x[first] > x[second])
            and abs(turns[outer + (MIRRORED - 1) * inward] - first) >= abs(first - end)
        )
        axis = first if about_first else end
        for k in range(1, MIRRORED + 1):
            if about_first:
                source = turns[outer + k * inward]
            else:
                source = end if k == 1 else turns[outer + (k - 2) * inward]
            at[outer + MIRRORED - k * inward] = 2 * axis - source
            value[outer + MIRRORED - k * inward] = x[source]
    return found + 2 * MIRRORED


@kernel
def _second_derivatives(
    at: Array, value: Array, knots: int, width: Array, slope: Array, ratio: Array, bend: Array
) -> None:
    """Thomas's algorithm for both natural splines. `bend` is a sixth of the second derivative."""
    for k in range(knots - 2):
        width[k] = at[k + 2] - at[k]
        slope[k] = (value[k + 2] - value[k]) / width[k]
    bend[0] = bend[1] = bend[knots - 2] = bend[knots - 1] = 0
    r, r_other, b, b_other = 0.0, 0.0, 0.0, 0.0  # the envelopes take turns in registers
    for k in range(knots - 4):
        pivot = 1 / (2 * (width[k] + width[k + 2]) - width[k] * r)
        r, r_other = r_other, width[k + 2] * pivot
        b, b_other = b_other, (slope[k + 2] - slope[k] - width[k] * b) * pivot
        ratio[k + 2], bend[k + 2] = r_other, b_other
    b = b_other = 0.0
    for k in range(knots - 3, 1, -1):
        b, b_other = b_other, bend[uint64(k)] - ratio[uint64(k)] * b
        bend[uint64(k)] = b_other


@kernel
def _mean_envelope(work: Array, knots: int, n: int) -> None:
    """Write the mean of the two splines at samples 0 to n into `work[2]`."""
    at, value, mean, width, slope, bend = work[0], work[1], work[2], work[3], work[4], work[6]
    for k in range(knots - 2):  # each envelope's own cubic, from its knot k
        slope[k] -= width[k] * (2 * bend[k] + bend[k + 2])
        width[k] = (bend[k + 2] - bend[k]) / width[k]
    for k in range(knots - 3):  # from knot k + 1: its cubic, plus that of knot k shifted there
        d, square = at[k + 1] - at[k], 3 * bend[k]
        cubic = d * width[k]
        c0 = value[k + 1] + value[k] + d * (slope[k] + d * (square + cubic))
        c1 = slope[k + 1] + slope[k] + d * (2 * square + 3 * cubic)
        c2 = 3 * (bend[k + 1] + cubic) + square
        c3 = width[k + 1] + width[k]
        t, stop = max(at[k + 1], 0.0), min(at[k + 2], n - 1.0)
        while t <= stop:  # what spills past `stop` is overwritten by the next cubic
            _write_cubic(mean, int(t), t - at[k + 1], c0, c1, c2, c3)
            t += LANES


@intrinsic
def _compare_neighbours(_: Any, x: Any, at: Any) -> Any:
    """Two words, whose bit j says that x[at + j + 1] is above, and equal to, x[at + j]."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = ir.VectorType(ir.DoubleType(), WORD)
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        here = builder.gep(data, [arguments[1]])
        this, following = (
            builder.load(builder.bitcast(address, vector.as_pointer()), align=8)
            for address in (here, builder.gep(here, [ir.IntType(64)(1)]))
        )
        bits = [builder.fcmp_ordered(test, following, this) for test in (">", "==")]
        words = [builder.bitcast(mask, ir.IntType(WORD)) for mask in bits]
        return context.make_tuple(builder, signature.return_type, words)

    return types.UniTuple(types.uint64, 2)(x, at), generate


@intrinsic
def _write_cubic(_: Any, out: Any, at: Any, t: Any, c0: Any, c1: Any, c2: Any, c3: Any) -> Any:
    """out[at + j] = c0 + c1 u + c2 u² + c3 u³ at u = t + j, for j < LANES, as one vector.

    The compiler does not vectorise so short a loop by itself.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        vector = ir.VectorType(ir.DoubleType(), LANES)
        first = ir.Constant(ir.VectorType(ir.IntType(32), LANES), [0] * LANES)

        def spread(scalar: Any) -> Any:
            one = builder.insert_element(vector(ir.Undefined), scalar, ir.IntType(32)(0))
            return builder.shuffle_vector(one, one, first)

        u = builder.fadd(spread(arguments[2]), vector([float(j) for j in range(LANES)]))
        total = spread(arguments[6])
        for coefficient in arguments[5:2:-1]:
            product = builder.fmul(total, u, flags=["contract"])
            total = builder.fadd(product, spread(coefficient), flags=["contract"])
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        target = builder.bitcast(builder.gep(data, [arguments[1]]), vector.as_pointer())
        builder.store(total, target, align=8)

    return types.void(out, at, t, c0, c1, c2, c3), generate
