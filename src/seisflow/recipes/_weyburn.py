"""Duxbury's (2010) search for fractures in the seal of a CO₂ store, by azimuthal AVO."""

from seisflow import prestack
from seisflow.flow import Pipeline, step
from seisflow.fractures import AvoaMap, map_avoa
from seisflow.records import Gather, Grid, node
from seisflow.signal import bandpass
from seisflow.units import QuantityLike, as_quantity

__all__ = ["weyburn_avoa"]


@node
def weyburn_avoa(
    *,
    grid: Grid,
    time: QuantityLike = "879.8 ms",
    velocity: QuantityLike = "3189 m/s",
    interval_velocity: QuantityLike = "3920 m/s",
    window: QuantityLike | None = None,
    deconvolve: bool = False,
    band: QuantityLike | None = None,
    length: QuantityLike = "15 ms",
    max_angle: QuantityLike = "35 deg",
    size: int = 5,
    every: int = 2,
    max_shift: QuantityLike = "10 ms",
) -> Pipeline[Gather, AvoaMap]:
    """Go from the vertical traces of a land survey to maps of azimuthal AVO on one horizon.

    Spreading and the stations' gains are removed, the horizon is flattened without stretch and
    followed through statics and residual moveout, and its signed RMS amplitude is fitted in
    supergathers. Unlike Duxbury's, the fit has an isotropic far-angle term: so strong a contrast
    curves, and uneven coverage would turn that into false anisotropy. Pass the result to
    `sf.fractures.mask_avoa`.

    The default time and velocities are those of the cap rock in `modelled_weyburn`.

    Parameters
    ----------
    grid
        The bins, as from `sf.prestack.covering_grid`. Duxbury's are 80 m square.
    time, velocity, interval_velocity
        The horizon's zero-offset time, its RMS velocity, and the velocity just above it.
    window, deconvolve
        Where the stations are measured, and whether to equalise their spectra as well as gains.
    band
        The four corners of a band-pass filter to follow that.
    length
        Of the window in which amplitudes are measured.
    max_angle, size, every
        As in `sf.fractures.map_avoa`.
    max_shift
        How far the reflection may lie from its `time` after flattening. Where its relief is more,
        give `time` as a `Horizon`.

    Returns
    -------
    Pipeline
        From the traces to an `AvoaMap`.

    References
    ----------
    Duxbury (2010), chapter 3.

    Examples
    --------
    >>> survey = sf.recipes.modelled_weyburn(lines=6, strike="45 deg", noise=0.03)
    >>> grid = sf.prestack.covering_grid(survey, spacing="80 m")
    >>> found = sf.fractures.mask_avoa(
    ...     sf.recipes.weyburn_avoa(grid=grid)(survey), max_relative_error=0.25
    ... )
    >>> round(
    ...     sf.fractures.mean_direction(found.azimuth.value).m_as("deg") / 45
    ... ) * 45  # Across the strike.
    135
    """
    kept = 4 * as_quantity(length) + 2 * as_quantity(max_shift)
    pipeline = (
        step(prestack.assign_geometry)
        >> step(prestack.bin_midpoints, grid=grid)
        >> step(prestack.correct_spreading, velocity=velocity)
    )
    if deconvolve:
        pipeline >>= step(prestack.deconvolve_surface_consistent, window=window)
    if band is not None:
        pipeline >>= step(bandpass, band=band)
    return (
        pipeline
        >> step(prestack.balance_surface_consistent, window=window)
        >> step(prestack.flatten, time=time, velocity=velocity, length=kept)
        >> step(prestack.incidence_angles, velocity=velocity, interval_velocity=interval_velocity)
        >> step(prestack.follow_reflection, max_shift=max_shift)
        >> step(prestack.extract_amplitudes, length=length)
        >> step(
            map_avoa, grid=grid, size=size, every=every, max_angle=max_angle, far_angle="isotropic"
        )
    )
