"""The constituents of a mixture, stacked along a first axis."""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from seisflow.errors import InputError
from seisflow.records import Material
from seisflow.records._pairing import broadcast_shape
from seisflow.rock._arguments import aligned, fill_si
from seisflow.units import FRACTION, Floats, Kind, RatioLike, to_si
from seisflow.units._boundary import drop_unphysical

Constituents: TypeAlias = Sequence[Material | None] | Material
"""A list of materials, None being empty pores; or one batch whose first axis lists them."""
OneEach: TypeAlias = RatioLike | Sequence[RatioLike]
"""A number, array or log for each constituent."""

# Enough for thirds written as 0.333, and for logs printed to three decimals.
_SUM_TOLERANCE = 2e-3


class Phases(NamedTuple):
    """Arrays of shape constituent x batch, in SI. The fractions sum to one."""

    fraction: Floats
    bulk: Floats
    shear: Floats
    density: Floats

    def mean(self, values: Floats) -> Floats:
        """Average by volume. An absent constituent has no effect, even if it is NaN."""
        return np.asarray((self.fraction * np.where(self.fraction == 0, 0.0, values)).sum(axis=0))


def phases_si(materials: Constituents, fractions: OneEach, name: str = "materials") -> Phases:
    """Check and stack the arguments that describe a mixture."""
    if isinstance(materials, Material) and materials.shape:
        materials = [materials[row] for row in range(materials.shape[0])]
    if not isinstance(materials, list | tuple) or not materials:
        raise InputError(f"{name} must be a list of Material records, as in [quartz, clay].")
    parts = [fill_si(material, f"{name}[{n}]") for n, material in enumerate(materials)]
    shares = one_each(fractions, FRACTION, len(parts), "fractions")
    broadcast_shape(
        **{f"{name}[{n}]": part[0] for n, part in enumerate(parts)},
        **{f"fractions[{n}]": share for n, share in enumerate(shares)},
    )
    total = np.sum(np.broadcast_arrays(*shares), axis=0)
    wrong = np.abs(total - 1) > _SUM_TOLERANCE
    total = drop_unphysical(
        total,
        wrong,
        f"The fractions sum to {total[wrong][0] if wrong.any() else 1:g} instead of 1",
        "Give every constituent's share of the whole volume, pores included.",
    )
    return stack_phases([share / total for share in shares], parts)


def stack_phases(
    fractions: Sequence[Floats], parts: Sequence[tuple[Floats, Floats, Floats]]
) -> Phases:
    """Stack fractions with each constituent's bulk modulus, shear modulus and density."""
    columns = [fractions, *zip(*parts, strict=True)]
    shape = np.broadcast_shapes(*(np.shape(item) for column in columns for item in column))
    return Phases(
        *(np.stack([np.broadcast_to(item, shape) for item in column]) for column in columns)
    )


def one_each(values: OneEach, kind: Kind, count: int, name: str) -> list[Floats]:
    """Split an argument by constituent: a list, or an array with one row or column for each."""
    if isinstance(values, list | tuple):
        items = aligned(**{f"{name}[{n}]": (value, kind) for n, value in enumerate(values)})
    else:
        table = np.atleast_1d(to_si(values, kind, name))  # type: ignore[arg-type]
        by_column = len(table) != count and table.shape[-1] == count
        items = list(np.moveaxis(table, -1, 0) if by_column else table)
    if len(items) != count:
        raise InputError(f"There are {count} materials but {len(items)} {name}. Give one for each.")
    return items
