"""Ground motions, and what they do to oscillators, piers and decks."""
