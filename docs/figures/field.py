"""The manual's figures of public field data. Each takes a function that gives a file's path."""

import runpy
from pathlib import Path

import numpy as np
from matplotlib import pyplot

import seisflow as sf

WELLS = runpy.run_path(str(Path(__file__).parents[2] / "tests" / "inversion" / "real_wells.py"))


def ground_roll(path):
    """Draw a land shot before and after its ground roll is subtracted."""
    raw = sf.io.read_segy(path("gathers/oz16.su"))
    # The file has no offsets. Its 48 groups are 25 m apart, and the last is the nearest.
    shot = raw.with_headers(offset=sf.Quantity(25.0 * np.arange(48, 0, -1), "m"))
    cleaned = sf.signal.radial_filter(shot, velocities=("150 m/s", "1200 m/s"), below="20 Hz")
    panels = {"Recorded": shot, "Filtered": cleaned, "Subtracted": shot - cleaned}
    gained = [sf.signal.gain(part, power=1.5).between("0.1 s", "3 s") for part in panels.values()]
    peak = np.percentile(np.abs(gained[0].samples), 97)
    figure, axes = pyplot.subplots(1, 3, figsize=(11, 6), sharey=True, layout="constrained")
    for ax, title, part in zip(axes, panels, gained, strict=True):
        sf.plot.image(part, along="offset", limits=(-peak, peak), name=None, cmap="Greys", ax=ax)
        ax.set_title(title)
    return figure


def safod(path):
    """Draw the picks of the first shot, and the velocities of both."""
    depths = np.loadtxt(path("safod/PGSIarray_rec_coords_pos1.txt"), skiprows=1)[:, 2]
    headers = {"depth": sf.Quantity(depths, "m"), "offset": "40 m"}
    figure, axes = pyplot.subplots(
        1, 3, figsize=(12, 5.5), width_ratios=[2.4, 1, 1], layout="constrained"
    )
    for shot in (1, 2):
        samples = np.fromfile(path(f"safod/geo_surv_shot_{shot}"), "<f4").reshape(80, -1)[::-1]
        result = sf.recipes.zero_offset_vsp()(sf.Gather(samples, dt="0.25 ms", headers=headers))
        layered = sf.vsp.velocities(result.picked, boundaries=["300 m", "750 m"]).interval
        print(f"Shot {shot}: {layered}; Q {result.q}; {result.flags}")
        if shot == 1:
            sf.plot.picks(result.picked, ax=axes[0])
        sf.plot.vsp_velocities(result.velocities, ax=axes[shot]).set_title(f"Shot {shot}")
    return figure


def poseidon_tie(path):
    """Draw the default tie at Torosa-1."""
    return sf.plot.tie(WELLS["tied"](*WELLS["torosa"](path)))[0].figure


def inversions(path):
    """Draw the default inversions at Torosa-1 and at Volve 15/9-19 A."""
    figure, axes = pyplot.subplots(1, 4, figsize=(12, 6), layout="constrained")
    for pair, name in zip(axes.reshape(2, 2), ("torosa", "volve"), strict=True):
        analysis = WELLS["one_stack"](WELLS["tied"](*WELLS[name](path)))
        pair[1].sharey(pair[0])
        sf.plot.inversion_analysis(analysis, axes=pair)
    return figure


FIGURES = {
    "ground-roll": ground_roll,
    "safod": safod,
    "poseidon-tie": poseidon_tie,
    "inversions": inversions,
}
