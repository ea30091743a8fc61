"""From a function of plain numbers to a function of records."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from seisflow.errors import InputError
from seisflow.records import Material, StiffnessTensor, Traces
from seisflow.rock import vti_tensor
from seisflow.units import Quantity, UnitLike, as_quantity, convert

__all__ = ["adapt"]

_VTI = {"c11", "c33", "c13", "c44", "c66"}


def adapt(
    function: Callable[..., Any],
    *,
    takes: Mapping[str, UnitLike],
    gives: UnitLike | Mapping[str, UnitLike] = "",
) -> Callable[..., Any]:
    """Fit a function of plain numbers to a law, given the order and units of its arguments.

    Parameters
    ----------
    function
        It is called with numbers and arrays, by position.
    takes
        Its arguments in order, each as the name that the law uses, or a property of that, with its
        unit: ``{"upper.vp": "km/s", ..., "angles": "deg"}``. A property of a list, such as
        ``"materials.bulk"``, is an array. What a law passes without a name may be given any, except
        that the two sides of a boundary are ``upper`` and ``lower``.
    gives
        The unit of its result. Or, for a medium, the names and units of its results in order:
        ``bulk`` and ``shear``, ``vp`` and ``vs``, ``voigt``, or the five stiffnesses of
        `seisflow.rock.vti_tensor`; and ``density``. A shear modulus or density that it does not
        give is filled in rightly, and so is not judged.

    Returns
    -------
    callable
        A function of records and quantities, to hand to a law.

    Examples
    --------
    >>> def k_sat(k_dry, k0, kf, phi):
    ...     return k_dry + (1 - k_dry / k0) ** 2 / (phi / kf + (1 - phi) / k0 - k_dry / k0**2)
    >>> takes = {"dry.bulk": "GPa", "mineral.bulk": "GPa", "fluid.bulk": "GPa", "porosity": ""}
    >>> sf.testing.laws.obeys_gassmann_limits(adapt(k_sat, takes=takes, gives={"bulk": "GPa"}))
    """

    def adapted(*unnamed: Any, **named: Any) -> Any:
        wanted = dict.fromkeys(path.partition(".")[0] for path in takes)
        free = sorted((name for name in wanted if name not in named), key=lambda x: x != "upper")
        if len(free) > len(unnamed):
            raise InputError(
                f"takes names {', '.join(free)}, but the law gives {len(unnamed)} by position and "
                f"{', '.join(named) or 'none'} by name. Use the names in the law's description."
            )
        given = named | dict(zip(free, unnamed, strict=False))
        result = function(*(_numbers(given, path, unit) for path, unit in takes.items()))
        if not isinstance(gives, Mapping):
            return Quantity(np.asarray(result), gives)
        results = [result] if len(gives) == 1 else list(result)
        if len(results) != len(gives):
            raise InputError(f"gives names {len(gives)} results, but there are {len(results)}.")
        parts = {k: Quantity(x, unit) for (k, unit), x in zip(gives.items(), results, strict=True)}
        return _medium(parts, unnamed[0], named)

    return adapted


def _numbers(given: Mapping[str, Any], path: str, unit: UnitLike) -> Any:
    name, _, attribute = path.partition(".")

    def of(item: Any) -> Any:
        if attribute and not hasattr(item, attribute):
            raise InputError(
                f"takes asks for {path}, but a {type(item).__name__} has no {attribute}."
            )
        plain = not attribute or (isinstance(item, Traces) and attribute == "samples")
        return convert(as_quantity(item if plain else getattr(item, attribute)), unit).magnitude

    value = given[name]
    return np.array([*map(of, value)] if attribute and isinstance(value, Sequence) else of(value))[
        ()
    ]


def _medium(parts: dict[str, Quantity], first: Any, named: Mapping[str, Any]) -> Any:
    if "density" not in parts and "fractions" in named:
        densities = _numbers({"x": first}, "x.density", "kg/m**3")
        parts["density"] = Quantity(named["fractions"] @ densities, "kg/m**3")
    elif "density" not in parts:
        added = (
            named["porosity"] * named["fluid"].density if "fluid" in named else 0 * first.density
        )
        parts["density"] = first.density + added
    names = parts.keys() - {"density"}
    if names == {"voigt"}:
        return StiffnessTensor(parts["voigt"], density=parts["density"])
    if names == _VTI:
        return vti_tensor(**parts)
    if names == {"vp", "vs"}:
        return Material.from_velocities(**parts)
    if names == {"bulk", "shear"} or (names == {"bulk"} and isinstance(first, Material)):
        return Material(**(parts if "shear" in names else parts | {"shear": first.shear}))
    raise InputError(
        f"gives names {', '.join(sorted(names))}, which make no medium. Name bulk and shear, "
        "vp and vs, voigt, or c11, c33, c13, c44 and c66."
    )
