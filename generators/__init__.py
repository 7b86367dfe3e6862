"""Instance families: each is a function (parameters, seed) -> Instance."""
