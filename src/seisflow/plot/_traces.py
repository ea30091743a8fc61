"""Gathers and sections, as wiggles or as an image."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import Colormap
from matplotlib.image import AxesImage
from numpy.typing import NDArray

from seisflow.errors import InputError
from seisflow.plot._axes import colour_bar, label, one_axes, run_down
from seisflow.plot._names import plotting
from seisflow.records import Gather
from seisflow.units import (
    RATIO,
    Floats,
    RatioLike,
    as_quantity,
    convert,
    to_si_scalar,
)

__all__ = ["image", "wiggles"]

_POSITION_HEADERS = ("depth", "angle", "offset", "azimuth", "crossline", "inline", "cdp")


@plotting
def wiggles(
    gather: Gather,
    *,
    along: str | None = None,
    gain: RatioLike = 1.0,
    normalise: bool = False,
    colour: str = "black",
    ax: Axes | None = None,
) -> LineCollection:
    """Draw traces as wiggles with their peaks filled, and any first breaks as red ticks.

    Parameters
    ----------
    gather
        The traces.
    along
        The header that places them. By default, the first of depth, angle, offset, azimuth and
        line number that tells them apart; failing that, their order.
    gain
        How many trace spacings the largest amplitude spans. A spike does not count, and is clipped.
    normalise
        Scale each trace by its own largest amplitude, which hides true amplitudes.
    colour, ax
        Passed to matplotlib.

    Returns
    -------
    LineCollection
        The wiggles.

    Examples
    --------
    >>> drawn = sf.plot.wiggles(sf.recipes.modelled_vsp().gather[::4], normalise=True)
    """
    ax = one_axes(ax)
    positions, name = _positions(gather, along)
    spacing = _spacing(positions)
    samples = gather.samples
    peak = _peak(np.abs(samples), axis=1 if normalise else None)
    swings = np.clip(samples / np.where(peak > 0, peak, 1), -3, 3)
    swings = swings * spacing * to_si_scalar(gain, RATIO, "gain")
    times = gather.times.magnitude
    curves = [
        np.column_stack([x + swing, times]) for x, swing in zip(positions, swings, strict=True)
    ]
    peaks = [_peaks(x, swing, times) for x, swing in zip(positions, swings, strict=True)]
    ax.add_collection(PolyCollection(peaks, facecolors=colour, linewidths=0))
    lines = LineCollection(curves, colors=colour, linewidths=0.5)
    ax.add_collection(lines)
    ax.set_xlim(positions.min() - 1.2 * spacing, positions.max() + 1.2 * spacing)
    _finish(ax, gather, positions, name)
    return lines


@plotting
def image(
    gather: Gather,
    *,
    along: str | None = None,
    limits: RatioLike | None = None,
    name: str | None = "Amplitude",
    cmap: str | Colormap | None = None,
    ax: Axes | None = None,
) -> AxesImage:
    """Draw traces as an image with a colour bar.

    Parameters
    ----------
    gather
        The traces: a gather, or a section such as ``volume.inline(362)``.
    along
        The header that places them, chosen as in `wiggles`.
    limits
        The values at the ends of the colour scale. By default it leaves out the outer 1 % of the
        samples, and is centred on zero for data of both signs, with peaks in blue.
    name
        What the colour bar is called, or None for no bar.
    cmap, ax
        Passed to matplotlib.

    Returns
    -------
    AxesImage
        The image.

    Examples
    --------
    >>> drawn = sf.plot.image(sf.recipes.modelled_vsp().gather)
    """
    ax = one_axes(ax)
    positions, position_name = _positions(gather, along)
    known = gather.samples[np.isfinite(gather.samples)]
    signed = known.size == 0 or known.min() <= 0 <= known.max()
    if limits is not None:
        low, high = convert(as_quantity(limits, name="limits"), gather.unit).magnitude
    elif signed:
        high = np.percentile(np.abs(known[known != 0]), 99) if known.any() else 1.0
        low = -high
    else:
        low, high = np.percentile(known, [0.5, 99.5])
    columns, left, right = _even_columns(gather.samples, positions)
    times, half = gather.times.magnitude, gather.dt.magnitude / 2
    drawn = ax.imshow(
        columns.T,
        extent=(left, right, times[-1] + half, times[0] - half),
        aspect="auto",
        cmap=cmap or ("RdBu" if signed else "viridis"),
        vmin=low,
        vmax=high,
    )
    if name is not None:
        colour_bar(drawn, ax, name, gather.unit)
    _finish(ax, gather, positions, position_name)
    return drawn


def _positions(gather: Gather, along: str | None) -> tuple[Floats, str]:
    if len(gather) == 0:
        raise InputError("The gather has no traces to draw. Check the selection that made it.")
    headers = gather.headers
    if along is None:
        present = (name for name in _POSITION_HEADERS if name in headers)
        telling = (n for n in present if _distinct(headers[n].magnitude) == len(gather) > 1)
        along = next(telling, None)
    if along is None:
        return np.arange(1.0, len(gather) + 1), "Trace"
    positions = np.asarray(headers[along].magnitude, dtype=float)
    if not np.isfinite(positions).all():
        raise InputError(f"Header {along} is missing on some traces. Drop them, or choose another.")
    return positions, label(along.replace("_", " ").capitalize(), headers[along].units)


def _peak(sizes: NDArray[Any], axis: int | None) -> NDArray[Any]:
    """Give the largest size, passing over lone samples that stand far above all that are not."""
    padded = np.pad(sizes, ((0, 0), (1, 1)))
    lone = sizes > 5 * np.fmax(padded[:, :-2], padded[:, 2:])
    largest, smooth = (np.fmax.reduce(x, axis=axis, keepdims=True) for x in (sizes, sizes * ~lone))
    # A series of reflection coefficients is all lone samples.
    dense = np.mean(sizes > 0, axis=axis, keepdims=True) > 0.3
    return np.where(dense & (largest > 3 * smooth) & (smooth > 0), smooth, largest)


def _distinct(values: Floats) -> int:
    return np.unique(values[np.isfinite(values)]).size


def _spacing(positions: Floats) -> float:
    steps = np.diff(np.unique(positions))
    return float(np.median(steps)) if steps.size else 1.0


def _even_columns(samples: NDArray[Any], positions: Floats) -> tuple[NDArray[Any], float, float]:
    """Put each trace where it belongs on an even axis, leaving missing ones blank."""
    order, spacing = np.argsort(positions), _spacing(positions)
    ordered = positions[order]
    left, right = ordered[0] - spacing / 2, ordered[-1] + spacing / 2
    if np.allclose(np.diff(ordered), spacing, rtol=1e-3):
        return samples[order], left, right
    count = min(8 * round((right - left) / spacing), max(4000, len(samples)))
    centres = left + (np.arange(count) + 0.5) * (right - left) / count
    nearest = np.searchsorted((ordered[1:] + ordered[:-1]) / 2, centres)
    covered = np.abs(centres - ordered[nearest]) <= 0.75 * spacing
    return np.where(covered[:, None], samples[order[nearest]], np.nan), left, right


def _peaks(position: float, swing: Floats, times: Floats) -> Floats:
    """Outline the positive lobes, with zero crossings placed between samples."""
    swing = np.nan_to_num(swing)
    before = np.flatnonzero(swing[:-1] * swing[1:] < 0)
    part = swing[before] / (swing[before] - swing[before + 1])
    crossings = times[before] + part * (times[before + 1] - times[before])
    y = np.pad(np.insert(times, before + 1, crossings), 1, mode="edge")
    x = np.pad(np.insert(np.maximum(swing, 0), before + 1, 0), 1)
    return np.column_stack([position + x, y])


def _finish(ax: Axes, gather: Gather, positions: Floats, name: str) -> None:
    if "first_break" in gather.headers and gather.domain != "depth":
        picks = convert(gather.headers["first_break"], gather.dt.units).magnitude
        ax.plot(positions, picks, "_", color="tab:red", markersize=5, scalex=False)
    ax.set_xlabel(name)
    run_down(ax, gather.domain, gather.times)
