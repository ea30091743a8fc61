"""The vertical axis of a SEG-Y file: its domain, its interval and where each trace starts."""

import math
import re
from collections.abc import Sequence
from typing import cast, get_args

import attrs
import numpy as np
from numpy.typing import NDArray

from seisflow.errors import AmbiguityError
from seisflow.io._segy import _standard as standard
from seisflow.io._segy._fields import short
from seisflow.io._segy._headers import Findings, HeaderMap, damaged_statement, stated_unit
from seisflow.io._segy._layout import Layout
from seisflow.io._segy._numbers import Bytes
from seisflow.io._segy._options import SegyOptions
from seisflow.io._segy._text import Statement
from seisflow.records import Domain
from seisflow.records._domains import domain_kind
from seisflow.units import (
    LENGTH,
    TIME,
    Floats,
    Quantity,
    as_quantity,
    convert,
    is_kind,
    to_si_scalar,
    unit_symbol,
)

__all__: list[str] = []

# "Depth migration" is not among these: its result is often stretched back to time.
_SAYS_DEPTH = re.compile(
    r"\bdepth min ?:|\b(domain|z[ -]?axis) *[:=] *depth\b"
    r"|\bsampl(e|ing) (interval|rate)[ :=]*[\d.]+ *(m|ft|met(er|re)s?|feet)\b(?! ?s(ec)?\b)",
    re.IGNORECASE,
)


@attrs.frozen
class Axis:
    """The sampling of a file.

    `lags` is the first sample of each trace, where they differ. An interval or a start that the
    file leaves open is NaN, and `questions` says what would settle it.
    """

    domain: Domain
    dt: Quantity
    start: Quantity
    lags: NDArray[np.intp] | None = None
    questions: tuple[str, ...] = ()


def find_axis(
    headers: Bytes,
    layout: Layout,
    header_map: HeaderMap,
    text: str,
    statements: Sequence[Statement],
    length_unit: str,
    options: SegyOptions,
    findings: Findings,
) -> Axis:
    """Settle the axis from the user's options, the file's statements and its headers."""
    stated = {key: value for each in statements for key, value in each.items()}
    kinds = header_map.word(headers, standard.TRACE_KIND)
    # Dead traces often have blank headers.
    live = (kinds != standard.DEAD) | (kinds == standard.DEAD).all()
    says_depth = layout.revision[0] == 2 and bool((kinds == standard.DEPTH_SEISMIC).any())
    domain = _domain(options, stated, says_depth or speaks_of_depth(text), findings)
    if domain == "pp_time" and "domain" not in {*options, *stated} and _speaks_of_ps_time(text):
        findings.doubts.append(
            "The textual header speaks of converted waves, but the axis was taken as PP time. Pass "
            "domain='ps_time', or 'pp_time' if they were registered to it."
        )
    kind = domain_kind(domain)
    unit = "ms" if kind is TIME else length_unit
    axis = Axis(domain, Quantity(np.nan, unit), Quantity(np.nan, unit))
    try:
        if "dt" in options:
            to_si_scalar(options["dt"], kind.positive, "dt")
            dt = as_quantity(options["dt"], kind, "dt")
        else:
            in_traces = header_map.word(headers, standard.INTERVAL, "uint16")[live]
            dt = _interval(_stored_interval(layout, in_traces, unit), unit, stated, findings)
        axis = attrs.evolve(axis, dt=dt)
        if "start" in options:
            return attrs.evolve(axis, start=as_quantity(options["start"], kind, "start"))
        scalars = header_map.scalars(headers, standard.TIME_SCALAR)
        delays = short(standard.DELAY).scaled(header_map.word(headers, standard.DELAY), scalars)
        earliest = float(delays[live].min())
        lags = _lags(np.where(live, delays, earliest), convert(dt, unit), findings)
        start = _refined(Quantity(earliest, unit), stated.get("start"), max(scalars.max(), 1))
        return attrs.evolve(axis, start=start, lags=lags)
    except AmbiguityError as error:
        return attrs.evolve(axis, questions=(str(error),))


def speaks_of_depth(text: str) -> bool:
    """Tell whether a textual header says that the vertical axis is depth."""
    return bool(_SAYS_DEPTH.search(text))


def _speaks_of_ps_time(text: str) -> bool:
    # "PS time migration" may as well be prestack.
    said = re.search(r"\bp-?s[ _](time|twt)\b(?! mig)|\bconverted[ -]wave", text, re.IGNORECASE)
    return bool(said and not re.search(r"\bp-?p\b", text, re.IGNORECASE))


def _domain(
    options: SegyOptions, stated: Statement, says_depth: bool, findings: Findings
) -> Domain:
    if "domain" in options:
        return options["domain"]
    domain = cast(Domain, stated.get("domain", "depth" if says_depth else "pp_time"))
    if domain not in get_args(Domain):
        raise damaged_statement(domain)
    if "dt" in options and not is_kind(
        dt := as_quantity(options["dt"], name="dt"), domain_kind(domain)
    ):
        return "depth" if is_kind(dt, LENGTH) else "pp_time"
    if "domain" not in stated:
        reason = "The headers speak of depth" if says_depth else "Nothing says otherwise"
        findings.assumed.append(f"{reason}, so the axis is {domain}; domain= overrides that.")
    return domain


def _interval(stored: float, unit: str, stated: Statement, findings: Findings) -> Quantity:
    if unit == "ms" and stored in (1, 2, 4, 8) and not stated:
        findings.doubts.append(
            f"The sample interval is {stored:g} microseconds, and was read so. If milliseconds "
            f"were stored in their place, pass dt='{stored:g} ms'."
        )
    if unit == "ms" or "dt" in stated:
        return _refined(Quantity(stored / 1000, unit), stated.get("dt"), 1e-3)
    # The standard counts a depth interval in metres or feet, but most programs in thousandths.
    dt = Quantity(stored if stored < 100 else stored / 1000, unit)
    findings.assumed.append(f"The stored interval {stored:g} means {dt:~P}; dt= overrides that.")
    return dt


def _stored_interval(layout: Layout, in_traces: Floats, unit: str) -> float:
    precise = float(layout.new_word(standard.LONG_INTERVAL, "d"))
    if 1e-9 < precise < 1e12:
        return precise
    binary = layout.word(standard.BINARY_INTERVAL)
    found = np.unique(in_traces[in_traces > 0])
    claims = {*found.tolist(), binary} - {0}
    if len(claims) == 1:
        return float(claims.pop())
    if not claims:
        raise AmbiguityError("No header gives the sample interval. Pass it, as in dt='2 ms'.")
    traces = " and ".join(f"{interval / 1000:g} {unit}" for interval in found[:3])
    first = f"{binary / 1000:g} {unit} in the binary header but " if binary else ""
    raise AmbiguityError(
        f"The sample interval is {first}{traces} in the trace headers "
        f"(stored as {', '.join(f'{claim:g}' for claim in sorted(claims)[:4])}). "
        f"Pass the right one, as in dt='{found[0] / 1000:g} {unit}'."
    )


def _refined(rounded: Quantity, stated: str | None, step: float) -> Quantity:
    """Prefer a stated value, unless the standard field has since been changed to another."""
    if stated is None:
        return rounded
    number, _, unit = stated.partition("*")
    try:
        exact = Quantity(float(number), stated_unit(unit))
    except ValueError:
        raise damaged_statement(stated) from None
    if exact.dimensionality != rounded.dimensionality:
        return rounded
    same = math.isclose(
        convert(exact, rounded.units).magnitude, rounded.magnitude, abs_tol=step / 2
    )
    return exact if same else rounded


def _lags(delays: Floats, dt: Quantity, findings: Findings) -> NDArray[np.intp] | None:
    if delays.min() == delays.max():
        return None
    unit = unit_symbol(dt.units)
    span = f"The traces start at {delays.min():g} to {delays.max():g} {unit} (byte 109)"
    lags = (delays - delays.min()) / dt.magnitude
    if not lags.max() < 2**31 or np.abs(lags - np.rint(lags)).max() > 1e-3:
        raise AmbiguityError(
            f"{span}, which is not a whole number of samples apart. Pass start='0 {unit}' to read "
            "them as stored, with headers={'delay': 109} to keep each delay."
        )
    findings.doubts.append(
        f"{span}, so they were put on one axis and padded with NaN. Pass start= to read them as "
        "stored."
    )
    return np.asarray(np.rint(lags), dtype=np.intp)
