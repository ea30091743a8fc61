"""Maps whose errors are correlated from bin to bin, and which can be drawn at random."""

import attrs
import numpy as np

from seisflow.errors._checks import check_count
from seisflow.flow import Uncertain
from seisflow.horizons._kriging.variogram import Shape, Variogram
from seisflow.records import Flagged, Horizon, node
from seisflow.records._node import check_fields
from seisflow.records._pairing import same_grid
from seisflow.units import (
    LENGTH,
    Floats,
    Quantity,
    QuantityLike,
    RatioLike,
    as_quantity,
    to_si_scalar,
)

__all__ = ["UncertainMap", "uncertain_map"]


@attrs.frozen(kw_only=True)
class UncertainMap(Flagged):
    """A map with its standard error, which `sf.propagate` and `in_place` draw as a whole.

    Attributes
    ----------
    value, error
        On one grid and in one unit.
    range
        The distance over which errors are alike, as for a Matérn `Variogram`. With None, all bins
        err together.
    """

    value: Horizon
    error: Horizon
    range: Quantity | None = None

    def __attrs_post_init__(self) -> None:
        check_fields(self)
        same_grid(value=self.value.grid, error=self.error.grid)

    def draw(self, rng: np.random.Generator) -> Horizon:
        """Give one map that the truth might be.

        Parameters
        ----------
        rng
            The source of random numbers.

        Returns
        -------
        Horizon
            Like `value`.
        """
        value = self.value
        drawn = Quantity(value.values.magnitude + self._departure(rng), value.values.units)
        return value.replace(values=drawn, holds=value.holds)

    def realisations(self, count: int, *, rng: np.random.Generator | int) -> tuple[Horizon, ...]:
        """Draw several maps, each as likely as the next.

        Parameters
        ----------
        count
            How many.
        rng
            A seed or a generator.

        Returns
        -------
        tuple of Horizon
            Their mean tends to `value`, and their scatter to `error`.
        """
        random = np.random.default_rng(rng)
        return tuple(self.draw(random) for _ in range(check_count(count, "count")))

    def _departure(self, rng: np.random.Generator) -> Floats:
        error = self.error.to(self.value.values.units).values.magnitude
        return np.asarray(error * self._scores(rng))

    def _scores(self, rng: np.random.Generator) -> Floats:
        """Draw a standard normal number for each bin, or one for all."""
        if self.range is None:
            return np.asarray(rng.standard_normal())
        shape = Shape.of(Variogram("matern", sill=1, range=self.range))
        return shape.field(rng, self.value.grid.metres(), np.empty((0, 2)))[0]


@node
def uncertain_map(
    horizon: Horizon, *, error: RatioLike, range: QuantityLike | None
) -> UncertainMap:
    """Give a map an error that neighbouring bins share, as that of a velocity model is.

    Errors that are independent from bin to bin cancel in a volume, so they make its range far too
    narrow.

    Parameters
    ----------
    horizon
        A surface, or a map of anything.
    error
        One standard error, or a map of them. For a map with a unit, a share such as ``"1 %"`` is
        relative to each value.
    range
        The distance at which the correlation of errors has fallen to 5 %. With None, all bins err
        together.

    Returns
    -------
    UncertainMap
        For `in_place` or `sf.propagate`.

    Examples
    --------
    >>> grid = sf.Grid.regular((20, 20), spacing="50 m")
    >>> top = sf.Horizon(sf.Quantity(np.full((20, 20), 2000.0), "m"), grid=grid)
    >>> doubtful = sf.horizons.uncertain_map(top, error="0.5 %", range="2 km")
    >>> len(doubtful.realisations(3, rng=0)), float(doubtful.error.values.magnitude[0, 0])
    (3, 10.0)
    """
    if isinstance(error, Horizon):
        same_grid(horizon=horizon.grid, error=error.grid)
    spread = Uncertain(horizon.values, error=as_quantity(error, name="error"), shared=True).error
    if range is not None:
        to_si_scalar(range, LENGTH.positive, "range")
        horizon.grid.metres()
    return UncertainMap(
        value=horizon,
        error=error_map(horizon, spread.magnitude + 0 * horizon.values.magnitude),
        range=None if range is None else as_quantity(range, LENGTH),
    )


def error_map(like: Horizon, numbers: Floats) -> Horizon:
    """Put standard errors on the bins of a map, in its unit."""
    return like.replace(values=Quantity(numbers, like.values.units), name="Error", holds="reading")
