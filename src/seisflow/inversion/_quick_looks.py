"""What is run before an inversion: coloured inversion, AVO attributes and elastic impedance."""

from collections.abc import Sequence
from typing import Generic

import attrs
import numpy as np
from scipy import fft, ndimage

from seisflow.errors import InputError
from seisflow.errors._warnings import warn
from seisflow.inversion import _stack_checks as checks
from seisflow.inversion._background import Background, like
from seisflow.inversion._elastic import AngleStack
from seisflow.inversion._joint import shared_traces
from seisflow.inversion._low_frequency import filtered_log
from seisflow.inversion._operator import Pulse
from seisflow.inversion._wells import ControlWell, Property, bin_of, log_beside, wells_with
from seisflow.records import AnyTraces, Estimate, Flag, Flagged, Log, Well, as_velocity, node
from seisflow.records._domains import same_domain
from seisflow.records._gaps import remuted
from seisflow.signal import fit_line
from seisflow.signal._fourier import apply_response, trapezoid_corners, trapezoid_response
from seisflow.signal._lags import correlation, grid_peak
from seisflow.signal._signals import bridged
from seisflow.units import (
    ANGLE,
    DENSITY,
    IMPEDANCE,
    RATIO,
    VELOCITY,
    VPVS,
    Floats,
    Quantity,
    QuantityLike,
    RatioLike,
    from_si,
    to_si,
    to_si_scalar,
)
from seisflow.waves import fit_avo
from seisflow.welltie._along_well import edited

__all__ = [
    "AvoAttributes",
    "ChiScan",
    "avo_attributes",
    "coloured",
    "extended_elastic_impedance",
    "scan_chi",
]

_PARTS = 8
_BLOCK = 256


@node
def coloured(
    seismic: AnyTraces,
    *,
    wells: Sequence[ControlWell] | ControlWell,
    band: QuantityLike,
    log: Property = "p_impedance",
) -> AnyTraces:
    """Turn zero-phase data into relative impedance with one filter, and no wavelet or background.

    The filter rotates the phase by 90°, and gives the data's mean spectrum the power law that the
    logs follow (Lancaster and Whitcombe, 2000). A warning says if the result is unlike the logs.

    Parameters
    ----------
    seismic
        In any amplitude, with an increase of impedance as a peak.
    wells
        They give the spectrum and its size.
    band
        Where the data are trusted, as for `sf.signal.bandpass`.
    log
        ``"s_impedance"`` for PS data.

    Returns
    -------
    Gather or Volume
        The change in the logarithm of the property within the band: 0.1 is about 10 % harder.

    Examples
    --------
    >>> field = sf.recipes.modelled_channel(crosslines=9)
    >>> near, band = field.stacks[0], ("5 Hz", "10 Hz", "50 Hz", "60 Hz")
    >>> relative = sf.inversion.coloured(near.seismic, wells=field.wells, band=band)
    >>> print(f"{relative.samples.std():.2f}")
    0.04
    """
    dt, count = seismic.dt_seconds, seismic.samples.shape[-1]
    corners, used = trapezoid_corners(band, dt), wells_with(wells, log)
    if corners[1] == 0:
        raise InputError("band starts at 0 Hz, which no seismic data hold. Raise its low end.")
    seismic, doubts = edited(seismic)
    logs = np.array([log_beside(seismic, well, log) for well in used])
    size = fft.next_fast_len(2 * count, real=True)
    frequency = fft.rfftfreq(size, dt)
    passed = trapezoid_response(frequency, corners) > 0.5
    some = checks.heard(seismic, checks.surveyed(np.flatnonzero(seismic.live)))
    beside = np.where(np.isfinite(logs).any(axis=0), some, np.nan)
    data, rock = _power(beside, size), _power(np.diff(logs), size)
    if passed.sum() < 8 or not (data[passed].all() and rock[passed].all()):
        raise InputError(
            "The logs and live data share too little time for this band. Widen either."
        )
    law = fit_line(np.log(rock[passed]), x=np.log(frequency[passed]))
    data = ndimage.gaussian_filter1d(data, passed.sum() / 10)
    exponent = float(law.slope.value) / 2 - 1

    def response(f: Floats) -> np.typing.NDArray[np.complex128]:
        wanted = (
            trapezoid_response(f, corners) * (np.maximum(f, frequency[1]) / corners[2]) ** exponent
        )
        return np.asarray(
            -1j * wanted / np.sqrt(np.interp(f, frequency, data / data.max()) + 0.003)
        )

    rows = seismic.samples.reshape(-1, count)
    relative = remuted(apply_response(rows, response, dt), rows)
    relative[~seismic.live.ravel()] = np.nan
    wanted = np.array([filtered_log(row, corners, dt) for row in logs])
    found = relative[[bin_of(seismic, well) for well in used]].astype(np.float64)
    both = np.isfinite(wanted + found) & (found != 0)
    if both.sum() < 2:
        raise InputError("No live data lie beside the logs. Choose other wells.")
    if (match := correlation(wanted[both], found[both])) < 0.3:
        warn(
            f"The result correlates with the logs at only {match:.2f}. "
            "Check the data's polarity and phase, and the ties."
        )
    for doubt in doubts:
        warn(doubt)
    return like(
        seismic, relative * (np.linalg.norm(wanted[both]) / np.linalg.norm(found[both])), ""
    )


def _power(rows: Floats, size: int) -> Floats:
    """Sum the power spectra of rows, each tapered over its own extent."""
    total = np.zeros(size // 2 + 1)
    for row in rows:
        if (known := np.flatnonzero(np.isfinite(row))).size > 2:
            part = bridged(row[known[0] : known[-1] + 1])
            total += (
                np.abs(fft.rfft((part - part.mean()) * np.hanning(part.size) ** 0.5, size)) ** 2
            )
    return total


@attrs.frozen(kw_only=True)
class AvoAttributes(Flagged, Generic[AnyTraces]):
    """Two-term AVO of PP stacks, as reflection coefficients under a wavelet whose peak is 1.

    Attributes
    ----------
    intercept, gradient
        A and B of R = A + B sin²θ.
    fluid_factor
        The P reflectivity less what the S reflectivity predicts for wet rock (Fatti et al., 1994).
        The top of a gas sand is negative.
    """

    intercept: AnyTraces
    gradient: AnyTraces
    fluid_factor: AnyTraces

    def projected(self, chi: QuantityLike) -> AnyTraces:
        """Give A cos χ + B sin χ, the reflectivity of `extended_elastic_impedance`.

        Parameters
        ----------
        chi
            From -90° to 90°, such as the best of `scan_chi`.

        Returns
        -------
        Gather or Volume
            A stack to invert like any other.
        """
        angle = to_si_scalar(chi, ANGLE, "chi")
        rows = np.cos(angle) * self.intercept.samples + np.sin(angle) * self.gradient.samples
        return like(self.intercept, rows, "")


@node
def avo_attributes(
    stacks: Sequence[AngleStack[AnyTraces]],
    *,
    vpvs: RatioLike = 2.0,
    mudrock_slope: RatioLike = 1.16,
) -> AvoAttributes[AnyTraces]:
    """Fit intercept and gradient to PP angle stacks by `sf.waves.fit_avo`, with the fluid factor.

    Each stack is divided by the peak of its wavelet. Stacks that are out of line, or whose wavelets
    differ in shape, make false gradients and are flagged; see `align_stacks` and `match_stacks`.

    Parameters
    ----------
    stacks
        Two or more on the same bins, out to about 30°.
    vpvs
        Of the wet rock around, in any form that a background can take.
    mudrock_slope
        The change of Vp for a change of Vs in that rock; by default that of Castagna et al. (1985).

    Returns
    -------
    AvoAttributes
        Laid out like the stacks; NaN where fewer than two have data, and muted where all are.

    References
    ----------
    Smith and Gidlow (1987) for the fluid factor.

    Examples
    --------
    >>> field = sf.recipes.modelled_channel(crosslines=9)
    >>> terms = sf.inversion.avo_attributes([stack for stack in field.stacks if stack.mode == "PP"])
    >>> terms.gradient.samples.shape == field.stacks[0].seismic.samples.shape
    True
    """
    first = shared_traces(stacks)
    if any(stack.mode != "PP" for stack in stacks):
        raise InputError("Intercept and gradient are those of PP data. Leave the PS stacks out.")
    sound, doubts = checks.edited_stacks(stacks)
    count, live = first.samples.shape[-1], np.array([s.seismic.live.ravel() for s in sound])
    pulses = [Pulse.of(stack.wavelet, first.dt_seconds) for stack in stacks]
    shapes = np.array(
        [
            p.convolution(2 * max(q.margin for q in pulses) + 2)[:, max(q.margin for q in pulses)]
            for p in pulses
        ]
    )
    signs = np.where(shapes @ shapes[0] < 0, -1, 1) * np.sign(shapes[0, np.abs(shapes[0]).argmax()])
    peaks = signs * [np.abs(stack.wavelet.samples).max() for stack in stacks]
    if min(abs(correlation(shape, shapes[0])) for shape in shapes) < 0.9:
        text = "The stacks' wavelets differ in shape, which passes for AVO. Use match_stacks."
        doubts += (Flag(text, "inconsistent"),)
    doubts += checks.against_headers(sound)
    if live.all(axis=0).any():
        doubts += checks.against_each_other(
            sound, checks.surveyed(np.flatnonzero(live.all(axis=0)))
        )
    squares = [np.mean(np.sin(to_si(stack.angles, ANGLE)) ** 2) for stack in stacks]
    angles, terms = from_si(np.arcsin(np.sqrt(squares)), ANGLE), np.empty((2, live.shape[1], count))
    for start in range(0, live.shape[1], _BLOCK):
        rows = slice(start, start + _BLOCK)
        data = np.where(live[:, rows, None], [checks.heard(s.seismic, rows) for s in sound], np.nan)
        fit = fit_avo(np.moveaxis(data, 0, -1) / peaks, angles=angles)
        terms[:, rows] = fit.intercept.value.magnitude, fit.gradient.value.magnitude
    terms[:, np.all([s.seismic.muted.reshape(-1, count) for s in stacks], axis=0)] = 0.0
    vsvp = np.exp(-Background.beside(first, vpvs, RATIO, "vpvs").logarithm())  # type: ignore[arg-type]
    shear = (terms[0] - terms[1]) / (8 * vsvp**2)
    fluid = terms[0] - to_si_scalar(mudrock_slope, RATIO.positive, "mudrock_slope") * vsvp * shear
    for doubt in doubts:
        warn(doubt)
    intercept, gradient, factor = (like(first, part, "") for part in (*terms, fluid))
    return AvoAttributes(intercept=intercept, gradient=gradient, fluid_factor=factor, flags=doubts)


@node
def extended_elastic_impedance(
    well: Well, *, chi: QuantityLike, vpvs: RatioLike | None = None
) -> Log:
    """Give the impedance whose reflectivity is A cos χ + B sin χ (Whitcombe et al., 2002).

    At 0° it is the P impedance, at 90° the gradient impedance, and tan χ = sin²θ for an angle of
    incidence θ. It is normalised by the well's mean velocities and density.

    Parameters
    ----------
    well
        With P and S sonics and density, in depth or time.
    chi
        From -90° to 90°.
    vpvs
        That which the exponents assume. By default the well's mean; give one to compare wells.

    Returns
    -------
    Log
        Named EEI, as an impedance.

    Notes
    -----
    It is Vp^p Vs^q d^r for the density d, where p = cos χ + sin χ, q = -8 K sin χ, r = cos χ - 4 K
    sin χ, and K = (Vs / Vp)².

    Examples
    --------
    >>> rocks = sf.Material.from_velocities(
    ...     vp=["2 km/s", "3 km/s"], vs=["1 km/s", "1.5 km/s"], density="2.2 g/cm**3"
    ... )
    >>> well = rocks.as_well(["1000 m", "1001 m"])
    >>> print(f"{sf.inversion.extended_elastic_impedance(well, chi='0 deg').values:.0f}")
    [4400000 6600000] kilogram / meter ** 2 / second
    """
    level, intercept, gradient = _projections(well, vpvs)
    angle = to_si_scalar(chi, ANGLE.within(-np.pi / 2 - 1e-9, np.pi / 2 + 1e-9), "chi")
    values = level * np.exp(np.cos(angle) * intercept + np.sin(angle) * gradient)
    return Log("EEI", index=well.index, values=from_si(values, IMPEDANCE), domain=well.domain)


@attrs.frozen(kw_only=True)
class ChiScan(Flagged):
    """How well extended elastic impedance follows a log at each angle.

    Attributes
    ----------
    angles, correlations
        Every degree from -90 to 90, and Pearson's coefficient of the impedance's logarithm there.
    best
        The angle of the strongest correlation of either sign. Its error is how far it moves when
        each eighth of the well is left out in turn.
    correlation
        That at the best angle.
    """

    angles: Quantity
    correlations: Floats
    best: Estimate
    correlation: float


@node
def scan_chi(well: Well, *, target: Log, vpvs: RatioLike | None = None) -> ChiScan:
    """Find the angle at which extended elastic impedance best follows a log.

    Parameters
    ----------
    well, vpvs
        As for `extended_elastic_impedance`. Cut the well to the interval of interest.
    target
        Such as shale volume, porosity or saturation. It is read at the well's depths.

    Returns
    -------
    ChiScan
        The correlation against angle, and its peak.

    References
    ----------
    Whitcombe et al. (2002).

    Examples
    --------
    >>> well = sf.welltie.edit_logs(sf.recipes.modelled_well().well)
    >>> scan = sf.inversion.scan_chi(
    ...     well, target=sf.inversion.extended_elastic_impedance(well, chi="20 deg")
    ... )
    >>> print(f"{scan.best.value.to('deg'):.0f}")
    20 degree
    """
    same_domain(well=well.domain, target=target.domain)
    series = np.array([*_projections(well, vpvs)[1:], target.at(well.index).magnitude])
    series = series[:, np.isfinite(series).all(axis=0)]
    if series.shape[1] < 2 * _PARTS or not np.ptp(series, axis=1).all():
        raise InputError(
            f"{target!r} and the elastic logs must vary over {2 * _PARTS} shared samples or more."
        )
    degrees = np.arange(-91.0, 92.0)
    ways = np.stack([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))], axis=1)

    def scan(rows: Floats) -> tuple[Floats, float]:
        spread = np.cov(rows)
        size = np.sqrt(np.maximum(np.vecdot(ways @ spread[:2, :2], ways) * spread[2, 2], 1e-300))
        found = ways @ spread[:2, 2] / size
        return found[1:-1], float(grid_peak(np.abs(found), margin=1)[0]) - 91

    correlations, best = scan(series)
    parts = np.array_split(np.arange(series.shape[1]), _PARTS)
    moves = (
        np.array([scan(np.delete(series, part, axis=1))[1] for part in parts]) - best + 90
    ) % 180 - 90
    peak = float(correlations[np.abs(correlations).argmax()])
    weak = [Flag(f"no angle correlates better than {abs(peak):.2f}", "unresolved")] * (
        abs(peak) < 0.3
    )
    error = Quantity(np.sqrt((_PARTS - 1) * moves.var()), "deg")
    return ChiScan(
        angles=Quantity(degrees[1:-1], "deg"),
        correlations=correlations,
        best=Estimate(
            Quantity(np.clip(best, -90, 90), "deg"),
            error,
            degrees_of_freedom=_PARTS - 1,
            flags=weak,
        ),
        correlation=peak,
    )


def _projections(well: Well, vpvs: RatioLike | None) -> tuple[float, Floats, Floats]:
    """Give the mean impedance, and the logarithms of P and of gradient impedance against it."""
    speeds = (
        to_si(as_velocity(well.curve(role)), VELOCITY.positive, role)
        for role in ("p_sonic", "s_sonic")
    )
    logs = np.array([*speeds, to_si(well.curve("density"), DENSITY.positive, "density")])
    known = logs[:, np.isfinite(logs).all(axis=0)]
    if known.size == 0:
        raise InputError(
            f"The sonics and density of well {well.name!r} do not overlap. Choose other curves."
        )
    k = (
        np.mean((known[1] / known[0]) ** 2)
        if vpvs is None
        else to_si_scalar(vpvs, VPVS, "vpvs") ** -2
    )
    mean = known.mean(axis=1)
    vp, vs, density = np.log(logs / mean[:, None])
    return float(mean[0] * mean[2]), vp + density, vp - 8 * k * vs - 4 * k * density
