"""Records to and from xarray."""

from collections.abc import Mapping
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any, TypeVar, cast, overload

import numpy as np
import pint

from seisflow.errors import InputError
from seisflow.io._extras import Foreign, require
from seisflow.io._frames._labelled import Convertible, Labelled, Variable, label
from seisflow.io._frames._unlabelled import kind_of, unlabel
from seisflow.io._tables._depths import IndexDomain
from seisflow.records import Gather, Horizon, Log, TimeDepth, Volume, Well, node
from seisflow.units import UnitLike, as_quantity

if TYPE_CHECKING:
    import xarray
else:
    xarray = SimpleNamespace(Dataset=Foreign, DataArray=Foreign)

__all__ = ["from_xarray", "to_xarray"]

Wanted = TypeVar("Wanted", bound=Convertible)


@overload
def to_xarray(record: Well) -> "xarray.Dataset": ...
@overload
def to_xarray(record: Log | TimeDepth | Gather | Volume | Horizon) -> "xarray.DataArray": ...
@node
def to_xarray(record: Convertible) -> "xarray.Dataset | xarray.DataArray":
    """Copy a well to a Dataset, or a log, time-depth table, gather, volume or horizon to an array.

    Each variable and coordinate has its unit in the attribute ``units``. Trace headers and map
    positions become coordinates, so they follow any selection. A SEG-Y file header is left behind.

    Parameters
    ----------
    record
        What to convert.

    Returns
    -------
    xarray.Dataset or xarray.DataArray
        With units that pint can read, and attributes that netCDF can hold.

    Examples
    --------
    >>> vsp = sf.Gather([[0.0, 1.0, 0.0]], dt="2 ms", headers={"depth": "100 m"})
    >>> array = to_xarray(vsp)
    >>> array.dims, array.depth.attrs["units"]
    (('trace', 'time'), 'm')
    >>> from_xarray(array) == vsp
    True
    """
    package, parts = require("xarray"), label(record)
    coords = {name: tuple(coord) for name, coord in parts.coords.items()}
    if isinstance(record, Well):
        data = {name: tuple(variable) for name, variable in parts.data.items()}
        converted = package.Dataset(data, coords, parts.attrs)
    else:
        ((name, (dims, values, attributes)),) = parts.data.items()
        converted = package.DataArray(values, coords, dims, name, parts.attrs | attributes)
    return cast("xarray.Dataset | xarray.DataArray", converted)


@overload
def from_xarray(
    data: "xarray.Dataset | xarray.DataArray",
    *,
    kind: type[Wanted],
    units: Mapping[str, UnitLike] | None = None,
    domain: IndexDomain | None = None,
) -> Wanted: ...
@overload
def from_xarray(
    data: "xarray.Dataset | xarray.DataArray",
    *,
    units: Mapping[str, UnitLike] | None = None,
    domain: IndexDomain | None = None,
) -> Convertible: ...
def from_xarray(
    data: "xarray.Dataset | xarray.DataArray",
    *,
    kind: type[Any] | None = None,
    units: Mapping[str, UnitLike] | None = None,
    domain: IndexDomain | None = None,
) -> Convertible:
    """Make a record from xarray data, such as those of `to_xarray` after any selection.

    Parameters
    ----------
    data
        With units in the attribute ``units``. Arithmetic in xarray does not update that attribute.
    kind
        The record to make, such as ``sf.Gather``, if the data did not come from one.
    units
        Units by the name of a variable or coordinate, in place of its attribute.
    domain
        What the index of a log, well or time-depth table is, as for `read_las`. By default it is
        what the attributes say, or else what the name of the index does.

    Returns
    -------
    Log, Well, TimeDepth, Gather, Volume or Horizon
        A copy, which shares no memory with the data.

    Examples
    --------
    >>> gather = sf.Gather([[0.0, 1.0, -0.5]], dt="2 ms")
    >>> sf.io.from_xarray(sf.io.to_xarray(gather)) == gather
    True
    """
    package = require("xarray")
    if not isinstance(data, package.Dataset | package.DataArray):
        raise InputError(f"from_xarray takes a Dataset or DataArray, not {type(data).__name__}.")
    arrays = data.data_vars if isinstance(data, package.Dataset) else {data.name or "values": data}
    parts = Labelled(
        {str(name): _variable(array) for name, array in arrays.items()},
        {str(name): _variable(coord) for name, coord in data.coords.items()},
        dict(data.attrs),
    )
    return unlabel(parts, kind_of(kind, data.attrs), units, domain)


def _variable(array: Any) -> Variable:
    dims = tuple(map(str, array.dims))
    if isinstance(array.data, pint.facets.plain.PlainQuantity):
        quantity = as_quantity(array.data)
        return Variable(dims, np.asarray(quantity.m), {**array.attrs, "units": quantity.units})
    return Variable(dims, array.to_numpy(), dict(array.attrs))
