"""Wells as an inversion needs them: logs in time, at a place in the survey."""

from collections.abc import Sequence
from typing import Literal, TypeAlias, get_args

import attrs
import numpy as np
from numpy.typing import NDArray

from seisflow.errors import DomainError, InputError, NotFoundError
from seisflow.errors._checks import check_choice
from seisflow.errors._warnings import warn
from seisflow.horizons._placement import grid_of
from seisflow.inversion._background import Background
from seisflow.records import Gather, Log, Record, Traces, Volume, node
from seisflow.records._domains import domain_kind, same_domain
from seisflow.records._node import check_fields
from seisflow.units import (
    DENSITY,
    IMPEDANCE,
    LENGTH,
    TIME,
    Floats,
    Kind,
    Quantity,
    as_quantity,
    from_si,
    to_si,
    to_si_scalar,
)
from seisflow.welltie import Tie
from seisflow.welltie._along_well import (
    has_coordinates,
    hole_positions,
    trace_positions,
    trace_spacing,
)

__all__ = ["ControlWell", "control_well"]

Property: TypeAlias = Literal["p_impedance", "s_impedance", "density"]
LOW_BAND = ("0 Hz", "0 Hz", "10 Hz", "15 Hz")


def _length(value: Quantity | str | None) -> Quantity | None:
    return None if value is None else as_quantity(value, LENGTH, "easting or northing")


@attrs.frozen(kw_only=True)
class ControlWell(Record):
    """A well's logs in seismic time, and where it lies. `control_well` makes one from a tie.

    Attributes
    ----------
    p_impedance, s_impedance, density
        Logs in time, any of which may be missing.
    ps_time
        PS time against PP time, if the well was tied to both.
    easting, northing
        The map position.
    inline, crossline
        The bin, which is used instead if it is given. On a line, one of the two is enough.
    """

    name: str
    p_impedance: Log | None = None
    s_impedance: Log | None = None
    density: Log | None = None
    ps_time: Log | None = None
    easting: Quantity | None = attrs.field(default=None, converter=_length)
    northing: Quantity | None = attrs.field(default=None, converter=_length)
    inline: float | None = None
    crossline: float | None = None

    def __attrs_post_init__(self) -> None:
        check_fields(self)
        for name in (*get_args(Property), "ps_time"):
            if (log := getattr(self, name)) is None:
                continue
            as_quantity(log, TIME if name == "ps_time" else kind_of(name), name)
            if domain_kind(log.domain) is not TIME:
                raise DomainError(
                    f"{name} of well {self.name!r} is in {log.domain}. Move it to time with "
                    "sf.welltie.log_to_time, or use sf.inversion.control_well(tie)."
                )

    def curve(self, log: Property) -> Log:
        """Return one of the three logs, or say that the well lacks it."""
        check_choice(log, get_args(Property), "log")
        found: Log | None = getattr(self, log)
        if found is None:
            raise NotFoundError(f"Well {self.name!r} has no {log}. Leave it out, or add that log.")
        return found


@node
def control_well(
    tie: Tie, *, ps: Tie | None = None, inline: float | None = None, crossline: float | None = None
) -> ControlWell:
    """Take from a tie its impedances and density, on the times of the tied trace.

    A deviated well is placed where it is half-way down the tied interval.

    Parameters
    ----------
    tie
        Its time is that of the logs: PP as a rule, or PS to invert data in PS time.
    ps
        The PS tie of the same well, for `register_by_wells`.
    inline, crossline
        The well's bin, for data without map coordinates.

    Returns
    -------
    ControlWell
        The logs in seismic time, with the well's place in the survey.

    Examples
    --------
    >>> field = sf.recipes.modelled_well()
    >>> tied = sf.welltie.tie(field.well, field.trace, time_depth=field.checkshots)
    >>> control = sf.inversion.control_well(tied, inline=10, crossline=25)
    >>> control.p_impedance.domain
    'pp_time'
    """
    well = tie.well
    in_time = {role: tie.in_time(log).trim() for role, log in tie.elastic_logs.items()}
    control = ControlWell(name=well.name, inline=inline, crossline=crossline).replace(**in_time)
    if well.easting is not None and well.northing is not None:
        path = hole_positions(tie.trace, well, tie.time_depth)[tie.scored]
        east, north = from_si(path[len(path) // 2], LENGTH)
        control = control.replace(easting=east, northing=north)
    return control if ps is None else control.replace(ps_time=_ps_against_pp(tie, ps))


def _ps_against_pp(pp: Tie, ps: Tie) -> Log:
    if (pp.trace.domain, ps.trace.domain) != ("pp_time", "ps_time"):
        raise DomainError(
            f"The ties are in {pp.trace.domain} and {ps.trace.domain}. Give the PP tie first, and "
            "the PS tie as ps=."
        )
    depths = pp.time_depth.depth_at(pp.trace.times)
    # Above the logs both curves are guesses, and their bulk shifts leave a step at the datum.
    logged = np.where(depths >= ps.impedance.trim().index[0], 1.0, np.nan)
    times = ps.time_depth.time_at(depths * logged)
    return Log("PS_TIME", index=pp.trace.times, values=times, domain="pp_time").trim()


def kind_of(log: str) -> Kind:
    """Give what one of the three properties measures."""
    return DENSITY if log == "density" else IMPEDANCE


def listed(wells: Sequence[ControlWell] | ControlWell) -> list[ControlWell]:
    """Accept one well or several."""
    return list(wells) if isinstance(wells, Sequence) else [wells]


def wells_with(wells: Sequence[ControlWell] | ControlWell, log: str) -> list[ControlWell]:
    """Keep the wells that have a log, of which there must be one."""
    check_choice(log, (*get_args(Property), "ps_time"), "log")
    given = listed(wells)
    if kept := [well for well in given if getattr(well, log) is not None]:
        return kept
    raise InputError(f"None of the {len(given)} wells has a {log} log. Add one that does.")


def log_beside(seismic: Traces, well: ControlWell, log: Property) -> Floats:
    """Give the logarithm of a log in SI at the times of the data, with NaN where it is unknown."""
    curve = well.curve(log).to(kind_of(log).unit)
    same_domain(seismic=seismic.domain, **{f"well {well.name!r}": curve.domain})
    if np.median(np.diff(to_si(curve.index, TIME))) < 0.99 * seismic.dt_seconds:
        curve = curve.resample(seismic.times, method="mean")
    rows = Background.beside(seismic, curve, None, f"{log} of {well.name!r}").rows
    return np.asarray(np.log(rows[0]))


def places_of(seismic: Traces) -> Floats:
    """Give each trace's map position or, without one, its row and column."""
    if _is_mapped(seismic):
        assert isinstance(seismic, Gather | Volume)
        return trace_positions(seismic)[0]
    if isinstance(seismic, Gather) and {"inline", "crossline"} <= seismic.headers.keys():
        return np.stack([_line_numbers(seismic, name) for name in ("inline", "crossline")], -1)
    shape = seismic.samples.shape[:-1]
    return np.asarray(np.indices(shape, dtype=float).reshape(len(shape), -1).T)


def bin_of(seismic: Traces, well: ControlWell) -> int:
    """Find the trace at a well, counting through a volume inline by inline."""
    if np.prod(seismic.samples.shape[:-1]) == 1:
        return 0
    numbers = {name: getattr(well, name) for name in ("inline", "crossline")}
    if given := {name: number for name, number in numbers.items() if number is not None}:
        found = np.all([_line_numbers(seismic, k) == number for k, number in given.items()], axis=0)
        if found.sum() != 1:
            raise InputError(
                f"{found.sum()} traces lie at {given}, the bin of well {well.name!r}. Give line "
                "numbers that pick out one."
            )
        return int(found.argmax())
    if well.easting is None or well.northing is None or not _is_mapped(seismic):
        raise InputError(
            f"Well {well.name!r} cannot be placed, as it or the seismic data have no map "
            "coordinates. Give it inline= and crossline=."
        )
    assert isinstance(seismic, Gather | Volume)
    places, line = trace_positions(seismic)
    position = [to_si_scalar(part, LENGTH) for part in (well.easting, well.northing)]
    distance, spacing = np.linalg.norm(places - position, axis=-1), trace_spacing(seismic, places)
    remote = f"Well {well.name!r} is {distance.min():.0f} m from the nearest trace."
    if distance.min() > max(5 * spacing, 2000.0 * line):
        raise InputError(f"{remote} Check its easting and northing, or leave it out.")
    if distance.min() > 2 * spacing:
        warn(f"{remote} It was moved there.")
    return int(distance.argmin())


def trace_at(seismic: Traces, row: int | NDArray[np.intp]) -> Gather:
    """Give traces by their place in the count of `bin_of`, without headers."""
    samples = seismic.samples[np.unravel_index(row, seismic.samples.shape[:-1])]
    return Gather(
        samples, dt=seismic.dt, start=seismic.start, unit=seismic.unit, domain=seismic.domain
    )


def _is_mapped(seismic: Traces) -> bool:
    if isinstance(seismic, Volume):
        return seismic.grid.easting is not None and bool(np.any(seismic.grid.metres()))
    return isinstance(seismic, Gather) and has_coordinates(seismic)


def _line_numbers(seismic: Traces, name: str) -> Floats:
    if isinstance(seismic, Volume):
        lines = np.meshgrid(seismic.grid.inlines, seismic.grid.crosslines, indexing="ij")
        return np.asarray(lines[name == "crossline"].ravel())
    if name == "crossline" and name not in seismic.headers:
        return grid_of(seismic).crosslines
    return np.asarray(seismic.headers[name].magnitude, dtype=float)
