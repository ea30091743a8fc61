"""From a raw well to an evaluated one."""

from collections.abc import Mapping
from typing import Literal

from seisflow.flow import Pipeline, step
from seisflow.petro import Cutoffs, Evaluation
from seisflow.recipes._log_analysis import _fluids as fluids
from seisflow.recipes._log_analysis import _rock as rock
from seisflow.records import Well, node
from seisflow.units import QuantityLike, RatioLike

__all__ = ["log_analysis"]


@node
def log_analysis(
    *,
    gamma_ray_lines: tuple[RatioLike, RatioLike] | None = None,
    sp_lines: tuple[QuantityLike, QuantityLike] | None = None,
    shale_porosities: tuple[RatioLike, RatioLike] | None = None,
    matrix_density: QuantityLike | None = None,
    bit_size: QuantityLike | None = None,
    water_resistivity: QuantityLike | None = None,
    water_temperature: QuantityLike | None = None,
    water_zone: tuple[QuantityLike, QuantityLike] | None = None,
    filtrate_resistivity: QuantityLike | None = None,
    filtrate_temperature: QuantityLike | None = None,
    surface_temperature: QuantityLike = "15 degC",
    temperature_gradient: QuantityLike = "30 K/km",
    method: Literal["archie", "simandoux"] = "archie",
    shale_resistivity: QuantityLike | None = None,
    a: RatioLike = 1.0,
    m: RatioLike = 2.0,
    n: RatioLike = 2.0,
    fluid: Literal["oil", "gas"] = "oil",
    cutoffs: Cutoffs | None = None,
    zones: Mapping[str, tuple[QuantityLike, QuantityLike]] | None = None,
) -> Pipeline[Well, Evaluation]:
    """Find shale volume, porosity, saturation, permeability and pay (Quijada, 2009, appendix A).

    Curves are found by role and left as they are. The well gains BADHOLE, VSH, PHIT, PHIE, CBW,
    TFORM, RES and PAY; with a deep resistivity RW, SW and PERM; and with a filtrate SXO. One set of
    parameters serves the whole well, so cut it to a formation with `Well.between` first.

    Parameters
    ----------
    gamma_ray_lines, sp_lines
        The clean and the shale reading; by default the 5th and 95th percentiles. The SP counts
        only if its lines are given or there is no gamma ray. Where the interval shows no shale, the
        shale line is 120 API, neutron and density limit the shale, and the result is flagged.
    shale_porosities
        Neutron and density porosity in shale, by default read in the shaliest tenth. If they are
        given, the separation of the two logs is a shale indicator too.
    matrix_density
        By default that of the neutron's scale (limestone, unless its label says otherwise), and of
        quartz where there is no neutron.
    bit_size
        As for `sf.petro.bad_hole`, so by default from a curve or the header. In bad hole,
        porosity comes from the sonic.
    water_resistivity, water_temperature, water_zone
        Rw and the temperature it holds at (by default the formation's); or the top and base of
        clean, wet rock. With neither, Rw is guessed: there is a warning, the result's `guessed_rw`
        is True, and the descriptions of SW, PERM and PAY say so.
    filtrate_resistivity, filtrate_temperature
        Rmf, likewise. By default a well with a flushed-zone resistivity takes both from its header
        (RMF or RMFS; RMFT, MFST or MFT).
    surface_temperature, temperature_gradient
        They give the formation temperature.
    method, shale_resistivity, a, m, n
        Archie on total porosity, or Simandoux on effective, with Rsh by default read in shale.
    fluid, cutoffs, zones
        As for `sf.petro.wyllie_rose`, `flag_pay` and `zone_table`.

    Returns
    -------
    Pipeline
        From a `Well` to an `sf.petro.Evaluation`.

    Notes
    -----
    The defaults are a first look. Fresher water, vuggy carbonate, coal and casing can all pass for
    pay.

    Examples
    --------
    >>> well = sf.recipes.modelled_well().well.between("1780 m", "1920 m")
    >>> well = well.with_logs(
    ...     well["RHOB"].with_values(sf.Quantity(np.full(well.index.size, 10), "ohm*m"), name="RT")
    ... )
    >>> result = sf.recipes.log_analysis(gamma_ray_lines=(30, 120), water_resistivity="0.05 ohm*m")(
    ...     well
    ... )
    >>> round(float(np.mean(result.well["PHIT"].between("1825 m", "1875 m").values.m)), 2)
    0.28
    """
    return (
        step(rock.choose_curves)
        >> step(rock.flag_bad_hole, bit_size=bit_size)
        >> step(
            rock.add_shale_volume,
            gamma_ray_lines=gamma_ray_lines,
            sp_lines=sp_lines,
            shale_porosities=shale_porosities,
            matrix_density=matrix_density,
        )
        >> step(rock.add_porosity, shale_porosities=shale_porosities, matrix_density=matrix_density)
        >> step(fluids.add_temperature, surface=surface_temperature, gradient=temperature_gradient)
        >> step(
            fluids.add_water_resistivity,
            given=water_resistivity,
            measured_at=water_temperature,
            water_zone=water_zone,
            a=a,
            m=m,
        )
        >> step(
            fluids.add_saturation,
            method=method,
            shale_resistivity=shale_resistivity,
            filtrate_resistivity=filtrate_resistivity,
            measured_at=filtrate_temperature,
            a=a,
            m=m,
            n=n,
        )
        >> step(fluids.add_permeability, fluid=fluid)
        >> step(
            fluids.summarise,
            cutoffs=cutoffs,
            zones=zones,
            guessed_rw=water_resistivity is None and water_zone is None,
        )
    )
