"""A period with several fleets, each of which serves the zones of one area."""
