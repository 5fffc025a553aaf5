# Arrays, sums and elementary functions, in forms that vectorize.

cdef enum:
    BLOCK = 256  # Points worked on at once: their arrays stay in the first-level cache.
    LANES = 8  # Partial sums kept apart, as the compiler may not reorder one sum.

cdef double TAU = 2 * M_PI


cdef void* data_of(object array, Py_ssize_t count, Py_ssize_t size) except NULL:
    """Return the data of a contiguous array of at least `count` numbers of this size, valid while the array lives."""
    cdef Py_buffer view
    PyObject_GetBuffer(array, &view, PyBUF_C_CONTIGUOUS)
    cdef void* data = view.buf
    cdef bint fits = (view.itemsize == size or size == 8 and view.itemsize == 16) and view.len >= size * count
    PyBuffer_Release(&view)
    if not fits:
        raise ValueError("The kernel needs a longer array, or one of another precision.")
    return data


cdef inline double* doubles(object array, Py_ssize_t count) except NULL:
    return <double*> data_of(array, count, sizeof(double))


cdef inline float* singles(object array, Py_ssize_t count) except NULL:
    return <float*> data_of(array, count, sizeof(float))


cdef int require(bint is_as_built) except -1:
    if not is_as_built:
        raise ImportError("The kernel was built for other tuning constants; install chirplab again.")
    return 0


cdef int load(double* target, object values, int count) except -1:
    """Copy a table of constants, which must have the length that the kernel was built for."""
    values = np.ascontiguousarray(values, float)
    require(values.size == count)
    memcpy(target, doubles(values, count), count * sizeof(double))
    return 0


cdef inline double larger(double a, double b) noexcept nogil:
    return a if a > b else b


cdef inline double smaller(double a, double b) noexcept nogil:
    return a if a < b else b


cdef inline double dot(const double* a, const double* b, int n) noexcept nogil:
    cdef double sums[2 * LANES]
    cdef double total = 0
    cdef int i = 0, lane
    for lane in range(2 * LANES):
        sums[lane] = 0
    while i + 2 * LANES <= n:
        for lane in range(2 * LANES):
            sums[lane] += a[i + lane] * b[i + lane]
        i += 2 * LANES
    for lane in range(i, n):
        total += a[lane] * b[lane]
    for lane in range(LANES):
        total += sums[lane] + sums[lane + LANES]
    return total


cdef inline float single_dot(const float* a, const float* b, int n) noexcept nogil:
    cdef float sums[2 * LANES]
    cdef float total = 0
    cdef int i = 0, lane
    for lane in range(2 * LANES):
        sums[lane] = 0
    while i + 2 * LANES <= n:
        for lane in range(2 * LANES):
            sums[lane] += a[i + lane] * b[i + lane]
        i += 2 * LANES
    for lane in range(i, n):
        total += a[lane] * b[lane]
    for lane in range(LANES):
        total += sums[lane] + sums[lane + LANES]
    return total


cdef inline void rotation(double turns, double* cosine, double* sine) noexcept nogil:
    """Compute exp(2πi turns) to 1e-11, by Taylor series of the half angle, which is then doubled."""
    cdef double x = M_PI * (turns - rint(turns))
    cdef double y = x * x
    cdef double s = x * (1 - y * (1.0 / 6 - y * (1.0 / 120 - y * (1.0 / 5040 - y * (1.0 / 362880 - y * (
        1.0 / 39916800 - y * (1.0 / 6227020800.0 - y * (1.0 / 1307674368000.0))))))))
    cdef double c = 1 - y * (0.5 - y * (1.0 / 24 - y * (1.0 / 720 - y * (1.0 / 40320 - y * (1.0 / 3628800 - y * (
        1.0 / 479001600 - y * (1.0 / 87178291200.0 - y * (1.0 / 20922789888000.0))))))))
    cosine[0] = c * c - s * s
    sine[0] = 2 * s * c


cdef inline void single_rotation(float turns, float* cosine, float* sine) noexcept nogil:
    """Compute exp(2πi turns) in single precision."""
    cdef float x = <float> M_PI * (turns - rintf(turns))
    cdef float y = x * x
    cdef float s = x * (<float> 1 - y * (<float> (1.0 / 6) - y * (<float> (1.0 / 120) - y * (
        <float> (1.0 / 5040) - y * (<float> (1.0 / 362880) - y * <float> (1.0 / 39916800))))))
    cdef float c = <float> 1 - y * (<float> 0.5 - y * (<float> (1.0 / 24) - y * (<float> (1.0 / 720) - y * (
        <float> (1.0 / 40320) - y * <float> (1.0 / 3628800)))))
    cosine[0] = c * c - s * s
    sine[0] = <float> 2 * s * c


cdef union Bits:
    double value
    int64_t word
    unsigned long long unsigned_word


cdef inline double vector_log(double x) noexcept nogil:
    """Compute ln x for a normal positive x, to rounding: x = 2^k m with m near 1, and ln m = 2 atanh z."""
    cdef Bits given, mantissa, exponent
    given.value = x
    given.word += 0x3FF0000000000000LL - 0x3FE6A09E667F3BCDLL  # So that m lies between 1/√2 and √2.
    exponent.word = <int64_t> (given.unsigned_word >> 52) | 0x4330000000000000LL  # The double 2^52 + k + 1023.
    mantissa.word = (given.word & 0x000FFFFFFFFFFFFFLL) + 0x3FE6A09E667F3BCDLL
    cdef double z = (mantissa.value - 1) / (mantissa.value + 1)
    cdef double y = z * z
    cdef double series = 1 + y * (1.0 / 3 + y * (1.0 / 5 + y * (1.0 / 7 + y * (1.0 / 9 + y * (1.0 / 11 + y * (
        1.0 / 13 + y * (1.0 / 15 + y * (1.0 / 17 + y * (1.0 / 19)))))))))
    return (exponent.value - 4503599627371519.0) * 0.6931471805599453 + 2 * z * series


cdef inline double vector_exp(double x) noexcept nogil:
    """Compute exp x for |x| < 700 to 1e-14, as 2^k times a Taylor series."""
    cdef Bits power
    cdef double k = rint(x * 1.4426950408889634)
    cdef double r = x - k * 0.6931471805599453
    power.value = k + 4503599627371519.0
    power.unsigned_word <<= 52
    return power.value * (1 + r * (1 + r * (0.5 + r * (1.0 / 6 + r * (1.0 / 24 + r * (1.0 / 120 + r * (
        1.0 / 720 + r * (1.0 / 5040 + r * (1.0 / 40320 + r * (1.0 / 362880 + r * (1.0 / 3628800 + r * (
        1.0 / 39916800))))))))))))


cdef inline double vector_atan2(double y, double x) noexcept nogil:
    """Compute the angle of x + iy to 1e-10, by a Taylor series within π/8 of an axis or of a diagonal."""
    cdef double low = smaller(fabs(x), fabs(y)), high = larger(fabs(x), fabs(y))
    cdef bint is_diagonal = low > 0.41421356237309503 * high
    cdef double z = (low - high if is_diagonal else low) / ((low + high if is_diagonal else high) + 1e-300)
    cdef double s = z * z
    cdef double angle = (M_PI / 4 if is_diagonal else 0) + z * (1 - s * (1.0 / 3 - s * (1.0 / 5 - s * (1.0 / 7 - s * (
        1.0 / 9 - s * (1.0 / 11 - s * (1.0 / 13 - s * (1.0 / 15 - s * (1.0 / 17 - s * (1.0 / 19 - s * (1.0 / 21)))))))))))
    angle = M_PI / 2 - angle if fabs(y) > fabs(x) else angle
    return copysign(M_PI - angle if x < 0 else angle, y)


cdef inline double vector_asinh(double x) noexcept nogil:
    cdef double size = vector_log(fabs(x) + sqrt(1 + x * x))
    return size if x > 0 else -size


cdef inline int count_below(const double* ascending, int n, double x) noexcept nogil:
    """Count the values below x, as numpy.searchsorted does, with no branch for the processor to mispredict."""
    cdef int low = 0, half
    if n < 1:
        return 0
    while n > 1:
        half = n >> 1
        low += half if ascending[low + half - 1] < x else 0
        n -= half
    return low + (ascending[low] < x)


cdef inline double interpolate(double x, const double* xs, const double* ys, int n) noexcept nogil:
    """Interpolate linearly at one point, as numpy.interp does."""
    cdef int k = count_below(xs, n, x)
    if k == 0 or k == n:
        return ys[0 if k == 0 else n - 1]
    return ys[k - 1] + (ys[k] - ys[k - 1]) * ((x - xs[k - 1]) / (xs[k] - xs[k - 1]))


cdef inline int insert(double* ascending, int n, double x) noexcept nogil:
    """Put x in its place, unless it is there; returns the new length."""
    cdef int k = count_below(ascending, n, x), i
    if k < n and ascending[k] == x:
        return n
    for i in range(n, k, -1):
        ascending[i] = ascending[i - 1]
    ascending[k] = x
    return n + 1
