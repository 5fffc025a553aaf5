# The quadrature's nodes and weights over the noise: matching/weights.py.

cdef enum:
    PANEL_NODES = 16

cdef double WEIGHT_SLICES = tuning.WEIGHT_SLICES
cdef double ROUGH = tuning.ROUGH
cdef double PANEL_RULE[2][PANEL_NODES]
cdef double LAGRANGE_POWERS[PANEL_NODES][PANEL_NODES]
load(&PANEL_RULE[0][0], panels.unit_gauss(tuning.PANEL_NODES), 2 * PANEL_NODES)
load(&LAGRANGE_POWERS[0][0], panels.lagrange_powers(tuning.PANEL_NODES), PANEL_NODES * PANEL_NODES)
cdef double TWO_POINT_NODE = 1 / sqrt(3)

cdef struct WeightTable:
    int cells
    bint tabulated
    double* edges
    double* roughness
    double* parabolas  # [cell][power], in the cell's own variable from −1 to 1
    double* points  # Two Gauss nodes for each cell.
    double* masses  # The weights of those nodes, over the PSD.

cdef struct Measure:  # Points that wait to be added to a panel's moments.
    int n
    double centre, scale
    double points[BLOCK]
    double masses[BLOCK]
    double moments[PANEL_NODES]


cdef class Weights:
    cdef WeightTable table
    cdef object arrays  # Kept alive for `table`, which points into them.

    def __cinit__(self, edges, parabolas, roughness):
        cdef WeightTable* table = &self.table
        cdef int cells = len(edges) - 1, cell
        points, masses = np.empty(2 * cells), np.empty(2 * cells)
        self.arrays = edges, parabolas, roughness, points, masses
        table.cells, table.roughness = cells, doubles(roughness, cells + 1)
        table.tabulated = table.roughness[cells] > table.roughness[0]
        table.edges, table.parabolas = doubles(edges, cells + 1), doubles(parabolas, 3 * cells)
        table.points, table.masses = doubles(points, 2 * cells), doubles(masses, 2 * cells)
        for cell in range(cells):
            two_points(
                table, cell, table.edges[cell], table.edges[cell + 1], table.points + 2 * cell, table.masses + 2 * cell
            )


cdef inline int cell_of(const WeightTable* table, double f) noexcept nogil:
    return count_below(table.edges + 1, table.cells - 1, f)


cdef inline double weight_in(const WeightTable* table, int cell, double f) noexcept nogil:
    cdef double x = (2 * f - table.edges[cell] - table.edges[cell + 1]) / (table.edges[cell + 1] - table.edges[cell])
    cdef const double* powers = table.parabolas + 3 * cell
    return larger(powers[0] + x * (powers[1] + x * powers[2]), 0)


cdef inline double weight_at(const WeightTable* table, double f) noexcept nogil:
    return weight_in(table, cell_of(table, f), f)


cdef inline bint is_rough(const WeightTable* table, double low, double high) noexcept nogil:
    return table.roughness[cell_of(table, high) + 1] - table.roughness[cell_of(table, low)] > ROUGH


cdef inline void two_points(
    const WeightTable* table, int cell, double low, double high, double* points, double* masses
) noexcept nogil:
    cdef double half = (high - low) / 2
    points[0], points[1] = low + half * (1 - TWO_POINT_NODE), low + half * (1 + TWO_POINT_NODE)
    masses[0], masses[1] = half * weight_in(table, cell, points[0]), half * weight_in(table, cell, points[1])


cdef void quadrature(const WeightTable* table, const double* edges, int panels, double* f, double* w) noexcept nogil:
    cdef int panel, node, cell = cell_of(table, edges[0])
    cdef double width
    for panel in range(panels):
        width = edges[panel + 1] - edges[panel]
        for node in range(PANEL_NODES):
            f[node] = edges[panel] + width * PANEL_RULE[0][node]
        if table.tabulated and is_rough(table, edges[panel], edges[panel + 1]):
            against_polynomials(table, edges[panel], edges[panel + 1], w)
        else:
            for node in range(PANEL_NODES):
                while cell < table.cells - 1 and table.edges[cell + 1] < f[node]:
                    cell += 1
                w[node] = width * PANEL_RULE[1][node] * weight_in(table, cell, f[node])
        f += PANEL_NODES
        w += PANEL_NODES


cdef void against_polynomials(const WeightTable* table, double low, double high, double* w) noexcept nogil:
    """Integrate 1/S against one panel's polynomials. Narrow cells wholly inside have their points ready."""
    cdef Measure measure
    cdef int cell = cell_of(table, low), last = cell_of(table, high), run, slices, k, node
    cdef double widest = (high - low) / WEIGHT_SLICES, left, right
    measure.n, measure.centre, measure.scale = 0, (low + high) / 2, 2 / (high - low)
    memset(measure.moments, 0, sizeof(measure.moments))
    while cell <= last:
        run = 0
        if table.edges[cell] >= low:
            while cell + run < last and measure.n + 2 * run < BLOCK and (
                table.edges[cell + run + 1] - table.edges[cell + run] <= widest
            ):
                run += 1
        if run:
            memcpy(measure.points + measure.n, table.points + 2 * cell, 2 * run * sizeof(double))
            memcpy(measure.masses + measure.n, table.masses + 2 * cell, 2 * run * sizeof(double))
            measure.n += 2 * run
            cell += run
        else:
            left, right = larger(table.edges[cell], low), smaller(table.edges[cell + 1], high)
            slices = <int> ceil((right - left) / widest)
            for k in range(slices):
                if measure.n == BLOCK:
                    add_moments(&measure)
                two_points(
                    table,
                    cell,
                    left + (right - left) * k / slices,
                    left + (right - left) * (k + 1) / slices,
                    measure.points + measure.n,
                    measure.masses + measure.n,
                )
                measure.n += 2
            cell += 1
        if measure.n == BLOCK:
            add_moments(&measure)
    add_moments(&measure)
    memset(w, 0, PANEL_NODES * sizeof(double))
    for k in range(PANEL_NODES):
        for node in range(PANEL_NODES):
            w[node] += measure.moments[k] * LAGRANGE_POWERS[k][node]


cdef void add_moments(Measure* measure) noexcept nogil:
    cdef double sums[PANEL_NODES][LANES]
    cdef double x[LANES]
    cdef double term[LANES]
    cdef int group, power, lane
    while measure.n % LANES:
        measure.points[measure.n], measure.masses[measure.n] = measure.centre, 0
        measure.n += 1
    memset(sums, 0, sizeof(sums))
    for group in range(measure.n // LANES):
        for lane in range(LANES):
            x[lane] = (measure.points[group * LANES + lane] - measure.centre) * measure.scale
            term[lane] = measure.masses[group * LANES + lane]
        for power in range(PANEL_NODES):
            for lane in range(LANES):
                sums[power][lane] += term[lane]
                term[lane] *= x[lane]
    for power in range(PANEL_NODES):
        for lane in range(LANES):
            measure.moments[power] += sums[power][lane]
    measure.n = 0
