"""Redraw the manual's figures, by running its own snippets and examples.

    python docs/figures/make.py [word ...]

The n-th figure that a page opens becomes ``<page>-<n>.png`` here, if the page shows that file. The
figures of field data are drawn too when SEISFLOW_FIELD_DATA names the public data's folder.
"""

import contextlib
import io
import os
import re
import runpy
import sys
import tempfile
from pathlib import Path

from matplotlib import pyplot
from PIL import Image

from seisflow.cli._demo_jobs import write_files

HERE = Path(__file__).resolve().parent


def save(figure, name):
    """Save a figure in 128 colours, which makes it a third of the size."""
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=min(90, 1100 / figure.get_figwidth()))
    fewer = Image.open(picture).convert("RGB").quantize(128, dither=Image.Dither.NONE)
    fewer.save(HERE / f"{name}.png", optimize=True)
    pyplot.close(figure)


def draw_page(page):
    """Run a page's snippets in order, and save the figures that it shows."""
    text, namespace = page.read_text("utf-8"), {"__name__": "__main__"}
    for snippet in re.findall(r"^```python\n(.*?)^```", text, re.M | re.S):
        exec(snippet, namespace)
    for count, number in enumerate(pyplot.get_fignums(), 1):
        if f"figures/{page.stem}-{count}.png" in text:
            save(pyplot.figure(number), f"{page.stem}-{count}")
    pyplot.close("all")


def main(words):
    """Draw everything whose name holds one of some words."""

    def wanted(paths):
        return [path for path in sorted(paths) if any(word in path.stem for word in words or [""])]

    pyplot.switch_backend("Agg")
    pyplot.rcParams["figure.max_open_warning"] = 0
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        Path("seisflow-demo").mkdir()
        write_files(Path("seisflow-demo"))
        for page in wanted(HERE.parent.rglob("*.md")):
            draw_page(page)
        for script in wanted((HERE.parent / "examples").glob("*.py")):
            runpy.run_path(str(script), run_name="__main__")
            if pyplot.get_fignums():
                save(pyplot.gcf(), script.stem)
            pyplot.close("all")
        if data := os.environ.get("SEISFLOW_FIELD_DATA"):
            for script in wanted([HERE / "field.py"]):
                for name, draw in runpy.run_path(str(script))["FIGURES"].items():
                    save(draw(Path(data).joinpath), f"field-{name}")


if __name__ == "__main__":
    main(sys.argv[1:])
