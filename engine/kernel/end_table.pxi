# The integrals at the abrupt end: waveforms/inspiral/end_table.py.

cdef enum:
    TIME_NODES = 20
    TAPER_TERMS = 9  # The terms of the odd polynomial that gives 1/2 less the taper, to 1e-6.

cdef double TABLE_PANEL = tuning.TABLE_PANEL
cdef double RIPPLE_ENDS = tuning.RIPPLE_ENDS
cdef double RIPPLE_PANEL = tuning.RIPPLE_PANEL
cdef double SPAN_PER_PANEL = tuning.SPAN_PER_PANEL
cdef double TIME_PANEL_PHASE = tuning.TIME_PANEL_PHASE
cdef double SHARP_PANEL = tuning.SHARP_PANEL
cdef double TIME_RULE[2][TIME_NODES]
cdef float TAPER[TAPER_TERMS]
load(&TIME_RULE[0][0], panels.unit_gauss(tuning.TIME_NODES), 2 * TIME_NODES)


def _taper_powers():
    """Fit the taper in s = 2y² − 1, with y from −1 to 1 over the reach, which suits single precision."""
    y = np.cos(np.pi * (np.arange(4 * TAPER_TERMS) + 0.5) / (8 * TAPER_TERMS))
    nodes, weights = panels.unit_gauss(tuning.TIME_NODES)
    risen = np.i0(tuning.KAISER_SHAPE * np.sqrt(1 - np.outer([1, *y], nodes) ** 2)) @ weights
    basis = y[:, None] * np.vander(2 * y * y - 1, TAPER_TERMS, increasing=True)
    return np.linalg.lstsq(basis, y * risen[1:] / (2 * risen[0]), rcond=None)[0]


TAPER[:] = _taper_powers().tolist()

cdef struct TimeRule:  # Nodes backward from the end, with phases in turns; padded with LANES of no weight.
    int n
    float* detuning
    float* phase
    float* time
    float* weight


cdef Status tabulate_the_end(Shape* shape, const Approach* near) noexcept nogil:
    cdef Piecewise* table = &shape.end_table
    cdef TimeRule rule
    cdef int end_only_panels = frequency_panels(shape, near), panel, node
    if end_only_panels < 0 or time_rule(shape, near, &rule) != DONE:
        return OUT_OF_MEMORY
    cdef double growth[NODES]
    cdef double re[NODES]
    cdef double im[NODES]
    cdef double left, width
    for panel in range(table.panels):
        left, width = table.edges[panel], table.edges[panel + 1] - table.edges[panel]
        for node in range(NODES):
            growth[node] = vector_exp(left + width * ((UNIT_NODES[node] + 1) / 2))
        for node in range(NODES):
            faded_integral(
                &rule, shape.width * (growth[node] - 1 / growth[node]) / 2, panel >= end_only_panels, re + node, im + node
            )
        for node in range(NODES):
            re[node] *= (growth[node] + 1 / growth[node]) / 2
            im[node] *= (growth[node] + 1 / growth[node]) / 2
        to_powers(re, table.powers + 2 * panel * TERMS)
        to_powers(im, table.powers + (2 * panel + 1) * TERMS)
    free(rule.detuning)
    return DONE


cdef inline float phase_at(const TimeRule* rule, int k, float detuning) noexcept nogil:
    return rule.phase[k] - detuning * rule.time[k]


cdef void faded_integral(const TimeRule* rule, float detuning, bint joined, double* re, double* im) noexcept nogil:
    """Integrate the tapered wave at one detuning.

    Going back from the end, the phase falls until the wave passes this frequency, and then rises.
    """
    cdef int passed = 0, low, high = rule.n, middle, k, i, start = 0, count
    while passed < high:
        middle = (passed + high) // 2
        if rule.detuning[middle] < detuning:
            high = middle
        else:
            passed = middle + 1
    cdef float reach = REACH / TAU, lowest = 0
    if joined and passed < rule.n:
        lowest = smaller(phase_at(rule, passed, detuning), phase_at(rule, passed - 1 if passed else 0, detuning))
    # The distance into the taper, as a share of the reach, is linear in the phase on each side of `passed`.
    cdef float slope_after = 0 if joined else -1 / reach
    cdef float slope_before = 1 / reach if joined else 0, offset_before = -lowest / reach if joined else 1
    low, high = passed if joined else 0, rule.n if joined else passed
    while low < high:
        middle = (low + high) // 2
        if (slope_before + slope_after) * (phase_at(rule, middle, detuning) - lowest) < 1:
            low = middle + 1
        else:
            high = middle

    cdef float faded[BLOCK]
    cdef float sums_re[LANES]
    cdef float sums_im[LANES]
    cdef const float* sizes
    cdef float distance, cosine, sine
    cdef int untouched = passed // LANES * LANES if joined else 0, first
    for i in range(LANES):
        sums_re[i] = sums_im[i] = 0
    while start < low:
        count = BLOCK if low - start > BLOCK else (low - start + LANES - 1) // LANES * LANES
        first = min(max(untouched - start, 0), count)
        for i in range(first, count):
            k = start + i
            distance = phase_at(rule, k, detuning)
            distance = slope_before * distance + offset_before if rule.detuning[k] < detuning else slope_after * distance
            faded[i] = rule.weight[k] * taper(distance)
        for k in range(count // LANES):
            sizes = (rule.weight + start if k * LANES < first else &faded[0]) + k * LANES
            for i in range(LANES):
                single_rotation(phase_at(rule, start + k * LANES + i, detuning), &cosine, &sine)
                sums_re[i] += sizes[i] * cosine
                sums_im[i] += sizes[i] * sine
        start += BLOCK
    re[0] = im[0] = 0
    for i in range(LANES):
        re[0] += sums_re[i]
        im[0] += sums_im[i]


cdef inline float taper(float distance) noexcept nogil:
    """Evaluate the taper, which falls from 1 to 0 as the distance runs from 0 to 1."""
    cdef float y = <float> 2 * (distance if distance > <float> 0 else <float> 0) - <float> 1
    cdef float s = <float> 2 * y * y - <float> 1, series = TAPER[TAPER_TERMS - 1]
    cdef int term
    for term in range(TAPER_TERMS - 2, -1, -1):
        series = series * s + TAPER[term]
    cdef float level = <float> 0.5 - y * series
    return level if y < <float> 1 else <float> 0


cdef int frequency_panels(Shape* shape, const Approach* near) noexcept nogil:
    """Make room for the table and set its edges. Returns how many panels are not joined, or −1."""
    cdef double bottom = asinh((-shape.omega_top - shape.omega_end) / shape.width)
    cdef double joined = asinh((shape.omega_joined - shape.omega_end) / shape.width)
    cdef double top = asinh((shape.omega_top - shape.omega_end) / shape.width)
    cdef double last = joined if shape.omega_joined > 2 * exp(3 * shape.u_low) else asinh(-shape.omega_end / shape.width)
    cdef int count = <int> ((last - bottom) / TABLE_PANEL) + 1, below = count + (last < joined), n = 1, k
    cdef double* surveyed = near.scratch
    cdef double* points = surveyed + near.n + 2
    cdef double* measure = points + near.n + 2
    cdef double omega_end = shape.omega_end, width = shape.width
    for k in range(near.n):
        surveyed[k] = vector_asinh((omega_end - near.omega[k]) / width)  # Negated, so that it rises.
    points[0], measure[0] = joined, interpolate(-joined, surveyed, near.span, near.n)
    for k in range(near.n - 2, -1, -1):
        if -surveyed[k] > joined:
            points[n], measure[n] = -surveyed[k], near.span[k]
            n += 1
    if top > RIPPLE_ENDS:
        points[n], measure[n] = RIPPLE_ENDS, near.span[0]
        n += 1
    points[n], measure[n] = top, near.span[0]
    n += 1
    for k in range(n):
        measure[k] = points[k] / TABLE_PANEL + smaller(points[k], RIPPLE_ENDS) / RIPPLE_PANEL - measure[k] / SPAN_PER_PANEL
    if not 0 <= measure[n - 1] - measure[0] < MAX_NODES:
        return -1
    cdef Piecewise* table = &shape.end_table
    table.functions, table.panels = 2, below + <int> (measure[n - 1] - measure[0]) + 1
    table.edges = <double*> malloc((table.panels + 1) * sizeof(double))
    table.powers = <double*> malloc(table.panels * 2 * TERMS * sizeof(double))
    if not (table.edges and table.powers):
        return -1
    for k in range(below):
        table.edges[k] = bottom + k * ((last - bottom) / count)
    equal_panels(points, measure, n, table.edges + below)
    return below


cdef Status time_rule(const Shape* shape, const Approach* near, TimeRule* rule) noexcept nogil:
    cdef double* elapsed = near.scratch
    cdef double* lead = elapsed + near.n
    cdef double* measure = lead + near.n
    cdef int passed = 0, count, k, node
    cdef double rate, last_rate = 0
    for k in range(near.n):
        elapsed[k] = near.omega[k] * near.wait[k] + near.span[k]
        lead[k] = shape.omega_joined * near.wait[k] - elapsed[k]
        if lead[k] < lead[passed]:
            passed = k
    count = passed + count_below(lead + passed, near.n - passed, lead[passed] + REACH)
    count = min(max(count, count_below(elapsed, near.n, REACH)) + 1, near.n)
    for k in range(count):
        rate = smaller(sqrt(6 * REACH * near.omega[k] / near.dt_du[k]), shape.omega_end - near.omega[k])
        rate = larger(rate, smaller(shape.omega_top + shape.omega_end, REACH / near.wait[k]))
        rate = larger(rate, near.omega[k] - shape.omega_joined)
        measure[k] = 0
        if k:
            measure[k] = measure[k - 1] + (rate + last_rate) * (near.wait[k] - near.wait[k - 1]) / TIME_PANEL_PHASE + 1e-9
        last_rate = rate
    if not 0 <= measure[count - 1] < MAX_NODES:
        return OUT_OF_MEMORY

    cdef const Piecewise* track = &shape.track
    cdef double* edges = <double*> malloc((<int> measure[count - 1] + 2 + track.panels) * sizeof(double))
    if not edges:
        return OUT_OF_MEMORY
    count = equal_panels(near.u, measure, count, edges)
    for k in range(count):
        edges[k] = -edges[k]  # So that they rise.
    for k in range(1, track.panels + 1):
        if track.edges[k] - track.edges[k - 1] < SHARP_PANEL and -track.edges[k] < edges[count - 1]:
            count = insert(edges, count, -track.edges[k])
    rule.n = (count - 1) * TIME_NODES
    cdef int room = rule.n + LANES, at
    rule.detuning = <float*> calloc(4 * room, sizeof(float))
    if not rule.detuning:
        free(edges)
        return OUT_OF_MEMORY
    rule.phase, rule.time, rule.weight = rule.detuning + room, rule.detuning + 2 * room, rule.detuning + 3 * room
    cdef double u[TIME_NODES]
    cdef double v[TIME_NODES]
    cdef double fields[D2T_DU2][TIME_NODES]
    cdef double width, omega_end = shape.omega_end
    for k in range(count - 1):
        width = edges[k + 1] - edges[k]
        for node in range(TIME_NODES):
            u[node] = -edges[k] - width * TIME_RULE[0][node]
            v[node] = vector_exp(u[node])
        evaluate(track, D2T_DU2, u, TIME_NODES, &fields[0][0], TIME_NODES)
        for node in range(TIME_NODES):
            at = k * TIME_NODES + node
            rule.detuning[at] = 2 * v[node] * v[node] * v[node] - omega_end
            rule.phase[at] = (fields[PHASE][node] - omega_end * fields[TIME][node]) * (0.5 / M_PI)
            rule.time[at] = fields[TIME][node] * (0.5 / M_PI)
            rule.weight[at] = width * TIME_RULE[1][node] * v[node] * v[node] * fields[DT_DU][node]
    free(edges)
    return DONE
