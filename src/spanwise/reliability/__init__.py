"""The chance that a limit state is reached, by methods that say how far they can be trusted."""
