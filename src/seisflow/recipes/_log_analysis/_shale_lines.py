"""Whether an interval holds both the shale and the clean rock that its own lines are taken for."""

import numpy as np

from seisflow.errors._warnings import warn
from seisflow.records import Log
from seisflow.units import RATIO, Floats, RatioLike, to_si_scalar

NO_SHALE, NO_CLEAN_ROCK = "the interval shows no shale", "the interval shows no clean rock"

_USUAL_SHALE = 120.0
_LEANEST_SHALE, _HOTTEST_SAND = 60.0, 80.0
"""In API units, where the gamma ray must speak alone."""
_USUAL_SEPARATION, _LEAST_SEPARATION = 0.25, 0.06
"""Of neutron from density porosity in shale, beyond that in clean rock."""


def checked_lines(
    gamma: Log, lines: tuple[RatioLike, RatioLike], separation: Floats
) -> tuple[float, float, str, Floats]:
    """Replace a shale line that was read where there is no shale, and doubt a hot clean line.

    Returns the clean and the shale line, the doubt or "", and the most shale that the separation
    of neutron and density allows, which is NaN unless the interval shows none. Without those
    logs the usual line is all there is to go by, and there is a warning.
    """
    clean, shale = (to_si_scalar(line, RATIO) for line in lines)
    values, limit = gamma.values.magnitude, np.full(len(gamma), np.nan)
    known = np.isfinite(values + separation)
    if known.sum() >= 20:
        low, high = np.quantile(values[known], [0.1, 0.9])
        sandy, shaly = (
            np.median(separation[known & end]) for end in (values <= low, values >= high)
        )
        # Clay parts the two logs, whatever else makes a sand radioactive.
        clay_shows = shaly - sandy >= _LEAST_SEPARATION or shaly >= 2 * _LEAST_SEPARATION
        no_shale = not clay_shows and shale < _USUAL_SHALE * 0.75
        no_sand = clean > _HOTTEST_SAND and sandy >= _LEAST_SEPARATION
        if no_shale:
            limit = np.clip((separation - sandy) / _USUAL_SEPARATION, 0, 1) + 0 * values
    else:
        no_shale, no_sand = shale <= _LEANEST_SHALE, clean > _HOTTEST_SAND
    if not no_shale:
        return clean, shale, NO_CLEAN_ROCK if no_sand else "", limit
    if np.isnan(limit).all():
        warn(
            f"With {gamma.name} from {clean:g} to {shale:g}, {NO_SHALE}, so the shale line was "
            f"taken as {_USUAL_SHALE:g} API. Give gamma_ray_lines, read over a longer interval."
        )
    return clean, _USUAL_SHALE, NO_SHALE, limit
