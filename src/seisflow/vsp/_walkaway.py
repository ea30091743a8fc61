"""Reflection coefficients against offset and angle, from a walkaway VSP."""

from typing import Literal

import attrs
import numpy as np

from seisflow import synthetics
from seisflow.errors import InputError
from seisflow.errors._checks import check_choice
from seisflow.records import Flagged, Gather, Layers, Wavelet, node
from seisflow.signal import interpolate
from seisflow.signal._signals import Samples, zeroed
from seisflow.signal._sinc import interpolate_samples
from seisflow.units import (
    ANGLE,
    LENGTH,
    TIME,
    Floats,
    Quantity,
    QuantityLike,
    as_quantity,
    from_si,
    to_si,
    to_si_range,
    to_si_scalar,
)
from seisflow.vsp._corridor import deconvolve_upgoing, passband_wavelet
from seisflow.vsp._levels import first_breaks
from seisflow.vsp._mapping import flatten
from seisflow.vsp._ray_tables import REFLECTIONS, Geometry
from seisflow.vsp._shots import shots
from seisflow.vsp._wavefields import Wavefields
from seisflow.waves._two_point import as_earth, two_way_time

__all__ = ["AvoCurve", "AvoGather", "avo_curve", "avo_gather", "reflectivity", "sort_by_angle"]

_LOOK_AHEAD_LEVELS = 3


@attrs.frozen(kw_only=True)
class AvoGather(Flagged):
    """One corridor stack for each shot, in order of offset and in PP time.

    Attributes
    ----------
    measured
        Reflection coefficients under `wavelet`. An increase of impedance is a peak in both modes.
    synthetic
        The exact coefficients of `layers` along the same rays, in the same corridors.
    angles, fold
        Shot x time: the mean angle of incidence, NaN without data, and the levels stacked.
    """

    measured: Gather
    synthetic: Gather
    angles: Quantity
    fold: Floats
    mode: str
    wavelet: Wavelet
    layers: Layers

    def _summary(self) -> str:
        return f"{self.mode}, {self.measured._summary()}"


@attrs.frozen(kw_only=True)
class AvoCurve(Flagged):
    """One reflector's amplitude on each shot, beside the synthetic's. Neither is scaled.

    Attributes
    ----------
    precritical
        The shots that meet the reflector before its critical angle.
    bias, scatter
        Over those shots, the mean and the RMS of measured less synthetic, as shares of the
        synthetic's mean size. A positive bias means too strong.
    """

    offsets: Quantity
    angles: Quantity
    measured: Floats
    synthetic: Floats
    precritical: np.typing.NDArray[np.bool_]
    bias: float
    scatter: float


@node
def reflectivity(
    waves: Wavefields, *, mode: Literal["PP", "PS"] = "PP", wavelet: Wavelet | None = None
) -> Gather:
    """Deconvolve an upgoing wave by the downgoing P wave, and scale it to that wave's peak.

    The result is in recorded time, and an increase of impedance is a peak in both modes. `wavelet`
    is what the direct wave becomes: zero phase, and by default the `passband_wavelet`.

    Parameters
    ----------
    waves
        From `separate_waves`.
    mode
        ``"PP"``, or ``"PS"`` for converted waves.
    wavelet
        What the direct wave is to become.

    Returns
    -------
    Gather
        The reflection coefficients at each level.

    References
    ----------
    Coulombe, Stewart and Jones (1996).

    Examples
    --------
    >>> field = sf.recipes.modelled_offset_vsp(survey="walkaway")
    >>> shot = field.vsp.record[56:70]  # The shot at 558 m.
    >>> oriented = sf.vsp.orient_horizontals(
    ...     shot.replace(z=sf.vsp.pick_first_breaks(shot.z, on="peak"))
    ... )
    >>> waves = sf.vsp.separate_waves(oriented, layers=field.layers)
    >>> coefficients = sf.vsp.reflectivity(waves, mode="PS")
    >>> bool(abs(coefficients.samples).max() < 1)
    True
    """
    check_choice(mode, REFLECTIONS, "mode")
    down = waves.down_p
    wavelet = passband_wavelet(down) if wavelet is None else wavelet
    # Wavefields are signed along their own rays, so like pressure they need no reversal.
    up, direct = (
        deconvolve_upgoing(part, down=down, wavelet=wavelet, sensor="hydrophone")
        for part in (getattr(waves, REFLECTIONS[mode]), down)
    )
    picks = (first_breaks(down) - to_si(down.start, TIME)) / down.dt_seconds
    peaks = interpolate_samples(direct.samples, picks[:, None])
    return up.with_samples(up.samples / np.where(peaks > 0, peaks, 1) * (1 if mode == "PP" else -1))


@node
def avo_gather(
    waves: Wavefields,
    *,
    layers: Layers,
    mode: Literal["PP", "PS"] = "PP",
    wavelet: Wavelet | None = None,
    window: QuantityLike = ("10 ms", "100 ms"),
) -> AvoGather:
    """Measure true reflection coefficients on each shot (Coulombe, Stewart and Jones, 1996).

    The `reflectivity` is flattened, multiplied by the reflected ray's spreading over the direct
    ray's, and stacked in a corridor close to the reflectors. What is lost to transmission and
    absorption between receiver and reflector is not restored, so keep the corridor short.

    Parameters
    ----------
    waves
        From `separate_waves`.
    layers
        For the rays, and for the synthetic. The measured amplitudes use only their velocities.
    mode, wavelet
        As for `reflectivity`.
    window
        The corridor, in two-way PP time below each receiver. The deepest three levels keep all
        that follows too.

    Returns
    -------
    AvoGather
        A measured and a synthetic trace for each shot, with their angles.

    Examples
    --------
    >>> field = sf.recipes.modelled_offset_vsp(survey="walkaway")
    >>> shot = field.vsp.record[56:70]  # The shot at 558 m.
    >>> oriented = sf.vsp.orient_horizontals(
    ...     shot.replace(z=sf.vsp.pick_first_breaks(shot.z, on="peak"))
    ... )
    >>> waves = sf.vsp.separate_waves(oriented, layers=field.layers)
    >>> avo = sf.vsp.avo_gather(waves, layers=field.layers)
    >>> len(avo.measured)
    1
    """
    opens, closes = to_si_range(window, TIME, "window")
    wavelet = passband_wavelet(waves.down_p) if wavelet is None else wavelet
    # The data are scaled to a direct wave of one, so the synthetic's pulse must be too.
    if (peak := float(interpolate(wavelet, times="0 s").magnitude)) > 0:
        wavelet = wavelet.replace(samples=wavelet.samples / peak)
    ratios = reflectivity(waves, mode=mode, wavelet=wavelet)
    flat, rays, geometry = flatten(ratios, layers, mode, "pp_time")
    corrected = flat.samples * rays.spreading / geometry.direct.spreading
    modelled = flatten(_modelled(ratios, geometry, layers, mode, wavelet), layers, mode, "pp_time")[
        0
    ]
    count = min(flat.samples.shape[1], modelled.samples.shape[1])
    below = to_si(flat.times, TIME) - two_way_time(geometry.earth, "PP", geometry.levels)[:, None]

    groups = sorted(shots(ratios), key=lambda rows: geometry.offsets[rows].mean())
    members = np.array([np.isin(np.arange(len(flat)), rows) for rows in groups], dtype=np.float64)
    deep = np.zeros(len(flat), dtype=bool)
    for rows in (rows[ratios.live[rows]] for rows in groups):
        deep[rows[np.argsort(geometry.levels[rows])[-_LOOK_AHEAD_LEVELS:]]] = True
    inside = np.isfinite(rays.time) & (below >= opens) & ((below <= closes) | deep[:, None])
    fold = members @ inside[:, :count]

    def stacked(values: Samples) -> Floats:
        return np.asarray(
            members @ (zeroed(values[:, :count]) * inside[:, :count]) / np.maximum(fold, 1)
        )

    first = flat[[rows[0] for rows in groups]]
    kept = {
        name: first.headers[name] for name in ("shot", "offset", "azimuth") if name in flat.headers
    }
    measured, synthetic = (
        first.replace(samples=stacked(values).astype(flat.samples.dtype), headers=kept)
        for values in (corrected, modelled.samples)
    )
    return AvoGather(
        measured=measured,
        synthetic=synthetic,
        angles=from_si(np.where(fold > 0, stacked(rays.incidence), np.nan), ANGLE, "deg"),
        fold=fold,
        mode=mode,
        wavelet=wavelet,
        layers=layers,
        flags=waves.flags,
    )


@node
def sort_by_angle(avo: AvoGather, *, angles: QuantityLike) -> Gather:
    """Interpolate between the shots to constant angles of incidence; NaN beyond their range.

    Parameters
    ----------
    avo
        From `avo_gather`.
    angles
        The angles of incidence.

    Returns
    -------
    Gather
        A trace for each angle.

    Examples
    --------
    >>> field = sf.recipes.modelled_offset_vsp(survey="walkaway")
    >>> done = sf.recipes.walkaway_avo(layers=field.layers, on="peak")(field.vsp.record[42:70])
    >>> len(sf.vsp.sort_by_angle(done.pp, angles=["10 deg", "12 deg", "14 deg"]))
    3
    """
    wanted, known = np.ravel(to_si(angles, ANGLE, "angles")), to_si(avo.angles, ANGLE)
    samples = np.full((wanted.size, known.shape[1]), np.nan, dtype=avo.measured.samples.dtype)
    for sample in np.flatnonzero(np.isfinite(known).any(axis=0)):
        order = np.argsort(known[:, sample])[: np.isfinite(known[:, sample]).sum()]
        samples[:, sample] = np.interp(
            wanted, known[order, sample], avo.measured.samples[order, sample], np.nan, np.nan
        )
    header = from_si(wanted, ANGLE, as_quantity(angles, ANGLE).units)
    return avo.measured.replace(samples=samples, headers={"angle": header})


@node
def avo_curve(avo: AvoGather, *, reflector: QuantityLike) -> AvoCurve:
    """Read the measured and synthetic amplitudes at one vertical depth.

    Parameters
    ----------
    avo
        From `avo_gather`.
    reflector
        The vertical depth of the interface.

    Returns
    -------
    AvoCurve
        Both amplitudes against the angle of incidence.

    Examples
    --------
    >>> field = sf.recipes.modelled_offset_vsp(survey="walkaway")
    >>> done = sf.recipes.walkaway_avo(layers=field.layers, on="peak")(field.vsp.record[42:70])
    >>> sf.vsp.avo_curve(done.pp, reflector="1140 m").measured.round(2).tolist()
    [0.08, 0.06]
    """
    depth, earth = np.array([to_si_scalar(reflector, LENGTH, "reflector")]), as_earth(avo.layers)
    position = two_way_time(earth, "PP", depth) / avo.measured.dt_seconds
    # The sample above has the angle in the layer that the wave comes through.
    above = int(np.clip(position[0], 0, avo.fold.shape[1] - 1))
    angles = to_si(avo.angles, ANGLE)[:, above]
    measured, synthetic = (
        np.where(
            np.isnan(angles), np.nan, interpolate_samples(part.samples, position, np.nan)[:, 0]
        )
        for part in (avo.measured, avo.synthetic)
    )
    if np.isnan(measured).all():
        raise InputError(
            f"No corridor covers the reflector at {depth[0]:g} m. It must lie below a receiver, "
            "and be recorded."
        )
    upper, lower = (earth.medium.vp[earth.layer(depth, below=side)] for side in (False, True))
    early = np.sin(angles) * lower < upper
    size = np.abs(synthetic[early]).sum() or np.nan
    misses = (measured - synthetic)[early]
    return AvoCurve(
        offsets=avo.measured.headers["offset"],
        angles=from_si(angles, ANGLE, "deg"),
        measured=measured,
        synthetic=synthetic,
        precritical=early,
        bias=float(misses @ np.sign(synthetic[early]) / size),
        scatter=float(np.sqrt(misses @ misses * misses.size) / size),
        flags=avo.flags,
    )


def _modelled(
    like: Gather, geometry: Geometry, layers: Layers, mode: str, wavelet: Wavelet
) -> Gather:
    """Model each trace's reflection coefficients, without any loss along the rays."""
    elastic, duration = (
        layers.replace(qp=np.inf, qs=np.inf),
        geometry.times[-1] - geometry.statics.min(),
    )
    pieces, order = [], []
    positions = np.column_stack([geometry.offsets, geometry.sources])
    for offset, source in np.unique(positions, axis=0):
        rows = np.flatnonzero((positions == (offset, source)).all(axis=1))
        model = synthetics.offset_vsp(
            elastic,
            offsets=from_si(offset, LENGTH),
            depths=from_si(geometry.levels[rows], LENGTH),
            source_depth=from_si(source, LENGTH),
            wavelet=wavelet,
            duration=from_si(duration, TIME),
            transmission=False,
            spreading=False,
        )
        pieces.append(model.up_p.samples if mode == "PP" else -model.up_s.samples)
        order.append(rows)
    samples = np.vstack(pieces)[np.argsort(np.concatenate(order))]
    headers = {name: item for name, item in like.headers.items() if name != "first_break"}
    return like.replace(samples=samples, start=None, headers=headers)
