# The matches of many pairs of waves on a bank's shared nodes: banks/pairs.py.

cdef enum:
    LAG_REACH = 16

cdef double LAG_STEP = bank_tuning.LAG_STEP
cdef int NEWTON_STEPS = bank_tuning.NEWTON_STEPS
cdef float FADE_FROM = bank_tuning.FADE_FROM
cdef float FADE_TO = bank_tuning.FADE_TO
cdef float RESOLVED_STEP = bank_tuning.RESOLVED_STEP
cdef double FADED_DOUBT = bank_tuning.FADED_DOUBT
cdef double EDGE_DOUBT = bank_tuning.EDGE_DOUBT
require(bank_tuning.LAG_REACH == LAG_REACH)


@cython.final
cdef class Pairs:
    cdef object arrays  # Kept alive for the pointers into them.
    cdef WaveRows signals, templates
    cdef Py_ssize_t size
    cdef int n, first, last  # The last two are the cells at the edges of the present pair.
    cdef const int64_t* left
    cdef const int64_t* right
    cdef const float* turns
    cdef const double* exact_newtonian
    cdef float* newtonian
    cdef float* omega
    cdef float* weights
    cdef float* phase
    cdef float* steps
    cdef float* re
    cdef float* im
    cdef float* moment

    def __cinit__(self, pairs, nodes):
        left, right = np.ascontiguousarray(pairs.of_signals, np.int64), np.ascontiguousarray(pairs.of_templates, np.int64)
        self.signals, self.templates = rows_of(pairs.signals), rows_of(pairs.templates)
        self.size, self.n = len(left), nodes.count
        if len(right) != self.size or not self.n == self.signals.count == self.templates.count:
            raise ValueError("The waves are not paired on these nodes.")
        scratch = np.empty((8, self.n), np.float32)
        scratch[0], scratch[1] = nodes.newtonian, nodes.omega
        self.arrays, self.exact_newtonian = (pairs, nodes, left, right, scratch), doubles(nodes.newtonian, self.n)
        self.left, self.right = places_among(left, self.signals.size), places_among(right, self.templates.size)
        self.turns = NULL if pairs.turns is None else singles(pairs.turns, self.signals.size * self.n)
        self.newtonian = singles(scratch, 8 * self.n)
        self.omega, self.weights, self.phase = self.newtonian + self.n, self.newtonian + 2 * self.n, self.newtonian + 3 * self.n
        self.steps, self.re, self.im = self.phase + self.n, self.phase + 2 * self.n, self.phase + 3 * self.n
        self.moment = self.im + self.n

    def scanned(self, octaves, double part_start, double part_end):
        result, octaves = np.zeros((2, self.size), np.float32), np.ascontiguousarray(octaves, float)
        order, table = octaves.argsort(kind="stable"), np.empty((self.n, 2, LAG_REACH), np.float32)
        cdef float* heights = singles(result, 2 * self.size)
        cdef float* turned = singles(table, self.n * 2 * LAG_REACH)
        cdef const double* octave = doubles(octaves, self.size)
        cdef const int64_t* places = places_among(order, self.size)
        cdef Py_ssize_t done, pair
        cdef double step = 0
        cdef float start, shift
        cdef int i, lag
        with nogil:
            for done in range(self.size):
                pair = places[done]
                if not done or octave[pair] != octave[places[done - 1]]:
                    step = pow(2, octave[pair])
                    for i in range(self.n):
                        for lag in range(LAG_REACH):
                            single_rotation(
                                self.omega[i] * <float> ((lag + 1) * step / TAU),
                                turned + 2 * i * LAG_REACH + lag,
                                turned + (2 * i + 1) * LAG_REACH + lag,
                            )
                start = self.lag_of_cores(pair, part_start, part_end)
                self.take_terms(pair, start)
                self.fade()
                self.rotate()
                heights[pair] = self.top_of_the_scan(turned, &shift)
                heights[self.size + pair] = start + shift * step
        return result[0], result[1]

    def polished(self, lags, reaches):
        result = np.zeros((2, self.size))
        lags, reaches = np.ascontiguousarray(lags, float), np.ascontiguousarray(reaches, float)
        cdef double* heights = doubles(result, 2 * self.size)
        cdef const double* lag = doubles(lags, self.size)
        cdef const double* reach = doubles(reaches, self.size)
        cdef Py_ssize_t pair
        with nogil:
            for pair in range(self.size):
                self.take_terms(pair, lag[pair])
                heights[self.size + pair] = self.doubt()
                self.fade()
                heights[pair] = self.top_of_the_climb(reach[pair])
        return result[0], result[1]

    cdef float lag_of_cores(self, Py_ssize_t pair, double part_start, double part_end) noexcept nogil:
        cdef Py_ssize_t left = self.left[pair], right = self.right[pair]
        cdef int first = min(self.signals.core[2 * left], self.templates.core[2 * right])
        cdef int last = min(self.signals.core[2 * left + 1], self.templates.core[2 * right + 1])
        cdef int low = min(max(<int> floor(first + part_start * (last - first)), 0), self.n - 2)
        cdef int high = min(max(<int> ceil(first + part_end * (last - first)), low + 1), self.n - 1)
        cdef const float* own = self.signals.rest + left * self.n
        cdef const float* other = self.templates.rest + right * self.n
        cdef double gain = (self.signals.leading[left] - self.templates.leading[right]) * (
            self.exact_newtonian[high] - self.exact_newtonian[low]
        )
        return (gain + (own[high] - other[high]) - (own[low] - other[low])) / (self.omega[high] - self.omega[low])

    cdef void take_terms(self, Py_ssize_t pair, float lag) noexcept nogil:
        cdef Py_ssize_t left = self.left[pair], right = self.right[pair]
        cdef int n = self.n, i
        cdef float leading = self.signals.leading[left] - self.templates.leading[right]
        cdef float start = larger(self.signals.span[2 * left], self.templates.span[2 * right])
        cdef float end = smaller(self.signals.span[2 * left + 1], self.templates.span[2 * right + 1])
        cdef const float* own = self.signals.amplitude + left * n
        cdef const float* other = self.templates.amplitude + right * n
        cdef float* phase = self.phase
        for i in range(n):
            self.weights[i] = own[i] * other[i]
        self.first, self.last = min(max(<int> start, 0), n - 1), min(max(<int> ceil(end) - 1, 0), n - 1)
        self.weights[self.first] *= self.first + 1 - start
        self.weights[self.last] *= end - self.last
        own, other = self.signals.rest + left * n, self.templates.rest + right * n
        for i in range(n):
            phase[i] = leading * self.newtonian[i] - lag * self.omega[i] + own[i] - other[i]
        for i in range(n - 1):
            self.steps[i] = fabsf(phase[i + 1] - phase[i])
        self.steps[n - 1] = self.steps[n - 2]
        if self.turns:
            for i in range(n):
                phase[i] += self.turns[left * n + i]

    cdef void fade(self) noexcept nogil:
        cdef float end = FADE_TO, slope = 1 / (FADE_TO - FADE_FROM)
        cdef int i
        for i in range(self.n):
            self.weights[i] *= share_within((end - self.steps[i]) * slope)

    cdef double doubt(self) noexcept nogil:
        cdef float start = RESOLVED_STEP, slope = 1 / (FADE_FROM - RESOLVED_STEP)
        cdef int i
        for i in range(self.n):
            self.re[i] = share_within((self.steps[i] - start) * slope)
        return FADED_DOUBT * single_dot(self.weights, self.re, self.n) + EDGE_DOUBT * (
            self.weights[self.first] * smaller(self.steps[self.first], FADE_TO)
            + self.weights[self.last] * smaller(self.steps[self.last], FADE_TO)
        )

    cdef void rotate(self) noexcept nogil:
        cdef float cosine, sine
        cdef int i
        for i in range(self.n):
            single_rotation(self.phase[i] * <float> (0.5 / M_PI), &cosine, &sine)
            self.re[i], self.im[i] = self.weights[i] * cosine, self.weights[i] * sine

    cdef float top_of_the_scan(self, const float* turned, float* shift) noexcept nogil:
        """Sum the terms at every lag. Opposite lags share their four products with a cosine and a sine."""
        cdef float by_re[2 * LAG_REACH]
        cdef float by_im[2 * LAG_REACH]
        cdef float curve[2 * LAG_REACH + 1]
        cdef float re = 0, im = 0, before, after
        cdef int i, k, best = 0
        for k in range(2 * LAG_REACH):
            by_re[k] = by_im[k] = 0
        for i in range(self.n):
            re += self.re[i]
            im += self.im[i]
            for k in range(2 * LAG_REACH):
                by_re[k] += self.re[i] * turned[k]
                by_im[k] += self.im[i] * turned[k]
            turned += 2 * LAG_REACH
        curve[LAG_REACH] = re * re + im * im
        for k in range(LAG_REACH):
            re, im = by_re[k] + by_im[LAG_REACH + k], by_im[k] - by_re[LAG_REACH + k]
            curve[LAG_REACH + 1 + k] = re * re + im * im
            re, im = by_re[k] - by_im[LAG_REACH + k], by_im[k] + by_re[LAG_REACH + k]
            curve[LAG_REACH - 1 - k] = re * re + im * im
        for k in range(1, 2 * LAG_REACH + 1):
            best = k if curve[k] > curve[best] else best
        shift[0], re = best - LAG_REACH, curve[best]
        if 0 < best < 2 * LAG_REACH:
            before, after = curve[best - 1], curve[best + 1]
            im = (after - before) / (2 * larger(2 * re - before - after, 1e-20))
            shift[0], re = shift[0] + im, re + im * (after - before) / 4
        return sqrtf(re)

    cdef double top_of_the_climb(self, double reach) noexcept nogil:
        cdef double re[3]
        cdef double im[3]
        cdef float shift
        cdef int n = self.n, step, power, i
        for step in range(NEWTON_STEPS + 1):
            self.rotate()
            for i in range(n):
                self.moment[i] = 1
            for power in range(3 if step < NEWTON_STEPS else 1):
                re[power], im[power] = single_dot(self.re, self.moment, n), single_dot(self.im, self.moment, n)
                for i in range(n):
                    self.moment[i] *= self.omega[i]
            if step < NEWTON_STEPS:
                shift = larger(smaller((re[0] * im[1] - im[0] * re[1]) / larger(
                    re[0] * re[2] + im[0] * im[2] - re[1] * re[1] - im[1] * im[1], 1e-300
                ), reach), -reach)
                for i in range(n):
                    self.phase[i] -= shift * self.omega[i]
        return smaller(sqrt(re[0] * re[0] + im[0] * im[0]), 1)


cdef inline float share_within(float x) noexcept nogil:
    x = x if x > <float> 0 else <float> 0
    return x if x < <float> 1 else <float> 1
