"""How thick must an interval be for its Vp/Vs to mean something? (Asuaje, 2016, chapter 2).

The data are modelled: PP and PS stacks over six layers, down to 10 m thick, with a well on the
first trace. As in that chapter, the ties are exact. The last panel is Asuaje's figure 2.12.
"""

from matplotlib import pyplot

import seisflow as sf

field = sf.recipes.modelled_sections(rng=0)

# Thin intervals are the subject here, so the warning about them is turned off.
study = sf.recipes.interval_vpvs_study(
    ps=field.ps,
    pp_tops=field.pp_tops,
    ps_tops=field.ps_tops,
    on=field.events,
    isochron_error="2 ms",
    min_isochron="0 ms",
)
history = study.inspect(field.pp)
tracked, corrected = history["track_horizons"], history["compare_intervals"]

as_tracked = sf.horizons.all_interval_vpvs(pp=tracked.pp, ps=tracked.ps, min_isochron="0 ms")
true = sf.horizons.all_interval_vpvs(pp=field.true_pp, ps=field.true_ps, min_isochron="0 ms")

print("Interval         PP isochron  Modelled  As tracked  Corrected    Error")
table = corrected.statistics
for row, name in enumerate(table.names):
    print(
        f"{name}  {table.isochron[row]:9.1f~P}  {true[name].value.values.mean().m:8.3f}"
        f"  {as_tracked[name].value.values.mean().m:10.3f}  {table.vpvs[row].m:9.3f}"
        f"  {table.relative_error[row]:5.1f~P}"
    )
print(f"Error law: {corrected.law.coefficient} x (isochron / ms) ** {corrected.law.exponent}")
others = [sf.recipes.modelled_sections(rng=seed) for seed in (1, 2, 3)]
laws = [
    sf.recipes.interval_vpvs_study(
        ps=x.ps, pp_tops=x.pp_tops, ps_tops=x.ps_tops, on=x.events, min_isochron="0 ms"
    )(x.pp).law
    for x in others
]
print("Its exponent for other noise:", ", ".join(f"{law.exponent.value.m:.2f}" for law in laws))
print("Asuaje gives 16.5 % at 22.5 ms, where the law gives", f"{corrected.law.at('22.5 ms'):.1f~P}")
print(f"An error of 2.5 % needs {sf.horizons.smallest_isochron('2.5 %', vpvs=2):.0f~P}")

figure, axes = pyplot.subplots(2, 2, figsize=(11, 8), layout="constrained")
for ax, stack, picks in zip(
    axes[0], (field.pp, field.ps), (corrected.pp, corrected.ps), strict=True
):
    sf.plot.image(stack, cmap="Greys", ax=ax)
    for horizon in picks.values():
        sf.plot.horizon_profile(horizon, ax=ax)
for name, colour in (("Top 2 to Top 3", "tab:blue"), ("Top 3 to Top 4", "tab:orange")):
    found = corrected.intervals[name]
    line = sf.plot.horizon_profile(found.value, error=found.error, colour=colour, ax=axes[1, 0])
    line.set_label(f"{name}, {found.pp_isochron.values.mean().to('ms'):.0f~P}")
    sf.plot.horizon_profile(true[name].value, colour="black", ax=axes[1, 0]).set(ls=":", label="")
axes[1, 0].set(xlabel="Cdp", title="Measured, with its error; the model is dotted")
axes[1, 0].legend()
sf.plot.vpvs_errors(corrected.intervals, name="Corrected to the tops", ax=axes[1, 1])
sf.plot.vpvs_errors(as_tracked, name="As tracked", colour="tab:blue", ax=axes[1, 1])
figure.suptitle("Interval Vp/Vs from modelled PP and PS stacks")
figure.savefig("asuaje_interval_vpvs.png", dpi=150)
