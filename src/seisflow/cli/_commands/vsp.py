"""Process a zero-offset VSP to picks, velocities, a corridor stack and Q.

Give lengths and velocities with their units, as in --offset "60 m".
"""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

import seisflow as sf
from seisflow.cli._flags import given, naming
from seisflow.cli._output import (
    Staged,
    add_output_arguments,
    flags_summary,
    print_flags,
    print_json,
    recorded,
    results_folder,
    save_figure,
    save_flags,
)
from seisflow.cli._wells import read_well
from seisflow.errors import InputError
from seisflow.errors._warnings import held_warnings

if TYPE_CHECKING:
    from seisflow.recipes import ProcessedVsp
    from seisflow.vsp import QProfile

_SEGY = {key: "--" + key.replace("_", "-") for key in ("dt", "start", "length_unit", "recover")}
_GEOMETRY = {"offset": "--offset", "source_depth": "--source-depth"}
_RECIPE = {"on": "--pick"} | {
    key: "--" + key.replace("_", "-")
    for key in ("datum", "replacement_velocity", "tube_wave", "traces", "method", "sensor", "band")
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", type=Path, metavar="FILE.sgy")
    add("--depth-byte", type=int, metavar="N", help="of the depth header (41, or else 37)")
    lobes = ["auto", "onset", "peak", "trough"]
    add("--pick", choices=lobes, help="by default the onset of an impulse, or a sweep's main lobe")
    add("--band", nargs=2, type=_hertz, metavar=("LOW", "HIGH"), help="for Q, in Hz")
    add_output_arguments(parser)
    add = parser.add_argument_group("the file").add_argument
    add("--components", metavar="ORDER", help="as in zxy, if it holds three; z is processed")
    add("--length-unit", metavar="UNIT", help="m or ft, if the file does not say or is wrong")
    add("--dt", help="the sample interval, likewise")
    add("--start", metavar="T", help="the time of the first sample, likewise")
    add("--recover", action="store_const", const=True, help="read what is whole of a cut file")
    add("--sensor", choices=["geophone", "hydrophone"], help="sets the polarity of the stack")
    add = parser.add_argument_group("geometry").add_argument
    add("--offset", metavar="X", help="of the source from the well, in place of the header")
    add("--source-depth", metavar="Z", help="below zero depth, in place of the header")
    add("--deviation", type=Path, metavar="SURVEY", help="depth, inclination and azimuth")
    add("--datum", metavar="Z", help="the depth at which time is zero (the source's surface)")
    add("--replacement-velocity", metavar="V", help="between the source and the datum")
    add = parser.add_argument_group("processing").add_argument
    add("--method", choices=["median", "fk"], help="of separation (median)")
    add("--traces", type=int, metavar="N", help="the length of the median (11)")
    add("--tube-wave", action="store_const", const=True, help="find and remove a tube wave")
    add("--well", type=Path, metavar="WELL.las", help="for its heights, drift, and the figures")


def run(options: argparse.Namespace) -> None:
    (well, result, layers), history = recorded(lambda: _process(options), "vsp")
    if options.out is not None:
        with results_folder(options.out, sometimes={"drift.csv": "depth ("}) as staged:
            _save_tables(result, layers, well, staged)
            _save_figures(result, layers, well, options.band, staged)
            sf.plot.report(history, staged("report.html"), title=f"VSP of {options.file.name}")
    if options.json:
        print_json(_summary(result, layers) | flags_summary(result, layers))
    else:
        _print(result, layers)
        print_flags(result, layers)


def _process(options: argparse.Namespace) -> "tuple[sf.Well | None, ProcessedVsp, QProfile]":
    well = None if options.well is None else read_well(options.well)
    if options.deviation is not None:
        survey = sf.io.read_deviation(options.deviation)
        well = None if well is None else well.replace(deviation=survey)
    hole = sf.Well("VSP", deviation=survey) if options.deviation and well is None else well
    raw = _read(options)
    with naming(_RECIPE | _GEOMETRY):
        gather, settings = (
            sf.vsp.locate(raw, well=hole, **given(options, _GEOMETRY)),
            given(options, _RECIPE),
        )
        if options.source_depth is None:
            # Time starts at the surface where the source stood, however far below the rig.
            buried = raw.headers["source_depth"].m_as("m") if "source_depth" in raw.headers else 0
            surface = np.median(gather.headers["source_depth"].m_as("m") - buried)
            settings.setdefault("datum", sf.Quantity(surface, "m"))
        result = sf.recipes.zero_offset_vsp(**settings)(gather)
    return well, result, sf.vsp.interval_q(result.downgoing, band=options.band)


def _hertz(text: str) -> str:
    return text if text.strip()[-1:].isalpha() else f"{text} Hz"


def _read(options: argparse.Namespace) -> sf.Gather:
    headers = None if options.depth_byte is None else {"depth": options.depth_byte}
    with naming(_SEGY):
        gather = sf.io.read_segy(options.file, headers=headers, **given(options, _SEGY))
    places = ("depth", "receiver_elevation", "offset") if headers is None else ("depth",)
    if not any(name in gather.headers and np.ptp(gather.headers[name].m) > 0 for name in places):
        raise InputError(
            f"The depth is the same on every trace of {options.file}. `seisflow info` lists the "
            "header bytes that vary; name one with --depth-byte."
        )
    if options.components is not None:
        with naming({"order": "--components"}):
            return sf.io.split_components(gather, order=options.components).z
    return gather


def _geometry(result: "ProcessedVsp") -> dict[str, Any]:
    """Give the geometry that the picks were corrected with, at the first level and the last."""
    with held_warnings():  # The recipe has given them.
        headers = sf.vsp.locate(result.picked).headers
    names = ("vertical_depth", "offset", "source_depth", "datum")
    return {f"{name}_m": headers[name].m_as("m")[[0, -1]] for name in names}


def _lobe(result: "ProcessedVsp") -> str:
    lobe = result.picked.headers["pick_lobe"].m[0]
    return {0: "onset", 1: "peak", -1: "trough"}.get(lobe, "given")


def _summary(result: "ProcessedVsp", layers: "QProfile") -> dict[str, object]:
    q, velocities = result.q, result.velocities
    return {
        "q": q.value.m,
        "q_error": q.error.m,
        "q_resolved": q.resolved,
        "q_flags": q.flags,
        "q_low_band": q.low_band.value.m,
        "q_high_band": q.high_band.value.m,
        "band_hz": q.band.m_as("Hz"),
        "levels": len(result.picked),
        "dead_levels": np.count_nonzero(~result.picked.live),
        "depth_m": velocities.time_depth.depth.m_as("m")[[0, -1]],
        "two_way_time_ms": velocities.time_depth.time.m_as("ms")[[0, -1]],
        "geometry": _geometry(result),
        "pick": _lobe(result),
        "average_velocity_m_s": velocities.average.value.m_as("m/s")[-1],
        "interval_q": [
            {"top_m": top, "base_m": base, "q": value, "q_error": error}
            for top, base, value, error in zip(
                layers.top.m_as("m"),
                layers.base.m_as("m"),
                layers.value.m,
                layers.error.m,
                strict=True,
            )
        ],
    }


def _print(result: "ProcessedVsp", layers: "QProfile") -> None:
    q, table = result.q, result.velocities.time_depth
    rows = [
        ("Levels", f"{len(result.picked)}, of which {np.count_nonzero(~result.picked.live)} dead"),
        ("Depth", f"{table.depth[0].m:g} to {table.depth[-1]:g~P}"),
        *(
            (
                name[:-2].replace("_", " ").capitalize(),
                " to ".join(dict.fromkeys(f"{x:.1f}" for x in ends)) + " m",
            )
            for name, ends in _geometry(result).items()
        ),
        ("Picks", _lobe(result)),
        ("Two-way time", f"{table.time[0].m:.1f} to {table.time[-1]:.1f~P}"),
        ("Average velocity", f"{result.velocities.average.value[-1]:.0f~P}"),
        ("Q", f"{q}, from {q.band[0].m:.0f} to {q.band[1]:.0f~P}"),
        ("Q, low in the band", str(q.low_band)),
        ("Q, high in the band", str(q.high_band)),
    ]
    if len(layers.top) > 1:
        for top, value, error in zip(layers.top, layers.value, layers.error, strict=True):
            rows.append((f"Q below {top:.0f~P}", str(sf.Estimate(value, error))))
    print("\n".join(f"{name:20} {value}" for name, value in rows))


def _save_tables(
    result: "ProcessedVsp", layers: "QProfile", well: sf.Well | None, staged: Staged
) -> None:
    headers, speeds, curve = result.picked.headers, result.velocities, result.attenuation
    picks = ("depth", "first_break", "vertical_time", "pick_quality", "fold", "dead")
    # Each interval is listed at its base, so the first level has none.
    parts = (speeds.interval.value, speeds.interval.error)
    above = sf.Estimate(
        *(sf.Quantity(np.append(np.nan, x.m), x.units) for x in parts), flags=speeds.interval.flags
    )
    tables: dict[str, dict[str, Any]] = {
        "picks": {name: headers[name] for name in picks},
        "velocities": {"depth": speeds.time_depth.depth, "two_way_time": speeds.time_depth.time}
        | {"interval_velocity": above}
        | {"average_velocity": speeds.average}
        | {"rms_velocity": speeds.rms},
        "q": {"top": layers.top, "base": layers.base}
        | {"q": layers}
        | {"resolved": layers.resolved.astype(int)},
        "attenuation": {"depth": curve.depth, "traveltime": curve.traveltime}
        | {"attenuation": curve.attenuation}
        | {"average_q": curve.average},
    }
    if well is not None:
        drift = sf.welltie.calibrate_sonic(well, checkshots=speeds.time_depth).drift
        tables["drift"] = {"depth": drift.index, "two_way_drift": drift.values}
    for name, columns in tables.items():
        sf.io.write_table(columns, staged(f"{name}.csv"))
    save_flags(staged, result, shown=tables)
    sf.io.write_segy(result.corridor.outside, staged("corridor_stack.sgy"))


def _save_figures(
    result: "ProcessedVsp", layers: "QProfile", well: sf.Well | None, band: Any, staged: Staged
) -> None:
    def save(name: str, ax: Any) -> None:
        save_figure(ax.figure, staged(f"{name}.png"))

    down, levels = result.downgoing, np.unique(result.attenuation.depth.m)
    depths = sf.Quantity(levels, result.attenuation.depth.units)
    lower = sorted({-(-(levels.size - 1) * part // 4) for part in (1, 2, 3, 4)})
    ratios = [sf.vsp.spectral_ratio(down, depths=depths[[0, k]], band=band) for k in lower]
    save("separation", sf.plot.vsp_separation(result.picked, down=down, up=result.upgoing)[0])
    save("velocities", sf.plot.vsp_velocities(result.velocities, well=well))
    save("spectral_ratios", sf.plot.spectral_ratios(ratios))
    save("attenuation", sf.plot.attenuation(result.attenuation, profile=layers)[0])
    save("composite", sf.plot.vsp_composite(result, well=well)[0])
