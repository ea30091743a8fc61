"""Single traces that do not belong among their neighbours: the noisy, and the deaf."""

import numpy as np

from seisflow.signal._trace_check.alone import Measures
from seisflow.signal._trace_check.findings import Indices, Mask
from seisflow.signal._trace_check.links import Band, either_side, nearby

__all__: list[str] = []


def find_strays(
    measures: Measures, band: Band, rows: Indices, line: Indices
) -> tuple[Indices, Indices]:
    """Give those of the rows that are noisy, and those that are as good as dead.

    A trace is judged against the traces on both sides of it, so that a trend or a step in the
    level of noise or signal condemns none.
    """
    line = line[rows]
    gain = (measures.peak[rows] / np.median(measures.peak[rows])) ** 2
    power, floor = measures.power[rows] * gain, measures.floor[rows] * gain
    links = band.match(rows[:-1], rows[1:])
    joined = np.where(line[:-1] == line[1:], links.likeness, np.nan)
    likeness = np.fmax(np.append(joined, np.nan), np.append(np.nan, joined))
    usual = either_side(likeness, line).min(axis=0)
    suspect = _unlike(likeness, usual)
    # A good trace between two bad ones is like neither, so try each against the nearest good ones.
    sound, doubted = np.flatnonzero(~suspect), np.flatnonzero(suspect)
    crossing = np.zeros(rows.size, dtype=bool)
    if sound.size and doubted.size:
        after = np.searchsorted(sound, doubted)
        sides = sound[np.maximum(after - 1, 0)], sound[np.minimum(after, sound.size - 1)]
        for side in sides:
            again = band.match(rows[doubted], rows[side]).likeness * (line[side] == line[doubted])
            likeness[doubted] = np.fmax(likeness[doubted], again)
        crossing[doubted] = band.match(rows[sides[0]], rows[sides[1]]).sign < 0
    unlike = _unlike(likeness, usual)

    share = floor / power
    if not (unlike | (floor > 4 * nearby(floor, line, -2, 2))).any():
        return rows[:0], rows[:0]
    powers, floors = either_side(power, line), either_side(floor, line).max(axis=0)
    unexplained = power * (1 - likeness**2)
    excess = unexplained > 4 * powers.max(axis=0) * (1 - usual**2)
    # The traces beside a source are strong and unlike the rest too, but not from end to end.
    steady = (floor > 0.15 * unexplained) & (floor > 2 * floors)
    burst = (usual > 0.85) & (likeness < 0.7) & (power > 1.5 * powers.max(axis=0))
    inner = np.append(False, line[1:] == line[:-1]) & np.append(line[1:] == line[:-1], False)
    shares = either_side(share, line).max(axis=0)
    loud = (floor > 16 * floors) & (share > np.clip(3 * shares, 0.03, 0.4))
    loud |= (floor > 6 * floors) & (usual < 0.7) & (share > 0.4)
    noisy = (unlike & excess & steady) | (loud & (likeness < np.minimum(0.97, usual)))
    # Silence before the first arrival shows that what follows is a coda.
    noisy &= measures.quietest[rows] > 0.03 * measures.floor[rows]
    noisy |= unlike & excess & burst & inner
    # Where a reflection changes sign it fades too, and that is geology.
    deaf = unlike & (likeness < 0.6) & (usual > 0.7) & ~crossing & (share > 0.2)
    deaf &= power < np.where(inner, 0.15, 0.01) * powers.min(axis=0)
    return rows[noisy & ~deaf], rows[deaf]


def _unlike(likeness: np.typing.NDArray[np.float64], usual: np.typing.NDArray[np.float64]) -> Mask:
    """Say where the ratio of noise to signal is several times the usual one, and not small."""
    own, theirs = (1 / np.maximum(x, 0.01) ** 2 - 1 for x in (likeness, usual))
    return np.asarray(own > 3 * theirs + 0.2)
