"""Elitist genetic algorithms for the assignment problem."""

__version__ = "0.1.0"
