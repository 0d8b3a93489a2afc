"""Sphinx settings for the manual's site. scripts/manual.sh builds it."""

import inspect
import re
import runpy
from pathlib import Path

from docutils import nodes
from docutils.utils.math import MathError
from docutils.utils.math.latex2mathml import tex2mathml
from sphinx.util import logging

import platecal

DOCS = Path(__file__).parent

project = html_title = "platecal"
release = platecal.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme = "furo"
html_show_copyright = html_copy_source = False
highlight_language = "text"
# Command-line flags in prose must keep their two hyphens.
smartquotes = False
# Pygments knows no CSV or EES, and such a block is shown plain.
# Sphinx also tries to link each field's name, and several result classes have `hot` and `cold`.
suppress_warnings = ["misc.highlighting_failure", "ref.python"]

myst_enable_extensions = ["dollarmath"]
# As on GitHub, two prices in one sentence are not an equation.
myst_dmath_allow_space = myst_dmath_allow_digits = False
myst_fence_as_directive = ["math"]
myst_heading_anchors = 4
# Browsers draw MathML themselves. Sphinx's default, MathJax, is fetched from the network.
html_math_renderer = "mathml"
html_static_path = html_css_files = ["manual.css"]

default_role = "code"
autodoc_member_order = "bysource"
autodoc_typehints = "description"
autodoc_typehints_description_target = "documented_params"
napoleon_google_docstring = napoleon_use_rtype = False
napoleon_use_ivar = True
python_use_unqualified_type_names = True
toc_object_entries_show_parents = "hide"


def api_reference():
    """The reference, as autodoc directives."""
    api = runpy.run_path(str(DOCS.parent / "scripts" / "public_api.py"))
    points = api["entry_points"]()
    functions = {name: each for name, each in points.items() if inspect.isfunction(each)}
    classes = {name: each for name, each in points.items() if inspect.isclass(each)}
    sections = {
        "Functions": functions,
        "Inputs, results and errors": classes | api["result_classes"](),
        "Their parts": api["part_classes"](),
    }
    text = ""
    for title, names in sections.items():
        text += f"\n## {title}\n\n```{{eval-rst}}\n"
        for name in sorted(names, key=lambda name: name.rpartition(".")[2].lower()):
            if name in functions:
                text += f".. autofunction:: {name}\n"
            else:
                text += f".. autoclass:: {name}()\n   :members:\n"
                text += "   :exclude-members: model_config, model_post_init\n"
        text += "```\n"
    return text


def unlisted_pages(index):
    """A table of contents of the pages that `index` leaves out, so that none is lost."""
    names = sorted({path.stem for path in DOCS.glob("*.md")} - {"index", *index.split()})
    return "\n".join(["", "```{toctree}", ":hidden:", ":caption: More", *names, "```"]) * bool(
        names
    )


def readme():
    """The README, with its links made relative to this folder."""
    text = (DOCS.parent / "README.md").read_text(encoding="utf-8")
    return re.sub(r"\]\((?!#|\w+:)", "](../", text).replace("](../docs/", "](")


def path_for_link(link):
    """The site has no page for a folder or a page outside docs/, so its path is shown instead."""
    target = (DOCS / link[2]).resolve()
    if target.is_dir() or (target.suffix == ".md" and target.exists()):
        return f"{link[1]} (`{target.relative_to(DOCS.resolve().parent)}`)"
    return link[0]


def complete_page(app, name, source):
    if name == "api":
        source[0] += api_reference()
    elif name == "index":
        source[0] = f"{readme()}\n{source[0]}{unlisted_pages(source[0])}"
    source[0] = source[0].replace("](../README.md", "](index.md")
    source[0] = re.sub(r"\[([^]]+)\]\((\.\./[^)#]+)[^)]*\)", path_for_link, source[0])


def as_mathml(tex, is_block):
    """Convert with docutils, and mend the places in which it differs from TeX."""
    # It would put the subscript of an accented letter underneath it.
    tex = re.sub(r"\\(?:bar|tilde|hat|dot)\b *(?:\\[A-Za-z]+|\w|\{\w+\})(?=[_^])", r"\g<0>{}", tex)
    mathml = tex2mathml(tex, as_block=is_block)
    mathml = re.sub(r"<mo( stretchy=\S+>[|/]<)", r'<mo lspace="0" rspace="0"\1', mathml)
    return re.sub(r"<mi(>\w+</mi>\s*<mo>&ApplyFunction;)", r'<mi class="function"\1', mathml)


def write_mathml(writer, node):
    is_block = isinstance(node, nodes.math_block)
    try:
        mathml = as_mathml(node.astext(), is_block)
    except MathError as error:
        logging.getLogger(__name__).warning("%s", error, location=node)
    else:
        writer.body.append(f'<div class="equation">{mathml}</div>' if is_block else mathml)
    raise nodes.SkipNode


def setup(app):
    app.add_html_math_renderer("mathml", (write_mathml, None), (write_mathml, None))
    app.connect("source-read", complete_page)
