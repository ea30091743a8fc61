"""Azimuthal AVO over a whole survey, and masks that keep the bins worth believing."""

import itertools
from typing import TypeVar

import attrs
import numpy as np
import pint
from numpy.typing import NDArray

from seisflow._kernels import Pool, thread_count
from seisflow.errors._checks import check_choice, check_count
from seisflow.fractures._avoa import (
    AvoaFit,
    Method,
    fields_of,
    real_amplitudes,
    settings_of,
    trace_fields,
    usable_angles,
)
from seisflow.fractures._avoa_solver import FarAngle, Solved, solve
from seisflow.fractures._confounders import confounded, timing_of
from seisflow.prestack._geometry import Indices, header, require_header, stations
from seisflow.prestack._supergathers import nearest_centres, supergathers, taken
from seisflow.records import Content, Estimate, Gather, Grid, Horizon, flags_of, node
from seisflow.records._flags import flag_where
from seisflow.units import (
    ANGLE,
    FRACTION,
    RATIO,
    Quantity,
    QuantityLike,
    RatioLike,
    as_quantity,
    convert,
    to_si,
    to_si_scalar,
)

__all__ = ["AvoaMap", "map_avoa", "mask_avoa"]

AnyFit = TypeVar("AnyFit", bound=AvoaFit)

_CONFOUNDED = (
    "dip, azimuthal moveout or statics could explain the anisotropy; mask_avoa blanks these bins"
)
_HOLDS: dict[str, Content] = {
    "azimuth": "axis",
    "significant": "code",
    "poor_coverage": "code",
    "confounded": "code",
    "p_value": "bounded",
    "correlation": "bounded",
}


@attrs.frozen(kw_only=True)
class AvoaMap(AvoaFit):
    """An `AvoaFit` in each bin of a `grid`, so that its fields are row x column.

    `angles`, `azimuths`, `predicted` and `residuals` have one value for each trace of the gather,
    by the fit that is centred nearest to it.
    """

    grid: Grid

    def horizon(self, name: str) -> Horizon:
        """Return one field as a map.

        Parameters
        ----------
        name
            Of the field. Add ``_error`` to an estimate's name for its error.

        Returns
        -------
        Horizon
            On the fit's grid.
        """
        maps: dict[str, RatioLike] = {}
        for field in attrs.fields(AvoaFit):
            value = getattr(self, field.name)
            if isinstance(value, Estimate):
                maps |= {field.name: value.value, f"{field.name}_error": value.error}
            elif not isinstance(value, str | tuple | pint.Quantity | None):
                maps[field.name] = value
        check_choice(name, maps, "name")
        title, holds = name.replace("_", " ").capitalize(), _HOLDS.get(name, "reading")
        return Horizon(maps[name], grid=self.grid, name=title, holds=holds)


@node
def map_avoa(
    gather: Gather,
    *,
    grid: Grid,
    size: int = 5,
    every: int = 1,
    method: Method = "surface",
    sectors: int = 6,
    far_angle: FarAngle = "none",
    robust: bool = False,
    max_angle: QuantityLike | None = None,
    significance: RatioLike = 0.05,
) -> AvoaMap:
    """Fit azimuthal AVO in a supergather around each bin of a survey.

    If the traces have source and receiver coordinates, the errors and the test also allow for what
    the traces of one station have in common, such as a gain that balancing left behind.

    If they have a ``reflection_time``, the reflection is found on them again. Bins whose anisotropy
    could come from its dip, its azimuthal moveout or its statics are marked ``confounded`` and
    flagged, and so are amplitudes that were read off the reflection.

    Parameters
    ----------
    gather
        With ``amplitude``, ``angle``, ``azimuth``, ``inline`` and ``crossline`` headers, from
        `sf.prestack`.
    grid
        That the traces were binned on.
    size, every
        A supergather is `size` x `size` bins, and one is fitted at every so many bins. Where they
        overlap, neighbouring results are not independent.
    method, sectors, far_angle, robust, max_angle, significance
        As in `fit_avoa`.

    Returns
    -------
    AvoaMap
        The terms and errors in each bin, and each trace's predicted amplitude and residual.

    References
    ----------
    Rüger (1998); Duxbury (2010).

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> angles, azimuths = sf.Quantity(rng.uniform(0, [[30], [360]], (2, 400)), "deg")
    >>> gradient = -0.2 + 0.1 * np.cos(azimuths - sf.Quantity(60, "deg")) ** 2
    >>> amplitude = 0.1 + gradient * np.sin(angles) ** 2 + rng.normal(0, 0.0005, 400)
    >>> gather = sf.Gather(np.ones((400, 2)), dt="2 ms").with_headers(
    ...     angle=angles, azimuth=azimuths, amplitude=amplitude, inline=1, crossline=1
    ... )
    >>> found = sf.fractures.map_avoa(gather, grid=sf.Grid.regular((1, 1), spacing="25 m"), size=1)
    >>> print(f"{found.azimuth.value:.0f}")
    [[60]] degree
    """
    settings = settings_of(method, sectors, far_angle, robust)
    centres = _thinned(grid, check_count(every, "every"))
    require_header(gather, "amplitude")
    require_header(gather, "angle")
    amplitudes = real_amplitudes(gather.headers["amplitude"].magnitude)
    angles = usable_angles(gather.headers["angle"], max_angle, far_angle)
    azimuths = header(gather, "azimuth", ANGLE)
    usable = np.isfinite(amplitudes + angles + azimuths)
    if "dead" in gather.headers:
        usable &= gather.headers["dead"].magnitude == 0
    labels = [
        stations(gather, point)
        for point in ("source", "receiver")
        if f"{point}_easting" in gather.headers and f"{point}_northing" in gather.headers
    ]
    timing, nearest = timing_of(gather), nearest_centres(gather, grid, every)
    residuals = np.full(len(gather), np.nan)

    def fit_block(first: int, members: Indices) -> tuple[Solved, NDArray[np.bool_]]:
        traces = [taken(values, members) for values in (amplitudes, angles, azimuths)]
        shared = [label[members] for label in labels]
        solved = solve(traces[0], traces[1], traces[2], settings, shared)
        own = (members >= 0) & (nearest[members] == first + np.arange(len(members))[:, None])
        residuals[members[own]] = solved.residuals[own]
        solved = solved._replace(residuals=np.zeros(len(members)))
        if timing is None:
            return solved, np.zeros(len(members), dtype=bool)
        return solved, confounded(solved, timing, members, traces, shared)

    blocks, first, threads = [], 0, thread_count()
    waiting = supergathers(gather, grid, usable, size, every)
    with Pool(threads) as pool:
        while batch := list(itertools.islice(waiting, 2 * threads)):
            *starts, first = itertools.accumulate(map(len, batch), initial=first)
            tasks = [pool.submit(fit_block, *block) for block in zip(starts, batch, strict=True)]
            blocks += [task.result() for task in tasks]
    fits, marks = zip(*blocks, strict=True)
    joined = (np.concatenate(parts) for parts in zip(*fits, strict=True))
    solved = Solved(*(part.reshape(centres.shape + part.shape[1:]) for part in joined))
    doubtful = np.concatenate(marks).reshape(centres.shape) & ~solved.poor_coverage
    unit = gather.headers["amplitude"].units
    doubts = (
        () if timing is None else flag_where(doubtful, _CONFOUNDED, "confounded") + timing.flags
    )
    return AvoaMap(
        grid=centres,
        far_angle=far_angle,
        confounded=None if timing is None else doubtful,
        **fields_of(solved, unit, significance, doubts),
        **trace_fields(amplitudes, residuals, angles, azimuths, unit=unit),
    )


@node
def mask_avoa(
    fit: AnyFit,
    *,
    min_correlation: RatioLike | None = None,
    max_normalised_rms: RatioLike | None = None,
    max_relative_error: RatioLike | None = None,
    max_azimuth_error: QuantityLike | None = None,
    min_gradient: RatioLike | None = None,
) -> AnyFit:
    """Blank the azimuth and anisotropic gradient of the bins that should not be interpreted.

    Bins that are not significant, poorly covered or confounded always go. The other fields are
    kept.

    Parameters
    ----------
    fit
        From `fit_avoa` or `map_avoa`.
    min_correlation, max_normalised_rms
        Limits on how well the model fits.
    max_relative_error, max_azimuth_error
        Limits on the error of the anisotropic gradient over its value, and on that of the azimuth.
    min_gradient
        The least anisotropic gradient, in the unit of the amplitudes.

    Returns
    -------
    AvoaFit or AvoaMap
        The same fit, with NaN for the azimuth and anisotropic gradient of those bins.

    References
    ----------
    Duxbury (2010).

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
    >>> bool(np.isnan(sf.fractures.mask_avoa(fit, min_gradient=1.0).azimuth.value))
    True
    """
    gradient = fit.anisotropic_gradient
    value, error = gradient.value.magnitude, gradient.error.magnitude
    keep = fit.significant & ~fit.poor_coverage
    if fit.confounded is not None:
        keep &= ~fit.confounded
    if min_correlation is not None:
        keep &= fit.correlation >= to_si_scalar(min_correlation, FRACTION, "min_correlation")
    if max_normalised_rms is not None:
        keep &= fit.normalised_rms <= to_si_scalar(
            max_normalised_rms, FRACTION, "max_normalised_rms"
        )
    if max_relative_error is not None:
        share = to_si_scalar(max_relative_error, RATIO.positive, "max_relative_error")
        keep &= error <= share * value
    if max_azimuth_error is not None:
        widest = to_si_scalar(max_azimuth_error, ANGLE.positive, "max_azimuth_error")
        keep &= to_si(fit.azimuth.error, ANGLE) <= widest
    if min_gradient is not None:
        least = convert(as_quantity(min_gradient, name="min_gradient"), gradient.value.units)
        keep &= value >= least.magnitude
    return fit.replace(
        azimuth=_blanked(fit.azimuth, keep), anisotropic_gradient=_blanked(gradient, keep)
    )


def _blanked(estimate: Estimate, keep: NDArray[np.bool_]) -> Estimate:
    value, error = (
        Quantity(np.where(keep, part.magnitude, np.nan)[()], part.units)
        for part in (estimate.value, estimate.error)
    )
    answered = ("few_data", "unresolved", "confounded", "other") if keep.any() else ()
    flags = tuple(flag for flag in flags_of(estimate) if flag.code not in answered)
    return estimate.replace(value=value, error=error, flags=flags)


def _thinned(grid: Grid, every: int) -> Grid:
    east, north = (
        None if axis is None else axis[::every, ::every] for axis in (grid.easting, grid.northing)
    )
    return Grid(
        inlines=grid.inlines[::every],
        crosslines=grid.crosslines[::every],
        easting=east,
        northing=north,
    )
