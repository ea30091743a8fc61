"""Moving core from the driller's depth to that of the logs."""

from typing import TypeVar

import attrs
import numpy as np
from numpy.typing import NDArray

from seisflow.errors import InputError
from seisflow.errors._warnings import warn
from seisflow.records import Estimate, Flag, Flagged, FrozenMap, Log, Well, node
from seisflow.records._domains import same_domain
from seisflow.records._flags import flag_where
from seisflow.records._node import checked
from seisflow.records._pairing import same_index
from seisflow.signal._robust import noise_scale
from seisflow.units import LENGTH, Floats, Quantity, QuantityLike, from_si, to_si, to_si_scalar

__all__ = ["CoreShift", "core_shift"]

Plugs = TypeVar("Plugs", Log, Well)
_FEWEST, _RESAMPLES, _PLUGS_A_BLOCK = 8, 400, 3
_BEYOND_CHANCE = 3.5
"""Standard deviations of a correlation that the best of some dozens of lags seldom reaches."""


@attrs.frozen(kw_only=True)
class CoreShift(Flagged):
    """How far each core must move down to agree with a log.

    Attributes
    ----------
    shifts
        By the number of the core, or under ``"all"``. Positive is deeper.
    spans
        The top and base of each core, before it is moved.
    lags, correlations
        The shifts that were tried, and for each core the correlation with the log at each.
    """

    shifts: FrozenMap[Estimate]
    spans: FrozenMap[Quantity]
    lags: Quantity
    correlations: FrozenMap[Floats]

    @property
    def shift(self) -> Estimate:
        """The one shift, where the plugs were not divided into cores."""
        if len(self.shifts) > 1:
            raise InputError(f"There is a shift for each of {', '.join(self.shifts)}. Use .shifts.")
        return next(iter(self.shifts.values()))

    @checked
    def apply(self, core: Plugs) -> Plugs:
        """Move plugs to log depth, each by the shift of the core that it lies in or nearest to.

        Parameters
        ----------
        core
            One measurement on the plugs, or a well that holds them all.

        Returns
        -------
        Log or Well
            In order of the new depths. A core whose shift is unresolved stays, with a warning.
        """
        depth = to_si(core.index, LENGTH)
        tops, bases = np.array([to_si(span, LENGTH) for span in self.spans.values()]).T
        outside = np.maximum(tops - depth[:, None], depth[:, None] - bases)
        lost = [n for n, s in self.shifts.items() if "unresolved" in {f.code for f in s.flags}]
        if lost:
            warn(f"The shift of core {', '.join(lost)} is unresolved, so it was not moved.")
        moves = [
            0.0 if n in lost else to_si_scalar(s.value, LENGTH) for n, s in self.shifts.items()
        ]
        moved = depth + np.array(moves)[outside.argmin(axis=-1)]
        order = np.argsort(moved, kind="stable")
        index = from_si(moved[order], LENGTH, core.index.units)

        def move(log: Log) -> Log:
            return log.replace(index=index, values=log.values[order], holds=log.holds)

        if isinstance(core, Log):
            return move(core)
        texts = {name: text[order] for name, text in core.text_logs.items()}
        return core.replace(logs=[move(log) for log in core.logs], text_logs=texts)

    def draw(self, rng: np.random.Generator) -> "CoreShift":
        """Draw each shift from its error, as `sf.propagate` does.

        Parameters
        ----------
        rng
            The source of randomness.

        Returns
        -------
        CoreShift
            With those shifts, and no error left.
        """
        shifts = {
            n: s.replace(value=s.draw(rng), error=0 * s.error) for n, s in self.shifts.items()
        }
        return self.replace(shifts=FrozenMap(shifts, "core"))

    def _summary(self) -> str:
        return ", ".join(f"{name}: {s.replace(flags=())}" for name, s in self.shifts.items())


@node
def core_shift(
    plugs: Log, *, log: Log, max_shift: QuantityLike = "3 m", by: Log | None = None
) -> CoreShift:
    """Find the shift in depth at which a measurement on plugs best follows a log.

    It is the peak of their correlation, of whichever sign the plugs as a whole show, with wild
    values clipped. Its error is the scatter of that peak as runs of plugs are resampled (Künsch,
    1989), so it takes in any other peak that the plugs could as well have chosen.

    Parameters
    ----------
    plugs
        Such as porosity, at the driller's depths.
    log
        A curve that follows it, such as density or a porosity.
    max_shift
        How far to search, up and down.
    by
        The number of the core that each plug is from, so that each has a shift of its own.

    Returns
    -------
    CoreShift
        A shift is flagged if it is at the limit, if another fits nearly as well, or if the
        correlation could be chance.

    Examples
    --------
    >>> depth = sf.Quantity(np.arange(2000, 2060, 0.1), "m")
    >>> log = sf.Log("PHI", index=depth, values=0.2 + 0.05 * np.sin((depth.m - 1990) ** 1.4 / 3))
    >>> at = sf.Quantity(np.arange(2010, 2050, 0.7), "m")
    >>> plugs = sf.Log("CPOR", index=at, values=log.at(at + sf.Quantity(1.2, "m")), holds="points")
    >>> print(f"{core_shift(plugs, log=log).shift.value:.1f~P}")
    1.2 m
    """
    same_domain(plugs=plugs.domain, log=log.domain)
    reach = to_si_scalar(max_shift, LENGTH.positive, "max_shift")
    depth, values = to_si(plugs.index, LENGTH, "The index"), plugs.values.magnitude
    steps = np.diff(np.unique(to_si(log.index, LENGTH, "The index")))
    count = int(np.clip(4 * reach / np.median(steps), 20, 1000)) if steps.size else 20
    lags = np.linspace(-reach, reach, 2 * count + 1)
    read = log.at(from_si(depth[:, None] + lags, LENGTH)).magnitude
    usable = np.isfinite(values) & (np.isfinite(read).mean(axis=-1) > 0.5)
    if usable.sum() < _FEWEST:
        raise InputError(
            f"Only {usable.sum()} plugs of {plugs.name} lie beside values of {log.name}; a shift "
            f"needs {_FEWEST}. Check the depths and their units."
        )
    values, read = (_clipped(x, x[usable]) for x in (values, read))
    cores = _cores(plugs, by)
    runs = {name: rows & usable for name, rows in cores.items()}
    curves = {
        n: _correlation(values[r], read[r], np.ones((1, r.sum())))[0] for n, r in runs.items()
    }
    sign = np.sign(sum(runs[n].sum() * (c.max() + c.min()) for n, c in curves.items())) or 1.0
    shifts = {
        name: _estimate(name, sign * values[rows], read[rows], lags).to(plugs.index.units)
        for name, rows in runs.items()
    }
    return CoreShift(
        shifts=FrozenMap(shifts, "core"),
        spans=FrozenMap({n: plugs.index[rows][[0, -1]] for n, rows in cores.items()}, "core"),
        lags=from_si(lags, LENGTH, plugs.index.units),
        correlations=FrozenMap(curves, "core"),
    )


def _cores(plugs: Log, by: Log | None) -> dict[str, NDArray[np.bool_]]:
    if by is None:
        return {"all": np.isfinite(plugs.values.magnitude)}
    same_index(plugs, by)
    numbers = by.values.magnitude
    if np.isnan(numbers).all() or np.any(numbers[np.isfinite(numbers)] % 1):
        raise InputError(f"by={by.name} must hold the whole number of each plug's core.")
    return {f"{n:g}": numbers == n for n in np.unique(numbers[np.isfinite(numbers)])}


def _clipped(values: Floats, sample: Floats) -> Floats:
    """Centre some values, and limit them to three times their usual spread."""
    centre = np.nanmedian(sample)
    spread = max(float(noise_scale(np.ravel(sample - centre))), 0.5 * float(np.nanstd(sample)))
    return np.asarray(np.clip(values - centre, -3 * spread, 3 * spread))


def _correlation(values: Floats, read: Floats, weights: Floats) -> Floats:
    """Give the correlation at each lag, for each row of weights on the plugs."""
    known, read, x = np.isfinite(read) * 1.0, np.nan_to_num(read), values[:, None]
    count = np.maximum(weights @ known, 1)
    a, b, aa, bb, ab = (
        weights @ (part * known) / count for part in (x, read, x**2, read**2, x * read)
    )
    spread = np.sqrt(np.maximum(aa - a**2, 0) * np.maximum(bb - b**2, 0))
    return np.asarray(np.clip((ab - a * b) / np.where(spread > 0, spread, np.inf), -1, 1))


def _estimate(name: str, values: Floats, read: Floats, lags: Floats) -> Estimate:
    count, what = values.size, "the core" if name == "all" else f"core {name}"
    if count < _FEWEST:
        text = f"{what} has only {count} plugs beside the log, too few for a shift"
        return Estimate("0 m", from_si(lags[-1], LENGTH), flags=[Flag(text, "unresolved")])
    blocks = np.arange(count) // _PLUGS_A_BLOCK
    total = blocks[-1] + 1
    # A fixed seed makes the error a function of the data alone.
    drawn = np.random.default_rng(0).multinomial(total, np.full(total, 1 / total), _RESAMPLES)
    curves = _correlation(values, read, np.vstack([np.ones(count), drawn[:, blocks]]))
    peaks = curves.argmax(axis=-1)
    curve, best, others = curves[0], peaks[0], lags[peaks[1:]] - lags[peaks[0]]
    error = np.sqrt(np.mean(others**2) + (lags[1] - lags[0]) ** 2 / 12)
    # A rival lies beyond a trough, so the peak's own flanks do not count.
    lobe = np.cumsum(curve < 0.5 * curve[best])
    rivals = np.mean(lobe[peaks[1:]] != lobe[best])
    strength = np.arctanh(min(curve[best], 0.999)) * np.sqrt(count - 3)
    text = f"{what} hardly follows the log (a correlation of {curve[best]:.2f})"
    flags = flag_where(strength < _BEYOND_CHANCE, text, "unresolved")
    flags += flag_where(rivals > 0.1, f"another shift fits {what} nearly as well", "ambiguous")
    text = f"the shift of {what} is at max_shift; search further"
    flags += flag_where(best in (0, lags.size - 1), text, "at_limit")
    value, size = from_si(lags[best], LENGTH), from_si(error, LENGTH)
    return Estimate(value, size, degrees_of_freedom=total - 1.0, flags=flags)
