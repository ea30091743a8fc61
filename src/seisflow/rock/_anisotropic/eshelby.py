"""How a solid of any symmetry constrains a spheroid inside it (Eshelby, 1957; Mura, 1987)."""

import functools

import numpy as np

from seisflow.rock._tensors import traction_operator
from seisflow.units import Floats

# Evenly spaced logarithms of the tangent of the angle from the axis resolve a thin crack as well as
# a sphere, and the trapezoidal rule on them converges exponentially.
_STEP = 0.35
_TANGENTS = np.exp(_STEP * np.arange(-44, 45))
_AZIMUTHS = 32
_SAMPLES_AT_ONCE = 128


@functools.cache
def _directions() -> Floats:
    """Give, for the axis and then ring by ring, what takes a stiffness to its acoustic tensor."""
    inclination = np.arctan(np.r_[0.0, _TANGENTS])[:, None]
    azimuth = np.arange(_AZIMUTHS) * 2 * np.pi / _AZIMUTHS
    parts = np.sin(inclination) * np.cos(azimuth), np.sin(inclination) * np.sin(azimuth)
    traction = traction_operator(np.stack(np.broadcast_arrays(*parts, np.cos(inclination)), -1))
    products: Floats = np.einsum("raip,rajq->raijpq", traction, traction)
    return products.reshape(len(inclination), -1, 36)


def hill_tensor(voigt: Floats, aspect_ratio: Floats) -> Floats:
    """Give Eshelby's tensor times the host's compliance, for a spheroid whose axis is z.

    It takes a stress within the spheroid to its engineering strain, and is good to about one part
    in 10⁶ for rocks. A gap in the host stays a gap.
    """
    shape = np.broadcast_shapes(voigt.shape[:-2], aspect_ratio.shape)
    hosts = np.broadcast_to(voigt, (*shape, 6, 6)).reshape(-1, 36)
    gaps = np.isnan(hosts).any(axis=-1, keepdims=True)
    hosts = np.where(gaps, np.eye(6).ravel(), hosts)
    stretched = _TANGENTS / np.broadcast_to(aspect_ratio, shape).reshape(-1, 1)
    weights = _STEP * stretched**2 / (1 + stretched**2) ** 1.5
    directions, result = _directions(), np.empty(hosts.shape)
    for start in range(0, len(hosts), _SAMPLES_AT_ONCE):
        rows = slice(start, start + _SAMPLES_AT_ONCE)
        acoustic = hosts[rows] @ directions.mT
        green = np.linalg.inv(acoustic.reshape(-1, 3, 3)).reshape(acoustic.shape)
        rings = green @ directions / _AZIMUTHS
        # All that a thin crack does lies in its small departure from the value on the axis.
        result[rows] = rings[0] + np.einsum("nr,rnk->nk", weights[rows], rings[1:] - rings[0])
    return np.where(gaps, np.nan, result).reshape(*shape, 6, 6)
