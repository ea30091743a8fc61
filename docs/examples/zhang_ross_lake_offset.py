"""Images, AVO and spectra from offset VSPs at Ross Lake (Zhang, 2010, chapters 2 and 3).

Zhang's records were from the field. These are modelled with his geometry: raw three-component
traces from a tool that spins, in rock that absorbs S waves far more than P waves, with noise that
neighbouring levels share. The imaging starts from velocities that are 3 % wrong. The figure shows
what Zhang's figures 2.15, 2.41 and 3.14 to 3.16 do.
"""

import numpy as np
from matplotlib import pyplot

import seisflow as sf
from seisflow import vsp

elastic = sf.recipes.modelled_offset_vsp(survey="walkaway").layers
earth = elastic.replace(qp=67, qs=23)
rock = elastic.material
guess = elastic.replace(
    material=sf.Material.from_velocities(vp=1.03 * rock.vp, vs=1.03 * rock.vs, density=rock.density)
)


def record(offsets, depths, seed):
    """Model the raw record of some shots."""
    clean = sf.synthetics.offset_vsp(
        earth,
        offsets=sf.Quantity(offsets, "m"),
        depths=sf.Quantity(depths, "m"),
        wavelet=sf.signal.ricker("45 Hz", dt="2 ms"),
        duration="1.5 s",
        spin=True,
        rng=seed,
    ).record
    return sf.testing.defects.field_noise(clean, level=0.01, by_trace=True, rng=seed)


# Section 2.2.2: one far shot into the whole well gives velocities and two images.
far_shot = record([399], 197.5 + 15 * np.arange(65), seed=0)
imaged = sf.recipes.offset_vsp(layers=guess, on="peak")(far_shot)
miss = (imaged.layers.material.vp / rock.vp).m[:5] - 1
print(f"The picks bring the velocities beside the receivers within {abs(miss).max():.1%}")

# Section 3.3: PS reflections have lower frequencies than PP only because S waves absorb more.
# What has sunk under the noise cannot be brought back, so PS recovers less.
spectra = vsp.mode_spectra(imaged.waves[20:45], layers=earth, window=("1080 m", "1200 m"))
named = {
    "PP": spectra.pp,
    "PS": spectra.ps,
    "PP, compensated": spectra.pp_compensated,
    "PS, compensated": spectra.ps_compensated,
}
print("Peak frequencies (the source's is 45 Hz; Zhang found the modes alike after compensation):")
for name, spectrum in named.items():
    print(f"  {name:16} {spectrum.peak_frequency:.0f~P}")

# Section 2.3: a walkaway into 14 levels gives reflection coefficients against offset. Absorption
# between the reflector and the receivers weakens them all, so Zhang scaled his synthetic to them.
offsets, levels = [54, 150, 251, 399, 558, 699, 997], 954.5 + 15 * np.arange(14)
walkaway = sf.recipes.walkaway_avo(layers=elastic, on="peak")
surveys = [walkaway(record(offsets, levels, seed)) for seed in range(3)]
figure, axes = pyplot.subplots(2, 2, figsize=(11, 8), layout="constrained")
print("Amplitudes against the synthetic's, for three draws of spin and noise:")
scatters = {}
for mode, published in (("pp", 8.45), ("ps", 11.6)):
    curves = [vsp.avo_curve(getattr(survey, mode), reflector="1140 m") for survey in surveys]
    measured, true = np.array([curve.measured for curve in curves]), curves[0].synthetic
    scale = measured.mean(axis=1, keepdims=True) / true.mean()
    scatters[mode] = 100 * np.std(measured / scale - true, axis=1) / true.mean()
    print(
        f"  {mode.upper()}: {1 - scale.mean():.0%} too weak; once scaled they scatter by "
        f"{scatters[mode].round(1)} %  (Zhang: {published})"
    )
    (line,) = axes[1, 1].plot(offsets, true, label=f"{mode.upper()}, Zoeppritz")
    axes[1, 1].plot(offsets, (measured / scale).T, "o", color=line.get_color(), fillstyle="none")

for ax, mapped, title in zip(axes[0], (imaged.pp, imaged.ps), ("PP", "PS"), strict=True):
    sf.plot.image(mapped.image.between("250 ms", "1300 ms"), ax=ax)
    ax.set_title(f"{title} image from the shot at 399 m")
sf.plot.spectra(named, ax=axes[1, 0])
axes[1, 0].set(xlim=(0, 130), ylim=(-40, 2), title="The reflection from 1140 m")
axes[1, 1].set(xlabel="Offset (m)", ylabel="Reflection coefficient", title="Scaled, at 1140 m")
axes[1, 1].legend()
figure.suptitle("Offset and walkaway VSPs in a modelled Ross Lake well")
figure.savefig("zhang_ross_lake_offset.png", dpi=110)
