"""Velocities, gains and azimuthal fits from surface gathers."""

import numpy as np

import seisflow as sf
from seisflow import fractures, prestack
from seisflow.testing._verdicts import Trial

Q = sf.Quantity
OFFSETS = np.linspace(50, 1200, 48)
# Ten offsets along each of twelve azimuths.
AZIMUTHS, ANGLES = np.meshgrid(np.arange(0.0, 180, 15), np.linspace(3, 30, 10), indexing="ij")
AZIMUTHS, ANGLES = AZIMUTHS.ravel(), ANGLES.ravel()
ALONG = np.cos(np.radians(AZIMUTHS - 60)) ** 2
SHOTS, CHANNELS = np.indices((10, 16)).reshape(2, -1)
GAINS = np.random.default_rng(1).lognormal(0, 0.3, 26)
SOURCE, RECEIVER = (g / np.exp(np.log(g).mean()) for g in (GAINS[SHOTS], GAINS[10 + CHANNELS]))


def recorded(times, amplitudes, count, **headers):
    """Give 30 Hz Ricker wavelets at event x trace times, in seconds."""
    phase = (np.pi * 30 * (np.arange(count) * 0.004 - np.asarray(times)[..., None])) ** 2
    pulses = np.asarray(amplitudes)[..., None] * (1 - 2 * phase) * np.exp(-phase.clip(max=60))
    return sf.Gather(pulses.sum(axis=0), dt="4 ms", headers=headers)


def midpoint():
    times = np.hypot([[0.6], [0.9]], OFFSETS / [[2000], [2300]])
    return recorded(times, [[1], [-0.8]], 300, offset=Q(OFFSETS, "m"))


def velocities(gather):
    panel = prestack.semblance(gather, velocities=Q(np.arange(1700, 2700, 40), "m/s"))
    picks = prestack.pick_velocities(panel, times=["0.6 s", "0.9 s"]).values
    # Picks carry no error, so they are held to the accuracy that the guide states.
    return sf.Estimate(picks, 0.003 * picks)


def survey():
    places = np.random.default_rng(0).uniform(0, 600, (2, 26))
    ends = {"source": places[:, SHOTS], "receiver": places[:, 10 + CHANNELS]}
    offsets = np.hypot(*(ends["receiver"] - ends["source"]))
    times = np.hypot([[0.2], [0.35], [0.55]], offsets / 2500)
    headers = {
        f"{end}_{axis}": Q(values, "m")
        for end, pair in ends.items()
        for axis, values in zip(("easting", "northing"), pair, strict=True)
    }
    return recorded(
        times, [[1], [-1], [1]] * (SOURCE * RECEIVER / (1 + offsets / 900)), 200, **headers
    )


def gains(found):
    return {
        "source": sf.Estimate(found.source, found.source_error),
        "receiver": sf.Estimate(found.receiver, found.receiver_error),
    }


def supergather(times, amplitudes):
    above = np.full(ANGLES.size, 1.0)
    headers = {
        "angle": Q(ANGLES, "deg"),
        "azimuth": Q(AZIMUTHS, "deg"),
        "inline": 1,
        "crossline": 1,
    }
    headers["offset"] = Q(20 * ANGLES, "m")
    return recorded(
        [0.15 * above, times * above], [-0.7 * above, amplitudes * above], 200, **headers
    )


def fractured():
    return supergather(0.5, 1 + (0.8 * ALONG - 1.5) * np.sin(np.radians(ANGLES)) ** 2)


def measured(gather):
    return prestack.extract_amplitudes(gather, time="0.5 s", length="0 ms")


def avoa(gather):
    found = measured(gather).headers
    return fractures.fit_avoa(found["amplitude"], angles=found["angle"], azimuths=found["azimuth"])


def ellipse(gather):
    expected = prestack.moveout_times(gather, time="0.5 s", velocity="2500 m/s")
    found = prestack.pick_reflection(gather, time=expected, max_shift="15 ms").headers
    return fractures.fit_nmo_ellipse(
        found["reflection_time"], offsets=found["offset"], azimuths=found["azimuth"]
    )


SLOWNESS = np.sqrt(ALONG / 2600**2 + (1 - ALONG) / 2400**2)
AXIS = {"periods": {"azimuth": "180 deg"}, "noise": 0.02}

ROWS = {
    "prestack.pick_velocities": Trial(
        estimator=velocities, model=midpoint, truth=Q([2000, 2300], "m/s"), noise=0.2
    ),
    "prestack.surface_gains": Trial(
        estimator=prestack.surface_gains,
        model=survey,
        truth={"source": SOURCE, "receiver": RECEIVER},
        answers=gains,
        by_trace=True,
        # Shots of another spectrum truly have another RMS, which is the gain that it measures.
        defects=[x for x in sf.testing.defects.DEFECTS if x not in ("narrow_run", "ringing_run")],
        any_order=False,
    ),
    "fractures.fit_avoa": Trial(
        estimator=avoa,
        model=fractured,
        truth={"azimuth": "60 deg", "ratio": 0.8},
        answers=lambda fit: {
            "azimuth": fit.azimuth,
            "ratio": sf.Estimate(
                fit.anisotropic_gradient.value / fit.intercept.value,
                fit.anisotropic_gradient.error / abs(fit.intercept.value),
                degrees_of_freedom=fit.azimuth.degrees_of_freedom,
            ),
        },
        **AXIS,
    ),
    "fractures.map_avoa": Trial(
        estimator=lambda gather: fractures.map_avoa(
            measured(gather), grid=sf.Grid(inlines=[1], crosslines=[1]), size=1
        ),
        model=fractured,
        truth={"azimuth": "60 deg"},
        answers=lambda fit: {"azimuth": fit.azimuth},
        **AXIS,
    ),
    "fractures.fit_nmo_ellipse": Trial(
        estimator=ellipse,
        model=lambda: supergather(np.hypot(0.5, 20 * ANGLES * SLOWNESS), 1.0),
        truth={"azimuth": "60 deg", "fast": "2600 m/s"},
        answers=lambda fit: {"azimuth": fit.fast_azimuth, "fast": fit.fast_velocity},
        **AXIS,
    ),
}
