"""Modelled pairs of surveys with the faults of field data, sharing no code with the library.

Times are in milliseconds, and the surveys are sampled every 2 ms down to 1360 ms.
"""

import numpy as np
from scipy import ndimage, signal

TIMES = 2.0 * np.arange(680)
ABOVE, BELOW = np.s_[..., 100:400], np.s_[..., 570:640]
_FINE = 4


def ricker(times, hertz):
    argument = (np.pi * 1e-3 * hertz * times) ** 2
    return (1 - 2 * argument) * np.exp(-argument)


def stack(arrivals, strengths, hertz):
    """Sum Ricker wavelets, trace by trace. The reflectors are along the last axis."""
    arrivals, strengths = np.broadcast_arrays(arrivals, strengths)
    shape, count = arrivals.shape[:-1], _FINE * (TIMES.size + 60)
    at = np.clip(arrivals * _FINE / 2, 0, count - 2).reshape(-1, arrivals.shape[-1])
    first = (at.astype(int) + count * np.arange(len(at))[:, None]).ravel()
    later, strengths = (at % 1).ravel(), strengths.ravel()
    spikes = np.bincount(first, strengths * (1 - later), len(at) * count)
    spikes += np.bincount(first + 1, strengths * later, len(at) * count)
    pulse = ricker(np.arange(-160, 161) * 2 / _FINE, hertz)
    traces = signal.fftconvolve(spikes.reshape(-1, count), pulse[None], "same", axes=-1)
    return traces[:, : _FINE * TIMES.size : _FINE].reshape(*shape, -1)


def smooth_field(rng, shape, width, count=1):
    """Give `count` random maps of unit variance, smooth over `width` traces."""
    field = rng.normal(size=(*shape, count))
    field = ndimage.gaussian_filter(field, (*[width] * len(shape), 0), mode="wrap")
    return field / np.sqrt(np.mean(field**2))


def noise(rng, shape, hertz, shared=1.5):
    """Give unit noise in the wavelet's band, which neighbours share as they do after migration."""
    white = smooth_field(rng, shape, shared, TIMES.size)
    coloured = ndimage.convolve1d(white, ricker(np.arange(-60.0, 61, 2), hertz), mode="wrap")
    return coloured / coloured.std()


def earth(rng, shape):
    """Give the times and strengths of gently folded reflectors that change along their length."""
    times = np.sort(rng.uniform(20, 1440, 240))
    strengths = rng.laplace(size=times.size) + 0.5 * smooth_field(rng, shape, 8, times.size)
    return times + 4 * smooth_field(rng, shape, 12), strengths


def layer_pair(rng, shape, *, delay, nrms, gain=1.0, shared=1.5):
    """Give monitor and base for a delay that builds up from 880 to 1100 ms.

    `delay` is one number or a map. Reflections in that layer grow by `gain`.
    """
    times, strengths = earth(rng, shape)
    inside = np.clip((times - 880) / 220, 0, 1)
    base = stack(times, strengths, 28)
    brighter = np.where((inside > 0) & (inside < 1), gain, 1)
    monitor = stack(times + np.asarray(delay)[..., None] * inside, strengths * brighter, 28)
    level = base.std() * nrms / np.sqrt(2 - nrms**2)
    return tuple(x + level * noise(rng, shape, 28, shared) for x in (monitor, base))


def plume_pair(rng, shape, *, push=36.0, nrms=0.5, shadow=0.3, multiples=0.25):
    """Give monitor, base and the map of push-down for a plume like that of Sleipner.

    Nine thin layers of gas, of different extents, reflect up to eight times as strongly as the
    rock. Beneath them the old reflections keep `shadow` of their amplitude, lose their high
    frequencies, and are crossed by the layers' multiples, whose RMS is `multiples` of the base's.
    The flanks are some twenty traces wide. The surveys differ in wavelet, gain and noise.
    """
    times, strengths = earth(rng, shape)
    base = stack(times, strengths, 29)
    axes = np.meshgrid(*((np.arange(n) - n / 2) for n in shape), indexing="ij")
    radius = np.sqrt(sum(x**2 for x in axes))[..., None] + 2 * smooth_field(rng, shape, 4, 9)
    extents = 0.12 * max(shape) + rng.uniform(0, 20, 9)
    gas = np.clip((extents - radius) / 6, 0, 1) * (1 + 0.25 * smooth_field(rng, shape, 3, 9))
    delays, tops = push / 9 * gas, np.linspace(880, 1070, 9) + rng.uniform(-7, 7, 9)
    passed = np.clip((times[..., None] - tops) / 6, 0, 1)
    late = np.einsum("...rl,...l->...r", passed, delays)
    dim = np.clip(late / push, 0, 1)
    kept = strengths * shadow**dim
    monitor = stack(times + late, kept * (1 - dim), 32) + stack(times + late, kept * dim, 26)
    arrivals = tops + np.cumsum(delays, axis=-1) - delays
    bright = base.std() * gas * rng.uniform(3, 8, 9)
    monitor += stack(arrivals + 3 + delays, bright, 30) - stack(arrivals, bright, 30)
    echoes = arrivals[..., rng.integers(0, 9, 40)] + rng.uniform(30, 330, 40)
    ringing = stack(echoes, rng.normal(size=40) * gas.mean(axis=-1, keepdims=True), 26)
    truth = delays.sum(axis=-1)
    monitor += multiples * base.std() * ringing / ringing[truth > 0.8 * truth.max()][BELOW].std()
    level = base.std() * nrms / np.sqrt(2 - nrms**2)
    monitor = (monitor + 0.85 * level * noise(rng, shape, 34)) * (1.5 + TIMES / 3000)
    return monitor, base + 1.1 * level * noise(rng, shape, 26), truth
