"""Start-up time and memory: of Chicago, of four processes that share it, and as cities grow.

python benchmarks/footprint.py --data FOLDER            (Linux)
python benchmarks/footprint.py --multiples 0.1 1 10     (generated cities, in Chicagos)
python benchmarks/footprint.py --multiples 1 3 --zones 5000 --preset planning
"""

import argparse
import json
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

# Run in a process of its own. It reports, and then waits while its memory is read.
EVALUATE = """
import time; began = time.perf_counter()
import json, sys, transitopt
model = transitopt.load(sys.argv[1], threads=int(sys.argv[2]))
x, seconds = model.baseline, []
x[-len(model.period_names):] = float(sys.argv[3])
for _ in range(4):
    model.fast_evaluate(x)
    seconds.append(time.perf_counter() - began); began = time.perf_counter()
from transitopt.assignment.point_split import linked_places
from transitopt.model.facade import problem_of
from transitopt.assignment.memory import needed_bytes
network = problem_of(model).network
print(json.dumps({
    "start_seconds": seconds[0], "seconds": min(seconds[1:]),
    "peak_mb": int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]) * 1024 / 1e6,
    "estimated_mb": needed_bytes(network, model.threads) / 1e6,
    "zones": len(network.zones.ids), "origins": int(linked_places(network).sum()),
    "stops": len(network.stops.ids), "patterns": len(network.patterns.ids),
    "arcs": len(network.transfer_links.stop) + 3 * len(network.patterns.call_stop),
}), flush=True)
sys.stdin.read()
"""
GENERATE = """
import dataclasses, sys
from transitopt.network.links import relinked
from transitopt.network.points import draw_points
from transitopt.network.store import write_network
from transitopt.sample import generate_like_chicago, generate_network
from transitopt.sample.city import _CHICAGO_PATTERNS, _DEMO_PATTERNS
from transitopt.settings.presets import PRESETS
from transitopt.settings.tables import Settings
file, multiple, zone_count, preset = sys.argv[1:]
if int(zone_count):
    scale = float(multiple) * _CHICAGO_PATTERNS / _DEMO_PATTERNS
    network = generate_network(1, scale, zone_count=int(zone_count))
else:
    network = generate_like_chicago(1, float(multiple))
if zones := PRESETS[preset].get("zones"):
    points = draw_points(network.zones, None, zones["points_per_zone"], seed=0)
    settings = Settings(preset=preset)
    network = relinked(dataclasses.replace(network, settings=settings, points=points))
write_network(network, file)
"""


def evaluate(file: Path, processes: int, threads: int, fleet: float) -> list[dict]:
    command = [sys.executable, "-c", EVALUATE, file, str(threads), str(fleet)]
    children = [
        subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        for _ in range(processes)
    ]
    reports = [json.loads(child.stdout.readline()) for child in children]
    for child, report in zip(children, reports, strict=True):
        maps = psutil.Process(child.pid).memory_maps()
        mapped = [part for part in maps if "-networks/" in part.path]  # the shared snapshot
        report["network_resident_mb"] = sum(part.rss for part in mapped) / 1e6
        report["network_proportional_mb"] = sum(part.pss for part in mapped) / 1e6
        report["proportional_mb"] = sum(part.pss for part in maps) / 1e6
    for child in children:
        child.communicate()
    return reports


def command_seconds(*arguments: str | Path) -> float:
    began = time.perf_counter()
    subprocess.run(
        [sys.executable, "-m", "transitopt", *arguments], check=True, capture_output=True
    )
    return time.perf_counter() - began


def show(title: str, report: dict) -> None:
    print(f"{title}: " + ", ".join(f"{name} {value:.4g}" for name, value in report.items()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--data", type=Path, help="folder with chicago/")
    parser.add_argument("--multiples", type=float, nargs="*", default=[])
    parser.add_argument(
        "--preset", choices=("paper", "planning"), default="paper", help="of the generated cities"
    )
    parser.add_argument("--zones", type=int, default=0, help="else they grow with the multiple")
    parser.add_argument("--threads", type=int, default=2)
    arguments = parser.parse_args()
    show("help", {"seconds": statistics.median(command_seconds("--help") for _ in range(5))})
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder).resolve() / "city.h5"
        if arguments.data is not None:
            scenario = arguments.data / "chicago" / "scenario.toml"
            show("build", {"seconds": command_seconds("build", scenario, "-o", file)})
            evaluate(file, 1, arguments.threads, 5000)  # warms the caches
            show("Chicago", evaluate(file, 1, arguments.threads, 5000)[0])
            for report in evaluate(file, 4, 1, 5000):
                show("one of four", {name: report[name] for name in report if "mb" in name})
        for multiple in arguments.multiples:
            city = (str(multiple), str(arguments.zones), arguments.preset)
            subprocess.run([sys.executable, "-c", GENERATE, file, *city], check=True)
            report = evaluate(file, 1, arguments.threads, 5000 * multiple)[0]
            report["ns_per_origin_arc"] = (
                report["seconds"] / report["origins"] / report["arcs"] * 1e9
            )
            report["bytes_per_zone_pair"] = report["peak_mb"] * 1e6 / report["zones"] ** 2
            show(f"{multiple:g} Chicagos", report)


if __name__ == "__main__":
    main()
