import numpy as np
import pytest
from scipy.signal import hilbert, resample

import seisflow as sf
from seisflow.errors import DomainError, InputError
from seisflow.imaging import demigrate, migrate

Q = sf.Quantity
DT = 0.004


def ricker(lag, frequency=25.0):
    square = (np.pi * frequency * lag) ** 2
    return (1 - 2 * square) * np.exp(-square)


def stack_of(arrivals, spacing=12.5, count=300, frequency=25.0, **more):
    arrivals = np.atleast_2d(arrivals)
    samples = ricker(np.arange(count) * DT - arrivals[..., None], frequency)
    grid = sf.Grid.regular(arrivals.shape, spacing=Q(spacing, "m"), azimuth="20 deg")
    return sf.Volume(samples.astype(np.float32), dt=Q(DT, "s"), grid=grid, **more)


def event(trace):
    """Give the time, height and phase in degrees of the largest envelope."""
    fine = hilbert(resample(trace.astype(float), 16 * trace.size))
    peak = np.abs(fine).argmax()
    return fine.real.argmax() * DT / 16, np.abs(fine[peak]), np.degrees(np.angle(fine[peak]))


def noise(shape, seed=0):
    samples = np.random.default_rng(seed).normal(size=shape)
    return sf.Volume(samples, dt="4 ms", grid=sf.Grid.regular(shape[:2], spacing="25 m"))


@pytest.mark.parametrize(("dip", "spacing"), [(10, 25.0), (25, 12.5), (25, 25.0), (45, 10.0)])
def test_a_plane_on_a_line_moves_to_its_place_with_its_amplitude_and_phase(dip, spacing):
    angle, x = np.radians(dip), (np.arange(361) - 120) * spacing
    # The record must hold the Fresnel zone about where the plane was recorded, at 1 s for 45°.
    image = migrate(stack_of(0.5 + x * np.sin(angle) / 1250, spacing, 450), velocity="2500 m/s")
    time, height, phase = event(image.samples[0, 120])
    assert time == pytest.approx(0.5 / np.cos(angle), abs=5e-4)
    assert height == pytest.approx(1, abs=0.04)
    assert abs(phase) < 6


@pytest.mark.parametrize(
    ("shape", "spacing", "azimuth"),
    [((41, 41), (20, 20), 40), ((3, 61), (20, 20), 90), ((41, 61), (20, 12.5), 60)],
)
def test_a_plane_in_a_volume_does_too(shape, spacing, azimuth):
    y, x = ((np.arange(n) - n // 2) * step for n, step in zip(shape, spacing, strict=True))
    along = y[:, None] * np.cos(np.radians(azimuth)) + x * np.sin(np.radians(azimuth))
    stack = stack_of(0.3 + along * np.sin(np.radians(25)) / 1250, spacing, count=130)
    time, height, phase = event(
        migrate(stack, velocity="2.5 km/s").samples[len(y) // 2, len(x) // 2]
    )
    assert time == pytest.approx(0.3 / np.cos(np.radians(25)), abs=1e-3)
    assert height == pytest.approx(1, abs=0.06)
    assert abs(phase) < 8


@pytest.mark.parametrize(("dip", "slack"), [(25, 0.001), (45, 0.004)])
def test_a_plane_under_a_gradient_goes_where_curved_rays_put_it(dip, slack):
    top, gradient, angle = 1800.0, 0.8, np.radians(dip)
    x, along = (np.arange(400) - 100) * 10.0, np.linspace(-1100, 2500, 3000)[:, None]
    depth = 1200 + along * np.tan(angle)
    square = gradient**2 * ((x - along) ** 2 + depth**2) / (2 * top * (top + gradient * depth))
    stack = stack_of((2 / gradient * np.arccosh(1 + square)).min(axis=0), 10.0, count=550)
    times = np.linspace(0.01, 3, 100)
    rms = top * np.sqrt(np.expm1(gradient * times) / (gradient * times))
    image = migrate(stack, velocity=sf.Log("V", index=Q(times, "s"), values=Q(rms, "m/s")))
    time, height, _ = event(image.samples[0, 100])
    assert time == pytest.approx(2 / gradient * np.log1p(gradient * 1200 / top), abs=slack)
    # The plane is curved on the stack, so its amplitude changes, as it does by phase shift.
    speeds = top * np.exp(gradient * (np.arange(320) + 0.5) * DT / 2)
    assert height == pytest.approx(event(phase_shift(stack.samples[0], speeds, 100))[1], rel=0.03)


def phase_shift(section, speeds, column):
    """Give one trace of Gazdag's (1978) migration, for traces 10 m apart."""
    spectrum = np.fft.fft(np.fft.rfft(section, 768)[:, 1:220], 512, axis=0)
    omega = 2 * np.pi * np.arange(1, 220) / (768 * DT)
    k = 2 * np.pi * np.fft.fftfreq(512, 10.0)[:, None]
    spectrum, trace = spectrum * np.exp(1j * k * 10.0 * column) * 2 / (512 * 768), []
    for speed in speeds.reshape(-1, 8).mean(axis=1):
        square = omega**2 - (k * speed / 2) ** 2
        step = np.exp(1j * DT * np.sqrt(np.abs(square))) * (square > 0)
        for _ in range(8):
            trace.append(spectrum.sum().real)
            spectrum *= step
    return np.array(trace)


def focus(image, column, time):
    energy, sample = image.samples[0].astype(float) ** 2, round(time / DT)
    return energy[column - 4 : column + 5, sample - 10 : sample + 11].sum() / energy.sum()


def diffraction(x, time, speed, **more):
    arrivals = np.hypot(time, 2 * x / speed)
    stack = stack_of(arrivals, **more)
    return stack.with_samples(stack.samples * ((time / arrivals) ** 1.5)[:, None])


def test_diffractions_collapse_under_a_velocity_that_changes_along_the_line():
    x = np.arange(401) * 12.5
    stack = diffraction(x - 1250, 0.5, 2250) + diffraction(x - 3750, 0.7, 2750)
    picks = sf.Volume(
        Q(np.array([[[2000.0] * 2, [3000.0] * 2]]), "m/s"),
        dt="1 s",
        grid=sf.Grid(inlines=[1], crosslines=[1, 401]),
    )
    shares = [
        focus(image, 100, 0.5) + focus(image, 300, 0.7)
        for image in (stack, migrate(stack, velocity="2.5 km/s"), migrate(stack, velocity=picks))
    ]
    assert max(shares[:2]) < 0.6 < 0.9 < shares[2]


def test_a_converted_wave_collapses_at_the_harmonic_mean_of_its_velocities():
    vp, vs = 3000.0, 1000.0
    stack = diffraction((np.arange(161) - 80) * 12.5, 0.7, 2 / (1 / vp + 1 / vs), domain="ps_time")
    moveout = Q(np.sqrt(vp * vs), "m/s")
    image = migrate(stack, velocity=moveout, vpvs=3.0)
    assert image.domain == "ps_time"
    assert focus(image, 80, 0.7) > 0.9 > 0.6 > focus(migrate(stack, velocity=moveout), 80, 0.7)


def test_a_gentle_dip_on_coarse_bins_leaves_no_aliased_noise_above_it():
    x = (np.arange(121) - 60) * 50.0
    # The small level keeps the zeros above the event from being a mute that would hide the noise.
    image = migrate(stack_of(1 + x * 5e-5, 50.0, 400, frequency=35.0) + 1e-6, velocity="2 km/s")
    assert np.abs(image.samples[0, 40:80, :215]).max() < 0.02


def test_level_events_pass_unchanged_beside_edges_holes_and_mutes():
    samples = np.tile(np.random.default_rng(1).normal(size=80), (6, 7, 1))
    samples[..., :10], samples[2, 3], samples[4, :2] = 0, np.nan, 0
    stack = noise(samples.shape).with_samples(samples)
    np.testing.assert_allclose(migrate(stack, velocity="2 km/s").samples, samples, atol=1e-6)


def test_gaps_dead_traces_and_the_top_mute_stay():
    samples = noise((1, 30, 80)).samples.copy()
    samples[0, 3, :20], samples[0, 8], samples[0, 9, 40:44] = 0, 0, np.nan
    dead = np.arange(30)[None] == 20
    stack = noise(samples.shape).with_samples(samples).with_headers(dead=dead)
    image = migrate(stack, velocity="2 km/s")
    assert np.array_equal(image.usable, stack.usable)
    louder = stack.with_samples(np.where(dead[..., None], 1e6, samples))
    np.testing.assert_array_equal(
        migrate(louder, velocity="2 km/s").samples[~dead], image.samples[~dead]
    )


def test_a_lone_impulse_becomes_a_semicircle():
    samples = np.zeros((101, 200))
    samples[50] = ricker(np.arange(200) * DT - 0.6)
    image = migrate(sf.Gather(samples, dt="4 ms"), velocity="2 km/s", spacing="10 m")
    peak = np.abs(hilbert(image.samples[80])).argmax() * DT
    assert peak == pytest.approx(np.sqrt(0.6**2 - 0.3**2), abs=DT)


@pytest.mark.parametrize("shape", [(1, 40, 90), (40, 1, 90), (9, 11, 60)])
def test_demigration_is_the_adjoint(shape):
    first, second = (noise(shape, seed).replace(start="100 ms") for seed in (1, 2))
    dead = np.random.default_rng(3).random(shape[:2]) < 0.1
    first, second = (v.with_samples(v.samples * ~dead[..., None]) for v in (first, second))
    speeds = 1800 + 300 * np.random.default_rng(4).random((*shape[:2], 1)) + 5 * np.arange(shape[2])
    given = {"velocity": first.with_samples(Q(speeds, "m/s")), "aperture": "300 m"}
    forward = np.vdot(migrate(first, **given).samples, second.samples)
    assert forward == pytest.approx(
        np.vdot(first.samples, demigrate(second, **given).samples), 1e-4
    )


def test_nothing_beyond_the_aperture_counts():
    whole = noise((16, 9, 70))
    part = noise((11, 9, 70)).with_samples(whole.samples[:11])
    images = [migrate(v, velocity="3 km/s", aperture="125 m").samples[:6] for v in (whole, part)]
    np.testing.assert_allclose(*images, atol=1e-5)


def test_dips_beyond_the_limit_are_left_out():
    x = (np.arange(241) - 120) * 10.0
    stack = stack_of(0.5 + x * np.sin(np.radians(45)) / 1250, 10.0)
    image = migrate(stack, velocity="2.5 km/s", max_dip="25 deg")
    assert np.abs(image.samples[0, 120, 170:185]).max() < 0.1  # It would lie at sample 177.


def test_a_section_in_feet_at_any_scale_gives_the_same_image():
    stack = noise((1, 30, 80))
    image = migrate(stack, velocity="2 km/s").samples[0]
    line = stack.inline(1)
    feet = {name: line.headers[name].to("ft") for name in ("cdp_easting", "cdp_northing")}
    for scale in (1e-24, 1e20):
        scaled = line.with_samples((scale * line.samples).astype(np.float32)).with_headers(**feet)
        found = migrate(scaled, velocity=Q(2000 / 0.3048, "ft/s")).samples
        np.testing.assert_allclose(found / scale, image, atol=1e-4)


def test_missing_bins_are_reported():
    with pytest.warns(sf.DataWarning, match="from 25 to 100 m apart"):
        migrate(noise((1, 40, 50)).inline(1)[np.r_[:18, 21:40]], velocity="2 km/s")


@pytest.mark.parametrize(
    ("stack", "given", "error", "message"),
    [
        (sf.Volume(np.ones((2, 3, 9)), dt="4 ms"), {}, InputError, "spacing='25 m'"),
        (sf.Gather(np.ones((3, 9)), dt="4 m"), {}, DomainError, "in time"),
        (sf.Gather(np.ones(9), dt="4 ms"), {}, InputError, "One trace"),
        (None, {"velocity": "2.5 m/s"}, InputError, "Check its unit"),
        (None, {"velocity": Q([2e3] * 4, "m/s")}, InputError, "has shape"),
        (None, {"velocity": Q(np.nan, "m/s")}, InputError, "NaN everywhere"),
        (None, {"vpvs": 2.0}, DomainError, "ps_time"),
        (None, {"max_dip": "100 deg"}, InputError, "between 0 and 90"),
        (None, {"aperture": "3 m"}, InputError, "under two bins"),
        (None, {"spacing": "0.025 mm"}, InputError, "Check the units"),
        (None, {"spacing": ["1 m"] * 3}, InputError, "one distance"),
        (
            None,
            {"velocity": sf.Log("V", index=["0 m", "9 m"], values=["2 km/s"] * 2)},
            DomainError,
            "measured_depth",
        ),
        (
            None,
            {
                "velocity": sf.Horizon(
                    Q(np.full((2, 2), 2e3), "m/s"), grid=sf.Grid(inlines=[7, 8], crosslines=[1, 2])
                )
            },
            InputError,
            "does not cover",
        ),
    ],
)
def test_bad_input_is_refused(stack, given, error, message):
    with pytest.raises(error, match=message):
        migrate(noise((2, 3, 50)) if stack is None else stack, **{"velocity": "2 km/s", **given})
