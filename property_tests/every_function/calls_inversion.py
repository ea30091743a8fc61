"""Arguments for the functions of `sf.inversion` that their names do not supply."""

import functools

import seisflow as sf

BAND = ("8 Hz", "15 Hz", "80 Hz", "110 Hz")


@functools.cache
def channel():
    return sf.recipes.modelled_channel(crosslines=5)


@functools.cache
def well():
    return sf.recipes.modelled_well().well.between("1000 m", "1300 m")


def stacks():
    return {"stacks": channel().stacks[:2]}


OWN = {
    "inversion.align_stacks": stacks,
    "inversion.avo_attributes": stacks,
    "inversion.match_stacks": lambda: stacks() | {"wells": channel().wells},
    "inversion.leave_one_out": lambda: {"wavelet": channel().stacks[0].wavelet},
    "inversion.coloured": {"band": BAND},
    "inversion.trim_statics": lambda: {"gather": channel().stacks[0].seismic.as_gather()},
    "inversion.extended_elastic_impedance": lambda: {"well": well(), "chi": "20 deg"},
    "inversion.scan_chi": lambda: {"well": well(), "target": well()["GR"]},
}
