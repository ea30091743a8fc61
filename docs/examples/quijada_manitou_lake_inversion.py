"""A channel sand found by its Vs residual (Quijada, 2009, chapter 3).

Quijada's data were from the field. These are modelled, with the contrasts of the Colony sand at
Manitou Lake and noise that has the wavelet's spectrum. As in the study, the wavelets are estimated
from the data, and the PP and PS stacks are inverted one at a time. The ties' times are exact, which
flatters the result. Only the wells on the flanks are used, so that in the channel is a blind test.
The figure shows what Quijada's figures 3.23, 3.26 and 3.28 do.
"""

import numpy as np
from matplotlib import pyplot

import seisflow as sf

inversion, BAND = sf.inversion, ("0 Hz", "80 Hz")


def study(seed):
    """Invert one modelled survey, and give it with its stacks and its two inversions."""
    field = sf.recipes.modelled_channel(inlines=7, crosslines=25, noise=0, rng=seed)
    near, _, converted = field.stacks
    pp, ps = (
        sf.testing.defects.field_noise(stack.seismic, level=0.03, rng=seed + number)
        for number, stack in enumerate((near, converted))
    )
    guides = {"wells": field.wells[:2], "horizons": field.horizons}
    start = inversion.register_by_wells(pp, **guides)
    ps = inversion.to_pp_time(
        ps, registration=inversion.register_by_warping(ps, pp=pp, initial=start)
    )
    low_p, low_s = (
        inversion.low_frequency_model(pp, log=log, **guides)
        for log in ("p_impedance", "s_impedance")
    )
    pulse = sf.welltie.statistical_wavelet(pp)
    scale = inversion.amplitude_scalar(pp, wavelet=pulse, wells=guides["wells"])
    p = inversion.model_based(pp, wavelet=pulse, scale=scale, background=low_p)
    pulse = sf.welltie.statistical_wavelet(ps)
    scale = inversion.amplitude_scalar(ps, wavelet=pulse, wells=guides["wells"], log="s_impedance")
    s = inversion.model_based(ps, wavelet=pulse, scale=scale, background=low_s)
    return field, pp, ps, p, s


def vs_residual(p, s):
    """Give Vs less that of shale, with the density that Gardner's relation implies."""
    density = sf.petro.density_from_impedance(p.impedance)
    return sf.petro.vs_residual(s.impedance / density, vp=p.impedance / density)


print("Errors at the blind well, in per cent (Quijada, in the field: P 7 and 14, S 18)")
for seed in (2, 1, 0):
    field, pp, ps, p, s = study(seed)
    p_check = inversion.analyse_at_well(p, well=field.wells[2], band=BAND)
    s_check = inversion.analyse_at_well(s, well=field.wells[2], band=BAND, log="s_impedance")
    residuals = vs_residual(p, s).to("m/s")
    sand = sf.horizons.window_amplitude(
        residuals, horizon=field.horizons[1], window=("2 ms", "14 ms"), statistic="mean"
    )
    residual, thickness = sand.values.m_as("m/s"), field.thickness.values.m_as("m")
    contrast = np.nanmean(residual[thickness > 20]) - np.nanmean(residual[thickness == 0])
    print(
        f"  Earth {seed}: P {100 * p_check.error:.1f} from {100 * p_check.background_error:.1f}, "
        f"S {100 * s_check.error:.1f} from {100 * s_check.background_error:.1f}; "
        f"Vs residual {contrast:+.0f} m/s higher in the sand (modelled: about 460)"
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
    sf.plot.section(shown, horizons=field.horizons, wells=field.wells, ax=axes[key], **style)
sf.plot.horizon_map(sand.replace(name="Vs residual below the top"), ax=axes["map"], **scale)
sf.plot.inversion_analysis(s_check, axes=[axes["logs"], axes["traces"]])
figure.suptitle("A modelled channel sand, inverted without the well that lies in it")
figure.savefig("quijada_manitou_lake_inversion.png", dpi=110)
