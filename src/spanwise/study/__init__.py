"""Reads a study into one checked model of hazards, assets, measures and a network."""
