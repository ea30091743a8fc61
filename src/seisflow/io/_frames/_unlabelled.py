"""From named arrays back to records, whether or not this library labelled them."""

import json
from collections.abc import Mapping
from typing import Any, get_args

import numpy as np
from numpy.typing import NDArray

from seisflow.errors import AmbiguityError, InputError, UnitError
from seisflow.errors._checks import check_choice, not_found
from seisflow.io._frames._labelled import BINS, KINDS, SITE_FIELDS, Convertible, Labelled, Variable
from seisflow.io._numbers import evened, is_null, parse_numbers
from seisflow.io._tables._columns import Column
from seisflow.io._tables._depths import IndexDomain, depth_meaning, downward
from seisflow.io._tables._logs import index_domain
from seisflow.records import (
    Deviation,
    Domain,
    Gather,
    Grid,
    HeaderItem,
    Horizon,
    Log,
    TimeDepth,
    Volume,
    Well,
    WellPath,
)
from seisflow.units import (
    LENGTH,
    Quantity,
    UnitLike,
    as_quantity,
    as_unit,
    convert,
    from_spelling,
    is_kind,
)

__all__: list[str] = []

_VERTICAL_AXES = ("time", "twt", "z", "depth", "samples")
_OTHER_POSITION_NAMES = (("cdp_x", "cdp_y"), ("x", "y"), ("X", "Y"))
_OTHER_BIN_NAMES = {"iline": "inline", "xline": "crossline"}


def kind_of(kind: type[Convertible] | None, attributes: Mapping[Any, Any]) -> type[Convertible]:
    """Give the kind of record that was asked for, or else the one that the data came from."""
    if kind is None and attributes.get("record") not in KINDS:
        raise AmbiguityError(
            f"The data do not say what they are. Pass kind=, one of sf.{', sf.'.join(KINDS)}."
        )
    chosen = kind or KINDS[attributes["record"]]
    check_choice(chosen, KINDS.values(), "kind")
    return chosen


def unlabel(
    parts: Labelled,
    kind: type[Convertible],
    units: Mapping[str, UnitLike] | None,
    domain: IndexDomain | None,
) -> Convertible:
    """Build a record, with the caller's units before those of the attributes."""
    variables = parts.data | parts.coords
    for name, unit in (units or {}).items():
        if name not in variables:
            raise not_found("variable", name, variables)
        variables[name].attrs.update(units=as_unit(unit), unit_label="")
    if kind in (Well, Log, TimeDepth):
        parts = _with_domain(_as_numbers(parts), domain)
    elif domain is not None:
        raise InputError(
            f"domain= is for an index of logs. Give a {kind.__name__} its own with replace."
        )
    if kind is Well:
        return _well(parts)
    if len(parts.data) != 1:
        raise InputError(
            f"A {kind.__name__} is made from one variable, not from {', '.join(parts.data)}. "
            "Select one."
        )
    ((name, variable),) = parts.data.items()
    if kind is Log:
        return _log(name, variable, parts)
    if kind is TimeDepth:
        depth, attributes = _axis(parts, _dims(name, variable, 1)[0])
        return TimeDepth(
            depth=depth,
            time=_quantity(name, variable),
            depth_domain=attributes.get("domain", "measured_depth"),
            time_domain=variable.attrs.get("domain", "pp_time"),
            datum_elevation=parts.attrs.get("datum_elevation", attributes.get("datum_elevation")),
        )
    if kind is Horizon:
        bins = _bins(_dims(name, variable, 2))
        return Horizon(
            _quantity(name, variable, bins),
            grid=_grid(parts, bins, _arranged(variable, bins).shape),
            domain=variable.attrs.get("domain"),
            name=variable.attrs.get("long_name", name),
            holds=variable.attrs.get("holds"),
        )
    return _traces(name, variable, parts, is_volume=kind is Volume)


def _as_numbers(parts: Labelled) -> Labelled:
    """Read text as numbers where it has a unit, as lasio's frames need if one curve is words."""

    def parsed(name: str, variable: Variable) -> Variable:
        if variable.values.dtype.kind not in "OUS" or "units" not in variable.attrs:
            return variable
        cells = [str(cell).strip() for cell in variable.values.ravel()]
        numbers = parse_numbers(cells, grouped=False)
        words = [
            cell
            for cell, number in zip(cells, numbers, strict=True)
            if np.isnan(number) and not is_null(cell)
        ]
        if words and variable.attrs["units"] not in ("", as_unit("")):
            raise InputError(
                f"{name} has a unit, but {words[0]!r:.40} in it is not a number. "
                "Correct or blank it."
            )
        return (
            variable if words else variable._replace(values=numbers.reshape(variable.values.shape))
        )

    data, coords = ({name: parsed(name, v) for name, v in part.items()} for part in parts[:2])
    return Labelled(data, coords, parts.attrs)


def _with_domain(parts: Labelled, stated: IndexDomain | None) -> Labelled:
    """Settle what the index of some logs is, by the same signs as in a file."""
    check_choice(stated, (None, *get_args(Domain), "elevation"), "domain")
    coords = dict(parts.coords)
    for dim in {dim for variable in parts.data.values() for dim in variable.dims} & coords.keys():
        dims, values, notes = coords[dim]
        unit = _unit(coords[dim], dim)
        domain = (
            stated
            or notes.get("domain")
            or ("elevation" if notes.get("positive") == "up" else None)
        )
        if domain is None and unit and values.dtype.kind in "iuf":
            index = Column(name=dim, cells=values, description=str(notes.get("long_name", "")))
            domain = index_domain(index, unit)
            if domain in ("depth", "vertical_depth"):
                values = downward("The data", index, evened(values))
                notes = notes | (
                    {"datum_elevation": "0 m"}
                    if depth_meaning(index) in ("subsea", "elevation")
                    else {}
                )
        elif domain == "elevation":
            domain, values = "depth", 0.0 - values
        coords[dim] = Variable(dims, values, notes | ({"domain": domain} if domain else {}))
    return parts._replace(coords=coords)


def _dims(name: str, variable: Variable, count: int) -> tuple[str, ...]:
    if len(variable.dims) != count:
        raise InputError(f"{name} has the dimensions {variable.dims}, but {count} are needed.")
    return variable.dims


def _bins(dims: tuple[str, ...]) -> tuple[str, ...]:
    return dims[::-1] if _OTHER_BIN_NAMES.get(dims[0], dims[0]) == BINS[1] else dims


def _arranged(variable: Variable, dims: tuple[str, ...]) -> NDArray[Any]:
    """Order a variable's axes, with length one along any that it lacks."""
    own = [*variable.dims, *(dim for dim in dims if dim not in variable.dims)]
    values = variable.values.reshape(variable.values.shape + (1,) * (len(own) - len(variable.dims)))
    return values.transpose([own.index(dim) for dim in dims])


def _unit(variable: Variable, name: str) -> UnitLike | None:
    unit = variable.attrs.get("units")
    if not isinstance(unit, str):
        return unit
    return from_spelling(unit, of=name).value_or(None)


def _quantity(name: str, variable: Variable, dims: tuple[str, ...] | None = None) -> Quantity:
    unit = _unit(variable, name)
    if unit is None and "units" in variable.attrs:
        raise UnitError(
            f"{name} is in {variable.attrs['units']!r}, which is not a known unit. "
            f"Say what it is with units={{{name!r}: unit}}."
        )
    numbers = as_quantity(_arranged(variable, dims or variable.dims), name=name).magnitude
    return Quantity(numbers, as_unit(unit or ""))


def _axis(parts: Labelled, dim: str) -> tuple[Quantity, dict[str, Any]]:
    if dim not in parts.coords or not parts.coords[dim].attrs.get("units"):
        raise UnitError(
            f"The axis {dim!r} needs depths or times with a unit. If it has the values, give the "
            f"unit, as in units={{{dim!r}: 'm'}}."
        )
    axis = parts.coords[dim]
    if axis.values.dtype == np.float32:
        axis = axis._replace(values=evened(axis.values))
    return _quantity(dim, axis), axis.attrs


def _log(name: str, variable: Variable, parts: Labelled) -> Log:
    index, axis = _axis(parts, _dims(name, variable, 1)[0])
    unit = _unit(variable, name)
    # A unit that was lost on the way must not turn a curve into a pure number.
    label = variable.attrs.get("unit_label", variable.attrs.get("units", "") if not unit else "")
    return Log(
        name,
        index=index,
        values=Quantity(as_quantity(variable.values, name=name).magnitude, as_unit(unit or "")),
        domain=axis.get("domain"),
        description=variable.attrs.get("long_name", ""),
        unit_label=label,
        unit_known=unit is not None,
        holds=variable.attrs.get("holds"),
    )


def _well(parts: Labelled) -> Well:
    def detail(name: str) -> Any:
        return json.loads(parts.attrs.get(name, "{}"))

    numeric = {name: v for name, v in parts.data.items() if v.values.dtype.kind in "biuf"}
    logs = [_log(name, variable, parts) for name, variable in numeric.items()]
    texts = {name: v.values.astype(str) for name, v in parts.data.items() if name not in numeric}
    if logs and len(logs[0]) > 1:
        given = parts.coords[next(iter(numeric.values())).dims[0]].values
        # Logs are turned over when given from the bottom up, and the text must follow.
        texts = {name: text[::-1] if given[0] > given[-1] else text for name, text in texts.items()}
    survey, known = (
        {key: Quantity(np.array(at)[()], unit) for key, (at, unit) in detail(name).items()}
        for name in ("deviation", "positions")
    )
    positions, north = (
        WellPath(**known) if known else None,
        json.loads(parts.attrs.get("north", '"grid"')),
    )
    return Well(
        str(parts.attrs.get("well", "")),
        logs=logs,
        text_logs=texts,
        tops=detail("tops"),
        roles={role: name for role, name in detail("roles").items() if name in numeric},
        deviation=Deviation(**survey, positions=positions, north=north) if survey else None,
        header=[HeaderItem(*item) for item in detail("header")],
        sections=detail("sections"),
        **{name: parts.attrs[name] for name in SITE_FIELDS if name in parts.attrs},
    )


def _traces(name: str, variable: Variable, parts: Labelled, *, is_volume: bool) -> Gather | Volume:
    dims = variable.dims
    axis = next((dim for dim in _VERTICAL_AXES if dim in dims), dims[-1] if dims else "")
    across = tuple(dim for dim in dims if dim != axis)
    if is_volume or len(dims) != 1:
        _dims(name, variable, 3 if is_volume else 2)
    across = _bins(across) if is_volume else across or ("trace",)
    samples = _quantity(name, variable, (*across, axis))
    times, attributes = _axis(parts, axis)
    dt, start = _sampling(axis, times, attributes)
    of_grid = {*across, *_position_names(parts).values()} if is_volume else {"trace"}
    headers = {
        key: _quantity(key, coord, across)
        for key, coord in parts.coords.items()
        if key not in of_grid
        and set(coord.dims) <= set(across)
        and coord.values.dtype.kind in "biuf"
    }
    domain = attributes.get("domain")
    if not is_volume:
        return Gather(samples, dt=dt, start=start, domain=domain, headers=headers)
    grid = _grid(parts, across, samples.shape[:2])
    return Volume(samples, dt=dt, start=start, domain=domain, headers=headers, grid=grid)


def _sampling(axis: str, times: Quantity, attributes: dict[str, Any]) -> tuple[Quantity, Quantity]:
    """Give the step and start: as first labelled, unless the axis has been changed since."""
    at = np.asarray(times.magnitude, dtype=float)
    steps = [as_quantity(attributes["step"])] if "step" in attributes else []
    if at.size > 1:
        steps.append(Quantity((at[-1] - at[0]) / (at.size - 1), times.units))
    for step in steps:
        size = step.magnitude if step.units == times.units else np.nan
        if at.size and np.allclose(at, at[0] + size * np.arange(at.size), rtol=0, atol=1e-4 * size):
            start = as_quantity(attributes.get("start", times[0]))
            unmoved = start.is_compatible_with(times) and convert(start, times.units).m == at[0]
            return step, start if unmoved else Quantity(at[0], times.units)
    raise InputError(
        f"The axis {axis!r} must rise in even steps. Interpolate it onto such an axis."
    )


def _position_names(parts: Labelled) -> dict[str, str]:
    """Find the map coordinates: ours, or lengths under the names that other packages use."""

    def is_length(name: str) -> bool:
        unit = _unit(parts.coords[name], name) if name in parts.coords else None
        return bool(unit) and is_kind(Quantity(1.0, as_unit(unit or "")), LENGTH)

    if ours := {str(name): str(name) for name in ("easting", "northing") if name in parts.coords}:
        return ours
    pairs = (pair for pair in _OTHER_POSITION_NAMES if all(map(is_length, pair)))
    return dict(zip(("easting", "northing"), next(pairs, ()), strict=False))


def _grid(parts: Labelled, bins: tuple[str, ...], shape: tuple[int, ...]) -> Grid:
    inlines, crosslines = (
        parts.coords[dim].values if dim in parts.coords else np.arange(size) + 1
        for dim, size in zip(bins, shape, strict=True)
    )
    positions = {
        axis: _quantity(name, parts.coords[name], bins)
        for axis, name in _position_names(parts).items()
    }
    whole = {
        k: Quantity(np.broadcast_to(at.magnitude, shape), at.units) for k, at in positions.items()
    }
    return Grid(inlines=inlines, crosslines=crosslines, **whole)
