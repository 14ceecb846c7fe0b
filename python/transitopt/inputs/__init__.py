"""All that reads a user's file: scenario, GTFS, zones, matrices and roads."""
