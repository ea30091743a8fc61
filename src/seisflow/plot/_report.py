"""A run as one page of HTML that can be sent to a colleague."""

import base64
import io
import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from html import escape
from importlib.metadata import version
from itertools import islice
from pathlib import Path
from typing import Any

from matplotlib import pyplot
from matplotlib.figure import Figure
from returns.result import Failure

from seisflow.errors import SeisflowError
from seisflow.flow import Call, History, Stage
from seisflow.io._atomic import atomic_write
from seisflow.plot._graph import graph, own_flags
from seisflow.plot._usual import drawings
from seisflow.records import Flag, Record, node
from seisflow.records._frozen import describe

__all__ = ["report"]

_MOST_FIGURES, _MOST_OF_A_NAME, _MOST_SECTIONS = 40, 3, 300
_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1c2530; background: #fff;
  max-width: 62rem; margin: 0 auto; padding: 1rem; overflow-wrap: anywhere }
h1 { font-size: 1.6rem; margin-bottom: 0 }
h2 { font-size: 1.25rem; border-bottom: 1px solid #ccd3da; margin-top: 2rem }
h3 { font-size: 1.05rem; margin: 1.8rem 0 .4rem }
small, figcaption, .quiet { color: #5a6672; font-weight: normal }
img { max-width: 100%; height: auto }
figure { margin: .8rem 0 }
table { border-collapse: collapse; font-size: .88rem; margin: .3rem 0 }
td { text-align: left; vertical-align: top; padding: 1px 10px 1px 0 }
td:first-child { color: #5a6672; min-width: 7rem }
ul { list-style: none; padding: 0 }
li { border-left: 4px solid #d9822b; background: #fff6ea; padding: .3rem .6rem; margin: .3rem 0 }
li.failure { border-color: #c23030; background: #fdeeee }
"""
# Nothing on the page can run or reach the network, whatever text it holds.
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


@node
def report(
    history: History[Any],
    path: str | os.PathLike[str],
    *,
    title: str | None = None,
    figures: Mapping[str, Figure] | None = None,
) -> Path:
    """Write a run as one self-contained page of HTML.

    The failure, flags and warnings come first. Then come the graph, the inputs, and each call with
    its parameters, its result and its usual figures. The page holds no script and needs no network.
    Of calls with one name the first three are drawn, and a page has at most 40 such figures.

    Parameters
    ----------
    history
        From `Pipeline.inspect`. The run may have failed.
    path
        The file to write. It appears whole or not at all.
    title
        The heading; by default the names of the steps.
    figures
        Figures of your own by their captions, to show after the graph. They are left open.

    Returns
    -------
    pathlib.Path
        The file.

    Examples
    --------
    >>> wavelet = sf.signal.ricker("30 Hz", dt="2 ms")
    >>> history = sf.step(sf.signal.rotate_phase, angle="90 deg").inspect(wavelet)
    >>> report(history, "study.html").name
    'study.html'
    """
    parts = own_flags(history)
    heading = escape(title or ", ".join(stage.name for stage in history.stages[:6]) or "A run")
    maker, seconds = (
        f"seisflow {version('seisflow')}",
        sum(stage.seconds for stage in history.stages),
    )
    body = [
        f"<h1>{heading}</h1>",
        f'<p class="quiet">{maker}, {len(history.calls)} calls, {seconds:.3g} s</p>',
        "<h2>Flags and warnings</h2>",
        _doubts(history, parts),
        "<h2>Graph</h2>",
        _drawn("The calls of the run, and what fed each", lambda: graph(history)),
    ]
    if figures:
        body += ["<h2>Figures</h2>", *(_embedded(name, fig) for name, fig in figures.items())]
    if history.inputs:
        body += ["<h2>Inputs</h2>", _table(history.inputs.items())]
    body += ["<h2>Steps</h2>", *_sections(parts)]
    page = (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
        f"<title>{heading}</title><style>{_STYLE}</style></head><body>\n"
        + "\n".join(body)
        + "\n</body></html>\n"
    )
    with atomic_write(path) as temporary:
        temporary.write_text(page, "utf-8", "replace")
    return Path(path)


def _doubts(history: History[Any], parts: list[tuple[Call | Stage, tuple[Flag, ...]]]) -> str:
    items = []
    if isinstance(history.result, Failure):
        fault = escape(str(history.result.failure()))
        items.append(f'<li class="failure"><b>The run failed.</b> {fault}</li>')
    anchors = {}
    for number, (part, flags) in enumerate(parts):
        anchors[part.position if isinstance(part, Call) else part.name] = number
        link = f'<a href="#step-{number}">{escape(part.name)}</a>'
        items += [f"<li><b>Flag</b> ({escape(f.code)}) in {link}: {escape(f)}</li>" for f in flags]
    repeated = Counter((note.step, note.message) for note in history.notes)
    for note in history.notes:
        if count := repeated.pop((note.step, note.message), 0):
            anchor = anchors.get(note.stage if note.call is None else note.call, 0)
            link = f'<a href="#step-{anchor}">{escape(note.step)}</a>'
            times = f", {count} times" * (count > 1)
            items.append(f"<li><b>Warning</b> in {link}{times}: {escape(note.message)}</li>")
    return f"<ul>{''.join(items)}</ul>" if items else "<p>There are none.</p>"


def _sections(parts: list[tuple[Call | Stage, tuple[Flag, ...]]]) -> Iterator[str]:
    names: Counter[str] = Counter()
    left, shown = _MOST_FIGURES, set[int]()
    for number, (part, _) in enumerate(parts[:_MOST_SECTIONS]):
        names[part.name] += 1
        output, cached = part.output, isinstance(part, Call) and part.cached
        took = "from the cache" if cached else f"{part.seconds:.2g} s"
        yield f'<h3 id="step-{number}">{escape(part.name)} <small>{took}</small></h3>'
        if isinstance(part, Call):
            given = {key: describe(x) for key, x in part.parameters.items() if x is not None}
            yield _table({**part.data, **given}.items())
        yield (
            output._repr_html_()
            if isinstance(output, Record)
            else _table([("Result", describe(output)[:2000])])
        )
        if names[part.name] <= _MOST_OF_A_NAME and not (
            isinstance(output, Record) and id(output) in shown
        ):
            shown.add(id(output))
            for caption, draw in islice(drawings(output, part.name), left):
                left -= 1
                yield _drawn(caption, draw)
    if len(parts) > _MOST_SECTIONS:
        yield f"<p>{len(parts) - _MOST_SECTIONS} more calls are left out.</p>"


def _table(rows: Iterable[tuple[str, str]]) -> str:
    cells = (f"<tr><td>{escape(name)}</td><td>{escape(text)}</td></tr>" for name, text in rows)
    return f"<table>{''.join(cells)}</table>"


def _drawn(caption: str, draw: Callable[[], object]) -> str:
    """Draw and embed the figures that a function opens, and close them."""
    before = set(pyplot.get_fignums())
    try:
        with pyplot.ioff():
            draw()
        opened = [pyplot.figure(n) for n in pyplot.get_fignums() if n not in before]
        return "".join(_embedded(caption, figure) for figure in opened)
    except (SeisflowError, ValueError) as error:
        # An empty or odd result is what a report is wanted for, and must not cost the whole page.
        return f'<p class="quiet">No figure of {escape(caption)}: {escape(str(error))}</p>'
    finally:
        for number in set(pyplot.get_fignums()) - before:
            pyplot.close(number)


def _embedded(caption: str, figure: Figure) -> str:
    picture, text = io.BytesIO(), escape(caption)
    figure.savefig(picture, format="png", dpi=100)
    source = f"data:image/png;base64,{base64.b64encode(picture.getvalue()).decode()}"
    return f'<figure><img alt="{text}" src="{source}"><figcaption>{text}</figcaption></figure>'
