"""Q of a thin oil sand from a zero-offset VSP, after Solano (2004), on modelled data.

The survey follows that study: levels every 2.5 m, a 50 Hz pulse, a tube wave, and a sand of Q 15
from 120 to 160 m. Solano's records were field data. The carbonate beneath the sand sends a strong
reflection back through the direct wave, and what separation leaves of it dominates the error, as it
did in the field.
"""

import functools

import numpy as np
from matplotlib import pyplot

import seisflow as sf

earth = sf.Layers(
    tops=["0 m", "120 m", "160 m"],
    material=sf.Material.from_velocities(
        vp=["1900 m/s", "2250 m/s", "3600 m/s"],
        density=["2.05 g/cm**3", "2.1 g/cm**3", "2.45 g/cm**3"],
    ),
    qp=[40, 15, 100],
)
survey = functools.partial(
    sf.synthetics.zero_offset_vsp,
    earth,
    depths=sf.Quantity(np.arange(30, 221, 2.5), "m"),
    wavelet=sf.signal.ricker("50 Hz", dt="1 ms"),
    duration="300 ms",
    spreading=True,
    tube_wave=0.1,
    tube_velocity="1250 m/s",
    noise="0.5 %",
)
records = [survey(rng=seed) for seed in range(4)]

# Chapter 1: velocities, the wavelet and a corridor stack.
processed = sf.recipes.zero_offset_vsp(on="peak", tube_wave=True)(records[0])
layered = sf.vsp.velocities(processed.picked, boundaries=["120 m", "160 m"]).interval
print(f"Velocities {layered.value:.0f~P}  (modelled, before dispersion: 1900, 2250 and 3600)")
pulse = sf.vsp.downgoing_wavelet(processed.downgoing)
print(f"The mean direct pulse peaks at {sf.signal.spectrum(pulse).peak_frequency:.0f~P}")
sf.plot.vsp_composite(processed)[0].figure.savefig("solano_corridor_stack.png", dpi=130)

# Chapter 2: Q.
band = ("25 Hz", "120 Hz")
prepare = sf.step(sf.vsp.pick_first_breaks, on="peak") >> sf.step(sf.vsp.reject_tube_wave)
in_the_sand = sf.step(sf.Gather.where, depth=("125 m", "155 m"))
measure = sf.fan_out(
    pairs=sf.step(sf.vsp.all_pairs_q, band=band, min_correlation=0.8),
    centroid=sf.step(sf.vsp.centroid_q, band=band),
    curve=sf.step(sf.vsp.cumulative_attenuation, band=band),
    profile=sf.step(sf.vsp.q_log, thickness="15 m", band=band),
)
cleaned = [prepare(record) for record in records]
print("Modelled Q: 15 (Solano, by f-k: about 15 low in the sand). For four draws of noise:")
# Solano's median had 7 levels, and 21 span a wavelength.
for method, levels in (("fk", 21), ("median", 7), ("median", 21)):
    separate = sf.step(sf.vsp.downgoing, method=method, traces=levels) >> in_the_sand
    sands = [separate(record) for record in cleaned]
    found = [sf.vsp.average_q(sand, band=band) for sand in sands]
    listed = ", ".join(f"{q.value.m:.1f} ± {q.error.m:.1f}" for q in found)
    print(f"  {method if method == 'fk' else f'{method} of {levels}':13} {listed}")
sand = sands[0]
q = measure(sand)
print(f"First draw: centroid shift {q.centroid}; {q.pairs.accepted.sum()} pairs give {q.pairs}")

figure, axes = pyplot.subplots(
    1, 4, figsize=(15, 5), width_ratios=[2, 1, 1, 2], layout="constrained"
)
ratios = [
    sf.vsp.spectral_ratio(sand, depths=("125 m", lower), band=band)
    for lower in ("135 m", "145 m", "155 m")
]
sf.plot.spectral_ratios(ratios, ax=axes[0])
sf.plot.attenuation(q.curve, profile=q.profile, axes=axes[1:3])
sf.plot.q_by_reference(q.pairs, ax=axes[3])
figure.suptitle("Attenuation of a modelled oil sand (Q = 15), separated by median")
figure.savefig("solano_oil_sands_q.png", dpi=130)
