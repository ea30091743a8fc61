"""Write the fixtures of a release, with that release and never with later code.

    PYTHONPATH=RELEASE/src python tests/released/write_fixtures.py tests/released/0.1.0

One record of every class is caught while the release's own guides and recipes run on modelled
data. Those over `LARGE` bytes keep only `KEPT` evenly spaced places along each axis of each array,
so they are fit to be opened and not to be processed. Pipelines, histories and the records under
``whole/`` are stored as they are. The tests take `contents` and `RUNS` from here.
"""

import contextlib
import functools
import inspect
import io
import json
import pickle
import re
import sys
import tempfile
import warnings
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path

import attrs
import numpy as np
import pint
from returns.result import Failure, Success

import seisflow as sf
from seisflow import cli, recipes

Q = sf.Quantity
LARGE, KEPT = 4000, 6


def thinned(array):
    places = (np.linspace(0, n - 1, min(n, KEPT)).astype(int) for n in array.shape)
    return array[np.ix_(*places)] if array.ndim else array


def contents(value, cut=np.asarray):
    """Say in JSON what a value holds, without the help of pickle."""
    inside = functools.partial(contents, cut=cut)
    if isinstance(value, pint.Quantity):
        return {"magnitude": inside(value.magnitude), "unit": format(value.units, "D")}
    if isinstance(value, np.ndarray | np.generic):
        array = cut(value) if isinstance(value, np.ndarray) else value
        return f"{array.dtype.str} {array.shape} {zlib.crc32(array.tobytes()):08x}"
    if attrs.has(type(value)):
        fields = {f.name: inside(getattr(value, f.name)) for f in attrs.fields(type(value))}
        return {"class": type(value).__name__, "fields": fields}
    if isinstance(value, Mapping):
        return {"items": {str(key): inside(item) for key, item in value.items()}}
    if isinstance(value, tuple | list):
        return [inside(item) for item in value]
    if isinstance(value, Success):
        return {"success": inside(value.unwrap())}
    if isinstance(value, Failure):
        fault = value.failure()
        return {"failure": [fault.step, fault.position, type(fault.error).__name__, str(fault)]}
    if inspect.isroutine(value):
        return "function"
    return value if isinstance(value, str) else repr(value)


def sand():
    depth = Q(np.arange(2000.0, 2012.0), "m")
    curves = {"VP": (3500.0, "m/s"), "VS": (2000.0, "m/s"), "RHOB": (2.4, "g/cm**3")}
    ramp = np.linspace(1, 1.05, 12)
    logs = [sf.Log(k, index=depth, values=Q(v * ramp, unit)) for k, (v, unit) in curves.items()]
    return sf.Well("Sand", logs=logs, tops={"Top": "2002 m", "Base": "2010 m"})


def reservoir():
    depth = Q(np.arange(2000.0, 2012.0), "m")
    shale = np.arange(12) < 4
    curves = {
        "GR": Q(np.where(shale, 120.0, 30.0)),
        "RHOB": Q(np.where(shale, 2.5, 2.3), "g/cm**3"),
        "ILD": Q(np.where(shale, 2.0, 30.0), "ohm*m"),
    }
    logs = [sf.Log(name, index=depth, values=values) for name, values in curves.items()]
    return sf.Well("Reservoir", logs=logs, tops={"Sand": "2004 m"})


@functools.cache
def shots():
    return recipes.modelled_offset_vsp(survey="walkaway").vsp.record[42:70]


def dawson_bay():
    """Give the model as release 0.1.0 had it, without the thin bed."""
    later = "anhydrite" in inspect.signature(recipes.modelled_dawson_bay).parameters
    return recipes.modelled_dawson_bay(**({"anhydrite": False} if later else {}))


def median(quantity, unit):
    return float(np.nanmedian(quantity.m_as(unit)))


sections = functools.partial(recipes.modelled_sections, traces=3)
channel = functools.partial(recipes.modelled_channel, crosslines=5)
weyburn = functools.partial(recipes.modelled_weyburn, lines=6)

# For each recipe, the modelled data to run it on and a figure of its result.
RUNS = {
    "dawson_bay_splitting": (
        dawson_bay,
        lambda found: median(found.splitting.delay.value, "ms"),
    ),
    "fracturing": (sand, lambda found: median(found.saturated.ps_delay, "ms")),
    "interval_vpvs_study": (
        lambda: sections().pp,
        lambda found: median(found.statistics.vpvs, ""),
    ),
    "log_analysis": (reservoir, lambda found: median(found.zones.porosity, "")),
    "offset_vsp": (lambda: shots()[:14], lambda found: median(found.layers.material.vp, "m/s")),
    "potash_time_lapse": (
        lambda: recipes.modelled_potash_mine(bins=5),
        lambda found: float(np.nanmax(found.ps.delay.values.m_as("ms"))),
    ),
    "pp_ps_inversion": (
        lambda: channel().stacks,
        lambda found: float(np.median(found.registration.ps_time.samples)),
    ),
    "walkaway_avo": (shots, lambda found: median(found.pp.angles, "deg")),
    "well_tie": (lambda: recipes.modelled_well().well, lambda found: found.correlation),
    "weyburn_avoa": (weyburn, lambda found: float(np.nanmax(found.fold))),
    "zero_offset_vsp": (lambda: recipes.modelled_vsp().gather, lambda f: median(f.q.value, "")),
}


def pipelines():
    line, sands, tie = sections(), channel(), recipes.modelled_well()
    layers = recipes.modelled_offset_vsp(survey="walkaway").layers
    return {
        "dawson_bay_splitting": recipes.dawson_bay_splitting(),
        "fracturing": recipes.fracturing(window=("Top", "Base"), porosity=0.002),
        "interval_vpvs_study": recipes.interval_vpvs_study(
            ps=line.ps, pp_tops=line.pp_tops, ps_tops=line.ps_tops, on=line.events
        ),
        "log_analysis": recipes.log_analysis(
            gamma_ray_lines=(30, 120), water_resistivity="0.05 ohm*m"
        ),
        "offset_vsp": recipes.offset_vsp(layers=layers, on="peak"),
        "potash_time_lapse": recipes.potash_time_lapse(),
        "pp_ps_inversion": recipes.pp_ps_inversion(wells=sands.wells[:2], horizons=sands.horizons),
        "walkaway_avo": recipes.walkaway_avo(layers=layers, on="peak"),
        "well_tie": recipes.well_tie(trace=tie.trace, time_depth=tie.checkshots, max_stretch=0.02),
        "weyburn_avoa": recipes.weyburn_avoa(
            grid=sf.prestack.covering_grid(weyburn(), spacing="160 m")
        ),
        "zero_offset_vsp": recipes.zero_offset_vsp(on="peak"),
    }


def whole_records():
    depth, samples = Q([1000.0, 1000.5, 1001.0, 1001.5], "m"), np.arange(48.0).reshape(6, 8) - 20
    logs = [
        sf.Log("DT", index=depth, values=Q([100.0, 95.5, np.nan, 80.25], "us/ft")),
        sf.Log("RHOB", index=depth, values=Q([2.2, 2.25, 2.3, 2.5], "g/cm**3")),
    ]
    survey = sf.Deviation(
        depth=Q([0.0, 1100.0], "m"), inclination=Q([0.0, 20.0], "deg"), azimuth=Q([45.0] * 2, "deg")
    )
    grid = sf.Grid.regular((2, 3), spacing="25 m", easting="500000 m", northing="6000000 m")
    offsets = {"offset": Q(100.0 * np.arange(1, 7), "m")}
    gather = sf.Gather(samples, dt="2 ms", start="100 ms", headers=offsets)
    return {
        "well": sf.Well(
            "A-1", logs=logs, tops={"Sand": "1001 m"}, elevation="30 m", deviation=survey
        ),
        "gather": gather,
        "three_component": sf.ThreeComponent(x=gather, y=gather, z=gather),
        "volume": sf.Volume(samples.reshape(2, 3, 8), dt="4 ms", grid=grid),
        "horizon": sf.Horizon(
            Q([[800.0, 802.5, np.nan], [801.0, 803.0, 805.25]], "ms"), grid=grid, name="Top"
        ),
        "time_depth": sf.TimeDepth(depth=Q([500.0, 1000.0], "m"), time=Q([450.0, 820.0], "ms")),
    }


def write_files(records, folder):
    sf.io.write_las(records["well"], folder / "well.las")
    sf.io.write_segy(records["gather"], folder / "gather.sgy")
    sf.io.write_segy(records["volume"], folder / "volume.sgy")
    for form in ("columns", "xyz", "charisma", "iesx", "zmap", "irap"):
        sf.io.write_horizon(records["horizon"], folder / f"horizon_{form}.txt", file_format=form)
    pairs = records["time_depth"]
    sf.io.write_table({"MD": pairs.depth, "TWT": pairs.time}, folder / "checkshots.csv")


def make_what_the_guides_do_not(records):
    petro, rock = sf.petro, sf.rock
    petro.ByLithology(relations={"shale": petro.Lindseth()})
    petro.GreenbergCastagna(), petro.HanBatzle(), petro.VelocityPressure()
    petro.LogResponse.of("density")
    petro.RockVolumes(matrix=Q(0.6), shale=Q(0.2), water=Q(0.15), hydrocarbon=Q(0.05))
    rock.FractureCompliances(normal=Q(0.01, "1/GPa"), tangential=Q(0.02, "1/GPa"))
    rock.standard_linear_solid(
        Q([10.0, 100.0], "Hz"), relaxed="3 km/s", unrelaxed="3.1 km/s", peak_frequency="50 Hz"
    )
    records["well"].deviation.path(Q([500.0, 1000.0], "m"))
    sf.survey.FailedGather(key=12, reason="It has no live traces.")
    mine = recipes.modelled_potash_mine(bins=5)
    names = ("pp_base", "pp_monitor", "ps_base", "ps_monitor")
    recipes.RepeatedSurveys(**{name: getattr(mine, name) for name in names})
    recipes.TimeLapseWindows(
        above=("0.2 s", "0.4 s"), reservoir=("0.5 s", "0.6 s"), below=("0.7 s", "0.9 s")
    )
    split = recipes.modelled_dawson_bay()
    sf.fractures.alford(split, crossline=split, window=("1.1 s", "1.17 s"))
    down = recipes.zero_offset_vsp(on="peak")(recipes.modelled_vsp().gather).downgoing
    depths = down.headers["depth"][[5, -5]]
    sf.vsp.spectral_ratio(down, depths=depths), sf.vsp.phase_velocity(down, depths=depths)
    sf.vsp.all_pairs_q(down[::8])
    Path("picks.csv").write_text("MD (m),Time (ms)\n500,225\n1000,410\n")
    sf.io.read_picks("picks.csv")


def record_classes(base=sf.records.Record):
    for kind in base.__subclasses__():
        if getattr(sys.modules[kind.__module__], kind.__name__, None) is kind:
            yield kind
        yield from record_classes(kind)


def catch_the_first_of_each(kind, caught):
    initialise = kind.__init__

    @functools.wraps(initialise)
    def catching(self, *args, **kwargs):
        initialise(self, *args, **kwargs)
        caught.setdefault(type(self), self)

    kind.__init__ = catching


class ThinningPickler(pickle.Pickler):
    def reducer_override(self, value):
        return thinned(value).__reduce__() if type(value) is np.ndarray else NotImplemented


def stored(value, *, thin):
    """Give a pickle, and what it should be found to hold."""
    data = pickle.dumps(value, protocol=4)
    if not thin or len(data) <= LARGE:
        return data, contents(value)
    ThinningPickler(buffer := io.BytesIO(), protocol=4).dump(value)
    return buffer.getvalue(), contents(value, thinned)


def names_in(data):
    names = set()

    class Listening(pickle.Unpickler):
        def find_class(self, module, name):
            names.add(f"{module}:{name}")
            return super().find_class(module, name)

    Listening(io.BytesIO(data)).load()
    return names


def nameable(packages, pickles):
    """List every public function, class and method, every record, and what the pickles name."""
    public = [getattr(package, name) for package in packages for name in package.__all__]
    things = [*public, *record_classes()]
    for kind in filter(inspect.isclass, public):
        things += [getattr(kind, name) for name in dir(kind) if not name.startswith("_")]
    names = {
        f"{thing.__module__}:{thing.__qualname__}"
        for thing in things
        if inspect.isclass(thing) or inspect.isfunction(thing) or inspect.ismethod(thing)
    }
    names = names.union(*map(names_in, pickles))
    return sorted(name for name in names if name.startswith("seisflow") and "<" not in name)


def main(folder):
    warnings.simplefilter("ignore")
    packages = [sf, *filter(inspect.ismodule, (getattr(sf, name) for name in dir(sf)))]
    packages += [sf.testing.laws, sf.testing.strategies, cli]
    caught, figures, built = {}, {}, pipelines()
    for kind in set(record_classes()):
        catch_the_first_of_each(kind, caught)

    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        records = whole_records()
        for name, (data, figure) in RUNS.items():
            figures[name] = float(figure(built[name](data())))
        make_what_the_guides_do_not(records)
        for page in sorted((Path(sf.__file__).parents[2] / "docs" / "guides").glob("*.md")):
            code = re.findall(r"^```python\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)
            with contextlib.redirect_stdout(io.StringIO()):
                exec("\n".join(code), {})

    shallow = sf.step(sf.Log.between, "1000 m", "1000.5 m")
    records["history"] = built["fracturing"].inspect(sand())
    records["failed_history"] = (shallow >> sf.step(sf.Log.to, "kg")).inspect(records["well"]["DT"])
    records["each"] = sf.fan_out(same=sf.flow.identity(), shallow=shallow).each()
    for record in (records["history"], shallow, shallow._calls[0]):
        caught[type(record)] = record
    print("Not caught:", *sorted(k.__name__ for k in set(record_classes()) - set(caught)))

    entries = {f"whole/{name}": stored(value, thin=False) for name, value in records.items()}
    entries |= {f"pipelines/{name}": stored(value, thin=False) for name, value in built.items()}
    for kind, record in caught.items():
        name = f"{kind.__module__.removeprefix('seisflow.')}.{kind.__name__}"
        entries[f"records/{name}"] = stored(record, thin=True)

    folder.mkdir(exist_ok=True)
    write_files(records, folder)
    expected = {"contents": {name: held for name, (_, held) in entries.items()}, "figures": figures}
    members = {f"{name}.pickle": data for name, (data, _) in sorted(entries.items())}
    names = nameable(packages, members.values())
    (folder / "names.txt").write_text("\n".join(names) + "\n")
    with zipfile.ZipFile(folder / "pickles.zip", "w") as archive:
        for name, data in {**members, "expected.json": json.dumps(expected)}.items():
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED, 9)


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
