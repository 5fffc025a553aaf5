# The quotient of two series with logarithms: `LogSeries.over` in numerics/log_series.py.

cdef enum:
    MOST_TERMS = 64  # Room for the longest series, which is the test mass's flux through v⁴⁴.
    MOST_ROWS = 16  # Room for the powers of ln v, each of which comes with at least v⁶.


def series_over(top, bottom, int order):
    cdef double below[MOST_ROWS][MOST_TERMS]
    cdef double found[MOST_ROWS][MOST_TERMS]
    cdef int terms = order + 1, given = len(top), logarithms = len(bottom), rows = 0, last = 0, k, n, i
    cdef double* rest
    cdef bint is_zero
    if terms > MOST_TERMS or logarithms > MOST_ROWS:
        raise ValueError("The series is too long for the kernel.")
    for k in range(logarithms):
        take_terms(bottom[k], below[k], terms)
    while rows < MOST_ROWS:
        rest, is_zero = found[rows], True
        take_terms(top[rows] if rows < given else (), rest, terms)
        for n in range(terms):
            for k in range(min(rows + 1, logarithms)):
                for i in range(0 if k else 1, n + 1):
                    rest[n] -= below[k][i] * found[rows - k][n - i]
            rest[n] /= below[0][0]
            is_zero &= rest[n] == 0
        if is_zero and rows >= given:
            break
        last = last if is_zero else rows
        rows += 1
    return [[found[k][n] for n in range(terms)] for k in range(last + 1)]


cdef int take_terms(series, double* target, int terms) except -1:
    cdef int n = 0
    memset(target, 0, terms * sizeof(double))
    for term in series:
        if n == terms:
            break
        target[n] = term
        n += 1
    return 0
