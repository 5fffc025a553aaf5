# Time and phase from samples of a model: waveforms/inspiral/chirp.py.

cdef enum:  # The fields of a Track.
    TIME, PHASE, DT_DU, D2T_DU2, D3T_DU3, FIELDS

cdef double PHASE_ERROR = tuning.PHASE_ERROR
cdef double PHASE_ROUNDING = tuning.PHASE_ROUNDING
cdef double TO_LAST_CHEBYSHEV[2][NODES]
load(&TO_LAST_CHEBYSHEV[0][0], panels.TO_LAST_CHEBYSHEV.T, 2 * NODES)


cdef inline double last_chebyshev(const double* values) noexcept nogil:
    """Estimate the error of the polynomial through a panel's values, from its last two Chebyshev terms."""
    return fabs(dot(values, TO_LAST_CHEBYSHEV[0], NODES)) + fabs(dot(values, TO_LAST_CHEBYSHEV[1], NODES))


cdef Piecewise track_of(edges, powers) except *:
    cdef int count = len(edges) - 1
    return Piecewise(count, FIELDS, doubles(edges, count + 1), doubles(powers, count * FIELDS * TERMS))


def even_edges(double start, double end, int count):
    result = np.empty(count + 1)
    cdef double* edges = doubles(result, count + 1)
    cdef int k
    for k in range(count + 1):
        edges[k] = end + (k - count) * ((end - start) / count)
    return result


def series_ratio(top, bottom, velocity):
    cdef Py_ssize_t n = len(velocity), start = 0
    result = np.empty(n)
    cdef const double* v = doubles(velocity, n)
    cdef double* ratio = doubles(result, n)
    cdef double logarithm[BLOCK]
    cdef double below[BLOCK]
    cdef int count, i
    while start < n:
        count = min(n - start, BLOCK)
        for i in range(count):
            logarithm[i] = vector_log(v[start + i])
        sum_series(top, v + start, logarithm, count, ratio + start)
        sum_series(bottom, v + start, logarithm, count, below)
        for i in range(count):
            ratio[start + i] /= below[i]
        start += BLOCK
    return result


cdef int sum_series(rows, const double* v, const double* logarithm, int n, double* total) except -1:
    cdef double row_sum[BLOCK]
    cdef double coefficient
    cdef int k, term, i
    memset(total, 0, n * sizeof(double))
    for k in range(len(rows) - 1, -1, -1):
        row = rows[k]
        memset(row_sum, 0, n * sizeof(double))
        for term in range(len(row) - 1, -1, -1):
            coefficient = row[term]
            for i in range(n):
                row_sum[i] = row_sum[i] * v[i] + coefficient
        for i in range(n):
            total[i] = total[i] * logarithm[i] + row_sum[i]
    return 0


def velocities(edges):
    cdef int count = len(edges) - 1, panel, node
    result = np.empty(count * NODES)
    cdef const double* u = doubles(edges, count + 1)
    cdef double* v = doubles(result, count * NODES)
    for panel in range(count):
        for node in range(NODES):
            v[panel * NODES + node] = exp(u[panel] + (u[panel + 1] - u[panel]) * ((UNIT_NODES[node] + 1) / 2))
    return result


def integrate(edges, velocity, samples, double eta):
    cdef int count = len(edges) - 1, panel, node, term, field
    samples, result, rough = np.ascontiguousarray(samples, float), np.empty((count, FIELDS, TERMS)), []
    cdef Piecewise table = track_of(edges, result)
    cdef const double* v = doubles(velocity, count * NODES)
    cdef const double* dt_dv = doubles(samples, count * NODES)  # Ê′/F̂, which is dt/dv over its Newtonian value.
    cdef double slopes[2][NODES]
    cdef double slope_powers[TERMS]
    cdef double at_right[2]
    cdef double least = INFINITY, greatest = -INFINITY, check = 0, half, x, rise, gain
    cdef double* row
    at_right[TIME] = at_right[PHASE] = 0
    for panel in range(count - 1, -1, -1):
        half = (table.edges[panel + 1] - table.edges[panel]) / 2
        for node in range(NODES):
            x = v[panel * NODES + node]
            slopes[TIME][node] = 5 / (32 * eta) * dt_dv[panel * NODES + node] / ((x * x * x * x) * (x * x * x * x))
            slopes[PHASE][node] = 2 * x * x * x * slopes[TIME][node]
            least, greatest = smaller(slopes[TIME][node], least), larger(slopes[TIME][node], greatest)
            check += 0 * slopes[TIME][node]  # NaN if any sample is not finite.
        if last_chebyshev(slopes[PHASE]) > PHASE_ERROR / half + PHASE_ROUNDING * fabs(slopes[PHASE][0]):
            rough.append(panel)
        for field in range(PHASE, TIME - 1, -1):
            to_powers(slopes[field], slope_powers)
            row = table.powers + (panel * FIELDS + field) * TERMS
            rise = gain = 0
            for term in range(1, TERMS):
                row[term] = slope_powers[term - 1] * half / term
                rise += row[term]
                gain += 2 * row[term] * (term % 2)
            row[0] = at_right[field] - rise
            at_right[field] -= gain
        row = table.powers + (panel * FIELDS + DT_DU) * TERMS
        memcpy(row, slope_powers, sizeof(slope_powers))
        for field in range(DT_DU, D3T_DU3):
            for term in range(NODES):
                row[TERMS + term] = row[term + 1] * ((term + 1) / half)
            row += TERMS
            row[NODES] = 0
    return result, rough[::-1], least / fabs(greatest) + check


def track(edges, powers, u):
    cdef Py_ssize_t n = len(u), start = 0, stop
    u, result = np.ascontiguousarray(u, float), np.empty((FIELDS, n))
    cdef Piecewise table = track_of(edges, powers)
    cdef const double* points = doubles(u, n)
    cdef double* values = doubles(result, FIELDS * n)
    with nogil:
        while start < n:
            stop = min(start + 2, n)
            while stop < n and (points[stop] > points[stop - 1]) == (points[start + 1] > points[start]):
                stop += 1
            evaluate(&table, FIELDS, points + start, stop - start, values + start, n)
            start = stop
    return result
