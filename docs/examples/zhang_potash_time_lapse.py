"""Would fractures above a potash mine show, and do they? (Zhang, 2010, chapters 4 and 5).

Zhang had field logs and migrated volumes from 2004 and 2008. These are modelled. As his did, the
shear log has bad stretches, and the later survey differs everywhere in time, phase and gain. The
noise has the signal's spectrum. The figure shows what Zhang's figures 4.2, 5.17 and 5.34 to 5.41
do.
"""

import numpy as np
from matplotlib import pyplot

import seisflow as sf
from seisflow import rock

figure, axes = pyplot.subplot_mosaic(
    [["cracks", "cracks", "pp", "ps"], ["pp_delay", "ps_delay", "vpvs", "curvature"]],
    figsize=(16, 8),
    layout="constrained",
)

# Chapter 4: the flatter the pores, the more they slow the rock.
host = sf.Material.from_velocities(vp="5514.7 m/s", vs="2941.7 m/s", density="2683.4 kg/m**3")
brine = sf.Material.from_velocities(vp="1430 m/s", density="1100 kg/m**3")
shapes = np.geomspace(0.01, 1, 30)
dry = rock.kuster_toksoz(host, porosity=0.01, aspect_ratio=shapes)
wet = rock.gassmann(dry, mineral=host, fluid=brine, porosity=0.01)
for state, style in ((dry, "--"), (wet, "-")):
    for wave, colour in (("vp", "tab:blue"), ("vs", "tab:red")):
        share = 100 * (getattr(state, wave) / getattr(host, wave)).m
        label = f"{wave.capitalize()}, {'dry' if state is dry else 'with brine'}"
        axes["cracks"].semilogx(shapes, share, style, color=colour, label=label)
axes["cracks"].set(xlabel="Aspect ratio", ylabel="Per cent of uncracked", title="1 % of pores")
axes["cracks"].legend()
pennies = rock.kuster_toksoz(host, porosity=0.01, aspect_ratio=0.01, shape="penny")
cracked = rock.gassmann(pennies, mineral=host, fluid=brine, porosity=0.01)
print(f"Random cracks with brine: Vp {cracked.vp:.1f~P}, Vs {cracked.vs:.1f~P}")
print("  (Zhang's table 5.2: 4926.2 and 2494.2)")

# Section 5.3: mend the shear log from the P sonic and density, then crack the Dawson Bay.
formations = sf.recipes.modelled_dawson_bay_layers(strike=None)
depth = sf.Quantity(np.arange(600, 1350, 0.5), "m")
row = np.searchsorted(formations.tops.m_as("m"), depth.m, side="right") - 1
vertical = rock.thomsen(formations.stiffness)
beds = np.repeat(np.random.default_rng(0).lognormal(0, 0.015, depth.size // 6), 6)
vp, true_vs, density = (
    sf.Log(name, index=depth, values=values[row] * beds)
    for name, values in (("VP", vertical.vp0), ("VS", vertical.vs0), ("RHOB", vertical.density))
)
mud_wave = (abs(depth.m - 700) < 20) | (abs(depth.m - 1060) < 15)
logged = true_vs.with_values(np.where(mud_wave, 1400, true_vs.values.m) * sf.Quantity(1, "m/s"))
predicted = sf.petro.HanBatzle().fit(vp, measured=logged, density=density)(vp, density=density)
check = sf.petro.check_shear(logged, predicted=predicted, vp=vp)
vs = sf.petro.splice(sf.petro.blank(logged, where=check.suspect), other=predicted)
print(f"The mended shear log is within {abs((vs.values / true_vs.values).m - 1).max():.0%}")

well = sf.Well("A", logs=[vp, vs, density])
print("What 1 % of cracks would delay reflections from below by:")
for pattern in ("vertical_and_horizontal", "vertical", "random"):
    after = sf.recipes.fracturing(window=("970.8 m", "1011.2 m"), pattern=pattern)(well).saturated
    print(f"  {pattern:24} PP {after.pp_delay:.1f~P}, PS {after.ps_delay:.1f~P}")

# Section 5.4: the change is far plainer on converted waves.
for mode, frequency in (("PP", "60 Hz"), ("PS", "30 Hz")):
    model = {"wavelet": sf.signal.ricker(frequency, dt="1 ms"), "mode": mode, "angles": ["20 deg"]}
    for state, colour, label in ((well, "black", "Intact"), (after.well, "tab:red", "Cracked")):
        trace = sf.synthetics.stack(state, **model)
        axes[mode.lower()].plot(trace.samples[0], trace.times.m_as("ms"), colour, label=label)
    limits = (560, 360) if mode == "PP" else (800, 510)
    axes[mode.lower()].set(ylim=limits, xlabel="Amplitude", ylabel=f"{mode} time (ms)", title=mode)
axes["ps"].legend()

# Section 5.5: the repeated surveys.
print("Zhang saw delays of 2 ms (PP) and 10 ms (PS), and Vp/Vs up by 10 % in a thick interval.")
print("Those delays are modelled, and raise Vp/Vs by 20 % in ours. In the fractured patch:")
mine = sf.recipes.modelled_potash_mine(bins=13)
patch = mine.fracturing.values.m == 1
delays = []
for seed in range(3):
    rng = np.random.default_rng(seed)
    noisy = {
        name: sf.testing.defects.field_noise(getattr(mine, name), level=0.05, rng=rng)
        for name in ("pp_base", "pp_monitor", "ps_base", "ps_monitor")
    }
    study = sf.recipes.potash_time_lapse()(sf.recipes.RepeatedSurveys(**noisy))
    pp, ps, vpvs = (
        x.values[patch].mean() for x in (study.pp.delay, study.ps.delay, study.vpvs_change)
    )
    noise = study.ps.nrms.values.mean()
    delays.append((pp, ps))
    print(f"  PP {pp:.1f~P}, PS {ps:.1f~P}, Vp/Vs {vpvs:+.0f~P}; NRMS {noise:.0f~P}")

# Section 5.5.3: the push-down bends the later survey's horizons along the rim of the patch.
corner = study.ps.monitor.as_gather()[0].between("1090 ms", "1270 ms")
seed = sf.horizons.Pick(corner.times[corner.samples.argmax()], inline=1, crossline=1)
below = sf.horizons.track(study.ps.monitor, seeds=seed, on="peak").horizon
bends = sf.horizons.curvature(below, length="250 m", velocity="3200 m/s")
for key, found, title in (
    ("pp_delay", study.pp.delay, "PP delay"),
    ("ps_delay", study.ps.delay, "PS delay"),
    ("vpvs", study.vpvs_change, "Change of Vp/Vs"),
    ("curvature", bends.most_positive, "Most positive curvature"),
):
    sf.plot.horizon_map(found, name=title, ax=axes[key])
figure.suptitle("Fractures in a modelled Dawson Bay Formation")
figure.savefig("zhang_potash_time_lapse.png", dpi=100)
