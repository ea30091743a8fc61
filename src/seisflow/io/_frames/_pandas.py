"""Records to and from pandas."""

import copy
import re
from collections.abc import Mapping
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any, TypeVar, cast, overload

import numpy as np

from seisflow.errors import InputError
from seisflow.io._extras import Foreign, require
from seisflow.io._frames._labelled import (
    BINS,
    Convertible,
    Labelled,
    Variable,
    label,
    unit_attribute,
)
from seisflow.io._frames._unlabelled import kind_of, unlabel
from seisflow.io._tables._depths import IndexDomain
from seisflow.io._tables._results import result_columns
from seisflow.records import Estimate, Flagged, Gather, Horizon, Volume, node
from seisflow.units import UnitLike

if TYPE_CHECKING:
    import pandas
else:
    pandas = SimpleNamespace(DataFrame=Foreign, Series=Foreign)

__all__ = ["from_pandas", "to_pandas"]

Wanted = TypeVar("Wanted", bound=Convertible)


@node
def to_pandas(record: Convertible | Estimate | Flagged) -> "pandas.DataFrame":
    """Copy a record to a DataFrame, whose ``attrs["units"]`` has the unit of each name.

    A log, well or time-depth table has a row for each depth. A horizon has one for each bin. A
    gather or volume has one for each trace, its headers in the index and a column for each time.
    An estimate or another result has the columns that `write_table` gives it, with its ``flags``.

    Parameters
    ----------
    record
        What to convert.

    Returns
    -------
    pandas.DataFrame
        That of a result also has its flags, with their codes, in ``attrs["flags"]``.

    Examples
    --------
    >>> log = sf.Log("DT", index=["1 m", "2 m"], values=["90 us/ft", "95 us/ft"])
    >>> frame = to_pandas(log)
    >>> frame.attrs["units"]
    {'DT': 'us/ft', 'depth': 'm'}
    >>> from_pandas(frame) == log
    True
    """
    if isinstance(record, Estimate | Flagged):
        return _result_frame(record)
    package, parts = require("pandas"), label(record)
    if isinstance(record, Gather | Volume):
        dims, samples, _ = parts.data["samples"]
        rows = _flattened(parts.coords, dims[:-1], samples.shape[:-1])
        rows = rows if isinstance(record, Volume) else {"trace": np.arange(len(samples)), **rows}
        frame = package.DataFrame(
            samples.reshape(-1, samples.shape[-1]),
            index=package.MultiIndex.from_arrays(list(rows.values()), names=list(rows)),
            columns=package.Index(parts.coords[dims[-1]].values, name=dims[-1]),
        )
    elif isinstance(record, Horizon):
        columns = _flattened(parts.data | parts.coords, BINS, record.values.shape)
        frame = package.DataFrame(columns).set_index(list(BINS))
    else:
        ((name, axis),) = parts.coords.items()
        columns = {name: variable.values for name, variable in parts.data.items()}
        frame = package.DataFrame(columns, index=package.Index(axis.values, name=name))
    described = {name: dict(v.attrs) for name, v in (parts.data | parts.coords).items()}
    units = {name: notes.pop("units") for name, notes in described.items() if "units" in notes}
    frame.attrs = {**parts.attrs, "units": units, "variables": described}
    return cast("pandas.DataFrame", frame)


@overload
def from_pandas(
    frame: "pandas.DataFrame | pandas.Series[Any]",
    *,
    kind: type[Wanted],
    units: Mapping[str, UnitLike] | None = None,
    domain: IndexDomain | None = None,
) -> Wanted: ...
@overload
def from_pandas(
    frame: "pandas.DataFrame | pandas.Series[Any]",
    *,
    units: Mapping[str, UnitLike] | None = None,
    domain: IndexDomain | None = None,
) -> Convertible: ...
def from_pandas(
    frame: "pandas.DataFrame | pandas.Series[Any]",
    *,
    kind: type[Any] | None = None,
    units: Mapping[str, UnitLike] | None = None,
    domain: IndexDomain | None = None,
) -> Convertible:
    """Make a record from a DataFrame or Series laid out as `to_pandas` lays it out.

    A curve whose unit is given nowhere is kept as unknown, and a bin without a row is a hole.

    Parameters
    ----------
    frame
        With units in ``attrs["units"]``, or in labels such as ``"DT (us/ft)"``. Arithmetic in
        pandas updates neither.
    kind
        The record to make, such as ``sf.Well``, if the frame did not come from one.
    units
        Units by the name of a column or of the index, in place of those.
    domain
        What the index of a log, well or time-depth table is, as for `read_las`. By default it is
        what the attributes say, or else what the name of the index does.

    Returns
    -------
    Log, Well, TimeDepth, Gather, Volume or Horizon
        A copy, which shares no memory with the data.

    Examples
    --------
    >>> import pandas as pd
    >>> frame = pd.DataFrame(
    ...     {"DT (us/ft)": [90.0, 85.0]}, index=pd.Index([1000.0, 1000.5], name="DEPT (m)")
    ... )
    >>> sf.io.from_pandas(frame, kind=sf.Well)["DT"].values.m_as("us/ft").tolist()
    [90.0, 85.0]
    """
    package = require("pandas")
    if not isinstance(frame, package.DataFrame | package.Series):
        raise InputError(f"from_pandas takes a DataFrame or Series, not {type(frame).__name__}.")
    attributes = copy.deepcopy(dict(frame.attrs))
    wanted = kind_of(kind, attributes)
    table = package.DataFrame(frame)
    if wanted in (Gather, Volume):
        parts = _traces(table, is_volume=wanted is Volume)
    elif wanted is Horizon:
        parts = _horizon(table)
    else:
        axis = str(table.index.name or "index")
        data = {str(name): Variable((axis,), _array(cells), {}) for name, cells in table.items()}
        parts = Labelled(data, {axis: Variable((axis,), _array(table.index), {})}, {})
    return unlabel(_described(parts, attributes), wanted, units, domain)


def _result_frame(result: Estimate | Flagged) -> "pandas.DataFrame":
    columns = result_columns(result)
    frame = require("pandas").DataFrame(
        {n: np.array(getattr(c, "magnitude", c)) for n, c in columns.items()}
    )
    units = {
        name: unit_attribute(c.units) for name, c in columns.items() if not isinstance(c, list)
    }
    frame.attrs = {"units": units, "flags": {str(flag): flag.code for flag in result.flags}}
    return cast("pandas.DataFrame", frame)


def _flattened(
    variables: dict[str, Variable], dims: tuple[str, ...], shape: tuple[int, ...]
) -> dict[str, Any]:
    """Give each variable that varies only along `dims` one value for each row."""
    return {
        name: np.broadcast_to(
            values.reshape(
                [size if dim in own else 1 for dim, size in zip(dims, shape, strict=True)]
            ),
            shape,
        ).flatten()
        for name, (own, values, _) in variables.items()
        if set(own) <= set(dims)
    }


def _array(cells: Any) -> Any:
    """Give plain numbers or strings, whatever the dtype does about missing values."""
    if cells.dtype == object and (inferred := cells.infer_objects()).dtype.kind in "iuf":
        cells = inferred
    if cells.dtype.kind not in "biuf":
        return np.array(cells.to_numpy(dtype=object, na_value=""), dtype=str)
    plain = isinstance(cells.dtype, np.dtype)
    return cells.to_numpy() if plain else cells.to_numpy(dtype=float, na_value=np.nan)


def _levels(table: Any) -> dict[str, Any]:
    names = [name for name in table.index.names if name is not None]
    return {str(name): _array(table.index.get_level_values(name)) for name in names}


def _traces(table: Any, *, is_volume: bool) -> Labelled:
    axis, levels = str(table.columns.name or "time"), _levels(table)
    times = {axis: Variable((axis,), _array(table.columns), {})}
    if not is_volume:
        headers = {name: Variable(("trace",), values, {}) for name, values in levels.items()}
        samples = Variable(("trace", axis), table.to_numpy(), {})
        return Labelled({"samples": samples}, headers | times, {})
    coords = _gridded({**levels, "samples": table.to_numpy()})
    samples = coords.pop("samples")._replace(dims=(*BINS, axis))
    return Labelled({"samples": samples}, coords | times, {})


def _horizon(table: Any) -> Labelled:
    variables = _gridded(_levels(table) | {str(k): _array(cells) for k, cells in table.items()})
    placed = {name: _split_label(name)[0] in (*BINS, "easting", "northing") for name in variables}
    return Labelled(
        {name: variable for name, variable in variables.items() if not placed[name]},
        {name: variable for name, variable in variables.items() if placed[name]},
        {},
    )


def _gridded(columns: dict[str, Any]) -> dict[str, Variable]:
    """Put each row in its bin. Lines run in their order of appearance if that is up or down."""
    if not set(BINS) <= set(columns):
        raise InputError(
            "The frame needs 'inline' and 'crossline' in its index, to place its rows."
        )
    variables, places = {}, []
    for name in BINS:
        numbers, first, place = np.unique(columns[name], return_index=True, return_inverse=True)
        falling = numbers.size > 1 and (np.diff(first) < 0).all()
        variables[name] = Variable((name,), numbers[::-1] if falling else numbers, {})
        places.append(numbers.size - 1 - place if falling else place)
    shape = tuple(variables[name].values.size for name in BINS)
    if np.unique(np.ravel_multi_index(places, shape)).size < places[0].size:
        raise InputError("Several rows have the same inline and crossline. Keep one for each bin.")
    for name, values in columns.items():
        if name not in BINS and values.dtype.kind in "biuf":
            dtype = np.result_type(values.dtype, np.float32)
            grid = np.full((*shape, *values.shape[1:]), np.nan, dtype=dtype)
            grid[tuple(places)] = values
            variables[name] = Variable(BINS, grid, {})
    return variables


def _split_label(text: str) -> tuple[str, str | None]:
    found = re.fullmatch(r"(.+?) ?[(\[](.*[^\d].*)[)\]]", text)
    return (found[1], found[2]) if found else (text, None)


def _described(parts: Labelled, attributes: dict[Any, Any]) -> Labelled:
    """Give each variable its attributes and unit, from the frame's or from its own label."""
    units, notes = attributes.pop("units", {}), attributes.pop("variables", {})

    def name_of(text: str) -> str:
        return text if text in units or text in notes else _split_label(text)[0]

    def described(variables: dict[str, Variable]) -> dict[str, Variable]:
        result = {}
        for text, (dims, values, _) in variables.items():
            unit = units.get(text) if name_of(text) == text else _split_label(text)[1]
            own = notes.get(text, {}) | ({} if unit is None else {"units": unit})
            result[name_of(text)] = Variable(tuple(map(name_of, dims)), values, own)
        return result

    return Labelled(described(parts.data), described(parts.coords), attributes)
