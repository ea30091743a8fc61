"""Three-component VSPs from the field record to images, or to AVO gathers."""

from typing import Any, Literal

import attrs
import numpy as np

from seisflow import vsp
from seisflow.errors._warnings import held_warnings, warn
from seisflow.flow import Pipeline, step
from seisflow.records import Flag, Flagged, Layers, ThreeComponent, Wavelet, flags_of, node
from seisflow.records._flags import flag_where
from seisflow.records._node import checked
from seisflow.units import TIME, QuantityLike, from_si, to_si
from seisflow.vsp._shots import shots, vertical_of

__all__ = ["ImagedVsp", "WalkawayAvo", "offset_vsp", "walkaway_avo"]


@attrs.frozen(kw_only=True)
class _Separated(Flagged):
    oriented: ThreeComponent = attrs.field(repr=False)
    layers: Layers = attrs.field(repr=False)
    waves: vsp.Wavefields = attrs.field(repr=False)
    velocities: vsp.OffsetVelocities | None = attrs.field(default=None, repr=False)


@attrs.frozen(kw_only=True)
class ImagedVsp(_Separated):
    """What the `offset_vsp` recipe gives.

    Attributes
    ----------
    oriented, layers, waves
        The radial, transverse and vertical traces with their picks, the velocities that were used,
        and the four wavefields.
    velocities
        The fit that gave those velocities, with their errors; None if they were used as given.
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
    on: Literal["auto", "onset", "peak", "trough"] = "auto",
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
        See `sf.vsp.pick_first_breaks`. Picks that come with the record are kept.
    update_velocities
        Whether to fit the layers to the picks first, with `sf.vsp.offset_velocities`.
    method, traces
        See `sf.vsp.separate_waves`.
    wavelet
        See `sf.vsp.reflectivity`.
    spacing
        See `sf.vsp.vsp_cdp`.

    Returns
    -------
    Pipeline
        From the raw three-component record to an `ImagedVsp`, with the flags of every step.

    Notes
    -----
    The layers are flat and isotropic, and the images are mapped, not migrated.

    Examples
    --------
    >>> field = sf.recipes.modelled_offset_vsp(survey="walkaway")
    >>> shot = field.vsp.record[56:70]  # The shot at 558 m.
    >>> done = sf.recipes.offset_vsp(layers=field.layers, on="peak")(shot)
    >>> done.pp.image.domain, done.ps.image.domain
    ('pp_time', 'pp_time')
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
    on: Literal["auto", "onset", "peak", "trough"] = "auto",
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

    Returns
    -------
    Pipeline
        From the raw three-component record to a `WalkawayAvo`, with the flags of every step.

    Notes
    -----
    Transmission and absorption between a reflector and its receivers stay in the amplitudes.

    Examples
    --------
    >>> field = sf.recipes.modelled_offset_vsp(survey="walkaway")
    >>> done = sf.recipes.walkaway_avo(layers=field.layers, on="peak")(field.vsp.record[42:70])
    >>> sf.vsp.avo_curve(done.pp, reflector="1140 m").measured.round(2).tolist()
    [0.08, 0.06]
    """
    return (
        step(vsp.orient_horizontals, by=by)
        >> step(_pick, on=on)
        >> step(_separate, layers=layers, update=False, method="least_squares", traces=traces)
        >> step(_gather, wavelet=wavelet, corridor=corridor)
    )


@checked
def _pick(
    record: ThreeComponent, *, on: Literal["auto", "onset", "peak", "trough"]
) -> ThreeComponent:
    """Pick each shot along its direct ray, keeping any picks that the record came with."""
    if "first_break" in record.headers:
        return record
    with held_warnings():  # Orientation has given them.
        direct = vertical_of(vsp.rotate_to_direct(record))
    lines, seconds = shots(direct), np.full(len(record), np.nan)
    if on == "auto" and len(lines) > 1:
        # The nearest shot has the purest pulse, and all must be picked on the same lobe.
        nearest = min(
            lines, key=lambda rows: np.nanmean(np.abs(direct.headers["inclination"].m[rows]))
        )
        lobe = vsp.pick_first_breaks(direct[nearest]).headers["pick_lobe"].m[0]
        on = "onset" if lobe == 0 else "peak" if lobe > 0 else "trough"
    for rows in lines:
        picked = vsp.pick_first_breaks(direct[rows], on=on)
        seconds[rows] = to_si(picked.headers["first_break"], TIME)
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
    fit = vsp.offset_velocities(vertical_of(record), layers=layers) if update else None
    for flag in flags_of(fit):
        if flag.code != "left_out":
            warn(Flag(f"In the fit of the velocities, {flag}.", flag.code))
    layers = layers if fit is None else fit.layers
    waves = vsp.separate_waves(record, layers=layers, method=method, traces=traces)
    flags = _orientation_flags(record)
    return _Separated(oriented=record, layers=layers, waves=waves, velocities=fit, flags=flags)


def _orientation_flags(record: ThreeComponent) -> tuple[Flag, ...]:
    """Read the doubts of the orientation from the record that it made."""
    if "tool_azimuth_error" not in record.headers:
        return ()
    errors = record.headers["tool_azimuth_error"].m_as("deg")
    with held_warnings():
        motion = vsp.hodograms(record)
    return (
        *motion.flags,
        *flag_where(np.isnan(errors), "the tool could not be oriented", "left_out"),
        *flag_where(errors > 15, "the tool's azimuth is uncertain by over 15°", "unresolved"),
    )


@checked
def _image(done: _Separated, *, wavelet: Wavelet | None, spacing: QuantityLike) -> ImagedVsp:
    def image(mode: Literal["PP", "PS"]) -> vsp.VspImage:
        ratios = vsp.reflectivity(done.waves, mode=mode, wavelet=wavelet)
        return vsp.vsp_cdp(ratios, layers=done.layers, mode=mode, spacing=spacing, domain="pp_time")

    return ImagedVsp(**_fields(done), pp=image("PP"), ps=image("PS"))


@checked
def _gather(done: _Separated, *, wavelet: Wavelet | None, corridor: QuantityLike) -> WalkawayAvo:
    def avo(mode: Literal["PP", "PS"]) -> vsp.AvoGather:
        return vsp.avo_gather(
            done.waves, layers=done.layers, mode=mode, wavelet=wavelet, window=corridor
        )

    return WalkawayAvo(**_fields(done), pp=avo("PP"), ps=avo("PS"))


def _fields(done: _Separated) -> dict[str, Any]:
    return {
        name: getattr(done, name) for name in ("oriented", "layers", "waves", "velocities", "flags")
    }
