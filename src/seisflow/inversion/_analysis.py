"""Inversions checked against wells."""

from collections.abc import Sequence
from typing import get_args

import attrs
import numpy as np

from seisflow.errors import InputError
from seisflow.errors._checks import check_choice
from seisflow.inversion._between_wells import Framework
from seisflow.inversion._joint import JointInversion
from seisflow.inversion._low_frequency import filtered_log, spread_logs
from seisflow.inversion._model_based import model_based
from seisflow.inversion._operator import Pulse
from seisflow.inversion._result import Inversion, match
from seisflow.inversion._wells import (
    LOW_BAND,
    ControlWell,
    Property,
    bin_of,
    kind_of,
    log_beside,
    trace_at,
    wells_with,
)
from seisflow.records import (
    AnyTraces,
    Estimate,
    Gather,
    Horizon,
    Log,
    Record,
    Traces,
    Wavelet,
    node,
)
from seisflow.signal._fourier import trapezoid_corners
from seisflow.signal._signals import bridged
from seisflow.units import Floats, QuantityLike, RatioLike, from_si, to_si

__all__ = [
    "WellAnalysis",
    "amplitude_scalar",
    "analyse_at_well",
    "damping_at_wells",
    "leave_one_out",
]


@attrs.frozen(kw_only=True)
class WellAnalysis(Record):
    """An inversion beside a well, over the times that both cover.

    Attributes
    ----------
    measured
        The well's log, less the frequencies that the data do not have.
    background, inverted, uncertainty
        The start, the result and its standard deviation, at the well's bin.
    trace, synthetic
        The data there, and what the result predicts.
    """

    name: str
    measured: Log
    background: Log
    inverted: Log
    uncertainty: Log
    trace: Gather
    synthetic: Gather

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
    """
    pulse, pairs = Pulse.of(wavelet, seismic.dt_seconds), []
    operator = pulse.matrix(seismic.samples.shape[-1])
    for well in wells_with(wells, log):
        logarithm, row = log_beside(seismic, well, log), bin_of(seismic, well)
        pair = np.stack([operator @ bridged(logarithm), trace_at(seismic, row).samples[0]])
        pairs.append(pair[:, np.isfinite(logarithm + pair[1]) & seismic.live.flat[row]])
    synthetic, trace = np.hstack(pairs)
    # Band-limited data hold about two independent values in each period.
    freedom = 2 * trace.size / pulse.period - 1
    if freedom < 1 or np.abs(synthetic).max() <= 1e-9 * np.abs(pulse.values).max():
        raise InputError("The logs have too few reflections beside live data. Give other wells.")
    scalar = synthetic @ trace / (synthetic @ synthetic)
    error = np.linalg.norm(trace - scalar * synthetic) / np.linalg.norm(synthetic) / freedom**0.5
    flags = ("the wells do not tie",) if abs(scalar) < 2 * error else ()
    return Estimate(scalar, error, degrees_of_freedom=freedom, flags=flags)


@node
def analyse_at_well(
    found: Inversion[AnyTraces] | JointInversion[AnyTraces],
    *,
    well: ControlWell,
    band: QuantityLike,
    log: Property = "p_impedance",
) -> WellAnalysis:
    """Compare an inversion with a well's log, at the well's bin.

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
    """
    one = _one_property(found, log) if isinstance(found, JointInversion) else found
    seismic, kind = one.seismic, kind_of(log)
    row, corners = bin_of(seismic, well), trapezoid_corners(band, seismic.dt_seconds)
    measured = np.exp(filtered_log(log_beside(seismic, well, log), corners, seismic.dt_seconds))
    parts = {"background": one.background, "inverted": one.impedance, "uncertainty": one.error}
    curves = {name: to_si(trace_at(part, row), kind, log)[0] for name, part in parts.items()}
    both = np.isfinite(measured + curves["inverted"])
    if both.sum() < 2:
        raise InputError(f"Nothing was inverted beside the log of well {well.name!r}. Try another.")

    def as_log(name: str, values: Floats) -> Log:
        shown = from_si(np.where(both, values, np.nan), kind, one.impedance.unit)
        return Log(name, index=seismic.times, values=shown, domain=seismic.domain).trim()

    logs = {name: as_log(log, values) for name, values in {"measured": measured, **curves}.items()}
    window = logs["measured"].index[[0, -1]]
    return WellAnalysis(
        name=well.name,
        trace=trace_at(seismic, row).between(*window),
        synthetic=trace_at(one.synthetic, row).between(*window),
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

    Multiples and errors of the wavelet look like signal to the default damping, and only wells can
    tell them apart. Each well is inverted from its own low frequencies. The result is one of five
    steps a decade from 1e-4 to 100; near the top, the data add nothing to the background. The
    parameters are those of `leave_one_out`, and `scale` is the one that `model_based` will get.
    """
    ladder, dt = np.geomspace(1e-4, 100.0, 31), seismic.dt_seconds
    squares, corners = np.zeros(ladder.size), trapezoid_corners(background_band, dt)
    for well in wells_with(wells, log):
        low = from_si(
            np.exp(filtered_log(log_beside(seismic, well, log), corners, dt)), kind_of(log)
        )
        trace = trace_at(seismic, bin_of(seismic, well))
        for rung, damping in enumerate(ladder):
            found = model_based(
                trace, wavelet=wavelet, background=low, scale=scale, damping=damping
            )
            squares[rung] += analyse_at_well(found, well=well, band=band, log=log).error ** 2
    return float(ladder[squares.argmin()])


@node
def leave_one_out(
    seismic: Traces,
    *,
    wavelet: Wavelet,
    wells: Sequence[ControlWell] | ControlWell,
    band: QuantityLike,
    horizons: Sequence[Horizon] | Horizon = (),
    background_band: QuantityLike = LOW_BAND,
    log: Property = "p_impedance",
    damping: RatioLike | None = None,
) -> tuple[WellAnalysis, ...]:
    """Predict each well in turn, with the background and the scalar from the other wells alone.

    Only the traces at the wells are inverted, so trying parameters is quick on any survey. They are
    those of `analyse_at_well`, `low_frequency_model` (its `band` is `background_band` here) and
    `model_based`.
    """
    used, dt = wells_with(wells, log), seismic.dt_seconds
    if len(used) < 2:
        raise InputError(f"Only well {used[0].name!r} has a {log} log. Give two wells or more.")
    frame, corners = Framework.of(seismic, used, horizons), trapezoid_corners(background_band, dt)
    logs, analyses = np.array([log_beside(seismic, well, log) for well in used]), []
    for out, well in enumerate(used):
        others = [k for k in range(len(used)) if k != out]
        without = attrs.evolve(frame, bins=[frame.bins[k] for k in others])
        background = spread_logs(logs[others], without, np.array([frame.bins[out]]), corners, dt)
        found = model_based(
            trace_at(seismic, frame.bins[out]),
            wavelet=wavelet,
            background=from_si(background, kind_of(log)),
            scale=amplitude_scalar(
                seismic, wavelet=wavelet, wells=[used[k] for k in others], log=log
            ),
            damping=damping,
        )
        analyses.append(analyse_at_well(found, well=well, band=band, log=log))
    return tuple(analyses)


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
