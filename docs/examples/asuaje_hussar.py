"""Interval Vp/Vs along a line with three wells, as at Hussar (Asuaje, 2016, chapter 3).

Asuaje's stacks and logs were from the field. These are modelled with his isochrons, his bandwidth
and what made his ties hard: thin beds, noisy stacks, no checkshots, sonics that run fast, and a
shear log in one well only. The figure shows what Asuaje's figures 3.22, 3.27 and 3.31 do.
"""

import numpy as np
from matplotlib import pyplot

import seisflow as sf
from seisflow import welltie

FORMATIONS = {
    # The depth of the top in m, Vp in m/s, Vp/Vs and density in kg/m³.
    "Surface": (0, 2500, 2.4, 2200),
    "Belly River": (700, 3000, 2.05, 2380),
    "Fish Scales": (1192, 3450, 1.95, 2480),
    "Viking": (1231, 3950, 1.8, 2500),
    "Mannville": (1343, 3400, 1.9, 2400),
    "Coal": (1408, 3900, 1.85, 2520),
    "Pekisko": (1500, 5200, 1.85, 2680),
}
TOPS, TRACES, WELLS = list(FORMATIONS)[1:], 31, (3, 13, 29)
level, *columns = np.array(list(FORMATIONS.values()), dtype=float).T
rng = np.random.default_rng(0)
beds = np.union1d(level, np.arange(400, 1700, 7.0) + rng.uniform(0, 6, 186))
formation = np.searchsorted(level, beds, side="right") - 1
bedding = rng.lognormal(0, [[0.025], [0.015], [0.008]], (3, beds.size))


def earth(cdp):
    """Give the beds under one trace. They dip, and the Mannville is sandier in the middle."""
    vp, vpvs, density = np.array(columns)[:, formation] * bedding
    vpvs[formation == 4] -= 0.2 * np.exp(-(((cdp - 20) / 5) ** 2))
    rock = sf.Material.from_velocities(
        vp=sf.Quantity(vp, "m/s"),
        vs=sf.Quantity(vp / vpvs, "m/s"),
        density=sf.Quantity(density, "kg/m**3"),
    )
    return sf.Layers(tops=sf.Quantity(beds * (1 + 0.02 * cdp / TRACES), "m"), material=rock)


def line(mode, frequency, window):
    """Model one stack, and the true times of the tops on it."""
    model = {"wavelet": sf.signal.ricker(frequency, dt="2 ms"), "mode": mode, "window": window}
    traces = [sf.synthetics.stack(each, angles=["10 deg", "25 deg"], **model) for each in earths]
    stack = traces[0].replace(
        samples=np.concatenate([trace.samples for trace in traces]),
        headers={"cdp": np.arange(TRACES) + 1},
    )
    tables = (sf.waves.time_depth(each, mode=mode) for each in earths)
    times = np.array([table.time.m_as("ms")[np.isin(beds, level[1:])] for table in tables]).T
    true = (sf.Horizon(sf.Quantity(row, "ms"), domain=stack.domain) for row in times)
    return stack, dict(zip(TOPS, true, strict=True))


def logged(cdp):
    """Log the well at one trace from 450 m down, with sonics that are 2 % fast."""
    layers, depth = earths[cdp - 1], sf.Quantity(np.arange(450, 1650, 0.5), "m")
    rock = layers.material[np.searchsorted(layers.tops.m, depth.m, side="right") - 1]
    curves = {"VP": 1.02 * rock.vp, "VS": 1.02 * rock.vs, "RHOB": rock.density}
    return sf.Well(
        f"CDP {cdp}",
        logs=[sf.Log(name, index=depth, values=values) for name, values in curves.items()],
        tops=dict(zip(TOPS, layers.tops[np.isin(beds, level[1:])], strict=True)),
    )


earths = [earth(cdp) for cdp in range(1, TRACES + 1)]
clean_pp, true_pp = line("PP", "28 Hz", ("300 ms", "1300 ms"))
clean_ps, true_ps = line("PS", "18 Hz", ("500 ms", "2000 ms"))
true = sf.horizons.all_interval_vpvs(pp=true_pp, ps=true_ps, min_isochron="0 ms")

# Section 3.2: two wells get their shear log from a line fitted in the third.
dipole, *others = (logged(cdp) for cdp in WELLS)
relation = sf.petro.Mudrock().fit(dipole["VP"], measured=dipole["VS"])
wells = [dipole, *(well.with_logs(relation(well["VP"]).replace(name="VS")) for well in others)]


def study(seed):
    """Filter both stacks, tie the wells, and track and correct six horizons."""
    pp, ps = (
        sf.signal.fx_filter(sf.testing.defects.field_noise(stack, level=0.12, rng=seed + number))
        for number, stack in enumerate((clean_pp, clean_ps))
    )
    picks, ties = {"pp_tops": {}, "ps_tops": {}}, []
    for well, cdp in zip(wells, WELLS, strict=True):
        guess = welltie.sonic_time_depth(well, replacement_velocity="2600 m/s")
        on_pp = welltie.tie(well, pp[cdp - 1], time_depth=guess, phase="0 deg")
        on_pp = welltie.stretch(on_pp, max_stretch="5 %", hold_phase=True)
        guess = welltie.ps_time_depth(well, time_depth=on_pp.time_depth, vpvs=2.3)
        on_ps = welltie.tie(well, ps[cdp - 1], time_depth=guess, phase="0 deg")
        on_ps = welltie.stretch(on_ps, max_stretch="10 %", hold_phase=True)
        ties.append((on_pp.correlation, on_ps.correlation))
        for tops, tied in zip(picks.values(), (on_pp, on_ps), strict=True):
            for name, time in tied.tops.items():
                tops.setdefault(name, []).append(sf.horizons.Pick(time, crossline=cdp))
    events = dict.fromkeys(TOPS, "peak") | {"Mannville": "trough"}
    # Thin intervals are the subject here, so the warning about them is turned off.
    recipe = sf.recipes.interval_vpvs_study(ps=ps, on=events, min_isochron="0 ms", **picks)
    return pp, ps, np.min(ties, axis=0), recipe(pp)


runs = [study(seed) for seed in (0, 10, 20)]
pp, ps, _, found = runs[0]
print("The worst PP and PS ties:", ", ".join(str(ties.round(2)) for _, _, ties, _ in runs))
print("Interval                 Isochron  Stated error  RMS error in three draws of noise")
table, misses = found.statistics, {}
for row in np.argsort(table.isochron.m):
    name = table.names[row]
    ratios = [(run.intervals[name].value.values / true[name].value.values).m for *_, run in runs]
    misses[name] = 100 * np.sqrt(np.nanmean((np.array(ratios) - 1) ** 2, axis=(1, 2)))
    print(
        f"{name:26} {table.isochron[row]:4.0f~P}  {table.relative_error[row]:8.1f~P}"
        f"     {misses[name].round(1)} %"
    )
print("Asuaje states 16.5 % at 22 ms, 9.7 % at 38 ms, and 0.7 to 2.2 % from 150 ms up.")

figure, axes = pyplot.subplots(2, 2, figsize=(12, 9), layout="constrained")
sf.plot.pp_beside_ps(pp, ps=ps, vpvs=2.2, axes=axes[0])
for ax, horizons in zip(axes[0], (found.pp, found.ps), strict=True):
    for horizon in horizons.values():
        sf.plot.horizon_profile(horizon, ax=ax)
for name, colour in (("Belly River to Pekisko", "tab:blue"), ("Mannville to Coal", "tab:orange")):
    each = found.intervals[name]
    drawn = sf.plot.horizon_profile(each.value, error=each.error, colour=colour, ax=axes[1, 0])
    drawn.set_label(f"{name}, {each.pp_isochron.values.mean().to('ms'):.0f~P}")
    sf.plot.horizon_profile(true[name].value, colour="black", ax=axes[1, 0]).set(ls=":", label="")
axes[1, 0].set(xlabel="CDP", title="Measured, with its error; the model is dotted")
axes[1, 0].legend()
sf.plot.vpvs_errors(found.intervals, name="Stated", ax=axes[1, 1])
actual = [misses[name].mean() for name in table.names]
axes[1, 1].plot(table.isochron.m_as("ms"), actual, "kx", label="Against the model")
axes[1, 1].legend()
figure.suptitle("Interval Vp/Vs on a modelled line, from three tied wells")
figure.savefig("asuaje_hussar.png", dpi=110)
