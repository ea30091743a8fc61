"""Errors that hold under field noise, which is coloured and which neighbours share."""

import math
from collections.abc import Iterable
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from seisflow.records import Estimate, Flag
from seisflow.signal._signals import Samples, zeroed
from seisflow.units import Floats, Quantity

__all__: list[str] = []

AnyEstimate = TypeVar("AnyEstimate", bound=Estimate)

FEWEST_OF_A_LOG = 12
"""Fewer samples say too little of their own scatter."""
_SERIAL = np.array(
    [
        (0.0, 1.0, 8.0),
        *((correlation, 1.0, 2.0) for correlation in (0.15, 0.3, 0.45, 0.6, 0.72)),
        *((correlation, share, 0.4) for correlation in (0.82, 0.92) for share in (1.0, 0.6, 0.25)),
    ]
)
"""Kinds of serial error: the correlation of neighbours in the part that they share, the share of
that part in the variance, and the prior odds. A negative correlation counts as none."""


def projected_error(
    influence: Floats, residuals: Floats, *, axes: int = 2, fitted: int = 1
) -> tuple[Floats, Floats]:
    """Give the standard error of ``sum(influence * noise)``, and its degrees of freedom.

    The residuals stand for the noise. Sliding the influence over them, in time and across traces,
    gives the sum for many stretches of such noise, whatever its colour and however far neighbours
    share it. Each trace may have noise of its own size.

    Parameters
    ----------
    influence
        How far the answer moves for a unit of noise on each sample.
    residuals
        What the fit left, NaN where there are no data. Traces are in their order in the field.
    axes
        How many of the last axes make one fit: 1 for a trace, 2 for a gather, 3 for a volume.
    fitted
        How many parameters the fit took from these samples, within the band of the influence.
    """
    influence, residuals = np.broadcast_arrays(influence, residuals)
    within, shape = tuple(range(-axes, 0)), residuals.shape[-axes:]
    known = np.isfinite(residuals) & np.isfinite(influence)
    noise, influence = (np.where(known, x, 0.0).astype(np.float64) for x in (residuals, influence))
    peak, gain = (_peak(x, within) for x in (noise, influence))
    noise, influence = noise / peak, influence / gain
    level = _levels(noise, known, within)
    known = known & (level > 0)
    noise, influence = noise / np.where(level > 0, level, 1.0), influence * level

    size = [fft.next_fast_len(2 * n - 1, real=True) for n in shape]
    seen, felt, present = (
        np.abs(fft.rfftn(x, size, within)) ** 2 for x in (noise, influence, known * 1.0)
    )
    covariance, overlap, pairs = (fft.irfftn(x, size, within) for x in (seen, felt, present))
    count = np.maximum(known.sum(axis=within, keepdims=True), 1)
    # Each lag is averaged over the pairs that have it, but the rare long ones are not trusted.
    weights = overlap / np.maximum(pairs, count / 2)
    variance = np.sum(weights * covariance, axis=within)
    plain = np.sum(overlap * covariance / count, axis=within)
    variance = np.clip(variance, plain, 2 * plain)
    # The sums at nearby shifts repeat each other, as far as the influence resembles itself.
    energy = np.sum(influence**2, axis=within)
    repeats = np.sum(overlap**2 * pairs / count, axis=within) / np.maximum(energy**2, 1e-300)
    sums = fft.irfftn(seen * felt, size, within) ** 2
    # They repeat further if the noise does. Chance alone doubles this measure of it.
    repeats = np.maximum(repeats, sums.sum(axis=within) / (2 * sums.max(axis=within) + 1e-300))
    independent = count.reshape(energy.shape) / np.maximum(repeats, 1.0)
    freedom = np.maximum(independent - fitted, 1.0)
    error = np.sqrt(variance * (freedom + fitted) / freedom) * (peak * gain).reshape(energy.shape)
    return np.where(np.isfinite(residuals).any(axis=within), error, np.nan), np.asarray(freedom)


def _peak(values: Samples, axes: tuple[int, ...]) -> Floats:
    peak = np.abs(values).max(axis=axes, keepdims=True)
    return np.where(peak > 0, peak, 1.0)


def _levels(noise: Floats, known: np.typing.NDArray[np.bool_], axes: tuple[int, ...]) -> Floats:
    """Give the RMS of each trace, drawn toward that of all as far as chance explains it."""
    count = known.sum(axis=-1, keepdims=True)
    power = np.sum(noise**2, axis=-1, keepdims=True) / np.maximum(count, 1)
    live = power > 0
    logs = np.log(np.where(live, power, 1.0))
    traces = np.maximum(live.sum(axis=axes, keepdims=True), 1)
    centre = logs.sum(axis=axes, keepdims=True) / traces
    spread = np.sum(live * (logs - centre) ** 2, axis=axes, keepdims=True) / traces
    # Noise within an octave or so of one frequency has about three values in each period.
    rate = np.sqrt(np.sum(np.diff(noise) ** 2, axis=axes) / (np.sum(noise**2, axis=axes) + 1e-300))
    chance = 2 / np.maximum(count * np.reshape(rate, centre.shape) / 3, 1.0)
    kept = np.maximum(1 - chance / np.maximum(spread, 1e-300), 0.0)
    return np.asarray(live * np.exp((centre + kept * (logs - centre)) / 2))


def serial_covariance(
    design: Floats, residuals: Floats, weights: Floats | None = None
) -> tuple[Floats, Floats]:
    """Give the covariance of a least-squares fit whose neighbouring points share their errors.

    The errors are a first-order autoregression along the points, plus white noise. The residuals
    of a short fit understate their correlation, so the covariance is averaged over many, each by
    its restricted likelihood (Patterson and Thompson, 1971). The degrees of freedom, which come
    second, allow for how much those covariances differ (Satterthwaite, 1946).

    Parameters
    ----------
    design, residuals, weights
        As in `LinearFit`, with the points in their order in the field. Those with a NaN residual
        or no weight are left out. Leading axes are a batch.
    """
    root = np.sqrt(zeroed(np.broadcast_to(1.0 if weights is None else weights, residuals.shape)))
    root = np.where(np.isfinite(residuals) & np.isfinite(design).all(axis=-1), root, 0.0)
    used, terms = root > 0, design.shape[-1]
    table = np.concatenate(
        [zeroed(design) * root[..., None], (zeroed(residuals) * root)[..., None]], -1
    )
    scale = _peak(table, (-2,))
    # With the points that are used put first, each follows its neighbour, some places on.
    order = np.argsort(~used, axis=-1, kind="stable")
    table = np.take_along_axis(table / scale, order[..., None], axis=-2)
    used, apart = np.take_along_axis(used, order, -1), np.abs(np.diff(order, axis=-1))
    freedom = used.sum(axis=-1) - terms
    basis, triangle = np.linalg.qr(table[..., :terms])
    determined = (freedom > 0) & (np.abs(np.diagonal(triangle, 0, -2, -1)).min(axis=-1) > 1e-11)
    table = np.concatenate([basis, table[..., terms:]], axis=-1)
    freedom = np.maximum(freedom, 1)

    likelihood, covariances = _under_each_kind(table, apart, used, freedom)
    chance = np.exp(likelihood - likelihood.max(axis=-1, keepdims=True)) * _SERIAL[:, 2]
    chance /= chance.sum(axis=-1, keepdims=True)
    sizes = np.log(np.maximum(np.trace(covariances, axis1=-2, axis2=-1), 1e-300))
    centre = np.sum(chance * sizes, axis=-1, keepdims=True)
    doubt = np.sum(chance * (sizes - centre) ** 2, axis=-1)
    mean = np.einsum("...r,...rij->...ij", chance * np.exp(centre - sizes), covariances)
    back = np.linalg.inv(np.where(determined[..., None, None], triangle, np.eye(terms)))
    back = back / scale[..., :terms].mT * scale[..., terms:]
    covariance = np.where(determined[..., None, None], back @ mean @ back.mT, np.nan)
    return covariance, np.asarray(1 / (1 / freedom + doubt / 4))


def _under_each_kind(
    table: Floats, apart: Floats, used: np.typing.NDArray[np.bool_], freedom: Floats
) -> tuple[Floats, Floats]:
    """Give the restricted log-likelihood and the covariance for each kind of serial error.

    The table's columns are an orthonormal design and then the residuals. Kalman's filter whitens
    them all in one pass down the points.
    """
    correlation, share, _ = _SERIAL.T
    terms, batch = table.shape[-1] - 1, (*table.shape[:-2], len(_SERIAL))
    decay = correlation ** np.insert(apart, 0, 1, axis=-1)[..., None] * used[..., None]
    white, carried = np.zeros((2, *batch, *table.shape[-2:]))
    state, memory = np.zeros((2, *batch, terms + 1))
    doubt, determinant = np.broadcast_to(share, batch), np.zeros(batch)
    for k in range(table.shape[-2]):
        row, kept = table[..., None, k, :], decay[..., k, :]
        state, doubt = state * kept[..., None], kept**2 * doubt + (1 - kept**2) * share
        variance = doubt + 1 - share
        white[..., k, :] = (row - state) / np.sqrt(variance)[..., None]
        carried[..., k, :] = memory = row + memory * kept[..., None]
        state = state + (doubt / variance)[..., None] * (row - state)
        doubt, determinant = doubt * (1 - doubt / variance), determinant + np.log(variance)
    products = white.mT @ white
    normal, pull = (
        products[..., :terms, :terms] + 1e-12 * np.eye(terms),
        products[..., :terms, terms:],
    )
    squares = products[..., terms, terms] - (pull.mT @ np.linalg.solve(normal, pull))[..., 0, 0]
    noise = np.maximum(squares, 1e-300) / freedom[..., None]
    determinant += np.linalg.slogdet(normal)[1]
    half = table[..., None, :, :terms].mT @ carried[..., :terms]
    spread = np.eye(terms) + share[:, None, None] * (half + half.mT - 2 * np.eye(terms))
    return -(determinant + freedom[..., None] * np.log(noise)) / 2, noise[..., None, None] * spread


def independent_share(first: Floats, second: Floats | None = None, *, axis: int = -1) -> float:
    """Give the share of the values along an axis that count as independent (Bartlett, 1935).

    It is the share for the mean of the product of two series, such as a signal and the residuals
    of its fit. Without a second, it is the share for the mean square of the first. The spectra are
    pooled over all other axes; NaN is no data.
    """
    count = first.shape[axis]
    reach = max(min(count // 2, 3 * round(math.sqrt(count))), 1)
    taper = np.cos(np.pi / 2 * np.arange(reach) / reach) ** 2
    product = _autocorrelation(first, axis, reach)
    product = product * (product if second is None else _autocorrelation(second, axis, reach))
    return 1 / float(np.clip(2 * taper @ product - 1, 1.0, count))


def counted_share(influence: Floats, residuals: Floats) -> float:
    """Give the share of a log's samples that are independent, for an answer with some influence.

    It is one unless neighbours plainly share their residuals, as within a bed or a tool's reach.
    """
    shared = residuals[1:] @ residuals[:-1]
    if residuals.size < FEWEST_OF_A_LOG or shared <= 2 * (residuals @ residuals) / np.sqrt(
        residuals.size
    ):
        return 1.0
    return independent_share(influence, residuals)


def shifted(residuals: Floats) -> tuple[Flag, ...]:
    """Flag residuals whose level steps at one depth, as where two runs or two rocks meet."""
    count = residuals.size
    if count < 4 * FEWEST_OF_A_LOG:
        return ()
    above = np.arange(1, count)
    gain = np.cumsum(residuals - residuals.mean())[:-1] ** 2 * count / (above * above[::-1])
    cut = int(gain.argmax()) + 1
    rest = np.concatenate([part - part.mean() for part in np.split(residuals, [cut])])
    spread = rest @ rest / count
    share = counted_share(np.ones(count), rest)
    step = abs(residuals[:cut].mean() - residuals[cut:].mean())
    if gain.max() * share <= 25 * spread or step**2 <= spread:
        return ()
    return (Flag(f"the misfit changes its level at sample {cut} of {count}; fit each part", "run"),)


def _autocorrelation(values: Floats, axis: int, reach: int) -> Floats:
    series = (
        zeroed(np.moveaxis(values, axis, -1)).reshape(-1, values.shape[axis]).astype(np.float64)
    )
    size = fft.next_fast_len(series.shape[-1] + reach, real=True)
    power = np.sum(np.abs(fft.rfft(series / _peak(series, (0, 1)), size)) ** 2, axis=0)
    lags = fft.irfft(power, size)[:reach]
    return np.asarray(lags / lags[0] if lags[0] > 0 else np.arange(reach) == 0, dtype=np.float64)


def misfit_scale(residuals: Floats, *, fitted: int = 0) -> Floats:
    """Give the factor, 1 or more, by which stated errors fall short of the scatter (Birge, 1932).

    The residuals are over their stated errors, along the last axis, with NaN for none.
    """
    freedom = np.isfinite(residuals).sum(axis=-1) - fitted
    ratio = np.sum(zeroed(residuals) ** 2, axis=-1) / np.maximum(freedom, 1)
    return np.asarray(np.sqrt(np.maximum(ratio, 1.0)))


def settings_spread(answer: ArrayLike, others: ArrayLike, *, period: float | None = None) -> Floats:
    """Give the RMS of how far an answer moves when the method's own settings are changed.

    `others` holds the answer for each other setting along its first axis, NaN where a setting gave
    none. Directions that repeat every `period` are compared the short way round.
    """
    moves = np.asarray(others, dtype=np.float64) - np.asarray(answer, dtype=np.float64)
    if period is not None:
        moves = (moves + period / 2) % period - period / 2
    count = np.maximum(np.isfinite(moves).sum(axis=0), 1)
    return np.asarray(np.sqrt(np.sum(zeroed(moves) ** 2, axis=0) / count))


def widened(estimate: AnyEstimate, *errors: Quantity, flags: Iterable[str] = ()) -> AnyEstimate:
    """Add independent errors to an estimate's own, and flags to its flags.

    The added errors count as well known, so the degrees of freedom rise (Welch, 1947).
    """
    unit = estimate.error.units
    own = total = np.asarray(estimate.error.magnitude, dtype=np.float64)
    for error in errors:
        total = np.hypot(total, error.m_as(unit))
    kept = (own > 0) & np.isfinite(total)
    growth = np.min(total[kept] / own[kept]) if kept.any() else 1.0
    return estimate.replace(
        error=Quantity(total[()], unit),
        degrees_of_freedom=estimate.degrees_of_freedom * float(min(growth, 1e9)) ** 4,
        flags=(*estimate.flags, *flags),
    )
