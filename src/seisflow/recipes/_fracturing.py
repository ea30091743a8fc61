"""What cracks in one zone of a well would do to its logs and its reflection times."""

from typing import Literal, TypeAlias, get_args

import attrs
import numpy as np

from seisflow import rock, waves
from seisflow.errors import InputError
from seisflow.errors._checks import check_choice
from seisflow.errors._warnings import warn
from seisflow.flow import Pipeline, step
from seisflow.records import Log, Material, Record, StiffnessTensor, Well, node
from seisflow.records._node import checked
from seisflow.rock._zones import Zone
from seisflow.units import (
    LENGTH,
    TIME,
    VELOCITY,
    Floats,
    Quantity,
    QuantityLike,
    RatioLike,
    from_si,
    to_si,
)

__all__ = ["FracturedWell", "Fracturing", "fracturing"]

Pattern: TypeAlias = Literal["random", "vertical", "vertical_and_horizontal"]
CrackModel: TypeAlias = Literal["linear_slip", "pade", "hudson"]

_INCLINATIONS = {"vertical": ["90 deg"], "vertical_and_horizontal": ["90 deg", "0 deg"]}


@attrs.frozen(kw_only=True)
class FracturedWell(Record):
    """A well with cracks in one zone, as vertical waves see it.

    Attributes
    ----------
    well
        The changed logs. The S sonic is that of the slow wave, polarised across vertical cracks.
    fast_vs
        The velocity of the fast S wave, polarised along their strike; NaN outside the zone.
    tensor
        The cracked rock at each sample of the zone.
    pp_delay, ps_delay, fast_ps_delay
        How much later the reflections from below the zone arrive: PP, and PS with the slow and with
        the fast S wave.
    """

    well: Well = attrs.field(repr=False)
    fast_vs: Log = attrs.field(repr=False)
    tensor: StiffnessTensor = attrs.field(repr=False)
    pp_delay: Quantity
    ps_delay: Quantity
    fast_ps_delay: Quantity

    @property
    def splitting(self) -> Quantity:
        """The time between the two S waves after one passage through the zone."""
        return from_si(to_si(self.ps_delay, TIME) - to_si(self.fast_ps_delay, TIME), TIME, "ms")


@attrs.frozen(kw_only=True)
class Fracturing(Record):
    """The same cracks, dry and then saturated."""

    dry: FracturedWell
    saturated: FracturedWell


@attrs.frozen(kw_only=True)
class _CrackedZone(Record):
    zone: Zone
    host: Material
    porosity: Floats
    dry: StiffnessTensor


@node
def fracturing(
    *,
    window: tuple[QuantityLike, QuantityLike] | None = None,
    pattern: Pattern = "random",
    porosity: RatioLike = 0.01,
    aspect_ratio: RatioLike = 0.01,
    fluid: Material | None = None,
    azimuth: QuantityLike = "0 deg",
    method: CrackModel = "linear_slip",
) -> Pipeline[Well, Fracturing]:
    """Make the pipeline that cracks a zone of a well, after Zhang (2010).

    The logged rock is the host. The cracks are added dry, and then filled at low frequency by
    Brown and Korringa's relation, which for random cracks is Gassmann's.

    Parameters
    ----------
    window
        The top and base of the zone, as depths or names of tops. By default, the interval that has
        both sonics and density.
    pattern
        Random cracks follow Kuster and Toksöz. Two aligned sets share the porosity equally.
    porosity, aspect_ratio
        The cracks' share of the volume, and their thickness over diameter; each may be a log.
    fluid
        What fills them. By default Zhang's brine, of 1430 m/s and 1100 kg/m³.
    azimuth
        The normal of the vertical cracks.
    method
        The model for aligned cracks. ``"hudson"`` is the second order that Zhang used; it is out of
        its range at the default porosity and aspect ratio, and warns. ``"pade"`` is Cheng's repair
        of it, and ``"linear_slip"`` holds at any crack density.

    Returns
    -------
    Pipeline
        From a `Well` to a `Fracturing`.

    Examples
    --------
    >>> well = sf.welltie.edit_logs(sf.recipes.modelled_well().well)
    >>> wet = sf.recipes.fracturing(window=("1500 m", "1540 m"), pattern="vertical")(well).saturated
    >>> print(f"PP {wet.pp_delay:.1f~P}, PS {wet.ps_delay:.1f~P}")
    PP 0.1 ms, PS 4.6 ms
    """
    check_choice(pattern, get_args(Pattern), "pattern")
    check_choice(method, get_args(CrackModel), "method")
    if fluid is None:
        fluid = Material.from_velocities(vp="1430 m/s", density="1100 kg/m**3")
    crack = step(
        _crack,
        window=window,
        pattern=pattern,
        porosity=porosity,
        aspect_ratio=aspect_ratio,
        azimuth=azimuth,
        method=method,
    )
    return crack >> step(_saturate_and_time, fluid=fluid)


def _crack(
    well: Well,
    *,
    window: tuple[QuantityLike, QuantityLike] | None,
    pattern: Pattern,
    porosity: RatioLike,
    aspect_ratio: RatioLike,
    azimuth: QuantityLike,
    method: CrackModel,
) -> _CrackedZone:
    zone = Zone.of(well, window)
    host, phi = zone.material(), zone.cut_fraction(porosity, "porosity")
    alpha = zone.cut_fraction(aspect_ratio, "aspect_ratio")
    if pattern == "random":
        cracked = rock.kuster_toksoz(host, porosity=phi, aspect_ratio=alpha, shape="penny")
        return _CrackedZone(zone=zone, host=host, porosity=phi, dry=rock.isotropic_tensor(cracked))
    dips = _INCLINATIONS[pattern]
    sets = [
        rock.Cracks.from_porosity(
            phi / len(dips), aspect_ratio=alpha, azimuth=azimuth, inclination=dip
        )
        for dip in dips
    ]
    if method == "linear_slip":
        fractures = [rock.fractures_from_cracks(host, cracks=each) for each in sets]
        dry = rock.linear_slip(host, fractures=fractures).replace(density=host.density * (1 - phi))
    else:
        dry = rock.hudson(host, cracks=sets, order=2 if method == "hudson" else "pade")
    return _CrackedZone(zone=zone, host=host, porosity=phi, dry=dry)


@checked
def _saturate_and_time(cracked: _CrackedZone, *, fluid: Material) -> Fracturing:
    saturated = rock.brown_korringa(
        cracked.dry,
        mineral=cracked.host,
        fluid=cracked.zone.cut_material(fluid, "fluid"),
        porosity=cracked.porosity,
    )
    known = np.isfinite(saturated.si()[0]).all(axis=(-1, -2)) & np.isfinite(saturated.si()[1])
    if np.count_nonzero(known) < 2:
        raise InputError(
            "The zone has fewer than two samples of cracked rock, so it has no delay. "
            "Widen the window, or use fewer cracks."
        )
    if not known.all():
        warn(
            f"{np.count_nonzero(~known)} of the zone's {known.size} samples are gaps. They stay "
            "gaps in the logs; for the delays, the change in slowness is interpolated across them."
        )
    return Fracturing(dry=_timed(cracked, cracked.dry), saturated=_timed(cracked, saturated))


def _timed(cracked: _CrackedZone, tensor: StiffnessTensor) -> FracturedWell:
    zone, host = cracked.zone, cracked.host
    vertical = waves.christoffel(tensor, inclination="0 deg", azimuth="0 deg").phase_velocity
    vp, fast_vs, slow_vs = (vertical[..., wave] for wave in range(3))
    p, fast, slow = (
        _extra_time(zone, new, old)
        for new, old in ((vp, host.vp), (fast_vs, host.vs), (slow_vs, host.vs))
    )
    fast_log = from_si(zone.pad(to_si(fast_vs, VELOCITY)), VELOCITY)
    return FracturedWell(
        well=zone.with_elastic_logs(vp, slow_vs, tensor.density),
        fast_vs=zone.well.logs[0].with_values(fast_log, name="VS_FAST"),
        tensor=tensor,
        pp_delay=from_si(2 * p, TIME, "ms"),
        ps_delay=from_si(p + slow, TIME, "ms"),
        fast_ps_delay=from_si(p + fast, TIME, "ms"),
    )


def _extra_time(zone: Zone, new: Quantity, old: Quantity) -> float:
    """Integrate the change in slowness over the zone's vertical thickness."""
    depth = to_si(zone.well.vertical_depth(), LENGTH)[zone.rows]
    with np.errstate(divide="ignore"):  # Rock cracked to nothing never lets the wave through.
        change = 1 / to_si(new, VELOCITY) - 1 / to_si(old, VELOCITY)
    rows, known = np.arange(change.size), ~np.isnan(change)
    return float(np.trapezoid(np.interp(rows, rows[known], change[known]), depth))
