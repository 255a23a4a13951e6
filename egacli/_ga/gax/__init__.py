"""GA-X, this project's own version. It is not from the paper. See docs/ga-x.md."""
