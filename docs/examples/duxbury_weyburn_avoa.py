"""Fractures in the cap rock of a CO₂ store, from azimuthal AVO (Duxbury, 2010, chapter 5).

Duxbury's data were from the field. These are modelled: a round patch of the Weyburn cap rock holds
brine-filled cracks that strike N45°E, under random station gains and statics and 10 % noise. The
study's main confounder is tried too: a fractured reservoir, whose reflection overlaps the target.
The figure shows what Duxbury's figures 5.5 to 5.8 do: the anisotropy and its directions, before and
after masking.
"""

import numpy as np
from matplotlib import pyplot

import seisflow as sf

# Amplitudes give two directions 90° apart. A model of the rock says which is the strike.
rocks = sf.recipes.modelled_weyburn_layers(crack_densities={"cap_rock": 0.05}, strike="90 deg")


def study(seed, reservoir):
    """Model a survey with 1 ms of statics at each station, and map its anisotropy."""
    survey = sf.recipes.modelled_weyburn(lines=12, radius="500 m", reservoir=reservoir, rng=seed)
    late, rng = 0, np.random.default_rng(seed)
    for end in ("source", "receiver"):
        places = [survey.headers[f"{end}_{axis}"].m for axis in ("easting", "northing")]
        stations = np.unique(places, axis=1, return_inverse=True)[1].ravel()
        late += rng.normal(size=stations.max() + 1)[stations]
    survey = sf.signal.shift(survey, by=sf.Quantity(late, "ms"))
    grid = sf.prestack.covering_grid(survey, spacing="80 m")
    found = sf.recipes.weyburn_avoa(grid=grid, deconvolve=True)(survey)
    return found, sf.fractures.mask_avoa(found, min_correlation=0.8, max_relative_error=0.25)


print("The modelled strike is 45°. Duxbury's field maps have no one strike to set beside it.")
for seed, reservoir in ((0, 0.1), (1, 0.0), (0, 0.0)):
    found, trusted = study(seed, reservoir)
    strike = sf.fractures.strike_from_model(
        trusted, upper=rocks.stiffness[3], lower=rocks.stiffness[4]
    )
    radius = np.linalg.norm(found.grid.metres(), axis=-1)
    inside, outside = radius < 400, (radius > 750) & ~found.poor_coverage
    print(
        f"  Survey {seed}, reservoir crack density {reservoir}: "
        f"strike {sf.fractures.mean_direction(strike.value[inside]):.0f~P}; anisotropic at "
        f"{found.significant[inside].mean():.0%} of bins in the patch, and "
        f"{found.significant[outside].mean():.0%} outside it"
    )

figure = pyplot.figure(figsize=(11, 8), layout="constrained")
axes = figure.subplot_mosaic("AB;CD", height_ratios=[5, 3], per_subplot_kw={"CD": {"polar": True}})
for top, bottom, fit, azimuths, title in [
    ("A", "C", found, found.azimuth.value, "Largest gradient, every bin"),
    ("B", "D", trusted, strike.value, "Fracture strike, after masking"),
]:
    directions = sf.Horizon(azimuths, grid=fit.grid)
    gradient = fit.horizon("anisotropic_gradient")
    sf.plot.vector_map(directions, magnitudes=gradient, largest=0.06, ax=axes[top])
    sf.plot.rose_diagram(directions, ax=axes[bottom])
    axes[top].add_patch(pyplot.Circle((0, 0), 500, fill=False, linestyle="--"))
    axes[top].set_title(title)
figure.suptitle("Azimuthal AVO on a modelled Weyburn cap rock, fractured inside the circle")
figure.savefig("duxbury_weyburn_avoa.png", dpi=150)
