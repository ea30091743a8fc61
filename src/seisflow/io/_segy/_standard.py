"""What the SEG-Y standard keeps at each byte (Barry et al., 1975; SEG, 2002 and 2017)."""

from typing import NamedTuple

__all__: list[str] = []

TEXT_SIZE = 3200
FILE_HEADER_SIZE = 3600
HEADER_SIZE = 240

# Two-byte words of the trace header that say how to read the rest.
TRACE_KIND = 29
ELEVATION_SCALAR = 69
COORDINATE_SCALAR = 71
COORDINATE_UNITS = 89
DELAY = 109
SAMPLE_COUNT = 115
INTERVAL = 117
SHOTPOINT_SCALAR = 201
SAMPLE_UNIT = 203
TIME_SCALAR = 215
SCALARS = (ELEVATION_SCALAR, COORDINATE_SCALAR, SHOTPOINT_SCALAR, TIME_SCALAR)
STRUCTURAL = (*SCALARS, TRACE_KIND, COORDINATE_UNITS, DELAY, SAMPLE_COUNT, INTERVAL, SAMPLE_UNIT)

# Values of TRACE_KIND and SAMPLE_UNIT.
SEISMIC, DEAD, DEPTH_SEISMIC = 1, 2, 25
SAMPLE_UNITS = dict(enumerate(("Pa", "V", "mV", "A", "m", "m/s", "m/s**2", "N", "W"), start=1))

LENGTH_UNIT = "length"
"""Stands for metres or feet, whichever the binary header declares."""


class Word(NamedTuple):
    """One field of the standard trace header."""

    byte: int
    type: str
    unit: str
    scalar: int


def _run(byte: int, size: int, names: str, unit: str = "", scalar: int = 0) -> dict[str, Word]:
    """Lay out fields of one size that follow one another."""
    return {
        name: Word(byte + size * place, f"int{8 * size}", unit, scalar)
        for place, name in enumerate(names.split())
    }


TRACE_WORDS = {
    **_run(1, 4, "line_sequence file_sequence shot channel source_point cdp cdp_trace"),
    **_run(TRACE_KIND, 2, "trace_kind vertical_fold fold data_use"),
    **_run(37, 4, "offset", LENGTH_UNIT),
    **_run(41, 4, "receiver_elevation source_elevation source_depth", LENGTH_UNIT, 69),
    **_run(53, 4, "receiver_datum source_datum", LENGTH_UNIT, 69),
    **_run(61, 4, "source_water_depth receiver_water_depth", LENGTH_UNIT, 69),
    **_run(73, 4, "source_easting source_northing", LENGTH_UNIT, 71),
    **_run(81, 4, "receiver_easting receiver_northing", LENGTH_UNIT, 71),
    **_run(91, 2, "weathering_velocity subweathering_velocity", f"{LENGTH_UNIT}/s"),
    **_run(95, 2, "source_uphole_time receiver_uphole_time", "ms", 215),
    **_run(99, 2, "source_static receiver_static applied_static lag_a lag_b", "ms", 215),
    **_run(111, 2, "mute_start mute_end", "ms", 215),
    **_run(119, 2, "gain_type gain_constant initial_gain correlated"),
    **_run(127, 2, "sweep_start sweep_end", "Hz"),
    **_run(131, 2, "sweep_length", "ms"),
    **_run(133, 2, "sweep_type"),
    **_run(135, 2, "sweep_start_taper sweep_end_taper", "ms"),
    **_run(139, 2, "taper_type"),
    **_run(141, 2, "alias_frequency", "Hz"),
    **_run(143, 2, "alias_slope"),
    **_run(145, 2, "notch_frequency", "Hz"),
    **_run(147, 2, "notch_slope"),
    **_run(149, 2, "low_cut high_cut", "Hz"),
    **_run(153, 2, "low_cut_slope high_cut_slope year day hour minute second time_basis"),
    **_run(169, 2, "weighting roll_switch_group first_group last_group gap_size overtravel"),
    **_run(181, 4, "cdp_easting cdp_northing", LENGTH_UNIT, 71),
    **_run(189, 4, "inline crossline"),
    **_run(197, 4, "shotpoint", "", 201),
    **_run(205, 4, "transduction_mantissa"),
    **_run(209, 2, "transduction_exponent transduction_unit device"),
    **_run(217, 2, "source_type source_direction source_direction_2 source_direction_3"),
    **_run(225, 4, "source_mantissa"),
    **_run(229, 2, "source_exponent source_unit"),
    **_run(233, 4, "unassigned_233 unassigned_237"),
}
COORDINATES = tuple(name for name in TRACE_WORDS if name.endswith(("_easting", "_northing")))
WORD_AT = {word.byte: word for word in TRACE_WORDS.values()}

# The first header extension of revision 2 repeats these in eight bytes; zero means not given.
EXTENSION_WORDS = {
    name: Word(HEADER_SIZE + byte, "float64", LENGTH_UNIT, 0)
    for name, byte in {
        "receiver_elevation": 33,
        "receiver_depth": 41,
        "source_elevation": 49,
        "source_depth": 57,
        "receiver_datum": 65,
        "source_datum": 73,
        "source_water_depth": 81,
        "receiver_water_depth": 89,
        "source_easting": 97,
        "source_northing": 105,
        "receiver_easting": 113,
        "receiver_northing": 121,
        "offset": 129,
        "cdp_easting": 161,
        "cdp_northing": 169,
    }.items()
} | {"shot": Word(HEADER_SIZE + 17, "int64", "", 0), "cdp": Word(HEADER_SIZE + 25, "int64", "", 0)}

# Fields of the binary header that describe the survey, and so outlive a change of the samples.
BINARY_WORDS = {
    **_run(3201, 4, "job line reel"),
    **_run(3213, 2, "ensemble_traces auxiliary_traces"),
    **_run(3219, 2, "field_interval"),
    **_run(3223, 2, "field_sample_count"),
    **_run(3227, 2, "fold sorting vertical_sum sweep_start sweep_end sweep_length sweep_type"),
    **_run(3241, 2, "sweep_channel sweep_start_taper sweep_end_taper taper_type correlated"),
    **_run(3251, 2, "gain_recovered amplitude_recovery"),
    **_run(3257, 2, "impulse_polarity vibratory_polarity"),
}

# Fields of the binary header that say how to read the file; the second group is of revision 2.
BINARY_INTERVAL = 3217
BINARY_SAMPLE_COUNT = 3221
FORMAT_CODE = 3225
MEASUREMENT_SYSTEM = 3255
REVISION = 3501
FIXED_LENGTH = 3503
EXTENDED_TEXT_COUNT = 3505

LONG_SAMPLE_COUNT = 3269
LONG_INTERVAL = 3273
BYTE_ORDER_MARK = 3297
EXTENSION_COUNT = 3507
TRACE_COUNT = 3513
FIRST_TRACE = 3521
TRAILER_COUNT = 3529
