"""The chance of each damage state, given the intensity."""
