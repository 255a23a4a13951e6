"""A real package, or a stray `tests` package that some libraries install would hide it."""
