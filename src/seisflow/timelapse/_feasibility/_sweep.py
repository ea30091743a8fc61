"""Many scenarios of saturation and pressure at once, to see whether seismic can tell them apart."""

import attrs
import numpy as np

from seisflow.errors import InputError
from seisflow.records import Flagged, Material, Well, node
from seisflow.records._flags import flag_where
from seisflow.records._gaps import cells
from seisflow.synthetics._primaries import one_row
from seisflow.timelapse._feasibility._columns import delays, relative_changes
from seisflow.timelapse._feasibility._monitor import SATURATION_CHANGE
from seisflow.timelapse._feasibility._reservoir import Frame, Mixing, Reservoir
from seisflow.units import (
    ANGLE,
    LENGTH,
    PRESSURE,
    RATIO,
    TIME,
    Floats,
    Quantity,
    QuantityLike,
    RatioLike,
    from_si,
    to_si,
)

__all__ = ["Sweep", "sweep"]

_APART = np.radians(15)
"""At a smaller angle, noise in the two attributes grows fourfold in the two causes."""


@attrs.frozen(kw_only=True)
class Sweep(Flagged):
    """The changes of a reservoir's seismic properties, as saturation x pressure.

    Attributes
    ----------
    saturation_change, pressure_change
        The two axes, rising.
    p_impedance_change, s_impedance_change, vpvs_change
        The relative changes, averaged over the reservoir's thickness.
    delay, ps_delay
        Of the reflections from below it.
    separation
        The angle between the effects of saturation and of pressure on the chart of Vp/Vs against
        P impedance, near no change: 90° tells them apart best, and 0° not at all.
    """

    saturation_change: Quantity
    pressure_change: Quantity
    p_impedance_change: Quantity
    s_impedance_change: Quantity
    vpvs_change: Quantity
    delay: Quantity
    ps_delay: Quantity
    separation: Quantity

    def _summary(self) -> str:
        rows, columns = self.delay.shape
        return f"{rows} saturations x {columns} pressures, {self.separation.m:.0f}° apart"


@node
def sweep(
    base: Well,
    *,
    reservoir: Reservoir,
    saturation_changes: RatioLike,
    pressure_changes: QuantityLike,
    mixing: Mixing = "uniform",
) -> Sweep:
    """Find what each pair of changes in saturation and pressure does to a reservoir.

    Fluids move P impedance and Vp/Vs the same way, and pressure moves them opposite ways, which
    is what lets angle stacks separate the two (Landrø, 2001). `sf.plot.sweep` draws the chart.

    Parameters
    ----------
    base, reservoir, mixing
        As for `monitor_well`.
    saturation_changes, pressure_changes
        Two or more rises of water saturation, and of pore pressure.

    Returns
    -------
    Sweep
        It is flagged if the two effects are under 15° apart, or if samples fit no frame.

    Examples
    --------
    >>> fluids = sf.rock.PoreFluids(
    ...     temperature="80 degC", pressure="25 MPa", salinity="60 g/l", api=35
    ... )
    >>> quartz = sf.rock.mineral("quartz")
    >>> sand = sf.rock.RockModel("stiff_sand").predict(
    ...     porosity=np.full(101, 0.25), fluid=fluids.hydrocarbon(), pressure="20 MPa"
    ... )
    >>> well = sand.as_well(sf.Quantity(2000 + np.arange(101), "m"))
    >>> reservoir = sf.timelapse.Reservoir(
    ...     window=("2030 m", "2070 m"),
    ...     porosity=0.25,
    ...     saturation=0.0,
    ...     mineral=quartz,
    ...     fluids=fluids,
    ...     effective_pressure="20 MPa",
    ...     sensitivity=sf.rock.StressSensitivity(),
    ... )
    >>> changes = {"saturation_changes": [0, 0.6], "pressure_changes": ["0 MPa", "5 MPa"]}
    >>> print(f"{sf.timelapse.sweep(well, reservoir=reservoir, **changes).p_impedance_change:.1f}")
    [[0.0 -3.6] [2.3 -1.2]] percent
    """
    saturations = np.unique(one_row(saturation_changes, SATURATION_CHANGE, "saturation_changes"))  # type: ignore[arg-type]
    pressures = np.unique(one_row(pressure_changes, PRESSURE, "pressure_changes"))
    if min(saturations.size, pressures.size) < 2:
        raise InputError("A sweep needs two or more values of each. For one, use monitor_well.")
    frame = Frame(base, reservoir)
    before = _logs(frame.logged)
    top, bottom = cells(to_si(base.vertical_depth(), LENGTH), base.unlogged)
    thickness = np.abs(bottom - top)[frame.zone.rows]
    known = np.isfinite(before).all(axis=0)
    table, failed = np.empty((5, saturations.size, pressures.size)), 0.0
    for row, column in np.ndindex(table.shape[1:]):
        after = frame.produced(frame.flooded(saturations[row]), pressures[column], mixing)
        logs = np.where(after.changed, _logs(after.rock), before)[:, known]
        changes = relative_changes(before[:, known], logs)
        table[:3, row, column] = np.average(changes, axis=-1, weights=thickness[known] + 1e-12)
        table[3:, row, column] = np.sum(delays(before[:, known], logs, thickness[known]), axis=-1)
        failed = max(failed, after.failed.sum() / frame.net.sum())
    nearest = np.abs(saturations).argmin(), np.abs(pressures).argmin()
    chart = table[0] + 1j * table[2]
    fluid, stress = (np.gradient(chart, axis=axis)[nearest] for axis in (0, 1))
    turn = fluid * np.conj(stress)
    angle = float(np.arctan2(abs(turn.imag), abs(turn.real)))
    text = "saturation and pressure look alike in P impedance and Vp/Vs, or one does nothing"
    flags = flag_where(angle < _APART, text, "ambiguous")
    text = f"up to {failed:.1%} of the net rock lacks an input or fits no frame, and did not change"
    flags += flag_where(failed > 0, text, "few_data" if failed > 0.1 else "left_out")
    text = "part of the reservoir was not logged, and adds nothing to the delays"
    flags += flag_where(base.unlogged[frame.zone.rows][: known.size - 1].any(), text, "few_data")
    return Sweep(
        saturation_change=from_si(saturations, RATIO),
        pressure_change=from_si(pressures, PRESSURE, "MPa"),
        p_impedance_change=from_si(table[0], RATIO, "%"),
        s_impedance_change=from_si(table[1], RATIO, "%"),
        vpvs_change=from_si(table[2], RATIO, "%"),
        delay=from_si(table[3], TIME, "ms"),
        ps_delay=from_si(table[4], TIME, "ms"),
        separation=from_si(angle, ANGLE, "deg"),
        flags=flags,
    )


def _logs(material: Material) -> Floats:
    return np.stack([material.vp.magnitude, material.vs.magnitude, material.density.magnitude])
