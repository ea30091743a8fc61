import numpy as np
import pytest

import seisflow as sf
from seisflow.errors import InputError, ValidityWarning
from seisflow.fractures import fracture_intensity

HOST = sf.Material.from_velocities(vp="5184.7 m/s", vs="2792.9 m/s", density="2630.2 kg/m**3")
NAMES = ("gamma", "tangential_weakness", "crack_density", "porosity")


@pytest.mark.parametrize("method", ["non_interacting", "first_order"])
def test_undoes_the_delay_of_modelled_cracks(method):
    cracks = sf.rock.Cracks(crack_density=0.06, aspect_ratio=0.002)
    fractures = sf.rock.fractures_from_cracks(HOST, cracks=cracks, method=method)
    tensor = sf.rock.linear_slip(HOST, fractures=fractures)
    _, fast, slow = sf.waves.christoffel(tensor, inclination="0 deg").phase_velocity
    delay = sf.Estimate(sf.Quantity(200, "m") * (1 / slow - 1 / fast), "0 ms")
    found = fracture_intensity(
        delay, thickness="100 m", passes=2, host=HOST, aspect_ratio=0.002, method=method
    )
    sf.testing.assert_close(found.gamma.value, sf.rock.rueger(tensor).gamma)
    sf.testing.assert_close(found.tangential_weakness.value, fractures.tangential_weakness)
    assert found.crack_density.value.magnitude == pytest.approx(0.06)
    assert found.porosity.value.magnitude == pytest.approx(4 / 3 * np.pi * 0.002 * 0.06)


def test_zhangs_delay_gives_about_his_porosity_with_a_warning():
    with pytest.warns(ValidityWarning, match="crack density is above 0.1"):
        found = fracture_intensity(sf.Estimate("3.75 ms", "0 ms"), thickness="40.4 m", host=HOST)
    assert found.porosity.value.m_as("%") == pytest.approx(1.2, abs=0.1)


def test_errors_are_the_change_that_the_delays_error_makes():
    delay = sf.Estimate(["0.99 ms", "1 ms", "1.01 ms"], ["10 us"] * 3, flags=("doubtful",))
    found = fracture_intensity(delay, thickness="40 m", host=HOST)
    for estimate in (getattr(found, name) for name in NAMES):
        low, _, high = estimate.value.magnitude
        assert estimate.error.magnitude[1] == pytest.approx((high - low) / 2, rel=1e-4)
        assert estimate.flags == ("doubtful",)


def test_refuses_bad_arguments():
    call = {"thickness": "40 m", "host": HOST}
    with pytest.raises(InputError, match="Give its error too"):
        fracture_intensity("4 ms", **call)
    with pytest.raises(InputError, match="delay is below 0"):
        fracture_intensity(sf.Estimate("-1 ms", "1 ms"), **call)
    with pytest.raises(InputError, match="passes=3"):
        fracture_intensity(sf.Estimate("1 ms", "1 ms"), passes=3, **call)
