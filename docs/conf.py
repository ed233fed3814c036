"""Sphinx's settings for `make docs`. The site loads nothing from the network."""

import sys
from pathlib import Path

sys.path.append(str(Path(__file__).parent / "_site"))

project = html_title = "nestopt"
extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "reference_pages",
    "repository_links",
]
exclude_patterns = ["_site"]
smartquotes_action = "D"  # dashes only, since the equations have primes
highlight_language = "python"
myst_heading_anchors = 3

default_role = "literal"
add_module_names = False
toc_object_entries_show_parents = "hide"
autodoc_member_order = "bysource"
autodoc_typehints = "none"  # the docstrings give the shapes, which the types do not
autodoc_inherit_docstrings = False
napoleon_use_ivar = True
napoleon_use_rtype = False

html_theme = "furo"
html_static_path = ["_site/static"]
html_css_files = ["manual.css"]
html_copy_source = False
html_show_copyright = False
html_show_sphinx = False
