"""What a well tie found."""

import attrs
import numpy as np
from numpy.typing import NDArray

from seisflow.records import Flagged, FrozenMap, Gather, Log, TimeDepth, Wavelet, Well
from seisflow.signal._lags import correlation
from seisflow.synthetics._primaries import one_row
from seisflow.units import ANGLE, LENGTH, TIME, Quantity, QuantityLike, from_si, to_si
from seisflow.welltie._drift import SonicCalibration
from seisflow.welltie._reflectivity import column, elastic_logs, reflectivity
from seisflow.welltie._synthesis import on_trace
from seisflow.welltie._to_time import log_to_time, tops_in_time

__all__ = ["Tie"]


@attrs.frozen(kw_only=True)
class Tie(Flagged):
    """A synthetic matched to the seismic trace at a well.

    Attributes
    ----------
    shift, shift_error
        How much later the synthetic was moved; after a stretch, on average. The standard error
        is that of the bulk shift, and zero if it was held.
    phase, phase_error
        The rotation of the starting wavelet, from -180 to 180 degrees. Near ±180 the data have
        reversed polarity.
    chance
        The probability that the search for shift and phase would match an unrelated trace as
        well. It describes the tie before any least-squares wavelet or stretch.
    blind_correlation
        For a least-squares wavelet, the correlation on samples that it was not fitted to.
    trace, synthetic
        On the same times and at the same amplitude. The synthetic is zero away from the logs.
    scored
        Which samples were compared: those within the window that are live and beside logs.
    wavelet
        With the phase and amplitude of the data. The shift is in `time_depth`, not here.
    time_depth
        The tied curve, shift and stretch included.
    calibration
        The drift correction, and the curve before the tie. None without checkshots.
    well
        The logs as edited.
    impedance, reflectivity
        Against depth, over the interval modelled. For PS data they are S impedance and the
        offset-stacked coefficients.
    angles
        Those of the angle stack that was tied, if any were given.
    flags
        Reasons to doubt the tie, with those of its calibration.
    """

    shift: Quantity
    shift_error: Quantity
    phase: Quantity
    phase_error: Quantity
    chance: float
    blind_correlation: float | None = None
    trace: Gather
    synthetic: Gather
    scored: NDArray[np.bool_]
    wavelet: Wavelet
    time_depth: TimeDepth
    calibration: SonicCalibration | None
    well: Well
    impedance: Log
    reflectivity: Log
    angles: Quantity | None = None

    @property
    def correlation(self) -> float:
        """Pearson's coefficient between the synthetic and the trace, over the scored samples."""
        rows = (part.samples[0, self.scored].astype(float) for part in (self.synthetic, self.trace))
        return correlation(*rows)

    @property
    def window(self) -> Quantity:
        """The first and last times scored."""
        return from_si(to_si(self.trace.times, TIME)[self.scored][[0, -1]], TIME, "ms")

    @property
    def tops(self) -> FrozenMap[Quantity]:
        """The time of each of the well's tops on the seismic data."""
        return tops_in_time(self.well, time_depth=self.time_depth)

    @property
    def elastic_logs(self) -> FrozenMap[Log]:
        """The edited ``p_impedance``, ``density`` and, with a shear log, ``s_impedance``.

        They are against depth, over the interval modelled.
        """
        return FrozenMap(elastic_logs(self.well, self.time_depth, self.impedance), "log")

    def in_time(self, log: Log) -> Log:
        """Move any log of the well, such as `impedance`, onto the times of the trace."""
        return log_to_time(log, time_depth=self.time_depth, onto=self.trace)

    def synthetic_gather(self, angles: QuantityLike) -> Gather:
        """Model an angle gather with the tied times and wavelet, to lay beside the real one.

        Parameters
        ----------
        angles
            Of the incident P wave, such as the real gather's ``angle`` header.

        Returns
        -------
        Gather
            One trace for each angle, on the times of the tied trace and in its amplitude.
        """
        table, each = self.time_depth, from_si(one_row(angles, ANGLE, "angles"), ANGLE, "deg")
        rock = column(self.well, table, shear=True)
        depth, (top, base) = rock.depth, to_si(self.impedance.index, LENGTH)[[0, -1]]
        rock = rock.rows((depth > top - 1e-6) & (depth < base + 1e-6))
        rows = [
            on_trace(
                reflectivity(self.well, rock, table, None, angle), table, self.wavelet, self.trace
            ).samples[0]
            for angle in each
        ]
        return self.trace.replace(samples=np.array(rows), headers={"angle": each}, file_header=None)

    def _summary(self) -> str:
        blind = "" if self.blind_correlation is None else f" (blind {self.blind_correlation:.2f})"
        first, last = self.window.m_as("ms")
        return (
            f"{self.well.name!r}, correlation {self.correlation:.2f}{blind}, "
            f"shift {self.shift.m_as('ms'):+.1f} ms, phase {self.phase.m_as('deg'):+.0f}°, "
            f"{self.trace.domain} {first:.0f} to {last:.0f} ms"
        )
