"""Different kinds of data laid side by side, at one scale."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D

from seisflow import signal
from seisflow.errors import InputError
from seisflow.plot._axes import colour_bar, label, one_axes, row_of_axes, show_flags
from seisflow.plot._logs import log
from seisflow.plot._names import plotting
from seisflow.plot._traces import _positions, _spacing, image, wiggles
from seisflow.records import Gather, Log
from seisflow.records._domains import same_domain
from seisflow.signal._lags import cross_correlation
from seisflow.units import TIME, VPVS, QuantityLike, RatioLike, convert, to_si_scalar
from seisflow.vsp import AllPairsQ

__all__ = [
    "autocorrelations",
    "logs_and_gathers",
    "pp_beside_ps",
    "q_by_reference",
    "spectra_by_trace",
    "splice",
]

_REPEATS = 4


@plotting
def logs_and_gathers(
    curves: Sequence[Log], *, gathers: Mapping[str, Gather], axes: Sequence[Axes] | None = None
) -> tuple[Axes, ...]:
    """Draw logs beside synthetic gathers and their stacks (Zhang, 2010, figures 5.16 to 5.22).

    Parameters
    ----------
    curves
        Logs on the gathers' axis, as from `sf.welltie.log_to_time`.
    gathers
        Flattened gathers by name. Model PP and PS with one ``domain=``, so that they line up.
    axes
        One for each log and two for each gather; by default those of a new figure.

    Returns
    -------
    tuple of Axes
        The logs, and then each gather and its stack, repeated four times.

    Examples
    --------
    >>> rocks = sf.Material.from_velocities(
    ...     vp=["2 km/s", "3 km/s"], vs=["1 km/s", "1.5 km/s"], density="2.2 g/cm**3"
    ... )
    >>> layers = sf.Layers(tops=["0 m", "500 m"], material=rocks)
    >>> wavelet = sf.signal.ricker("30 Hz", dt="2 ms")
    >>> gather = sf.synthetics.angle_gather(
    ...     layers, angles=sf.Quantity([0, 10, 20, 30], "deg"), wavelet=wavelet
    ... )
    >>> vp = sf.Log(
    ...     "VP",
    ...     index=gather.times,
    ...     values=rocks.vp[(gather.times > sf.Quantity(0.5, "s")).astype(int)],
    ... )
    >>> axes = sf.plot.logs_and_gathers([vp], gathers={"PP": gather})
    """
    records: list[Log | Gather] = [*curves, *gathers.values()]
    same_domain(**{f"panel {n + 1}": record.domain for n, record in enumerate(records)})
    widths = [1.5] * len(curves) + [3, 1] * len(gathers)
    row = row_of_axes(axes, len(widths), (1 + sum(widths), 5.5), width_ratios=widths)
    shown = [
        x.replace(dt=convert(x.dt, "m" if x.domain == "depth" else "ms")) for x in gathers.values()
    ]
    for ax, curve in zip(row, curves, strict=False):
        log(curve.to(index=shown[0].dt.units) if shown else curve, ax=ax)
    for number, (name, gather) in enumerate(zip(gathers, shown, strict=True)):
        own, beside = row[len(curves) + 2 * number :][:2]
        wiggles(gather, ax=own)
        mean = np.nansum(gather.samples, axis=0) / np.maximum(gather.usable.sum(axis=0), 1)
        wiggles(gather.replace(samples=np.tile(mean, (_REPEATS, 1)), headers={}), ax=beside)
        own.set_title(name)
        beside.set(title="Stack", xlabel="", xticks=[])
    for ax in row[1:]:
        ax.set_ylabel("")
    return row


@plotting
def pp_beside_ps(
    pp: Gather, *, ps: Gather, vpvs: RatioLike, axes: Sequence[Axes] | None = None
) -> tuple[Axes, ...]:
    """Draw a PP and a PS section, each in its own time, at scales that make events line up.

    Parameters
    ----------
    pp, ps
        The two lines. Take one from a volume with its `inline` method.
    vpvs
        The average Vp/Vs. PS time runs (1 + Vp/Vs) / 2 times as fast as PP time.
    axes
        Two that do not share their vertical axis; by default those of a new figure.

    Returns
    -------
    tuple of Axes
        The PP panel and the PS panel.

    Examples
    --------
    >>> field = sf.recipes.modelled_sections(traces=9)
    >>> axes = sf.plot.pp_beside_ps(field.pp, ps=field.ps, vpvs=2.1)
    """
    same_domain(pp=pp.domain, expected="pp_time")
    same_domain(ps=ps.domain, expected="ps_time")
    squeeze, row = (1 + to_si_scalar(vpvs, VPVS, "vpvs")) / 2, row_of_axes(axes, 2, sharey=False)
    for ax, line in zip(row, (pp, ps), strict=True):
        image(line, name=None, cmap="Greys", ax=ax)
    row[1].set_ylim(*convert(squeeze * pp.times[[-1, 0]], ps.dt.units).magnitude)
    row[1].yaxis.tick_right()
    row[1].yaxis.set_label_position("right")
    return row


@plotting
def splice(
    line: Gather, *, inserted: Gather | Log, at: int, width: int = 6, ax: Axes | None = None
) -> AxesImage | Line2D:
    """Draw a section with a VSP's corridor stack spliced in at its well, or a log drawn over it.

    Parameters
    ----------
    line
        The section.
    inserted
        A trace, which is scaled to the section's RMS, or a log; in the section's time or depth.
    at
        The trace at the well, counted from 0.
    width
        How many traces the insert covers.
    ax
        The axes to draw on; by default those of a new figure.

    Returns
    -------
    AxesImage or Line2D
        The inserted trace, or the log, whose values rise to the right.

    Examples
    --------
    >>> line = sf.recipes.modelled_sections(traces=21).pp
    >>> inserted = sf.plot.splice(line, inserted=line[10], at=10, width=3)
    """
    same_domain(line=line.domain, inserted=inserted.domain)
    if not 0 <= at < len(line):
        raise InputError(f"at={at} is not among the line's {len(line)} traces, counted from 0.")
    ax, positions = one_axes(ax, (8.0, 4.8)), _positions(line, None)[0]
    behind = image(line, ax=ax)
    limits, half = (ax.get_xlim(), ax.get_ylim()), width * _spacing(positions) / 2
    drawn: AxesImage | Line2D
    if isinstance(inserted, Log):
        curve = inserted.with_gaps()
        low, high = np.nanpercentile(curve.values.magnitude, [1, 99])
        swing = np.clip((2 * curve.values.magnitude - low - high) / (high - low or 1), -1.5, 1.5)
        index = convert(curve.index, line.dt.units).magnitude
        (drawn,) = ax.plot(positions[at] + half * swing, index, "k", lw=1, label=curve.name)
        ax.legend(loc="lower right")
    else:
        trace = signal.interpolate(inserted[0], times=line.times).magnitude.ravel()
        trace = np.where(trace == 0, np.nan, trace)
        trace *= np.nanstd(line.samples[:, np.isfinite(trace)]) / np.nanstd(trace)
        edges = (positions[at] - half, positions[at] + half, *behind.get_extent()[2:])
        style = {"cmap": behind.get_cmap(), "norm": behind.norm}
        drawn = ax.imshow(trace[:, None], extent=edges, aspect="auto", **style)  # type: ignore[arg-type]
        ax.vlines(edges[:2], *limits[1], color="black", lw=0.8)
    ax.set(xlim=limits[0], ylim=limits[1])
    return drawn


@plotting
def spectra_by_trace(gather: Gather, *, along: str | None = None, ax: Axes | None = None) -> Axes:
    """Draw each trace's spectrum in decibels from its peak, as against depth in a VSP.

    Parameters
    ----------
    gather
        The traces, such as downgoing waves.
    along
        The header that places them; by default the first that tells them apart.
    ax
        The axes to draw on; by default those of a new figure.

    Returns
    -------
    Axes
        The axes drawn on, up to the frequencies that hold energy.

    Examples
    --------
    >>> ax = sf.plot.spectra_by_trace(sf.recipes.modelled_vsp().gather)
    """
    ax, (positions, name) = one_axes(ax), _positions(gather, along)
    found, order = signal.spectrum(gather), np.argsort(positions)
    sizes = np.asarray(getattr(found.amplitude, "magnitude", found.amplitude))[order]
    levels = 20 * np.log10(np.maximum(sizes / (sizes.max(axis=1, keepdims=True) + 1e-300), 1e-3))
    shown = slice(np.flatnonzero(np.nanmedian(levels, axis=0) > -35).max(initial=1) + 1)
    hertz = found.frequencies[shown]
    mesh = ax.pcolormesh(hertz.magnitude, positions[order], levels[:, shown], vmin=-40, vmax=0)
    colour_bar(mesh, ax, "Amplitude, dB", "")
    ax.set(xlabel=label("Frequency", hertz.units), ylabel=name)
    ax.yaxis.set_inverted(True)
    return ax


@plotting
def autocorrelations(
    gather: Gather, *, length: QuantityLike = "200 ms", ax: Axes | None = None
) -> AxesImage:
    """Draw each trace's autocorrelation, which shows multiples and what deconvolution has left.

    Parameters
    ----------
    gather
        The traces, cut to the window of interest.
    length
        The longest lag.
    ax
        The axes to draw on; by default those of a new figure.

    Returns
    -------
    AxesImage
        The correlations, which are 1 at lag zero.

    Examples
    --------
    >>> image = sf.plot.autocorrelations(sf.recipes.modelled_vsp().gather, length="100 ms")
    """
    seconds = to_si_scalar(length, TIME.positive, "length")
    lags = min(max(round(seconds / gather.dt_seconds), 1), gather.samples.shape[1])
    found = cross_correlation(gather.samples, gather.samples, 0, lags)
    headers = {key: x for key, x in gather.headers.items() if key != "first_break"}
    found = found / np.where(found[:, :1] > 0, found[:, :1], np.nan)
    drawn = image(
        Gather(found, dt=gather.dt, headers=headers), limits=(-1, 1), name="Correlation", ax=ax
    )
    drawn.axes.set_ylabel(label("Lag", gather.dt.units))
    return drawn


@plotting
def q_by_reference(found: AllPairsQ, *, ax: Axes | None = None) -> Axes:
    """Draw 1/Q from each reference level to every deeper one (Solano, 2004, figures 2.17 to 2.22).

    Parameters
    ----------
    found
        From `sf.vsp.all_pairs_q`.
    ax
        The axes to draw on; by default those of a new figure.

    Returns
    -------
    Axes
        The axes drawn on. Rejected pairs are crosses, and the line is all the pairs together.

    Examples
    --------
    >>> picked = sf.vsp.pick_first_breaks(sf.recipes.modelled_vsp().gather, on="peak")
    >>> ax = sf.plot.q_by_reference(sf.vsp.all_pairs_q(picked[::10]))
    """
    ax, kept = one_axes(ax), found.accepted
    upper, lower = found.upper.magnitude, found.lower.magnitude
    inverse = 1 / found.pairs.value.magnitude
    points = ax.scatter(inverse[kept], lower[kept], c=upper[kept], s=14)
    ax.plot(inverse[~kept], lower[~kept], "x", color="0.6", markersize=3, scalex=not kept.any())
    ax.axvline(found.inverse.value.magnitude, color="black", lw=1)
    colour_bar(points, ax, "Reference level", found.upper.units)
    ax.set(xlabel="1/Q", ylabel=label("Lower level", found.lower.units))
    ax.yaxis.set_inverted(True)
    show_flags(ax, found.flags)
    return ax
