"""Less noise and more bandwidth: the filters between a raw shot and an interpretable stack."""

from seisflow.signal._enhancement.diffusion import diffuse
from seisflow.signal._enhancement.fx import fx_filter
from seisflow.signal._enhancement.gabor import deconvolve_gabor
from seisflow.signal._enhancement.mains import remove_hum
from seisflow.signal._enhancement.radial import radial_filter
from seisflow.signal._enhancement.whitening import whiten

__all__ = ["deconvolve_gabor", "diffuse", "fx_filter", "radial_filter", "remove_hum", "whiten"]
