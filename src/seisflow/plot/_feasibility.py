"""A time-lapse feasibility study, and the chart that separates saturation from pressure."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from seisflow import timelapse
from seisflow.plot._axes import one_axes, resistant_limits, row_of_axes, run_down, show_flags
from seisflow.plot._names import plotting
from seisflow.records import Well

__all__ = ["feasibility", "sweep"]


@plotting
def feasibility(
    study: timelapse.Feasibility, *, axes: Sequence[Axes] | None = None
) -> tuple[Axes, ...]:
    """Draw the changes in the logs, the synthetics before and after, and the signal by angle.

    Parameters
    ----------
    study
        From `sf.timelapse.feasibility`.
    axes
        Six to draw on, or five for a study without PS.

    Returns
    -------
    tuple of Axes
        Impedance, its change and that of Vp/Vs, and the delay, against depth. Then each mode's
        base in black, monitor in red and magnified difference in blue; and the difference
        over the noise. The target is shaded.

    Examples
    --------
    >>> well = sf.welltie.edit_logs(sf.recipes.modelled_well().well).between("1450 m", "1650 m")
    >>> cracked = sf.recipes.fracturing(window=("1500 m", "1540 m"), porosity=0.002)(
    ...     well
    ... ).saturated.well
    >>> wavelet = sf.signal.ricker("30 Hz", dt="2 ms")
    >>> axes = sf.plot.feasibility(sf.timelapse.feasibility(cracked, base=well, wavelet=wavelet))
    """
    modes = {"PP": study.pp} | ({} if study.ps is None else {"PS": study.ps})
    widths = [1, 1, 0.8, *[1.7] * len(modes), 1.1]
    row = row_of_axes(axes, len(widths), (14.0, 7.0), sharey=False, width_ratios=widths)
    _logs(row[:3], study.logs)
    for ax in row[:3]:
        ax.axhspan(*study.target.m, color="gold", alpha=0.15, lw=0)
    row[1].set_title(
        f"Ip {study.p_impedance_change.m:+.1f} %, Vp/Vs {study.vpvs_change.m:+.1f} %", size=10
    )
    row[2].set_title(f"PP {study.delay.m:+.2f} ms", size=10)
    for ax, (name, mode) in zip(row[3:], modes.items(), strict=False):
        _gathers(ax, name, mode)
        angles = mode.base.headers["angle"].m_as("deg")
        row[-1].plot(angles, mode.signal_to_noise, "o-", label=name)
    row[-1].axhspan(0, 1, color="0.88", lw=0, label=f"Noise, NRMS {study.noise.m:g} %")
    row[-1].set(xlabel="Angle (°)", ylabel="Difference over noise", ylim=(0, None))
    row[-1].set_title("Detectable" if study.detectable else "Not detectable", size=10)
    row[-1].legend(loc="lower center", fontsize="small")
    show_flags(row[0], study.flags)
    return row


def _logs(row: Sequence[Axes], logs: Well) -> None:
    tracks = {
        "P impedance (km/s · g/cm³)": {"IP_MONITOR": ("Monitor", "C3"), "IP": ("Base", "k")},
        "Change (%)": {"IP_CHANGE": ("Ip", "C0"), "VPVS_CHANGE": ("Vp/Vs", "C1")},
        "Delay (ms)": {"DELAY": ("PP", "C0"), "PS_DELAY": ("PS", "C1")},
    }
    for ax, (title, curves) in zip(row, tracks.items(), strict=True):
        drawn = [logs[name].values.m / (1e6 if ax is row[0] else 1) for name in curves]
        for values, (text, colour) in zip(drawn, curves.values(), strict=True):
            if np.isfinite(values).any():
                ax.plot(values, logs.index.m, color=colour, lw=0.7, label=text)
        ax.set_xlabel(title)
        ax.legend(loc="upper right", fontsize="small")
        run_down(ax, logs.domain, logs.index)
        if ax is row[0]:
            ax.set_xlim(resistant_limits(*drawn))
        else:
            ax.set(ylabel="", yticklabels=[])


def _gathers(ax: Axes, name: str, mode: timelapse.SeismicChange) -> None:
    times, angles = mode.base.times.to("ms"), mode.base.headers["angle"].m_as("deg")
    gain = 0.6 / (np.abs([mode.base.samples, mode.monitor.samples]).max() or 1.0)
    room = 0.45 / (gain * np.abs(mode.difference.samples).max() or 1.0)
    boost = max(factor for factor in (1, 2, 5, 10, 20) if factor <= max(room, 1))
    for place in range(angles.size):
        change = place + boost * gain * mode.difference.samples[place]
        ax.fill_betweenx(times.m, place, change, color="C0", alpha=0.6, lw=0)
        for gather, colour in ((mode.monitor, "C3"), (mode.base, "k")):
            ax.plot(place + gain * gather.samples[place], times.m, color=colour, lw=0.8)
    ax.axhspan(*mode.window.m, color="gold", alpha=0.15, lw=0)
    every = slice(None, None, max(angles.size // 5, 1))
    pairs = zip(angles, mode.nrms.m, strict=True)
    ticks = [f"{a:.3g}°\n" + (f"{nrms:.0f} %" if np.isfinite(nrms) else "") for a, nrms in pairs]
    ax.set_xticks(np.arange(angles.size)[every], ticks[every])
    ax.set(xlabel="Angle and NRMS", xlim=(-0.8, angles.size - 0.2))
    ax.set_title(f"{name}: base, monitor, {boost} x difference", size=10)
    run_down(ax, mode.base.domain, times)


@plotting
def sweep(scenarios: timelapse.Sweep, *, ax: Axes | None = None) -> Axes:
    """Draw the change of Vp/Vs against that of P impedance, for each saturation and pressure.

    Parameters
    ----------
    scenarios
        From `sf.timelapse.sweep`.
    ax
        Where to draw.

    Returns
    -------
    Axes
        Blue lines keep one change of saturation, and red ones one of pressure. Where they cross
        squarely, a measured pair of changes tells both causes.

    Examples
    --------
    >>> fluids = sf.rock.PoreFluids(
    ...     temperature="80 degC", pressure="25 MPa", salinity="60 g/l", api=35
    ... )
    >>> quartz = sf.rock.mineral("quartz")
    >>> sand = sf.rock.RockModel("stiff_sand").predict(
    ...     porosity=np.full(101, 0.25), fluid=fluids.hydrocarbon(), pressure="20 MPa"
    ... )
    >>> well = sand.as_well(sf.Quantity(2000 + np.arange(101), "m"))
    >>> reservoir = sf.timelapse.Reservoir(
    ...     window=("2030 m", "2070 m"),
    ...     porosity=0.25,
    ...     saturation=0.0,
    ...     mineral=quartz,
    ...     fluids=fluids,
    ...     effective_pressure="20 MPa",
    ...     sensitivity=sf.rock.StressSensitivity(),
    ... )
    >>> changes = {
    ...     "saturation_changes": [0, 0.3, 0.6],
    ...     "pressure_changes": sf.Quantity([-5, 0, 5], "MPa"),
    ... }
    >>> ax = sf.plot.sweep(sf.timelapse.sweep(well, reservoir=reservoir, **changes))
    """
    ax = one_axes(ax, (7.0, 5.5))
    x, y = scenarios.p_impedance_change.m, scenarios.vpvs_change.m
    families = (
        ("C0", x, y, [f"Sw {change:+.2g}" for change in scenarios.saturation_change.m], -1),
        ("C3", x.T, y.T, [f"{change:+.3g} MPa" for change in scenarios.pressure_change.m], 1),
    )
    for colour, across, up, names, side in families:
        for n, name in enumerate(names):
            ax.plot(across[n], up[n], color=colour, lw=1)
            if n % max(len(names) // 6, 1) == 0:
                ax.annotate(
                    name,
                    (across[n, -1], up[n, -1]),
                    xytext=(4 * side, 4),
                    textcoords="offset points",
                    ha="left" if side > 0 else "right",
                    color=colour,
                    fontsize="small",
                )
    ax.axhline(0, color="0.7", lw=0.6, zorder=0)
    ax.axvline(0, color="0.7", lw=0.6, zorder=0)
    ax.set(xlabel="Change of P impedance (%)", ylabel="Change of Vp/Vs (%)")
    ax.margins(0.14)
    show_flags(ax, scenarios.flags)
    return ax
