"""A delay measured after editing, which shows what the shared means do by themselves."""

import numpy as np

import seisflow as sf
from seisflow.signal._uncertainty import serial_covariance
from seisflow.testing._verdicts import Trial

OFFSETS = np.arange(40) * 2.0


def shot():
    """Give a pulse and its echo that cross a line of geophones at 2500 m/s."""
    f = np.fft.rfftfreq(1024, 0.002)
    arrivals = np.exp(-2j * np.pi * f * (0.1 + OFFSETS[:, None] / 2500))
    pulse = f**2 * np.exp(-((f / 30) ** 2)) * (1 - 0.4 * np.exp(-2j * np.pi * f * 0.07))
    samples = np.fft.irfft(pulse * arrivals)[:, :400]
    return sf.Gather(samples, dt="2 ms", headers={"offset": sf.Quantity(OFFSETS, "m")})


def slowness(gather):
    check = sf.signal.check_traces(gather)
    gather = sf.signal.edit_traces(gather, check=check).sort("offset")
    gather = gather[gather.live]
    delays = sf.signal.lag(gather, reference=gather[0]).value.m_as("s")
    design = np.column_stack([np.ones(len(gather)), gather.headers["offset"].m_as("m")])
    fit = sf.signal.least_squares(delays, design=design)
    covariance, freedom = serial_covariance(design, fit.residuals)
    value, error = sf.Quantity([fit.coefficients[1], np.sqrt(covariance[1, 1])], "s/m")
    return sf.Estimate(value, error, degrees_of_freedom=float(freedom), flags=check.flags)


ROWS = {"signal.edit_traces": Trial(estimator=slowness, model=shot, truth="0.4 ms/m")}
