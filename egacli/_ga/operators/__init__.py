"""Crossovers and mutations: the paper's, and loading a user's."""
