"""Three zones on the equator, 0.1 degrees apart, and one bus between the first two.

A tenth of a degree is 11.1195 km. The bus takes 20 minutes each way, every 15 minutes from 06:00
to 08:00, so it runs 16 trips and 5.33 vehicle-hours.
"""

import math

import numpy as np

TENTH_KM = 6371.0088 * math.pi / 1800

FEED = {
    "agency": "agency_id,agency_name,agency_url,agency_timezone\nV,Village,https://example.org,UTC",
    "calendar": "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,"
    "start_date,end_date\nall,1,1,1,1,1,1,1,20260101,20261231",
    "stops": "stop_id,stop_name,stop_lon,stop_lat\nW,West,30.0,0\nE,East,30.1,0",
    "routes": "route_id,agency_id,route_short_name,route_type\n1,V,1,3",
    "trips": "trip_id,route_id,service_id,direction_id\nout,1,all,0\nback,1,all,1",
    "stop_times": "trip_id,stop_sequence,stop_id,arrival_time,departure_time\n"
    "out,1,W,06:00:00,06:00:00\nout,2,E,06:20:00,06:20:00\n"
    "back,1,E,06:00:00,06:00:00\nback,2,W,06:20:00,06:20:00",
    "frequencies": "trip_id,start_time,end_time,headway_secs\n"
    "out,06:00:00,08:00:00,900\nback,06:00:00,08:00:00,900",
}
ZONES = "zone_id,lon,lat,population,jobs\nA,30.0,0,1000,0\nB,30.1,0,0,100\nC,30.2,0,0,100\n"
DEMAND = "origin,destination,trips\nA,B,300\nA,C,100\n"
SCENARIO = """
[network]
gtfs = ["feed"]
date = 2026-03-11

[zones]
file = "zones.csv"

[[periods]]
name = "am"
windows = ["06:00-08:00"]
demand = "demand.csv"
"""


def write_village(folder, scenario=SCENARIO, files=()):
    """Write the village, with `files` added or put in place of its own, and return the scenario."""
    (folder / "feed").mkdir(exist_ok=True)
    contents = {f"feed/{name}.txt": f"{text}\n" for name, text in FEED.items()}
    contents |= {"zones.csv": ZONES, "demand.csv": DEMAND, "scenario.toml": scenario}
    for name, text in (contents | dict(files)).items():
        (folder / name).write_text(text, encoding="utf-8")
    return folder / "scenario.toml"


def dense(network, field, period=0):
    """A field of the demand by origin and destination, with zero for pairs that have no trips."""
    demand = network.demand[period]
    values = np.zeros((len(network.zones.ids),) * 2)
    values[demand.origin, demand.destination] = getattr(demand, field)
    return values
