"""Arguments for the VSP functions that take a monitor geophone."""

import numpy as np

import seisflow as sf


def monitor():
    pulse = sf.signal.ricker("30 Hz", dt="2 ms").samples
    return sf.Gather(np.outer(1 + 0.01 * np.arange(18), pulse), dt="2 ms")


OWN = {"vsp.check_source": {"monitor": monitor}, "vsp.correct_source": {"monitor": monitor}}
