# The waves nearest to a signal: banks/leaves.py and neighbours.py.

cdef enum:
    COMPONENTS = 8
    BOUNDING = 3

cdef int POWER_ITERATIONS = bank_tuning.POWER_ITERATIONS
cdef double IGNORED_TOP = bank_tuning.IGNORED_TOP
cdef double LOST_DIRECTION = 1e-24  # A vector that keeps a smaller share of its squared length is only rounding.
require(bank_tuning.COMPONENTS == COMPONENTS and bank_tuning.BOUNDING_COMPONENTS == BOUNDING)

cdef struct Leaf:  # The arrays of a `Leaf`, with the ranges of its leading components.
    int size
    const int64_t* rows
    const double* centre
    const double* root
    const double* free
    const double* axes
    const double* points
    const double* squares
    double middles[BOUNDING]
    double half_widths[BOUNDING]


def leaf_arrays(features, frequency):
    cdef int size = len(features), n = len(frequency), width = 2 * n, row, k, step, i
    features = np.array(features, float, order="C")
    arrays = np.zeros(width), np.empty(n), np.empty((2, n)), np.empty((COMPONENTS, width)), np.empty((COMPONENTS, size)), np.empty(size)
    cdef double* vectors = doubles(features, size * width)
    cdef const double* f = doubles(frequency, n)
    cdef double* centre = doubles(arrays[0], width)
    cdef double* root = doubles(arrays[1], n)
    cdef double* free = doubles(arrays[2], 2 * n)
    cdef double* axes = doubles(arrays[3], COMPONENTS * width)
    cdef double* points = doubles(arrays[4], COMPONENTS * size)
    cdef double* squares = doubles(arrays[5], size)
    cdef double left
    with nogil:
        for row in range(size):
            add_scaled(centre, vectors + row * width, 1.0 / size, width)
        left = (1 - IGNORED_TOP) * dot(centre + n, centre + n, n)
        for i in range(n):
            root[i] = free[i] = fabs(centre[n + i]) if left > 0 else 0
            free[n + i] = root[i] * f[i]
            left -= centre[n + i] * centre[n + i]
        orthonormalize(free, 2, n)
        for row in range(size):
            to_vector(vectors + row * width, centre, root, free, n, vectors + row * width)
            squares[row] = dot(vectors + row * width, vectors + row * width, width)
        for k in range(COMPONENTS):
            memcpy(axes + k * width, vectors + k * (size - 1) // (COMPONENTS - 1) * width, width * sizeof(double))
        for step in range(POWER_ITERATIONS + 1):
            for row in range(size):
                for k in range(COMPONENTS):
                    points[k * size + row] = dot(vectors + row * width, axes + k * width, width)
            if step == POWER_ITERATIONS:
                break
            orthonormalize(points, COMPONENTS, size)
            memset(axes, 0, COMPONENTS * width * sizeof(double))
            for row in range(size):
                for k in range(COMPONENTS):
                    add_scaled(axes + k * width, vectors + row * width, points[k * size + row], width)
            orthonormalize(axes, COMPONENTS, width)
        for k in range(COMPONENTS):
            take_out(axes + k * width, free, 2, n)
            for i in range(n):
                axes[k * width + i] *= root[i]
    return arrays


cdef inline void add_scaled(double* total, const double* terms, double scale, int n) noexcept nogil:
    cdef int i
    for i in range(n):
        total[i] += scale * terms[i]


cdef inline void take_out(double* vector, const double* units, int count, int n) noexcept nogil:
    cdef int k
    for k in range(count):
        add_scaled(vector, units + k * n, -dot(vector, units + k * n, n), n)


cdef void orthonormalize(double* rows, int count, int n) noexcept nogil:
    """Apply Gram and Schmidt's method twice, which keeps the rows orthogonal even where they nearly coincide."""
    cdef double before, after
    cdef double* row
    cdef int k, i
    for k in range(count):
        row = rows + k * n
        before = dot(row, row, n)
        take_out(row, rows, k, n)
        take_out(row, rows, k, n)
        after = dot(row, row, n)
        after = 1 / sqrt(after) if after > LOST_DIRECTION * before else 0
        for i in range(n):
            row[i] *= after


cdef inline void to_vector(
    const double* features, const double* centre, const double* root, const double* free, int n, double* vector
) noexcept nogil:
    cdef int i
    for i in range(n):
        vector[i] = (features[i] - centre[i]) * root[i]
    for i in range(n, 2 * n):
        vector[i] = features[i] - centre[i]
    take_out(vector, free, 2, n)


@cython.final
cdef class Index:
    cdef object arrays  # Kept alive for the pointers into them.
    cdef Leaf* leaves
    cdef int count, n, largest

    def __cinit__(self, leaves):
        self.arrays, self.count, self.n, self.largest = leaves, len(leaves), len(leaves[0].root), 0
        self.leaves = <Leaf*> malloc(self.count * sizeof(Leaf))
        if not self.leaves:
            raise MemoryError
        cdef Leaf* leaf = self.leaves
        cdef int width = 2 * self.n, k, row
        cdef double low, high
        for given in leaves:
            leaf.size, leaf.rows = len(given.rows), <int64_t*> doubles(given.rows, len(given.rows))
            leaf.centre, leaf.root, leaf.free = doubles(given.centre, width), doubles(given.root, self.n), doubles(given.free, width)
            leaf.axes, leaf.points = doubles(given.axes, COMPONENTS * width), doubles(given.points, COMPONENTS * leaf.size)
            leaf.squares, self.largest = doubles(given.squares, leaf.size), max(self.largest, leaf.size)
            for k in range(BOUNDING):
                low, high = INFINITY, -INFINITY
                for row in range(leaf.size):
                    low, high = smaller(leaf.points[k * leaf.size + row], low), larger(leaf.points[k * leaf.size + row], high)
                leaf.middles[k] = (low + high) / 2 + dot(leaf.centre, leaf.axes + k * width, width)
                leaf.half_widths[k] = (high - low) / 2
            leaf += 1

    def __dealloc__(self):
        free(self.leaves)

    def search(self, features, signals, nearest, reach):
        cdef Py_ssize_t size = len(signals), total = len(features), place, signal
        cdef int kept = nearest.rows.shape[1], width = 2 * self.n, home, leaf, i
        signals, reach = np.ascontiguousarray(signals, np.int64), np.ascontiguousarray(reach, float)
        result, scratch = np.empty(size), np.empty(self.count + width + self.largest)
        cdef const int64_t* wanted = places_among(signals, total)
        cdef const double* all_features = doubles(features, total * width)
        cdef const double* reaches = doubles(reach, size)
        cdef float* distances = singles(nearest.distances, total * kept)
        cdef int64_t* rows = <int64_t*> doubles(nearest.rows, total * kept)
        cdef double* least = doubles(result, size)
        cdef double* bounds = doubles(scratch, self.count + width + self.largest)
        cdef const double* own
        cdef Heap heap
        cdef double limit
        with nogil:
            for place in range(size):
                signal, least[place], home = wanted[place], INFINITY, 0
                own, heap = all_features + signal * width, Heap(kept, distances + signal * kept, rows + signal * kept)
                for i in range(kept // 2 - 1, -1, -1):
                    sink(&heap, i, heap.distances[i], heap.rows[i])
                limit = larger(heap.distances[0], reaches[place])
                for leaf in range(self.count):
                    bounds[leaf] = bound(self.leaves + leaf, own, width, limit)
                    home = leaf if bounds[leaf] < bounds[home] else home
                # The likeliest leaf comes first, since what it holds rules out most of the others.
                for i in range(self.count):
                    leaf = home if i == 0 else i - (i <= home)
                    if bounds[leaf] < larger(heap.distances[0], reaches[place]):
                        least[place] = smaller(
                            offer(self.leaves + leaf, own, self.n, bounds + self.count, &heap), least[place]
                        )
        return result


cdef struct Heap:  # The nearest waves so far, with the farthest of them on top.
    int size
    float* distances
    int64_t* rows


cdef inline void sink(Heap* heap, int place, float distance, int64_t row) noexcept nogil:
    cdef int child = 2 * place + 1
    while child < heap.size:
        child += child + 1 < heap.size and heap.distances[child + 1] > heap.distances[child]
        if not heap.distances[child] > distance:
            break
        heap.distances[place], heap.rows[place] = heap.distances[child], heap.rows[child]
        place, child = child, 2 * child + 1
    heap.distances[place], heap.rows[place] = distance, row


cdef inline double bound(const Leaf* leaf, const double* features, int width, double limit) noexcept nogil:
    """Give a floor to the squared distance from a leaf, and stop adding to it once it is past the limit."""
    cdef double total = 0, gap
    cdef int k
    for k in range(BOUNDING):
        gap = larger(fabs(dot(features, leaf.axes + k * width, width) - leaf.middles[k]) - leaf.half_widths[k], 0)
        total += gap * gap
        if total >= limit:
            break
    return total


cdef double offer(const Leaf* leaf, const double* features, int n, double* scratch, Heap* heap) noexcept nogil:
    """Put in the heap each wave of a leaf that is near enough, and give the least squared distance."""
    cdef double* distances = scratch + 2 * n
    cdef double point[COMPONENTS]
    cdef double square, total, least = INFINITY
    cdef int size = leaf.size, k, i
    for i in range(2 * n):
        scratch[i] = features[i] - leaf.centre[i]
    for k in range(COMPONENTS):
        point[k] = -2 * dot(scratch, leaf.axes + k * 2 * n, 2 * n)
    for i in range(n):
        scratch[i] *= leaf.root[i]
    square = dot(scratch, scratch, 2 * n)
    for k in range(2):
        total = dot(scratch, leaf.free + k * n, n)
        square -= total * total
    for i in range(size):
        total = square + leaf.squares[i]
        for k in range(COMPONENTS):
            total += point[k] * leaf.points[k * size + i]
        distances[i] = total
    for i in range(size):
        least = smaller(distances[i], least)
        if <float> distances[i] < heap.distances[0]:
            sink(heap, 0, distances[i], leaf.rows[i])
    return least
