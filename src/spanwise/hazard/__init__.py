"""What strikes the assets, how hard and how often."""
