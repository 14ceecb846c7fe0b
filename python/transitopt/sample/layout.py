"""Where a made-up city has its centres and its lines. A point is a complex number, in km."""

import cmath
import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

SHAPES = ("radial", "grid", "corridor", "polycentric")

Points = NDArray[np.complex128]

_BLOCK_KM = 0.27  # between bus stops
_STREET_KM = 4 * _BLOCK_KM  # between the streets that buses use
_METRO_HOP_KM = 1.1
_RAIL_HOP_KM = 3.2
_LAND_KM2_A_LINE = 5.0
_LONGEST_BUS_KM = 12.5
_MOST_LINES_A_CENTRE = 120


@dataclass(frozen=True)
class Centre:
    """A downtown, with the radius of the land that its buses and metro serve."""

    point: complex
    radius_km: float


@dataclass(frozen=True, eq=False)
class Line:
    mode: str
    points: Points  # of its stops


def lay_out(
    random: np.random.Generator, line_count: int, shape: str
) -> tuple[list[Centre], list[Line]]:
    """A larger city has more centres, not denser or longer lines."""
    centre_count = math.ceil(line_count / _MOST_LINES_A_CENTRE)
    if shape in ("corridor", "polycentric"):
        centre_count = max(2 * centre_count, min(3, line_count // 3))
    radius_km = math.sqrt(line_count / centre_count * _LAND_KM2_A_LINE / math.pi)
    centres = _centres(random, centre_count, radius_km, in_a_row=shape == "corridor")
    # A small city needs a larger share of rail than a large one to have a network at all.
    metro_count = round(0.03 * line_count + min(line_count / 20, 2))
    rail_count = max(round(0.03 * line_count + min(line_count / 20, 2)), centre_count)
    lines = _rail_lines(random, centres, rail_count)
    for number, centre in enumerate(centres):
        count = len(range(number, metro_count, centre_count))
        lines += _metro_lines(random, centre, count, shape)
    for number in range(line_count - len(lines)):
        lines.append(_bus_line(random, centres[number % centre_count], shape))
    return centres, lines


def _turn(turns: float) -> complex:
    return cmath.rect(1, 2 * math.pi * turns)


def _snap(point: complex, step_km: float) -> complex:
    return complex(np.round(point / step_km) * step_km)


def _centres(
    random: np.random.Generator, count: int, radius_km: float, in_a_row: bool
) -> list[Centre]:
    """Centres in a row or on a honeycomb, near enough for their outskirts to meet."""
    columns = count if in_a_row else math.ceil(math.sqrt(count))
    centres = []
    for number in range(count):
        row, column = divmod(number, columns)
        place = complex(column + row % 2 / 2, row * 0.87) + complex(*random.normal(0, 0.07, 2))
        centres.append(Centre(_snap(place * 2.1 * radius_km, _STREET_KM), radius_km))
    return centres


def _curve(random: np.random.Generator, start: complex, end: complex, hop_km: float) -> Points:
    """Stations along a gentle bend."""
    along = np.linspace(0, 1, max(round(abs(end - start) / hop_km), 2) + 1)
    bend = random.normal(0, (0.06, 0.025)) @ np.sin(np.outer((1, 2), np.pi * along))
    return np.asarray(start + (end - start) * (along + 1j * bend), dtype=np.complex128)


def _rail_lines(random: np.random.Generator, centres: list[Centre], count: int) -> list[Line]:
    """Join each centre to its nearest earlier one, then fan out to the suburbs."""
    ends = []
    for number, centre in enumerate(centres[1:], 1):
        nearest = min(centres[:number], key=lambda other: abs(other.point - centre.point))
        ends.append((nearest.point, centre.point))
    middle = np.mean([centre.point for centre in centres])
    outermost = sorted(centres, key=lambda centre: -abs(centre.point - middle))
    for number in range(count - len(ends)):
        centre = outermost[number % len(centres)]
        outwards = cmath.phase(centre.point - middle) / (2 * np.pi)
        # Steps of the golden angle spread any number of lines evenly.
        turns = outwards + number // len(centres) * 0.382 + random.normal(0, 0.02)
        length_km = centre.radius_km * random.uniform(1.5, 1.9) + 7
        ends.append((centre.point, centre.point + length_km * _turn(turns)))
    return [Line("commuter rail", _curve(random, *pair, _RAIL_HOP_KM)) for pair in ends]


def _metro_lines(random: np.random.Generator, centre: Centre, count: int, shape: str) -> list[Line]:
    lines = []
    for number in range(count):
        turns = (number + 0.4) / count / 2 + random.normal(0, 0.015)
        reach = _turn(turns) * centre.radius_km
        middle = centre.point
        if shape == "grid":
            reach = 1j**number * centre.radius_km
            middle += 1j * reach * random.uniform(-0.3, 0.3)
        out, back = (
            _curve(random, middle, middle + side * reach * random.uniform(0.8, 1.1), _METRO_HOP_KM)
            for side in (1, -1)
        )
        lines.append(Line("metro", np.concatenate((back[:0:-1], out))))
    return lines


def _bus_line(random: np.random.Generator, centre: Centre, shape: str) -> Line:
    """A line through a random place: along one street, towards downtown or around it."""
    outwards = _turn(random.random())
    middle = outwards * centre.radius_km * random.uniform(0.02, 0.9) ** 0.6
    half_km = min(1.3 * centre.radius_km, _LONGEST_BUS_KM) * random.uniform(0.75, 1.25) / 2
    half_km = max(half_km, 1.5 * _STREET_KM)  # so that it reaches a second crossing
    along = np.linspace(-half_km, half_km, 5)
    if shape == "grid" or random.random() < 0.3:
        corners = middle + along * 1j ** random.integers(2)
    elif random.random() < 0.6:
        corners = middle * 0.85 + along * outwards * _turn(random.normal(0, 0.03))
    else:
        ring_km = max(abs(middle), half_km / 2)
        corners = outwards * ring_km * np.exp(1j * along / ring_km)
    crossings = [_snap(centre.point + corner, _STREET_KM) for corner in corners]
    return Line("bus", _along_streets(crossings))


def _along_streets(crossings: list[complex]) -> Points:
    """The stops from one crossing to the next: by an avenue on the diagonal, then straight on."""
    blocks = [complex(np.round(crossings[0] / _BLOCK_KM))]
    for start, end in pairwise(crossings):
        left = complex(np.round((end - start) / _BLOCK_KM))
        while left:
            step = complex(np.sign(left.real), np.sign(left.imag))
            blocks.append(blocks[-1] + step)
            left -= step
    return np.array([block * _BLOCK_KM for block in blocks])
