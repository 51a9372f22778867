from itertools import product

import numba

from ensemble_plg.engine.plane.grid import codes


@numba.njit
def there_and_back(high, low):
    visit = codes.visit_to(high, low)
    return codes.cell_visited(visit), codes.visitor(visit)


@numba.njit
def neighbours(exits):
    bits = codes.neighbours_reached(exits)
    return [(codes.column_of_neighbour(k), codes.row_of_neighbour(k)) for k in range(codes.NEIGHBOURS) if bits >> k & 1]


def test_two_integers_come_back_as_they_went_in():
    for pair in product((-1, 0, 2**31 - 1), (0, 255, 2**32 - 1)):
        assert there_and_back(*pair) == pair


def test_the_neighbours_reached_are_those_beyond_the_sides_passed():
    for left, right, down, up in product((0, 1), repeat=4):
        expected = product(range(1 - left, 2 + right), range(1 - down, 2 + up))
        assert set(neighbours(left + 2 * right + 4 * down + 8 * up)) == set(expected) - {(1, 1)}
