"""Made-up cities of any size and several shapes, for the demo, tests and benchmarks."""

from transitopt.sample.city import generate_like_chicago, generate_network
from transitopt.sample.files import write_city
from transitopt.sample.layout import SHAPES

__all__ = ["SHAPES", "generate_like_chicago", "generate_network", "write_city"]
