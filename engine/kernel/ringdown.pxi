# The power in a ringdown: matching/merger_share.py.


def lorentzian_sum(middles, weights, int first, int last, double centre, double half_width):
    cdef const double* f = doubles(middles, last + 1)
    cdef const double* weight = doubles(weights, last + 1)
    cdef double shape[BLOCK]
    cdef double total = 0, detuning
    cdef int count, i
    while first <= last:
        count = min(last + 1 - first, BLOCK)
        for i in range(count):
            detuning = (f[first + i] - centre) / half_width
            shape[i] = 1 / ((1 + detuning * detuning) * (1 + detuning * detuning))
        total += dot(shape, weight + first, count)
        first += BLOCK
    return total
