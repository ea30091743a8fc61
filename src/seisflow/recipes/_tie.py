"""The well tie as a pipeline."""

from typing import Literal

from seisflow import welltie
from seisflow.flow import Pipeline, step
from seisflow.records import Gather, TimeDepth, Volume, Wavelet, Well, node
from seisflow.units import QuantityLike, RatioLike

__all__ = ["well_tie"]


@node
def well_tie(
    *,
    trace: Gather | Volume,
    time_depth: TimeDepth | None = None,
    wavelet: Wavelet | Literal["statistical", "least_squares"] = "statistical",
    window: QuantityLike | None = None,
    max_shift: QuantityLike | None = None,
    phase: QuantityLike | None = None,
    max_stretch: RatioLike | None = None,
) -> Pipeline[Well, welltie.Tie]:
    """Edit a well's logs, tie them to PP or PS data and, if allowed, stretch the tie.

    This is the procedure of Quijada (2009, 3.2.1), and with `max_stretch` that of Asuaje (2016,
    3.2.3). The parameters are those of `sf.welltie.tie` and `sf.welltie.stretch`.

    Parameters
    ----------
    trace
        The seismic at the well.
    time_depth
        Checkshots, or another table of times.
    wavelet
        A wavelet, or how to estimate one.
    window
        The times over which to score the tie.
    max_shift
        The largest bulk shift to try.
    phase
        A phase to hold; by default it is measured.
    max_stretch
        The largest stretch to allow; by default none.

    Returns
    -------
    Pipeline
        From a `Well` to a `Tie`.

    Examples
    --------
    >>> field = sf.recipes.modelled_well()
    >>> history = well_tie(trace=field.trace, time_depth=field.checkshots).inspect(field.well)
    >>> [stage.name for stage in history.stages], history["tie"].correlation > 0.9
    (['edit_logs', 'tie'], True)
    """
    pipeline = step(welltie.edit_logs, shear=trace.domain == "ps_time" or None) >> step(
        welltie.tie,
        trace,
        time_depth=time_depth,
        wavelet=wavelet,
        window=window,
        max_shift=max_shift,
        phase=phase,
        edit=False,
    )
    if max_stretch is None:
        return pipeline
    return pipeline >> step(welltie.stretch, max_stretch=max_stretch, hold_phase=phase is not None)
