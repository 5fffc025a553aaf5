# The climb over a template's two angles and its lag: matching/orientations/landscape.py and climbing.py.

cdef enum:
    STENCIL = 8
    MOST_COMPONENTS = 256  # Room for every pair of orders k and m, far beyond ℓ = 5.
    DERIVATIVES = 6  # By the angles: none, a, b, aa, ab and bb.
    JACOBI_SWEEPS = 12  # A 3 × 3 matrix is diagonal to rounding after five.

cdef double GRAM_RIDGE = tuning.GRAM_RIDGE
cdef double FIRST_RADIUS = tuning.FIRST_RADIUS
cdef double RADIUS_SHRINKING = tuning.RADIUS_SHRINKING
cdef double RADIUS_GROWTH = tuning.RADIUS_GROWTH
cdef double LEAST_CURVATURE = tuning.LEAST_CURVATURE
cdef double CLIMB_CONVERGED = tuning.CLIMB_CONVERGED
cdef double CLIMB_HOPE = tuning.CLIMB_HOPE
cdef int LEAST_CLIMB_STEPS = tuning.LEAST_CLIMB_STEPS
cdef int MOST_CLIMB_STEPS = tuning.MOST_CLIMB_STEPS
require(tuning.LAG_STENCIL == STENCIL)

cdef struct Ground:  # F² at one place, with its gradient and its Hessian along the landscape's axes.
    double place[3]
    double height
    double gradient[3]
    double hessian[3][3]

cdef struct Climber:
    Ground ground
    double radius
    bint is_active


@cython.final
cdef class Landscape:
    cdef object arrays  # Kept alive for the pointers into them.
    cdef const double* table  # [phase][lag][unit signal][polarization][component], complex
    cdef const double* places
    cdef const double* lagrange  # [power][derivative][lag]
    cdef const double* orders  # [component][k, m]
    cdef const double* gaps  # [gap][k, m]
    cdef const double* gram  # [gap][2][2], complex
    cdef const double* axes
    cdef double step
    cdef int phases, lags, components, gap_count

    def __cinit__(self, table, places, double step, lagrange, orders, gaps, gram, axes):
        self.phases, self.lags, self.components, self.gap_count = len(table), len(places), len(orders), len(gaps)
        if self.components > MOST_COMPONENTS or self.lags < STENCIL:
            raise ValueError("The kernel has no room for this table.")
        places, lagrange, orders, gaps, axes = [
            np.ascontiguousarray(each, float) for each in (places, lagrange, orders, gaps, axes)
        ]
        self.arrays, self.step = (table, places, lagrange, orders, gaps, gram, axes), step
        self.table = doubles(table, 8 * self.phases * self.lags * self.components)
        self.places, self.lagrange = doubles(places, self.lags), doubles(lagrange, 3 * STENCIL * STENCIL)
        self.orders, self.gaps = doubles(orders, 2 * self.components), doubles(gaps, 2 * self.gap_count)
        self.gram, self.axes = doubles(gram, 8 * self.gap_count), doubles(axes, 9)

    def climb(self, signal_phases, directions, signals, starts, limits):
        cdef int n = len(signals), i, taken
        places, heights, highest = np.array(starts, float, order="C"), np.empty(n), np.zeros(len(directions))
        directions, limits = np.ascontiguousarray(directions, float), np.ascontiguousarray(limits, float)
        signal_phases, signals = np.ascontiguousarray(signal_phases, np.int64), np.ascontiguousarray(signals, np.int64)
        cdef const int64_t* phases = <int64_t*> doubles(signal_phases, len(directions))
        cdef const int64_t* owners = <int64_t*> doubles(signals, n)
        cdef double* place = doubles(places, 3 * n)
        cdef double* height = doubles(heights, n)
        cdef double* best = doubles(highest, len(directions))
        cdef const double* direction = doubles(directions, 2 * len(directions))
        cdef const double* limit = doubles(limits, 2 * n)
        cdef Climber* climbers = <Climber*> malloc(n * sizeof(Climber))
        cdef bint any_active
        if not climbers:
            raise MemoryError
        with nogil:
            for i in range(n):
                memcpy(climbers[i].ground.place, place + 3 * i, 3 * sizeof(double))
                self.survey(phases[owners[i]], direction + 2 * owners[i], &climbers[i].ground)
                climbers[i].radius, climbers[i].is_active = FIRST_RADIUS, True
            for taken in range(MOST_CLIMB_STEPS):
                any_active = False
                for i in range(n):
                    best[owners[i]] = larger(climbers[i].ground.height, best[owners[i]])
                for i in range(n):
                    if climbers[i].is_active:
                        self.take_a_step(
                            climbers + i,
                            phases[owners[i]],
                            direction + 2 * owners[i],
                            limit + 2 * i,
                            best[owners[i]] if taken >= LEAST_CLIMB_STEPS else -INFINITY,
                        )
                        any_active |= climbers[i].is_active
                if not any_active:
                    break
            for i in range(n):
                height[i] = climbers[i].ground.height
                memcpy(place + 3 * i, climbers[i].ground.place, 3 * sizeof(double))
        free(climbers)
        return heights, places

    cdef void take_a_step(
        self, Climber* climber, int phase, const double* direction, const double* limits, double to_beat
    ) noexcept nogil:
        cdef double curvatures[3][3]
        cdef double principal[3][3]
        cdef Ground tried
        cdef double along, length, promised = 0, longest = 0
        cdef int i, j, k
        memcpy(curvatures, climber.ground.hessian, sizeof(curvatures))
        memcpy(tried.place, climber.ground.place, sizeof(tried.place))
        diagonalize(curvatures, principal)
        for k in range(3):
            along = 0
            for i in range(3):
                along += climber.ground.gradient[i] * principal[i][k]
            length = larger(smaller(along / larger(-curvatures[k][k], LEAST_CURVATURE), climber.radius), -climber.radius)
            promised += length * (along + curvatures[k][k] * length / 2)
            longest = larger(longest, fabs(length))
            for i in range(3):
                for j in range(3):
                    tried.place[i] += self.axes[3 * i + j] * principal[j][k] * length
        climber.is_active = promised > CLIMB_CONVERGED and climber.ground.height + CLIMB_HOPE * promised >= to_beat
        if not climber.is_active:
            return
        tried.place[2] = smaller(larger(tried.place[2], limits[0]), limits[1])
        self.survey(phase, direction, &tried)
        if tried.height > climber.ground.height:
            climber.ground, climber.radius = tried, smaller(RADIUS_GROWTH * climber.radius, FIRST_RADIUS)
        else:
            climber.radius = RADIUS_SHRINKING * longest

    cdef void survey(self, int phase, const double* direction, Ground* ground) noexcept nogil:
        """Fill in the ground at its place, as `Landscape.slopes` does."""
        cdef double r[3][2][DERIVATIVES]  # [derivative by the lag][polarization]
        cdef double g[4][DERIVATIVES]
        cdef double fixed[3][DERIVATIVES]
        cdef double pulled[2][DERIVATIVES]
        cdef double drift[2][3]
        cdef double hessian[3][3]
        cdef int i, j, k, d, p
        self.overlaps(phase, direction, ground.place, r)
        memset(g, 0, sizeof(g))
        for i in range(self.gap_count):
            add_turned(self.gram + 8 * i, 4, self.gaps + 2 * i, ground.place, &g[0][0])
        cdef double first = g[0][0] + GRAM_RIDGE, shared = g[1][0], second = g[3][0] + GRAM_RIDGE
        cdef double determinant = first * second - shared * shared
        cdef double plus = (second * r[0][0][0] - shared * r[0][1][0]) / determinant
        cdef double cross = (first * r[0][1][0] - shared * r[0][0][0]) / determinant
        g[0][0], g[3][0] = first, second
        for d in range(DERIVATIVES):
            for p in range(2):
                pulled[p][d] = g[2 * p][d] * plus + g[2 * p + 1][d] * cross
            for k in range(3):
                fixed[k][d] = 2 * (r[k][0][d] * plus + r[k][1][d] * cross)
            fixed[0][d] -= pulled[0][d] * plus + pulled[1][d] * cross
        for p in range(2):
            drift[p][0], drift[p][1], drift[p][2] = r[0][p][1] - pulled[p][1], r[0][p][2] - pulled[p][2], r[1][p][0]
        hessian[0][0], hessian[1][1], hessian[2][2] = fixed[0][3], fixed[0][5], fixed[2][0]
        hessian[0][1] = hessian[1][0] = fixed[0][4]
        hessian[0][2] = hessian[2][0] = fixed[1][1]
        hessian[1][2] = hessian[2][1] = fixed[1][2]
        for i in range(3):
            for j in range(3):
                hessian[i][j] += 2 / determinant * (
                    drift[0][i] * (second * drift[0][j] - shared * drift[1][j])
                    + drift[1][i] * (first * drift[1][j] - shared * drift[0][j])
                )
        ground.height = fixed[0][0]
        for i in range(3):
            ground.gradient[i] = fixed[0][1] * self.axes[i] + fixed[0][2] * self.axes[3 + i] + fixed[1][0] * self.axes[6 + i]
            for j in range(3):
                ground.hessian[i][j] = 0
                for k in range(3):
                    for d in range(3):
                        ground.hessian[i][j] += self.axes[3 * k + i] * hessian[k][d] * self.axes[3 * d + j]

    cdef void overlaps(
        self, int phase, const double* direction, const double* place, double r[3][2][DERIVATIVES]
    ) noexcept nogil:
        cdef double terms[3][4 * MOST_COMPONENTS]
        cdef double gathered[12]  # One component's terms, by the lag's derivative and the polarization.
        cdef double below = floor(place[2] / self.step), x = place[2] / self.step - below - 0.5, weight, scale = 1
        cdef int size = 4 * self.components, order, lag, power, i, p
        cdef int first = count_below(self.places, self.lags, below)
        first = min(max(first, STENCIL // 2 - 1), self.lags - STENCIL // 2 - 1) + 1 - STENCIL // 2
        cdef const double* row
        for order in range(3):
            memset(terms[order], 0, size * sizeof(double))
            for lag in range(STENCIL):
                weight = 0
                for power in range(STENCIL - 1, -1, -1):
                    weight = weight * x + self.lagrange[(3 * power + order) * STENCIL + lag]
                weight *= scale
                row = self.table + 2 * size * (<Py_ssize_t> phase * self.lags + first + lag)
                for i in range(size):
                    terms[order][i] += weight * (direction[0] * row[i] + direction[1] * row[size + i])
            scale /= self.step
        memset(r, 0, 6 * DERIVATIVES * sizeof(double))
        for i in range(self.components):
            for order in range(3):
                for p in range(2):
                    memcpy(gathered + 4 * order + 2 * p, terms[order] + 2 * (p * self.components + i), 2 * sizeof(double))
            add_turned(gathered, 6, self.orders + 2 * i, place, &r[0][0][0])


cdef inline void add_turned(
    const double* terms, int count, const double* orders, const double* place, double* sums
) noexcept nogil:
    """Add the real part of each complex term times exp(ika + imb), and its derivatives, to a row of sums."""
    cdef double k = orders[0], m = orders[1], cosine, sine, real, imaginary
    cdef int i
    rotation((k * place[0] + m * place[1]) / TAU, &cosine, &sine)
    for i in range(count):
        real = terms[2 * i] * cosine - terms[2 * i + 1] * sine
        imaginary = terms[2 * i] * sine + terms[2 * i + 1] * cosine
        sums[0] += real
        sums[1] -= k * imaginary
        sums[2] -= m * imaginary
        sums[3] -= k * k * real
        sums[4] -= k * m * real
        sums[5] -= m * m * real
        sums += DERIVATIVES


cdef void diagonalize(double matrix[3][3], double vectors[3][3]) noexcept nogil:
    """Turn a symmetric matrix to its principal axes, which become the columns of `vectors`, by Jacobi's method."""
    cdef int sweep, p, q, k
    cdef double ratio, tangent, cosine, sine
    cdef bint has_turned
    for p in range(3):
        for q in range(3):
            vectors[p][q] = p == q
    for sweep in range(JACOBI_SWEEPS):
        has_turned = False
        for p in range(2):
            for q in range(p + 1, 3):
                if not fabs(matrix[p][q]) > DBL_EPSILON * (fabs(matrix[p][p]) + fabs(matrix[q][q])):
                    continue
                has_turned, ratio = True, (matrix[q][q] - matrix[p][p]) / (2 * matrix[p][q])
                tangent = copysign(1, ratio) / (fabs(ratio) + sqrt(1 + ratio * ratio))
                cosine = 1 / sqrt(1 + tangent * tangent)
                sine = tangent * cosine
                for k in range(3):
                    turn_pair(&matrix[k][p], &matrix[k][q], cosine, sine)
                    turn_pair(&vectors[k][p], &vectors[k][q], cosine, sine)
                for k in range(3):
                    turn_pair(&matrix[p][k], &matrix[q][k], cosine, sine)
        if not has_turned:
            return


cdef inline void turn_pair(double* x, double* y, double cosine, double sine) noexcept nogil:
    x[0], y[0] = cosine * x[0] - sine * y[0], sine * x[0] + cosine * y[0]
