"""A rock model that has been fitted: its errors, its draws and its scatter."""

import attrs
import numpy as np

from seisflow.errors._checks import warn_outside
from seisflow.errors._warnings import held_warnings
from seisflow.records import Estimate, FrozenMap, Interval, Material, Well
from seisflow.records._node import checked
from seisflow.rock._calibration._frames import PARAMETERS
from seisflow.rock._calibration._model import RockModel, with_values
from seisflow.units import (
    DENSITY,
    FRACTION,
    VELOCITY,
    Floats,
    Quantity,
    QuantityLike,
    RatioLike,
    from_si,
    to_si,
)

__all__ = ["FittedModel"]

_POROSITY_MARGIN, _CLAY_MARGIN = 0.05, 0.2
"""How far beyond the fitted samples a prediction may go without a warning."""
CURVES = {"vp": "VP", "vs": "VS", "density": "RHOB"}


@attrs.frozen(kw_only=True)
class FittedModel(RockModel):
    """A `RockModel` that holds the values that fit a well, and how well they are known.

    Attributes
    ----------
    estimates, bounds
        Each parameter that was fitted, with its error, and the range that was searched.
    correlation
        Of those errors, in the same order.
    misfit, held_out, uncalibrated
        The RMS error of ``"vp"``, ``"vs"`` and ``"density"``, as far as they were logged: of this
        model; of fits that had not seen the depths that they predict; and of the model before it
        was fitted. Each counts every sample, the outliers too.
    scatter
        The covariance of the logarithms of the three logs about the model, without the outliers.
    logs
        The samples that were used: PHI, CLAY, and VP, VS and RHOB, each also with the tails
        ``_MODEL`` and ``_HELD_OUT``. Other samples are gaps.
    """

    estimates: FrozenMap[Estimate]
    bounds: FrozenMap[Interval]
    correlation: Floats
    misfit: FrozenMap[Quantity]
    held_out: FrozenMap[Quantity]
    uncalibrated: FrozenMap[Quantity]
    scatter: Floats
    logs: Well

    @checked
    def predict(
        self,
        *,
        porosity: RatioLike,
        fluid: Material | None,
        clay_fraction: RatioLike = 0.0,
        pressure: QuantityLike | None = None,
    ) -> Material:
        """Give the rock, with a warning if it is unlike any that the model was fitted to.

        Parameters
        ----------
        porosity, fluid, clay_fraction, pressure
            As for `RockModel.predict`. Porosity may go 0.05 beyond that of the fitted samples,
            and the clay fraction 0.2.

        Returns
        -------
        Material
            One for each sample.
        """
        rock = RockModel.predict(
            self, porosity=porosity, fluid=fluid, clay_fraction=clay_fraction, pressure=pressure
        )
        for name, value, curve, margin in (
            ("porosity", porosity, "PHI", _POROSITY_MARGIN),
            ("clay_fraction", clay_fraction, "CLAY", _CLAY_MARGIN),
        ):
            with held_warnings():
                given = to_si(value, FRACTION, name)
            seen = self.logs[curve].values.magnitude
            low, high = np.nanmin(seen), np.nanmax(seen)
            warn_outside(
                (given < low - margin) | (given > high + margin),
                f"{name} is well outside the fitted {low:.2f} to {high:.2f}",
                "Models that fit a well alike may differ widely there: compare another.",
            )
        return rock

    def draw(self, rng: np.random.Generator) -> RockModel:
        """Draw the parameters from their correlated errors, as `sf.propagate` does.

        Parameters
        ----------
        rng
            The source of randomness.

        Returns
        -------
        RockModel
            A plain model with those values, each within its bounds.
        """
        normal, values = _correlated(self.correlation, rng, ()), {}
        for (name, estimate), pull in zip(self.estimates.items(), normal, strict=True):
            kind, ends = PARAMETERS[name].kind, self.bounds[name]
            value, error, low, high = (
                float(to_si(x, kind)) for x in (estimate.value, estimate.error, ends.low, ends.high)
            )
            scales = PARAMETERS[name].logarithmic
            drawn = value * np.exp(pull * error / value) if scales else value + pull * error
            values[name] = float(np.clip(drawn, low, high))
        return with_values(self, values)

    @checked
    def simulate(
        self,
        *,
        porosity: RatioLike,
        fluid: Material | None,
        rng: np.random.Generator | int,
        clay_fraction: RatioLike = 0.0,
        pressure: QuantityLike | None = None,
    ) -> Material:
        """Give rocks that scatter about the model as the logs did, as for a facies no well met.

        Parameters
        ----------
        porosity, fluid, clay_fraction, pressure
            As for `predict`, with one value for each rock wanted.
        rng
            A generator or a seed.

        Returns
        -------
        Material
            Each sample has its own draw of `scatter`. The errors of the parameters, which all
            samples would share, are left to `draw`.
        """
        rock = self.predict(
            porosity=porosity, fluid=fluid, clay_fraction=clay_fraction, pressure=pressure
        )
        noise = _correlated(self.scatter, np.random.default_rng(rng), rock.shape)
        vp, vs, density = (
            getattr(rock, name).magnitude * np.exp(noise[..., n]) for n, name in enumerate(CURVES)
        )
        return Material.from_velocities(
            vp=from_si(vp, VELOCITY),
            # No sedimentary rock has a negative Poisson's ratio, however the logs scatter.
            vs=from_si(np.minimum(vs, np.maximum(vp / np.sqrt(2), vp / rock.vpvs.m)), VELOCITY),
            density=from_si(density, DENSITY),
        )

    def _usual(self) -> tuple[RatioLike, RatioLike]:
        phi, share = (self.logs[name].values.magnitude for name in ("PHI", "CLAY"))
        low, high = np.nanpercentile(phi, [1, 99])
        return np.linspace(low, high, 61), float(np.nanmedian(share))

    def _summary(self) -> str:
        values = (f"{name}={found.replace(flags=())}" for name, found in self.estimates.items())
        errors = " and ".join(f"{error:.0f~P} in {name}" for name, error in self.held_out.items())
        return ", ".join([repr(self.name), *values, f"held-out error {errors}"])


def _correlated(covariance: Floats, rng: np.random.Generator, shape: tuple[int, ...]) -> Floats:
    """Draw normal vectors. The symmetric root does not depend on the signs of the eigenvectors."""
    variances, axes = np.linalg.eigh(covariance)
    root = axes * np.sqrt(np.maximum(variances, 0)) @ axes.T
    return np.asarray(rng.standard_normal((*shape, len(root))) @ root)
