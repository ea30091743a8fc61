"""Fractures in the cap rock of a CO₂ store, from azimuthal AVO (Duxbury, 2010, chapters 3 to 5).

Duxbury's data were from the field. These are modelled shot records: a round patch of the Weyburn
cap rock holds brine-filled cracks that strike N45°E. The horizon dips and is domed, and each
station has its own gain and static. As in the study, the records are muted and deconvolved, and the
horizon is picked on a stack. The study's main confounder is tried too: a fractured reservoir, whose
reflection overlaps the target. The figure shows what Duxbury's figures 4.4 and 5.5 to 5.8 do.
"""

import numpy as np
from matplotlib import pyplot

import seisflow as sf
from seisflow import prestack

figure = pyplot.figure(figsize=(15, 8), layout="constrained")
axes = figure.subplot_mosaic(
    "EAB;FCD", height_ratios=[5, 3], per_subplot_kw={"CD": {"polar": True}}
)


def anisotropy(thickness, cap_rock):
    """Model the cap rock's reflection over a fractured reservoir, and fit its amplitudes."""
    cracks = {"cap_rock": cap_rock, "marly": 0.03, "vuggy": 0.1}
    gather = sf.synthetics.azimuthal_gather(
        sf.recipes.modelled_weyburn_layers(crack_densities=cracks, cap_rock=f"{thickness} m"),
        wavelet=sf.signal.ricker("50 Hz", dt="2 ms"),
        angles=sf.Quantity(np.arange(5, 31, 5)[:, None], "deg"),
        azimuths=sf.Quantity(np.arange(0, 180, 30), "deg"),
        target="1400 m",
        window=("820 ms", "960 ms"),
    ).z
    picked = prestack.extract_amplitudes(gather, time="879.8 ms").headers
    fit = sf.fractures.fit_avoa(
        picked["amplitude"],
        angles=picked["angle"],
        azimuths=picked["azimuth"],
        far_angle="isotropic",
    )
    return abs(fit.anisotropic_gradient.value / fit.intercept.value).m


# Chapter 4: a thin cap rock lets the reservoir's anisotropy through.
thicknesses = [10, 15, 20, 30]
sound, cracked = (np.array([anisotropy(t, cracks) for t in thicknesses]) for cracks in (0, 0.1))
print(
    f"Cap rock of {thicknesses} m: cracks in it multiply the anisotropy by",
    (cracked / sound).round(1),
)
print("  (Duxbury: by more than 2, from 20 m up)")
axes["F"].plot(thicknesses, cracked, "o-", label="Cap rock and reservoir cracked")
axes["F"].plot(thicknesses, sound, "o-", label="Reservoir alone")
axes["F"].set(xlabel="Thickness of the cap rock (m)", ylabel="Anisotropic gradient / intercept")
axes["F"].legend()


def shots(seed, reservoir):
    """Model a survey over 20 ms of relief, with 1 ms of statics at each station."""
    survey = sf.recipes.modelled_weyburn(lines=12, radius="500 m", reservoir=reservoir, rng=seed)
    survey, rng = prestack.assign_geometry(survey), np.random.default_rng(seed)
    east, north = (survey.headers[f"cdp_{axis}"].m_as("km") for axis in ("easting", "northing"))
    late = 5 * north - 12 * np.exp(-((east - 0.3) ** 2 + north**2))
    for end in ("source", "receiver"):
        places = [survey.headers[f"{end}_{axis}"].m for axis in ("easting", "northing")]
        stations = np.unique(places, axis=1, return_inverse=True)[1].ravel()
        late += rng.normal(size=stations.max() + 1)[stations]
    return sf.signal.shift(survey, by=sf.Quantity(late, "ms"))


def study(survey):
    """Mute the shots, pick the horizon on their stack, and map its anisotropy."""
    grid = prestack.covering_grid(survey, spacing="80 m")
    muted = prestack.mute_offsets(
        survey, offsets=["700 m", "1300 m", "1400 m"], times=["0 s", "0.7 s", "1.1 s"]
    )
    flat = prestack.correct_moveout(prestack.bin_midpoints(muted, grid=grid), velocity="3189 m/s")
    seed = sf.horizons.Pick("870 ms", easting="0 m", northing="0 m")
    tracked = sf.horizons.track(prestack.stack_volume(flat, grid=grid), seeds=seed).horizon
    horizon = sf.horizons.smooth(sf.horizons.fill(tracked, edges=True), length="240 m")
    found = sf.recipes.weyburn_avoa(grid=grid, time=horizon, deconvolve=True)(muted)
    return (
        horizon,
        found,
        sf.fractures.mask_avoa(found, min_correlation=0.8, max_relative_error=0.25),
    )


# Amplitudes give two directions 90° apart. A model of the rock says which is the strike.
rocks = sf.recipes.modelled_weyburn_layers(crack_densities={"cap_rock": 0.05}, strike="90 deg")

print("The modelled strike is 45°. Most of Duxbury's anomalies also strike north-east.")
strikes = []
for seed, reservoir in ((2, 0.1), (1, 0.0), (0, 0.0)):
    horizon, found, trusted = study(shots(seed, reservoir))
    strike = sf.fractures.strike_from_model(
        trusted, upper=rocks.stiffness[3], lower=rocks.stiffness[4]
    )
    radius = np.linalg.norm(found.grid.metres(), axis=-1)
    inside, outside = radius < 400, (radius > 750) & ~found.poor_coverage
    strikes.append(sf.fractures.mean_direction(strike.value[inside]))
    print(
        f"  Survey {seed}, reservoir crack density {reservoir}: strike {strikes[-1]:.0f~P}; "
        f"anisotropic at {found.significant[inside].mean():.0%} of bins in the patch, and "
        f"{found.significant[outside].mean():.0%} outside it"
    )

sf.plot.horizon_map(horizon, name="Cap rock", contours=6, ax=axes["E"])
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
figure.savefig("duxbury_weyburn_avoa.png", dpi=110)
