"""Straight and broken lines through cumulative attenuation, with errors that allow for mixing.

Separation averages neighbouring levels, and reflections disturb several in a row, so the levels
are not independent. What matters to a slope is the power of the noise at long wavelengths along
the well, which is measured here by cosine series (Lazarus, Lewis, Stock and Watson, 2018).
"""

import attrs
import numpy as np
from scipy.special import fdtri

from seisflow.records import Estimate
from seisflow.signal._robust import noise_scale, outlier_weights
from seisflow.units import Floats

_MOST_BENDS = 4
_WORTH_A_BEND = 36.0
"""The fall in chi-squared that justifies a bend: six standard deviations."""
_LIKELY_BEND = 4.0
_WORTH_TELLING = 0.02
"""The least change, as a share of all the attenuation. Less may be an artefact of separation."""
_LENIENCE = 3.0
"""Widens the noise against which outliers are judged, since a bend not yet fitted is no outlier."""


@attrs.frozen(eq=False)
class Curve:
    """t* against time, with its errors and the `Decay` ripples that calibrate them.

    `spread` is how far each t* moves with the settings of the separation.
    """

    times: Floats
    t_star: Floats
    errors: Floats
    ripples: Floats
    spread: Floats | float = 0.0

    def fit(self, knots: Floats) -> "BrokenLine":
        """Fit a continuous line that bends at some times, giving outliers less weight."""
        edges = np.concatenate([[self.times.min()], knots, [self.times.max()]])
        design = np.column_stack([np.ones_like(self.times), time_in_layers(self.times, edges)])
        errors = self.errors
        for _ in range(3):
            residuals = self.t_star - design @ (_inverse(design, errors) @ self.t_star)
            scaled = residuals / self.errors
            errors = self.errors / outlier_weights(
                scaled, _LENIENCE * max(float(noise_scale(scaled)), 1)
            )
        operator = _inverse(design, errors)
        misfit = (self.t_star - design @ (operator @ self.t_star)) / errors
        power, freedom = _long_wavelength_power(misfit, design / errors[:, None], self.ripples)
        return BrokenLine(self, edges, operator[1:], errors, misfit, power, freedom)

    def best_fit(self) -> "BrokenLine":
        """Fit a straight line, bending it only where the data leave no doubt that Q changes."""
        best = trial = self.fit(np.empty(0))
        for count in range(1, min(_MOST_BENDS, self.times.size // 8) + 1):
            if np.std(self.t_star - best.line) < _WORTH_TELLING * np.ptp(best.line):
                break
            knots = self._with_bend(trial.edges[1:-1])
            for _ in range(2 * count if count > 1 else 0):
                knots = self._with_bend(knots[1:])
            if knots.size < count:
                break
            trial = self.fit(np.sort(knots))
            before = np.sum((best.misfit * best.errors / trial.errors) ** 2)
            gained = min(before, np.sum(best.misfit**2)) - np.sum(trial.misfit**2)
            certain = gained > _WORTH_A_BEND * (trial.edges.size - best.edges.size) * trial.power
            if certain and np.std(trial.line - best.line) > _WORTH_TELLING * np.ptp(trial.line):
                best = trial
        return best

    def fit_for_average(self) -> "BrokenLine":
        """Bend the `best_fit` once more if that is likely, and would change the average by much.

        A straight line follows the clearest levels, and misses a change of Q among noisy ones.
        Since the bend is not certain, half of what it changes joins the error.
        """
        best = self.best_fit()
        knots = self._with_bend(best.edges[1:-1]) if self.times.size >= 16 else best.edges[:0]
        if knots.size < best.edges.size - 1:
            return best
        trial = self.fit(np.sort(knots))
        before, after = (float(fit.average().value.m) for fit in (best, trial))
        likely = np.sum(best.misfit**2) - np.sum(trial.misfit**2) > _LIKELY_BEND * trial.power
        if likely and abs(after - before) > 0.2 * abs(before):
            return attrs.evolve(trial, doubt=abs(after - before) / 2)
        return best

    def _with_bend(self, knots: Floats) -> Floats:
        """Add the knot that lowers the misfit most, leaving several levels in every layer."""
        ordered, margin = np.sort(self.times), max(4, self.times.size // 10)
        ranks = np.arange(margin, ordered.size - margin, 1 + ordered.size // 200)
        clear = (np.abs(ranks[:, None] - np.searchsorted(ordered, knots)) >= margin).all(axis=1)
        if not clear.any():
            return knots
        candidates = ordered[ranks[clear]]
        hinges = np.maximum(self.times[:, None] - np.append(knots, candidates), 0)
        columns = np.column_stack([np.ones_like(self.times), self.times, hinges])
        fitted, new = np.hsplit(columns / self.errors[:, None], [2 + knots.size])
        basis, _ = np.linalg.qr(fitted)
        new = new - basis @ (basis.T @ new)
        gains = (self.t_star / self.errors @ new) ** 2 / (np.sum(new**2, axis=0) + 1e-300)
        return np.append(knots, candidates[gains.argmax()])


@attrs.frozen(eq=False)
class BrokenLine:
    """A fit to a `Curve`.

    Attributes
    ----------
    edges
        The times at which the layers begin and end.
    operator
        Layer x level: what turns t* into the 1/Q of each layer.
    errors, misfit
        Of each level, raised for outliers; and the residuals in units of those errors.
    power, freedom
        The variance of a trend, relative to that of independent levels; its degrees of freedom.
    doubt
        The error that an uncertain bend adds to the average 1/Q.
    """

    curve: Curve
    edges: Floats
    operator: Floats
    errors: Floats
    misfit: Floats
    power: float
    freedom: float
    doubt: float = 0.0

    @property
    def line(self) -> Floats:
        """The fitted t* of each level."""
        return self.curve.t_star - self.misfit * self.errors

    def estimate(self, operator: Floats, loose: Floats | None = None) -> Estimate:
        """Apply coefficients that turn the levels' t* into 1/Q, with the error of the result.

        Laws of nearly constant Q pair the decay with the group time or with a phase time, which
        differ by a share of 1/(πQ). The data cannot choose, so half of that joins the error. So
        does the move with the separation's settings. `loose` takes the operator's place in the
        error, where the fit had more freedom than the operator shows.
        """
        loss = operator @ self.curve.t_star
        noise = np.sqrt(self.power * ((operator if loose is None else loose) ** 2 @ self.errors**2))
        moved = operator @ (self.curve.spread * np.ones_like(self.errors))
        error = np.sqrt(noise**2 + moved**2 + (loss**2 / (2 * np.pi)) ** 2)
        return Estimate(loss, error, degrees_of_freedom=self.freedom)

    def layers(self) -> Estimate:
        """Give the 1/Q of each layer, with an error that allows for the search for bends."""
        times, inner = self.curve.times, self.edges[1:-1]
        free = np.column_stack(
            [time_in_layers(times, self.edges), times[:, None] > [-np.inf, *inner]]
        )
        return self.estimate(self.operator, _inverse(free, self.errors)[: inner.size + 1])

    def average(self) -> Estimate:
        """Give the 1/Q that absorbs as much from the first level to the last."""
        found = self.estimate(np.diff(self.edges) / np.ptp(self.edges) @ self.operator)
        return found.replace(error=np.hypot(found.error.m, self.doubt))


def time_in_layers(positions: Floats, edges: Floats) -> Floats:
    """Give, position x layer, how much of each layer lies above each position."""
    return np.asarray(np.clip(positions[:, None], edges[:-1], edges[1:]) - edges[:-1])


def _inverse(design: Floats, errors: Floats) -> Floats:
    return np.asarray(np.linalg.pinv(design / errors[:, None]) / errors)


def _long_wavelength_power(misfit: Floats, design: Floats, ripples: Floats) -> tuple[float, float]:
    """Give the larger of the ripples' power and the misfit's, and its degrees of freedom.

    The ripples are many, but blind to errors that are straight in frequency, such as a change of
    the source. The misfit sees those too, but has few long wavelengths to offer.
    """
    count, terms = design.shape
    orders = int(np.clip(count // 20, 2, 8))
    cosines = np.cos(np.pi * np.outer(np.arange(count) + 0.5, np.arange(1, count)) / count)
    basis, _ = np.linalg.qr(np.column_stack([design[:, 0], cosines[:, :orders]]))
    from_ripples = (ripples @ basis[:, 1:]).ravel() ** 2
    # The lowest cosines resemble the line itself, so what remains of them is not long.
    basis, _ = np.linalg.qr(np.column_stack([design, cosines[:, terms - 1 : terms + orders]]))
    from_misfit = (misfit @ basis[:, terms:]) ** 2
    expected, seen = from_ripples.mean(), from_misfit.sum() / max(from_misfit.size, 1)
    if seen > fdtri(from_misfit.size, from_ripples.size, 0.99) * expected:
        return float(seen), float(from_misfit.size)
    return float(max(expected, seen)), float(from_ripples.size + from_misfit.size)
