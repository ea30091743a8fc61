"""Tie a well to seismic data.

Give quantities with their units, as in --max-shift "40 ms". A negative one needs an equals sign,
as in --phase="-90 deg".
"""

import argparse
import math
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any

import seisflow as sf
from seisflow.cli._flags import column, given, naming, pair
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
from seisflow.errors import InputError, SeisflowWarning

if TYPE_CHECKING:
    from seisflow.welltie import Tie


def _flags(*keywords: str, **renamed: str) -> dict[str, str]:
    return {key: "--" + key.replace("_", "-") for key in keywords} | renamed


_LAS = _flags("index", "encoding", run="--las-run")
_ROLES = _flags("density", p_sonic="--sonic", s_sonic="--shear")
_SITE = _flags("elevation", "water_depth", "easting", "northing")
_SEGY = _flags("dt", "start", "byte_order", "sample_format", "sample_count", "recover")
_TABLE = _flags("decimal", well="--well-name")
_CHECKSHOTS = _TABLE | _flags(
    "depth_unit", "time_unit", "one_way", "depth_domain", "depth_column", "time_column", "elevation"
)
_TOPS = _TABLE | _flags(
    depth_unit="--tops-unit", name_column="--tops-name-column", depth_column="--tops-depth-column"
)
_DEVIATION = _TABLE | _flags(
    "inclination_column",
    "azimuth_column",
    depth_unit="--deviation-unit",
    depth_column="--deviation-depth-column",
)
_TIE = _flags("length", "window", "max_shift", "phase", "offsets")
_ALL_OF_TIE = _TIE | _ROLES | _SITE | _flags("replacement_velocity", "vpvs", "max_stretch")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "well", type=Path, metavar="WELL.las", help="LAS, or DLIS if it is so named"
    )
    parser.add_argument("seismic", type=Path, metavar="TRACE.sgy")
    add_output_arguments(parser)
    for title, add in (
        ("time and depth", _add_times),
        ("the well", _add_well),
        ("the seismic data", _add_seismic),
        ("the tie", _add_tie),
    ):
        add(parser.add_argument_group(title).add_argument)


def run(options: argparse.Namespace) -> None:
    caught: list[warnings.WarningMessage] = []
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", SeisflowWarning)
            result, history = recorded(lambda: _tie(options), "tie")
    finally:
        notes = {str(warning.message): warning.category for warning in caught}
        for note, category in notes.items():
            warnings.warn(note, category, stacklevel=1)
    if options.out is not None:
        with results_folder(options.out, sometimes={"tops.csv": "top,"}) as staged:
            _save(result, staged)
            save_flags(staged, result)
            sf.plot.report(history, staged("report.html"), title=f"Tie of {result.well.name}")
    if options.json:
        print_json(_summary(result) | flags_summary(result) | {"warnings": list(notes)})
    else:
        _print(result)
        print_flags(result)


def _add_times(add: Any) -> None:
    add("--checkshots", type=Path, metavar="FILE", help="a table or LAS file of time and depth")
    add("--depth-unit", metavar="UNIT", help="of the checkshots, if the file does not say")
    add("--time-unit", metavar="UNIT", help="likewise")
    add("--one-way", action="store_const", const=True, help="the checkshot times are one-way")
    add("--two-way", action="store_const", const=False, dest="one_way", help="they are two-way")
    add(
        "--depth-domain",
        choices=["measured_depth", "depth", "vertical_depth"],
        help="depth is below the datum, and vertical_depth below the rig",
    )
    for name in ("depth", "time"):
        add(f"--{name}-column", type=column, metavar="COLUMN", help="a heading, or a position")
    add("--replacement-velocity", metavar="V", help="above the sonic, without checkshots")
    add("--water-depth", metavar="Z", help="without checkshots")
    add("--well-name", metavar="NAME", help="which well, in tables of several")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark of the tables")


def _add_well(add: Any) -> None:
    for name in ("sonic", "shear", "density"):
        add(f"--{name}", metavar="CURVE", help=f"the {name} curve's mnemonic")
    add("--unit", type=pair, action="append", metavar="CURVE=UNIT", help="a missing or wrong unit")
    add("--index", metavar="CURVE", help="the depth curve, if it is not the first")
    add("--las-run", type=int, metavar="N", help="which set of logs in a LAS 3.0 or DLIS file")
    add("--encoding", metavar="CODEC", help="of the LAS file")
    add("--elevation", metavar="Z", help="of zero measured depth above the seismic datum")
    for name in ("easting", "northing"):
        add(f"--{name}", metavar="X", help="of the wellhead, to follow it through a line or cube")
    for name, columns in (
        ("tops", ("tops-name", "tops-depth")),
        ("deviation", ("deviation-depth", "inclination", "azimuth")),
    ):
        add(f"--{name}", type=Path, metavar="FILE")
        add(f"--{name}-unit", metavar="UNIT", help="of its depths, if the file does not say")
        for heading in columns:
            add(f"--{heading}-column", type=column, metavar="COLUMN")


def _add_seismic(add: Any) -> None:
    add("--trace", type=int, metavar="N", help="the trace at the well, counted from 0")
    for name in ("inline", "crossline"):
        add(f"--{name}", type=float, metavar="N", help="or select by this header")
    add("--ps", action="store_true", help="the data are converted waves, in PS time")
    add("--dt", help="the sample interval, if the headers are silent or disagree")
    add("--start", metavar="T", help="the time of the first sample, likewise")
    add("--byte-order", choices=["big", "little"])
    add("--sample-format", metavar="FORMAT", help="if the header is wrong")
    add("--sample-count", type=int, metavar="N", help="in each trace, if the headers are wrong")
    add("--recover", action="store_const", const=True, help="read what is whole of a cut file")


def _add_tie(add: Any) -> None:
    add(
        "--wavelet",
        default="statistical",
        help="statistical (the default), least-squares, ricker:25 or ormsby:5,10,50,70 (in Hz), "
        "or a text file",
    )
    add("--length", metavar="T", help="of the wavelet")
    add("--window", nargs=2, metavar=("START", "END"), help="the times to compare")
    add("--max-shift", metavar="T", help="the largest bulk shift (60 ms with checkshots)")
    add("--phase", metavar="ANGLE", help="hold the phase here")
    add("--max-stretch", metavar="SHARE", help="stretch automatically by up to this, as in 5%%")
    add("--no-edit", action="store_true", help="do not despike the logs")
    add("--offsets", nargs="+", metavar="X", help="those stacked in PS data")
    add("--vpvs", type=float, help="above the shear log, for PS data")


def _tie(options: argparse.Namespace) -> "Tie":
    well, seismic = _read_well(options), _read_seismic(options)
    settings = given(options, _TIE)
    with naming(_ALL_OF_TIE):
        wavelet = _wavelet(options.wavelet, seismic, settings)
        if not options.no_edit:
            well = sf.welltie.edit_logs(well, shear=seismic.domain == "ps_time")
    table = _starting_times(options, well)
    with naming(_ALL_OF_TIE):
        result = sf.welltie.tie(
            well, seismic, time_depth=table, wavelet=wavelet, edit=False, **settings
        )
        if options.max_stretch is None:
            return result
        hold = options.phase is not None
        return sf.welltie.stretch(result, max_stretch=options.max_stretch, hold_phase=hold)


def _read_well(options: argparse.Namespace) -> sf.Well:
    with naming(_LAS):
        well = read_well(options.well, units=dict(options.unit or []), **given(options, _LAS))
    with naming(_SITE):
        well = well.with_roles(**given(options, _ROLES)).replace(**given(options, _SITE))
    if options.tops is not None:
        with naming(_TOPS):
            well = well.with_tops(sf.io.read_tops(options.tops, **given(options, _TOPS)))
    if options.deviation is not None:
        with naming(_DEVIATION):
            survey = sf.io.read_deviation(options.deviation, **given(options, _DEVIATION))
        well = well.replace(deviation=survey)
    return well


def _read_seismic(options: argparse.Namespace) -> sf.Gather:
    chosen = None if options.trace is None else [options.trace]
    with naming(_SEGY):
        seismic = sf.io.read_segy(options.seismic, traces=chosen, **given(options, _SEGY))
    seismic = seismic.where(**given(options, _flags("inline", "crossline")))
    return seismic.replace(domain="ps_time") if options.ps else seismic


def _starting_times(options: argparse.Namespace, well: sf.Well) -> sf.TimeDepth | None:
    table = None
    if options.checkshots is not None:
        if options.replacement_velocity is not None:
            raise InputError("Give --checkshots or --replacement-velocity, not both.")
        with naming(_CHECKSHOTS):
            settings: dict[str, Any] = {"elevation": well.elevation}
            settings |= given(options, _CHECKSHOTS)
            table = sf.io.read_checkshots(options.checkshots, **settings)
    with naming(_ALL_OF_TIE):
        if options.replacement_velocity is not None or (table is None and options.vpvs):
            velocity = options.replacement_velocity
            table = sf.welltie.sonic_time_depth(well, replacement_velocity=velocity)
        if table is None or options.vpvs is None:
            return table
        table = sf.welltie.calibrate_sonic(well, checkshots=table).time_depth
        return sf.welltie.ps_time_depth(well, time_depth=table, vpvs=options.vpvs)


def _wavelet(choice: str, seismic: sf.Gather, settings: dict[str, Any]) -> Any:
    """Give the wavelet or its method. A length that it uses up is taken out of the settings."""
    name, _, numbers = choice.lower().replace("_", "-").partition(":")
    if name in ("statistical", "least-squares") and not numbers:
        return name.replace("-", "_")
    if name not in ("ricker", "ormsby") and Path(choice).is_file():
        return sf.io.read_wavelet(choice)
    hertz = [f"{number.removesuffix('hz')} Hz" for number in numbers.split(",") if number]
    length = settings.pop("length", None)
    if (name, len(hertz)) == ("ricker", 1):
        return sf.signal.ricker(hertz[0], dt=seismic.dt, length=length)
    if (name, len(hertz)) == ("ormsby", 4):
        return sf.signal.ormsby(hertz, dt=seismic.dt, length=length)
    raise InputError(
        f"--wavelet {choice} is not known. "
        "Use statistical, least-squares, ricker:25, ormsby:5,10,50,70 or the name of a file."
    )


def _summary(result: "Tie") -> dict[str, object]:
    return {
        "well": result.well.name,
        "correlation": result.correlation,
        "blind_correlation": result.blind_correlation,
        "chance": result.chance,
        "shift_ms": result.shift.m_as("ms"),
        "shift_error_ms": result.shift_error.m_as("ms"),
        "phase_deg": result.phase.m_as("deg"),
        "phase_error_deg": result.phase_error.m_as("deg"),
        "window_ms": result.window.m_as("ms"),
        "tops_ms": {name: time.m_as("ms") for name, time in result.tops.items()},
    }


def _print(result: "Tie") -> None:
    first, last = result.window.m_as("ms")
    rows = [
        ("Well", result.well.name),
        ("Window", f"{first:.0f} to {last:.0f} ms"),
        ("Correlation", f"{result.correlation:.3f}"),
        ("Shift", f"{result.shift.m_as('ms'):+.1f} ± {result.shift_error.m_as('ms'):.1f} ms"),
        ("Phase", f"{result.phase.m_as('deg'):+.0f} ± {result.phase_error.m_as('deg'):.0f} deg"),
    ]
    if result.blind_correlation is not None:
        rows.insert(3, ("Blind correlation", f"{result.blind_correlation:.3f}"))
    for name, time in result.tops.items():
        known = math.isfinite(time.magnitude)
        rows.append((f"Top {name}", f"{time.m_as('ms'):.1f} ms" if known else "beyond the table"))
    width = max(len(name) for name, _ in rows)
    print("\n".join(f"{name:{width}}  {value}" for name, value in rows))


def _save(result: "Tie", staged: Staged) -> None:
    table, wavelet = result.time_depth, result.wavelet
    sf.io.write_segy(result.synthetic, staged("synthetic.sgy"))
    datum = result.well.datum_elevation
    below_datum = "TVDSS" if datum is None or not datum.magnitude else "TVD SRD"
    depth = {"measured_depth": "MD", "vertical_depth": "TVD"}.get(table.depth_domain, below_datum)
    sf.io.write_table({depth: table.depth, "TWT": table.time}, staged("time_depth.csv"))
    sf.io.write_table(wavelet, staged("wavelet.csv"))
    if tops := result.tops:
        depths = [result.well.tops[name] for name in tops]
        columns: dict[str, Any] = {"top": list(tops), depth: depths, "TWT": list(tops.values())}
        sf.io.write_table(columns, staged("tops.csv"))
    for name, draw in (("tie", sf.plot.tie), ("time_depth", sf.plot.time_depth)):
        figure: Any = draw(result)[0].figure
        save_figure(figure, staged(f"{name}.png"))
