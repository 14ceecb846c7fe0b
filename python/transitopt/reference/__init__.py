"""The model in plain Python, to be read beside the equations. It is slow, and for small cities.

It takes only the inputs from a model: places, timetables, demand and settings. It finds its own
links, journeys and feeder wait, and shares no computation with the fast path.
"""

from transitopt.reference.day import evaluate, journey_minutes

__all__ = ["evaluate", "journey_minutes"]
