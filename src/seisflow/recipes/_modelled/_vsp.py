"""A modelled land well with its zero-offset VSP, for which velocities and Q are known."""

import attrs
import numpy as np

from seisflow.records import Gather, Layers, Log, Material, Record, Well, node
from seisflow.signal import ricker
from seisflow.synthetics import zero_offset_vsp
from seisflow.units import Quantity, RatioLike

__all__ = ["ModelledVsp", "modelled_vsp"]

_FORMATIONS = {
    # Top, Vp, density and gamma ray.
    "Drift": (0.0, 1950.0, 2020.0, 70.0),
    "Shale": (330.0, 2300.0, 2200.0, 105.0),
    "Sand": (620.0, 2750.0, 2210.0, 40.0),
    "Coal measures": (830.0, 2450.0, 2080.0, 85.0),
    "Siltstone": (950.0, 3000.0, 2350.0, 75.0),
    "Carbonate": (1180.0, 4200.0, 2580.0, 20.0),
}


@attrs.frozen(kw_only=True)
class ModelledVsp(Record):
    """The record of a vertical geophone, the well's logs, and the earth behind both."""

    gather: Gather
    well: Well
    layers: Layers


@node
def modelled_vsp(
    *, q: RatioLike = 60.0, noise: RatioLike = 0.01, rng: np.random.Generator | int = 0
) -> ModelledVsp:
    """Model a VSP through bedded rocks, with spreading, internal multiples and noise.

    The levels are 10 m apart from 200 to 1250 m. The source is a 40 Hz Ricker wavelet, so pick it
    with ``on="peak"``. The sonic holds at 10 kHz, so it is faster than the VSP, as real ones are.

    Parameters
    ----------
    q
        The intrinsic Q of all the rocks.
    noise
        Relative to each trace's peak.
    rng
        Draws the bedding and the noise.

    Returns
    -------
    ModelledVsp
        The record, with the layers and the well that it was made from.

    Examples
    --------
    >>> sf.recipes.modelled_vsp(q=40).gather.headers["depth"][[0, -1]].m_as("m").tolist()
    [200.0, 1250.0]
    """
    random = np.random.default_rng(rng)
    depth = np.arange(0.0, 1400.0)
    formation_tops, *properties = np.array(list(_FORMATIONS.values())).T
    beds = np.round(np.cumsum(4 + random.exponential(10.0, 350)))
    tops = np.union1d(formation_tops, beds[beds < depth[-1]])
    formation = np.searchsorted(formation_tops, tops, "right") - 1
    stiffness = random.normal(size=tops.size)
    vp, density, gamma = (
        values[formation] * np.exp(spread * stiffness)
        for values, spread in zip(properties, (0.025, 0.008, -0.15), strict=True)
    )
    rock = Material.from_velocities(vp=Quantity(vp, "m/s"), density=Quantity(density, "kg/m**3"))
    layers = Layers(tops=Quantity(tops, "m"), material=rock, qp=q)
    gather = zero_offset_vsp(
        layers,
        depths=Quantity(np.arange(200.0, 1251.0, 10.0), "m"),
        wavelet=ricker("40 Hz", dt="2 ms"),
        duration="1.2 s",
        reference_frequency="10 kHz",
        spreading=True,
        noise=noise,
        rng=random,
    )
    bed, index = np.searchsorted(tops, depth, "right") - 1, Quantity(depth + 0.5, "m")
    logs = [
        Log("GR", index=index, values=gamma[bed], unit_label="GAPI"),
        Log("DT", index=index, values=Quantity(1e6 / vp[bed], "us/m")),
        Log("RHOB", index=index, values=Quantity(density[bed], "kg/m**3")),
    ]
    names = {name: Quantity(row[0], "m") for name, row in _FORMATIONS.items()}
    well = Well("Modelled-2", logs=logs, tops=names, elevation="0 m")
    return ModelledVsp(gather=gather, well=well, layers=layers)
