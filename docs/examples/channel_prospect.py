"""From wells and stacks to a map of sand probability in depth, and a range of volumes."""

from matplotlib import pyplot

import seisflow as sf

field = sf.recipes.modelled_prospect(rng=0)  # Modelled: three angle stacks and eight tied wells.
top, base = field.horizons["Top"], field.horizons["Base"]

near, guides = field.stacks[0].seismic, {"wells": field.controls, "horizons": [top, base]}
logs = "p_impedance", "s_impedance", "density"
low = [sf.inversion.low_frequency_model(near, log=log, **guides) for log in logs]
background = sf.inversion.ElasticModel.of(low)
# Bins this far apart are too unlike for the check of bad traces.
inverted = sf.inversion.joint(field.stacks, background=background, wells=field.controls, edit=False)

curves = {"labels": "FACIES", "attributes": ["p_impedance", "vpvs"], "properties": ["PHIE"]}
model = sf.facies.fit(field.wells, window=("Top", "Base"), resolution="50 Hz", **curves)
found = sf.facies.classify(inverted, model=model)

tie = sf.horizons.tie_depths(field.horizons, velocity=field.velocity, wells=field.wells)
roof, floor = tie.depths["Top"], tie.depths["Base"]
in_depth = sf.horizons.to_depth(found.probability["sand"], velocity=tie, interpolation="linear")
sand = sf.horizons.amplitude(in_depth, horizon=roof.value + sf.Quantity(15, "m"))

pores = sf.facies.pore_thickness(found, labels="sand", top=top, base=base, velocity=tie)
fluids = {"water_saturation": sf.Estimate(0.25, 0.04), "formation_volume_factor": 1.2}
contact = sf.Estimate(field.contact, "3 m")
oil = sf.horizons.in_place(roof, base=floor, contact=contact, pore_thickness=pores, **fluids)
print(sf.facies.validate(model), tie, oil, sep="\n")
print(f"Modelled truth: {field.true_pores * 0.75 / 1.2:.3g~P}")

figure, axes = pyplot.subplots(1, 3, figsize=(15, 4.5), layout="constrained")
name = "Probability of sand 15 m below the top"
sf.plot.horizon_map(sand, name=name, limits=(0, 1), wells=field.wells, ax=axes[0])
sf.plot.in_place(oil, axes=axes[1:])
figure.savefig("channel_prospect.png", dpi=110)
