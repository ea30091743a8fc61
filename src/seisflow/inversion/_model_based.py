"""Model-based inversion of a stack for impedance."""

import functools
import math

import attrs
import numpy as np
from numpy.typing import NDArray

from seisflow._kernels import over_blocks
from seisflow.errors import InputError
from seisflow.errors._warnings import warn
from seisflow.inversion._background import Background, like
from seisflow.inversion._blocky import blocky_solution
from seisflow.inversion._constrained import NormalEquations
from seisflow.inversion._lateral import along_structure
from seisflow.inversion._limits import Limits
from seisflow.inversion._noise import is_tied, known_noise, noise_ratio, poor_tie
from seisflow.inversion._operator import Pulse
from seisflow.inversion._posterior import modes_of, read_damping
from seisflow.inversion._result import Inversion
from seisflow.inversion._solution import Solution
from seisflow.records import AnyTraces, Estimate, Flag, Traces, Wavelet, flags_of, node
from seisflow.records._flags import implausible
from seisflow.records._gaps import muted
from seisflow.signal._signals import Samples
from seisflow.units import (
    FRACTION,
    IMPEDANCE,
    RATIO,
    Floats,
    Quantity,
    QuantityLike,
    RatioLike,
    to_si_scalar,
)
from seisflow.welltie._along_well import edited

__all__ = ["forward", "model_based"]

BLOCK = 256
"""Traces solved together: enough for fast matrix products, and few enough to stay in the cache."""
_LOUDEST = 1.0
"""The RMS reflection amplitude, in wavelet peaks, that no earth can reach."""
_LOUD = 0.2
"""The same, that few can."""
_FAINT, _ROUNDING = 1e-4, 1e-12
"""The same, that is less than any gives, and that the model of a uniform earth may have."""


@node
def forward(impedance: AnyTraces, *, wavelet: Wavelet) -> AnyTraces:
    """Model the traces of an impedance with the operator that the inversions undo.

    A reflection is half the step in ln(impedance), which is within 1 % of the exact coefficient
    up to 0.17, and lies half-way between its two samples. Gaps stay gaps.

    Parameters
    ----------
    impedance
        A gather or volume of impedance.
    wavelet
        The source pulse.

    Returns
    -------
    Gather or Volume
        The traces, with the layout of the impedance.

    Examples
    --------
    >>> step = sf.Gather(np.repeat([5e6, 6e6], 50), dt="1 ms", unit="kg/m**2/s")
    >>> trace = forward(step, wavelet=sf.signal.ricker("25 Hz", dt="1 ms"))
    >>> trace.samples[0, 49:51].round(3).tolist()
    [0.091, 0.091]
    """
    layers = Background.beside(impedance, impedance, IMPEDANCE, "impedance")
    operator = Pulse.of(wavelet, impedance.dt_seconds).convolution(layers.rows.shape[1]) / 2
    traces = np.diff(layers.logarithm()) @ operator.T
    return like(impedance, np.where(np.isnan(layers.rows), np.nan, traces), "")


@node
def model_based(
    seismic: AnyTraces,
    *,
    wavelet: Wavelet,
    background: QuantityLike,
    scale: RatioLike | Estimate = 1.0,
    damping: RatioLike | None = None,
    bounds: QuantityLike | None = None,
    max_change: RatioLike | None = None,
    blocky: bool = False,
    lateral: float = 0,
    background_error: RatioLike | None = None,
    edit: bool = True,
) -> Inversion[AnyTraces]:
    """Find the impedance that fits the data and otherwise stays near a background.

    This is the model-based inversion of Russell and Hampson (1991) in Bayesian form. A survey
    gives the same result whole or inline by inline, unless `lateral` is used. The operator is
    factored once, and kept for the next call with the same wavelet and trace length.

    Parameters
    ----------
    seismic
        A stack in time, as a gather or a volume.
    wavelet
        With the phase and amplitude of the data, as that of a well tie has.
    background
        The low frequencies of impedance: traces that match the data, or one trace, log in time
        or value for them all. Where it is unknown, so is the result.
    scale
        Multiplies the wavelet; see `amplitude_scalar`, whose error and misfit are used too. Data
        that are far too loud or too quiet for it are noticed.
    damping
        The soft constraint: the power of the noise over that of the signal at its strongest
        frequency. More stays closer to the background. By default it follows the most noise that
        the trace, its neighbours or the wavelet's tie show, and is about 0.25 where the last two
        cannot tell. Noisy data then also defer to the background at the frequencies that it holds.
        For one modelled trace with little noise, give a small value such as 0.001.
    bounds
        The least and greatest impedance, as a hard constraint.
    max_change
        The greatest share by which the result may differ from the background, likewise.
    blocky
        Whether to prefer few sharp steps to many gentle ones. It is some ten times slower.
    lateral
        Ties each trace to its neighbours along the dips of the data, with a weight that falls by
        a factor of e over this many traces. It calms a noisy section, and blurs faults and edges.
    background_error
        The relative error of the background within its own band, as at wells left out. By default
        it is taken to miss 40 % of what it holds, unless the data show otherwise.
    edit
        Whether to mend or leave out bad traces first, by `sf.signal.check_traces`.

    Returns
    -------
    Inversion
        The impedance and its error, laid out like the data, and any doubts in `flags`.

    Examples
    --------
    >>> bed = sf.Gather(np.repeat([5e6, 6e6, 5e6], [95, 10, 95]), dt="2 ms", unit="kg/m**2/s")
    >>> wavelet = sf.signal.ricker("25 Hz", dt="2 ms")
    >>> seismic = sf.inversion.forward(bed, wavelet=wavelet)
    >>> found = model_based(seismic, wavelet=wavelet, background="5e6 kg/m**2/s", blocky=True)
    >>> float(found.impedance.samples[0, 100].round(-5))
    5900000.0
    """
    gain = to_si_scalar(scale.value if isinstance(scale, Estimate) else scale, RATIO, "scale")
    model = Background.beside(seismic, background, IMPEDANCE)
    at_wells = known_noise(wavelet, scale)
    problem = _Problem(
        pulse=Pulse.of(wavelet, seismic.dt_seconds, gain),
        count=seismic.samples.shape[-1],
        damping=read_damping(damping),
        limits=Limits.of(bounds, max_change, model),
        blocky=blocky,
        tied=is_tied(at_wells),
        gain_error=abs(float(scale.error) / gain) if isinstance(scale, Estimate) and gain else 0.0,
        background_error=read_error(background_error),
    )
    sound, repairs = edited(seismic) if edit else (seismic, ())
    doubts = check_amplitude(sound.samples.reshape(-1, problem.count), problem.pulse)
    doubts += poor_tie(at_wells)
    noise, used = np.zeros(seismic.samples.size // problem.count), sound
    if problem.damping is None:
        noise = noise_ratio(sound, problem.pulse, at_wells)
    if reach := to_si_scalar(lateral, RATIO.non_negative, "lateral"):
        (used,), (noise,) = along_structure([used], [problem.pulse], [noise], reach)
    data = used.samples.reshape(-1, problem.count)
    results, dampings = np.empty((3, *data.shape), data.dtype), np.empty(len(data))

    def solve(share: slice) -> None:
        for first in range(share.start, share.stop, BLOCK):
            rows = slice(first, min(first + BLOCK, share.stop))
            dampings[rows] = problem.solve(
                data[rows], model.logarithm(rows), model.known(rows), noise[rows], results[:, rows]
            )
            if problem.limits is not None:
                problem.limits.tidy(results[0, rows], model.block(rows))

    if problem.limits is None:
        # BLAS spreads the matrix products over the cores, and our threads would fight with its own.
        solve(slice(0, len(data)))
    else:
        modes_of(problem.pulse, problem.count)  # Factored before the threads would each do it.
        over_blocks(solve, len(data), least=8 * BLOCK)
    dead = ~worth_inverting(sound, model)
    results[:2, dead] = dampings[dead] = np.nan
    results[2, dead] = 0 * data[dead]
    if model.has_gaps:
        np.copyto(results[:2], np.nan, where=np.isnan(model.rows))
    for doubt in doubts:
        warn(doubt)
    return Inversion(
        impedance=like(seismic, results[0], model.unit),
        error=like(seismic, results[1], model.unit),
        synthetic=like(seismic, results[2], seismic.unit),
        seismic=seismic,
        background=model.like(seismic),
        damping=dampings.reshape(seismic.samples.shape[:-1]),
        wavelet=wavelet.replace(samples=gain * wavelet.samples),
        flags=repairs + doubts + flags_of(scale) + _beyond_rocks(results[0], model),
    )


def read_error(given: RatioLike | None) -> float | None:
    """Check the error that the caller gave for a background."""
    return None if given is None else to_si_scalar(given, FRACTION, "background_error")


def _beyond_rocks(impedance: Samples, model: Background) -> tuple[Flag, ...]:
    """Flag an impedance that no rock has, for P waves or for S waves."""
    low, high = (end.reduce(impedance, axis=None, initial=np.nan) for end in (np.fmin, np.fmax))
    return implausible(
        s_impedance=Quantity(low, model.unit), p_impedance=Quantity(high, model.unit)
    )


def worth_inverting(seismic: Traces, model: Background) -> NDArray[np.bool_]:
    """Tell the live traces. Silence counts too, if it is all that a uniform earth would give."""
    live = seismic.live.ravel()
    if live.any() or "dead" in seismic.headers:
        return live
    silent = ~seismic.samples.any(axis=-1).ravel()
    return np.asarray(silent & (np.ptp(model.rows, axis=-1) == 0))


@attrs.frozen
class _Problem:
    """Everything about an inversion but its traces."""

    pulse: Pulse
    count: int
    damping: float | None
    limits: Limits | None
    blocky: bool
    tied: bool
    gain_error: float
    background_error: float | None

    def solve(
        self,
        data: Samples,
        start: Floats,
        wanted: NDArray[np.bool_] | None,
        noise: Floats,
        out: Samples,
    ) -> Floats:
        """Write the impedance, error and synthetic of some traces, and give their dampings."""
        modes, mutes = modes_of(self.pulse, self.count), muted(data)
        heard = np.where(mutes, np.nan, data) if mutes.any() else data
        found = Solution.of(
            modes,
            self.pulse,
            heard,
            start,
            given=self.damping,
            noise=noise,
            tied=self.tied,
            stated=self.background_error is not None,
            wanted=wanted,
        )
        layers, squares, out[2] = found.deviation, found.squared_error(modes), found.synthetic
        if self.gain_error:
            squares += (self.gain_error * layers) ** 2
        if mutes.any():
            squares = np.where(mutes, np.maximum(squares, found.variance[:, None]), squares)
        weights = found.damping * modes.power[-1]
        if self.blocky:
            layers, added = blocky_solution(
                self.pulse,
                found.misfit @ modes.data,
                start,
                weight=weights,
                variance=found.variance,
            )
            out[2] = found.expected @ modes.data + added
        layers += start
        starts = np.broadcast_to(start, layers.shape)
        for row in np.flatnonzero(
            self._beyond_limits(layers, start) & np.isfinite(heard).any(axis=1)
        ):
            trace = heard[row] - (0.0 if self.damping else found.deferred[row] @ modes.data)
            layers[row], out[2, row] = self._own_solution(
                trace, starts[row], weights[row], found.variance[row]
            )
        np.exp(layers, out=out[0])
        np.multiply(np.sqrt(squares + (self.background_error or 0.0) ** 2), out[0], out=out[1])
        out[2, mutes] = 0.0
        if np.isnan(data).any():
            out[:, np.isnan(data)] = np.nan
        return found.damping

    def _beyond_limits(self, layers: Floats, start: Floats) -> NDArray[np.bool_]:
        if self.limits is None:
            return np.zeros(len(layers), bool)
        least, most = self.limits.room(start) + start
        return np.asarray(((layers < least) | (layers > most)).any(axis=1))

    def _own_solution(
        self, trace: Floats, start: Floats, weight: float, variance: float
    ) -> tuple[Floats, Floats]:
        equations, margin = self._equations, self.pulse.margin
        start, inside = np.pad(start, margin, mode="edge"), slice(margin, margin + self.count)
        limits = None
        if self.limits is not None:
            limits = np.repeat([[-np.inf], [np.inf]], start.size, axis=1)
            limits[:, inside] = self.limits.room(start[inside])
        layers = start + equations.solve(
            trace, start, weight=weight, limits=limits, blocky_variance=variance * self.blocky
        )
        return layers[inside], equations.operator @ layers

    @functools.cached_property
    def _equations(self) -> NormalEquations:
        return NormalEquations.of(self.pulse, self.count)


def check_amplitude(data: Samples, pulse: Pulse) -> tuple[Flag, ...]:
    """Refuse data that the wavelet cannot have made, and doubt those that it hardly could."""
    some = data[:: 1 + len(data) // BLOCK]
    heard = some[np.isfinite(some) & (some != 0)].astype(np.float64)
    loudness = math.sqrt(heard @ heard / max(heard.size, 1)) / np.abs(pulse.values).max()
    found = f"The RMS amplitude of the data is {loudness:.3g} times the peak of the wavelet"
    remedy = (
        "Use the wavelet of a well tie, or multiply the wavelet by "
        "sf.inversion.amplitude_scalar(...), which model_based takes as scale=."
    )
    if loudness > _LOUDEST:
        raise InputError(f"{found}, which no reflections can give. {remedy}")
    if loudness > _LOUD:
        text = f"{found}, more than most rocks reflect, so contrasts may be far too large. {remedy}"
    elif _ROUNDING < loudness < _FAINT:
        text = f"{found}, less than rocks reflect, so little was added to the background. {remedy}"
    else:
        return ()
    return (Flag(text, "implausible"),)
