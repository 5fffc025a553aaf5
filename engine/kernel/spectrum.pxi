# The transform of a chirp: waveforms/inspiral/spectrum.py. Frequencies ω are in units of 1 / the total mass.

cdef enum:
    CHIRP_POINTS = 86

cdef double REACH = tuning.REACH
cdef double MAX_CORRECTION = tuning.MAX_CORRECTION
cdef double REACH_BEYOND_DOUBT = tuning.REACH_BEYOND_DOUBT
cdef double MAX_REACH = tuning.MAX_REACH
cdef double CORRECTION_CAP = tuning.CORRECTION_CAP
cdef double BELOW_BAND = tuning.BELOW_BAND
cdef double LEAST_TIME = tuning.LEAST_TIME
cdef double LEAST_TOP = tuning.LEAST_TOP
cdef double SMOOTH_END = tuning.SMOOTH_END
cdef double CHIRP_SURVEY[CHIRP_POINTS]
load(CHIRP_SURVEY, tuning.CHIRP_SURVEY, CHIRP_POINTS)

cdef struct Shape:  # A chirp and its transform, in units of the total mass.
    Piecewise track
    Piecewise end_table
    bint spa
    bint tabulated  # The track's PHASE is the phase of Z, and its DT_DU the size.
    double newtonian_eta
    double u_low, u_end, omega_end, width, omega_joined, omega_top

cdef struct Wave:  # A shape at one total mass.
    const Shape* shape
    double to_omega  # 2π times that mass in seconds
    double f_end, f_width, f_joined

cdef struct Approach:  # A chirp, surveyed backward from its end.
    int n
    double* u
    double* omega
    double* wait
    double* dt_du
    double* span
    double* scratch  # Room for three more such arrays, each with two more points.

cdef struct Frequencies:
    int n
    double f[BLOCK]
    double u_over_mass[BLOCK]  # ln f / 3, from which u follows for any mass
    double two_thirds_power[BLOCK]

cdef struct Parts:  # Z(f) = chirp + end, and Z(−f), in units of the total mass.
    double chirp_re[BLOCK]
    double chirp_im[BLOCK]
    double end_re[BLOCK]
    double end_im[BLOCK]
    double negative_re[BLOCK]
    double negative_im[BLOCK]


cdef class Spectrum:
    cdef Shape shape
    cdef object arrays  # Kept alive for `shape`, which points into them.

    def __cinit__(
        self, edges, powers, double u_low, double omega_top, bint spa, double newtonian_eta, bint tabulated=False
    ):
        cdef Shape* shape = &self.shape
        cdef Status status = DONE
        self.arrays = edges, powers
        shape.track = track_of(edges, powers)
        shape.spa, shape.newtonian_eta, shape.tabulated = spa, newtonian_eta, tabulated
        shape.u_low, shape.u_end = u_low, shape.track.edges[shape.track.panels]
        shape.omega_joined = shape.omega_end = 2 * exp(3 * shape.u_end)
        shape.omega_top = larger(omega_top, LEAST_TOP * shape.omega_end)
        shape.width = SMOOTH_END * shape.omega_end
        if not (newtonian_eta or tabulated):
            with nogil:
                status = find_the_end(shape)
        if status != DONE:
            raise MemoryError

    def __dealloc__(self):
        free(self.shape.end_table.edges)
        free(self.shape.end_table.powers)

    def transform(self, double seconds, frequency):
        cdef Py_ssize_t n = len(frequency), start = 0, at
        frequency, result = np.ascontiguousarray(frequency, float), np.empty((2, n), complex)
        cdef const double* f = doubles(frequency, n)
        cdef double* positive = doubles(result, 4 * n)
        cdef double* negative = positive + 2 * n
        cdef Wave wave = wave_of(&self.shape, seconds)
        cdef Frequencies block
        cdef Parts z
        cdef int i
        with nogil:
            while start < n:
                take_frequencies(&block, f + start, n - start)
                find_parts(&wave, &block, &z)
                for i in range(block.n):
                    at = 2 * (start + i)
                    positive[at] = (z.chirp_re[i] + z.end_re[i]) * seconds
                    positive[at + 1] = (z.chirp_im[i] + z.end_im[i]) * seconds
                    negative[at], negative[at + 1] = z.negative_re[i] * seconds, z.negative_im[i] * seconds
                start += BLOCK
        return result[0], result[1]


cdef inline Wave wave_of(const Shape* shape, double seconds) noexcept nogil:
    cdef Wave wave
    wave.shape, wave.to_omega = shape, TAU * seconds
    wave.f_end, wave.f_width = shape.omega_end / wave.to_omega, shape.width / wave.to_omega
    wave.f_joined = shape.omega_joined / wave.to_omega
    return wave


cdef inline double correction(double omega, double dt_du, double d2t_du2, double d3t_du3) noexcept nogil:
    cdef double inverse = 1 / (omega * larger(dt_du, LEAST_TIME))
    cdef double bend = d2t_du2 * omega * inverse
    return (3 * d3t_du3 * omega * inverse - 4 * bend * bend - 3 * bend - 6) * inverse * (1.0 / 72)


cdef Status find_the_end(Shape* shape) noexcept nogil:
    """Set the end's width and where it joins the chirp, and tabulate it."""
    cdef const Piecewise* track = &shape.track
    cdef int n = CHIRP_POINTS + track.panels - 1, surveyed = 0, edge = track.panels - 1, k
    cdef double* memory = <double*> malloc(((4 + FIELDS + 3) * n + 6) * sizeof(double))
    if not memory:
        return OUT_OF_MEMORY
    cdef double* fields = memory + 4 * n
    cdef Approach near = Approach(
        n, memory, memory + n, memory + 2 * n, fields + DT_DU * n, memory + 3 * n, fields + FIELDS * n
    )
    cdef double u, doubtful_span = 0, reach
    cdef Status status = DONE
    for k in range(n):
        u = shape.u_end - (shape.u_end - track.edges[0]) * CHIRP_SURVEY[surveyed]
        if edge > 0 and track.edges[edge] > u:
            near.u[k] = track.edges[edge]
            edge -= 1
        else:
            near.u[k] = u
            surveyed += 1
    evaluate(track, FIELDS, near.u, n, fields, n)
    for k in range(n):
        near.omega[k] = 2 * vector_exp(3 * near.u[k])
    for k in range(n):
        near.wait[k] = larger(-fields[TIME * n + k], LEAST_TIME)
        near.dt_du[k] = larger(near.dt_du[k], LEAST_TIME)
        near.span[k] = -near.omega[k] * near.wait[k] - fields[PHASE * n + k]
        if near.u[k] > shape.u_low and MAX_CORRECTION < fabs(
            correction(near.omega[k], near.dt_du[k], fields[D2T_DU2 * n + k], fields[D3T_DU3 * n + k])
        ):
            doubtful_span = larger(doubtful_span, near.span[k])
    shape.width = 1 / interpolate(1, near.span, near.wait, n)
    if not shape.spa:
        reach = smaller(larger(REACH, REACH_BEYOND_DOUBT * doubtful_span), MAX_REACH)
        u = larger(interpolate(reach, near.span, near.u, n), shape.u_low - BELOW_BAND)
        shape.omega_joined = 2 * exp(3 * u)
        status = tabulate_the_end(shape, &near)
    free(memory)
    return status


cdef void take_frequencies(Frequencies* block, const double* f, Py_ssize_t left) noexcept nogil:
    cdef int n = BLOCK if left > BLOCK else left, i
    block.n = n
    memcpy(block.f, f, n * sizeof(double))
    for i in range(n):
        block.u_over_mass[i] = vector_log(block.f[i]) * (1.0 / 3)
    for i in range(n):
        block.two_thirds_power[i] = vector_exp(2 * block.u_over_mass[i])


cdef void find_parts(const Wave* wave, const Frequencies* block, Parts* z) noexcept nogil:
    cdef int early = count_below(block.f, block.n, wave.f_joined)
    stationary_part(wave, block, early, z)
    memset(z.chirp_re + early, 0, (block.n - early) * sizeof(double))
    memset(z.chirp_im + early, 0, (block.n - early) * sizeof(double))
    end_part(wave, block, 1, z.end_re, z.end_im)
    end_part(wave, block, -1, z.negative_re, z.negative_im)


cdef void stationary_part(const Wave* wave, const Frequencies* block, int n, Parts* z) noexcept nogil:
    cdef const Shape* shape = wave.shape
    cdef double u[BLOCK]
    cdef double phase[BLOCK]
    cdef double track[FIELDS][BLOCK]
    cdef double to_omega = wave.to_omega, shift = log(to_omega / 2) / 3, to_x = exp(2 * shift)
    cdef double newtonian = 5 / (32 * shape.newtonian_eta) if shape.newtonian_eta else 0
    cdef double x, size, cosine, sine, change, cap = CORRECTION_CAP
    cdef int i
    for i in range(n):
        u[i] = block.u_over_mass[i] + shift
    evaluate(&shape.track, DT_DU if newtonian else D2T_DU2 if shape.spa else FIELDS, u, n, &track[0][0], BLOCK)
    if shape.tabulated:
        for i in range(n):
            rotation(track[PHASE][i] * (0.5 / M_PI), &cosine, &sine)
            z.chirp_re[i], z.chirp_im[i] = track[DT_DU][i] * cosine, track[DT_DU][i] * sine
        return
    for i in range(n):
        phase[i] = track[PHASE][i] - to_omega * block.f[i] * track[TIME][i] + M_PI / 4
    if newtonian:
        for i in range(n):
            x = to_x * block.two_thirds_power[i]
            track[DT_DU][i] = newtonian / (x * x * x * x)
    elif not shape.spa:
        for i in range(n):
            change = correction(to_omega * block.f[i], track[DT_DU][i], track[D2T_DU2][i], track[D3T_DU3][i])
            phase[i] += smaller(larger(change, -cap), cap)
    for i in range(n):
        size = to_x * block.two_thirds_power[i] * sqrt(fabs(track[DT_DU][i]) * (2 * M_PI / 3) / (to_omega * block.f[i]))
        rotation(phase[i] * (0.5 / M_PI), &cosine, &sine)
        z.chirp_re[i], z.chirp_im[i] = size * cosine, size * sine


cdef void end_part(const Wave* wave, const Frequencies* block, int sign, double* re, double* im) noexcept nogil:
    cdef double stretched[BLOCK]
    cdef double scale[BLOCK]
    cdef double values[2][BLOCK]
    cdef double slope = sign / wave.f_width, offset = wave.f_end / wave.f_width, detuning, root, size
    cdef int n = block.n, i
    if wave.shape.spa:
        memset(re, 0, n * sizeof(double))
        memset(im, 0, n * sizeof(double))
        return
    for i in range(n):
        detuning = slope * block.f[i] - offset
        root = sqrt(1 + detuning * detuning)
        size = vector_log(fabs(detuning) + root)
        stretched[i], scale[i] = size if detuning > 0 else -size, 1 / root
    evaluate(&wave.shape.end_table, 2, stretched, n, &values[0][0], BLOCK)
    for i in range(n):
        re[i] = values[0][i] * scale[i]
    for i in range(n):
        im[i] = values[1][i] * scale[i]
