"""Drive times and distances on an OpenStreetMap road network."""

from transitopt.inputs.roads.skims import road_skims

__all__ = ["road_skims"]
