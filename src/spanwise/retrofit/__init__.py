"""The best plan of measures for a budget or a target, with a bound on how good any plan can be."""
