"""What damage to assets does to the trips on a road network."""
