"""From raw three-component land shots to migrated PP and PS stacks."""

from typing import Any, Literal

import attrs
import numpy as np

from seisflow import imaging, prestack, signal
from seisflow.flow import Pipeline, step
from seisflow.records import Flagged, FrozenMap, Gather, Grid, ThreeComponent, Volume, node
from seisflow.records._node import checked
from seisflow.units import QuantityLike, RatioLike, as_quantity

__all__ = ["LandImages", "land_imaging"]

Lobe = Literal["onset", "peak", "trough"]


@attrs.frozen(kw_only=True)
class LandImages(Flagged):
    """The PP and PS stacks of a land survey, in which an increase of impedance is a peak.

    Attributes
    ----------
    pp, ps
        In PP and in PS time. They are migrated after the recipe's last stage.
    statics
        What was removed, by name and in order: ``refraction`` if there was a datum, ``pp``,
        ``ps_receivers`` and ``ps``.
    """

    pp: Volume
    ps: Volume
    statics: FrozenMap[prestack.Statics] = attrs.field(repr=False)


@node
def land_imaging(
    *,
    grid: Grid,
    velocity: QuantityLike,
    ps_velocity: QuantityLike,
    vpvs: RatioLike,
    datum: QuantityLike | None = None,
    weathering_velocity: QuantityLike | None = None,
    on: Lobe = "onset",
    ground_roll: QuantityLike | None = None,
    below: QuantityLike = "20 Hz",
    orientation: QuantityLike = "0 deg",
    deconvolve: bool = False,
    window: QuantityLike | None = None,
    ps_window: QuantityLike | None = None,
    max_stretch: RatioLike = 0.3,
    aperture: QuantityLike | None = None,
) -> Pipeline[ThreeComponent, LandImages]:
    """Process raw shots to migrated PP and PS stacks, as in Zhang (2010, figure 5.24).

    There are three stages. ``clean_shots`` edits traces and removes hum and ground roll, one shot
    at a time. ``stack_survey`` needs all the shots: it picks first breaks, corrects spreading,
    gains, statics and moveout, and stacks PP at midpoints and PS at conversion points.
    ``migrate_stacks`` migrates. The first also takes one component's `Gather`, and the last one
    `Volume` of either mode, so both can be passed to `sf.survey.map_segy`, as
    ``pipeline["clean_shots"]``.

    Parameters
    ----------
    grid
        The bins, as from `sf.prestack.covering_grid`.
    velocity, ps_velocity
        The moveout velocities: one value, or a `Log` against PP and against PS time.
    vpvs
        The average Vp/Vs: one value, or a `Log` against PS time.
    datum, weathering_velocity
        As for `sf.prestack.refraction_statics`. Without a datum only residual statics are sought.
    on
        What to pick for the refraction statics: the ``"onset"`` of an impulse, or for correlated
        vibroseis the main lobe on z, ``"peak"`` or ``"trough"``.
    ground_roll, below
        The least and greatest velocity of ground roll and its highest frequency, as for
        `sf.signal.radial_filter`. By default it is left to the stack.
    orientation
        The azimuth of the x geophones.
    deconvolve
        Whether to remove the differences between stations' wavelets.
    window, ps_window
        The PP and PS times of some strong reflections, on which statics are measured.
    max_stretch
        As for `sf.prestack.correct_moveout`.
    aperture
        As for `sf.imaging.migrate`.

    Returns
    -------
    Pipeline
        From a `ThreeComponent` of all the shots, with z down and with the positions of sources and
        receivers, to `LandImages`.

    Notes
    -----
    Refraction statics assume one weathered layer, and there is no dip moveout or removal of
    multiples.

    Examples
    --------
    >>> grid = sf.Grid.regular((1, 200), spacing="10 m")
    >>> job = sf.recipes.land_imaging(
    ...     grid=grid, velocity="2.5 km/s", ps_velocity="1.8 km/s", vpvs=2.1
    ... )
    >>> shot = sf.recipes.modelled_weyburn(lines=2, strike=None)[:176]
    >>> job["clean_shots"](shot).samples.shape == shot.samples.shape
    True
    """
    speeds: dict[str, Any] = {"velocity": velocity, "ps_velocity": ps_velocity, "vpvs": vpvs}
    pipeline: Pipeline[ThreeComponent, LandImages] = (
        step(clean_shots, ground_roll=ground_roll, below=below)
        >> step(
            stack_survey,
            grid=grid,
            datum=datum,
            weathering_velocity=weathering_velocity,
            on=on,
            orientation=orientation,
            deconvolve=deconvolve,
            windows=(window, ps_window),
            max_stretch=max_stretch,
            **speeds,
        )
        >> step(migrate_stacks, aperture=aperture, **speeds)
    )
    return pipeline


@checked
def clean_shots(
    shots: ThreeComponent | Gather, *, ground_roll: QuantityLike | None, below: QuantityLike
) -> Any:
    """Mend or kill bad traces, and subtract hum and ground roll."""
    if isinstance(shots, ThreeComponent):
        placed = shots.map(lambda part: part.with_headers(**{**shots.headers, **part.headers}))
        return placed.map(lambda part: clean_shots(part, ground_roll=ground_roll, below=below))
    cleaned = signal.remove_hum(prestack.assign_geometry(shots))
    # Before statics, a sound trace is as far out of line as a mistimed or reversed one.
    check = signal.check_traces(cleaned, defects=("dead", "gapped", "spiked", "biased"))
    cleaned = signal.edit_traces(cleaned, check=check)
    if ground_roll is None:
        return cleaned
    return signal.radial_filter(cleaned, velocities=ground_roll, below=below)


@checked
def stack_survey(
    shots: ThreeComponent,
    *,
    grid: Grid,
    velocity: QuantityLike,
    ps_velocity: QuantityLike,
    vpvs: RatioLike,
    datum: QuantityLike | None,
    weathering_velocity: QuantityLike | None,
    on: Lobe,
    orientation: QuantityLike,
    deconvolve: bool,
    windows: tuple[QuantityLike | None, QuantityLike | None],
    max_stretch: RatioLike,
) -> LandImages:
    """Correct and stack the vertical component as PP, and the radial one as PS."""
    statics: dict[str, prestack.Statics] = {}
    if datum is not None:
        statics["refraction"] = prestack.refraction_statics(
            prestack.pick_first_breaks(shots.z, on=on),
            datum=datum,
            weathering_velocity=weathering_velocity,
        )
        shots = prestack.apply_statics(shots, statics=statics["refraction"])
    if deconvolve:
        shots = prestack.deconvolve_surface_consistent(shots)
    shots = prestack.rotate_to_radial(shots, orientation=orientation)

    def flat(part: Gather, window: QuantityLike | None, **moveout: Any) -> Gather:
        spread = prestack.correct_spreading(part, **moveout)
        corrected = prestack.correct_moveout(spread, max_stretch=max_stretch, **moveout)
        return prestack.balance_surface_consistent(corrected, window=window)

    # A reflection from a harder rock moves the ground up, and toward the source.
    pp = prestack.bin_midpoints(flat(-shots.z, windows[0], velocity=velocity), grid=grid)
    statics["pp"] = prestack.residual_statics(pp, window=windows[0])
    pp = prestack.apply_statics(pp, statics=statics["pp"])

    radial = prestack.apply_statics(-shots.x, statics=statics["pp"], only="source")
    ps = flat(radial, windows[1], velocity=ps_velocity, vpvs=vpvs)
    statics["ps_receivers"] = prestack.receiver_statics(ps, window=windows[1])
    # Delays of many periods must go before the moveout that they would otherwise be stretched by.
    radial = prestack.apply_statics(radial, statics=statics["ps_receivers"])
    ps = flat(radial, windows[1], velocity=ps_velocity, vpvs=vpvs)
    typical = float(np.nanmedian(as_quantity(vpvs).m_as("")))
    ps = prestack.bin_conversion_points(ps, grid=grid, vpvs=typical)
    statics["ps"] = prestack.residual_statics(ps, window=windows[1])
    ps = prestack.apply_statics(ps, statics=statics["ps"])
    return LandImages(
        pp=prestack.stack_volume(pp, grid=grid),
        ps=prestack.stack_conversion_points(ps, grid=grid, velocity=ps_velocity, vpvs=vpvs),
        statics=FrozenMap(statics, "statics"),
    )


@checked
def migrate_stacks(
    stacks: LandImages | Volume,
    *,
    velocity: QuantityLike,
    ps_velocity: QuantityLike,
    vpvs: RatioLike,
    aperture: QuantityLike | None,
) -> Any:
    """Migrate both stacks, or one, each with the velocities of its mode."""

    def migrated(stack: Volume) -> Volume:
        if stack.domain == "ps_time":
            return imaging.migrate(stack, velocity=ps_velocity, vpvs=vpvs, aperture=aperture)
        return imaging.migrate(stack, velocity=velocity, aperture=aperture)

    if isinstance(stacks, Volume):
        return migrated(stacks)
    return stacks.replace(pp=migrated(stacks.pp), ps=migrated(stacks.ps))
