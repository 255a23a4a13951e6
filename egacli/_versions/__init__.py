"""Config files and settings to a recipe."""
