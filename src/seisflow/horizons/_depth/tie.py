"""Depth conversion made to agree with the tops of wells, and how far it can be trusted."""

import math
from collections.abc import Mapping, Sequence
from typing import TypeAlias

import attrs
import numpy as np

from seisflow.errors import InputError
from seisflow.errors._checks import not_found
from seisflow.horizons._depth.velocities import (
    LayerCake,
    Layout,
    Relation,
    on_bins,
    relation_of,
    through,
)
from seisflow.horizons._kriging.fitting import described, fitted
from seisflow.horizons._kriging.kriged import Kriged, kriged
from seisflow.horizons._kriging.maps import UncertainMap, error_map
from seisflow.horizons._kriging.points import Sample, named
from seisflow.horizons._kriging.variogram import Variogram
from seisflow.horizons._picks import Pick, locate_picks, pick_places
from seisflow.horizons._placement import aligned, surface_domain, surface_si
from seisflow.horizons._regrid import values_at
from seisflow.records import (
    Domain,
    Flag,
    Flagged,
    FrozenMap,
    Grid,
    Horizon,
    Log,
    TimeDepth,
    Traces,
    Well,
    node,
)
from seisflow.records._domains import same_domain
from seisflow.units import LENGTH, Floats, Quantity, QuantityLike

__all__ = ["DepthTie", "TiedMap", "tie_depths"]

Velocity: TypeAlias = LayerCake | Traces | Log | TimeDepth | QuantityLike

_LEAST_DOUBT = 0.02
"""The error of a layer's velocity that is assumed where there are too few wells to measure it."""
_LARGEST_STRETCH, _PICKING = 0.2, 15.0
"""A mistie above this share of its layer, and these metres, is more than a velocity's error."""


@attrs.frozen(kw_only=True)
class TiedMap(UncertainMap):
    """A depth or a thickness from `tie_depths`, whose errors are those of the layers it spans.

    Attributes
    ----------
    value, error
        In metres.
    stretches, scales
        For each of those layers, its kriged mistie as a share of a map of its thickness, and that
        map in metres.
    """

    stretches: tuple[Kriged, ...] = attrs.field(repr=False)
    scales: tuple[Floats, ...] = attrs.field(repr=False)

    def _departure(self, rng: np.random.Generator) -> Floats:
        layers = zip(self.stretches, self.scales, strict=True)
        return np.asarray(sum(scale * stretch._departure(rng) for stretch, scale in layers))


@attrs.frozen(kw_only=True)
class DepthTie(Flagged):
    """The result of `tie_depths`. It serves as the velocity of `to_depth` and `to_time`.

    Attributes
    ----------
    depths
        Each horizon in depth, through its tops, with its error.
    untied
        Each as the velocity model alone converts it.
    misties
        For each horizon, by well: the top less the untied depth.
    left_out
        Likewise, the top less the depth that a tie to the other wells gives. This is what to
        expect at the next well. It is NaN if there is no other.
    velocity
        The model that was tied.
    """

    depths: FrozenMap[TiedMap]
    untied: FrozenMap[Horizon] = attrs.field(repr=False)
    misties: FrozenMap[FrozenMap[Quantity]] = attrs.field(repr=False)
    left_out: FrozenMap[FrozenMap[Quantity]] = attrs.field(repr=False)
    velocity: LayerCake | Traces | Log | TimeDepth = attrs.field(repr=False)

    def thickness(self, top: str, base: str) -> TiedMap:
        """Give the thickness between two horizons, without the errors that they share.

        Parameters
        ----------
        top, base
            Their names.

        Returns
        -------
        TiedMap
            In metres.
        """
        if (found := between(self.depths[top], self.depths[base])) is None:
            raise InputError(f"{base!r} does not lie below {top!r}. Name the upper horizon first.")
        return found

    def _summary(self) -> str:
        def rms(misties: Mapping[str, Quantity]) -> str:
            return f"{np.mean([x.magnitude**2 for x in misties.values()]) ** 0.5:.1f} m"

        return "; ".join(
            f"{name}: RMS mistie {rms(misties)} untied, {rms(self.left_out[name])} left out"
            for name, misties in self.misties.items()
        )


def between(top: object, base: object) -> TiedMap | None:
    """Give the thickness between two maps of one tie; None for any other pair."""
    if not (isinstance(top, TiedMap) and isinstance(base, TiedMap)):
        return None
    shared = len(top.stretches)
    if shared >= len(base.stretches) or top.stretches != base.stretches[:shared]:
        return None
    thickness = base.value.with_values(base.value.values - top.value.values, name="Thickness")
    return _tied_map(thickness, base.stretches[shared:], base.scales[shared:])


@node
def tie_depths(
    horizons: Mapping[str, Horizon],
    *,
    velocity: Velocity,
    wells: Sequence[Well] | Mapping[str, Sequence[Pick]],
) -> DepthTie:
    """Convert time horizons to depth, and stretch each layer so that they meet the wells' tops.

    From the top down, what a layer still misses its base by is kriged as a share of its thickness,
    since that is how a wrong velocity errs. So a pinch-out stays one, and a base inherits the error
    of its top. With fewer than three wells the variogram is assumed, with an error of at least 2 %.

    Parameters
    ----------
    horizons
        In time, with map positions, each under the name of its top.
    velocity
        As for `to_depth`.
    wells
        With map positions and tops of those names; or, for each name, picks in depth below the
        datum. A well need not have every top.

    Returns
    -------
    DepthTie
        Flagged if a top disagrees with the others, or if misties are too large for a velocity's
        error.

    References
    ----------
    Etris, Crabtree and Dewar (2001).

    Examples
    --------
    >>> field = sf.recipes.modelled_prospect(lines=9)
    >>> tie = sf.horizons.tie_depths(field.horizons, velocity=field.velocity, wells=field.wells)
    >>> list(tie.depths)
    ['Top', 'Base']
    """
    if not horizons:
        raise InputError("There is no horizon to tie. Give them by name, as in {'Top': horizon}.")
    like = next(iter(horizons.values()))
    if not isinstance(velocity, LayerCake | Traces | Log | TimeDepth):
        velocity = LayerCake(v0=velocity)
    relation, grid = relation_of(velocity, like), like.grid
    untied = {}
    for name, horizon in horizons.items():
        same_domain(velocity=relation.domain, **{name: surface_domain(horizon, name)})
        times = surface_si(aligned(horizon, grid, name=name, onto="the first horizon"), name)
        untied[name] = relation.depth(times.reshape(-1, 1)).reshape(grid.shape)
        if np.isnan(untied[name]).all():
            raise InputError(f"The velocity model covers none of {name!r}. Extend it.")
    untied = dict(sorted(untied.items(), key=lambda item: np.nanmedian(item[1])))
    layers: list[_Layer] = []
    for name, depth in untied.items():
        layers.append(_Layer.tied(name, depth, grid, _tops(wells, name), layers))

    def by_well(found: Mapping[str, float]) -> FrozenMap[Quantity]:
        return FrozenMap({well: Quantity(float(x), "m") for well, x in found.items()}, "well")

    depths = {
        layer.name: _tied_map(
            _surface(layer.depth, grid, layer.name),
            [above.stretch for above in layers[: number + 1]],
            [above.scale for above in layers[: number + 1]],
        )
        for number, layer in enumerate(layers)
    }
    return DepthTie(
        depths=FrozenMap(depths, "horizon"),
        untied=FrozenMap({name: _surface(z, grid, name) for name, z in untied.items()}, "horizon"),
        misties=FrozenMap({x.name: by_well(x.misties) for x in layers}, "horizon"),
        left_out=FrozenMap({x.name: by_well(x.left_out) for x in layers}, "horizon"),
        velocity=velocity,
    )


@attrs.frozen(eq=False)
class _Layer:
    """One layer, by its base, in metres. Its guide and shift have no holes."""

    name: str
    depth: Floats
    guide: Floats
    shift: Floats
    scale: Floats
    stretch: Kriged
    misties: dict[str, float]
    left_out: dict[str, float]

    @classmethod
    def tied(
        cls, name: str, depth: Floats, grid: Grid, tops: Sequence[Pick], above: list["_Layer"]
    ) -> "_Layer":
        indices, true = locate_picks(tops, grid, "depth", f"the tops of {name}")
        misties = true - values_at(depth, indices)
        if np.isnan(misties).all():
            raise InputError(f"No top of {name!r} lies on a picked part of it. Check their places.")
        guide, shift = _without_holes(depth), above[-1].shift if above else np.zeros(grid.shape)
        thickness = np.abs(guide - (above[-1].guide if above else 0.0))
        # Where a layer thins out, its mistie is the picking's and must not be magnified.
        scale = np.maximum(thickness, max(np.median(thickness) / 4, 1.0))
        own, sizes = misties - values_at(shift, indices), values_at(scale, indices)
        names = _distinct([pick.name or f"well {n + 1}" for n, pick in enumerate(tops)])
        sample = Sample.at(own / sizes, pick_places(tops, grid), names)
        stretch, shift = _kriged(sample, grid), np.array(shift)
        shift += scale * stretch.value.values.magnitude
        flags = list(stretch.flags)
        if (lost := np.isnan(misties)).any():
            flags.append(Flag(f"not picked at {named(names, lost)}, left out", "left_out"))
        if (large := np.abs(own) > np.maximum(_LARGEST_STRETCH * sizes, _PICKING)).any():
            text = f"the mistie at {named(names, large)} is over a fifth of the layer"
            flags.append(Flag(f"{text}; check the datum, the velocity and the pick", "misfit"))
        tied = depth + shift
        if above and (crossed := tied < above[-1].depth - 1e-6).any():
            text = f"it rose above {above[-1].name} in {crossed.sum()} bins, and was laid on it"
            flags.append(Flag(text, "inconsistent"))
            tied = np.where(crossed, above[-1].depth, tied)
        blind = dict(zip(stretch.names, stretch.left_out.value.magnitude, strict=True))
        inherited = above[-1].left_out if above else {}
        return cls(
            name,
            tied,
            guide,
            shift,
            scale,
            stretch.replace(
                flags=[Flag(f"{name}: {flag}", flag.code) for flag in flags],
                fit=stretch.fit.replace(flags=()),
            ),
            {well: x for well, x in zip(names, misties, strict=True) if np.isfinite(x)},
            {
                well: blind[well] * size + inherited.get(well, 0.0)
                for well, size in zip(names, sizes, strict=True)
                if well in blind
            },
        )


def _tops(wells: Sequence[Well] | Mapping[str, Sequence[Pick]], name: str) -> Sequence[Pick]:
    if isinstance(wells, Mapping):
        if name not in wells:
            raise not_found("set of picks", name, wells)
        return wells[name]
    picks = [Pick.from_well(well, top=name) for well in wells if name in well.tops]
    if not picks:
        raise not_found("top", name, {top: None for well in wells for top in well.tops})
    return picks


def _distinct(names: list[str]) -> list[str]:
    return [f"{x} ({n + 1})" if names.count(x) > 1 else x for n, x in enumerate(names)]


def _without_holes(depth: Floats) -> Floats:
    from scipy.ndimage import distance_transform_edt

    nearest = distance_transform_edt(np.isnan(depth), return_distances=False, return_indices=True)
    return np.asarray(depth[tuple(nearest)])


def _kriged(sample: Sample, grid: Grid) -> Kriged:
    bins = grid.metres().reshape(-1, 2)
    if len(sample.values) >= 3:
        fit = fitted(sample)
    else:
        reach = Quantity(max(math.hypot(*(np.nanmax(bins, 0) - np.nanmin(bins, 0))), 1.0), "m")
        sill = max(_LEAST_DOUBT**2, float(np.mean(sample.values**2)))
        text = f"too few wells to measure the error, so {math.sqrt(sill):.1%} was assumed"
        fit = described(sample, Variogram("matern", sill=sill, range=reach))
        fit = fit.replace(flags=[Flag(text, "assumed")])
    return kriged(sample, grid, np.empty((len(bins), 0)), fit)


def _surface(depth: Floats, grid: Grid, name: str) -> Horizon:
    return Horizon(Quantity(depth, "m"), grid=grid, domain="depth", name=name)


def _tied_map(value: Horizon, stretches: Sequence[Kriged], scales: Sequence[Floats]) -> TiedMap:
    layers = zip(stretches, scales, strict=True)
    variance = sum((scale * stretch.error.values.magnitude) ** 2 for stretch, scale in layers)
    return TiedMap(
        value=value,
        error=error_map(value, np.sqrt(variance + 0 * value.values.magnitude)),
        range=stretches[-1].range,
        stretches=tuple(stretches),
        scales=tuple(scales),
    )


@attrs.frozen(eq=False)
class TiedRelation:
    """A velocity model stretched evenly within each layer, and shifted below the last."""

    model: Relation
    untied: Floats
    tied: Floats

    @classmethod
    def of(cls, tie: DepthTie, data: Layout) -> "TiedRelation":
        far = 1e6
        knots = []
        for maps in (tie.untied.values(), [tied.value for tied in tie.depths.values()]):
            levels = np.hstack([on_bins(surface, data, LENGTH, "the tie") for surface in maps])
            # Horizons above the datum are shifted together with it.
            start = np.fmin(levels[:, :1], 0.0)
            levels = np.hstack([start - far, start, levels, levels[:, -1:] + far])
            knots.append(np.maximum.accumulate(levels, axis=1))
        return cls(relation_of(tie.velocity, data), *knots)

    @property
    def domain(self) -> Domain:
        return self.model.domain

    def depth(self, times: Floats) -> Floats:
        return through(self.model.depth(times), self.untied, self.tied)

    def time(self, depths: Floats) -> Floats:
        return self.model.time(through(depths, self.tied, self.untied))
