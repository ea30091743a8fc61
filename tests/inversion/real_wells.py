"""Default ties and inversions at the public wells, for the table in docs/guides/inversion.md.

SEISFLOW_FIELD_DATA=FOLDER python tests/inversion/real_wells.py
"""

import itertools
import os
import warnings
from pathlib import Path

import numpy as np
from scipy.io import loadmat

import seisflow as sf
from seisflow import inversion

Q = sf.Quantity
BAND = ("0 Hz", "50 Hz")
LOGS = ("p_impedance", "s_impedance", "density")


def torosa(path):
    stem = "poseidon/torosa1/Torosa1"
    return (
        sf.io.read_las(path(f"{stem}Decim.LAS")),
        sf.io.read_segy(path(f"{stem}_seismic_alongwell_0_0.sgy")),
        sf.io.read_checkshots(path(f"{stem}_TZV_DEPTH_CS_CALIBRATED_LOGS.LAS")),
    )


def boreas(path):
    stem = "poseidon/boreas1/Boreas1"
    return (
        sf.io.read_las(path(f"{stem}Decim.las")),
        sf.io.read_segy(path(f"{stem}_seismic_alongwell_0_0.sgy")),
        sf.io.read_checkshots(path(f"{stem}_vel.txt")),
    )


def volve(path):
    well = sf.io.read_logs(path("volve/15_9-19A_logs.csv"))
    survey = sf.io.read_deviation(path("volve/volve_path_15_9-19_A.txt"), depth_unit="m")
    return (
        well.replace(deviation=survey, elevation="25 m"),
        sf.io.read_segy(path("volve/volve_5_9_19A_Seismic_0_0.sgy")),
        sf.io.read_checkshots(path("volve/volve_checkshot_15_9_19A.txt")),
    )


def f02(path):
    with path("f3/export_inline362.ascii").open() as rows:
        row = next(row.split() for row in rows if row.split()[1] == "336")
    return (
        sf.io.read_las(path("f3/Lasfiles/F02-1_logs.las")),
        sf.Gather(np.array(row[2:], float), dt="4 ms"),
        sf.io.read_checkshots(path("f3/Checkshot/F02-1_TD.txt")),
    )


def tied(well, trace, table, **options):
    return sf.welltie.tie(well, trace, time_depth=table, **options)


def one_stack(tie, *, wavelet=None, cut=True):
    """Invert the tied trace from the well's own low frequencies."""
    well, trace = inversion.control_well(tie), tie.trace.between(*tie.window) if cut else tie.trace
    background = inversion.low_frequency_model(trace, wells=[well])
    found = inversion.model_based(trace, wavelet=wavelet or tie.wavelet, background=background)
    return inversion.analyse_at_well(found, well=well, band=BAND)


def volve_angles(path, *, true_amplitude, edges=(4, 15, 26, 37)):
    """Invert three stacks of the gather, each with the wavelet of its own tie."""
    well, _, table = volve(path)
    gather = sf.io.read_segy(path("volve/volve_15_9_19A_gather.sgy"), headers={"angle": 37})
    ties, ranges = [], [Q(np.arange(*pair), "deg") for pair in itertools.pairwise(edges)]
    for angles in ranges:
        samples = gather.samples[angles.magnitude].mean(axis=0)
        trace = sf.Gather(samples, dt=gather.dt, start=gather.start)
        ties.append(tied(well, trace, table, angles=angles if true_amplitude else None))
    control = inversion.control_well(ties[0])
    stacks = [
        inversion.AngleStack(tie.trace.between(*ties[0].window), wavelet=tie.wavelet, angles=angles)
        for tie, angles in zip(ties, ranges, strict=True)
    ]
    parts = [inversion.low_frequency_model(stacks[0].seismic, wells=[control], log=x) for x in LOGS]
    found = inversion.joint(stacks, background=inversion.ElasticModel.of(parts))
    return [inversion.analyse_at_well(found, well=control, band=BAND, log=x) for x in LOGS]


def serem(path, **options):
    """Give the RMS errors in P and S impedance of the background and of the joint inversion."""
    data = {k: v.ravel() for k, v in loadmat(path("serem/data3.mat")).items() if k[0] != "_"}
    times, density = Q(data["Time"], "s"), Q(data["Rho"], "g/cm**3")
    values = Q(data["Vp"], "km/s") * density, Q(data["Vs"], "km/s") * density, density
    logs = {x: sf.Log(x, index=times, values=v) for x, v in zip(LOGS, values, strict=True)}
    well, wavelet = (
        inversion.ControlWell(name="SeReM", **logs),
        sf.signal.ricker("45 Hz", dt="1 ms"),
    )
    stacks = [
        inversion.AngleStack(
            sf.Gather(data[name], dt="1 ms", start="1800.5 ms"), wavelet=wavelet, angles=Q(a, "deg")
        )
        for name, a in (("Snear", 15), ("Smid", 30), ("Sfar", 45))
    ]
    parts = [inversion.low_frequency_model(stacks[0].seismic, wells=[well], log=x) for x in LOGS]
    found = inversion.joint(stacks, background=inversion.ElasticModel.of(parts), **options)

    def error(model, log):
        truth = logs[log].at(stacks[0].seismic.times)
        ratio = (getattr(model, log).as_quantity() / truth).m_as("")
        return float(np.sqrt(np.mean((ratio - 1) ** 2)))

    return [(error(found.background, log), error(found.model, log)) for log in LOGS[:2]]


def show(name, at_well):
    ratio, codes = at_well.error / at_well.background_error, {f.code for f in at_well.flags}
    print(
        f"{name:42} {at_well.background_error:.1%} {at_well.error:.1%} ratio {ratio:.2f} "
        f"coverage {at_well.coverage:.0%}",
        *sorted(codes),
    )


def main():
    def path(name):
        return Path(os.environ["SEISFLOW_FIELD_DATA"], name)

    warnings.simplefilter("ignore", sf.errors.SeisflowWarning)
    for load in (torosa, boreas, volve, f02):
        tie = tied(*load(path))
        print(tie, f"± {tie.shift_error:.1f~P}, {tie.phase_error:.0f~P}, chance {tie.chance:.3f}")
        show(load.__name__, one_stack(tie))
        show("  uncut", one_stack(tie, cut=False))
        show("  wavelet without its tie", one_stack(tie, wavelet=tie.wavelet.replace(noise=None)))
        fitted = tied(*load(path), wavelet="least_squares")
        scores = f"{fitted.correlation:.2f} / {fitted.blind_correlation:.2f}"
        show(f"  least squares, {scores}", one_stack(fitted))
    for true in (False, True):
        for log, at_well in zip(LOGS, volve_angles(path, true_amplitude=true), strict=True):
            show(f"volve, {'angles=' if true else 'plain ties'}, {log}", at_well)
    for options in ({}, {"damping": 0.001}):
        print("serem", options, np.round(100 * np.array(serem(path, **options)), 2).tolist())


if __name__ == "__main__":
    main()
