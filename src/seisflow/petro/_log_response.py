"""Logs modelled from the volumes of a rock's parts."""

from typing import Any, Literal, Self

import attrs
import numpy as np

from seisflow.errors import InputError
from seisflow.errors._checks import check_choice
from seisflow.petro._arguments import together
from seisflow.records import Log, Material, Record, as_velocity, node
from seisflow.records._pairing import same_layout
from seisflow.rock import kuster_toksoz
from seisflow.rock._arguments import Shape
from seisflow.units import (
    DENSITY,
    FRACTION,
    SLOWNESS,
    VELOCITY,
    Floats,
    Kind,
    Quantity,
    QuantityLike,
    RatioLike,
    as_quantity,
    from_si,
    is_kind,
    to_si,
    to_si_scalar,
)

__all__ = ["LogResponse", "RockVolumes", "rock_volumes", "shaly_kuster_toksoz"]

_PARTS = ("matrix", "shale", "water", "hydrocarbon")
_PUBLISHED = {
    "p_sonic": ("182 us/m", "500 us/m", "616 us/m", "664 us/m"),
    "s_sonic": ("292 us/m", "1450 us/m", "1200 us/m", "1200 us/m"),
    "density": ("2650 kg/m**3", "2200 kg/m**3", "1000 kg/m**3", "950 kg/m**3"),
}


@attrs.frozen(kw_only=True)
class RockVolumes(Record):
    """The four shares of a rock, which sum to 1: logs if they were made from logs."""

    matrix: Log | Quantity
    shale: Log | Quantity
    water: Log | Quantity
    hydrocarbon: Log | Quantity


@node
def rock_volumes(
    porosity: RatioLike, *, shale_volume: RatioLike, saturation: RatioLike = 1.0
) -> RockVolumes:
    """Divide a rock by its effective porosity; shale fills at most what the pores leave.

    Parameters
    ----------
    porosity, shale_volume
        Shares of the whole rock: numbers or logs.
    saturation
        The water's share of the pores.

    Returns
    -------
    RockVolumes
        The four shares, which sum to 1.

    Examples
    --------
    >>> volumes = sf.petro.rock_volumes(0.2, shale_volume=0.1, saturation=0.25)
    >>> print(f"{volumes.matrix:.2f}, {volumes.hydrocarbon:.2f}")
    0.70 dimensionless, 0.15 dimensionless
    """
    layout = same_layout(porosity=porosity, shale_volume=shale_volume, saturation=saturation)
    phi, shale, water = together(
        porosity=(porosity, FRACTION),
        shale_volume=(shale_volume, FRACTION),
        saturation=(saturation, FRACTION),
    )
    shale = np.minimum(shale, 1 - phi)
    shares = 1 - phi - shale, shale, phi * water, phi * (1 - water)
    parts = zip(_PARTS, shares, strict=True)
    return RockVolumes(
        **{n: _like(layout, from_si(v, FRACTION), f"V{n.upper()}") for n, v in parts}
    )


@attrs.frozen(kw_only=True)
class LogResponse(Record):
    """A density or slowness as the sum of each part's reading times its volume (Crain, 1986).

    Attributes
    ----------
    matrix, shale, water, hydrocarbon
        What the log would read in each alone. The S slowness of a fluid is only a fitted number.
    error
        The RMS residual on the data that it was fitted to; None for published values.
    """

    matrix: QuantityLike
    shale: QuantityLike
    water: QuantityLike
    hydrocarbon: QuantityLike
    error: Quantity | None = None

    def __attrs_post_init__(self) -> None:
        self._readings()

    @classmethod
    def of(cls, role: Literal["p_sonic", "s_sonic", "density"]) -> Self:
        """Look up the values for a shallow heavy-oil sand (Quijada, 2009, table 2.6).

        Parameters
        ----------
        role
            ``"p_sonic"``, ``"s_sonic"`` or ``"density"``.

        Returns
        -------
        LogResponse
            The readings of that log in the four parts.
        """
        check_choice(role, _PUBLISHED, "role")
        matrix, shale, water, hydrocarbon = map(as_quantity, _PUBLISHED[role])
        return cls(matrix=matrix, shale=shale, water=water, hydrocarbon=hydrocarbon)

    def __call__(self, volumes: RockVolumes, /) -> Any:
        """Model the log; `pressure_corrected` adds compaction to a sonic."""
        reading = from_si(_shares(volumes) @ self._readings(), self._kind)
        return _like(volumes.matrix, reading, "RHOB" if self._kind is DENSITY else "SLOWNESS")

    def fit(self, volumes: RockVolumes, *, measured: QuantityLike) -> Self:
        """Fit the readings, each within a factor of four of its present value.

        A part that never makes up 1 % of the rock keeps its value.

        Parameters
        ----------
        volumes
            The rock's parts, from `rock_volumes`.
        measured
            The density log, or the sonic as slowness or velocity.

        Returns
        -------
        LogResponse
            With its `error`.
        """
        from scipy.optimize import lsq_linear

        shares, truth = self._samples(volumes, measured)
        readings, free = self._readings(), shares.max(axis=0) >= 0.01
        if np.linalg.matrix_rank(shares[:, free]) < free.sum():
            raise InputError("The volumes do not vary enough to be told apart. Widen the interval.")
        design = shares * readings / truth.mean()
        rest = truth / truth.mean() - design[:, ~free].sum(axis=1)
        readings[free] *= lsq_linear(design[:, free], rest, bounds=(0.25, 4), method="bvls").x
        fitted = self.replace(**dict(zip(_PARTS, from_si(readings, self._kind), strict=True)))
        return fitted.replace(error=fitted.misfit(volumes, measured=measured))

    def misfit(self, volumes: RockVolumes, *, measured: QuantityLike) -> Quantity:
        """Return the RMS error of prediction.

        Parameters
        ----------
        volumes
            The rock's parts, from `rock_volumes`.
        measured
            The density log, or the sonic as slowness or velocity.

        Returns
        -------
        Quantity
            In kg/m³ or s/m.
        """
        shares, truth = self._samples(volumes, measured)
        return from_si(np.sqrt(np.mean((shares @ self._readings() - truth) ** 2)), self._kind)

    @property
    def _kind(self) -> Kind:
        return DENSITY if is_kind(as_quantity(self.matrix, name="matrix"), DENSITY) else SLOWNESS

    def _readings(self) -> Floats:
        return np.array([to_si_scalar(getattr(self, part), self._kind, part) for part in _PARTS])

    def _samples(self, volumes: RockVolumes, measured: QuantityLike) -> tuple[Floats, Floats]:
        same_layout(volumes=volumes.matrix, measured=measured)
        reading = measured if self._kind is DENSITY else 1 / as_velocity(measured)
        truth, _ = together(measured=(reading, self._kind), volumes=(volumes.matrix, FRACTION))
        shares = np.broadcast_to(_shares(volumes), (*truth.shape, len(_PARTS)))
        known = np.isfinite(truth + shares.sum(axis=-1))
        if not known.any():
            raise InputError("No sample has both volumes and a measurement. Check the depths.")
        return shares[known], truth[known]


@node
def shaly_kuster_toksoz(
    porosity: RatioLike,
    *,
    shale_volume: RatioLike,
    fluid: Material | None,
    sand: Material | None = None,
    shale: Material | None = None,
    aspect_ratio: RatioLike | None = None,
    shape: Shape = "sphere",
) -> Material:
    """Put pores into a matrix whose velocities vary linearly with shale (Quijada, 2009, 2.5.4).

    Parameters
    ----------
    porosity, fluid, aspect_ratio, shape
        The pores, as for `sf.rock.kuster_toksoz`.
    shale_volume
        How far the matrix is from `sand` towards `shale`.
    sand, shale
        By default Quijada's for loose rock: Vp of 4 and 2 km/s, Vs of 2 and 0.8 km/s, 2650 kg/m³.

    Returns
    -------
    Material
        With its pores sealed, as `sf.rock.kuster_toksoz` gives it.

    Examples
    --------
    >>> brine = sf.Material(bulk="2.5 GPa", density="1030 kg/m**3")
    >>> print(f"{sf.petro.shaly_kuster_toksoz(0.1, shale_volume=0.3, fluid=brine).vp:.0f}")
    3163 meter / second
    """
    same_layout(porosity=porosity, shale_volume=shale_volume)
    phi, share = together(porosity=(porosity, FRACTION), shale_volume=(shale_volume, FRACTION))
    if sand is None:
        sand = Material.from_velocities(vp="4 km/s", vs="2 km/s", density="2650 kg/m**3")
    if shale is None:
        shale = Material.from_velocities(vp="2 km/s", vs="0.8 km/s", density="2650 kg/m**3")

    def between(clean: Quantity, shaly: Quantity, kind: Kind) -> Quantity:
        return from_si(to_si(clean, kind) * (1 - share) + to_si(shaly, kind) * share, kind)

    matrix = Material.from_velocities(
        vp=between(sand.vp, shale.vp, VELOCITY),
        vs=between(sand.vs, shale.vs, VELOCITY),
        density=between(sand.density, shale.density, DENSITY),
    )
    return kuster_toksoz(matrix, fill=fluid, porosity=phi, aspect_ratio=aspect_ratio, shape=shape)


def _shares(volumes: RockVolumes) -> Floats:
    return np.stack([to_si(getattr(volumes, part), FRACTION, part) for part in _PARTS], axis=-1)


def _like(layout: object, values: Quantity, name: str) -> Log | Quantity:
    return layout.with_values(values, name=name) if isinstance(layout, Log) else values
