"""Brier scores on public logs that were left out, for the table in docs/guides/facies.md.

SEISFLOW_FIELD_DATA=FOLDER python tests/facies/real_logs.py
"""

import os
import warnings
from pathlib import Path

from scipy.io import loadmat

import seisflow as sf

Q = sf.Quantity
ELASTIC = ("p_impedance", "vpvs")


def serem(path):
    data = {k: v.ravel() for k, v in loadmat(path("serem/data4.mat")).items() if k[0] != "_"}
    curves = {
        "p_impedance": Q(data["Vp"] * data["Rho"], "km/s*g/cm**3"),
        "vpvs": data["Vp"] / data["Vs"],
        "FACIES": data["Facies"],
        "PHIE": data["Phi"],
    }
    depth = Q(data["Depth"].astype(float), "m")
    return sf.Well("SeReM", logs=[sf.Log(k, index=depth, values=v) for k, v in curves.items()])


def by_gamma(well):
    """Call rock under 60 API sand."""
    gamma = well.curve("gamma_ray")
    return well.with_logs(
        gamma.with_values((gamma.values.m < 60) + 0 * gamma.values.m, name="FACIES")
    )


def volve(path):
    well = sf.io.read_logs(path("volve/15_9-19A_logs.csv"))
    return by_gamma(well.with_roles(p_sonic="DT", s_sonic="DTS", density="RHOB"))


def las(name):
    return lambda path: by_gamma(sf.io.read_las(path(name)))


torosa, boreas = las("poseidon/torosa1/Torosa1Decim.LAS"), las("poseidon/boreas1/Boreas1Decim.las")
CASES = {
    "SeReM data4": ([serem], ELASTIC),
    "Volve 15/9-19 A": ([volve], ELASTIC),
    "Torosa-1": ([torosa], ELASTIC),
    "Boreas-1": ([boreas], ELASTIC),
    "Torosa-1 and Boreas-1": ([torosa, boreas], ELASTIC),
    "Volve 15/9-19 SR": ([las("volve/15-9-19_SR_COMP.las")], ("vp", "density")),
    "F02-1": ([las("f3/Lasfiles/F02-1_logs.las")], ("vp", "density")),
    "Wellington 1-32": ([las("wells/Wellington_KGS-1-32-wDST2_LASv2.las")], ("RHOB", "NPHI")),
}


def validated(name, path, likelihood):
    readers, attributes = CASES[name]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sf.errors.SeisflowWarning)
        wells = [read(path) for read in readers]
        properties = ["PHIE"] * ("PHIE" in wells[0] and attributes == ELASTIC)
        options = {"attributes": attributes, "properties": properties, "likelihood": likelihood}
        return sf.facies.validate(sf.facies.fit(wells, labels="FACIES", **options))


if __name__ == "__main__":
    for name in CASES:
        blend, plain, kernel = (
            validated(name, Path(os.environ["SEISFLOW_FIELD_DATA"]).joinpath, likelihood)
            for likelihood in ("blend", "gaussian", "kernel")
        )
        scores = [found.brier for found in (blend.model, plain.model, kernel.model, blend.prior)]
        codes = ", ".join(sorted({flag.code for flag in blend.flags}))
        print(f"| {name} |", *(f"{score:.3f} |" for score in scores), f"{codes} |")
        if blend.misfit:
            print("  porosity", blend.misfit, "against", blend.spread, "coverage", blend.coverage)
