"""Searches for the plan that serves the most riders, and what runs them."""
