"""Inversions checked against wells."""

from collections.abc import Sequence
from typing import get_args

import attrs
import numpy as np

from seisflow.errors import InputError
from seisflow.errors._checks import check_choice
from seisflow.errors._warnings import held_warnings, warn
from seisflow.inversion._between_wells import Framework
from seisflow.inversion._elastic import AngleStack, ElasticModel
from seisflow.inversion._joint import JointInversion, joint, shared_traces
from seisflow.inversion._low_frequency import filtered_log, logs_of, spread_logs, wells_for
from seisflow.inversion._model_based import model_based
from seisflow.inversion._noise import known_noise
from seisflow.inversion._operator import Pulse
from seisflow.inversion._result import Inversion, match
from seisflow.inversion._stack_checks import AtWells, edited_stacks, heard, regressed
from seisflow.inversion._wells import (
    LOW_BAND,
    ControlWell,
    Property,
    bin_of,
    kind_of,
    listed,
    log_beside,
    trace_at,
    wells_with,
)
from seisflow.records import (
    AnyTraces,
    Estimate,
    Flag,
    Flagged,
    Gather,
    Horizon,
    Log,
    Traces,
    Volume,
    Wavelet,
    node,
)
from seisflow.signal._fourier import trapezoid_corners
from seisflow.signal._signals import bridged
from seisflow.units import Floats, QuantityLike, RatioLike, from_si, to_si
from seisflow.welltie._along_well import edited

__all__ = [
    "WellAnalysis",
    "amplitude_scalar",
    "analyse_at_well",
    "damping_at_wells",
    "leave_one_out",
]

_EXACT = 1e-6
"""A background as near to the log as this is the log, and cannot be beaten."""
_FEW = 12
"""Over fewer samples, chance decides whether the result or its background is nearer."""


@attrs.frozen(kw_only=True)
class WellAnalysis(Flagged):
    """An inversion beside a well, over the times that both cover.

    Attributes
    ----------
    measured
        The well's log, less the frequencies that the data do not have.
    background, inverted, uncertainty
        The start, the result and its standard deviation, at the well's bin.
    trace, synthetic
        The data there, and what the result predicts.
    unfiltered
        The log at the sampling of the data, which is what `uncertainty` is about.
    """

    name: str
    measured: Log
    background: Log
    inverted: Log
    uncertainty: Log
    trace: Gather
    synthetic: Gather
    unfiltered: Log | None = attrs.field(default=None, repr=False)

    @property
    def error(self) -> float:
        """The RMS difference of the result from the log, as a share of the log's mean."""
        return self._misfit(self.inverted)

    @property
    def background_error(self) -> float:
        """The same for the background, which the result should beat."""
        return self._misfit(self.background)

    @property
    def correlation(self) -> float:
        """Pearson's coefficient between the synthetic and the trace."""
        known = np.isfinite(self.inverted.values.magnitude)
        return match(self.synthetic.samples[0, known], self.trace.samples[0, known])

    def _misfit(self, other: Log) -> float:
        log = self.measured.values.magnitude
        return float(np.sqrt(np.nanmean((other.values.magnitude - log) ** 2)) / np.nanmean(log))

    @property
    def coverage(self) -> float:
        """The share of the unfiltered log that lies within the result's 95 % interval."""
        log = self.measured if self.unfiltered is None else self.unfiltered
        miss = np.abs(self.inverted.values.magnitude - log.values.magnitude)
        known = np.isfinite(miss)
        return float(np.mean(miss[known] <= 1.96 * self.uncertainty.values.magnitude[known]))

    def _summary(self) -> str:
        return (
            f"{self.name!r}, error {self.error:.1%} (background {self.background_error:.1%}), "
            f"correlation {self.correlation:.3f}"
        )


@node
def amplitude_scalar(
    seismic: Traces,
    *,
    wavelet: Wavelet,
    wells: Sequence[ControlWell] | ControlWell,
    log: Property = "p_impedance",
) -> Estimate:
    """Find by least squares what the wavelet must be multiplied by to match the data at the wells.

    A negative scalar means reversed polarity. A poor tie biases it towards zero, and is flagged
    when the scalar is within two standard errors of that. The wavelet of a tie is scaled already.

    Parameters
    ----------
    seismic
        The stack.
    wavelet
        With the phase of the data.
    wells
        Those without the log are passed over.
    log
        Which property the data reflect.

    Returns
    -------
    Estimate
        For the `scale` of `model_based`, which takes the noise of the data from its error.

    Notes
    -----
    The scalar is Σ d s / Σ s², for the data d and the wells' synthetics s.

    Examples
    --------
    >>> field = sf.recipes.modelled_channel(crosslines=9)
    >>> near = field.stacks[0]
    >>> louder = near.seismic.with_samples(50 * near.seismic.samples)
    >>> found = sf.inversion.amplitude_scalar(louder, wavelet=near.wavelet, wells=field.wells)
    >>> print(f"{found.value:.0f}")
    53 dimensionless
    """
    seismic, repairs = _edited(seismic)
    found = _scalar(seismic, wavelet, wells, log)
    return found.replace(flags=found.flags + repairs)


def _edited(seismic: Traces) -> tuple[Traces, tuple[Flag, ...]]:
    return edited(seismic) if isinstance(seismic, Gather | Volume) else (seismic, ())


def _scalar(
    seismic: Traces, wavelet: Wavelet, wells: Sequence[ControlWell] | ControlWell, log: Property
) -> Estimate:
    pulse, pairs = Pulse.of(wavelet, seismic.dt_seconds), []
    operator = pulse.matrix(seismic.samples.shape[-1])
    for well in wells_with(wells, log):
        logarithm, row = log_beside(seismic, well, log), bin_of(seismic, well)
        pair = np.stack([operator @ bridged(logarithm), heard(seismic, np.array([row]))[0]])
        pairs.append(pair[:, np.isfinite(logarithm + pair[1]) & seismic.live.flat[row]])
    synthetic, trace = np.hstack(pairs)
    if trace.size < pulse.period or np.abs(synthetic).max() <= 1e-9 * np.abs(pulse.values).max():
        raise InputError("The logs have too few reflections beside live data. Give other wells.")
    found = regressed(trace, synthetic)
    if abs(found.value) < 2 * found.error:
        return found.replace(flags=[Flag("the wells do not tie", "unresolved")])
    each = [regressed(data, model) for model, data in pairs if data.size > 2 * pulse.period]
    return found.replace(flags=_disagreement(each))


def _disagreement(scalars: Sequence[Estimate]) -> tuple[Flag, ...]:
    """Flag wells whose own scalars differ by more than their errors and a tenth."""
    values, errors = np.reshape([(s.value.m, s.error.m) for s in scalars], (-1, 2)).T
    allowed = np.maximum(3 * np.hypot.outer(errors, errors), 0.1 * np.abs(values))
    if not (np.abs(np.subtract.outer(values, values)) > allowed).any():
        return ()
    text = (
        f"the wells ask for scalars from {values.min():.3g} to {values.max():.3g}; check the ties"
    )
    return (Flag(text, "inconsistent"),)


@node
def analyse_at_well(
    found: Inversion[AnyTraces] | JointInversion[AnyTraces],
    *,
    well: ControlWell,
    band: QuantityLike,
    log: Property = "p_impedance",
) -> WellAnalysis:
    """Compare an inversion with a well's log, at the well's bin.

    A result that is no nearer to the log than its background is flagged, with a warning.

    Parameters
    ----------
    found
        Of a joint inversion, the data shown are the first stack, or for S impedance the first PS.
    well
        A fair test needs one that did not help to build the background.
    band
        Filters the log, as for `sf.signal.bandpass`: from 0 Hz to the top of the seismic band.
    log
        Which property.

    Returns
    -------
    WellAnalysis
        The curves and their errors, with the flags of the inversion.

    Examples
    --------
    >>> field = sf.recipes.modelled_channel(crosslines=9)
    >>> near = field.stacks[0]
    >>> low = sf.inversion.low_frequency_model(
    ...     near.seismic, wells=field.wells[:2], horizons=field.horizons
    ... )
    >>> found = sf.inversion.model_based(near.seismic, wavelet=near.wavelet, background=low)
    >>> blind = sf.inversion.analyse_at_well(
    ...     found, well=field.wells[2], band=("0 Hz", "0 Hz", "50 Hz", "60 Hz")
    ... )
    >>> bool(blind.error < blind.background_error)
    True
    """
    analysis = _beside_well(found, well, band, log)
    if len(analysis.measured) < _FEW or not analysis.error >= analysis.background_error > _EXACT:
        return analysis
    flag = Flag(
        f"At well {well.name!r} the inverted {log} is {analysis.error:.1%} off, no better than its "
        f"background at {analysis.background_error:.1%}. Check the tie and the "
        "wavelet's scale, or raise damping.",
        "misfit",
    )
    warn(flag)
    return analysis.replace(flags=(*analysis.flags, flag))


def _beside_well(
    found: Inversion[AnyTraces] | JointInversion[AnyTraces],
    well: ControlWell,
    band: QuantityLike,
    log: Property,
) -> WellAnalysis:
    one = _one_property(found, log) if isinstance(found, JointInversion) else found
    seismic, kind = one.seismic, kind_of(log)
    row, corners = bin_of(seismic, well), trapezoid_corners(band, seismic.dt_seconds)
    logarithm = log_beside(seismic, well, log)
    measured = np.exp(filtered_log(logarithm, corners, seismic.dt_seconds))
    parts = {"background": one.background, "inverted": one.impedance, "uncertainty": one.error}
    curves = {name: to_si(trace_at(part, row), kind, log)[0] for name, part in parts.items()}
    both = np.isfinite(measured + curves["inverted"])
    if both.sum() < 2:
        raise InputError(f"Nothing was inverted beside the log of well {well.name!r}. Try another.")

    def as_log(name: str, values: Floats) -> Log:
        shown = from_si(np.where(both, values, np.nan), kind, one.impedance.unit)
        return Log(name, index=seismic.times, values=shown, domain=seismic.domain).trim()

    curves |= {"measured": measured, "unfiltered": np.exp(logarithm)}
    logs = {name: as_log(log, values) for name, values in curves.items()}
    window = logs["measured"].index[[0, -1]]
    return WellAnalysis(
        name=well.name,
        trace=trace_at(seismic, row).between(*window),
        synthetic=trace_at(one.synthetic, row).between(*window),
        flags=found.flags,
        **logs,
    )


@node
def damping_at_wells(
    seismic: Traces,
    *,
    wavelet: Wavelet,
    wells: Sequence[ControlWell] | ControlWell,
    band: QuantityLike,
    background_band: QuantityLike = LOW_BAND,
    log: Property = "p_impedance",
    scale: RatioLike | Estimate = 1.0,
) -> float:
    """Find the damping at which `model_based` comes closest to the logs.

    Each well is inverted from its own low frequencies, at five dampings a decade from 1e-4 to 100.

    Parameters
    ----------
    seismic, wavelet, wells, band, background_band, log
        As for `leave_one_out`.
    scale
        The one that `model_based` will get.

    Returns
    -------
    float
        The best of them. Near the top, the data add nothing to the background.

    Examples
    --------
    >>> field = sf.recipes.modelled_channel(crosslines=9)
    >>> near, band = field.stacks[0], ("0 Hz", "0 Hz", "50 Hz", "60 Hz")
    >>> 1e-4 < sf.inversion.damping_at_wells(
    ...     near.seismic, wavelet=near.wavelet, wells=field.wells, band=band
    ... ) < 1
    True
    """
    ladder, dt = np.geomspace(1e-4, 100.0, 31), seismic.dt_seconds
    squares, corners = np.zeros(ladder.size), trapezoid_corners(background_band, dt)
    for well in wells_with(wells, log):
        low = from_si(
            np.exp(filtered_log(log_beside(seismic, well, log), corners, dt)), kind_of(log)
        )
        trace = trace_at(seismic, bin_of(seismic, well))
        for rung, damping in enumerate(ladder):
            with held_warnings() as held:
                found = model_based(
                    trace, wavelet=wavelet, background=low, scale=scale, damping=damping
                )
            for item in held if rung == 0 else ():
                warn(*item)
            squares[rung] += _beside_well(found, well, band, log).error ** 2
    return float(ladder[squares.argmin()])


@node
def leave_one_out(
    seismic: Traces | Sequence[AngleStack[AnyTraces]],
    *,
    wavelet: Wavelet | None = None,
    wells: Sequence[ControlWell] | ControlWell,
    band: QuantityLike,
    horizons: Sequence[Horizon] | Horizon = (),
    background_band: QuantityLike = LOW_BAND,
    log: Property = "p_impedance",
    damping: RatioLike | None = None,
) -> tuple[WellAnalysis, ...]:
    """Predict each well in turn, with the background, scalar and noise from the other wells alone.

    Only the traces at the wells are inverted, so trying parameters is quick on any survey.

    Parameters
    ----------
    seismic
        One stack for `model_based`, or angle stacks in PP time for `joint`.
    wavelet
        That of the one stack. Angle stacks have their own, which are not scaled again.
    wells
        Two or more with the log.
    band, log
        As for `analyse_at_well`.
    horizons, background_band
        The `horizons` and `band` of `low_frequency_model`.
    damping
        As for `model_based`.

    Returns
    -------
    tuple of WellAnalysis
        One for each well that has the log and lies on a sound trace, in order.

    Examples
    --------
    >>> field = sf.recipes.modelled_channel(crosslines=9)
    >>> near, band = field.stacks[0], ("0 Hz", "0 Hz", "50 Hz", "60 Hz")
    >>> blind = sf.inversion.leave_one_out(
    ...     near.seismic, wavelet=near.wavelet, wells=field.wells, band=band
    ... )
    >>> [bool(well.error < well.background_error) for well in blind]
    [True, True, True]
    """
    logged = wells_with(wells, log)
    if len(logged) < 2:
        raise InputError(f"Only well {logged[0].name!r} has a {log} log. Give two wells or more.")
    if isinstance(seismic, Traces) == (wavelet is None):
        raise InputError("Give one stack and its wavelet=, or a list of AngleStack without it.")
    first = seismic if isinstance(seismic, Traces) else shared_traces(seismic)
    seismic, repairs = _edited(seismic) if isinstance(seismic, Traces) else edited_stacks(seismic)
    dt, given, analyses = first.dt_seconds, listed(wells), []
    frame, corners = Framework.of(first, given, horizons), trapezoid_corners(background_band, dt)

    def background(name: Property, others: list[ControlWell], row: int) -> Gather:
        used = wells_for(others, name)
        without = attrs.evolve(frame, bins=[frame.bins[given.index(other)] for other in used])
        logs = logs_of(first, used, name, without, corners)
        model = spread_logs(logs, without, np.array([row]), corners, dt)
        return trace_at(first, row).with_samples(from_si(model, kind_of(name)))

    for well in logged:
        others, row = [w for w in given if w is not well], frame.bins[given.index(well)]
        if not all(
            s.live.flat[row]
            for s in ([seismic] if isinstance(seismic, Traces) else [s.seismic for s in seismic])
        ):
            warn(f"Well {well.name!r} lies on a dead or bad trace, so it was not predicted.")
            continue
        found: Inversion[Gather] | JointInversion[Gather]
        if isinstance(seismic, Traces):
            assert wavelet is not None
            scale = _scalar(seismic, wavelet, others, log)
            start = background(log, others, row)
            found = model_based(
                trace_at(seismic, row),
                wavelet=wavelet,
                background=start,
                scale=scale,
                damping=damping,
            )
        else:
            model = ElasticModel.of([background(name, others, row) for name in get_args(Property)])
            found = joint(
                [_at_bin(s, row, others) for s in seismic], background=model, damping=damping
            )
        found = found.replace(flags=repairs + found.flags)
        analyses.append(analyse_at_well(found, well=well, band=band, log=log))
    return tuple(analyses)


def _at_bin(stack: AngleStack[AnyTraces], row: int, wells: list[ControlWell]) -> AngleStack[Gather]:
    """Cut a stack down to one trace, whose wavelet knows the noise at some wells."""
    at_wells = AtWells.of(stack, wells)
    noise = known_noise(stack.wavelet, None if at_wells is None else at_wells.scalar(stack))
    wavelet = stack.wavelet.replace(noise=noise)
    return AngleStack(
        trace_at(stack.seismic, row), wavelet=wavelet, angles=stack.angles, mode=stack.mode
    )


def _one_property(found: JointInversion[AnyTraces], log: Property) -> Inversion[AnyTraces]:
    check_choice(log, get_args(Property), "log")
    modes = [stack.mode for stack in found.stacks]
    shown = modes.index("PS") if log == "s_impedance" and "PS" in modes else 0
    return Inversion(
        impedance=getattr(found.model, log),
        error=getattr(found.error, log),
        background=getattr(found.background, log),
        synthetic=found.synthetics[shown],
        seismic=found.stacks[shown].seismic,
        damping=np.empty(0),
    )
