"""Time and memory of importing generated GTFS feeds of 1 and 10 million stop times.

    python benchmarks/gtfs_import.py [--stop-times 1000000 10000000] [--json FILE]

Each import runs in a fresh process, so the peak memory is its own.
"""

import argparse
import io
import json
import multiprocessing
import resource
import sys
import tempfile
import time
import zipfile
from collections.abc import Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

from transitopt.inputs.gtfs import read_gtfs
from transitopt.network.parts import Period

STOPS_A_ROUTE = 44
TRIPS_A_ROUTE = 125
# Of each five trips, three run in full, one turns short and one skips stops: 200 calls in all.
CALLS = (range(44), range(44), range(44), range(32), (*range(18), *range(26, 44)))
STOP_TIMES_A_ROUTE = TRIPS_A_ROUTE * sum(map(len, CALLS)) // len(CALLS)


def stop_time_rows(routes: int) -> Iterator[str]:
    """Every trip runs on the day, has its own run times, and times only each third stop."""
    random = np.random.default_rng(1)
    clock = [f"{s // 3600:02}:{s // 60 % 60:02}:{s % 60:02}" for s in range(30 * 3600)]
    for route in range(routes):
        hop_km = random.uniform(0.25, 0.35, STOPS_A_ROUTE)
        for trip in range(TRIPS_A_ROUTE):
            calls = list(CALLS[trip % len(CALLS)])[:: -1 if trip % 2 else 1]
            seconds = 5 * 3600 + 540 * trip + random.integers(40, 120, len(calls)).cumsum()
            along_km = hop_km[calls].cumsum().tolist()
            for order, stop in enumerate(calls):
                when = clock[seconds[order]] if order % 3 == 0 or stop == calls[-1] else ""
                call = f"T{route}-{trip},{when},{when},S{route}-{stop},{order}"
                yield f"{call},0,0,{along_km[order]:.4f}"


def write_feed(path: Path, routes: int) -> None:
    days = "monday,tuesday,wednesday,thursday,friday,saturday,sunday"
    tables: dict[str, tuple[str, Iterable[str]]] = {
        "agency": ("agency_name,agency_url,agency_timezone", ["Buses,https://example.org,Etc/UTC"]),
        "calendar": (
            f"service_id,{days},start_date,end_date",
            ["W,1,1,1,1,1,0,0,20260105,20261218"],
        ),
        "routes": ("route_id,route_short_name,route_type", (f"R{r},{r},3" for r in range(routes))),
        "stops": (
            "stop_id,stop_name,stop_lat,stop_lon",
            (
                f"S{r}-{s},Stop {s},{40 + r % 1000 * 0.004:.5f},{r // 1000 + s * 0.0035:.5f}"
                for r in range(routes)
                for s in range(STOPS_A_ROUTE)
            ),
        ),
        "trips": (
            "route_id,service_id,trip_id",
            (f"R{r},W,T{r}-{t}" for r in range(routes) for t in range(TRIPS_A_ROUTE)),
        ),
        "stop_times": (
            "trip_id,arrival_time,departure_time,stop_id,stop_sequence,"
            "pickup_type,drop_off_type,shape_dist_traveled",
            stop_time_rows(routes),
        ),
    }
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as feed:
        for name, (header, rows) in tables.items():
            with io.TextIOWrapper(feed.open(f"{name}.txt", "w", force_zip64=True), "utf-8") as text:
                text.write(f"{header}\n")
                text.writelines(f"{row}\n" for row in rows)


def measure(path: Path) -> dict[str, float]:
    periods = (Period("peak", ((360, 540), (900, 1080))), Period("midday", ((540, 900),)))
    wall, cpu = time.perf_counter(), time.process_time()
    timetable = read_gtfs([path], None, periods)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return {
        "patterns": len(timetable.patterns.ids),
        "seconds": time.perf_counter() - wall,
        "cpu_seconds": time.process_time() - cpu,
        "peak_gb": peak / (1e9 if sys.platform == "darwin" else 1e9 / 1024),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--stop-times", type=int, nargs="+", default=[1_000_000, 10_000_000])
    parser.add_argument("--json", type=Path, help="also write the figures to this file")
    arguments = parser.parse_args()
    results = []
    print(f"{'stop times':>12} {'patterns':>9} {'seconds':>8} {'CPU seconds':>12} {'peak GB':>8}")
    for stop_times in arguments.stop_times:
        routes = max(1, round(stop_times / STOP_TIMES_A_ROUTE))
        spawning = multiprocessing.get_context("spawn")
        with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(1, spawning) as process:
            path = Path(folder, "feed.zip")
            write_feed(path, routes)
            result = {"stop_times": routes * STOP_TIMES_A_ROUTE}
            result |= process.submit(measure, path).result()
        results.append(result)
        print("{:>12,} {:>9,} {:>8.1f} {:>12.1f} {:>8.2f}".format(*result.values()), flush=True)
    if arguments.json:
        arguments.json.write_text(json.dumps(results, indent=2) + "\n")


if __name__ == "__main__":
    main()
