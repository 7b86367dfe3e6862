"""Instance families: each is a function (parameters, seed) -> Instance."""

from fkss import released_modules

released_modules.keep_importable({"generators.common": "generators.toolkit"})
