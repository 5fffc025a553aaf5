# The whole kernel. Each part names the NumPy form that states its method; interface.py lists what is public.
#
# Loops are written for the C compiler to vectorize: over blocks of BLOCK points, with no call to libm.

cimport cython
from cpython.buffer cimport PyBUF_C_CONTIGUOUS, PyBuffer_Release, PyObject_GetBuffer
from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, M_PI, asinh, atan2, cbrt, ceil, copysign, exp, fabs, floor, hypot, log, pow, rint, sqrt
from libc.stdint cimport int32_t, int64_t
from libc.stdlib cimport calloc, free, malloc
from libc.string cimport memcpy, memset

import numpy as np

from ..numerics import bank_tuning, panels, tuning

cdef extern from "<math.h>" nogil:
    float fabsf(float)
    float rintf(float)
    float sqrtf(float)

cdef extern from *:
    """
    #if defined(__x86_64__) && defined(__GNUC__)
    #define HAS_AVX2 (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
    #else
    #define HAS_AVX2 0
    #endif
    """
    bint HAS_AVX2


def processor_has_avx2():
    return HAS_AVX2


cdef enum Status:
    DONE, OUT_OF_MEMORY, OVER_NODE_LIMIT, NO_POWER

REVISION = 3  # The revision of interface.py that this build follows.
TOO_MANY_NODES = <int> OVER_NODE_LIMIT

include "arithmetic.pxi"
include "panels.pxi"
include "series.pxi"
include "phasing.pxi"
include "unwrapping.pxi"
include "spectrum.pxi"
include "end_table.pxi"
include "weights.pxi"
include "survey.pxi"
include "lags.pxi"
include "match.pxi"
include "ringdown.pxi"
include "orientations.pxi"
include "bank_waves.pxi"
include "bank_pairs.pxi"
include "bank_index.pxi"
