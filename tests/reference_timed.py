"""Growth at finite speed by all pairs, for given births. It shares nothing with the package."""

import heapq
from collections import Counter
from itertools import product

import numpy as np
from scipy.optimize import brentq


def final_sizes(reference, packing, power):
    """Each object's size, NaN if it is still growing at the last birth; and how often each kind of event was seen."""
    born, speed = packing.born, packing.speed
    figures = [reference.species[k] for k in packing.species]
    cap = [reference.size_alone(own, (packing.x[k], packing.y[k], packing.theta[k])) for k, own in enumerate(figures)]
    final, seen = np.where(speed > 0, np.nan, packing.r), Counter()

    # A moment is given by the age of the younger of a pair, since the clock's digits are too few for a tiny object.
    def size(k, young, age):
        return final[k] if final[k] == final[k] else speed[k] * (age + (born[young] - born[k])) ** power

    def gap(age, grower, other, shift, roughly):
        dx, dy = packing.x[other] + shift[0] - packing.x[grower], packing.y[other] + shift[1] - packing.y[grower]
        own, others = (size(k, max(grower, other), age) for k in (grower, other))
        if roughly:  # between the circumcircles
            return (np.hypot(dx, dy) - others * figures[other].reach) / figures[grower].reach - own
        old = np.array([[dx], [dy], [packing.theta[other]], [max(others, 1e-30)]])
        if figures[other].contains(old, 0.0, 0.0).any():
            return -own - 1e-30
        return figures[grower].contact((0.0, 0.0, packing.theta[grower]), old, figures[other]) - own

    def meeting(*pair):
        birth = born[max(pair[:2])]
        if gap(born[-1] - birth, *pair) > 0:
            return np.inf, np.inf
        if gap(0.0, *pair) <= 0:
            return birth, 0.0
        age = brentq(gap, 0.0, born[-1] - birth, pair, xtol=1e-300, rtol=9e-16, maxiter=500)
        return birth + age, age

    # An event is (time, age, young, old, shift, how many of the two had stopped when it was found, or -1 for a bound).
    growers = np.flatnonzero(speed > 0)
    events = [(born[k] + (cap[k] / speed[k]) ** (1 / power), np.inf, k, k, (0, 0), 0) for k in growers]
    for young, shift in product(growers, map(tuple, reference.shifts)):
        events += [(*meeting(young, old, shift, True), young, old, shift, -1) for old in range(young)]
    heapq.heapify(events)
    while events and events[0][0] <= born[-1]:
        _, age, young, old, shift, stopped = heapq.heappop(events)
        growing = [k for k in (young, old) if np.isnan(final[k])]
        if growing and young == old:
            final[young] = cap[young]
            seen["cap"] += 1
        elif growing and stopped != 2 - len(growing):
            pair = (young, old, shift) if young in growing else (old, young, (-shift[0], -shift[1]))
            heapq.heappush(events, (*meeting(*pair, False), young, old, shift, 2 - len(growing)))
            seen["a partner stops first"] += stopped == 0
        elif growing:
            final[growing] = [size(k, young, age) for k in growing]
            seen["two growers"] += len(growing) == 2
            seen["an image"] += any(shift)
    return final, +seen
