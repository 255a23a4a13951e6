"""numba's plumbing: compiling, caching, and following a run's progress."""
