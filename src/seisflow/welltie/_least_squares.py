"""The wavelet that turns the reflectivity at one or several wells into their traces."""

from collections.abc import Iterable, Sequence

import attrs
import numpy as np

from seisflow.errors import InputError
from seisflow.records import Flag, Flagged, Wavelet, flags_of, node
from seisflow.records._domains import same_domain
from seisflow.signal._lags import correlation
from seisflow.units import RATIO, TIME, Floats, QuantityLike, RatioLike, to_si_scalar
from seisflow.welltie._reflectivity import spike_series
from seisflow.welltie._result import Tie
from seisflow.welltie._synthesis import on_trace

__all__ = ["WaveletFit", "least_squares_wavelet"]

_FOLDS = 5
_UNPREDICTED = 0.3


@attrs.frozen(kw_only=True)
class WaveletFit(Flagged):
    """A least-squares wavelet and its scores, one for each well in the order given.

    Attributes
    ----------
    wavelet
        In the amplitude of the traces.
    correlations
        On the data that it was fitted to, which flatters it.
    blind_correlations
        With the wavelet fitted to the other wells only. For a single well, each fifth of the
        window is predicted from the rest.
    gains
        What the wavelet must be multiplied by to fit each well best. Far from 1, the wells
        disagree about the amplitude of the data.
    """

    wavelet: Wavelet
    correlations: Floats
    blind_correlations: Floats
    gains: Floats


@attrs.frozen(eq=False)
class _Equations:
    """Convolution at one well: ``matrix @ wavelet`` should be `trace`."""

    matrix: Floats
    trace: Floats


@node
def least_squares_wavelet(
    ties: Tie | Iterable[Tie], *, length: QuantityLike | None = None, damping: RatioLike = 0.01
) -> WaveletFit:
    """Fit amplitude and phase at every frequency, at one well or at several together.

    Damping grows towards the ends of the wavelet, which tapers it as far as the data allow
    (after Walden and White, 1998). Each well counts by its number of samples, not its amplitude.

    Parameters
    ----------
    ties
        Finished ties, whose reflectivity, times and windows are used. Shift trades off against
        phase, so tie several wells at one `phase` before fitting them together.
    length
        Of the wavelet, which is centred on time zero. By default that of the ties' wavelets, up
        to a third of the samples.
    damping
        As a fraction of the reflectivity's energy.

    Returns
    -------
    WaveletFit
        The wavelet and its scores, with the flags of the ties.

    Notes
    -----
    The wavelet w minimises ‖r * w - s‖² plus the damping, for the reflectivity r and the trace s.

    Examples
    --------
    >>> field = sf.recipes.modelled_well()
    >>> tied = sf.welltie.tie(field.well, field.trace, time_depth=field.checkshots)
    >>> fit = sf.welltie.least_squares_wavelet([tied], length="120 ms")
    >>> bool(fit.correlations[0] > 0.9)
    True
    """
    wells = [ties] if isinstance(ties, Tie) else list(ties)
    dt = _shared_interval(wells)
    samples = sum(int(tie.scored.sum()) for tie in wells)
    if length is None:
        half = min(max(len(tie.wavelet) for tie in wells) // 2, samples // 6)
    else:
        half = round(to_si_scalar(length, TIME.positive, "length") / dt / 2)
    if not 2 <= half <= samples // 4:
        raise InputError(
            f"A wavelet of {2 * half + 1} samples cannot be fitted to {samples} of data. Use a "
            "length of five samples or more, and at most half the window."
        )
    weight = to_si_scalar(damping, RATIO.positive, "damping")
    systems = [_equations(tie, half, dt) for tie in wells]
    pulse = _solve(systems, weight)
    fitted = [system.matrix @ pulse for system in systems]
    gains = np.array([s.trace @ fit / (fit @ fit) for s, fit in zip(systems, fitted, strict=True)])
    scale = np.abs(gains).mean()

    def scores(predictions: list[Floats]) -> Floats:
        return np.array([*map(correlation, predictions, (system.trace for system in systems))])

    blind = scores(_predict_blind(systems, weight))
    # What the fit leaves is too little and what a blind one leaves too much, by the same factor.
    left = [1 / np.mean(np.maximum(r, 0.03) ** 2) - 1 for r in (scores(fitted), blind)]
    return WaveletFit(
        wavelet=Wavelet(scale * pulse, dt=wells[0].trace.dt, noise=float(np.sqrt(np.prod(left)))),
        correlations=scores(fitted),
        blind_correlations=blind,
        gains=gains / scale,
        flags=flags_of(wells) + _doubts(blind, gains / scale),
    )


def _doubts(blind: Floats, gains: Floats) -> tuple[Flag, ...]:
    flags = []
    if blind.min() < _UNPREDICTED:
        text = f"the wavelet predicts unseen data at only {blind.min():.2f}; shorten it"
        flags.append(Flag(text, "misfit"))
    if not gains.min() > gains.max() / 2:
        text = f"the wells need gains from {gains.min():.2f} to {gains.max():.2f}; check their ties"
        flags.append(Flag(text, "inconsistent"))
    return tuple(flags)


def with_fitted_wavelet(tie: Tie, length: QuantityLike | None) -> Tie:
    """Replace a tie's wavelet and synthetic by those of least squares."""
    fit = least_squares_wavelet(tie, length=length)
    return tie.replace(
        wavelet=fit.wavelet,
        synthetic=on_trace(tie.reflectivity, tie.time_depth, fit.wavelet, tie.trace),
        blind_correlation=float(fit.blind_correlations[0]),
        flags=fit.flags,
    )


def _shared_interval(ties: Sequence[Tie]) -> float:
    if not ties or not all(isinstance(tie, Tie) for tie in ties):
        raise InputError("ties must be one or more results of sf.welltie.tie.")
    same_domain(**{f"tie {n}": tie.trace.domain for n, tie in enumerate(ties, start=1)})
    steps = np.array([tie.trace.dt_seconds for tie in ties])
    if not np.allclose(steps, steps[0], rtol=1e-6, atol=0):
        raise InputError(
            f"The traces are sampled every {1e3 * steps.min():g} to {1e3 * steps.max():g} ms. "
            "Give them one interval with sf.signal.resample, and tie again."
        )
    return float(steps[0])


def _equations(tie: Tie, half: int, dt: float) -> _Equations:
    start = to_si_scalar(tie.trace.start, TIME) - half * dt
    series = spike_series(tie.reflectivity, tie.time_depth, start, dt, tie.scored.size + 2 * half)
    matrix = np.lib.stride_tricks.sliding_window_view(series, 2 * half + 1)[tie.scored, ::-1]
    trace = tie.trace.samples[0, tie.scored].astype(np.float64)
    return _Equations(matrix - matrix.mean(axis=0), trace - trace.mean())


def _solve(systems: Sequence[_Equations], damping: float) -> Floats:
    if len(systems) > 1:
        systems = [_Equations(s.matrix / s.matrix.std(), s.trace / s.trace.std()) for s in systems]
    matrix = np.vstack([system.matrix for system in systems])
    normal = matrix.T @ matrix
    expected = np.hanning(len(normal) + 2)[1:-1]
    normal += np.diag(damping * normal.diagonal().mean() / expected**2)
    data = np.concatenate([system.trace for system in systems])
    return np.asarray(np.linalg.lstsq(normal, matrix.T @ data)[0], np.float64)


def _predict_blind(systems: Sequence[_Equations], damping: float) -> list[Floats]:
    if len(systems) > 1:
        return [
            held.matrix @ _solve([other for other in systems if other is not held], damping)
            for held in systems
        ]
    matrix, trace = systems[0].matrix, systems[0].trace
    rows, predicted = np.arange(trace.size), np.empty(trace.size)
    # Noise is band-limited, so the samples beside a withheld block would give part of it away.
    guard = matrix.shape[1] // 4
    for held in np.array_split(rows, _FOLDS):
        rest = (rows < held[0] - guard) | (rows > held[-1] + guard)
        predicted[held] = matrix[held] @ _solve([_Equations(matrix[rest], trace[rest])], damping)
    return [predicted]
