"""The loop of the robust linear fit. Each fit stops when it has settled, whatever the others do.

A fit is held as its residuals on an orthonormal basis, term x point, of the points that exist.
"""

import math

import numpy as np

from seisflow._kernels import inlined, kernel
from seisflow.units import Floats

# Each gives 95 % efficiency on Gaussian noise (Holland and Welsch, 1977).
HUBER, BISQUARE = 1.345, 4.685
FEWEST_TO_SPARE = 8
"""With fewer points beyond its terms, a fit cannot tell outliers, or shared errors, from chance."""
_ITERATIONS = 30
_NORMAL_MEDIAN = 0.6744897501960817
# The start for the majority need only be near it, so it is sought among this many points.
_ENOUGH_TO_START = 96


@kernel
def resist_outliers(
    bases: Floats, data: Floats, floors: Floats, limits: Floats, trusts: Floats, scales: Floats
) -> None:
    """Fit by Huber's weights and then the bisquare, replacing each row of `data` by its residuals.

    Absent points are NaN. `floors` are the least noise of each fit, and `limits` the size that a
    stray point passes by chance, for each number of points. `trusts` and `scales` are filled.
    """
    terms = bases.shape[2]
    for fit in range(len(data)):
        count = 0
        rows = np.empty(data.shape[1], np.intp)
        for point in range(data.shape[1]):
            rows[count] = point
            count += not math.isnan(data[fit, point])
        basis, residuals, trust = np.empty((terms, count)), np.empty(count), np.ones(count)
        for point in range(count):
            residuals[point] = data[fit, rows[point]]
            for term in range(terms):
                basis[term, point] = bases[fit, rows[point], term]
        if count:
            scales[fit] = _settle(basis, residuals, trust, floors[fit], limits)
        for point in range(count):
            data[fit, rows[point]], trusts[fit, rows[point]] = residuals[point], trust[point]


@kernel
def _settle(basis: Floats, residuals: Floats, trust: Floats, floor: float, limits: Floats) -> float:
    terms, count = basis.shape
    _refit(basis, residuals, trust)
    scale, skipped = floor, min(terms, count) - 1
    for _ in range(_ITERATIONS):
        # A fit can bring as many residuals as it has terms to zero (Hill and Holland, 1977).
        low, high = _ranked(residuals, skipped + (count - skipped - 1) // 2, 0.0)
        scale = max(floor, (low if (count - skipped) % 2 else (low + high) / 2) / _NORMAL_MEDIAN)
        for point in range(count):
            trust[point] = HUBER * scale / max(abs(residuals[point]), HUBER * scale)
        if _refit(basis, residuals, trust) <= 1e-6 * scale:
            break
    if count >= terms + FEWEST_TO_SPARE:
        theirs = _majority_start(basis, residuals)
        tighter = _take_in(basis, theirs, floor, limits)
        if tighter < scale / 1.5:
            scale = tighter
            for point in range(count):
                residuals[point] = theirs[point]
    for _ in range(_ITERATIONS):
        for point in range(count):
            trust[point] = (1 - min((residuals[point] / (BISQUARE * scale)) ** 2, 1.0)) ** 2
        if _refit(basis, residuals, trust) <= 1e-6 * scale:
            break
    return scale


@kernel
def _majority_start(basis: Floats, residuals: Floats) -> Floats:
    """Give the residuals of the fit to the half that agrees best.

    A run of bad points at one end tilts Huber's fit until they no longer stand out. So that half is
    found by concentration, from either end of each term (Rousseeuw and Van Driessen, 2006).
    """
    terms, count = basis.shape
    few = min(count, max(_ENOUGH_TO_START, 12 * terms))
    some, start, trial = np.empty((terms, few)), np.empty(few), np.empty(few)
    for point in range(few):
        start[point] = residuals[point * count // few]
        for term in range(terms):
            some[term, point] = basis[term, point * count // few]
    half, least = min((few + terms + 1) // 2, few), math.inf
    kept, best = np.empty(few), np.zeros(count)
    for side in range(2 * terms + 3):
        for point in range(few):
            trial[point] = start[point]
        order = start if side < 3 else some[(side - 3) // 2]
        _mark_lowest(order, half, 0.0 if side == 0 else 1.0 - 2 * (side % 2), kept)
        for step in range(3):
            _refit(some, trial, kept)
            if step < 2:
                _mark_lowest(trial, half, 0.0, kept)
        cost, edge = 0.0, _ranked(trial, half - 1, 0.0)[0] ** 2
        for point in range(few):
            cost += min(trial[point] ** 2 - edge, 0.0)
        if cost + half * edge < least:
            least = cost + half * edge
            for point in range(few):
                best[point * count // few] = kept[point]
    theirs = residuals.copy()
    _refit(basis, theirs, best)
    return theirs


@kernel
def _take_in(basis: Floats, residuals: Floats, floor: float, limits: Floats) -> float:
    """Let the better half take in every point that it predicts (Hadi and Simonoff, 1993).

    Give the noise of that fit; or infinity if it takes in all, as on sound data, or too few.
    """
    terms, count = basis.shape
    kept, factor, lever = np.empty(count), np.empty((terms, terms)), np.empty(terms)
    _mark_lowest(residuals, min((count + terms + 1) // 2, count), 0.0, kept)
    scale, size = floor, 0
    for _ in range(_ITERATIONS):
        _refit_with(basis, residuals, kept, factor)
        squares, size, joined = 0.0, 0, 0
        for point in range(count):
            squares += kept[point] * residuals[point] ** 2
            size += kept[point] > 0
        scale = max(math.sqrt(squares / (size - terms)), floor)
        for point in range(count):
            if kept[point] == 0:
                leverage = 0.0
                if abs(residuals[point]) >= limits[size] * scale:
                    for term in range(terms):
                        lever[term] = basis[term, point]
                    leverage = _forward(factor, lever)
                if abs(residuals[point]) < limits[size] * scale * math.sqrt(1 + leverage):
                    kept[point], joined = 1.0, joined + 1
        if joined == 0 or size + joined == count:
            size += joined
            break
    return scale if 0.6 * count <= size < count else math.inf


@kernel
def _refit(basis: Floats, residuals: Floats, weights: Floats) -> float:
    return _refit_with(basis, residuals, weights, np.empty((len(basis), len(basis))))


@kernel
def _refit_with(basis: Floats, residuals: Floats, weights: Floats, factor: Floats) -> float:
    """Turn any fit's residuals into those under some weights, and give the most that one moved.

    `factor` is left as Cholesky's of the normal matrix, damped so that points which determine
    nothing change nothing.
    """
    terms, count = basis.shape
    weighted, pull = np.empty(count), np.empty(terms)
    for row in range(terms):
        for point in range(count):
            weighted[point] = weights[point] * basis[row, point]
        pull[row] = np.dot(weighted, residuals)
        for column in range(row + 1):
            entry = np.dot(weighted, basis[column])
            for k in range(column):
                entry -= factor[row, k] * factor[column, k]
            if column < row:
                factor[row, column] = entry / factor[column, column]
            else:
                factor[row, row] = math.sqrt(max(entry, 0.0) + 1e-12)
    _forward(factor, pull)
    for point in range(count):
        weighted[point] = 0.0
    for row in range(terms - 1, -1, -1):
        for k in range(row + 1, terms):
            pull[row] -= factor[k, row] * pull[k]
        pull[row] = change = pull[row] / factor[row, row]
        for point in range(count):
            weighted[point] += change * basis[row, point]
    moved = 0.0
    for point in range(count):
        residuals[point] -= weighted[point]
        moved = max(moved, abs(weighted[point]))
    return moved


@inlined
def _forward(factor: Floats, vector: Floats) -> float:
    """Divide a vector by a lower triangle in place, and give its squared length."""
    squared = 0.0
    for row in range(len(vector)):
        for k in range(row):
            vector[row] -= factor[row, k] * vector[k]
        vector[row] /= factor[row, row]
        squared += vector[row] ** 2
    return squared


@kernel
def _mark_lowest(values: Floats, count: int, sign: float, marks: Floats) -> None:
    """Mark so many of the least, ranked as by `_ranked`. Those that tie go together."""
    limit = _ranked(values, count - 1, sign)[0]
    for point in range(len(values)):
        value = sign * values[point] if sign else abs(values[point])
        marks[point] = value <= limit + 1e-9 * abs(limit)


@kernel
def _ranked(values: Floats, rank: int, sign: float) -> tuple[float, float]:
    """Give the value of some rank and the next, of the values times a sign or else of their sizes.

    The selection is Hoare's, with a partition that does not branch on the values.
    """
    work = np.empty(len(values))
    for point in range(len(values)):
        work[point] = sign * values[point] if sign else abs(values[point])
    low, high, found, following = 0, len(work), math.nan, math.inf
    while low < high:
        a, b, c = work[low], work[(low + high) // 2], work[high - 1]
        pivot, edge = max(min(a, b), min(max(a, b), c)), low
        for point in range(low, high):
            value = work[point]
            work[point], work[edge] = work[edge], value
            edge += value < pivot
        if rank < edge:
            high, following = edge, pivot
            continue
        for point in range(edge, high):
            value = work[point]
            work[point], work[edge] = work[edge], value
            edge += not value > pivot
        low, found = edge, pivot
        if rank < edge:
            for point in range(edge, high):
                following = min(following, work[point])
            return found, found if rank + 1 < edge else following
    return found, following
