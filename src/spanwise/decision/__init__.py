"""The decision models of Stewart, Lee, MacDonald and Faber, and AASHTO's for vessel collision."""
