"""What each entry of a plan needs and costs. The arrays are laid out as a decision vector."""

import numpy as np

from transitopt._util.types import Floats
from transitopt.network.parts import Network


def unit_vehicles(network: Network) -> Floats:
    """The vehicles in service for one departure an hour, or for one feeder."""
    return network.join(network.cycle_hours, 1)


def vehicle_cost(network: Network) -> Floats:
    """Dollars for one vehicle throughout its period."""
    hours = network.period_hours
    return network.join(
        np.outer(hours, network.vehicle_dollars_per_hour),
        hours * network.settings.feeders.dollars_per_hour,
    )


def unit_cost(network: Network) -> Floats:
    """Dollars a day for one departure an hour, or for one feeder."""
    return unit_vehicles(network) * vehicle_cost(network)
