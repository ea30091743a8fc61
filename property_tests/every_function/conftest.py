"""One valid call of every public function, put together from the names of its parameters.

A new function is called without more ado if its parameters are named as those of the others. If
they are not, the laws fail with the name that is missing. Give it here, or in the dictionary OWN of
a file calls_*.py beside this one.
"""

# The tables keep related names on one line.
# ruff: noqa: PIE800, RUF024

import functools
import inspect
import runpy
import warnings
from pathlib import Path

import numpy as np
import pytest

import seisflow as sf
from seisflow import fractures, horizons, inversion, petro, prestack, recipes, rock, vsp, welltie

Q = sf.Quantity
lazy = functools.cache


def quantities(**texts):
    return {name: sf.units.as_quantity(text) for name, text in texts.items()}


WAVELET = sf.signal.ricker("30 Hz", dt="2 ms")
GRID = sf.Grid.regular((3, 3), spacing="100 m", easting="-100 m", northing="-100 m")
QUARTZ, CLAY = rock.mineral("quartz"), rock.mineral("calcite")
WATER = sf.Material(bulk="2.3 GPa", density="1 g/cm**3")
OIL = sf.Material(bulk="1 GPa", density="0.8 g/cm**3")
SHALE = sf.Material.from_velocities(vp="2.8 km/s", vs="1.3 km/s", density="2.3 g/cm**3")
SAND = sf.Material.from_velocities(vp="3.4 km/s", vs="1.9 km/s", density="2.25 g/cm**3")
BEDS = sf.Material.from_velocities(
    vp=Q([2.0, 2.6, 3.1], "km/s"), vs=Q([1.0, 1.3, 1.7], "km/s"), density="2.3 g/cm**3"
)
LAYERS = sf.Layers(tops=Q([0, 300, 500], "m"), material=BEDS, qp=80, qs=50)
ANGLES, AZIMUTHS = Q([5.0, 15, 25, 30], "deg"), Q([10.0, 50, 85, 120, 160], "deg")
CRACKED = rock.from_rueger(
    vp0="3.4 km/s",
    vs0="1.9 km/s",
    density="2.25 g/cm**3",
    epsilon_v=-0.08,
    delta_v=-0.1,
    gamma=0.08,
    azimuth="35 deg",
)
TABLE = sf.TimeDepth(depth=Q([0, 3000], "m"), time=Q([0, 2.4], "s"))


def traces(count=24, seed=0, **headers):
    """Make flat reflections in a little noise, so that no sample is zero."""
    rng = np.random.default_rng(0)
    series = rng.normal(size=300) + 0.05 * np.random.default_rng(seed).normal(size=(count, 300))
    return sf.signal.convolve(sf.Gather(series, dt="2 ms", headers=headers), wavelet=WAVELET)


@lazy
def line():
    places = Q(20.0 * np.arange(24), "m")
    return traces(offset=places, depth=places, cdp=np.arange(1, 25))


@lazy
def shots():
    source, receiver = np.divmod(np.arange(48), 8)
    turn = 0.3 + receiver * np.pi / 4
    gather = traces(
        48,
        shot=source,
        source_easting=Q(21.0 * source - 52, "m"),
        source_northing=Q(13.0 * source - 31, "m"),
        receiver_easting=Q((90 + 11 * receiver) * np.sin(turn), "m"),
        receiver_northing=Q((90 + 11 * receiver) * np.cos(turn), "m"),
    )
    gather = prestack.bin_midpoints(prestack.assign_geometry(gather), grid=GRID)
    angle = np.arctan(gather.headers["offset"] / Q(300, "m"))
    gather = gather.with_headers(angle=angle, amplitude=1 + 0.1 * np.cos(7.0 * np.arange(48)))
    return prestack.assign_sectors(gather)


def hyperbola():
    offsets = line().headers["offset"].m_as("m")
    pulse = sf.Gather(
        np.tile(np.arange(300) == 150, (24, 1)) * 1.0, dt="2 ms", headers=line().headers
    )
    late = Q(np.hypot(0.3, offsets / 2600) - 0.3, "s")
    return sf.signal.convolve(sf.signal.shift(pulse, by=late), wavelet=WAVELET)


def cube(seed=0):
    return sf.Volume(traces(9, seed).samples.reshape(3, 3, -1), dt="2 ms", grid=GRID)


def surface(time, domain="pp_time"):
    return sf.Horizon(Q(time + np.arange(9.0).reshape(3, 3) ** 1.5, "ms"), grid=GRID, domain=domain)


@lazy
def well():
    depth = Q(1000 + 0.5 * np.arange(601), "m")
    shale = 0.5 + 0.4 * np.sin(depth.m / 3) * np.cos(depth.m / 17)
    curves = {
        "GR": Q(20 + 100 * shale),
        "DT": Q(280 + 60 * shale, "us/m"),
        "DTS": Q(480 + 200 * shale, "us/m"),
        "RHOB": Q(2.25 + 0.15 * shale, "g/cm**3"),
        "CALI": Q(0.22 + 0.01 * shale, "m"),
        "VSH": Q(shale),
        "PHIE": Q(0.3 * (1 - shale)),
        "SW": Q(shale),
    }
    logs = [sf.Log(name, index=depth, values=values) for name, values in curves.items()]
    site = quantities(elevation="25 m", easting="10 m", northing="-20 m")
    return petro.flag_pay(sf.Well("A", logs=logs, tops={"Sand": Q(1050, "m")}, **site))


@lazy
def tie():
    trace = welltie.synthetic(well(), time_depth=TABLE, wavelet=WAVELET)
    noise = 0.01 * np.abs(trace.samples).max() * np.cos(np.arange(trace.samples.size) ** 1.5)
    return welltie.tie(well(), trace.with_samples(trace.samples + noise), time_depth=TABLE)


@lazy
def zero_offset():
    depths = Q(100 + 20.0 * np.arange(18), "m")
    gather = sf.synthetics.zero_offset_vsp(LAYERS, depths=depths, wavelet=WAVELET, duration="0.6 s")
    return vsp.pick_first_breaks(gather).with_headers(offset=Q(1, "m"))


@lazy
def offset_record():
    depths = Q(320 + 10.0 * np.arange(14), "m")
    modelled = sf.synthetics.offset_vsp(
        LAYERS, offsets="200 m", depths=depths, wavelet=WAVELET, duration="0.6 s"
    )
    picks = vsp.pick_first_breaks(modelled.record.z).headers["first_break"]
    return modelled.record.map(lambda part: part.with_headers(first_break=picks))


wavefields = lazy(lambda: vsp.separate_waves(offset_record(), layers=LAYERS))
avo = lazy(lambda: vsp.avo_gather(wavefields(), layers=LAYERS))
channel = lazy(lambda: recipes.modelled_channel(crosslines=7))


def split(azimuth="30 deg"):
    """Make a shear wave that is polarised north, and split by a fast axis."""
    wave, turn = traces(8), sf.units.as_quantity(azimuth).m_as("rad")
    fast, slow = wave * np.cos(turn), sf.signal.shift(wave, by="6 ms") * -np.sin(turn)
    x, y = fast * np.cos(turn) - slow * np.sin(turn), fast * np.sin(turn) + slow * np.cos(turn)
    return sf.ThreeComponent(x=x, y=y, z=0 * wave).map(lambda g: g.with_headers(azimuth="0 deg"))


@lazy
def azimuthal():
    angles, azimuths = (Q(x.ravel(), "deg") for x in np.meshgrid(ANGLES.m, AZIMUTHS.m))
    swing = np.cos(2 * (azimuths - Q(35, "deg"))).m
    noise = 1e-4 * np.cos(np.arange(20.0) ** 2)
    amplitudes = 0.1 - (0.2 + 0.05 * swing) * np.sin(angles).m ** 2 + noise
    return {"amplitudes": amplitudes, "angles": angles, "azimuths": azimuths}


def intervals():
    times = {"A": 100, "B": 300, "C": 600}
    pp = {name: surface(time) for name, time in times.items()}
    return {"pp": pp, "ps": {name: surface(1.55 * times[name], "ps_time") for name in times}}


def stiffnesses():
    moduli = {"c11": 30, "c22": 28, "c33": 26, "c12": 9, "c13": 8, "c23": 8.5, "c44": 7, "c55": 8}
    return {name: Q(value, "GPa") for name, value in (moduli | {"c66": 9}).items()}


BY_NAME = {
    **quantities(dt="2 ms", frequency="30 Hz", duration="0.6 s", delay="6 ms", max_shift="10 ms"),
    **quantities(velocity="2500 m/s", vp="3 km/s", vs="1.5 km/s", vp0="3 km/s", vs0="1.5 km/s"),
    **quantities(density="2.3 g/cm**3", sonic="300 us/m", impedance="7e6 kg/m**2/s"),
    **quantities(p_impedance="7e6 kg/m**2/s", s_impedance="4e6 kg/m**2/s"),
    **quantities(resistivity="20 ohm*m", water_resistivity="0.05 ohm*m"),
    **quantities(shale_resistivity="3 ohm*m", temperature="60 degC", measured_at="25 degC"),
    **quantities(pressure="15 MPa", lithostatic="50 MPa", pore="20 MPa", isochron="200 ms"),
    **quantities(depth="500 m", reflector="500 m", thickness="100 m", spacing="50 m"),
    **quantities(step="1 m", hydrocarbon_thickness="2 m", area="1e5 m**2", length="40 ms"),
    **quantities(time="300 ms", by="7 ms", horizon="300 ms", top="250 ms", datum="0 m"),
    **quantities(angle="40 deg", max_angle="35 deg", inclination="40 deg"),
    **quantities(fast_azimuth="30 deg", strike="30 deg", weathering_velocity="600 m/s"),
    **quantities(relaxed="10 GPa", unrelaxed="11 GPa", peak_frequency="50 Hz"),
    **stiffnesses(),
    **dict.fromkeys(["porosity", "neutron", "density_porosity", "total"], 0.25),
    **dict.fromkeys(["effective", "shale_volume", "clay_fraction", "poisson"], 0.2),
    **dict.fromkeys(["saturation", "irreducible_saturation", "shale_neutron", "recovery"], 0.35),
    **dict.fromkeys(["salinity", "shale_density_porosity", "relative_error", "intercept"], 0.05),
    **dict.fromkeys(["gravity", "gas_gravity", "flushed_saturation"], 0.7),
    **dict.fromkeys(["api", "gas_oil_ratio", "q", "reading"], 40.0),
    **dict.fromkeys(["vpvs", "volume_factor", "inline", "crossline"], 2.0),
    **{"clean": 20.0, "shale": 120.0, "gradient": -0.2, "rng": 0, "name": "quartz"},
    **{"fractions": [0.7, 0.3], "estimates": [0.2, 0.3], "reflectivity": 0.1},
    **dict.fromkeys(["x", "y", "data", "target"], np.array([1.0, 2.1, 2.9, 4.2, 5.0])),
    **{"design": np.arange(5.0)[:, None], "variables": {"x": np.arange(5.0)}},
    **{"window": Q([200, 500], "ms"), "windows": Q([[200, 500]], "ms")},
    **{"band": Q([8, 70], "Hz"), "frequencies": Q([10, 30, 60], "Hz")},
    **{"times": Q([200, 300], "ms"), "offsets": Q([50, 400], "m"), "depths": Q([140, 280], "m")},
    **{"velocities": Q([2000, 3000], "m/s"), "thicknesses": Q([5, 20, 40], "m")},
    **{"angles": ANGLES, "azimuths": AZIMUTHS, "reflectors": Q([500], "m")},
    **{"wavelet": WAVELET, "grid": GRID, "layers": LAYERS, "model": LAYERS},
    **{"time_depth": TABLE, "checkshots": TABLE, "relation": petro.VelocityPressure()},
    **dict.fromkeys(["mineral", "sand"], QUARTZ),
    **dict.fromkeys(["cement", "clay"], CLAY),
    **dict.fromkeys(["fluid", "water", "liquid", "initial"], WATER),
    **dict.fromkeys(["gas", "hydrocarbon", "final"], OIL),
    **dict.fromkeys(["host", "dry", "saturated", "material"], SAND),
    **{"materials": [QUARTZ, CLAY], "fluids": [WATER, OIL], "tensor": CRACKED},
    "cracks": rock.Cracks(crack_density=0.03, aspect_ratio=0.01, azimuth="35 deg"),
    "fractures": rock.Fractures(normal_weakness=0.1, tangential_weakness=0.1, azimuth="35 deg"),
    **dict.fromkeys(["traces", "signal", "gather", "reference", "stack"], line),
    **{"well": well, "log": lambda: well()["GR"], "tie": tie, "ties": tie},
    **{"seismic": cube, "base": cube, "monitor": lambda: cube(1), "record": split},
    **{"waves": wavefields, "avo": avo, "shifts": lambda: 0 * cube() * Q(1, "s") + Q(1, "ms")},
}
BY_TYPE = {
    ("upper", "Material"): SHALE,
    ("lower", "Material"): SAND,
    ("upper", "StiffnessTensor"): rock.isotropic_tensor(SHALE),
    ("lower", "StiffnessTensor"): CRACKED,
    ("horizon", "Horizon"): surface(300),
}
BY_SUBJECT = {
    "prestack": {"gather": shots, "shot": shots},
    "vsp": {
        **dict.fromkeys(["gather", "up", "down"], zero_offset),
        "record": offset_record,
        "angles": Q(20, "deg"),
        "q": [50.0, 60.0],
    },
    "fractures": {"gather": shots, "fit": lambda: fractures.fit_avoa(**azimuthal())},
    "horizons": {"intervals": lambda: horizons.all_interval_vpvs(**intervals())},
    "inversion": {
        **dict.fromkeys(["seismic", "pp", "reflectivity"], lambda: channel().stacks[0].seismic),
        **dict.fromkeys(["impedance", "background"], lambda: channel().truth.p_impedance),
        "ps": lambda: channel().stacks[-1].seismic,
        "wells": lambda: channel().wells,
        "well": lambda: channel().wells[0],
        "registration": lambda: channel().registration,
        "wavelet": lambda: channel().stacks[0].wavelet,
    },
}
OWN = {
    "signal.bandpass": {"band": Q([2, 5, 80, 100], "Hz")},
    "signal.ormsby": {"band": Q([2, 5, 80, 100], "Hz")},
    "signal.gain": {"power": 1.0},
    "signal.mute": {"before": Q(30, "ms")},
    "signal.smooth": {"data": line},
    "signal.polygon_filter": {"wavenumbers": Q([0.005, 0.02, 0.02], "1/m")},
    "prestack.extract_amplitudes": {"time": Q(300, "ms")},
    "prestack.incidence_angles": {"time": Q(300, "ms")},
    "prestack.pick_reflection": {"time": Q(300, "ms")},
    "prestack.pick_velocities": {
        "panel": lambda: prestack.semblance(hyperbola(), velocities=Q([2, 2.5, 3, 3.5], "km/s")),
        "times": Q([300], "ms"),
    },
    "prestack.rotate_to_radial": {
        "record": lambda: sf.ThreeComponent(**dict.fromkeys("xyz", shots()))
    },
    "petro.blank": {"where": lambda: well()["PAY"]},
    "petro.block": {"data": well, "length": Q(7, "m")},
    "petro.cycle_skips": {"sonic": lambda: well()["DT"]},
    "petro.splice": {"other": lambda: well()["GR"].between("1000 m", "1020 m")},
    "petro.mixed_lithology_vs": {"fractions": {"sandstone": 0.7, "shale": 0.3}},
    "petro.pressure_corrected": {"reference": Q(10, "MPa")},
    "horizons.all_interval_vpvs": intervals,
    "horizons.interval_vpvs": lambda: {k: [*v.values()][:2] for k, v in intervals().items()},
    "horizons.correct_to_tops": {
        "tops": horizons.Pick("305 ms", easting=Q(10, "m"), northing=Q(20, "m"))
    },
    "horizons.interval_amplitude": {"base": Q(350, "ms")},
    "horizons.curvature": {"velocity": Q(2500, "m/s")},
    "horizons.isochron": {"top": surface(200), "base": surface(300)},
    "horizons.regrid": {"onto": sf.Grid.regular((3, 3), spacing="35 m")},
    "horizons.snap": {"max_shift": Q(40, "ms")},
    "horizons.track": {"seeds": horizons.Pick("300 ms", inline=2, crossline=2)},
    "horizons.window_amplitude": {"window": Q([-20, 20], "ms")},
    "welltie.check_vpvs": {
        "pp": TABLE,
        "ps": TABLE.replace(time=1.5 * TABLE.time, time_domain="ps_time"),
    },
    "welltie.calibrate_sonic": {
        "checkshots": sf.TimeDepth(depth=Q([1010, 1280], "m"), time=Q([800, 970], "ms"))
    },
    "welltie.log_to_time": {"onto": Q(4, "ms")},
    "welltie.tie": {"trace": lambda: tie().trace, "time_depth": TABLE},
    "rock.backus": {"material": BEDS, "window": Q(2, "m")},
    "rock.differential_medium": {"porosity": 0.1, "aspect_ratio": 0.2},
    "rock.kuster_toksoz": {"porosity": 0.1, "aspect_ratio": 0.2},
    "rock.self_consistent": {"aspect_ratios": [1.0, 0.5]},
    "rock.from_moduli": quantities(bulk="20 GPa", shear="10 GPa"),
    "rock.thomsen": {"tensor": rock.isotropic_tensor(SAND)},
    "waves.fit_avo": {"amplitudes": [0.1, 0.09, 0.07, 0.05], "angles": ANGLES},
    "waves.ray_paths": {
        "rays": lambda: sf.waves.direct_rays(LAYERS, offsets="100 m", depths="400 m")
    },
    **dict.fromkeys(["waves.rueger_hti", "waves.rueger_orthorhombic"], {"angles": Q(20, "deg")}),
    "vsp.corridor_stack": {"gather": lambda: vsp.to_two_way_time(vsp.upgoing(zero_offset()))},
    "synthetics.stack": {"angles": ANGLES},
    "waves.rueger_vti": {"lower": rock.isotropic_tensor(SAND)},
    "vsp.intrinsic_q": dict.fromkeys(
        ["measured", "apparent"], lambda: vsp.centroid_q(zero_offset())
    ),
    "vsp.ps_to_pp_time": {"gather": lambda: line().replace(domain="ps_time")},
    "vsp.sliding_delay": {"trace": lambda: line()[0], "reference": lambda: line()[1]},
    "vsp.sort_by_angle": {"angles": Q([5, 15, 25], "deg")},
    "timelapse.vpvs_change": {
        "pp": (surface(100), surface(300)),
        "ps": (surface(150, "ps_time"), surface(450, "ps_time")),
        "pp_delay": surface(2) / 10,
        "ps_delay": surface(5, "ps_time") / 10,
    },
    "fractures.alford": {"inline": split, "crossline": lambda: turned_source(split("-60 deg"))},
    "fractures.map_splitting": lambda: {
        "record": split().map(lambda g: g.with_headers(inline=2, crossline=2))
    },
    "fractures.fit_avoa": azimuthal,
    "fractures.fit_nmo_ellipse": lambda: {
        "times": Q(1 - azimuthal()["amplitudes"], "s"),
        "offsets": Q(40 * azimuthal()["angles"].m, "m"),
        "azimuths": azimuthal()["azimuths"],
    },
    "fractures.fracture_intensity": {"delay": sf.Estimate("4 ms", "0.5 ms")},
    "fractures.mean_direction": {"azimuths": Q([170, 20, 5], "deg")},
    "inversion.analyse_at_well": {"found": lambda: called("inversion.model_based")},
    "inversion.joint": lambda: {"stacks": channel().stacks[:2], "background": channel().truth},
    "inversion.recursive": lambda: {
        "reflectivity": 0.01 * line(),
        "top": BY_NAME["impedance"],
    },
    "inversion.register_by_horizons": lambda: {
        "horizons": [*zip(channel().horizons, channel().ps_horizons, strict=True)]
    },
    "inversion.shear_impedance": lambda: {
        "stack": channel()
        .stacks[-1]
        .replace(
            seismic=inversion.to_pp_time(
                channel().stacks[-1].seismic, registration=channel().registration
            )
        ),
        "background": channel().truth.s_impedance,
    },
    "synthetics.azimuthal_gather": {
        "layers": sf.records.AnisotropicLayers(
            tops=Q([0, 200], "m"),
            stiffness=sf.StiffnessTensor.from_si(
                *map(np.stack, zip(rock.isotropic_tensor(SHALE).si(), CRACKED.si(), strict=True))
            ),
        ),
        "angles": Q(20, "deg"),
    },
    "synthetics.wedge": {"materials": BEDS},
}


for path in sorted(Path(__file__).parent.glob("calls_*.py")):
    OWN |= runpy.run_path(str(path))["OWN"]


def turned_source(record):
    return record.replace(x=-record.y, y=record.x)


def made(value):
    is_maker = inspect.isfunction(value) or hasattr(value, "cache_info")
    return value() if is_maker else value


def function_named(name):
    subject, _, function = name.partition(".")
    return getattr(getattr(sf, subject), function)


def arguments_of(name):
    subject, arguments = name.partition(".")[0], dict(made(OWN.get(name, {})))
    for key, parameter in inspect.signature(function_named(name)).parameters.items():
        if key in arguments or parameter.default is not parameter.empty:
            continue
        typed = BY_TYPE.get((key, getattr(parameter.annotation, "__name__", "")))
        choices = (BY_SUBJECT.get(subject, {}).get(key), typed, BY_NAME.get(key))
        found = [choice for choice in choices if choice is not None]
        assert found, f"{name} needs a value for {key}. Give it one in {__file__}."
        arguments[key] = found[0]
    return {key: made(value) for key, value in arguments.items()}


def called(name):
    return function_named(name)(**arguments_of(name))


@pytest.fixture
def arguments(name):
    """The arguments of a valid call of the function that a law is being tried on."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sf.errors.SeisflowWarning)
        return arguments_of(name)
