"""A tube wave on plain traces: one slowly changing pulse, with a size and a time at each level.

Each sample counts by the inverse of the power of all else that is there. So the pulse is learnt
where it runs clear, and carried beneath the direct wave and the reflections that cross it.
"""

import math

import numpy as np
from scipy import ndimage

from seisflow.signal._fourier import shift_samples
from seisflow.signal._running import known_median, odd_count, running_median
from seisflow.units import Floats

_LEAKED = 0.3
"""How much of the direct wave may be a tube wave that its filter took for part of it."""
_FLOOR = 0.01
"""Of a level's direct wave. No sample is trusted beyond this."""


class TubeFit:
    """A tube wave that is refined pass by pass; times are in samples.

    Attributes
    ----------
    wave
        Level x time.
    travel, certainty
        Its time at each level, up to a constant, and the inverse of the variance of that.
    """

    def __init__(
        self, clear: Floats, samples: Floats, travel: Floats, gains: Floats, period: float
    ) -> None:
        """Start from one pulse for all levels, stacked where `clear` is one."""
        self.travel, self.certainty = travel, np.ones(travel.size)
        self._gains, self._period = gains[:, 0], period
        outside = clear * samples
        self._sizes = np.copysign(
            np.linalg.norm(outside, axis=1) + 1e-9 * np.abs(self._gains), self._gains
        )
        weights = (clear**2 + 1e-3) / self._sizes[:, None] ** 2
        self._scale(
            outside, self._pulses(outside, weights, 10.0 * travel.size), weights, travel.size
        )

    def refine(self, rest: Floats, down: Floats, gains: Floats, reach: float) -> None:
        """Fit what the direct wave leaves, with a pulse that changes over `reach` levels."""
        # Where a strong tube wave crosses the direct one, it may even reverse the gain.
        spoilt = np.linalg.norm(self.wave * (down != 0), axis=1) > np.abs(gains[:, 0]) / 2
        self._gains = np.where(spoilt, running_median(gains[:, 0], 5), gains[:, 0])
        known, rest = np.isfinite(rest), np.nan_to_num(rest)
        # A size that is still wrong is no noise, or the level could never leave it.
        clear = self.wave * (down == 0)
        resized = np.vecdot(clear, rest) / (np.vecdot(clear, clear) + 1e-300)
        others = (rest - np.clip(resized, 1 / 3, 3)[:, None] * self.wave) ** 2
        others += (_LEAKED * down) ** 2
        power = ndimage.uniform_filter1d(others, odd_count(self._period))
        floor = known_median(power)[:, None] + (_FLOOR * self._gains[:, None]) ** 2 / self._period
        weights = known / (np.maximum(power, 0) + np.abs(floor))
        pulses = self._pulses(rest, weights, reach)
        slopes = -np.gradient(pulses, axis=1) * self._sizes[:, None]
        self.certainty = np.vecdot(weights * slopes, slopes) + 1e-30
        late = np.vecdot(weights * slopes, rest - pulses * self._sizes[:, None]) / self.certainty
        late = np.clip(late, -self._period / 8, self._period / 8)
        moves = _local_line(self.travel, late, self.certainty, reach)
        self.travel = self.travel + moves
        self._scale(rest, self._pulses(rest, weights, reach), weights, reach)

    def _pulses(self, rest: Floats, weights: Floats, reach: float) -> Floats:
        shifts = self.travel.max() - self.travel
        room, sizes = [(0, 0), (0, math.ceil(shifts.max()) + 1)], self._sizes[:, None]
        flat = shift_samples(np.pad(rest, room), shifts)
        counts = shift_samples(np.pad(weights, room), np.rint(shifts)) * sizes
        stack = _nearby(counts * flat, reach) / (_nearby(counts * sizes, reach) + 1e-300)
        return np.asarray(shift_samples(stack, -shifts)[:, : rest.shape[1]], np.float64)

    def _scale(self, rest: Floats, pulses: Floats, weights: Floats, reach: float) -> None:
        """Give each level its own size as far as it is measured, and otherwise its neighbours'."""
        energy = np.vecdot(weights * pulses, pulses) + 1e-300
        own, variance = np.vecdot(weights * pulses, rest) / energy, self._period / energy
        # Sizes are smooth as recorded, or, if the traces have gains, beside the direct wave.
        trends = [
            unit * _nearby(energy * own * unit, reach) / _nearby(energy * unit**2, reach)
            for unit in (np.sign(self._gains), self._gains)
        ]
        trend = min(trends, key=lambda sizes: float(np.sqrt(energy) @ np.abs(own - sizes)))
        excess = _nearby(((own - trend) ** 2 - variance) * energy, reach) / _nearby(energy, reach)
        scatter = np.maximum(excess, 0)
        self._sizes = trend + (own - trend) * scatter / (scatter + variance)
        self.wave: Floats = pulses * self._sizes[:, None]


def _nearby(values: Floats, reach: float) -> Floats:
    """Sum down the levels under weights that fall by 1/e over a reach."""
    from scipy.signal import lfilter

    fading = [1.0, -math.exp(-1 / reach)]
    above, below = (lfilter([1.0], fading, x, axis=0) for x in (values, values[::-1]))
    return np.asarray(above + below[::-1] - values)


def _local_line(x: Floats, y: Floats, weights: Floats, reach: float) -> Floats:
    x = x - np.average(x, weights=weights)
    mean_x, mean_y, square, product = (
        _nearby(weights * part, reach) / _nearby(weights, reach) for part in (x, y, x * x, x * y)
    )
    slope = (product - mean_x * mean_y) / (square - mean_x**2 + 1e-3 * np.var(x) + 1e-300)
    return np.asarray(mean_y + slope * (x - mean_x))
