"""Print each rock model's error on depths left out, beside its default's, on three public wells.

python tests/benchmarks/rock_models.py FIELD_DATA_FOLDER
"""

import sys
import warnings
from pathlib import Path

import numpy as np

import seisflow as sf
from seisflow import rock


def volve(folder):
    well = sf.io.read_logs(folder / "volve/15_9-19A_logs.csv").between("3820 m", "4080 m")
    fluids = rock.PoreFluids(
        temperature="105 degC",
        pressure="33 MPa",
        salinity="140 g/l",
        api=29,
        gas_oil_ratio=110,
        gas_gravity=0.85,
    )
    water = sf.petro.archie(well["RT"], porosity=well["PHIT"], water_resistivity=well["RW"])
    clay = sf.petro.shale_volume(well["GR"], clean=10, shale=120)
    return well, well["PHIT"], clay, water, fluids, "30 MPa"


def poseidon(path):
    """Evaluate, with the recipe's defaults, the good hole where both sonics and density ran."""
    well = sf.io.read_las(path)
    span = (well.curve("s_sonic") * well.curve("density")).trim().index
    well = sf.recipes.log_analysis()(well.between(span[0], span[-1])).well
    fluids = rock.PoreFluids(temperature="150 degC", pressure="48 MPa", salinity="20 g/l")
    porosity = sf.petro.blank(well["PHIT"], where=well["BADHOLE"])
    return well, porosity, well["VSH"], well["SW"], fluids, "45 MPa"


def cell(fit):
    errors = (f"{fit.held_out[v].m:.0f} ({fit.uncalibrated[v].m:.0f})" for v in ("vp", "vs"))
    codes = {flag.code for flag in fit.flags} - {"left_out"}
    return ", ".join(errors) + (" †" if "implausible" in codes else " *" if codes else "")


def main(folder):
    warnings.simplefilter("ignore", sf.errors.SeisflowWarning)
    wells = ("torosa1/Torosa1Decim.LAS", "boreas1/Boreas1Decim.las")
    rankings = []
    for well, porosity, clay, water, fluids, pressure in (
        volve(folder),
        *(poseidon(folder / "poseidon" / name) for name in wells),
    ):
        fluid = rock.wood([fluids.water(), fluids.hydrocarbon()], fractions=[water, 1 - water])
        ranking = rock.rank_models(
            well, porosity=porosity, clay_fraction=clay, fluid=fluid, pressure=pressure
        )
        print(ranking.best.logs, ranking.best, ranking.tied, sep="\n", end="\n\n")
        rankings.append(ranking)
    for name in sorted(rankings[0]):
        print(f"| `{name}` |", " | ".join(cell(ranking[name]) for ranking in rankings), "|")
    spreads = ([np.nanstd(r.best.logs[n].values.m) for n in ("VP", "VS")] for r in rankings)
    print("| The log's mean |", " | ".join("{:.0f}, {:.0f}".format(*pair) for pair in spreads), "|")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
