"""Velocities, corridor stacks and Q of P and S waves at Ross Lake (Zhang, 2010, chapters 2 and 3).

Zhang's records were from the field. These are modelled with his geometry and sweeps, and with what
made his hard: thin beds and all their multiples, a tool that spins between levels, S waves that
split near the surface, and noise that neighbouring levels share. The figure shows what Zhang's
figures 2.33 and 3.3 do.
"""

import numpy as np
from matplotlib import pyplot

import seisflow as sf
from seisflow import vsp

# Eight formations, cut into beds of 5 m. The faster rocks absorb less.
formations = sf.recipes.modelled_offset_vsp(survey="walkaway").layers
tops = sf.Quantity(np.arange(0, 1600, 5.0), "m")
rock = formations.material[np.searchsorted(formations.tops.m, tops.m, side="right") - 1]
bedding = np.random.default_rng(0).lognormal(0, 0.025, tops.size)
earth = sf.Layers(
    tops=tops,
    material=sf.Material.from_velocities(
        vp=rock.vp * bedding, vs=rock.vs * bedding, density=rock.density
    ),
    qp=69 * (rock.vp.m_as("km/s") / 2.4) ** 3,
    qs=25 * (rock.vs.m_as("km/s") / 1.05) ** 1.5,
)
depths = sf.Quantity(197.5 + 7.5 * np.arange(130), "m")
SWEEP = {"P": ("8 Hz", "180 Hz"), "S": ("5 Hz", "100 Hz")}
BAND = {"P": ("15 Hz", "120 Hz"), "S": ("8 Hz", "30 Hz")}
pilot = {wave: sf.signal.klauder(SWEEP[wave], dt="2 ms", sweep_length="12 s") for wave in "PS"}
clean = {
    wave: sf.synthetics.zero_offset_vsp(
        earth, depths=depths, wavelet=pilot[wave], wave=wave, duration=duration, spreading=True
    )
    for wave, duration in (("P", "1.4 s"), ("S", "3 s"))
}


def record(seed):
    """Record the vertical vibrator on z, and the horizontal one on a tool that spins."""
    rng = np.random.default_rng(seed)
    fast, slow = clean["S"].samples, 0.3 * sf.signal.shift(clean["S"], by="20 ms").samples
    spin = rng.uniform(0, 2 * np.pi, (depths.size, 1))
    shear = sf.ThreeComponent(
        x=clean["S"].with_samples(fast * np.cos(spin) + slow * np.sin(spin)),
        y=clean["S"].with_samples(slow * np.cos(spin) - fast * np.sin(spin)),
        z=clean["S"].with_samples(-fast * 54 / depths.m[:, None]),
    )
    return [
        sf.testing.defects.field_noise(each, level=0.01, by_trace=True, rng=rng)
        for each in (clean["P"], shear)
    ]


def process(seed):
    """Take both sources from the raw record to a corridor stack and Q."""
    vertical, shear = record(seed)
    oriented = vsp.orient_horizontals(shear, wave="S")
    return oriented, {
        wave: sf.recipes.zero_offset_vsp(band=BAND[wave])(traces)
        for wave, traces in (("P", vertical), ("S", oriented.x))
    }


runs = [process(seed) for seed in range(3)]
oriented, done = runs[0]
logged = (tops >= depths[0]) & (tops < depths[-1])
TRUE = {"P": (earth.material.vp, earth.qp), "S": (earth.material.vs, earth.qs)}

# Section 3.1. Thin beds scatter as if they absorbed, so their share is modelled and taken out.
print("Average Q from 200 to 1165 m, for three draws of spin and noise:")
intrinsic, true_q = {}, {}
for wave, published in (("P", 67), ("S", 23)):
    fit = {"wave": wave, "band": BAND[wave], "length": done[wave].q.length}
    layering = vsp.apparent_q(earth, depths=depths, wavelet=pilot[wave], **fit)
    intrinsic[wave] = [vsp.intrinsic_q(run[wave].q, apparent=layering) for _, run in runs]
    speed, q = (values[logged] for values in TRUE[wave])
    true_q[wave] = 1 / np.average(1 / q, weights=1 / speed.m)
    found = ", ".join(map(str, intrinsic[wave]))
    print(f"  {wave}: {found}  (modelled: {true_q[wave]:.1f}; in the field: {published})")
    for flag in done[wave].flags:
        print(f"     Flagged in the first draw: {flag}")

# Section 3.2. A Q log is set against the rock, averaged over the same thickness.
print("The share of the Q log that the P modulus and Vp/Vs explain:")
figure, axes = pyplot.subplots(1, 6, figsize=(15, 6), sharey=True, layout="constrained")
for column, (wave, published) in enumerate((("P", 0.65), ("S", 0.48))):
    profile = vsp.q_log(done[wave].downgoing, thickness="150 m", band=BAND[wave])
    middle = (profile.top + profile.base) / 2
    smooth = {
        name: sf.signal.smooth(sf.Log(name, index=tops, values=values), length="150 m").at(middle)
        for name, values in (("M", earth.material.p_modulus), ("VpVs", earth.material.vpvs))
    }
    fit = sf.petro.regress(profile.inverse.value, variables=smooth)
    print(f"  {wave}: R² = {fit.r_squared:.2f}  (Zhang, with porosity and shale too: {published})")

    panels = axes[3 * column : 3 * column + 3]
    sf.plot.vsp_velocities(done[wave].velocities, ax=panels[0])
    panels[0].plot(TRUE[wave][0].m[logged], tops.m[logged], color="0.7", zorder=0)
    sf.plot.attenuation(done[wave].attenuation, profile=profile, axes=panels[1:])
    panels[2].plot(1000 / TRUE[wave][1][logged], tops.m[logged], color="tab:orange")
    panels[1].set_title(f"{wave} waves")


# Table 2.5. Both horizontals are deconvolved by the stronger one, which keeps their delay.
def corridor_of_weaker(oriented, shear):
    """Stack the weaker horizontal with the picks and the downgoing waves of the stronger."""
    up = vsp.upgoing(shear.picked.with_samples(oriented.y.samples))
    reflections = vsp.deconvolve_upgoing(sf.signal.gain(up, power=1), down=shear.downgoing)
    flat = vsp.to_two_way_time(reflections, time_depth=shear.velocities.time_depth)
    return vsp.corridor_stack(flat).outside


# Orienting the tool mixes a little of each S wave into the other, so the delay reads long.
print("The delay between the horizontals, in three windows (modelled: 20 ms; Zhang: 18 to 25):")
for turned, run in runs:
    stacks = corridor_of_weaker(turned, run["S"]), run["S"].corridor.outside
    weaker, stronger = (stack.between("600 ms", "2400 ms") for stack in stacks)
    delay = vsp.sliding_delay(weaker, reference=stronger, length="900 ms", max_shift="40 ms")
    print(f"  {delay.value:.0f~P} ± {delay.error.max():.0f~P}", *delay.flags)

figure.suptitle("P and S waves in a modelled Ross Lake well; the model is grey and orange")
figure.savefig("zhang_ross_lake_zero_offset.png", dpi=110)
