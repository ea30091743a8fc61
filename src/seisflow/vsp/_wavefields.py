"""Up and down, P and SV, from the radial and vertical components."""

from typing import Literal, Self

import attrs
import numpy as np
from numpy.typing import ArrayLike

from seisflow._kernels import spread
from seisflow.errors._checks import check_choice, check_count
from seisflow.errors._warnings import warn
from seisflow.records import Flag, Flagged, Gather, Layers, ThreeComponent, node
from seisflow.signal import check_traces, edit_traces, fan_filter
from seisflow.signal._signals import refilled, zeroed
from seisflow.units import ANGLE, LENGTH, TIME, VELOCITY, Floats, from_si, to_si
from seisflow.vsp._flattened import median_along
from seisflow.vsp._levels import along_the_well, first_breaks
from seisflow.vsp._orientation import rotate_to_direct
from seisflow.vsp._ray_tables import Geometry
from seisflow.vsp._separation import downgoing
from seisflow.vsp._shots import Rows, shots, vertical_of
from seisflow.vsp._wave_fit import fit_waves, has_direct_wave
from seisflow.waves._two_point import LEGS, polarisation

__all__ = ["Wavefields", "separate_waves"]


@attrs.frozen(kw_only=True)
class Wavefields(Flagged):
    """Four wavefields in recorded time and true amplitude. Indexing selects traces.

    Attributes
    ----------
    down_p, down_s, up_p, up_s
        The amplitude of each along its own polarisation, signed as in Aki and Richards (2002). An
        increase of impedance repeats the direct pulse in `up_p`, and reverses it in `up_s`.
    residual
        What they leave unexplained, with the whole transverse component.
    """

    down_p: Gather
    down_s: Gather
    up_p: Gather
    up_s: Gather
    residual: ThreeComponent

    def __getitem__(self, traces: int | slice | ArrayLike) -> Self:
        return self.replace(**{name: getattr(self, name)[traces] for name in (*LEGS, "residual")})

    def _summary(self) -> str:
        return self.down_p._summary()


@node
def separate_waves(
    record: ThreeComponent,
    *,
    layers: Layers,
    method: Literal["least_squares", "median", "fk"] = "least_squares",
    traces: int = 11,
) -> Wavefields:
    """Separate downgoing and upgoing P and SV waves, shot by shot.

    Parameters
    ----------
    record
        From `orient_horizontals`, with ``depth``, ``offset`` and ``first_break``. A trace without
        a pick goes to the residual, with a warning. For least squares, so does one whose direct
        wave is lost in a gap or a mute. Clipped and noisy traces go there too, and so do spikes,
        hum and bias.
    layers
        P and S velocities, which give each wave's moveout and polarisation. They need not hold the
        reflectors: events are sought at every depth.
    method
        ``"least_squares"`` fits each wave's events to both components at once, so it works on a
        short array and leaves most noise in the residual. ``"median"`` and ``"fk"`` filter out the
        downgoing waves and divide the rest by ray-traced angles; they need a long array.
    traces
        The number of levels over which a wave is taken to change little; odd.

    Returns
    -------
    Wavefields
        The four waves and the residual, with flags for what was left out.

    References
    ----------
    Blias (2007); Leaney (1990); Hinds, Anderson and Kuzmiski (1996).

    Examples
    --------
    >>> field = sf.recipes.modelled_offset_vsp(survey="walkaway")
    >>> shot = field.vsp.record[56:70]  # The shot at 558 m.
    >>> oriented = sf.vsp.orient_horizontals(
    ...     shot.replace(z=sf.vsp.pick_first_breaks(shot.z, on="peak"))
    ... )
    >>> waves = sf.vsp.separate_waves(oriented, layers=field.layers)
    >>> bool(waves.down_p.samples.std() > waves.up_p.samples.std())
    True
    """
    check_choice(method, ("least_squares", "median", "fk"), "method")
    count = check_count(traces, "traces", least=3, odd=True)
    check = check_traces(record, defects=("spiked", "humming", "biased", "noisy", "clipped"))
    raw, record = record, edit_traces(record, check=check)
    vertical, flags = vertical_of(record), check.flags
    seconds = first_breaks(vertical)
    picked = np.isfinite(seconds) & record.x.live
    data = np.array([record.x.samples, record.z.samples], dtype=np.float64)
    if method == "least_squares" and picked.any():
        picks = (seconds[picked] - to_si(vertical.start, TIME)) / vertical.dt_seconds
        picked[picked] = has_direct_wave(data[:, picked], picks)
    waves, residual = np.zeros((len(LEGS), *data.shape[1:])), data.copy()

    def separate(shot: Rows) -> None:
        first_breaks(vertical[shot].with_headers(dead=1 - picked[shot]), least=4)
        rows = shot[along_the_well(vertical[shot], picked[shot])[0]]
        geometry = Geometry(vertical[rows], layers)
        if method == "least_squares":
            waves[:, rows], residual[:, rows] = fit_waves(data[:, rows], geometry, count)
        else:
            waves[:, rows], residual[:, rows] = _filtered(record[rows], geometry, method, count)

    spread(separate, shots(vertical))
    if not picked.all():
        text = (
            f"{np.sum(~picked)} traces are dead or unpicked, or their direct wave is missing, so "
            "their wavefields are zero."
        )
        warn(text)
        flags = (*flags, Flag(text, "left_out"))
        vertical = vertical.with_headers(dead=1 - picked)
    waves[:, np.isnan(data).any(axis=0)] = np.nan
    x, z = np.array([raw.x.samples, raw.z.samples]) - data + residual
    return Wavefields(
        **{name: refilled(vertical, wave) for name, wave in zip(LEGS, waves, strict=True)},
        residual=raw.replace(x=refilled(raw.x, x), z=refilled(raw.z, z)),
        flags=flags,
    )


def _filtered(
    record: ThreeComponent, geometry: Geometry, method: Literal["median", "fk"], count: int
) -> tuple[Floats, Floats]:
    """Take out downgoing P, then downgoing S, and solve each sample for the two upgoing waves."""
    tilted = rotate_to_direct(record)
    down_p = zeroed(downgoing(vertical_of(tilted), traces=count, method=method).samples)
    inclination = np.nan_to_num(to_si(tilted.headers["inclination"], ANGLE))[:, None]
    rest = zeroed(np.array([record.x.samples, record.z.samples], dtype=np.float64))
    rest -= down_p * polarisation("down_p", inclination)

    motion = {}
    for wave in ("down_s", "up_p", "up_s"):
        rays = geometry.scattered(wave)
        motion[wave] = polarisation(wave, geometry.at_each_sample(rays, rays.arrival))
    across = np.sum(rest * motion["down_s"], axis=0)
    if method == "median":
        halfway = (geometry.sources.max(keepdims=True) + geometry.levels.min()) / 2
        moveout = geometry.scattered("down_s", halfway).time[:, 0] / geometry.dt
        down_s = median_along(across, moveout - moveout.min(), count)
    else:
        speeds = 1 / geometry.earth.slowness("S")[geometry.earth.layer(geometry.levels)]
        fan = from_si([0.7 * speeds.min(), 2 * speeds.max()], VELOCITY)
        downward = vertical_of(record).with_headers(depth=from_si(geometry.levels, LENGTH))
        passed = fan_filter(downward.with_samples(across), velocities=fan)
        down_s = passed.samples.astype(np.float64)
    rest -= down_s * motion["down_s"]

    # The two rays differ, so their polarisations are not at right angles.
    (p_radial, p_down), (s_radial, s_down) = motion["up_p"], motion["up_s"]
    determinant = np.maximum(p_radial * s_down - p_down * s_radial, 0.2)
    up_p = (rest[0] * s_down - rest[1] * s_radial) / determinant
    up_s = (rest[1] * p_radial - rest[0] * p_down) / determinant
    residual = rest - up_p * motion["up_p"] - up_s * motion["up_s"]
    return np.array([down_p, down_s, up_p, up_s]), residual
