"""Operations on traces and logs: wavelets, filters, gains, spectra, deconvolution and fits."""

from seisflow.signal._attenuation import attenuate, inverse_q
from seisflow.signal._conditioning import despike, fill_gaps, smooth
from seisflow.signal._convolution import convolve
from seisflow.signal._correlation import Lag, lag
from seisflow.signal._deconvolution import deconvolve, deconvolve_spiking, deconvolve_zero_phase
from seisflow.signal._enhancement import (
    deconvolve_gabor,
    diffuse,
    fx_filter,
    radial_filter,
    remove_hum,
    whiten,
)
from seisflow.signal._filters import bandpass, butterworth
from seisflow.signal._fk import FKSpectrum, fan_filter, fk_spectrum, polygon_filter
from seisflow.signal._gain import agc, balance, gain
from seisflow.signal._least_squares import LinearFit, least_squares
from seisflow.signal._line import LineFit, fit_line
from seisflow.signal._median import median_filter
from seisflow.signal._phase import envelope, minimum_phase, rotate_phase
from seisflow.signal._resampling import interpolate, resample
from seisflow.signal._shift import shift
from seisflow.signal._spectrum import Spectrum, spectrum
from seisflow.signal._tapers import mute, taper
from seisflow.signal._trace_check import TraceCheck, TraceRun, check_traces, edit_traces
from seisflow.signal._wavelets import klauder, ormsby, ricker

__all__ = [
    "FKSpectrum",
    "Lag",
    "LineFit",
    "LinearFit",
    "Spectrum",
    "TraceCheck",
    "TraceRun",
    "agc",
    "attenuate",
    "balance",
    "bandpass",
    "butterworth",
    "check_traces",
    "convolve",
    "deconvolve",
    "deconvolve_gabor",
    "deconvolve_spiking",
    "deconvolve_zero_phase",
    "despike",
    "diffuse",
    "edit_traces",
    "envelope",
    "fan_filter",
    "fill_gaps",
    "fit_line",
    "fk_spectrum",
    "fx_filter",
    "gain",
    "interpolate",
    "inverse_q",
    "klauder",
    "lag",
    "least_squares",
    "median_filter",
    "minimum_phase",
    "mute",
    "ormsby",
    "polygon_filter",
    "radial_filter",
    "remove_hum",
    "resample",
    "ricker",
    "rotate_phase",
    "shift",
    "smooth",
    "spectrum",
    "taper",
    "whiten",
]
