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
from seisflow.inversion._constrained import NormalEquations
from seisflow.inversion._limits import Limits
from seisflow.inversion._operator import Pulse
from seisflow.inversion._posterior import modes_of, read_damping
from seisflow.inversion._result import Inversion
from seisflow.records import AnyTraces, Estimate, Traces, Wavelet, node
from seisflow.signal._signals import Samples
from seisflow.units import (
    IMPEDANCE,
    RATIO,
    Floats,
    QuantityLike,
    RatioLike,
    to_si_scalar,
)

__all__ = ["forward", "model_based"]

BLOCK = 256
"""Traces solved together: enough for fast matrix products, and few enough to stay in the cache."""
_LOUDEST = 1.0
"""The RMS reflection amplitude, in wavelet peaks, that no earth can reach."""
_LOUD = 0.2
"""The same, that few can."""


@node
def forward(impedance: AnyTraces, *, wavelet: Wavelet) -> AnyTraces:
    """Model the traces of an impedance with the operator that the inversions undo.

    A reflection is half the step in ln(impedance), which is within 1 % of the exact coefficient
    up to 0.17, and lies half-way between its two samples. Gaps stay gaps.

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
) -> Inversion[AnyTraces]:
    """Find the impedance that fits the data and otherwise stays near a background.

    This is the model-based inversion of Russell and Hampson (1991) in Bayesian form. Each trace
    is solved by itself, so the result does not depend on how a survey is split up. The operator
    is factored once, and kept for the next call with the same wavelet and trace length.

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
        Multiplies the wavelet; see `amplitude_scalar`. Data that are too loud for it are noticed.
        Data that are too quiet are not: they return the background, with errors that are too small.
    damping
        The soft constraint: the power of the noise over that of the signal at its strongest
        frequency. More stays closer to the background. By default each trace's likeliest value,
        which cannot see noise that has the spectrum of the signal; see `damping_at_wells`.
    bounds
        The least and greatest impedance, as a hard constraint.
    max_change
        The greatest share by which the result may differ from the background, likewise.
    blocky
        Whether to prefer few sharp steps to many gentle ones. It is some hundred times slower.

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
    problem = _Problem(
        pulse=Pulse.of(wavelet, seismic.dt_seconds, gain),
        count=seismic.samples.shape[-1],
        damping=read_damping(damping),
        limits=Limits.of(bounds, max_change, model),
        blocky=blocky,
    )
    data = seismic.samples.reshape(-1, problem.count)
    check_amplitude(data, problem.pulse)
    results, dampings = np.empty((3, *data.shape), data.dtype), np.empty(len(data))

    def solve(share: slice) -> None:
        for first in range(share.start, share.stop, BLOCK):
            rows = slice(first, min(first + BLOCK, share.stop))
            dampings[rows] = problem.solve(data[rows], model.logarithm(rows), results[:, rows])
            if problem.limits is not None:
                problem.limits.tidy(results[0, rows], model.block(rows))

    if problem.limits is None and not blocky:
        # BLAS spreads the matrix products over the cores, and our threads would fight with its own.
        solve(slice(0, len(data)))
    else:
        modes_of(problem.pulse, problem.count)  # Factored before the threads would each do it.
        over_blocks(solve, len(data), least=8 * BLOCK)
    dead = ~worth_inverting(seismic, model)
    results[:2, dead] = dampings[dead] = np.nan
    results[2, dead] = 0 * data[dead]
    if model.has_gaps:
        np.copyto(results[:2], np.nan, where=np.isnan(model.rows))
    return Inversion(
        impedance=like(seismic, results[0], model.unit),
        error=like(seismic, results[1], model.unit),
        synthetic=like(seismic, results[2], seismic.unit),
        seismic=seismic,
        background=model.like(seismic),
        damping=dampings.reshape(seismic.samples.shape[:-1]),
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

    def solve(self, data: Samples, start: Floats, out: Samples) -> Floats:
        """Write the impedance, error and synthetic of some traces, and give their dampings."""
        modes, known = modes_of(self.pulse, self.count), np.isfinite(data)
        expected = start @ modes.hearing.T
        filled = data if known.all() else np.where(known, data, expected @ modes.data)
        misfit = filled @ modes.data.T - expected
        damping = modes.damping_for(misfit, self.damping)
        gains = modes.gains(damping)
        variance = modes.prior_variance(misfit, gains) * self.count / known.sum(axis=1).clip(1)
        misfit *= gains
        layers = misfit @ modes.layers
        layers += start
        np.matmul(expected + misfit * modes.power, modes.data, out=out[2])

        starts = np.broadcast_to(start, layers.shape)
        for row in np.flatnonzero(self._needs_own_solution(layers, start, known)):
            layers[row], out[2, row] = self._own_solution(
                data[row], starts[row], damping[row] * modes.power[-1], variance[row]
            )
        np.exp(layers, out=out[0])
        if not known.all():
            out[:, ~known] = np.nan
        np.multiply(modes.spread(damping, variance), out[0], out=out[1])
        return damping

    def _needs_own_solution(
        self, layers: Floats, start: Floats, known: NDArray[np.bool_]
    ) -> NDArray[np.bool_]:
        special = ~known.all(axis=1) | self.blocky
        if self.limits is not None:
            least, most = self.limits.room(start) + start
            special |= ((layers < least) | (layers > most)).any(axis=1)
        return np.asarray(special & known.any(axis=1))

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


def check_amplitude(data: Samples, pulse: Pulse) -> None:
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
        warn(f"{found}, more than most rocks reflect, so contrasts may be far too large. {remedy}")
