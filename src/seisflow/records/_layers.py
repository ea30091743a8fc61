"""A flat-layered earth."""

from typing import Self

import attrs
import numpy as np

from seisflow.errors import InputError
from seisflow.records._frozen import Record, describe
from seisflow.records._log import Log
from seisflow.records._material import Material
from seisflow.records._node import checked
from seisflow.records._well import Well
from seisflow.units import (
    DENSITY,
    LENGTH,
    RATIO,
    VELOCITY,
    Floats,
    Quantity,
    QuantityLike,
    RatioLike,
    as_quantity,
    from_si,
    to_si,
)

__all__ = ["Layers"]


@attrs.frozen(init=False)
class Layers(Record):
    """Flat isotropic layers, the last of which has no base.

    The first layer also fills whatever lies above its top, up to the datum or the source.

    Parameters
    ----------
    tops
        Vertical depth of the top of each layer below the datum, increasing.
    material
        One for each layer, without gaps.
    qp, qs
        Quality factors, one for all layers or one each. Infinite, the default, is elastic.
    """

    tops: Quantity
    material: Material
    qp: Floats
    qs: Floats

    @checked
    def __init__(
        self,
        *,
        tops: QuantityLike,
        material: Material,
        qp: RatioLike = np.inf,
        qs: RatioLike = np.inf,
    ) -> None:
        depth = to_si(tops, LENGTH, "tops")
        if depth.ndim != 1 or depth.size == 0 or material.shape != depth.shape:
            raise InputError(
                f"There are {depth.size} tops and materials of shape {material.shape}. "
                "Give one top and one material for each layer."
            )
        if not (np.isfinite(depth).all() and (np.diff(depth) > 0).all()):
            raise InputError(
                "The tops of the layers must increase. Sort them, and cut a well off where its "
                "hole turns horizontal."
            )
        factors = [to_si(q, RATIO.positive, name) for name, q in (("qp", qp), ("qs", qs))]
        if any(q.shape not in ((), depth.shape) for q in factors):
            raise InputError(f"qp and qs must each be one value, or {depth.size} of them.")
        gaps = ~(material.vp.magnitude > 0) | np.isnan(factors[0] + factors[1])
        if gaps.any():
            raise InputError(
                f"{gaps.sum()} layers have no properties, the first at {depth[gaps][0]:g} m. "
                "Use sf.Layers.from_well(well, fill_gaps=True), or choose an interval without gaps."
            )
        p, s = (np.broadcast_to(q, depth.shape) for q in factors)
        self.__attrs_init__(as_quantity(tops, LENGTH), material, p, s)

    @classmethod
    @checked
    def from_well(
        cls,
        well: Well,
        *,
        acoustic: bool = False,
        fill_gaps: bool = False,
        qp: RatioLike = np.inf,
        qs: RatioLike = np.inf,
    ) -> Self:
        """Make a layer of each sample, over the interval where the sonics and density all exist.

        Layers meet half-way between samples. With `acoustic`, no shear sonic is needed. A Q is one
        value, a log, or one value for each sample of the well. With `fill_gaps`, P slowness, Vs/Vp
        and density are interpolated wherever a log is missing or the rock is unphysical, and the
        layers on either side of an unlogged interval meet half-way.
        """
        material = Material.from_well(well, acoustic=acoustic)
        known = np.flatnonzero(np.isfinite(material.vp.magnitude))
        if known.size == 0:
            raise InputError(f"The sonic and density logs of well {well.name!r} do not overlap.")
        rows = slice(known[0], known[-1] + 1)
        depth = to_si(well.vertical_depth(), LENGTH)[rows]
        skipped = np.flatnonzero(well.unlogged[known[0] : known[-1]])
        if skipped.size and not fill_gaps:
            raise InputError(
                f"Well {well.name!r} was not logged from {depth[skipped[0]]:g} to "
                f"{depth[skipped[0] + 1]:g} m below the datum. Use sf.Layers.from_well(well, "
                "fill_gaps=True), or choose an interval without gaps."
            )
        tops = np.append(depth[0], (depth[1:] + depth[:-1]) / 2)
        p, s = (
            to_si(q.resample(well.logs[0]) if isinstance(q, Log) else q, RATIO) for q in (qp, qs)
        )
        if any(q.shape not in ((), material.shape) for q in (p, s)):
            raise InputError(
                f"qp and qs must each be one value, a log, or {material.shape[0]} values: one for "
                f"each sample of well {well.name!r}."
            )
        return cls(
            tops=from_si(tops, LENGTH, well.index.units),
            material=_filled(material[rows], depth) if fill_gaps else material[rows],
            qp=p[rows] if p.ndim else p,
            qs=s[rows] if s.ndim else s,
        )

    @checked
    def under(self, overburden: "Layers") -> Self:
        """Put other layers above the first top, such as intervals that checkshots give.

        Layers of the overburden that begin at or below that top are dropped.
        """
        own, above = to_si(self.tops, LENGTH), to_si(overburden.tops, LENGTH)
        kept = above < own[0]
        if not kept.any():
            raise InputError(
                f"The overburden begins at {above[0]:g} m, not above the layers at {own[0]:g} m. "
                "Give it a top at the datum."
            )

        def joined(first: Floats, second: Floats) -> Floats:
            return np.append(first[kept], second)

        return self.replace(
            tops=from_si(joined(above, own), LENGTH, self.tops.units),
            material=Material.from_si(*map(joined, overburden.material.si(), self.material.si())),
            qp=joined(overburden.qp, self.qp),
            qs=joined(overburden.qs, self.qs),
        )

    def __len__(self) -> int:
        return len(self.tops)

    def _summary(self) -> str:
        return f"tops {describe(self.tops)}, vp {describe(self.material.vp)}"


def _filled(material: Material, depth: Floats) -> Material:
    vp, vs = material.vp.magnitude, material.vs.magnitude
    known = vp > 0
    slowness, vsvp, density = (
        np.interp(depth, depth[known], values)
        for values in (1 / vp[known], vs[known] / vp[known], material.density.magnitude[known])
    )
    return Material.from_velocities(
        vp=from_si(1 / slowness, VELOCITY),
        vs=from_si(vsvp / slowness, VELOCITY),
        density=from_si(density, DENSITY),
    )
