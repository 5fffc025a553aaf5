# Many waves on a bank's shared nodes: banks/unwrapping.py, waves.py and sketches.py.

cdef enum:
    SKETCH_COLUMNS = 40  # The columns of a sketch that are summed at once, which five vector registers hold.
    MOST_FACTORS = 8  # Room for the coordinates of a sketch, of which there are four and a constant.

cdef double NEIGHBOUR_GAP = bank_tuning.NEIGHBOUR_GAP
cdef double FAINT_WAVE = bank_tuning.FAINT_WAVE
cdef double MOST_BEND = bank_tuning.MOST_BEND
cdef int LEAST_HEARD = bank_tuning.LEAST_HEARD
cdef double LOUD_WAVE = bank_tuning.LOUD_WAVE
cdef double CORE_START = bank_tuning.CORE_START
cdef double CORE_END = bank_tuning.CORE_END
cdef double SINGLE_ROUNDING = bank_tuning.SINGLE_ROUNDING

cdef struct WaveRows:  # The arrays of a `Waves`.
    Py_ssize_t size
    int count
    float* amplitude
    double* leading
    float* rest
    float* span
    int32_t* core
    float* bandwidth
    float* doubt


cdef WaveRows rows_of(waves) except *:
    cdef Py_ssize_t size = len(waves.leading)
    cdef int count = waves.amplitude.shape[1]
    return WaveRows(
        size,
        count,
        singles(waves.amplitude, size * count),
        doubles(waves.leading, size),
        singles(waves.rest, size * count),
        singles(waves.span, 2 * size),
        <int32_t*> singles(waves.core, 2 * size),
        singles(waves.bandwidth, size),
        singles(waves.doubt, size),
    )


cdef const int64_t* places_among(places, Py_ssize_t size) except NULL:
    """Return the data of a contiguous array of indices, each of which must be under `size`."""
    cdef Py_ssize_t n = len(places), i
    cdef const int64_t* data = <int64_t*> doubles(places, n)
    for i in range(n):
        if not 0 <= data[i] < size:
            raise IndexError("The kernel was given a row that does not exist.")
    return data


cdef inline float covered(const float* span, int cell) noexcept nogil:
    cdef float low = span[0] if span[0] > cell else <float> cell, high = span[1] if span[1] < cell + 1 else <float> (cell + 1)
    return high - low if high > low else <float> 0


def unwrap_on_nodes(spectra, guides, nodes):
    cdef Py_ssize_t size = len(spectra), row
    cdef int n = nodes.count, heard, last, i
    sizes, phases, are_smooth = np.empty((size, n)), np.empty((size, n)), np.empty(size)
    spectra, scratch = np.ascontiguousarray(spectra, complex), np.empty(n + 1)
    flattening = nodes.flattening(nodes.frequency)
    cdef const double* spectrum = doubles(spectra, 2 * size * (n + 1))
    cdef const double* guide = doubles(guides, size * (n + 1))
    cdef const double* flat = doubles(flattening, n)
    cdef const double* f = doubles(nodes.frequency, n)
    cdef double* amplitude = doubles(sizes, size * n)
    cdef double* phase = doubles(phases, size * n)
    cdef double* is_smooth = doubles(are_smooth, size)
    cdef double* angle = doubles(scratch, n + 1)
    cdef double width = nodes.width, to_a_cell = (exp(width) - 1) / NEIGHBOUR_GAP, loudest, step, earlier, bend, total, slope
    with nogil:
        for row in range(size):
            for i in range(n + 1):
                angle[i] = vector_atan2(spectrum[2 * i + 1], spectrum[2 * i]) - guide[i]
            for i in range(n):
                amplitude[i] = sqrt(spectrum[2 * i + 2] * spectrum[2 * i + 2] + spectrum[2 * i + 3] * spectrum[2 * i + 3])
            loudest = 0
            for i in range(n):
                loudest = larger(amplitude[i] * flat[i], loudest)
            heard = n if amplitude[0] * flat[0] > FAINT_WAVE * loudest else 0
            while heard and not amplitude[heard - 1] * flat[heard - 1] > FAINT_WAVE * loudest:
                heard -= 1
            is_smooth[row], total = heard >= LEAST_HEARD, angle[1]
            step = earlier = wrapped(angle[1] - angle[0]) * to_a_cell
            phase[0] = guide[1] + total
            for i in range(1, n):
                bend, earlier = wrapped(angle[i + 1] - angle[i] - earlier), angle[i + 1] - angle[i]
                step += bend
                total += step
                phase[i] = guide[i + 1] + total
                if fabs(bend) > MOST_BEND and amplitude[i] * flat[i] > LOUD_WAVE * loudest:
                    is_smooth[row] = False
            if heard < n:
                last = max(heard - 1, 1)
                slope, total = (phase[last] - phase[last - 1]) / (f[last] - f[last - 1]), phase[last]
                loudest = amplitude[last]
                for i in range(heard, n):
                    amplitude[i], phase[i] = 0, total + slope * (f[i] - f[last])
                amplitude[heard] = loudest * exp(-7.0 / 6 * width)
            spectrum, guide, amplitude, phase = spectrum + 2 * (n + 1), guide + n + 1, amplitude + n, phase + n
    return sizes, phases, are_smooth > 0


def whiten(waves, sizes, phases, nodes):
    cdef WaveRows out = rows_of(waves)
    cdef int n = out.count, first, last, i
    sizes, phases, scratch = np.ascontiguousarray(sizes, float), np.ascontiguousarray(phases, float), np.empty(3 * n)
    whitening, angular = nodes.flattening(nodes.frequency) * np.sqrt(nodes.weights), TAU * nodes.frequency
    cdef const double* size = doubles(sizes, out.size * n)
    cdef const double* phase = doubles(phases, out.size * n)
    cdef const double* scale = doubles(whitening, n)
    cdef const double* omega = doubles(angular, n)
    cdef const double* newtonian = doubles(nodes.newtonian, n)
    cdef double* white = doubles(scratch, 3 * n)
    cdef double* power = white + n
    cdef double* other = power + n
    cdef double width = nodes.width, loudest, total, below, mean, low, lag
    cdef Py_ssize_t row
    with nogil:
        for row in range(out.size):
            loudest = 0
            for i in range(n):
                other[i] = covered(out.span + 2 * row, i)
                white[i] = size[i] * scale[i] if other[i] > 0 else 0
            for i in range(n):
                loudest = larger(white[i], loudest)
            loudest = 1 / (loudest + 1e-300)
            for i in range(n):
                white[i] *= loudest
                power[i] = white[i] * white[i]
            total = 1 / (dot(power, other, n) + 1e-30)
            for i in range(n):
                power[i] *= other[i] * total
                out.amplitude[row * n + i] = white[i] * sqrt(total)
                other[i] = omega[i] * omega[i]
            below = first = last = 0
            for i in range(n - 1):
                below += power[i]
                first += below < CORE_START
                last += below < CORE_END
            first, last = min(first, max(last - 1, 0)), max(last, 1)
            out.core[2 * row], out.core[2 * row + 1], mean = first, last, dot(power, omega, n)
            out.bandwidth[row] = sqrt(larger(dot(power, other, n) - mean * mean, width * mean * width * mean))
            for i in range(n):
                other[i] = phase[i] - out.leading[row] * newtonian[i]
            low, lag = other[first], (other[last] - other[first]) / (omega[last] - omega[first])
            for i in range(n):
                out.rest[row * n + i] = other[i] - low - lag * (omega[i] - omega[first])
                white[i] = fabs(out.rest[row * n + i])
            out.doubt[row] = SINGLE_ROUNDING * dot(power, white, n)
            size, phase = size + n, phase + n


def features_of(waves, nodes):
    cdef WaveRows given = rows_of(waves)
    cdef int n = given.count, i
    cdef Py_ssize_t row
    result = np.empty((given.size, 2 * n))
    cdef double* features = doubles(result, given.size * 2 * n)
    cdef const double* newtonian = doubles(nodes.newtonian, n)
    cdef const float* span
    with nogil:
        for row in range(given.size):
            span = given.span + 2 * row
            for i in range(n):
                features[i] = given.leading[row] * newtonian[i] + given.rest[row * n + i]
            for i in range(n):
                features[n + i] = given.amplitude[row * n + i]
            if span[0] != floor(span[0]) or span[1] != floor(span[1]):
                for i in range(n):
                    features[n + i] *= sqrtf(covered(span, i))
            features += 2 * n
    return result


def sketch(waves, rows, factors, halves, guides, coefficients):
    cdef WaveRows out = rows_of(waves)
    cdef Py_ssize_t size = len(rows), place, row
    cdef int n = out.count, count = factors.shape[1], products = halves.shape[1], extra = guides.shape[1]
    cdef int terms = products + extra, blocks = (2 * n + 3 + SKETCH_COLUMNS - 1) // SKETCH_COLUMNS, block, term, i, j
    if count > MOST_FACTORS:
        raise ValueError("The kernel has no room for these coordinates.")
    padded, scratch = np.zeros((terms, blocks * SKETCH_COLUMNS), np.float32), np.empty(terms + blocks * SKETCH_COLUMNS, np.float32)
    padded[:, : 2 * n + 3], halves = coefficients, halves.ravel()
    cdef const int64_t* wanted = places_among(rows, out.size)
    cdef const int64_t* half = places_among(halves, count * count)
    cdef const double* factor = doubles(factors, size * count)
    cdef const double* guide = doubles(guides, size * extra)
    cdef const float* matrix = singles(padded, terms * blocks * SKETCH_COLUMNS)
    cdef const float* column
    cdef float* basis = singles(scratch, terms + blocks * SKETCH_COLUMNS)
    cdef float* values = basis + terms
    cdef float pairs[MOST_FACTORS * MOST_FACTORS]
    cdef float sums[SKETCH_COLUMNS]
    cdef float norm
    with nogil:
        for place in range(size):
            for i in range(count):
                for j in range(count):
                    pairs[i * count + j] = factor[i] * factor[j]
            for term in range(products):
                basis[term] = pairs[half[term]] * pairs[half[products + term]]
            for term in range(extra):
                basis[products + term] = guide[term]
            for block in range(blocks):
                for i in range(SKETCH_COLUMNS):
                    sums[i] = 0
                column = matrix + block * SKETCH_COLUMNS
                for term in range(terms):
                    for i in range(SKETCH_COLUMNS):
                        sums[i] += basis[term] * column[i]
                    column += blocks * SKETCH_COLUMNS
                for i in range(SKETCH_COLUMNS):
                    values[block * SKETCH_COLUMNS + i] = sums[i]
            row, norm = wanted[place], 1 / sqrtf(single_dot(values + n, values + n, n))
            for i in range(n):
                out.rest[row * n + i], out.amplitude[row * n + i] = values[i], fabsf(values[n + i]) * norm
            for i in range(2):
                out.core[2 * row + i] = <int32_t> smaller(larger(rintf(values[2 * n + i]), 0), n - 1)
            out.span[2 * row], out.span[2 * row + 1], out.bandwidth[row] = 0, n, fabsf(values[2 * n + 2])
            factor, guide = factor + count, guide + extra
