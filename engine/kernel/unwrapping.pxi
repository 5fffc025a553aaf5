# The phase of a spectrum that is known at pairs of frequencies: waveforms/unwrapping.py.

cdef double FAINT_SPECTRUM = tuning.FAINT_SPECTRUM
cdef double WIDEST_PAIR = tuning.WIDEST_PAIR
cdef double SPECTRUM_PHASE_ERROR = tuning.SPECTRUM_PHASE_ERROR
cdef double SPECTRUM_SIZE_ERROR = tuning.SPECTRUM_SIZE_ERROR


cdef inline double wrapped(double angle) noexcept nogil:
    return angle - TAU * rint(angle * (0.5 / M_PI))


cdef inline double newtonian_phase(double eta, double v) noexcept nogil:
    return -3 / (128 * eta) / (v * v * v * v * v)


cdef inline double pair_gap(double eta, double v) noexcept nogil:
    return smaller(-1 / (newtonian_phase(eta, v) * v * v * (10 + 100 * v)), WIDEST_PAIR)


def frequency_pairs(velocity, double eta, double seconds):
    cdef Py_ssize_t n = velocity.size, i
    result = np.empty(2 * n)
    cdef const double* v = doubles(velocity, n)
    cdef double* pairs = doubles(result, 2 * n)
    for i in range(n):
        pairs[2 * i + 1] = v[i] * v[i] * v[i] / (M_PI * seconds)
        pairs[2 * i] = pairs[2 * i + 1] * (1 - pair_gap(eta, v[i]))
    return result


def unwrap(velocity, half_widths, integration, spectrum, double eta, double seconds):
    cdef int count = len(velocity), n = count * NODES, panel, node, at, i
    spectrum, result, rough = np.ascontiguousarray(spectrum, complex), np.empty((3, count, NODES)), []
    cdef const double* v = doubles(velocity, n)
    cdef const double* half = doubles(half_widths, count)
    cdef const double* rule = doubles(integration, NODES * TERMS)
    cdef const double* pair
    cdef const double* found = doubles(spectrum, 4 * n)
    cdef double* time = doubles(result, 3 * n)
    cdef double* phase = time + n
    cdef double* size = phase + n
    cdef double slope[NODES]
    cdef double angle[NODES]
    cdef double share[NODES]
    cdef double integrals[TERMS]
    cdef double newtonian = sqrt(5 * M_PI / (96 * eta)), leading, gap, gained, omega, loudest, expected, slip
    cdef double before = 0, missed, last_missed = 0, offset = 0, worst_slip = 0
    cdef bint was_heard = False, any_heard = False
    for panel in range(count):
        loudest = 0
        for node in range(NODES):
            at = panel * NODES + node
            pair, omega = found + 4 * at, 2 * v[at] * v[at] * v[at]
            leading, gap = newtonian_phase(eta, v[at]), pair_gap(eta, v[at])
            size[at], angle[node] = hypot(pair[2], pair[3]) * (2 / seconds), atan2(pair[3], pair[2])
            share[node] = size[at] * (omega / 2 * sqrt(v[at])) / newtonian
            loudest = larger(loudest, share[node])
            gained = angle[node] - atan2(pair[1], pair[0]) - leading * gap * (-5.0 / 3) * (1 + gap * (4.0 / 3))
            slope[node] = 3 * wrapped(gained) / gap
            time[at] = (5 * leading - slope[node]) / (3 * omega)
            if not share[node] > FAINT_SPECTRUM:
                time[at], size[at] = time[at - 1 if at else 0], 0
                slope[node] = 5 * leading - 3 * omega * time[at]
        memset(integrals, 0, sizeof(integrals))
        for node in range(NODES):
            for i in range(TERMS):
                integrals[i] += slope[node] * rule[node * TERMS + i]
        for node in range(NODES):
            at = panel * NODES + node
            expected = newtonian_phase(eta, v[at]) + integrals[node] * half[panel] + before
            missed = angle[node] - expected
            if not at:
                offset = wrapped(missed)
            elif was_heard and share[node] > FAINT_SPECTRUM:
                slip = wrapped(missed - last_missed)
                offset, worst_slip = offset + slip, larger(worst_slip, fabs(slip) * smaller(share[node], 1))
            phase[at], last_missed, was_heard = expected + offset, missed, share[node] > FAINT_SPECTRUM
            any_heard |= was_heard
        before += integrals[NODES] * half[panel]
        at = panel * NODES
        if (last_chebyshev(phase + at) - PHASE_ROUNDING * fabs(phase[at])) * smaller(loudest, 1) > SPECTRUM_PHASE_ERROR:
            rough.append(panel)
        elif last_chebyshev(size + at) * pow(v[at + NODES // 2], 3.5) > SPECTRUM_SIZE_ERROR * newtonian:
            rough.append(panel)
    return (result, rough, worst_slip) if any_heard else None
