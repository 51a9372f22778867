import numba

from ensemble_plg.engine.machine.bits import high_product, low_bits, rounded_down, without_lowest


def test_operations_on_words_equal_pythons_own():
    compiled = numba.njit(lambda k, w: (low_bits(k), without_lowest(w), rounded_down(w, 4), high_product(w, k)))
    for count in (1, 4, 63, 64):
        for word in (1, 12, 2**62 + 5, -(2**63), -1):
            unsigned = word % 2**64
            expected = 2**count - 1, unsigned & (unsigned - 1), unsigned // 4 * 4, unsigned * count >> 64
            assert tuple(each % 2**64 for each in compiled(count, word)) == expected
