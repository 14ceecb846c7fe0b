"""A city small enough to cost by hand: three routes that never meet, with a zone at each stop.

route  mode  cycle  peak (6 h)  offpeak (10 h)  households  dollars a day
R      rail  1 h    4           2               20          24,000 + 20,000
A      bus   0.5 h  6           4               50           1,800 +  2,000
B      bus   1.5 h  2           0               30           1,800
"""

import transitopt
from transitopt import Route

PLACES = [(0.0, 0.0), (0.1, 0.0), (0.0, 0.1), (0.1, 0.1), (0.0, 0.2), (0.1, 0.2)]
BUDGET = 49_600

ARGUMENTS = {
    "stops": PLACES,
    "zones": PLACES,
    "routes": [
        Route("R", [0, 1], 30, [4, 2], mode="rail"),
        Route("A", [2, 3], 15, [6, 4]),
        Route("B", [4, 5], 45, [2, 0]),
    ],
    "period_hours": {"peak": 6, "offpeak": 10},
    "demand": 100,
    "drive_minutes": 30,
    "drive_km": 15,
    "households": [10, 10, 25, 25, 15, 15],
    "modes": [
        {"name": "rail", "capacity": 1000, "dollars_per_hour": 1000, "feeders": True},
        {"name": "bus", "capacity": 70, "dollars_per_hour": 100},
    ],
}


def three_routes(*rules, budget=None, policy=(), **arguments):
    settings = {
        "feeders": {"dollars_per_hour": 10},
        "service": {"budget_dollars": budget},
        "policy": {"rules": rules, **dict(policy)},
    }
    return transitopt.from_arrays(**ARGUMENTS | {"settings": settings} | arguments)
