"""A channel sand found by its Vs residual (Quijada, 2009, chapter 3).

Quijada's data were from the field. These are modelled, with the contrasts of the Colony sand at
Manitou Lake and noise that has the wavelet's spectrum. As in the study, the logs start
far below the surface and there are no checkshots, so each well is tied to both stacks with a
statistical wavelet and one shift. The horizons are tracked, and the PP and PS stacks are inverted
one at a time. Only the wells on the flanks are used, so that in the channel is a blind test. The
figure shows what Quijada's figures 3.23, 3.26 and 3.28 do.
"""

import numpy as np
from matplotlib import pyplot

import seisflow as sf

inversion, welltie, BAND = sf.inversion, sf.welltie, ("0 Hz", "80 Hz")


def tied(well, pp, ps):
    """Tie a well to both stacks, from rough guesses at the rock above its logs."""
    guess = welltie.sonic_time_depth(well, replacement_velocity="1800 m/s")
    on_pp = welltie.tie(well, pp, time_depth=guess, phase="0 deg")
    guess = welltie.ps_time_depth(well, time_depth=on_pp.time_depth, vpvs=3.2)
    angles = sf.Quantity([15, 22, 29], "deg")
    return on_pp, welltie.tie(well, ps, time_depth=guess, phase="0 deg", angles=angles)


def study(seed):
    """Tie and invert one modelled survey."""
    field = sf.recipes.modelled_channel(inlines=7, crosslines=25, noise=0, rng=seed)
    near, _, converted = field.stacks
    pp, ps = (
        sf.testing.defects.field_noise(stack.seismic, level=0.1, rng=seed + number)
        for number, stack in enumerate((near, converted))
    )
    ties = [tied(well, pp, ps) for well in field.logs]
    *wells, blind = (inversion.control_well(on_pp, ps=on_ps) for on_pp, on_ps in ties)

    # The strongest peaks above and below the target guide the wells' logs across the survey.
    trace, horizons = ties[0][0].trace, []
    for window in (("250 ms", "430 ms"), ("540 ms", "640 ms")):
        part = trace.between(*window)
        at = {"easting": wells[0].easting, "northing": wells[0].northing}
        start = sf.horizons.Pick(part.times[part.samples[0].argmax()], **at)
        found = sf.horizons.track(pp, seeds=start, max_shift="4 ms").horizon
        horizons.append(sf.horizons.fill(found, edges=True))
    guides = {"wells": wells, "horizons": horizons}

    start = inversion.register_by_wells(pp, **guides)
    registration = inversion.register_by_warping(ps, pp=pp, initial=start)
    for flag in registration.flags:
        print(f"  Earth {seed} is flagged: {flag}")
    ps = inversion.to_pp_time(ps, registration=registration)
    results = []
    for stack, log in ((pp, "p_impedance"), (ps, "s_impedance")):
        pulse = welltie.statistical_wavelet(stack)
        scale = inversion.amplitude_scalar(stack, wavelet=pulse, wells=wells, log=log)
        low = inversion.low_frequency_model(stack, log=log, **guides)
        results.append(inversion.model_based(stack, wavelet=pulse, scale=scale, background=low))
    return field, pp, ps, ties, guides, blind, *results


def top_of_sand(tie, guides):
    """Lay the Colony between the horizons, since outside the channel it reflects nothing."""
    upper, lower = guides["horizons"]
    at = {"easting": tie.well.easting, "northing": tie.well.northing}
    top = sf.horizons.Pick(tie.tops["Colony"], **at)
    below, above = (sf.horizons.correct_to_tops(h, tops=top).shift for h in (upper, lower))
    share = below.values.mean() / (below.values - above.values).mean()
    return upper + (lower - upper) * share


def vs_residual(p, s):
    """Give Vs less that of shale, with the density that Gardner's relation implies."""
    density = sf.petro.density_from_impedance(p.impedance)
    return sf.petro.vs_residual(s.impedance / density, vp=p.impedance / density)


print("Quijada's ties correlate at 0.61 and 0.81 (PP) and 0.75 (PS). At the wells that she used,")
print("P impedance is 7 and 14 % off, and S impedance 18 %. Ours, at a blind well:")
contrasts = []
for seed in (2, 1, 0):
    field, pp, ps, ties, guides, blind, p, s = study(seed)
    p_check = inversion.analyse_at_well(p, well=blind, band=BAND)
    s_check = inversion.analyse_at_well(s, well=blind, band=BAND, log="s_impedance")
    residuals = vs_residual(p, s).to("m/s")
    colony = top_of_sand(ties[0][0], guides)
    sand = sf.horizons.window_amplitude(
        residuals, horizon=colony, window=("0 ms", "20 ms"), statistic="mean"
    )
    residual, thickness = sand.values.m_as("m/s"), field.thickness.values.m_as("m")
    contrast = np.nanmean(residual[thickness > 20]) - np.nanmean(residual[thickness == 0])
    contrasts.append(contrast)
    worst_pp, worst_ps = np.min([[each.correlation for each in pair] for pair in ties], axis=0)
    print(
        f"  Earth {seed}: the worst ties are {worst_pp:.2f} (PP) and {worst_ps:.2f} (PS).\n"
        f"    P is {p_check.error:.1%} off, from {p_check.background_error:.1%} in the background; "
        f"S is {s_check.error:.1%} off, from {s_check.background_error:.1%}.\n"
        f"    The Vs residual is {contrast:.0f} m/s higher in the sand (modelled: about 460)."
    )

figure, axes = pyplot.subplot_mosaic(
    [["pp", "residual", "logs", "traces"], ["ps", "map", "logs", "traces"]],
    figsize=(16, 8),
    width_ratios=(3, 3, 2, 1.4),
    layout="constrained",
)
scale = {"limits": ("-400 m/s", "400 m/s"), "cmap": "BrBG_r"}
for key, volume, style in (
    ("pp", pp, {"name": "Near PP"}),
    ("ps", ps, {"name": "PS in PP time"}),
    ("residual", residuals, {"name": "Vs residual", **scale}),
):
    shown = volume.between("350 ms", "650 ms")
    sf.plot.section(shown, horizons=guides["horizons"], wells=field.wells, ax=axes[key], **style)
sf.plot.horizon_map(sand.replace(name="Vs residual below the top"), ax=axes["map"], **scale)
sf.plot.inversion_analysis(s_check, axes=[axes["logs"], axes["traces"]])
figure.suptitle("A modelled channel sand, inverted without the well that lies in it")
figure.savefig("quijada_manitou_lake_inversion.png", dpi=110)
