"""How often the range of volumes and the probability of sand are right, over modelled prospects.

python tests/facies/modelled_channels.py [FIRST_SEED COUNT]
"""

import sys

import numpy as np

import seisflow as sf


def inverted(field):
    near, guides = field.stacks[0].seismic, list(field.horizons.values())
    low = [
        sf.inversion.low_frequency_model(near, wells=field.controls, horizons=guides, log=log)
        for log in ("p_impedance", "s_impedance", "density")
    ]
    background = sf.inversion.ElasticModel.of(low)
    return sf.inversion.joint(field.stacks, background=background, wells=field.controls, edit=False)


def fitted(field):
    curves = {"labels": "FACIES", "attributes": ["p_impedance", "vpvs"], "properties": "PHIE"}
    return sf.facies.fit(field.wells, window=("Top", "Base"), resolution="50 Hz", **curves)


def study(seed, *, lines=19, draws=100):
    """Give the pore volume with its truth, and the probability of sand with its share."""
    field = sf.recipes.modelled_prospect(lines=lines, rng=seed)
    top, base = field.horizons.values()
    found = sf.facies.classify(inverted(field), model=fitted(field))
    tie = sf.horizons.tie_depths(field.horizons, velocity=field.velocity, wells=field.wells)
    pores = sf.horizons.in_place(
        tie.depths["Top"],
        base=tie.depths["Base"],
        contact=field.contact,
        pore_thickness=sf.facies.pore_thickness(
            found, labels="sand", top=top, base=base, velocity=tie
        ),
        water_saturation=0,
        formation_volume_factor=1,
        draws=draws,
    )
    times = field.true_sand.times
    within = (times >= top.values[..., None]) & (times <= base.values[..., None])
    chance, sand = (cube.samples[within] for cube in (found.probability["sand"], field.true_sand))
    return pores, field.true_pores, chance, sand


if __name__ == "__main__":
    first, count = map(int, sys.argv[1:] or (100, 60))
    pores, truths, *samples = zip(*map(study, range(first, first + count)), strict=True)
    cases = np.array([[x.p90.m, x.p50.m, x.p10.m] for x in pores]) / [[x.m] for x in truths]
    print(
        f"Truth below P90 {np.mean(cases[:, 0] > 1):.0%}, above P10 {np.mean(cases[:, 2] < 1):.0%}"
    )
    print("Median P90, P50 and P10 over the truth", np.median(cases, axis=0).round(2))
    print("Flagged", sum(bool(x.flags) for x in pores), "of", count)
    chance, sand = map(np.concatenate, samples)
    for fifth in range(5):
        rows = np.minimum(5 * chance, 4).astype(int) == fifth
        print(
            f"Given {chance[rows].mean():.2f}, found {sand[rows].mean():.2f}, in {rows.mean():.0%}"
        )
