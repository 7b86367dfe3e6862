"""Instance families: each is a function (parameters, seed) -> Instance."""

from pkgutil import extend_path

from fkss import released_modules

# A user's own generators/ folder without __init__.py stays importable. Our modules come first.
__path__[:] = extend_path(__path__, __name__)

released_modules.keep_importable({"generators.common": "generators.toolkit"})
