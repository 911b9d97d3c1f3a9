"""One module for each kind of analysis: its keys, its call to the engines, and its result."""
