"""Sets of numbers, as sorted lists of intervals."""

from typing import TypeAlias

Intervals: TypeAlias = list[tuple[float, float]]


def common(first: Intervals, second: Intervals) -> Intervals:
    """The numbers that lie in both.

    >>> common([(0, 2), (3, 5)], [(1, 3)])
    [(1, 2), (3, 3)]
    """
    overlaps, i, j = [], 0, 0
    while i < len(first) and j < len(second):
        low, high = max(first[i][0], second[j][0]), min(first[i][1], second[j][1])
        if low <= high:
            overlaps.append((low, high))
        if first[i][1] < second[j][1]:
            i += 1
        else:
            j += 1
    return overlaps
