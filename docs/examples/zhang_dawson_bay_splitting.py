"""Fractures above a potash mine, from split converted waves (Zhang, 2010, chapter 6).

The data are modelled: 40.4 m of the Dawson Bay Formation holds 1 % of vertical cracks that strike
N30°E. The figure shows what Zhang's figure 6.21 does, and the stacks once the delay is removed.
"""

import warnings

import numpy as np
from matplotlib import pyplot

import seisflow as sf

stacks = sf.recipes.modelled_dawson_bay(strike="30 deg", noise=0.02, rng=0)

# So many cracks are past the range of any crack model, which this step says with a warning.
with warnings.catch_warnings(action="default"):
    study = sf.recipes.dawson_bay_splitting(window=("1.1 s", "1.17 s"))(stacks)
strike, delay = study.splitting.fast_azimuth, study.splitting.delay

print(f"Fracture strike    {strike}  (modelled: 30)")
print(f"Delay              {delay}  (vertical S waves: 4.10; Zhang measured 3.75)")
print(f"Anisotropy, gamma  {study.intensity.gamma}  (modelled: 0.325)")
print(f"Fracture porosity  {study.intensity.porosity.to('%')}  (modelled: 1; Zhang found 1.2)")

print("An 8 m anhydrite in the salt puts interfering events in the window. Without that bed:")
plain = sf.recipes.modelled_dawson_bay(strike="30 deg", noise=0.02, rng=0, anhydrite=False)
print(sf.fractures.splitting(plain, window=("1.1 s", "1.17 s")))

# Section 6.2: from point-source records at all offsets, through spreading, moveout and sectors.
layers = sf.recipes.modelled_dawson_bay_layers(strike="30 deg")
shots = sf.synthetics.azimuthal_gather(
    layers,
    wavelet=sf.signal.ricker("40 Hz", dt="2 ms"),
    offsets=sf.Quantity(np.linspace(157, 2824, 18)[:, None], "m"),
    azimuths=sf.Quantity(np.arange(0, 360, 15), "deg"),
    mode="PS",
    source="point",
    moveout="recorded",
    window=("0.7 s", "1.8 s"),
)
moveout = {"velocity": "2440 m/s", "vpvs": 1.9}
print("From raw records with offsets to 2824 m, for three draws of noise:")
for seed in range(3):
    noisy = sf.testing.defects.field_noise(shots, level=0.05, rng=seed)
    flat = noisy.map(
        sf.step(sf.prestack.correct_spreading, **moveout)
        >> sf.step(sf.prestack.correct_moveout, max_stretch="10 %", **moveout)
        >> sf.step(sf.prestack.stack_sectors, sectors=24, mode="PS")
    )
    print(" ", sf.fractures.splitting(flat, window=("1.1 s", "1.17 s")))

corrected = sf.fractures.remove_splitting(
    stacks, fast_azimuth=strike.value, delay=delay.value, window=("0.99 s", "1.02 s")
)

figure, axes = pyplot.subplots(2, 2, figsize=(11, 8), sharey=True, layout="constrained")
sf.plot.azimuth_gathers(stacks, fast_azimuth=strike.value, axes=axes[0])
sf.plot.azimuth_gathers(
    corrected, names=("Radial, corrected", "Transverse, corrected"), axes=axes[1]
)
figure.suptitle("Modelled PS azimuth stacks over the fractured Dawson Bay (0.99 to 1.02 s)")
figure.savefig("zhang_dawson_bay_splitting.png", dpi=150)
