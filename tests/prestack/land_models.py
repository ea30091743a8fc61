"""Modelled land surveys whose statics are known, for the tests, the benchmarks and the table."""

from typing import NamedTuple

import numpy as np

import seisflow as sf

Q = sf.Quantity


class Layout(NamedTuple):
    """The places of all sources and receivers, and the two ends of each trace."""

    sources: np.ndarray
    receivers: np.ndarray
    shot: np.ndarray
    channel: np.ndarray

    @property
    def ends(self):
        return self.sources[self.shot], self.receivers[self.channel]

    @property
    def offsets(self):
        return np.linalg.norm(self.ends[1] - self.ends[0], axis=1)

    def headers(self):
        return {
            f"{end}_{axis}": Q(places[:, k] + origin, "m")
            for end, places in zip(("source", "receiver"), self.ends, strict=True)
            for k, (axis, origin) in enumerate((("easting", 5e5), ("northing", 6e6)))
        }

    def sum(self, at_sources, at_receivers):
        return at_sources[self.shot] + at_receivers[self.channel]


def line(stations=80, every=2, reach=480.0, end_on=False, step=20.0):
    """Give a rolling spread along the easting."""
    receivers = np.column_stack([step * np.arange(stations), np.zeros(stations)])
    sources = receivers[::every]
    away = receivers[:, 0] - sources[:, :1]
    return Layout(
        sources, receivers, *np.nonzero((abs(away) <= reach) & ((away > 0) | (not end_on)))
    )


def patch(lines=4, reach=500.0):
    """Give orthogonal lines of sources and receivers, 160 m apart with stations every 40 m."""
    along, across = (
        x.ravel() for x in np.meshgrid(np.arange(4 * lines) * 40.0, np.arange(lines) * 160.0)
    )
    receivers, sources = (
        np.column_stack([along, across + 60]),
        np.column_stack([across + 60, along]),
    )
    away = np.linalg.norm(receivers - sources[:, None], axis=-1)
    return Layout(sources, receivers, *np.nonzero(away <= reach))


def ground(places):
    return 600 + 15 * np.sin(places[:, 0] / 260) + 6 * np.cos(places[:, 1] / 170)


def weathering(places):
    return 16 + 6 * np.sin(places[:, 0] / 110 + 1) + 3 * np.cos((places[:, 0] + places[:, 1]) / 47)


def first_breaks(layout, rng, *, noise=1e-3, wild=0.03, depth=0.0, deeper=None, ripple=0.0):
    """Give picks over weathering of 700 m/s on rock of 2400 m/s, and their statics to 560 m in ms.

    `deeper` is the offset at which a refractor of 3600 m/s takes over, and `ripple` the share by
    which the first one's slowness varies along the easting.
    """
    rng, (start, end), offsets = np.random.default_rng(rng), layout.ends, layout.offsets
    below = np.maximum(weathering(start) - depth, 0), weathering(end)
    height = ground(start) - depth, ground(end)
    path = np.linspace(start[:, 0], end[:, 0], 41)
    along = offsets / 2400 * (1 + ripple * np.sin(path / 300).mean(axis=0))
    if deeper:
        along = np.minimum(along, deeper / 2400 + (offsets - deeper) / 3600)
    head = sum(below) * np.sqrt(700.0**-2 - 2400.0**-2) + along
    direct = np.where(below[0] > 0, np.hypot(offsets, height[0] - height[1]) / 700, np.inf)
    times = np.minimum(head, direct) + noise * rng.standard_normal(offsets.size)
    times += (rng.random(offsets.size) < wild) * rng.uniform(-0.03, 0.08, offsets.size)
    headers = layout.headers() | {
        "first_break": Q(times, "s"),
        "source_elevation": Q(ground(start), "m"),
        "receiver_elevation": Q(ground(end), "m"),
        "source_depth": Q(depth, "m"),
    }
    statics = sum(h / 700 + (top - h - 560) / 2400 for h, top in zip(below, height, strict=True))
    return sf.Gather(np.ones((offsets.size, 4)), dt="2 ms", headers=headers), 1e3 * statics


def reflections(layout, late, *, frequency=30.0, relief=0.0, count=200, share=0.5, bin_size=10.0):
    """Give binned, flat gathers of twelve reflections, `late` and with `relief` in ms.

    They reflect `share` of the way from the source. `relief` may be a function of the easting.
    """
    start, end = layout.ends
    points = start + share * (end - start)
    shape = relief(points[:, 0]) if callable(relief) else relief * np.sin(points[:, 0] / 250)
    rng, cycles = np.random.default_rng(7), np.fft.rfftfreq(2 * count, 0.004)
    times, sizes = 0.004 * count * rng.uniform(0.2, 0.8, 12), rng.normal(size=12)
    spectrum = sizes @ np.exp(-2j * np.pi * times[:, None] * cycles)
    spectrum *= cycles**2 * np.exp(-((cycles / frequency) ** 2))
    delayed = spectrum * np.exp(-2e-3j * np.pi * (late + shape)[:, None] * cycles)
    bins = np.floor(points / bin_size + 0.5 + 1e-6)
    headers = layout.headers() | {"inline": bins[:, 1], "crossline": bins[:, 0]}
    return sf.Gather(
        np.fft.irfft(delayed)[:, :count].astype(np.float32), dt="4 ms", headers=headers
    )


def random_statics(layout, rng, sources=5.0, receivers=5.0):
    """Give each trace's delay in ms, from station delays of some RMS, with a mean of zero."""
    rng = np.random.default_rng(rng)
    late = layout.sum(
        rng.normal(0, sources, len(layout.sources)), rng.normal(0, receivers, len(layout.receivers))
    )
    return late - late.mean()


def within_bins(gather, values):
    """Give the RMS of values about the mean of their bin."""
    lines = np.column_stack([gather.headers[name].magnitude for name in ("inline", "crossline")])
    bins = np.unique(lines, axis=0, return_inverse=True)[1].ravel()
    return np.std(values - (np.bincount(bins, values) / np.bincount(bins))[bins])


def shot_records(layout, *, frequency=35.0, dt=0.002, count=400, head=0.15, late=0.0, noise=0.0):
    """Give raw shots over the weathering of `first_breaks`, and their onsets in seconds.

    The direct wave and a head wave of `head` times its size begin as damped sines. Ground roll of
    a third of their frequency is ten times as strong. `late` is added, in seconds, and the
    RMS of the `noise` is that share of the head wave's peak at 400 m.
    """
    (start, end), offsets = layout.ends, layout.offsets
    delay = (weathering(start) + weathering(end)) * np.sqrt(700.0**-2 - 2400.0**-2)
    beyond = offsets / 2400 > delay * 0.09
    waves = [
        (offsets / 700, frequency * 1.3, 1.0),
        (np.where(beyond, delay + offsets / 2400, 9.0), frequency, head),
        (offsets / 330 + 0.01, frequency / 3, 10.0),
        (np.hypot(0.25, offsets / 2200), frequency, 0.3),
    ]
    samples = 0
    for onset, pitch, size in waves:
        cycles = pitch * np.maximum(dt * np.arange(count) - (onset + late)[:, None], 0)
        samples += size * np.sin(2 * np.pi * cycles) * np.sqrt(cycles) * np.exp(-1.6 * cycles)
    headers = layout.headers() | {"shot": layout.shot}
    white = sf.Gather(np.random.default_rng(0).normal(size=samples.shape), dt=Q(dt, "s"))
    hiss = sf.signal.bandpass(white, band=("8 Hz", "90 Hz")).samples
    samples = samples / (1 + offsets[:, None] / 50) + hiss / hiss.std() * noise * head / 27
    gather = sf.Gather(samples, dt=Q(dt, "s"), headers=headers)
    return gather, np.minimum(waves[0][0], waves[1][0]) + late
