"""Figures of a zero-offset VSP."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from seisflow import vsp, welltie
from seisflow.plot._axes import label, one_axes, row_of_axes, run_down
from seisflow.plot._logs import draw_tops, log
from seisflow.plot._names import plotting
from seisflow.plot._traces import image, wiggles
from seisflow.recipes import ProcessedVsp
from seisflow.records import Gather, Well, as_velocity
from seisflow.records._pairing import same_sampling
from seisflow.units import convert

__all__ = [
    "attenuation",
    "spectral_ratios",
    "vsp_composite",
    "vsp_separation",
    "vsp_velocities",
]

_REPEATS = 5


@plotting
def vsp_separation(
    gather: Gather, *, down: Gather, up: Gather, axes: Sequence[Axes] | None = None
) -> tuple[Axes, ...]:
    """Draw a VSP beside its downgoing and upgoing waves, all scaled by each raw trace's peak.

    Parameters
    ----------
    gather
        The whole record.
    down
        Its downgoing waves.
    up
        Its upgoing waves.
    axes
        Axes to draw on, one for each panel; by default those of a new figure.

    Returns
    -------
    tuple of Axes
        The three panels.

    Examples
    --------
    >>> picked = sf.vsp.pick_first_breaks(sf.recipes.modelled_vsp().gather, on="peak")
    >>> down = sf.vsp.downgoing(picked)
    >>> axes = sf.plot.vsp_separation(picked, down=down, up=sf.vsp.upgoing(picked))
    """
    same_sampling(gather=gather, down=down, up=up)
    row = row_of_axes(axes, 3, (12.0, 6.0))
    peaks = np.fmax.reduce(np.abs(gather.samples), axis=1, keepdims=True)
    panels = (("Recorded", gather, 0.5), ("Downgoing", down, 0.5), ("Upgoing, x 4", up, 0.125))
    for ax, (title, part, limit) in zip(row, panels, strict=True):
        scaled = part.replace(samples=part.samples / np.where(peaks > 0, peaks, 1), unit="")
        image(scaled, limits=(-limit, limit), name=None, ax=ax)
        ax.set_title(title)
        ax.label_outer()
    return row


@plotting
def spectral_ratios(
    ratios: vsp.SpectralRatio | Sequence[vsp.SpectralRatio], *, ax: Axes | None = None
) -> Axes:
    """Draw log spectral ratios with their lines. Points fade as their weight in the fit falls.

    Parameters
    ----------
    ratios
        Results of `sf.vsp.spectral_ratio`.
    ax
        The axes to draw on; by default those of a new figure.

    Returns
    -------
    Axes
        The axes drawn on.

    Examples
    --------
    >>> picked = sf.vsp.pick_first_breaks(sf.recipes.modelled_vsp().gather, on="peak")
    >>> ax = sf.plot.spectral_ratios([sf.vsp.spectral_ratio(picked, depths=("300 m", "1000 m"))])
    """
    ax = one_axes(ax)
    for ratio in [ratios] if isinstance(ratios, vsp.SpectralRatio) else ratios:
        hertz, (upper, lower) = ratio.frequencies.m_as("Hz"), ratio.depths
        name = (
            f"{upper.magnitude:g} to {lower:g~P}: Q = {ratio.value.magnitude:.1f} "
            f"± {ratio.error.magnitude:.1f}, r = {ratio.correlation:.2f}"
        )
        (line,) = ax.plot(hertz, ratio.line - ratio.line[0], linewidth=1, label=name)
        points = ax.scatter(hertz, ratio.log_ratio - ratio.line[0], s=10, color=line.get_color())
        points.set_alpha(list(0.1 + 0.9 * np.sqrt(ratio.weights)))
    ax.set(xlabel="Frequency (Hz)", ylabel="ln (lower / upper), shifted to start at zero")
    ax.legend(fontsize=8)
    return ax


@plotting
def attenuation(
    curve: vsp.CumulativeAttenuation,
    *,
    profile: vsp.QProfile,
    axes: Sequence[Axes] | None = None,
) -> tuple[Axes, ...]:
    """Draw cumulative attenuation beside interval 1/Q, which shows negative and infinite Q too.

    Parameters
    ----------
    curve
        From `sf.vsp.cumulative_attenuation`.
    profile
        From `sf.vsp.interval_q`.
    axes
        Axes to draw on, one for each panel; by default those of a new figure.

    Returns
    -------
    tuple of Axes
        The two panels.

    Examples
    --------
    >>> picked = sf.vsp.pick_first_breaks(sf.recipes.modelled_vsp().gather, on="peak")
    >>> curve = sf.vsp.cumulative_attenuation(picked)
    >>> axes = sf.plot.attenuation(curve, profile=sf.vsp.interval_q(picked, boundaries=["620 m"]))
    """
    left, right = row = row_of_axes(axes, 2, (8.0, 6.0))
    depth, measured = curve.depth.magnitude, curve.attenuation.to("ms")
    left.errorbar(measured.value.m, depth, xerr=measured.error.m, fmt="k.", ms=3, lw=0.5)
    left.plot(curve.fitted.m_as("ms"), depth, color="tab:red")
    left.set_xlabel("Cumulative attenuation, π t / Q (ms)")
    top, base = (end.m_as(curve.depth.units) for end in (profile.top, profile.base))
    loss, error = 1000 * profile.inverse.value.m, 1000 * profile.inverse.error.m
    for chosen, colour, name in (
        (profile.resolved, "tab:blue", "Resolved"),
        (~profile.resolved, "grey", "Unresolved or negative"),
    ):
        if chosen.any():
            middle, half = (top + base)[chosen] / 2, (base - top)[chosen] / 2
            right.errorbar(
                loss[chosen], middle, half, error[chosen], "o", ms=3, lw=0.6, c=colour, label=name
            )
    right.axvline(0, color="black", linewidth=0.5)
    right.set_xlabel("1000 / Q")
    right.legend(fontsize=8)
    for ax in row:
        run_down(ax, "measured_depth", curve.depth)
    right.set_ylabel("")
    right.tick_params(labelleft=False)
    return row


@plotting
def vsp_velocities(
    velocities: vsp.Velocities, *, well: Well | None = None, ax: Axes | None = None
) -> Axes:
    """Draw interval velocities with one standard error, average and RMS, over any sonic log.

    Parameters
    ----------
    velocities
        From `sf.vsp.velocities`.
    well
        A well whose sonic is drawn behind.
    ax
        The axes to draw on; by default those of a new figure.

    Returns
    -------
    Axes
        The axes drawn on.

    Examples
    --------
    >>> picked = sf.vsp.pick_first_breaks(sf.recipes.modelled_vsp().gather, on="peak")
    >>> ax = sf.plot.vsp_velocities(sf.vsp.velocities(picked))
    """
    ax = one_axes(ax, (5.0, 7.0))
    depth, interval = velocities.time_depth.depth, velocities.interval.to("m/s")
    if well is not None:
        shear = velocities.time_depth.time_domain == "ss_time"
        sonic = as_velocity(well.curve("s_sonic" if shear else "p_sonic")).to(
            "m/s", index=depth.units
        )
        log(sonic.with_values(sonic.values, name="Sonic"), colour="0.75", ax=ax)
    steps = np.column_stack([velocities.top.m, velocities.base.m]).ravel()
    value, error = np.repeat(interval.value.m, 2), np.repeat(interval.error.m, 2)
    ax.fill_betweenx(steps, value - error, value + error, color="tab:blue", alpha=0.3, linewidth=0)
    ax.plot(value, steps, color="tab:blue", label="Interval")
    ax.plot(velocities.average.value.m_as("m/s"), depth.m, color="tab:orange", label="Average")
    ax.plot(velocities.rms.value.m_as("m/s"), depth.m, color="tab:green", label="RMS")
    ax.set_xlabel(label("Velocity", "m/s"))
    ax.legend(fontsize=8)
    run_down(ax, "measured_depth", depth)
    return ax


@plotting
def vsp_composite(
    processed: ProcessedVsp, *, well: Well | None = None, axes: Sequence[Axes] | None = None
) -> tuple[Axes, ...]:
    """Draw the composite of Stewart and DiSiena (1989), all in the VSP's two-way time.

    There are four panels: the upgoing waves, then the outside and inside corridor stacks and their
    difference, on one scale. A well adds three before them: sonic, density or gamma ray, and the
    synthetic, which needs a P-wave VSP.

    Parameters
    ----------
    processed
        From `sf.recipes.zero_offset_vsp`.
    well
        A well whose logs are drawn too.
    axes
        Axes to draw on, one for each panel; by default those of a new figure.

    Returns
    -------
    tuple of Axes
        The panels, from left to right.

    Examples
    --------
    >>> field = sf.recipes.modelled_vsp()
    >>> axes = sf.plot.vsp_composite(sf.recipes.zero_offset_vsp()(field.gather), well=field.well)
    """
    widths = [1, 1, 1] * (well is not None) + [4, 1, 1, 1]
    row = row_of_axes(axes, len(widths), (13.0, 7.0), width_ratios=widths)
    stacks, two_way = processed.corridor, processed.two_way
    traces = {"Outside": stacks.outside, "Inside": stacks.inside, "Multiples": stacks.multiples}
    scale = np.abs(stacks.outside.samples).max() or 1.0
    image(two_way, name=None, limits=(-1.5 * scale, 1.5 * scale), ax=row[-4])
    row[-4].plot(two_way.headers["depth"].m, two_way.headers["two_way_time"].m, "k", linewidth=0.7)
    row[-4].set_title("Upgoing, deconvolved")
    for ax, (title, trace) in zip(row[-3:], traces.items(), strict=True):
        _repeated(trace, title, scale, ax)
    if well is not None:
        _draw_well(processed, well, scale, row)
    first, last = (f(two_way.headers["two_way_time"].m) for f in (np.nanmin, np.nanmax))
    times = two_way.times
    shown = times[(times.m >= first - 0.05 * last) & (times.m <= 1.3 * last)]
    for ax in row:
        run_down(ax, two_way.domain, shown)
        ax.label_outer()
    return row


def _draw_well(processed: ProcessedVsp, well: Well, scale: float, row: tuple[Axes, ...]) -> None:
    two_way = processed.two_way
    tied = welltie.calibrate_sonic(well, checkshots=processed.velocities.time_depth).time_depth
    second = (*well.candidates("gamma_ray"), *well.candidates("density"))[:1]
    sonic = as_velocity(well.curve("p_sonic")).replace(name="Vp")
    for ax, curve in zip(row, (sonic, *second), strict=False):
        in_time = welltie.log_to_time(curve, time_depth=tied, onto=two_way)
        log(in_time.to(index=two_way.dt.units), ax=ax)
    synthetic = welltie.synthetic(well, time_depth=tied, wavelet=processed.wavelet)
    _repeated(
        synthetic.replace(dt=convert(synthetic.dt, two_way.dt.units)), "Synthetic", scale, row[2]
    )
    tops = {name: tied.time_at(depth) for name, depth in well.tops.items()}
    draw_tops(row, tops, two_way.times[two_way.times >= two_way.headers["two_way_time"][0]])


def _repeated(trace: Gather, title: str, scale: float, ax: Axes) -> None:
    gain = 1.5 * float(np.nanmax(np.abs(trace.samples))) / scale
    wiggles(trace[[0] * _REPEATS].replace(headers={}), gain=gain, ax=ax)
    ax.set(title=title, xlabel="", xticks=[])
