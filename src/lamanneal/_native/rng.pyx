"""The `rng` that user code is given."""

from cpython.list cimport PyList_CheckExact
from cpython.long cimport PyLong_AsLongLongAndOverflow, PyLong_CheckExact
from libc.stdint cimport int64_t, uint32_t, uint64_t

from random import Random

cdef object getrandbits = Random.getrandbits
cdef object THIRTY = 30  # the most bits that fit one digit of a Python int
cdef int64_t WIDEST = 1 << 30
cdef int64_t NOT_SMALL = 1LL << 62


cdef int64_t below_wide(rng, int64_t n) except -1:
    cdef int bits = 30
    while (n - 1) >> bits:
        bits += 1
    cdef int64_t drawn = n
    while drawn >= n:
        drawn = getrandbits(rng, bits)
    return drawn


cdef inline int64_t below(rng, int64_t n) except -1:
    """Uniform on 0..n-1 for n >= 1, by multiplication with rejection."""
    cdef uint64_t product
    cdef uint32_t rest
    if n > WIDEST:
        return below_wide(rng, n)
    while True:
        product = <uint64_t><uint32_t>getrandbits(rng, THIRTY) * n
        rest = product & (WIDEST - 1)
        if rest >= n or rest >= WIDEST % n:
            return product >> 30


cdef inline int64_t small(value) except? -1:
    cdef int overflow = 0
    if not PyLong_CheckExact(value):
        return NOT_SMALL
    cdef int64_t number = PyLong_AsLongLongAndOverflow(value, &overflow)
    return number if not overflow and -(1LL << 60) < number < 1LL << 60 else NOT_SMALL


class Rng(Random):
    """A `random.Random` whose common methods are compiled. Odd arguments go to the original."""

    def _randbelow(self, n):
        """The inherited methods draw through this, which repays the detour to reach them."""
        cdef int64_t count = small(n)
        if 0 < count < NOT_SMALL:
            return below(self, count)
        bits = n.bit_length()
        while True:
            drawn = getrandbits(self, bits)
            if drawn < n or not bits:
                return drawn

    def randrange(self, start, stop=None, step=1):
        cdef int64_t low = 0 if stop is None else small(start)
        cdef int64_t high = small(start if stop is None else stop)
        if high != NOT_SMALL and low < high and small(step) == 1:
            return low + below(self, high - low)
        if stop is None and small(step) == 1:
            return Random.randrange(self, start)
        return Random.randrange(self, start, stop, step)

    def randint(self, a, b):
        cdef int64_t low = small(a), high = small(b)
        if high != NOT_SMALL and low <= high:
            return low + below(self, high - low + 1)
        return Random.randint(self, a, b)

    def choice(self, seq):
        cdef int64_t n = len(seq)
        if n > 0:
            return seq[below(self, n)]
        return Random.choice(self, seq)

    def shuffle(self, x):
        cdef int64_t i, j
        if not PyList_CheckExact(x):
            return Random.shuffle(self, x)
        for i in range(len(x) - 1, 0, -1):
            j = below(self, i + 1)
            x[i], x[j] = x[j], x[i]

    def sample(self, population, k, *, counts=None):
        cdef int64_t count = small(k), n = 0, filled = 0
        cdef int64_t[8] picked
        if counts is None and type(population) in (list, tuple, range):
            n = len(population)
        if not (0 < count <= 8 and 2 * count <= n):
            return Random.sample(self, population, k, counts=counts)
        while filled < count:
            picked[filled] = below(self, n)
            for i in range(filled):
                if picked[i] == picked[filled]:
                    break
            else:
                filled += 1
        return [population[picked[i]] for i in range(count)]


def run_rng(seed, stream):
    return Rng(stream << 128 | seed)
