import numpy as np
import pytest

import seisflow as sf
from seisflow.errors import ValidityWarning

UNEVEN = sf.Quantity([3.0, 20.0, 41.0, 77.0, 130.0, 170.0, 222.0, 245.0, 290.0, 333.0], "deg")


@pytest.mark.parametrize("strike", [30, 112])
def test_strike_within_two_degrees_and_delay_within_three_tenths_of_a_millisecond(strike):
    stacks = sf.recipes.modelled_dawson_bay(
        strike=f"{strike} deg", azimuths=UNEVEN, noise=0.02, rng=1, anhydrite=False
    )
    with pytest.warns(ValidityWarning, match="crack density"):
        study = sf.recipes.dawson_bay_splitting()(stacks)
    assert study.splitting.fast_azimuth.value.m_as("deg") == pytest.approx(strike, abs=2)
    assert study.splitting.delay.value.m_as("ms") == pytest.approx(4.10, abs=0.3)
    assert study.intensity.gamma.value.magnitude == pytest.approx(0.325, abs=0.03)
    assert study.intensity.porosity.value.m_as("%") == pytest.approx(1.2, abs=0.15)
    fast = study.splitting.fast_azimuth.value
    assert study.fast_and_slow == sf.fractures.rotate_to_fast_slow(stacks, fast_azimuth=fast)


@pytest.mark.filterwarnings("ignore:The crack density")
def test_the_thin_bed_shortens_the_delay_which_is_flagged_and_within_its_error():
    study = sf.recipes.dawson_bay_splitting()(sf.recipes.modelled_dawson_bay(noise=0.02))
    delay = study.splitting.delay
    assert [flag.code for flag in study.flags] == ["misfit"]
    assert study.intensity.porosity.flags == delay.flags
    assert 1 < 4.10 - delay.value.m_as("ms") < 2 * delay.error.m_as("ms")
    assert study.splitting.fast_azimuth.value.m_as("deg") == pytest.approx(30, abs=1)


def test_no_splitting_above_the_fractures():
    stacks = sf.recipes.modelled_dawson_bay(azimuths=UNEVEN)
    assert not sf.fractures.splitting(stacks, window=("0.8 s", "0.95 s")).detected


def test_unfractured_rock_shows_none_and_noise_is_as_asked():
    clean = sf.recipes.modelled_dawson_bay(strike=None, azimuths=UNEVEN)
    noisy = sf.recipes.modelled_dawson_bay(strike=None, azimuths=UNEVEN, noise="10 %", rng=0)
    assert noisy.y.samples.std() == pytest.approx(0.1 * np.abs(clean.x.samples).max(), rel=0.05)
    study = sf.recipes.dawson_bay_splitting()(noisy)
    assert study.fast_and_slow is None
    assert study.intensity.porosity.value.magnitude == 0
