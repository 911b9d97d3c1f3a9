"""Turns files into plain values, each of which remembers where it was written."""
