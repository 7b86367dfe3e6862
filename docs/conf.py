"""Settings for Sphinx. `make docs` builds these pages and the API reference into build/docs."""

import fkss

project = "fkss"
release = fkss.__version__

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
myst_heading_anchors = 3
default_role = "code"

autodoc_member_order = "bysource"
autodoc_typehints = "none"  # the docstrings give the types in a user's words
napoleon_google_docstring = False
napoleon_use_ivar = True
napoleon_use_rtype = False

html_show_copyright = False
html_theme_options = {"description": "Fair k-Set Selection", "page_width": "1150px", "body_max_width": "none"}
