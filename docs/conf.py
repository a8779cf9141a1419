"""Sphinx's settings for `make docs`.

The pages are plain Markdown, so that they read well in the repository too. What only Sphinx
understands is added as it reads them: the menu, and the API reference.
"""

import re
import sys
from typing import Any

from sphinx.application import Sphinx

from oq_ena_gsims import __version__

project = "oq-ena-gsims"
author = "the oq-ena-gsims project"
release = __version__

# The source is the whole repository, so that a link to an example or the changelog works in both.
root_doc = "docs/index"
include_patterns = [
    "*.md",
    "docs/*.md",
    "job_examples/README.md",
    "job_examples/*/README.md",
    "verification_tables/README.md",
]
exclude_patterns = [".*", "build"]

extensions = ["myst_parser", "sphinx.ext.autodoc"]
myst_heading_anchors = 4
smartquotes = False  # they would turn the two hyphens of a flag into a dash

autodoc_default_options = {"members": True}
autodoc_member_order = "groupwise"
autodoc_typehints = "none"  # each parameter's text says more, with its unit
add_module_names = False
toc_object_entries_show_parents = "hide"
# Text in backquotes is code, and a link too if it names something in the API reference.
default_role = "py:obj"
nitpicky = True
nitpick_ignore_regex = [("py:obj", ".*"), ("py:exc", r"(Value|OS|Key|Type|Runtime)Error")]

html_theme = "furo"
html_title = f"{project} {release}"
html_show_copyright = False
html_copy_source = False


def menu(index: str) -> str:
    """A group for each heading of the index, with the pages that begin the rows under it."""
    groups = re.findall(r"^## (.*)\n((?:(?!## ).*\n)*)", index, re.MULTILINE)
    return "".join(
        f"\n```{{toctree}}\n:hidden:\n:caption: {heading}\n\n"
        + "".join(
            f"{title} <{page}>\n"
            for title, page in re.findall(r"^\| \[(.*?)\]\((.*?)\.md\)", rows, re.MULTILINE)
        )
        + "```\n"
        for heading, rows in groups
    )


def with_docstrings(api: str) -> str:
    """Under each module's name, put whole docstrings in place of the list of their summaries."""
    section = r"^(## `(oq_ena_gsims[\w.]*)`\n)\n(?:- .*\n)*"
    members = "\\1\n```{eval-rst}\n.. automodule:: \\2\n```\n"
    return re.sub(section, members, api, flags=re.MULTILINE)


def on_source_read(app: Sphinx, page: str, source: list[str]) -> None:
    if page == root_doc:
        source[0] += menu(source[0])
    elif page == "docs/api":
        source[0] = with_docstrings(source[0])


def keep_summary(app: Sphinx, what: str, name: str, *rest: Any) -> None:
    """After its first paragraph, a module's docstring is for developers."""
    lines = rest[-1]
    if what == "module" and "" in lines:
        del lines[lines.index("") + 1 :]


def is_tuple_field(app: Sphinx, what: str, name: str, member: Any, *rest: Any) -> bool | None:
    """A named tuple documents its fields as parameters, and Python's own text for them is noise."""
    return str(getattr(member, "__doc__", "")).startswith("Alias for field number") or None


def is_internal(app: Sphinx, what: str, name: str, *rest: Any) -> bool | None:
    """A class may list its `PUBLIC` members."""
    module, cls = (app.env.temp_data.get(f"autodoc:{key}") or "" for key in ("module", "class"))
    owner = getattr(sys.modules.get(module), cls, None) if what == "class" else None
    return name not in getattr(owner, "PUBLIC", [name]) or None


def hide_constructor(app: Sphinx, what: str, name: str, value: Any, *rest: Any) -> Any:
    """Users are given such a class, and do not make it."""
    return ("", None) if what == "class" and hasattr(value, "PUBLIC") else None


def setup(app: Sphinx) -> None:
    app.connect("source-read", on_source_read)
    app.connect("autodoc-process-docstring", keep_summary)
    app.connect("autodoc-skip-member", is_tuple_field)
    app.connect("autodoc-skip-member", is_internal)
    app.connect("autodoc-process-signature", hide_constructor)
