"""The graph, the report and the notebook views of a run."""

import base64
import io
import pickle
import re
import zipfile
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.colors import to_hex

import seisflow as sf

Q = sf.Quantity
NAME = '<script>alert("$a_$b")</script>'


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.attributes, self.text = [], [], ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes += attributes

    def handle_data(self, data):
        self.text += data


@sf.node
def doubtful(log: sf.Log) -> sf.Estimate:
    return sf.Estimate(1, 1, flags=[sf.records.Flag(f"{log.name} is odd", "misfit")])


def study(log, *, fail=False):
    smooth = sf.signal.smooth(log, length="3 m")
    for length in ("2 m", "4 m", "5 m"):
        sf.petro.block(smooth, length=length)
    sf.rock.impedance(Q([-999.25, 3000, 3000], "m/s"), density="2 g/cm**3")
    doubtful(smooth)
    return sf.signal.smooth(smooth, length="1 s" if fail else "5 m")


def run(**options):
    log = sf.Log(NAME, index=Q(np.arange(60.0), "m"), values=np.sin(np.arange(60.0)))
    with pytest.warns(sf.DataWarning):
        return sf.step(study, **options).inspect(log)


def test_the_graph_has_each_call_under_its_sources_and_marks_the_doubtful():
    ax = sf.plot.graph(run())
    boxes = [(text.get_text(), text.get_position()[1], text) for text in ax.texts]
    assert [box[:2] for box in boxes if box[0] != "impedance"] == [
        ("log", 0),
        ("smooth", 1),
        ("block (x3)", 2),
        ("doubtful", 2),
        ("smooth", 2),
    ]
    orange = [
        name for name, _, text in boxes if to_hex(text.get_bbox_patch().get_fc()) == "#ffd9a8"
    ]
    assert orange == ["impedance", "doubtful"]
    assert len(ax.patches) == 4
    assert len({text.get_position() for text in ax.texts}) == len(boxes)


@pytest.mark.parametrize("fail", [False, True])
def test_a_report_is_whole_in_itself_and_opens_with_its_doubts(tmp_path, fail):
    mine = pyplot.figure()
    path = sf.plot.report(run(fail=fail), tmp_path / "run.html", title=NAME, figures={NAME: mine})
    page = Page(path.read_text("utf-8"))
    assert not {"script", "link", "iframe"} & set(page.tags)
    sources = [value for name, value in page.attributes if name in ("src", "href")]
    pictures = [base64.b64decode(x.partition(",")[2]) for x in sources if not x.startswith("#")]
    assert len(pictures) >= 6
    assert all(picture.startswith(b"\x89PNG") for picture in pictures)
    order = [f"{NAME} is odd", "Warning", "Graph", "Steps", "length"]
    assert re.search(".*".join(map(re.escape, ["The run failed"] * fail + order)), page.text, re.S)
    assert "No figure" not in page.text
    assert pyplot.get_fignums() == [mine.number]


def test_every_released_record_has_a_short_view_that_escapes_its_text():
    with zipfile.ZipFile(Path(__file__).parents[1] / "released/0.1.0/pickles.zip") as archive:
        stored = [archive.read(name) for name in archive.namelist() if name.endswith(".pickle")]
    records = [x for x in map(pickle.loads, stored) if isinstance(x, sf.records.Record)]
    assert len(records) > 100
    for record in records:
        html = record._repr_html_()
        assert type(record).__name__ in Page(html).text
        assert len(html) < 12_000
    history = run()
    for shown in (history, history["smooth"], history["doubtful"]):
        page = Page(shown._repr_html_())
        assert "script" not in page.tags
        assert NAME in page.text
    assert "Warning in impedance" in Page(history._repr_html_()).text
    assert "fail=True" in Page(sf.step(study, fail=True)._repr_html_()).text
    assert "ms" in Page(sf.Estimate("4 ms", "1 ms")._repr_html_()).text


def test_names_are_drawn_as_typed_and_the_users_mathematics_stays():
    name, values = "Sand_$1_$2", np.arange(1.0, 10)
    log = sf.Log(name, index=Q(values, "m"), values=values)
    ax = pyplot.subplots()[1]
    ax.set_title("$x^2$")
    sf.plot.log(log, ax=ax)
    assert ax.get_xlabel() == name
    assert ax.title.get_parse_math()
    grid = sf.Grid.regular((3, 3), spacing="25 m")
    sf.plot.horizon_map(sf.Horizon(Q(values.reshape(3, 3), "s"), grid=grid, name=name))
    sf.plot.coefficients({name: values}, angles=Q(values, "deg"))
    sf.plot.logs(
        sf.Well(name, logs=[log, log.replace(name=f"{name}b")]), tracks=[[name, f"{name}b"]]
    )
    for number in pyplot.get_fignums():
        pyplot.figure(number).savefig(io.BytesIO(), dpi=20)


@pytest.mark.parametrize("unit", ["", "ohm*m"])
def test_a_spike_sets_no_scale(unit):
    values = np.where(np.arange(1000) // 100 % 2, 110.0, 25.0)
    values[500:503] = 15680
    line = sf.plot.log(sf.Log("X", index=Q(np.arange(1000.0), "m"), values=Q(values, unit)))
    low, high = line.axes.get_xlim()
    assert low < 25 < 110 < high < 200
    samples = np.tile(np.sin(np.arange(100) / 3), (2, 1))
    samples[0, 50] = 1000
    swing = sf.plot.wiggles(sf.Gather(samples, dt="2 ms")).get_segments()[1][:, 0]
    assert np.ptp(swing) == pytest.approx(2, abs=0.01)


def test_the_trace_check_marks_the_trace_and_its_defect():
    gather = sf.Gather(np.outer(np.arange(8) != 5, np.sin(np.arange(60.0) ** 1.2)), dt="2 ms")
    check = sf.signal.check_traces(gather)
    marks, traces = sf.plot.trace_check(check, gather=gather)
    assert marks.lines[list(check.defects).index("dead")].get_xdata().tolist() == [5]
    assert traces.get_xlim() == (-0.5, 7.5)


def test_one_bins_fit_is_drawn_through_its_amplitudes():
    angles, azimuths = Q(np.arange(5.0, 31, 5)[:, None], "deg"), Q(np.arange(0.0, 180, 20), "deg")
    gradient = -0.4 + 0.1 * np.cos(azimuths - Q(120, "deg")) ** 2
    amplitudes = 0.2 + gradient * np.sin(angles) ** 2
    fit = sf.fractures.fit_avoa(amplitudes, angles=angles, azimuths=azimuths)
    np.testing.assert_allclose(fit.predicted.m, amplitudes.m)
    points, curve = sf.plot.avoa_fit(fit)[1].lines
    np.testing.assert_allclose(np.interp(points.get_xdata(), *curve.get_data()), points.get_ydata())
