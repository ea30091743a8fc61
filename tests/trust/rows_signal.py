"""Delays and fits of sf.signal."""

import numpy as np

import seisflow as sf
from seisflow.testing._verdicts import Trial

DELAYS = np.linspace(-4, 6, 40)
X = np.arange(60.0)


def reflections(delays):
    """Give 30 Hz reflections from a random earth, later by so many milliseconds."""
    f, rng = np.fft.rfftfreq(1024, 0.002), np.random.default_rng(3)
    earth = rng.normal(size=14) @ np.exp(-2j * np.pi * f * rng.uniform(0.1, 0.7, (14, 1)))
    late = np.exp(-2e-3j * np.pi * f * np.reshape(delays, (-1, 1)))
    return sf.Gather(
        np.fft.irfft(f**2 * np.exp(-((f / 30) ** 2)) * earth * late)[:, :400], dt="2 ms"
    )


PILOT = reflections(0.0)


def shared_noise(records, rng):
    """Add unit noise whose correlation is a half between neighbours."""
    noise = np.convolve(rng.normal(size=X.size + 20), 0.5 ** np.arange(21), "valid")
    return (records[0] + noise * 0.75**0.5,)


def scattered(change):
    def damage(values, rng):
        chosen = rng.permutation(X.size) < X.size // 10
        return np.where(chosen, change(values, rng), values)

    return damage


def late_run(values, rng):
    return values + 15 * (np.roll(X, rng.choice([0, 20, 40])) < 20)


POINTS = {
    "dead": scattered(lambda values, rng: 0),
    "gapped": scattered(lambda values, rng: np.nan),
    "reversed": scattered(lambda values, rng: -values),
    "spiked": scattered(lambda values, rng: values + 50 * rng.choice([-1, 1], X.size)),
    "late_run": late_run,
}
LINE = {"model": lambda: 40 + 0.5 * X, "truth": 0.5, "noise": shared_noise, "defects": POINTS}
DESIGN = np.vander(X, 2)

ROWS = {
    "signal.lag": Trial(
        estimator=lambda gather: sf.signal.lag(gather, reference=PILOT, max_shift="30 ms"),
        model=lambda: reflections(DELAYS),
        truth=sf.Quantity(DELAYS, "ms"),
        # A trace that is late is what it measures.
        defects=[x for x in sf.testing.defects.DEFECTS if x not in ("mistimed", "late_run")],
        any_order=False,
    ),
    "signal.fit_line": Trial(estimator=lambda y: sf.signal.fit_line(y, x=X).slope, **LINE),
    "signal.least_squares(robust=True)": Trial(
        estimator=lambda y: sf.signal.least_squares(y, design=DESIGN, robust=True).predict([1, 0]),
        **LINE,
    ),
}
