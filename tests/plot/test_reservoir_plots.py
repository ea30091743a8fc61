import io

import numpy as np
import pytest
from matplotlib import pyplot

import seisflow as sf

Q = sf.Quantity
NAME = "Sand_$1_$2"


@pytest.fixture(scope="module")
def field():
    return sf.recipes.modelled_prospect(lines=9, wells=4)


def rendered():
    pyplot.gcf().savefig(io.BytesIO(), dpi=30)


def test_facies_figures_show_the_result_with_names_as_typed(field):
    wells = [
        well.replace(
            name=NAME + well.name,
            text_logs={"L": np.where(well["PHIE"].values.m > 0.1, NAME, "shale")},
        )
        for well in field.wells
    ]
    model = sf.facies.fit(
        wells, labels="L", attributes=["p_impedance", "vpvs"], likelihood="gaussian"
    )
    dots = sf.plot.facies_model(model).lines[0]
    np.testing.assert_array_equal(dots.get_ydata(), model.training(NAME)["vpvs"].m)
    rendered()
    odd = wells[0].with_logs(wells[0]["DT"].keep(wells[0].index < Q(2000, "m"), other="90 us/m"))
    legend = sf.plot.facies_log(sf.facies.classify(odd, model=model)).get_legend()
    assert legend.get_texts()[-1].get_text() == "Unlike any"
    rendered()
    checked = sf.facies.validate(model)
    bars = sf.plot.facies_validation(checked)[2].patches
    assert bars[-1].get_width() == checked.prior.brier
    rendered()


def test_volume_figures_show_the_result_and_its_flags(field):
    tie = sf.horizons.tie_depths(field.horizons, velocity=field.velocity, wells=field.wells)
    ax = sf.plot.misties(tie)
    assert list(ax.lines[2].get_ydata()) == [x.m for x in tie.left_out["Top"].values()]
    assert ax.get_title().startswith("Flagged: Top: 4 points")
    fit = tie.depths["Top"].stretches[0].fit
    np.testing.assert_array_equal(
        sf.plot.variogram(fit).collections[0].get_offsets()[:, 1], fit.semivariance.m
    )
    given = {"porosity": 0.2, "water_saturation": 0.3, "formation_volume_factor": 1.2}
    oil = sf.horizons.in_place(tie.depths["Top"], contact="1860 m", draws=20, **given)
    curve, _ = sf.plot.in_place(oil)
    assert curve.lines[1].get_xydata().tolist() == [[oil.p90.m, 90]]


def test_wells_paths_stations_and_outlines_lie_on_a_map_in_its_unit(field):
    top = field.horizons["Top"]
    feet = top.grid.replace(easting=top.grid.easting.to("ft"), northing=top.grid.northing.to("ft"))
    survey = sf.Deviation(depth=["0 m", "2 km"], inclination=["30 deg"] * 2, azimuth=["90 deg"] * 2)
    well = sf.Well(NAME, deviation=survey, easting="500 m", northing="1 km")
    shot = sf.Gather(
        np.ones((2, 4)), dt="1 ms", headers={"source_easting": "2 km", "source_northing": "3 km"}
    )
    outline = sf.horizons.Outline(easting=["0 m", "1 km", "0 m"], northing=["0 m", "0 m", "1 km"])
    drawn = sf.plot.horizon_map(
        top.replace(grid=feet, name=NAME),
        wells=[well, sf.horizons.Pick("1 s", inline=3, crossline=2)],
        stations=shot,
        outlines=[outline],
    )
    ends = [0.3048 * line.get_xydata()[-1] for line in drawn.axes.lines]
    np.testing.assert_allclose(
        ends, [[0, 0], [2000, 3000], [1500, 1000], [500, 1000], [500, 1000]], atol=1e-6
    )
    rendered()
    with pytest.raises(sf.errors.InputError, match="no map position"):
        sf.plot.base_map(wells=[sf.Well("lost")])
