"""Fractures above a potash mine, from split converted waves (Zhang, 2010, chapter 6).

The data are modelled: 40.4 m of the Dawson Bay Formation holds 1 % of vertical cracks that strike
N30°E. The figure shows what Zhang's figure 6.21 does, and the stacks once the delay is removed.
"""

import warnings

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
