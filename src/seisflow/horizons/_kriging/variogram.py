"""How alike the values of a map are at a distance, and random fields that are as alike."""

import functools
from typing import Literal, TypeAlias, get_args

import attrs
import numpy as np

from seisflow.errors import InputError
from seisflow.errors._checks import check_choice
from seisflow.records import Record
from seisflow.records._frozen import describe
from seisflow.units import (
    ANGLE,
    LENGTH,
    Floats,
    Quantity,
    QuantityLike,
    RatioLike,
    as_quantity,
    convert,
    to_si,
    to_si_scalar,
)

__all__ = ["Variogram"]

Model: TypeAlias = Literal["exponential", "matern", "spherical", "gaussian"]

_DECAY = {"exponential": 3.0, "matern": 4.744, "gaussian": 3.0}
"""What leaves a correlation of 5 % at the range."""
_WAVES = 200
_BLOCK = 20_000


@attrs.frozen(init=False)
class Variogram(Record):
    """Half the mean square difference between two values of a map, against their distance.

    It is ``nugget + (sill - nugget) * (1 - c(h / range))`` at a distance h above zero (Chilès and
    Delfiner, 2012).

    Parameters
    ----------
    model
        The correlation c(r). ``"exponential"`` is exp(-3r), for a rough map, and ``"spherical"``
        is 1 - 1.5r + 0.5r³ up to r = 1. ``"matern"`` is (1 + 4.744r) exp(-4.744r), for a map with
        continuous dips. ``"gaussian"`` is exp(-3r²), for a very smooth one.
    sill
        The variance of the map, nugget included, in the square of its unit: ``"100 m**2"``.
    range
        The distance at which the correlation has fallen to 5 %, or to zero if it is spherical.
    nugget
        The variance between values at nearly one place; by default none.
    minor_range, azimuth
        For a map with a grain: `range` then holds towards `azimuth`, and `minor_range` across it.

    Examples
    --------
    >>> variogram = sf.horizons.Variogram("spherical", sill="100 m**2", range="2 km")
    >>> variogram.at(["0 m", "1 km", "5 km"]).magnitude.tolist()
    [0.0, 68.75, 100.0]
    """

    model: Model
    sill: Quantity
    range: Quantity
    nugget: Quantity
    minor_range: Quantity | None
    azimuth: Quantity

    def __init__(
        self,
        model: Model = "exponential",
        *,
        sill: RatioLike,
        range: QuantityLike,
        nugget: RatioLike | None = None,
        minor_range: QuantityLike | None = None,
        azimuth: QuantityLike = "0 deg",
    ) -> None:
        check_choice(model, get_args(Model), "model")
        total = as_quantity(sill, name="sill")
        jump = 0 * total if nugget is None else as_quantity(nugget, name="nugget")
        jump = convert(jump, total.units)
        sizes = jump.magnitude, total.magnitude
        if any(map(np.ndim, sizes)) or not 0 <= sizes[0] <= sizes[1] < np.inf:
            raise InputError(
                f"The sill is {describe(total)} and the nugget {describe(jump)}. Give one variance "
                "for each, with the nugget from zero up to the sill, which includes it."
            )
        to_si_scalar(range, LENGTH.positive, "range")
        to_si_scalar(azimuth, ANGLE, "azimuth")
        minor = None
        if minor_range is not None:
            to_si_scalar(minor_range, LENGTH.positive, "minor_range")
            minor = as_quantity(minor_range, LENGTH)
        major, turn = as_quantity(range, LENGTH), as_quantity(azimuth, ANGLE)
        self.__attrs_init__(model, total, major, jump, minor, turn)

    def at(self, distance: QuantityLike) -> Quantity:
        """Evaluate the variogram.

        Parameters
        ----------
        distance
            One or more, along `azimuth` if the map has a grain.

        Returns
        -------
        Quantity
            In the unit of the sill.
        """
        apart = to_si(distance, LENGTH.non_negative, "distance") / to_si_scalar(self.range, LENGTH)
        return Quantity(self.sill.magnitude * (1 - Shape.of(self).at(apart)), self.sill.units)


@attrs.frozen(eq=False)
class Shape:
    """A variogram with a sill of one, on plain numbers."""

    model: Model
    stretch: Floats
    """Takes easting and northing in metres to ranges along and across the grain."""
    nugget: float = 0.0

    @classmethod
    def of(cls, variogram: Variogram) -> "Shape":
        minor = variogram.range if variogram.minor_range is None else variogram.minor_range
        ranges = [to_si_scalar(reach, LENGTH) for reach in (variogram.range, minor)]
        turn, sill = to_si_scalar(variogram.azimuth, ANGLE), variogram.sill.magnitude
        axes = np.array([[np.sin(turn), np.cos(turn)], [np.cos(turn), -np.sin(turn)]])
        return cls(variogram.model, axes / ranges, variogram.nugget.magnitude / (sill or 1.0))

    def at(self, ranges: Floats) -> Floats:
        """Give the correlation at distances counted in ranges."""
        if self.model == "spherical":
            within = np.minimum(ranges, 1.0)
            smooth = 1 - 1.5 * within + 0.5 * within**3
        else:
            decay = _DECAY[self.model] * (ranges**2 if self.model == "gaussian" else ranges)
            smooth = np.exp(-decay) * (1 + decay if self.model == "matern" else 1)
        return np.where(ranges < 1e-9, 1.0, (1 - self.nugget) * smooth) if self.nugget else smooth

    def between(self, here: Floats, there: Floats) -> Floats:
        """Correlate each of some places, ... x place x 2, with each of some others."""
        (x, y), (u, v) = (np.moveaxis(places @ self.stretch, -1, 0) for places in (here, there))
        east, north = x[..., None] - u[..., None, :], y[..., None] - v[..., None, :]
        return self.at(np.sqrt(east**2 + north**2))

    def field(
        self, rng: np.random.Generator, bins: Floats, points: Floats
    ) -> tuple[Floats, Floats]:
        """Draw a field of unit variance on a grid, row x column x 2, and at some other points.

        It is a sum of waves drawn from the spectrum (Shinozuka and Jan, 1972), so it needs no
        lattice and its covariance is exact.
        """
        waves = self._wavenumbers(rng) @ self.stretch.T
        parts = rng.normal(0, np.sqrt((1 - self.nugget) / _WAVES), (2, _WAVES))
        sizes = np.asarray(parts[0] + 1j * parts[1])
        on_grid, at_points = _on_lattice(waves, sizes, bins), _summed(waves, sizes, points)
        jump = np.sqrt(self.nugget)
        return (
            on_grid + jump * rng.standard_normal(on_grid.shape),
            at_points + jump * rng.standard_normal(at_points.shape),
        )

    def _wavenumbers(self, rng: np.random.Generator) -> Floats:
        if self.model == "spherical":
            heading = rng.standard_normal((_WAVES, 3))
            lengths = np.interp(rng.random(_WAVES), *_spherical_spectrum())
            return np.asarray(heading[:, :2] * (lengths / np.linalg.norm(heading, axis=1))[:, None])
        normal = rng.standard_normal((_WAVES, 2))
        if self.model == "gaussian":
            return np.asarray(normal * np.sqrt(2 * _DECAY["gaussian"]))
        freedom = 1 if self.model == "exponential" else 3
        return normal * _DECAY[self.model] / np.sqrt(rng.chisquare(freedom, (_WAVES, 1)))


@functools.cache
def _spherical_spectrum() -> tuple[Floats, Floats]:
    """Tabulate the cumulative spectrum of the overlap of two balls, against wavenumber."""
    half = np.linspace(0.01, 2000, 100_000)
    power = np.cumsum((np.sin(half) / half**2 - np.cos(half) / half) ** 2)
    return power / power[-1], 2 * half


def _summed(waves: Floats, sizes: np.typing.NDArray[np.complex128], places: Floats) -> Floats:
    flat, total = places.reshape(-1, 2), np.empty(places.size // 2)
    for first in range(0, len(flat), _BLOCK):
        phases = flat[first : first + _BLOCK] @ waves.T + np.angle(sizes)
        total[first : first + _BLOCK] = np.cos(phases) @ np.abs(sizes)
    return total.reshape(places.shape[:-1])


def _on_lattice(waves: Floats, sizes: np.typing.NDArray[np.complex128], bins: Floats) -> Floats:
    """Sum the waves as one product of rows and columns, which the lines of a survey allow."""
    rows, columns = bins.mean(axis=1), bins.mean(axis=0) - bins.mean(axis=(0, 1))
    # Files round positions to the metre.
    if not np.abs(rows[:, None] + columns - bins).max() <= 1.0:
        return _summed(waves, sizes, bins)
    down, across = (np.exp(1j * (lines @ waves.T)) for lines in (rows, columns))
    return np.asarray(((down * sizes) @ across.T).real)
