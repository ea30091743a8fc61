"""Zhang's (2010) study of fractures above a potash mine, by the splitting of converted waves."""

import attrs

from seisflow.flow import Branches, Pipeline, fan_out, identity, step
from seisflow.fractures import (
    FractureIntensity,
    Splitting,
    fracture_intensity,
    rotate_to_fast_slow,
    splitting,
)
from seisflow.recipes._modelled._dawson_bay import dawson_bay_rock
from seisflow.records import Flagged, Material, ThreeComponent, node
from seisflow.records._node import checked
from seisflow.units import QuantityLike, RatioLike

__all__ = ["SplittingStudy", "dawson_bay_splitting"]


@attrs.frozen(kw_only=True)
class SplittingStudy(Flagged):
    """What converted waves say of one fractured layer.

    Attributes
    ----------
    splitting
        The fractures' strike, and the delay.
    intensity
        The anisotropy, crack density and porosity that the delay implies.
    fast_and_slow
        The data with x along the strike and y across it; None if no splitting was detected.
    """

    splitting: Splitting
    intensity: FractureIntensity
    fast_and_slow: ThreeComponent | None


@node
def dawson_bay_splitting(
    *,
    window: QuantityLike = ("1.1 s", "1.17 s"),
    thickness: QuantityLike = "40.4 m",
    host: Material | None = None,
    aspect_ratio: RatioLike = 0.01,
) -> Pipeline[ThreeComponent, SplittingStudy]:
    """Go from radial and transverse azimuth stacks to the strike and porosity of fractures.

    The defaults suit `modelled_dawson_bay`. For other data, give all four.

    Parameters
    ----------
    window
        Around converted waves from below the fractured layer.
    thickness, host, aspect_ratio
        Of that layer, its unfractured rock and its cracks.

    Returns
    -------
    Pipeline
        From a `ThreeComponent` to a `SplittingStudy`.

    References
    ----------
    Zhang (2010), chapter 6.

    Examples
    --------
    >>> azimuths = sf.Quantity(np.arange(0, 360, 30), "deg")
    >>> stacks = sf.recipes.modelled_dawson_bay(
    ...     strike="30 deg", azimuths=azimuths, noise=0.01, anhydrite=False
    ... )
    >>> study = sf.recipes.dawson_bay_splitting(thickness="200 m")(stacks)
    >>> round(study.splitting.fast_azimuth.value.m_as("deg"), -1)
    30.0
    """
    rock = dawson_bay_rock() if host is None else host
    measure = fan_out(record=identity(), splitting=step(splitting, window=window))
    return measure >> step(_interpret, thickness=thickness, host=rock, aspect_ratio=aspect_ratio)


@checked
def _interpret(
    measured: Branches, *, thickness: QuantityLike, host: Material, aspect_ratio: RatioLike
) -> SplittingStudy:
    found: Splitting = measured.splitting
    rotated = None
    if found.detected:
        rotated = rotate_to_fast_slow(measured.record, fast_azimuth=found.fast_azimuth.value)
    intensity = fracture_intensity(
        found.delay, thickness=thickness, host=host, aspect_ratio=aspect_ratio
    )
    return SplittingStudy(splitting=found, intensity=intensity, fast_and_slow=rotated)
