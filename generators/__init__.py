"""Families of benchmark instances, such as `generators.bounded_degree.bounded_degree`.

Each module has one function, named like the module, which takes keyword parameters and a seed and returns an
`fkss.Instance`. `generators.toolkit` has helpers for writing a new family. docs/generators.md lists all families.
"""

from pkgutil import extend_path

from fkss import released_modules

# A user's own generators/ folder without __init__.py stays importable. Our modules come first.
__path__[:] = extend_path(__path__, __name__)

released_modules.keep_importable({"generators.common": "generators.toolkit"})
