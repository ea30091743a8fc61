"""Builds the manual and the API reference: ``sphinx-build -W docs site``."""

from docutils import nodes

project = "seisflow"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme = "furo"
default_role = "code"
myst_heading_anchors = 3
autodoc_default_options = {"members": True, "show-inheritance": True}
autodoc_typehints = "none"
# Records describe several fields in one entry, which only the style of parameters keeps together.
napoleon_custom_sections = [("Attributes", "params_style")]
napoleon_attr_annotations = False


def show_captions(_, page):
    """Print the description of each picture under it."""
    for image in list(page.findall(nodes.image)):
        if isinstance(image.parent, nodes.paragraph) and len(image.parent) == 1:
            caption = nodes.caption(text=image["alt"])
            figure = nodes.figure("", image.deepcopy(), caption)
            page.set_id(figure)
            image.parent.replace_self(figure)


def setup(app):
    """Register the captions with Sphinx."""
    app.connect("doctree-read", show_captions, priority=100)
