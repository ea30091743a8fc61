"""Quality control of azimuthal AVO."""

from collections.abc import Sequence

import numpy as np
from matplotlib import pyplot
from matplotlib.axes import Axes

from seisflow.errors import InputError
from seisflow.fractures import AvoaFit, AvoaMap
from seisflow.plot._axes import colour_bar, label, row_of_axes, show_flags
from seisflow.plot._directions import vector_map
from seisflow.plot._maps import horizon_map
from seisflow.plot._names import plotting
from seisflow.plot._traces import image
from seisflow.records import Gather, Horizon
from seisflow.units import Floats

__all__ = ["amplitudes_over_gather", "avoa_fit"]


@plotting
def avoa_fit(fit: AvoaFit, *, axes: Sequence[Axes] | None = None) -> tuple[Axes, ...]:
    """Draw one bin's amplitudes with their fit, or a map's anisotropy with its doubtful bins.

    For one bin the first panel has the amplitudes against angle, coloured by azimuth, between the
    curves of the largest and least gradients. The second has what is left of each gradient against
    azimuth. For a map, the first panel has the directions, and the second the misfit.

    Parameters
    ----------
    fit
        From `seisflow.fractures.fit_avoa`, for one bin, or from `seisflow.fractures.map_avoa`.
    axes
        Two axes to draw on.

    Returns
    -------
    tuple of Axes
        The two panels. Flags are written under them in red.

    Examples
    --------
    >>> rocks = sf.recipes.modelled_weyburn_layers(
    ...     crack_densities={"cap_rock": 0.1}, strike="30 deg"
    ... )
    >>> upper, lower = rocks.stiffness[3], rocks.stiffness[4]
    >>> rng = np.random.default_rng(0)
    >>> angles, azimuths = sf.Quantity(rng.uniform(0, [[30], [360]], (2, 400)), "deg")
    >>> exact = sf.waves.anisotropic_zoeppritz(upper, lower, angles=angles, azimuths=azimuths)
    >>> fit = sf.fractures.fit_avoa(rng.normal(exact.real, 0.002), angles=angles, azimuths=azimuths)
    >>> axes = sf.plot.avoa_fit(fit)
    """
    if not isinstance(fit, AvoaMap) and np.ndim(fit.fold):
        raise InputError(f"fit holds {np.size(fit.fold)} bins. Fit and draw one of them.")
    left, right = row = row_of_axes(axes, 2, (11.0, 4.6), sharey=False)
    show_flags(left, fit.flags)
    if isinstance(fit, AvoaMap):
        _maps(fit, left, right)
        return row
    if fit.predicted is None or fit.residuals is None or fit.angles is None or fit.azimuths is None:
        raise InputError("fit was stored without its amplitudes. Make it again with fit_avoa.")
    angles, azimuths = np.ravel(fit.angles.m_as("deg")), np.ravel(fit.azimuths.m_as("deg")) % 180
    amplitudes = np.ravel(fit.predicted.magnitude + fit.residuals.magnitude)
    least, added = fit.isotropic_gradient.value.m, fit.anisotropic_gradient.value.m
    toward, far = (
        fit.azimuth.value.m_as("deg"),
        0 if fit.curvature is None else fit.curvature.value.m,
    )

    def curve(degrees: Floats, gradient: float) -> Floats:
        reach = np.sin(np.radians(degrees)) ** 2
        return np.asarray(fit.intercept.value.m + reach * (gradient + far * reach / (1 - reach)))

    points = left.scatter(angles, amplitudes, c=azimuths, s=7, cmap="twilight", vmin=0, vmax=180)
    sweep = np.linspace(0, np.nanmax(angles), 50)
    left.plot(sweep, curve(sweep, least + added), "k", label=f"Along {toward:.0f}°")
    left.plot(sweep, curve(sweep, least), "k--", label=f"Along {(toward + 90) % 180:.0f}°")
    left.set(xlabel="Angle of incidence (deg)", ylabel=label("Amplitude", fit.predicted.units))
    left.legend()
    colour_bar(points, left, "Azimuth", "deg")
    wide = angles >= 0.6 * np.nanmax(angles)
    gradients = (amplitudes - curve(angles, 0))[wide] / np.sin(np.radians(angles[wide])) ** 2
    turn = np.linspace(0, 180, 91)
    right.plot(azimuths[wide], gradients, ".", color="0.5", markersize=4)
    right.plot(turn, least + added * np.cos(np.radians(turn - toward)) ** 2, "k")
    right.set(xlabel="Azimuth (deg)", ylabel="Gradient of the far traces", xlim=(0, 180))
    return row


def _maps(fit: AvoaMap, left: Axes, right: Axes) -> None:
    doubtful = fit.poor_coverage | ~fit.significant
    if fit.confounded is not None:
        doubtful = doubtful | fit.confounded
    degrees = fit.azimuth.value
    sound, rest = (
        Horizon(degrees * np.where(part, 1, np.nan), grid=fit.grid)
        for part in (~doubtful, doubtful)
    )
    vector_map(rest, ax=left).set(color="0.85")
    vector_map(sound, magnitudes=fit.horizon("anisotropic_gradient"), ax=left)
    left.set_title("Largest gradient; grey where doubtful", fontsize="medium")
    horizon_map(fit.horizon("normalised_rms"), ax=right)


@plotting
def amplitudes_over_gather(
    gather: Gather, *, along: str | None = None, axes: Sequence[Axes] | None = None
) -> tuple[Axes, ...]:
    """Draw a gather under the amplitudes that were measured on it, with the times of reading.

    Parameters
    ----------
    gather
        From `seisflow.prestack.extract_amplitudes`, such as one supergather.
    along
        The header to sort the traces by; by default they stay in order.
    axes
        Two axes, one above the other.

    Returns
    -------
    tuple of Axes
        The amplitudes and the traces.

    Examples
    --------
    >>> offsets = sf.Quantity(np.arange(0, 1001, 100), "m")
    >>> rocks = sf.Material.from_velocities(
    ...     vp=["2 km/s", "3 km/s"], vs=["1 km/s", "1.5 km/s"], density="2.2 g/cm**3"
    ... )
    >>> layers = sf.Layers(tops=["0 m", "500 m"], material=rocks)
    >>> wavelet = sf.signal.ricker("30 Hz", dt="2 ms")
    >>> gather = sf.synthetics.offset_gather(
    ...     layers, offsets=offsets / 2, wavelet=wavelet, moveout="recorded"
    ... )
    >>> flat = sf.prestack.flatten(gather, time="500 ms", velocity="2 km/s")
    >>> axes = sf.plot.amplitudes_over_gather(sf.prestack.extract_amplitudes(flat), along="offset")
    """
    if along is not None:
        gather = gather[np.argsort(gather.headers[along].magnitude, kind="stable")]
    amplitudes, numbers = gather.headers["amplitude"], np.arange(1, len(gather) + 1)
    if axes is None:
        figure = pyplot.figure(figsize=(9, 5.5), layout="constrained")
        axes = list(figure.subplots(2, sharex=True, height_ratios=[1, 2]))
    above, below = row = row_of_axes(axes, 2)
    image(gather.with_headers(trace=numbers), along="trace", name=None, ax=below)
    above.plot(numbers, amplitudes.magnitude, "k.", markersize=3)
    above.set_ylabel(label("Amplitude", amplitudes.units))
    if "reflection_time" in gather.headers:
        below.plot(numbers, gather.headers["reflection_time"].m_as(gather.dt.units), "k.", ms=1)
    below.set_xlabel("Trace" if along is None else f"Trace, in order of {along}")
    return row
