# The overlaps at their best lags: matching/lags.py.

cdef enum:
    PARTS = 4  # Re α, Im α, Re β and Im β.
    LAG_TERMS = 11
    MAX_PEAKS = 4
    ZOOM_POINTS = 32
    ZOOMS = 4  # Rounds of ZOOM_POINTS samples, each around the last maximum, find a peak to 2e-5 of a step.

if (LAG_TERMS, MAX_PEAKS) != (tuning.LAG_TERMS, tuning.MAX_PEAKS):
    raise ImportError("The kernel was built for other tuning constants; install chirplab again.")

cdef double NYQUIST_RATE = tuning.NYQUIST_RATE
cdef double RMS_RATE = tuning.RMS_RATE
cdef double LEAST_LAGS = tuning.LEAST_LAGS
cdef double WIDEST_CLIMB = tuning.WIDEST_CLIMB
cdef double FAINT_TOP = tuning.FAINT_TOP
cdef double PEAK_SHARE = tuning.PEAK_SHARE
cdef double CLIMBED_SHARE = tuning.CLIMBED_SHARE
cdef double OVERSAMPLING = tuning.OVERSAMPLING
cdef double LAGS_AT_ONCE = tuning.LAGS_AT_ONCE
cdef double CARRIER_CYCLES = tuning.CARRIER_CYCLES
cdef double LEAST_CARRIER = tuning.LEAST_CARRIER
cdef double MAX_LAGS = 1 << 30  # Lags are counted in an int.

cdef struct Cross:  # The rows of cross_spectra.
    int n
    const double* f
    double* re[PARTS]
    double* im[PARTS]

cdef extern from *:
    "typedef float Quad __attribute__((vector_size(16), aligned(4)));"
    ctypedef float Quad  # The four rows side by side, so that one instruction works on them all.

cdef struct Bin:
    Quad re, im

cdef struct Candidates:  # The highest local maxima of one singular value, highest first.
    int n
    int places[MAX_PEAKS]
    double heights[MAX_PEAKS]

cdef struct Peak:
    double minimax, best
    bint on_border


def peak_within(rows, frequency, double low, double high):
    cdef int n = len(frequency), part, i
    rows, frequency, apart = np.ascontiguousarray(rows, complex), np.ascontiguousarray(frequency), np.empty(2 * PARTS * n)
    cdef const double* pairs = doubles(rows, 2 * PARTS * n)
    cdef Cross cross = cross_in(doubles(apart, 2 * PARTS * n), doubles(frequency, n), n)
    cdef Peak peak
    cdef Status status
    with nogil:
        for part in range(PARTS):
            for i in range(n):
                cross.re[part][i], cross.im[part][i] = pairs[2 * (part * n + i)], pairs[2 * (part * n + i) + 1]
        status = find_peak(&cross, low, high, &peak)
    if status != DONE:
        raise MemoryError
    return peak.minimax, peak.best, peak.on_border


cdef inline Cross cross_in(double* memory, const double* f, int n) noexcept nogil:
    cdef Cross cross
    cdef Py_ssize_t part
    cross.n, cross.f = n, f
    for part in range(PARTS):
        cross.re[part], cross.im[part] = memory + 2 * part * n, memory + (2 * part + 1) * n
    return cross


cdef void lower_the_carrier(double* f, int n, double seconds) noexcept nogil:
    cdef double shift = f[0] - larger(CARRIER_CYCLES / seconds, LEAST_CARRIER * (f[n - 1] - f[0]))
    cdef int i
    if shift > 0:
        for i in range(n):
            f[i] -= shift


cdef Status find_peak(const Cross* cross, double low, double high, Peak* peak) noexcept nogil:
    cdef int kept
    cdef double reach = smaller(lag_step(cross, &kept), (high - low) * WIDEST_CLIMB)
    cdef double step = smaller(reach, (high - low) / LEAST_LAGS)
    if not 0 < (high - low) / step < MAX_LAGS:
        return OVER_NODE_LIMIT
    cdef int pieces = <int> ceil((high - low) / (step * LAGS_AT_ONCE)), piece, which
    cdef int half = <int> ceil((high - low) / (2 * step * pieces)), lags = 2 * half + 1
    cdef double first_lag = (low + high) / 2 - (pieces * lags - 1) * step / 2
    cdef float* curves = <float*> malloc(2 * lags * sizeof(float))
    cdef Candidates found[2]
    found[0].n = found[1].n = 0
    for piece in range(pieces):
        if not curves or correlate(cross, kept, first_lag + (piece * lags + half) * step, step, half, curves) != DONE:
            free(curves)
            return OUT_OF_MEMORY
        for which in range(2):
            add_peaks(curves + which * lags, lags, piece * lags, found + which)
    free(curves)

    cdef double expansions[2 * MAX_PEAKS][PARTS * LAG_TERMS]
    cdef int expanded_at[2 * MAX_PEAKS]
    cdef int expanded = 0, k, place, slot
    peak[0] = Peak(0, 0, False)
    for which in range(2):
        for k in range(found[which].n):
            if found[which].heights[k] < CLIMBED_SHARE * found[which].heights[0]:
                break
            place, slot = found[which].places[k], 0
            peak.on_border |= k == 0 and (place == 0 or place == pieces * lags - 1)
            while slot < expanded and expanded_at[slot] != place:
                slot += 1
            if slot == expanded:
                expand(cross, first_lag + place * step, reach, expansions[slot])
                expanded_at[slot] = place
                expanded += 1
    for slot in range(expanded):
        peak.minimax = larger(peak.minimax, smaller(climb(expansions[slot], -1), 1))
        peak.best = larger(peak.best, smaller(climb(expansions[slot], 1), 1))
    peak.best = larger(peak.minimax, peak.best)
    return DONE


cdef double lag_step(const Cross* cross, int* kept) noexcept nogil:
    """Choose a spacing of lags that misses no peak, and count the nodes below the band's faint top."""
    cdef double power[BLOCK]
    cdef double moment[BLOCK]
    cdef double ones[BLOCK]
    cdef double total = 0, second = 0, faint = 0
    cdef int stop = cross.n, start, n, i, part
    cdef const double* re
    cdef const double* im
    kept[0] = cross.n
    while stop > 0:
        start = max(stop - BLOCK, 0)
        n = stop - start
        for i in range(n):
            power[i], ones[i] = 0, 1
        for part in range(PARTS):
            re, im = cross.re[part] + start, cross.im[part] + start
            for i in range(n):
                power[i] += re[i] * re[i] + im[i] * im[i]
        for i in range(n):
            power[i], moment[i] = sqrt(power[i]), cross.f[start + i] * cross.f[start + i]
        total += dot(power, ones, n)
        second += dot(power, moment, n)
        while kept[0] > max(start, 1) and kept[0] <= stop and faint + power[kept[0] - 1 - start] < FAINT_TOP:
            kept[0] -= 1
            faint += power[kept[0] - start]
        stop = start
    return 1 / larger(NYQUIST_RATE * cross.f[cross.n - 1], RMS_RATE * sqrt(second / (total + 1e-300)))


cdef Status correlate(const Cross* cross, int kept, double centre, double step, int half, float* curves) noexcept nogil:
    """Sample both singular values at 2·half + 1 lags, by a non-uniform FFT with a cubic spline for its window."""
    cdef int bits = 3, start = 0, n, i, part, tap
    while (1 << bits) < 2 * OVERSAMPLING * half:
        bits += 1
    cdef int count = 1 << bits
    cdef Bin* grid = <Bin*> calloc(count, sizeof(Bin) + sizeof(float) + sizeof(int))
    if not grid:
        return OUT_OF_MEMORY
    cdef float nodes[BLOCK][2 * PARTS]
    cdef Bin node
    cdef double cosines[BLOCK]
    cdef double sines[BLOCK]
    cdef float turned[2 * PARTS][BLOCK]
    cdef float taps[4][BLOCK]
    cdef int bins[BLOCK]
    cdef float x, y, share
    cdef Bin* target
    cdef float source[PARTS]
    cdef const double* re
    cdef const double* im
    cdef const double* f
    cdef double position
    while start < kept:
        n, f = min(kept - start, BLOCK), cross.f + start
        for i in range(n):
            rotation(centre * f[i], cosines + i, sines + i)
        for i in range(n):
            position = f[i] * (count * step)
            bins[i] = <int> position
            x = position - bins[i]
            y = <float> 1 - x
            taps[0][i], taps[3][i] = y * y * y * <float> (1.0 / 6), x * x * x * <float> (1.0 / 6)
            taps[1][i] = <float> (2.0 / 3) - x * x * (<float> 1 - <float> 0.5 * x)
            taps[2][i] = <float> (2.0 / 3) - y * y * (<float> 1 - <float> 0.5 * y)
        for part in range(PARTS):
            re, im = cross.re[part] + start, cross.im[part] + start
            for i in range(n):
                turned[part][i] = re[i] * cosines[i] - im[i] * sines[i]
                turned[PARTS + part][i] = re[i] * sines[i] + im[i] * cosines[i]
        for i in range(n):
            for part in range(2 * PARTS):
                nodes[i][part] = turned[part][i]
        for i in range(n):
            memcpy(&node, nodes[i], sizeof(Bin))
            for tap in range(4):
                target = grid + ((bins[i] + tap - 1) & (count - 1))
                target.re, target.im = target.re + node.re * taps[tap][i], target.im + node.im * taps[tap][i]
        start += BLOCK

    cdef int* reversed_bits = <int*> (<float*> (grid + count) + count)
    inverse_fft(grid, bits, <float*> (grid + count))
    for i in range(1, count):
        reversed_bits[i] = (reversed_bits[i >> 1] >> 1) | ((i & 1) << (bits - 1))
    cdef int lags = 2 * half + 1
    for i in range(lags):
        memcpy(source, grid + reversed_bits[(i - half) & (count - 1)], sizeof(source))
        curves[i] = source[0] * source[0] + source[1] * source[1]
        curves[lags + i] = source[2] * source[2] + source[3] * source[3]
    cdef float alpha, beta, to_angle = M_PI / count
    for i in range(lags):
        x = (i - half) * to_angle * (i - half) * to_angle
        share = <float> 1 - x * (<float> (1.0 / 6) - x * (<float> (1.0 / 120) - x * <float> (1.0 / 5040)))
        share = <float> 1 / (share * share * share * share)  # The spline's transform is sinc⁴.
        alpha, beta = sqrtf(curves[i]) * share, sqrtf(curves[lags + i]) * share
        curves[i], curves[lags + i] = fabsf(alpha - beta), alpha + beta
    free(grid)
    return DONE


cdef void inverse_fft(Bin* grid, int bits, float* twiddles) noexcept nogil:
    """Compute Σ grid[j] exp(2πijk / count) in place, which leaves k at the index with its bits reversed."""
    cdef int count = 1 << bits, half = count // 2, span = half, group, k
    cdef float* cosines = twiddles
    cdef float* sines = twiddles + half
    cdef float cosine, sine, turn = <float> 1 / count
    cdef Quad re, im
    cdef Bin* upper
    cdef Bin* lower
    for k in range(half):
        single_rotation(k * turn, &cosine, &sine)
        cosines[k], sines[k] = cosine, sine
    while span:
        for group in range(half // span):
            upper = grid + 2 * span * group
            lower = upper + span
            for k in range(span):
                cosine, sine = cosines[k], sines[k]
                re, im = upper[k].re - lower[k].re, upper[k].im - lower[k].im
                upper[k].re, upper[k].im = upper[k].re + lower[k].re, upper[k].im + lower[k].im
                lower[k].re, lower[k].im = re * cosine - im * sine, re * sine + im * cosine
        span //= 2
        for k in range(span):
            cosines[k], sines[k] = cosines[2 * k], sines[2 * k]


cdef void add_peaks(const float* curve, int n, int first_place, Candidates* found) noexcept nogil:
    """Enter the local maxima of one piece of the curve that could be the highest."""
    cdef double left, right, height
    cdef float top = 0
    cdef int i, rank
    for i in range(n):
        top = curve[i] if curve[i] > top else top
    top *= PEAK_SHARE
    for i in range(n):
        if not curve[i] >= top:
            continue
        left, right = curve[i - 1 if i else 0], curve[i + 1 if i < n - 1 else i]
        if curve[i] < left or curve[i] < right:
            continue
        height = curve[i] + (right - left) * (right - left) / (8 * (2 * curve[i] - left - right) + 1e-30)
        if found.n == MAX_PEAKS and height <= found.heights[MAX_PEAKS - 1]:
            continue
        found.n = min(found.n + 1, MAX_PEAKS)
        rank = found.n - 1
        while rank and found.heights[rank - 1] < height:
            found.heights[rank], found.places[rank] = found.heights[rank - 1], found.places[rank - 1]
            rank -= 1
        found.heights[rank], found.places[rank] = height, first_place + i


cdef void expand(const Cross* cross, double lag, double step, double* series) noexcept nogil:
    """Expand the four parts in Taylor series about `lag`, in units of `step`: series[part][term]."""
    cdef double cosines[BLOCK]
    cdef double sines[BLOCK]
    cdef double angle[BLOCK]
    cdef double power[BLOCK]
    cdef double turned[2][PARTS][BLOCK]  # Re, for even terms, and Im.
    cdef int start = 0, n, i, part, term
    cdef double factor = 1
    cdef const double* re
    cdef const double* im
    memset(series, 0, PARTS * LAG_TERMS * sizeof(double))
    while start < cross.n:
        n = min(cross.n - start, BLOCK)
        for i in range(n):
            rotation(lag * cross.f[start + i], cosines + i, sines + i)
            angle[i], power[i] = 2 * M_PI * step * cross.f[start + i], 1
        for part in range(PARTS):
            re, im = cross.re[part] + start, cross.im[part] + start
            for i in range(n):
                turned[0][part][i] = re[i] * cosines[i] - im[i] * sines[i]
                turned[1][part][i] = re[i] * sines[i] + im[i] * cosines[i]
        for term in range(LAG_TERMS):
            for part in range(PARTS):
                series[part * LAG_TERMS + term] += dot(turned[term % 2][part], power, n)
            for i in range(n):
                power[i] *= angle[i]
        start += BLOCK
    for term in range(1, LAG_TERMS):
        factor *= (-1.0 if term % 2 else 1.0) / term  # The real or minus the imaginary part of i^k / k!.
        for part in range(PARTS):
            series[part * LAG_TERMS + term] *= factor


cdef double climb(const double* series, double sign) noexcept nogil:
    """Find the top of ||α| + sign |β|| within a step of the expansion point."""
    cdef double x[ZOOM_POINTS]
    cdef double parts[PARTS][ZOOM_POINTS]
    cdef double heights[ZOOM_POINTS]
    cdef double centre = 0, spacing = 2.0 / (ZOOM_POINTS - 1), total
    cdef int zoom, i, part, term, top = 0
    for zoom in range(ZOOMS):
        for i in range(ZOOM_POINTS):
            x[i] = centre + spacing * (i - (ZOOM_POINTS - 1) / 2.0)
        for part in range(PARTS):
            for i in range(ZOOM_POINTS):
                total = series[part * LAG_TERMS + LAG_TERMS - 1]
                for term in range(LAG_TERMS - 2, -1, -1):
                    total = total * x[i] + series[part * LAG_TERMS + term]
                parts[part][i] = total * total
        for i in range(ZOOM_POINTS):
            heights[i] = fabs(sqrt(parts[0][i] + parts[1][i]) + sign * sqrt(parts[2][i] + parts[3][i]))
        top = 0
        for i in range(ZOOM_POINTS):
            if heights[i] > heights[top]:
                top = i
        centre, spacing = x[top], spacing * 2 / (ZOOM_POINTS - 1)
    return heights[top]
