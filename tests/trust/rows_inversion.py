"""Ties and inversions on a folded line of thin beds, modelled with exact coefficients."""

import functools

import numpy as np

import seisflow as sf
from seisflow import inversion
from seisflow.testing._verdicts import Trial

Q = sf.Quantity
CDP, TIMES = np.arange(1, 25), 0.004 * np.arange(200)
PULSE = sf.signal.ricker("25 Hz", dt="4 ms")
UNITS = {"p_impedance": "kg/m**2/s", "s_impedance": "kg/m**2/s", "density": "kg/m**3"}
NOISE = 0.3


@functools.cache
def beds():
    """Give the times of the beds' tops, and their Vp, Vs and density on each trace."""
    rng = np.random.default_rng(0)
    tops = np.cumsum(rng.exponential(0.008, 120)) - 0.06 + 0.008 * np.sin(CDP[:, None] / 7)
    mixing = np.array([[0.06, 0.0, 0.0], [0.08, 0.06, 0.0], [0.01, 0.0, 0.025]])
    blend = np.array([np.cos(CDP / 16), np.sin(CDP / 16)])
    changes = np.einsum("ij,kjb,kt->itb", mixing, rng.normal(size=(2, 3, 120)), blend)
    return tops, np.array([3000.0, 1550.0, 2300.0])[:, None, None] * np.exp(changes)


def material(vp, vs, density):
    return sf.Material.from_velocities(
        vp=Q(vp, "m/s"), vs=Q(vs, "m/s"), density=Q(density, "kg/m**3")
    )


@functools.cache
def line(degrees=0.0, mode="PP", delay=0.0):
    tops, rock = beds()
    upper, lower = material(*rock[..., :-1]), material(*rock[..., 1:])
    exact = np.real(sf.waves.zoeppritz(upper, lower, angles=Q([degrees], "deg"), mode=mode))
    lag = (np.pi * 25 * (TIMES - delay - tops[:, 1:, None])) ** 2
    samples = np.sum(exact * (1 - 2 * lag) * np.exp(-lag), axis=1) * (1 if mode == "PP" else -1)
    headers = {"cdp": CDP, "cdp_easting": Q(25.0 * CDP, "m"), "cdp_northing": Q(0.0 * CDP, "m")}
    return sf.Gather(samples, dt="4 ms", headers=headers)


@functools.cache
def model():
    """Give the mean of the beds over each sample."""
    tops, (vp, vs, density) = beds()
    edges, parts = np.append(TIMES, TIMES[-1] + 0.004) - 0.002, []
    for values, unit in zip((vp * density, vs * density, density), UNITS.values(), strict=True):
        sums = np.pad(np.cumsum(np.log(values[:, :-1]) * np.diff(tops), axis=1), [(0, 0), (1, 0)])
        rows = np.diff([np.interp(edges, *pair) for pair in zip(tops, sums, strict=True)]) / 0.004
        parts.append(line().with_samples(Q(np.exp(rows), unit)))
    return inversion.ElasticModel.of(parts)


@functools.cache
def background():
    """Spread the two wells at the ends of the line along one horizon."""
    guide = sf.Horizon(Q(beds()[0][:, 60], "s"))
    call = {"wells": [control(1), control(24)], "horizons": guide}
    return inversion.ElasticModel.of(
        [inversion.low_frequency_model(line(), log=log, **call) for log in UNITS]
    )


def control(cdp):
    logs = {
        name: sf.Log(name, index=Q(TIMES, "s"), values=part.as_quantity()[cdp - 1])
        for name, part in zip(UNITS, model().parts, strict=True)
    }
    return inversion.ControlWell(name=f"W{cdp}", crossline=cdp, **logs)


@functools.cache
def well(cdp=12):
    """Give the logs at a trace, and their checkshots."""
    tops, rock = beds()[0], beds()[1][:, cdp - 1]
    depths = np.append(0.0, np.cumsum(rock[0, :-1] * np.diff(tops[0]) / 2))
    index = np.arange(200.25, 1150, 0.5)
    curves = zip(("VP", "VS", "RHOB"), rock, ("m/s", "m/s", "kg/m**3"), strict=True)
    rows = np.searchsorted(depths, index) - 1
    logs = [sf.Log(name, index=Q(index, "m"), values=Q(x[rows], u)) for name, x, u in curves]
    shots = index[np.linspace(0, index.size - 1, 12).astype(int)]
    table = sf.TimeDepth(depth=Q(shots, "m"), time=Q(np.interp(shots, depths, tops[cdp - 1]), "s"))
    return sf.Well("A", logs=logs, easting=Q(25.0 * cdp, "m"), northing="0 m"), table


def tie(seismic, **options):
    return sf.welltie.tie(well()[0], seismic, time_depth=well()[1], **options)


@functools.cache
def true_scalar():
    """Give 1.05: logs averaged over samples reflect a little less than their beds do."""
    modelled = inversion.forward(model().p_impedance, wavelet=PULSE).samples[[3, 11, 20]]
    return np.sum(modelled * line().samples[[3, 11, 20]]) / np.sum(modelled**2)


def shift_and_phase(found):
    return {
        "shift": sf.Estimate(found.shift, found.shift_error),
        "phase": sf.Estimate(found.phase, found.phase_error),
    }


def estimate(value, error):
    return sf.Estimate(value.as_quantity(), error.as_quantity())


def impedance(found):
    return estimate(found.impedance, found.error)


STACKS = ((25.0, "PP"), (8.0, "PP"), (22.0, "PS"))
ELASTIC = ("p_impedance", "s_impedance", "vpvs")


def stack(seismic, degrees, mode):
    return inversion.AngleStack(seismic, wavelet=PULSE, angles=Q(degrees, "deg"), mode=mode)


def joint(*lines):
    stacks = [stack(seismic, *kind) for seismic, kind in zip(lines, STACKS, strict=True)]
    return inversion.joint(stacks, background=background())


# The wavelet carries the amplitude, so these answers follow the scale of the samples.
BY_TRACE = {"noise": NOISE, "any_order": False, "any_scale": False}
ROWS = {
    "welltie.tie": Trial(
        estimator=tie,
        model=lambda: line(delay=0.007),
        truth={"shift": "7 ms", "phase": "0 deg"},
        answers=shift_and_phase,
        noise=NOISE,
    ),
    "inversion.amplitude_scalar": Trial(
        estimator=lambda seismic: inversion.amplitude_scalar(
            seismic, wavelet=PULSE, wells=[control(cdp) for cdp in (4, 12, 21)]
        ),
        model=line,
        truth=lambda _: true_scalar(),
        noise=NOISE,
        any_scale=False,
    ),
    "inversion.model_based": Trial(
        estimator=lambda seismic: inversion.model_based(
            seismic, wavelet=PULSE, background=background().p_impedance
        ),
        model=line,
        truth=lambda _: model().p_impedance.as_quantity(),
        answers=impedance,
        **BY_TRACE,
    ),
    "inversion.shear_impedance": Trial(
        estimator=lambda seismic: inversion.shear_impedance(
            stack(seismic, 22.0, "PS"), background=background().s_impedance, vpvs=1.94
        ),
        model=lambda: line(22.0, "PS"),
        truth=lambda _: model().s_impedance.as_quantity(),
        answers=impedance,
        **BY_TRACE,
    ),
    "inversion.joint": Trial(
        estimator=joint,
        model=lambda: tuple(line(*kind) for kind in STACKS),
        truth=lambda _: {name: getattr(model(), name).as_quantity() for name in ELASTIC},
        answers=lambda found: {
            name: estimate(getattr(found.model, name), getattr(found.error, name))
            for name in ELASTIC
        },
        **BY_TRACE,
    ),
}
