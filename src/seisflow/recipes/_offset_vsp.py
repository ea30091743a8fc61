"""Three-component VSPs from the field record to images, or to AVO gathers."""

from typing import Literal

import attrs
import numpy as np

from seisflow import vsp
from seisflow.flow import Pipeline, step
from seisflow.records import Layers, Record, ThreeComponent, Wavelet, node
from seisflow.records._node import checked
from seisflow.units import TIME, QuantityLike, from_si, to_si
from seisflow.vsp._shots import shots, vertical_of

__all__ = ["ImagedVsp", "WalkawayAvo", "offset_vsp", "walkaway_avo"]


@attrs.frozen(kw_only=True)
class _Separated(Record):
    oriented: ThreeComponent = attrs.field(repr=False)
    layers: Layers = attrs.field(repr=False)
    waves: vsp.Wavefields = attrs.field(repr=False)


@attrs.frozen(kw_only=True)
class ImagedVsp(_Separated):
    """What the `offset_vsp` recipe gives.

    Attributes
    ----------
    oriented, layers, waves
        The radial, transverse and vertical traces with their picks, the velocities that were used,
        and the four wavefields.
    pp, ps
        The VSP-CDP and VSP-CCP images, both in PP time.
    """

    pp: vsp.VspImage
    ps: vsp.VspImage


@attrs.frozen(kw_only=True)
class WalkawayAvo(_Separated):
    """What the `walkaway_avo` recipe gives: as `ImagedVsp`, with an AVO gather for each mode."""

    pp: vsp.AvoGather
    ps: vsp.AvoGather


@node
def offset_vsp(
    *,
    layers: Layers,
    on: Literal["onset", "peak", "trough"] = "onset",
    update_velocities: bool = True,
    method: Literal["least_squares", "median", "fk"] = "least_squares",
    traces: int = 11,
    wavelet: Wavelet | None = None,
    spacing: QuantityLike = "10 m",
) -> Pipeline[ThreeComponent, ImagedVsp]:
    """Orient, pick, separate, deconvolve and map an offset VSP (Zhang, 2010, section 2.2.2).

    Parameters
    ----------
    layers
        P and S velocities, from blocked logs or a zero-offset VSP.
    on
        See `sf.vsp.pick_first_breaks`.
    update_velocities
        Whether to fit the layers to the picks first, with `sf.vsp.offset_velocities`.
    method, traces
        See `sf.vsp.separate_waves`.
    wavelet
        See `sf.vsp.reflectivity`.
    spacing
        See `sf.vsp.vsp_cdp`.
    """
    return (
        step(vsp.orient_horizontals)
        >> step(_pick, on=on)
        >> step(_separate, layers=layers, update=update_velocities, method=method, traces=traces)
        >> step(_image, wavelet=wavelet, spacing=spacing)
    )


@node
def walkaway_avo(
    *,
    layers: Layers,
    on: Literal["onset", "peak", "trough"] = "onset",
    by: Literal["trace", "level"] = "trace",
    traces: int = 11,
    wavelet: Wavelet | None = None,
    corridor: QuantityLike = ("10 ms", "100 ms"),
) -> Pipeline[ThreeComponent, WalkawayAvo]:
    """Turn a walkaway into true-reflectivity PP and PS gathers (Zhang, 2010, section 2.3).

    Parameters
    ----------
    layers, on, traces, wavelet
        As for `offset_vsp`. The layers are used as they are, and give the synthetics.
    by
        See `sf.vsp.orient_horizontals`.
    corridor
        The `window` of `sf.vsp.avo_gather`.
    """
    return (
        step(vsp.orient_horizontals, by=by)
        >> step(_pick, on=on)
        >> step(_separate, layers=layers, update=False, method="least_squares", traces=traces)
        >> step(_gather, wavelet=wavelet, corridor=corridor)
    )


@checked
def _pick(record: ThreeComponent, *, on: Literal["onset", "peak", "trough"]) -> ThreeComponent:
    """Pick each shot along its direct ray, keeping any picks that the record came with."""
    if "first_break" in record.headers:
        return record
    direct = vertical_of(vsp.rotate_to_direct(record))
    seconds = np.full(len(record), np.nan)
    for rows in shots(direct):
        seconds[rows] = to_si(
            vsp.pick_first_breaks(direct[rows], on=on).headers["first_break"], TIME
        )
    picks = from_si(seconds, TIME, direct.dt.units)
    return record.map(lambda part: part.with_headers(first_break=picks))


@checked
def _separate(
    record: ThreeComponent,
    *,
    layers: Layers,
    update: bool,
    method: Literal["least_squares", "median", "fk"],
    traces: int,
) -> _Separated:
    if update:
        layers = vsp.offset_velocities(vertical_of(record), layers=layers).layers
    waves = vsp.separate_waves(record, layers=layers, method=method, traces=traces)
    return _Separated(oriented=record, layers=layers, waves=waves)


@checked
def _image(done: _Separated, *, wavelet: Wavelet | None, spacing: QuantityLike) -> ImagedVsp:
    def image(mode: Literal["PP", "PS"]) -> vsp.VspImage:
        ratios = vsp.reflectivity(done.waves, mode=mode, wavelet=wavelet)
        return vsp.vsp_cdp(ratios, layers=done.layers, mode=mode, spacing=spacing, domain="pp_time")

    return ImagedVsp(
        oriented=done.oriented, layers=done.layers, waves=done.waves, pp=image("PP"), ps=image("PS")
    )


@checked
def _gather(done: _Separated, *, wavelet: Wavelet | None, corridor: QuantityLike) -> WalkawayAvo:
    def avo(mode: Literal["PP", "PS"]) -> vsp.AvoGather:
        return vsp.avo_gather(
            done.waves, layers=done.layers, mode=mode, wavelet=wavelet, window=corridor
        )

    return WalkawayAvo(
        oriented=done.oriented, layers=done.layers, waves=done.waves, pp=avo("PP"), ps=avo("PS")
    )
