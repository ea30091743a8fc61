"""What physics says about a time-depth table: time increases, and at the speed of rock."""

import bisect
import itertools
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from seisflow.errors import AmbiguityError, FileError
from seisflow.units import LENGTH, TIME, Floats, Quantity, UnitLike, as_unit, to_si_scalar

__all__: list[str] = []

# Average P velocities in m/s. Below the weathered layer nothing is much slower than water.
_SLOWEST, _SLOWEST_NEAR_SURFACE, _FASTEST = 1400.0, 200.0, 6800.0
_WEATHERED_METRES = 150.0


class Reading(NamedTuple):
    """One way to take a table's numbers. The fields are the arguments that would state it."""

    depth_unit: UnitLike | None
    time_unit: UnitLike | None
    one_way: bool | None


_CHOICES = (("m", "ft"), ("s", "ms"), (False, True))


def plausible_reading(
    source: str, depths: Floats, times: Floats, stated: Reading, slower: float = 1.0
) -> tuple[Reading, list[str]]:
    """Complete what was stated in the only way that gives a real velocity, and say what it took."""
    options = [
        choices if value is None else (value,)
        for value, choices in zip(stated, _CHOICES, strict=True)
    ]
    readings = [Reading(*values) for values in itertools.product(*options)]  # type: ignore[arg-type]
    speeds = {reading: _velocity(reading, depths, times) for reading in readings}
    plausible = [r for r in readings if _slowest(r, depths) / slower <= speeds[r] <= _FASTEST]
    open_fields = [name for name, value in stated._asdict().items() if value is None]

    def spelled(reading: Reading) -> str:
        arguments = ", ".join(f"{name}={getattr(reading, name)!r}" for name in open_fields)
        return f"{arguments} (an average velocity of {speeds[reading]:.0f} m/s)"

    if not open_fields:
        doubt = (
            f"The average velocity is {speeds[stated]:.0f} m/s, which is unusual for P waves. "
            "Check depth_unit=, time_unit= and one_way=."
        )
        return stated, [] if plausible else [doubt]
    if len(plausible) == 1:
        return plausible[0], [f"Assumed {spelled(plausible[0])}, the only plausible reading."]
    problem = "can be read in several ways" if plausible else "gives no plausible velocity"
    raise AmbiguityError(
        f"{source} does not state its {_in_words(open_fields)}, and {problem}. "
        f"Pass {' or '.join(map(spelled, plausible or readings))}."
    )


def increasing_pairs(
    source: str, depths: Floats, times: Floats
) -> tuple[Floats, Floats, list[str]]:
    """Sort pairs and mend them so that both increase, and say what was changed."""
    pairs = np.unique(np.stack([depths, times], axis=1), axis=0)
    levels, level, counts = np.unique(pairs[:, 0], return_inverse=True, return_counts=True)
    means = np.bincount(level, pairs[:, 1]) / counts
    repairs = []
    if (repeated := counts > 1).any():
        repairs.append(
            f"Times were averaged at {repeated.sum()} repeated depths, the first being "
            f"{levels[repeated][0]:g}."
        )
    kept = _longest_increasing(means)
    if kept.size < 2 or 2 * kept.size <= levels.size:
        raise FileError(
            f"{source}: time does not increase with depth, so these are not checkshots. "
            "Choose the columns with depth_column= and time_column=."
        )
    if kept.size < levels.size:
        repairs.append(
            f"{levels.size - kept.size} of {levels.size} levels were left out because time does "
            f"not increase there, the first at depth {np.delete(levels, kept)[0]:g}."
        )
    return levels[kept], means[kept], repairs


def _velocity(reading: Reading, depths: Floats, times: Floats) -> float:
    metres = _metres(reading) * (float(depths[-1]) - float(depths[0]))
    second = to_si_scalar(Quantity(1.0, as_unit(reading.time_unit or "")), TIME)
    return metres / second / (float(times[-1]) - float(times[0])) * (1 if reading.one_way else 2)


def _metres(reading: Reading) -> float:
    return to_si_scalar(Quantity(1.0, as_unit(reading.depth_unit or "")), LENGTH)


def _slowest(reading: Reading, depths: Floats) -> float:
    shallow = _metres(reading) * depths[-1] < _WEATHERED_METRES
    return _SLOWEST_NEAR_SURFACE if shallow else _SLOWEST


def _in_words(fields: list[str]) -> str:
    names = {"one_way": "kind of time (one-way or two-way)"}
    return " or ".join(names.get(field, field.replace("_", " ")) for field in fields)


def _longest_increasing(values: Floats) -> NDArray[np.intp]:
    """Find the most values that increase, so that one wild pick costs only itself."""
    if (values[1:] > values[:-1]).all():
        return np.arange(values.size)
    ends: list[float] = []
    end_rows: list[int] = []
    previous = []
    for row, value in enumerate(values.tolist()):
        length = bisect.bisect_left(ends, value)
        previous.append(end_rows[length - 1] if length else -1)
        if ends[length : length + 1] != [value]:
            ends[length : length + 1], end_rows[length : length + 1] = [value], [row]
    rows = [end_rows[-1]]
    while previous[rows[-1]] >= 0:
        rows.append(previous[rows[-1]])
    return np.array(rows[::-1])
