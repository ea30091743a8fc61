import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import seisflow as sf
from seisflow import horizons
from seisflow.errors import DataWarning, DomainError, InputError, ValidityWarning


def surface(milliseconds, domain="pp_time"):
    return sf.Horizon(sf.Quantity(np.asarray(milliseconds, float), "ms"), domain=domain)


def measure(pp, ps, **options):
    return horizons.interval_vpvs(
        pp=(surface(900 + 0 * np.array(pp)), surface(900 + np.array(pp))),
        ps=(surface(1400 + 0 * np.array(ps), "ps_time"), surface(1400 + np.array(ps), "ps_time")),
        **options,
    )


@pytest.mark.parametrize(
    ("isochron", "vpvs", "percent"), [(22.5, 1.9, "16.5"), (11.1, 2, "32.5"), (496.6, 2, "0.726")]
)
def test_the_errors_of_asuaje_2016(isochron, vpvs, percent):
    found = measure([isochron], [isochron * (1 + vpvs) / 2], min_isochron="0 ms")
    assert found.value.values.magnitude == pytest.approx(vpvs)
    assert f"{found.relative_error.values.m_as('%').item():.3g}" == percent
    assert f"{horizons.relative_vpvs_error(f'{isochron} ms', vpvs=vpvs).m_as('%'):.3g}" == percent
    least = horizons.smallest_isochron(f"{percent} %", vpvs=vpvs)
    assert least.m_as("ms") == pytest.approx(isochron, rel=3e-3)


@pytest.mark.parametrize("errors", [(2, 2), (1, 3)])
@pytest.mark.parametrize("isochron", [50, 150, 500])
def test_the_propagated_error_agrees_with_monte_carlo(isochron, errors):
    true = np.array([[isochron], [1.5 * isochron]])
    pp, ps = true + np.c_[list(errors)] * np.random.default_rng(0).standard_normal((2, 100_000))
    found = measure(*true, isochron_error=sf.Quantity(errors, "ms"), min_isochron="0 s")
    assert found.error.values.magnitude == pytest.approx(np.std(2 * ps / pp - 1), rel=0.02)


def test_thin_crossed_and_unphysical_intervals_are_reported():
    measure([150], [225])
    with pytest.warns(ValidityWarning, match="thinner than 150 ms in 1 of 2 bins.* 3.6 %"):
        measure([100, 200, np.nan], [150, 300, 300])
    for pp, ps, cause in [(-5, 10, "cross"), (0, 10, "meet"), (200, 210, "below 1.155")]:
        with pytest.warns(DataWarning, match=cause):
            found = measure([200, 200, pp], [300, 300, ps])
        assert_allclose(found.value.values.magnitude, [[2, 2, np.nan]])
        assert np.isnan(found.error.values.magnitude[0, 2])


def test_wrong_arguments_are_refused():
    pair = surface([900]), surface([1100])
    with pytest.raises(DomainError, match="domain='ps_time'"):
        horizons.interval_vpvs(pp=pair, ps=pair)
    with pytest.raises(InputError, match="two horizons"):
        horizons.interval_vpvs(pp=pair[:1], ps=pair)
    with pytest.raises(InputError, match="different bins"):
        measure([200], [300, 300])
    with pytest.raises(InputError, match="same two or more names"):
        horizons.all_interval_vpvs(pp={"A": pair[0], "B": pair[1]}, ps={"A": pair[0]})


def test_all_pairs_with_their_statistics():
    pp = {"C": [1300, 1300], "A": [1000, 1000], "B": [1100, 1100]}
    ps = {"A": [1500, 1500], "B": [1640, 1660], "C": [1950, 1950]}
    with pytest.warns(ValidityWarning, match="for A to B, and"):
        intervals = horizons.all_interval_vpvs(
            pp={name: surface(times) for name, times in pp.items()},
            ps={name: surface(times, "ps_time") for name, times in ps.items()},
        )
    table = horizons.vpvs_statistics(intervals)
    assert table.names == ("A to B", "A to C", "B to C")
    assert_allclose(table.isochron.m_as("ms"), [100, 300, 200])
    assert_allclose(table.vpvs.magnitude, 2)
    assert_allclose(table.scatter.magnitude, np.array([0.2, 0, 0.1]) * 2**0.5, atol=1e-12)
    assert table.deviation.values[0, 0].m == pytest.approx(np.std([1.8, 2, 2.1], ddof=1))
    thick = horizons.vpvs_statistics(intervals, isochrons=("150 ms", "1 s"))
    assert_allclose(thick.mean.values.magnitude, [[2.05, 1.95]])
    with pytest.raises(InputError, match="Widen"):
        horizons.vpvs_statistics(intervals, isochrons=("1 s", "2 s"))


def test_at_one_vpvs_the_error_goes_as_one_over_the_isochron():
    intervals = {str(time): measure([time], [1.5 * time]) for time in (150, 250, 600)}
    law = horizons.fit_error_law(intervals)
    assert law.exponent.value.magnitude == pytest.approx(-1)
    assert law.coefficient.value.m_as("%") == pytest.approx(100 * 13**0.5)
    assert law.at("0.4966 s").m_as("%") == pytest.approx(0.726, abs=1e-3)
    with pytest.raises(InputError, match="three"):
        horizons.fit_error_law({"one": intervals["150"]})


def test_the_error_law_is_a_regression_between_logarithms():
    times, ratios = np.array([160, 250, 400, 600]), np.array([1.5, 2.4, 1.7, 3.0])
    intervals = {
        str(t): measure([t], [t * (1 + r) / 2]) for t, r in zip(times, ratios, strict=True)
    }
    percent = [found.relative_error.values.m_as("%").item() for found in intervals.values()]
    line, law = stats.linregress(np.log(times), np.log(percent)), horizons.fit_error_law(intervals)
    assert_allclose([law.exponent.value.m, law.exponent.error.m], [line.slope, line.stderr])
    assert law.coefficient.value.m_as("%") == pytest.approx(np.exp(line.intercept))
    assert (law.coefficient.error / law.coefficient.value).m == pytest.approx(line.intercept_stderr)
    for few in (
        {key: intervals[key] for key in ("160", "250")},
        intervals | {"exact": measure([300], [450], isochron_error="0 ms")},
    ):
        with pytest.raises(InputError, match="three intervals"):
            horizons.fit_error_law(few)


def test_statistics_leave_out_the_holes():
    intervals = {
        "A": measure([200, 200, 260, 900], [300, 320, 455, np.nan]),
        "B": measure([400, 400, 400, 400], [560, np.nan, np.nan, np.nan]),
        "empty": measure([200] * 4, [np.nan] * 4),
    }
    table = horizons.vpvs_statistics(intervals)
    assert_allclose(table.isochron.m_as("ms"), [220, 400])
    assert_allclose(table.scatter.m, [np.std([2, 2.2, 2.5], ddof=1), np.nan])
    assert_allclose(table.mean.values.m, [[1.9, 2.2, 2.5, np.nan]])
    assert_allclose(table.deviation.values.m, [[0.02**0.5, np.nan, np.nan, np.nan]])


def test_the_warning_gives_the_worst_of_the_thin_intervals():
    pp = {"B": [1050, 1050], "C": [1150, 1150], "A": [1000, 1000]}
    with pytest.warns(ValidityWarning, match="for A to B, B to C, and .* reaches 7.2 %"):
        horizons.all_interval_vpvs(
            pp={name: surface(times) for name, times in pp.items()},
            ps={name: surface(1.5 * np.array(times), "ps_time") for name, times in pp.items()},
        )
    two = {"B": [1200], "A": [1000]}
    found = horizons.all_interval_vpvs(
        pp={name: surface(times) for name, times in two.items()},
        ps={name: surface(1.5 * np.array(times), "ps_time") for name, times in two.items()},
    )
    assert list(found) == ["A to B"]


def test_a_pinch_out_is_named_and_bad_errors_are_refused():
    pp = [surface([900, 900]).replace(name="Seal"), surface([1100, 900]).replace(name="Sand")]
    ps = [surface([1400, 1400], "ps_time"), surface([1700, 1400], "ps_time")]
    with pytest.warns(DataWarning, match="From Seal to Sand, the horizons meet"):
        horizons.interval_vpvs(pp=pp, ps=ps)
    for errors in ([1, 2, 3], [1, np.nan]):
        with pytest.raises(InputError, match="isochron_error"):
            measure([200], [300], isochron_error=sf.Quantity(errors, "ms"))
