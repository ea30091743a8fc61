"""A modelled pair of 3C surveys over a potash mine, whose cap rock fractures between them."""

import attrs
import numpy as np

from seisflow.errors._checks import check_count
from seisflow.recipes._modelled._dawson_bay import FORMATIONS
from seisflow.recipes._time_lapse import RepeatedSurveys
from seisflow.records import Grid, Horizon, Layers, Material, Volume, node
from seisflow.signal import ricker, rotate_phase, shift
from seisflow.synthetics import stack
from seisflow.units import RATIO, TIME, Floats, Quantity, QuantityLike, RatioLike, to_si_scalar
from seisflow.waves._interfaces import Mode

__all__ = ["ModelledMine", "modelled_potash_mine"]

_BED_THICKNESS = 6.0
_DEEPEST_BED = 1600.0
_DEGREES_OF_FRACTURING = 4
# The wavelet's frequency, the sample interval, the angle of incidence and the recorded window.
_ACQUISITION = {
    "PP": ("45 Hz", "2 ms", "5 deg", ("350 ms", "850 ms")),
    "PS": ("25 Hz", "2 ms", "20 deg", ("600 ms", "1300 ms")),
}


@attrs.frozen(kw_only=True)
class ModelledMine(RepeatedSurveys):
    """The four surveys, and `fracturing`: a map of the true share of the full delays, 0 to 1."""

    fracturing: Horizon


@node
def modelled_potash_mine(
    *,
    pp_delay: QuantityLike = "2 ms",
    ps_delay: QuantityLike = "10 ms",
    static: QuantityLike = "3 ms",
    phase: QuantityLike = "25 deg",
    gain: RatioLike = 1.4,
    bins: int = 15,
    noise: RatioLike = 0.0,
    rng: np.random.Generator | int = 0,
) -> ModelledMine:
    """Model PP and PS volumes before and after the Dawson Bay carbonate fractures in one patch.

    Each trace is the primaries of flat layers, with exact coefficients. In an ellipse the 40.4 m of
    carbonate slow down by what gives the delays, so its reflections change too.

    Parameters
    ----------
    pp_delay, ps_delay
        Under the middle of the patch. The defaults are what Zhang (2010) saw in the field.
    static, phase, gain
        By which the monitors differ everywhere, as if shot with other equipment.
    bins
        Along each side of the survey, 50 m apart.
    noise, rng
        The RMS of each survey's white noise as a share of its RMS amplitude, and its seed.

    Returns
    -------
    ModelledMine
        Both vintages of both modes, with the truth behind them.

    Examples
    --------
    >>> sf.recipes.modelled_potash_mine(bins=5).fracturing.values.m[2].tolist()
    [0.0, 0.75, 1.0, 0.75, 0.0]
    """
    level = to_si_scalar(noise, RATIO.non_negative, "noise")
    p_delay = to_si_scalar(pp_delay, TIME.non_negative, "pp_delay") / 2
    s_delay = to_si_scalar(ps_delay, TIME.within(p_delay), "ps_delay") - p_delay
    scale, generator = to_si_scalar(gain, RATIO.positive, "gain"), np.random.default_rng(rng)
    degrees = _patch(check_count(bins, "bins", least=3))
    grid = Grid.regular((bins, bins), spacing="50 m")
    shares = np.linspace(0, 1, _DEGREES_OF_FRACTURING + 1)
    earths = [_layers(share * p_delay, share * s_delay) for share in shares]

    def vintages(mode: Mode) -> list[Volume]:
        after = _survey(earths, degrees, grid, mode)
        before = after.with_samples(np.broadcast_to(after.samples[0, 0], after.samples.shape))
        after = shift(rotate_phase(after, angle=phase), by=static)
        after = after.with_samples(scale * after.samples)
        return [
            survey.with_samples(generator.normal(survey.samples, level * survey.samples.std()))
            for survey in (before, after)
        ]

    (pp_base, pp_monitor), (ps_base, ps_monitor) = vintages("PP"), vintages("PS")
    return ModelledMine(
        pp_base=pp_base,
        pp_monitor=pp_monitor,
        ps_base=ps_base,
        ps_monitor=ps_monitor,
        fracturing=Horizon(shares[degrees], grid=grid, name="Fracturing"),
    )


def _patch(bins: int) -> np.typing.NDArray[np.intp]:
    """Give each bin's degree of fracturing: full in an ellipse, and none in the corners."""
    north, east = np.meshgrid(*2 * [np.linspace(-1, 1, bins)], indexing="ij")
    radius = np.hypot(north / 0.6, east / 0.8)
    return np.asarray(np.rint(_DEGREES_OF_FRACTURING * np.clip(2 * (1 - radius), 0, 1)), np.intp)


def _layers(p_delay: float, s_delay: float) -> Layers:
    """Divide the formations into beds, and add one-way delays to the Dawson Bay."""
    formation_tops, vp, vs, density = np.transpose(list(FORMATIONS.values()))
    cap = list(FORMATIONS).index("Dawson Bay")
    thickness = formation_tops[cap + 1] - formation_tops[cap]
    for speeds, extra in ((vp, p_delay), (vs, s_delay)):
        speeds[cap] = thickness / (thickness / speeds[cap] + extra)
    tops: Floats = np.union1d(formation_tops, np.arange(0.0, _DEEPEST_BED, _BED_THICKNESS))
    formation = np.searchsorted(formation_tops, tops, side="right") - 1
    # Beds differ in density alone, which leaves the formations' times as tabulated. The seed is
    # fixed because the geology is the same whatever the noise.
    bedding = np.random.default_rng(0).normal(1.0, 0.05, tops.size)
    rocks = Material.from_velocities(
        vp=Quantity(vp[formation], "m/s"),
        vs=Quantity(vs[formation], "m/s"),
        density=Quantity(density[formation] * bedding, "kg/m**3"),
    )
    return Layers(tops=Quantity(tops, "m"), material=rocks)


def _survey(
    earths: list[Layers], choice: np.typing.NDArray[np.intp], grid: Grid, mode: Mode
) -> Volume:
    frequency, dt, angle, window = _ACQUISITION[mode]
    wavelet = ricker(frequency, dt=dt)
    traces = [
        stack(earth, wavelet=wavelet, angles=[angle], mode=mode, window=window) for earth in earths
    ]
    samples, first = np.concatenate([trace.samples for trace in traces]), traces[0]
    return Volume(samples[choice], dt=dt, start=window[0], domain=first.domain, grid=grid)
