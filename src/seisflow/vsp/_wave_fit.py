"""The least-squares fit of four wavefields to the radial and vertical traces of one shot.

Each wave is a sum of events that carry the direct pulse. An event has a ray's time and polarisation
at every level, exists only on its own side of the depth that made it, and has an amplitude that
varies slowly along the well. The direct wave's size, time and polarisation are free at each level.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy import fft, ndimage, sparse

from seisflow.signal._arrivals import flat_top, pilots, unit_length
from seisflow.signal._fourier import shift_samples
from seisflow.signal._lags import dominant_period
from seisflow.signal._robust import noise_scale
from seisflow.signal._running import median_across
from seisflow.signal._signals import zeroed
from seisflow.signal._sinc import interpolate_samples
from seisflow.units import Floats
from seisflow.vsp._hodograms import principal_angle
from seisflow.vsp._ray_tables import Geometry
from seisflow.waves._two_point import LEGS, polarisation

_EVENTS_A_PERIOD = 8
_PULSE_PERIODS = 3
"""How far the pulse reaches on either side of its pick. Later energy is fitted as events."""
_ROUNDS = 5
_ITERATIONS = 15
_TYPICAL_AMPLITUDE = 0.02
_LEAST_NOISE = 0.004
"""Of the direct wave's peak: how well rays can be hoped to explain even perfect data."""


def has_direct_wave(data: Floats, picks: Floats) -> np.typing.NDArray[np.bool_]:
    """Tell the levels that recorded most of the half period after their picks, given in samples.

    The direct wave sets a level's gain, and a gain near zero would let it swamp all the others.
    """
    after = np.arange(data.shape[-1]) - picks[:, None]
    pulse = (after >= 0) & (after <= dominant_period(data[1]) / 2)
    recorded = np.isfinite(data).all(axis=0) & _begun(data)
    return np.asarray(2 * np.sum(pulse & recorded, axis=1) >= pulse.sum(axis=1))


def fit_waves(data: Floats, geometry: Geometry, traces: int) -> tuple[Floats, Floats]:
    """Fit (radial, down) x level x time, with levels in order; give four waves and the residual."""
    begun = _begun(data)
    known = np.isfinite(data) & begun
    data = np.where(known, data, 0.0)
    picks = (geometry.direct.time[:, 0] + geometry.statics - geometry.times[0]) / geometry.dt
    ray = polarisation("down_p", geometry.direct.arrival)
    period = dominant_period(np.sum(ray * data, axis=0))
    events = _Events(geometry, period, traces)
    model = np.zeros(events.shape)
    spread = np.full(events.shape, _TYPICAL_AMPLITUDE)
    downgoing, residual = data, data
    for _ in range(_ROUNDS):
        direct = _DirectWave(downgoing, picks, period, known)
        noise = max(float(noise_scale((residual / direct.gains)[known])), _LEAST_NOISE)
        model = _solve(events, direct, data / direct.gains, model, spread, noise)
        fitted = direct.convolve(events.spikes(model)) * direct.gains
        residual = direct.remove(data - fitted)
        downgoing = data - direct.convolve(events.spikes(model * events.scattered)) * direct.gains
        spread = _spread(model)
    waves = direct.convolve(events.amplitudes(model)) * direct.gains
    waves[0] += np.sum(direct.polarisation * (data - fitted - residual), axis=0)
    return waves * begun, residual


def _begun(data: Floats) -> np.typing.NDArray[np.bool_]:
    """Tell, level x time, the samples below the top mute."""
    return np.logical_or.accumulate((data != 0).any(axis=0), axis=-1)


class _Events:
    """The linear map from amplitudes, node x event, to spikes on the two components."""

    def __init__(self, geometry: Geometry, period: float, traces: int) -> None:
        levels, self._count = geometry.levels.size, geometry.times.size
        step = period / _EVENTS_A_PERIOD
        # Multiples of the downgoing P wave follow it in parallel.
        lags = np.arange(-_PULSE_PERIODS * period, self._count, step) * geometry.dt
        times = [geometry.direct.time + geometry.statics[:, None] + lags]
        motions = [polarisation("down_p", geometry.direct.arrival + 0 * lags)]
        for wave in list(LEGS)[1:]:
            rays = geometry.scattered(wave, step=step * geometry.dt)
            times.append(rays.time)
            motions.append(polarisation(wave, rays.arrival))
        waves = np.repeat(np.arange(len(LEGS)), [part.shape[1] for part in times])
        positions = (np.hstack(times) - geometry.times[0]) / geometry.dt
        heard = (positions >= 1) & (positions < self._count - 2)
        used = heard.any(axis=0)
        self._waves, self._heard = waves[used], heard[:, used]
        self.scattered = self._waves > 0
        motion = zeroed(np.concatenate(motions, axis=-1)[..., used]).reshape(2, -1)
        self._scalar = self._interpolation(positions[heard])
        self._matrix = sparse.vstack([self._scalar * part for part in motion], format="csr")
        nodes = np.linspace(0, levels - 1, max(round(levels / traces), 1) + 1)
        self._hats = np.maximum(1 - np.abs(np.arange(levels)[:, None] - nodes) / nodes[1], 0)
        self.shape = (nodes.size, self._waves.size)

    def spikes(self, model: Floats) -> Floats:
        values = self._matrix @ (self._hats @ model).ravel()
        return np.asarray(values).reshape(2, -1, self._count)

    def adjoint(self, spikes: Floats) -> Floats:
        return np.asarray(
            self._hats.T @ (self._matrix.T @ spikes.ravel()).reshape(self._heard.shape)
        )

    def amplitudes(self, model: Floats) -> Floats:
        """Give each wave's spikes along its own polarisation."""
        each = [(self._hats @ (model * (self._waves == wave))).ravel() for wave in range(len(LEGS))]
        return np.array([self._scalar @ part for part in each]).reshape(len(LEGS), -1, self._count)

    def _interpolation(self, positions: Floats) -> sparse.csr_array:
        """Spread each event over four samples, by Lagrange's cubic."""
        before, f = np.divmod(positions, 1)
        taps = np.array(
            [
                -f * (f - 1) * (f - 2) / 6,
                (f + 1) * (f - 1) * (f - 2) / 2,
                -(f + 1) * f * (f - 2) / 2,
                (f + 1) * f * (f - 1) / 6,
            ]
        )
        level = np.nonzero(self._heard)[0]
        rows = level * self._count + before.astype(np.intp) + np.arange(-1, 3)[:, None]
        columns = np.tile(np.flatnonzero(self._heard), 4)
        shape = (len(self._heard) * self._count, self._heard.size)
        return sparse.csr_array((taps.ravel(), (rows.ravel(), columns)), shape=shape)


class _DirectWave:
    """The direct pulse at each level, with a peak of one, and the ways in which it may vary."""

    def __init__(
        self, data: Floats, picks: Floats, period: float, known: np.typing.NDArray[np.bool_]
    ) -> None:
        reach, count = math.ceil(_PULSE_PERIODS * period), data.shape[-1]
        lags = np.arange(-reach, reach + 1.0)
        at = picks[:, None] + lags
        cut = interpolate_samples(data * known, at) * flat_top(lags, 2 * reach)
        nearest = np.clip(np.rint(at).astype(np.intp), 0, count - 1)
        core = flat_top(lags, 3 * period) * np.take_along_axis(known.all(axis=0), nearest, axis=1)
        angles = principal_angle(cut[1] * core, cut[0] * core)
        angles = np.where(angles < -np.pi / 4, angles + np.pi, angles)[:, None]
        self.polarisation = polarisation("down_p", angles)
        along = np.sum(self.polarisation * cut, axis=0)
        shapes = unit_length(along)
        shapes *= np.where(shapes @ np.median(shapes, axis=0) < 0, -1, 1)[:, None]
        pulses = pilots(median_across(shapes, 5).astype(np.float64))
        pulses /= np.abs(pulses).max(axis=1, keepdims=True) + 1e-300
        gains = np.vecdot(along * core, pulses) / (np.vecdot(pulses * core, pulses) + 1e-300)
        self.gains = np.where(gains == 0, np.abs(gains).max(), gains)[:, None]

        self._known, self._size = known, fft.next_fast_len(count + lags.size, real=True)
        self._spectra = fft.rfft(
            np.roll(np.pad(pulses, [(0, 0), (0, self._size - lags.size)]), -reach, axis=1)
        )
        placed = shift_samples(np.pad(pulses, [(0, 0), (0, count)]), picks - reach)[:, :count]
        across = polarisation("down_s", angles)
        slope = np.gradient(placed, axis=1)
        freedoms = np.array(
            [self.polarisation * placed, self.polarisation * slope, across * placed]
        )
        columns = (freedoms * known).transpose(2, 1, 3, 0).reshape(len(picks), -1, 3)
        self._basis = np.ascontiguousarray(np.linalg.qr(columns)[0].transpose(0, 2, 1))

    def convolve(self, spikes: Floats, *, adjoint: bool = False) -> Floats:
        spectra = self._spectra.conj() if adjoint else self._spectra
        traces = fft.irfft(fft.rfft(spikes, self._size) * spectra, self._size)
        return np.asarray(traces[..., : spikes.shape[-1]])

    def remove(self, data: Floats) -> Floats:
        """Project out the gaps, and whatever the direct wave can explain."""
        rows = (data * self._known).transpose(1, 0, 2).reshape(len(self._basis), 1, -1)
        rest = rows - rows @ self._basis.transpose(0, 2, 1) @ self._basis
        return np.asarray(rest.reshape(len(rows), 2, -1).transpose(1, 0, 2))


def _solve(
    events: _Events, direct: _DirectWave, data: Floats, start: Floats, spread: Floats, noise: float
) -> Floats:
    """Find the likeliest amplitudes, given how large each is expected to be."""

    def gathered(traces: Floats) -> Floats:
        spikes = direct.convolve(direct.remove(traces), adjoint=True)
        return np.ravel(spread * events.adjoint(spikes))

    def normal(scaled: Floats) -> Floats:
        traces = direct.convolve(events.spikes(spread * scaled.reshape(spread.shape)))
        return gathered(traces) + noise**2 * scaled

    scaled = np.ravel(start / spread)
    scaled = scaled + _krylov_step(normal, gathered(data) - normal(scaled))
    return np.asarray(spread * scaled.reshape(spread.shape))


def _krylov_step(normal: Callable[[Floats], Floats], right: Floats) -> Floats:
    """Solve positive definite equations in the space that conjugate gradients would search.

    Their short recurrence loses orthogonality as soon as a strong event has converged, and from
    there on rounding steers the answer. So the basis is kept orthogonal.
    """
    basis, images = np.zeros((2, _ITERATIONS, right.size))
    direction, count = right, 0
    while count < _ITERATIONS:
        size = np.linalg.norm(direction)
        for _ in range(2):
            direction = direction - (basis[:count] @ direction) @ basis[:count]
        if (new := np.linalg.norm(direction)) <= 1e-10 * size:
            break
        basis[count] = direction / new
        direction = images[count] = normal(basis[count])
        count += 1
    basis, images = basis[:count], images[:count]
    return np.asarray(np.linalg.solve(basis @ images.T, basis @ right) @ basis)


def _spread(model: Floats) -> Floats:
    """Expect energy where the last round found it, which sharpens events and silences noise."""
    power = ndimage.gaussian_filter(model**2, (1.0, 0.5), mode="nearest")
    return np.asarray(np.sqrt(power) + 1e-4)
