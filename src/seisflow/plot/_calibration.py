"""Quality control of what was calibrated at a well: rock models, pressure laws, shear and core."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from seisflow import petro, rock
from seisflow.plot._axes import label, one_axes, resistant_limits, row_of_axes, run_down, show_flags
from seisflow.plot._names import plotting
from seisflow.records import Log, Material, as_velocity
from seisflow.units import PRESSURE, Quantity, QuantityLike, convert, to_si

__all__ = ["core_fit", "core_shift", "model_ranking", "rock_fit", "shear_check", "stress_law"]

_LOGS = {"VP": ("vp", "P velocity"), "VS": ("vs", "S velocity"), "RHOB": ("density", "Density")}


@plotting
def rock_fit(fit: rock.FittedModel, *, axes: Sequence[Axes] | None = None) -> tuple[Axes, ...]:
    """Draw the logs beside a fitted model's prediction of them, and its misfit against porosity.

    Parameters
    ----------
    fit
        From `sf.rock.fit_model`. The prediction is that of the fits that left each depth out.
    axes
        One for each log that was fitted, and one more.

    Returns
    -------
    tuple of Axes
        The tracks, and then the misfit of Vp. A trend there means that the model is the wrong one.

    Examples
    --------
    >>> brine = sf.Material(bulk="2.5 GPa", density="1030 kg/m**3")
    >>> rng = np.random.default_rng(0)
    >>> logged = {"porosity": rng.uniform(0.15, 0.3, 100), "fluid": brine, "pressure": "20 MPa"}
    >>> sand = sf.rock.RockModel("soft_sand", parameters={"coordination": 12}).predict(**logged)
    >>> noisy = sand.replace(bulk=sand.bulk * rng.lognormal(0, 0.01, 100))
    >>> well = noisy.as_well(sf.Quantity(2000 + np.arange(100), "m"))
    >>> axes = sf.plot.rock_fit(sf.rock.fit_model(well, model="soft_sand", **logged))
    """
    logs, names = fit.logs.with_gaps(), [name for name in _LOGS if name in fit.logs]
    count = len(names) + 1
    *tracks, cross = row_of_axes(
        axes, count, (2.6 * count + 2, 7.0), sharey=False, width_ratios=[1] * len(names) + [1.8]
    )
    for ax, name in zip(tracks, names, strict=True):
        key, title = _LOGS[name]
        measured, predicted = logs[name].values, logs[f"{name}_HELD_OUT"].values
        ax.plot(measured.m, logs.index.m, "k", lw=0.7, label="Logged")
        ax.plot(predicted.m, logs.index.m, "C3", lw=0.7, label="Predicted")
        ax.set(xlabel=label(title, measured.units), xlim=resistant_limits(measured.m, predicted.m))
        errors = fit.held_out[key].m, fit.uncalibrated[key].m
        ax.set_title("Error {:.0f}; uncalibrated {:.0f}".format(*errors), size=9)
        run_down(ax, logs.domain, logs.index)
        if ax is not tracks[0]:
            ax.set(ylabel="", yticklabels=[])
    tracks[0].legend(loc="lower left", fontsize="small")
    misfit = 100 * (logs["VP"].values.m / np.maximum(logs["VP_MODEL"].values.m, 1) - 1)
    points = cross.scatter(logs["PHI"].values.m, misfit, c=logs["CLAY"].values.m, s=5, lw=0)
    cross.figure.colorbar(points, ax=cross, label="Clay fraction")
    cross.axhline(0, color="C3", lw=1)
    cross.set(xlabel="Porosity", ylabel="Logged Vp above the model's (%)")
    cross.set(title=fit.name, ylim=resistant_limits(misfit, -misfit))
    show_flags(tracks[0], fit.flags)
    return (*tracks, cross)


@plotting
def model_ranking(ranking: rock.ModelRanking, *, ax: Axes | None = None) -> Axes:
    """Draw each model's error in Vp on depths left out, beside its error before calibration.

    Parameters
    ----------
    ranking
        From `sf.rock.rank_models`.
    ax
        Where to draw.

    Returns
    -------
    Axes
        With the best at the top. Models that tie with it are dark, and flagged ones are hatched.

    Examples
    --------
    >>> brine = sf.Material(bulk="2.5 GPa", density="1030 kg/m**3")
    >>> rng = np.random.default_rng(0)
    >>> logged = {"porosity": rng.uniform(0.15, 0.3, 100), "fluid": brine, "pressure": "20 MPa"}
    >>> sand = sf.rock.RockModel("soft_sand", parameters={"coordination": 12}).predict(**logged)
    >>> noisy = sand.replace(bulk=sand.bulk * rng.lognormal(0, 0.01, 100))
    >>> well = noisy.as_well(sf.Quantity(2000 + np.arange(100), "m"))
    >>> ax = sf.plot.model_ranking(
    ...     sf.rock.rank_models(well, models=["soft_sand", "stiff_sand"], **logged)
    ... )
    """
    ax, table = one_axes(ax), ranking.columns()
    rows = np.arange(len(ranking.fits))
    shades = ["C0" if name in ranking.tied else "lightsteelblue" for name in ranking]
    bars = ax.barh(rows, table["vp_held_out"].m, color=shades, label="Fitted; hatched if flagged")
    for bar, fit in zip(bars, ranking.fits.values(), strict=True):
        if any(flag.code != "left_out" for flag in fit.flags):
            bar.set(hatch="///", edgecolor="C3")
    ax.plot(table["vp_uncalibrated"].m, rows, "k|", ms=14, mew=2, label="Uncalibrated")
    ax.set_yticks(rows, list(ranking))
    ax.set(xlabel="RMS error of Vp on depths left out (m/s)", ylim=(rows.size - 0.4, -1.4))
    ax.legend(loc="upper left", ncols=2, frameon=False)
    return ax


@plotting
def stress_law(
    law: rock.StressSensitivity, *, dry: Material, pressure: QuantityLike, ax: Axes | None = None
) -> Axes:
    """Draw MacBeth's law through the moduli of a plug.

    Parameters
    ----------
    law
        From `sf.rock.fit_stress_sensitivity`.
    dry, pressure
        The measurements.
    ax
        Where to draw.

    Returns
    -------
    Axes
        Both moduli against effective pressure.

    Examples
    --------
    >>> frame = sf.Material(bulk="10 GPa", shear="9 GPa", density="2 g/cm**3")
    >>> loads = sf.Quantity([3, 5, 8, 12, 16, 20, 30, 40], "MPa")
    >>> plug = sf.rock.macbeth(
    ...     frame, pressure=loads, reference="20 MPa", sensitivity=sf.rock.StressSensitivity()
    ... )
    >>> ax = sf.plot.stress_law(
    ...     sf.rock.fit_stress_sensitivity(plug, pressure=loads), dry=plug, pressure=loads
    ... )
    """
    ax, pascal = one_axes(ax), to_si(pressure, PRESSURE, "pressure")
    along = Quantity(np.linspace(0, 1.1 * np.nanmax(pascal), 200)[:, None], "Pa")
    curves = rock.macbeth(dry, pressure=along, reference=pressure, sensitivity=law)
    for name, colour in (("bulk", "C0"), ("shear", "C1")):
        ax.plot(pascal / 1e6, getattr(dry, name).m / 1e9, "o", c=colour, label=name.title())
        ax.plot(along.m / 1e6, np.nanmean(getattr(curves, name).m, axis=-1) / 1e9, c=colour)
    ax.set(xlabel="Effective pressure (MPa)", ylabel="Modulus of the dry frame (GPa)")
    ax.legend(frameon=False)
    show_flags(ax, law.flags)
    return ax


@plotting
def shear_check(
    check: petro.ShearCheck, *, vs: Log, axes: Sequence[Axes] | None = None
) -> tuple[Axes, ...]:
    """Draw a shear log beside its prediction, with the suspect intervals shaded.

    Parameters
    ----------
    check
        From `sf.petro.check_shear`.
    vs
        The log that was checked.
    axes
        Two to draw on.

    Returns
    -------
    tuple of Axes
        The velocities, and the residual.

    Examples
    --------
    >>> well = sf.welltie.edit_logs(sf.recipes.modelled_well().well)
    >>> check = sf.petro.check_shear(
    ...     well["DTS"], predicted=sf.petro.GreenbergCastagna()(well["DT"])
    ... )
    >>> axes = sf.plot.shear_check(check, vs=well["DTS"])
    """
    row = row_of_axes(axes, 2, (6.5, 7.0))
    speed, residual, suspect = (
        x.with_gaps() for x in (as_velocity(vs), check.residual, check.suspect)
    )
    depth, predicted = residual.index.m, speed.values.m / (1 + residual.values.m / 100)
    row[0].plot(speed.values.m, depth, "k", lw=0.7, label="Logged")
    row[0].plot(predicted, depth, "C0", lw=0.7, label="Predicted")
    row[0].set(xlabel="S velocity (m/s)", xlim=resistant_limits(speed.values.m, predicted))
    row[0].legend(loc="lower left", fontsize="small")
    row[1].plot(residual.values.m, depth, "k", lw=0.7)
    row[1].axvline(0, color="C0", lw=1)
    row[1].set(xlabel="Residual (%)", xlim=resistant_limits(residual.values.m, -residual.values.m))
    for ax in row:
        across, marked = ax.get_yaxis_transform(), suspect.values.m == 1
        ax.fill_betweenx(depth, 0, 1, marked, transform=across, color="C3", alpha=0.2, lw=0)
    for ax in row:
        run_down(ax, vs.domain, residual.trim().index)
    row[1].set_ylabel("")
    show_flags(row[0], check.flags)
    return row


@plotting
def core_shift(shift: petro.CoreShift, *, ax: Axes | None = None) -> Axes:
    """Draw how each core's correlation with the log varies with its shift.

    Parameters
    ----------
    shift
        From `sf.petro.core_shift`.
    ax
        Where to draw.

    Returns
    -------
    Axes
        Each shift is marked with its error. A flagged one is hollow, on a dashed curve.

    Examples
    --------
    >>> density = sf.recipes.modelled_well().well["RHOB"]
    >>> rng = np.random.default_rng(0)
    >>> depths = sf.Quantity(np.sort(rng.uniform(820, 880, 120)), "m")
    >>> porosity = sf.petro.density_porosity(density).at(depths).m + rng.normal(0, 0.005, 120)
    >>> plugs = sf.Log(
    ...     "CPOR", index=depths - sf.Quantity(1.2, "m"), values=porosity, holds="points"
    ... )
    >>> ax = sf.plot.core_shift(sf.petro.core_shift(plugs, log=density))
    """
    ax, lags = one_axes(ax), shift.lags.m
    for name, estimate in shift.shifts.items():
        curve, found = shift.correlations[name], estimate.to(shift.lags.units)
        (line,) = ax.plot(lags, curve, "--" if estimate.flags else "-", lw=1, label=name)
        colour, height = line.get_color(), np.interp(found.value.m, lags, curve)
        fill = "white" if estimate.flags else colour
        ax.errorbar(found.value.m, height, xerr=found.error.m, fmt="o", c=colour, mfc=fill)
    ax.set(xlabel=label("Shift down", shift.lags.units), ylabel="Correlation with the log")
    ax.set_xlim(lags[0], lags[-1])
    ax.legend(title="Core", fontsize="small", loc="upper left", bbox_to_anchor=(1, 1))
    show_flags(ax, shift.flags)
    return ax


@plotting
def core_fit(
    fit: petro.PorosityCalibration | petro.PermeabilityFit, *, ax: Axes | None = None
) -> Axes:
    """Draw plugs with the line that was fitted to them, and the band that holds eight in ten.

    Parameters
    ----------
    fit
        From `sf.petro.calibrate_porosity` or `sf.petro.fit_permeability`.
    ax
        Where to draw.

    Returns
    -------
    Axes
        Plugs that were left out are red crosses.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> depths, pores = sf.Quantity(2000 + np.arange(80), "m"), rng.uniform(0.05, 0.3, 80)
    >>> porosity = sf.Log("CPOR", index=depths, values=pores)
    >>> permeability = porosity.with_values(
    ...     sf.Quantity(10 ** rng.normal(18 * pores - 2, 0.2), "millidarcy"), name="K"
    ... )
    >>> ax = sf.plot.core_fit(sf.petro.fit_permeability(permeability, porosity=porosity))
    """
    ax, used = one_axes(ax), fit.fit.weights > 0
    x, y = (log.values.m for log in fit.plugs.logs)
    along = np.linspace(x.min(), x.max(), 100)
    if isinstance(fit, petro.PermeabilityFit):
        low, line, high = (convert(fit(along, quantile=q), "millidarcy").m for q in (0.1, 0.5, 0.9))
        ax.set(xlabel="Porosity", ylabel="Permeability (mD)", yscale="log")
        ax.set_title(f"Plugs left out miss by a factor of {10**fit.held_out:.1f}", size=10)
    else:
        low, line, high = (fit(along).m + z * fit.scatter for z in (-1.2816, 0, 1.2816))
        ax.plot(along, along, "k:", lw=1, label="Uncalibrated")
        ax.set(xlabel="Porosity from the logs", ylabel="Porosity of the plugs")
        title = f"Error on plugs left out {fit.held_out:.3f}; uncalibrated {fit.uncalibrated:.3f}"
        ax.set_title(title, size=10)
    ax.fill_between(along, low, high, color="C0", alpha=0.15, lw=0)
    ax.scatter(x[used], y[used], s=9, color="0.25", lw=0, label="Plugs")
    if not used.all():
        ax.scatter(x[~used], y[~used], s=20, color="C3", marker="x", label="Left out")
    ax.plot(along, line, "C0", label="Fit")
    ax.legend(frameon=False)
    show_flags(ax, fit.flags)
    return ax
