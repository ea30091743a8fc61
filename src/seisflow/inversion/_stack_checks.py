"""Checks of angle stacks against each other, against their headers and against wells."""

import itertools
from collections.abc import Sequence
from typing import get_args

import attrs
import numpy as np

from seisflow.inversion._elastic import AngleStack, stack_weights
from seisflow.inversion._noise import by_chance
from seisflow.inversion._operator import Pulse
from seisflow.inversion._posterior import Modes, modes_of
from seisflow.inversion._wells import ControlWell, Property, bin_of, log_beside
from seisflow.records import AnyTraces, Estimate, Flag, Traces
from seisflow.records._gaps import muted
from seisflow.signal._convolution import convolve_samples
from seisflow.signal._lags import find_lag
from seisflow.signal._signals import bridged, unit_peak, zeroed
from seisflow.signal._uncertainty import independent_share, projected_error
from seisflow.units import ANGLE, Floats, QuantityLike, from_si, to_si
from seisflow.welltie._along_well import edited

SURVEYED = 64
"""How many traces of a stack are measured."""
_MISALIGNED = 0.08
"""The share of a period at which a delay between two stacks makes a false gradient of a half."""
_ALIKE = 0.4
_LIKELIER, _EVIDENCE = 0.75, 3.0
"""How far a reversal must lower the misfit, and the same as a logarithm times the reflections."""
_TRIAL_DAMPING = 0.01
_TRIAL_ANGLES = np.arange(2.0, 51.0, 2.0)


def describe(stack: AngleStack[AnyTraces]) -> str:
    """Name a stack in a message."""
    return f"{stack.mode} stack at {degrees(stack):.0f}°"


def degrees(stack: AngleStack[AnyTraces]) -> float:
    """Give a stack's mean angle."""
    return float(np.degrees(np.abs(to_si(stack.angles, ANGLE)).mean()))


def surveyed(rows: np.typing.NDArray[np.intp]) -> np.typing.NDArray[np.intp]:
    """Choose a few traces spread through some."""
    return rows[:: 1 + rows.size // SURVEYED]


def heard(seismic: Traces, rows: np.typing.NDArray[np.intp] | slice = slice(None)) -> Floats:
    """Give some traces with NaN wherever they hold no data."""
    samples = seismic.samples.reshape(-1, seismic.samples.shape[-1])[rows].astype(np.float64)
    return np.where(muted(samples), np.nan, samples)


def in_one_wavelet(first: Floats, second: Floats, pulses: Sequence[Pulse]) -> tuple[Floats, Floats]:
    """Give each of two sets of traces the other's wavelet too, so that only the earth differs."""
    one, other = (
        convolve_samples(zeroed(unit_peak(x)), unit_peak(np.array(p.values)), -p.first) + 0 * x
        for x, p in zip((first, second), reversed(pulses), strict=True)
    )
    return np.asarray(one, np.float64), np.asarray(other, np.float64)


def edited_stacks(
    stacks: Sequence[AngleStack[AnyTraces]],
) -> tuple[list[AngleStack[AnyTraces]], tuple[Flag, ...]]:
    """Mend or kill the bad traces of each stack, and say which."""
    sound, flags = [], []
    for stack in stacks:
        seismic, found = edited(stack.seismic)
        sound.append(stack.replace(seismic=seismic) if found else stack)
        flags += [Flag(f"In the {describe(stack)}, {flag}", flag.code) for flag in found]
    return sound, tuple(flags)


def against_headers(stacks: Sequence[AngleStack[AnyTraces]]) -> tuple[Flag, ...]:
    """Flag a stack whose ``angle`` header lies outside its declared angles."""
    flags = []
    for stack in stacks:
        if "angle" in stack.seismic.headers:
            header = np.degrees(np.abs(to_si(stack.seismic.headers["angle"], ANGLE)))
            declared = np.degrees(np.abs(to_si(stack.angles, ANGLE)))
            stated = np.median(header[header > 0]) if (header > 0).any() else np.nan
            if stated < declared.min() - 3 or stated > declared.max() + 3:
                text = f"The headers of the {describe(stack)} say {stated:.0f}°. Check its angles."
                flags.append(Flag(text, "inconsistent"))
    return tuple(flags)


def against_each_other(
    stacks: Sequence[AngleStack[AnyTraces]], rows: np.typing.NDArray[np.intp]
) -> tuple[Flag, ...]:
    """Flag stacks of one mode whose events are not at the same times."""
    flags = []
    for near, far in itertools.pairwise(sorted(stacks, key=lambda s: (s.mode, degrees(s)))):
        if near.mode != far.mode:
            continue
        dt = near.seismic.dt_seconds
        pulses = [Pulse.of(stack.wavelet, dt) for stack in (far, near)]
        late, early = in_one_wavelet(heard(far.seismic, rows), heard(near.seismic, rows), pulses)
        period = max(pulse.period for pulse in pulses)
        found = find_lag(late, early, 2 * period, either_polarity=True)
        clear = np.abs(found.correlation) > by_chance(late.shape[1], period)
        if clear.mean() > 0.5:
            lag, error = np.median(found.lag[clear]), np.median(found.error[clear])
            if abs(lag) > max(_MISALIGNED * period, 3 * error / np.sqrt(clear.sum())):
                side = "later" if lag > 0 else "earlier"
                text = (
                    f"The {describe(far)} is {1e3 * dt * abs(lag):.1f} ms {side} than the "
                    f"{describe(near)}, which passes for AVO. Use sf.inversion.align_stacks."
                )
                flags.append(Flag(text, "inconsistent"))
    return tuple(flags)


def reversed_stack(
    stacks: Sequence[AngleStack[AnyTraces]], modes: Modes, data: Floats, start: Floats
) -> tuple[Flag, ...]:
    """Flag the stack whose reversal would make the data much likelier under the prior."""
    if len(stacks) < 2:
        return ()
    expected, by_stack = (
        start @ modes.hearing.T @ modes.data,
        zeroed(data).reshape(len(data), len(stacks), -1),
    )
    pulses = [Pulse.of(stack.wavelet, stack.seismic.dt_seconds) for stack in stacks]
    bands = [
        own.data[own.power > 1e-3 * own.power[-1]]
        for own in (modes_of(p, modes.count) for p in pulses)
    ]
    shares = modes.power * modes.gains(np.array([_TRIAL_DAMPING]))

    def unlikeliness(signs: Floats) -> float:
        residual = by_stack * signs[:, None] - expected.reshape(by_stack.shape)
        residual = np.hstack([residual[:, k] @ band.T @ band for k, band in enumerate(bands)])
        return float(np.sum(residual**2) - np.sum((residual @ modes.data.T) ** 2 * shares))

    energy = np.array([*map(unlikeliness, 1 - 2 * np.eye(len(stacks) + 1, len(stacks), -1))])
    # Of two stacks that disagree the data cannot say which is wrong, and it is seldom the first.
    worst = 1 + int(energy[2:].argmin()) if len(stacks) == 2 else int(energy[1:].argmin())
    # One bed may have any contrasts, so the evidence counts by how many reflections there are.
    power = by_stack[:, worst] ** 2
    period = pulses[worst].period
    events = np.median(power.sum(axis=1) ** 2 / (np.sum(power**2, axis=1) + 1e-300)) / period
    if not energy[1 + worst] < min(_LIKELIER, np.exp(-_EVIDENCE / (events + 1e-9))) * energy[0]:
        return ()
    text = (
        f"The {describe(stacks[worst])} agrees far better with the rest when reversed. An increase "
        "of impedance must be a peak in each; if it is not, negate that stack's wavelet."
    )
    return (Flag(text, "inconsistent"),)


@attrs.frozen(eq=False)
class AtWells:
    """A stack's traces at the wells that have all three logs, and the steps in those logs."""

    pulse: Pulse
    traces: Floats
    steps: Floats
    vsvp: Floats

    @classmethod
    def of(cls, stack: AngleStack[AnyTraces], wells: Sequence[ControlWell]) -> "AtWells | None":
        """Gather them; None if no such well lies beside live data."""
        seismic, names = stack.seismic, get_args(Property)
        full = [well for well in wells if all(getattr(well, name) is not None for name in names)]
        if not full:
            return None
        logs = np.array([[log_beside(seismic, well, name) for name in names] for well in full])
        rows = np.array([bin_of(seismic, well) for well in full])
        traces = heard(seismic, rows) + 0 * logs.sum(axis=1)
        traces[~seismic.live.ravel()[rows]] = np.nan
        pulse, logs = (
            Pulse.of(stack.wavelet, seismic.dt_seconds),
            np.asarray(bridged(logs), np.float64),
        )
        if np.isfinite(traces).sum() < 2 * pulse.period or not np.diff(logs).any():
            return None
        ratio = np.exp(logs[:, 1] - logs[:, 0]).clip(max=0.8)
        return cls(pulse, traces, np.diff(logs).swapaxes(1, 2), (ratio[:, 1:] + ratio[:, :-1]) / 2)

    def reflectivity(
        self, stack: AngleStack[AnyTraces], angles: QuantityLike | None = None
    ) -> Floats:
        """Give the coefficients between the samples, at the stack's angles or at others."""
        weights = stack_weights(stack.angles if angles is None else angles, self.vsvp, stack.mode)
        return np.asarray(np.vecdot(weights, self.steps))

    def synthetic(self, stack: AngleStack[AnyTraces], angles: QuantityLike | None = None) -> Floats:
        """Model the traces, with NaN where they are."""
        convolution = self.pulse.convolution(self.traces.shape[1])
        return self.reflectivity(stack, angles) @ convolution.T + 0 * self.traces

    def scalar(self, stack: AngleStack[AnyTraces], angles: QuantityLike | None = None) -> Estimate:
        """Regress the traces on their synthetics."""
        known = np.isfinite(self.traces)
        return regressed(self.traces[known], self.synthetic(stack, angles)[known])

    def doubts(self, stack: AngleStack[AnyTraces]) -> tuple[Flag, ...]:
        """Flag a stack whose time, polarity, angle or amplitude the wells contradict."""
        scalar, name = self.scalar(stack), describe(stack)
        gain, error, freedom = float(scalar.value), float(scalar.error), scalar.degrees_of_freedom
        found = find_lag(
            self.traces, self.synthetic(stack), self.pulse.period, either_polarity=True
        )
        off = np.abs(found.lag) > np.maximum(1.5 * _MISALIGNED * self.pulse.period, 3 * found.error)
        trials = [self.scalar(stack, from_si(np.radians(a), ANGLE)) for a in _TRIAL_ANGLES]
        left = np.array([_unexplained(trial) for trial in trials])
        best = _TRIAL_ANGLES[left.argmin()]
        if (off & (np.abs(found.correlation) > _ALIKE))[np.isfinite(found.lag)].mean() > 0.5:
            lag = 1e3 * stack.seismic.dt_seconds * np.nanmedian(found.lag)
            text = (
                f"The {name} lies {lag:+.1f} ms from the wells' synthetics. Align it, or tie again."
            )
        elif gain < -2 * error:
            text = f"The {name} has the opposite polarity to the wells. Negate its wavelet."
        elif abs(best - degrees(stack)) > 10 and _unexplained(scalar) > left.min() * max(
            1.5, 1 + 9 / freedom
        ):
            text = f"At the wells, the {name} looks like one at {best:.0f}°. Check its angles."
        elif abs(gain - 1) > max(0.2, 3 * error):
            text = (
                f"The {name} is {gain:.2f} times as strong as the wells predict, which passes for "
                "AVO. Tie it with angles=, or use sf.inversion.match_stacks."
            )
        else:
            return ()
        return (Flag(text, "inconsistent"),)


def regressed(trace: Floats, synthetic: Floats) -> Estimate:
    """Fit one scalar. Its squared relative error times its freedom is the noise over the signal."""
    size = np.linalg.norm(synthetic) or 1.0
    influence = synthetic / size / size
    scalar = influence @ trace
    error, _ = projected_error(influence, trace - scalar * synthetic, axes=1)
    freedom = max(trace.size * float(independent_share(synthetic)) - 1, 1.0)
    return Estimate(scalar, float(error), degrees_of_freedom=freedom)


def _unexplained(scalar: Estimate) -> float:
    noise = float(scalar.error) ** 2 * scalar.degrees_of_freedom
    return noise / (noise + float(scalar.value) ** 2 or 1.0)
