"""GA-X for the generalized problem. See docs/generalized.md."""
