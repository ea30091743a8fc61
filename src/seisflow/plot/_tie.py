"""The well-tie panel, and time-depth with the drift of the sonic."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from seisflow.plot._axes import label, row_of_axes, run_down
from seisflow.plot._logs import draw_tops
from seisflow.plot._names import plotting
from seisflow.records import Gather, Log, TimeDepth
from seisflow.signal import resample
from seisflow.units import Quantity, convert
from seisflow.welltie import SonicCalibration, Tie

__all__ = ["tie", "time_depth"]

_SYNTHETIC, _SEISMIC = "tab:blue", "tab:red"
_REPEATS = 5


@plotting
def tie(result: Tie, *, axes: Sequence[Axes] | None = None) -> tuple[Axes, ...]:
    """Draw impedance, the synthetic beside the trace, the two overlaid, and the wavelet.

    Times that were not scored are shaded, and the tops are ruled across. The first three panels
    share the time axis.

    Parameters
    ----------
    result
        From `sf.welltie.tie`.
    axes
        Axes to draw on, one for each panel; by default those of a new figure.

    Returns
    -------
    tuple of Axes
        The four panels.

    Examples
    --------
    >>> field = sf.recipes.modelled_well()
    >>> tied = sf.welltie.tie(field.well, field.trace, time_depth=field.checkshots)
    >>> axes = sf.plot.tie(tied)
    """
    log, wiggles, overlay, pulse = row_of_axes(
        axes, 4, (11.0, 8.0), sharey=False, width_ratios=[2, 4, 2, 1.6]
    )
    first, last = result.window.m_as("ms")
    times = result.trace.times.m_as("ms")
    span = Quantity(np.array([first, last]) + 0.06 * (last - first) * np.array([-1, 1]), "ms")
    _draw_impedance(log, result)
    _draw_traces(wiggles, overlay, result)
    for ax in (log, wiggles, overlay):
        run_down(ax, result.trace.domain, span)
        across = ax.get_yaxis_transform()
        ax.fill_betweenx(times, 0, 1, where=~result.scored, color="0.9", transform=across, zorder=0)
    for ax in (wiggles, overlay):
        ax.sharey(log)
        ax.set_ylabel("")
        ax.tick_params(labelleft=False)
    draw_tops((log, wiggles, overlay), result.tops, span)
    _draw_wavelet(pulse, result, float(np.ptp(span.magnitude)))
    blind = "" if result.blind_correlation is None else f" (blind {result.blind_correlation:.2f})"
    wiggles.set_title(
        f"{result.well.name}\ncorrelation {result.correlation:.2f}{blind}, "
        f"shift {result.shift.m_as('ms'):+.1f} ms, phase {result.phase.m_as('deg'):+.0f}°",
        parse_math=False,
        size=11,
    )
    return log, wiggles, overlay, pulse


@plotting
def time_depth(
    source: Tie | SonicCalibration | TimeDepth, *, axes: Sequence[Axes] | None = None
) -> tuple[Axes, ...]:
    """Draw time against depth and, where there are checkshots, the drift of the sonic.

    For a tie, the second panel also shows what the shift and any stretch added.

    Parameters
    ----------
    source
        A time-depth table, a calibrated sonic or a tie.
    axes
        Axes to draw on, one for each panel; by default those of a new figure.

    Returns
    -------
    tuple of Axes
        Two panels with checkshots, and otherwise one.

    Examples
    --------
    >>> field = sf.recipes.modelled_well()
    >>> axes = sf.plot.time_depth(
    ...     sf.welltie.calibrate_sonic(field.well, checkshots=field.checkshots)
    ... )
    """
    table = source if isinstance(source, TimeDepth) else source.time_depth
    calibration = source.calibration if isinstance(source, Tie) else source
    if not isinstance(calibration, SonicCalibration):
        calibration = None
    elif calibration.time_depth.time_domain != table.time_domain:
        calibration = None  # PP checkshots only started this PS tie.
    row = row_of_axes(axes, 1 if calibration is None else 2, (8.0, 7.0))
    unit = table.depth.units
    name = "Tied" if isinstance(source, Tie) else "Time-depth"
    row[0].plot(table.time.m_as("ms"), table.depth.magnitude, color="black", lw=1, label=name)
    row[0].set_xlabel(label(f"Two-way {table.time_domain[:2].upper()} time", "ms"))
    for ax in reversed(row):
        run_down(ax, table.depth_domain, table.depth)
        ax.grid(color="0.9")
    if calibration is not None:
        shots, drift, added = calibration.checkshots, calibration.drift, calibration.correction
        dots = {"color": _SEISMIC, "label": "Checkshots", "zorder": 1.9}
        size = 4 if len(shots.depth) < 500 else 0.5
        row[0].plot(shots.time.m_as("ms"), convert(shots.depth, unit).m, "o", ms=size, **dots)  # type: ignore[arg-type]
        row[1].plot(drift.values.m_as("ms"), convert(drift.index, unit).m, "o", ms=size, **dots)  # type: ignore[arg-type]
        depth = convert(added.index, unit).magnitude
        row[1].plot(added.values.m_as("ms"), depth, color=_SYNTHETIC, lw=1, label="Correction")
        if isinstance(source, Tie):
            moved = table.time_at(added.index) - calibration.time_depth.time_at(added.index)
            row[1].plot((added.values + moved).m_as("ms"), depth, color="black", lw=1, label="Tied")
        row[1].set_xlabel(label("Drift: time less sonic time", "ms"))
        row[1].set_ylabel("")
        for ax in row:
            ax.legend(loc="upper right", fontsize=9)
    return row


def _draw_impedance(ax: Axes, result: Tie) -> None:
    def draw(log: Log, times: Quantity, colour: str, width: float) -> None:
        ax.plot(log.values.m_as("km/s*g/cm**3"), times.m_as("ms"), color=colour, linewidth=width)

    draw(result.impedance, result.time_depth.time_at(result.impedance.index), "0.7", 0.5)
    draw(result.in_time(result.impedance), result.trace.times, "black", 0.9)
    wave = "S" if result.trace.domain == "ps_time" else "P"
    ax.set_xlabel(f"{wave} impedance (km/s·g/cm³)")


def _draw_traces(wiggles: Axes, overlay: Axes, result: Tie) -> None:
    parts: dict[str, tuple[Gather, str]] = {
        "Synthetic": (result.synthetic, _SYNTHETIC),
        "Seismic": (result.trace, _SEISMIC),
    }
    peak = max(np.abs(part.samples[0, result.scored]).max() for part, _ in parts.values())
    for group, (name, (part, colour)) in enumerate(parts.items()):
        # Straight lines between 4 ms samples would flatten the peaks that a tie is judged by.
        smooth = resample(part, dt=part.dt / 4)
        times, samples = smooth.times.m_as("ms"), smooth.samples[0]
        overlay.plot(samples, times, color=colour, linewidth=0.9, label=name)
        # A poor synthetic is fitted weakly, so the wiggles are scaled each to its own RMS.
        scale = 0.45 / part.samples[0, result.scored].std()
        for place in group * (_REPEATS + 1) + np.arange(_REPEATS):
            swing = place + scale * samples
            wiggles.plot(swing, times, color=colour, linewidth=0.6)
            wiggles.fill_betweenx(times, place, np.maximum(swing, place), color=colour, linewidth=0)
    wiggles.set_xlim(-1.5, 2 * _REPEATS + 1.5)
    wiggles.set_xticks((_REPEATS - 1) / 2 + np.array([0, _REPEATS + 1]), list(parts))
    overlay.set_xlim(-1.1 * peak, 1.1 * peak)
    overlay.set_xlabel(label("Amplitude", result.trace.unit))


def _draw_wavelet(ax: Axes, result: Tie, span: float) -> None:
    """Draw the wavelet at the time scale of the traces."""
    smooth = resample(result.wavelet, dt=result.wavelet.dt / 4)
    times, samples = smooth.times.m_as("ms"), smooth.samples / np.abs(smooth.samples).max()
    ax.plot(samples, times, color=_SYNTHETIC, linewidth=0.9)
    ax.fill_betweenx(times, 0, np.maximum(samples, 0), color=_SYNTHETIC, linewidth=0)
    ax.axhline(0, color="0.6", linewidth=0.6)
    half = max(span / 2, np.abs(times).max())
    ax.set(xlim=(-1.1, 1.1), ylim=(half, -half), xlabel="Wavelet", ylabel=label("Lag", "ms"))
    ax.yaxis.tick_right()
    ax.yaxis.set_label_position("right")
