"""The quantity language: parsed into a tree of our own, and evaluated over arrays."""
