"""Served riders against time and against evaluations, for each search method over several seeds.

python benchmarks/search.py -o search --data FOLDER --seconds 600    (Chicago)
python benchmarks/search.py -o search --scale 2 --shape grid --seconds 20

With --target, it prints the default search's time to that many riders on Chicago instead:

python benchmarks/search.py --data FOLDER --target 1500400 --seconds 120 --release VENV/bin/python
"""

import argparse
import dataclasses
import json
import platform
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import transitopt
from target_time import print_times
from transitopt._util.threads import usable_cores
from transitopt.model.facade import Model
from transitopt.sample import SHAPES, generate_network
from transitopt.search.options import METHODS

ENDLESS_EPOCHS = 10**9  # so that every method uses all its time


def parse_arguments():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("-o", "--output", type=Path, help="stem of .json and .png")
    parser.add_argument("--data", type=Path, help="folder with chicago/; else a city is generated")
    parser.add_argument("--scale", type=float, default=1.0, help="of the generated city")
    parser.add_argument("--shape", choices=SHAPES, default="radial", help="of the generated city")
    parser.add_argument("--city-seed", type=int, default=0, help="of the generated city")
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=list(METHODS))
    parser.add_argument("--seeds", nargs="+", type=int, default=[1, 2, 3])
    parser.add_argument("--seconds", type=float, default=20.0, help="for each method and seed")
    parser.add_argument("--particles", type=int, help="of every method but the default; else 40")
    parser.add_argument("--threads", type=int)
    parser.add_argument("--target", type=float, help="riders a day; needs --data")
    parser.add_argument("--release", type=Path, help="a Python that has release 0.1 installed")
    arguments = parser.parse_args()
    if (arguments.output if arguments.target is None else arguments.data) is None:
        parser.error("give --output, or --target with --data")
    return arguments


def open_city(arguments):
    if arguments.data is not None:
        return "Chicago", transitopt.load(
            arguments.data / "chicago" / "scenario.toml", threads=arguments.threads
        )
    network = generate_network(arguments.city_seed, arguments.scale, arguments.shape)
    name = f"Generated city ({arguments.shape}, scale {arguments.scale:g})"
    return name, Model(network, threads=arguments.threads)


def warm_up():
    """Compile the kernels and start the solvers' processes, so that no method pays for that."""
    town = Model(generate_network(0, 0.1, zone_count=25))
    for method in ("default", "paper"):
        transitopt.optimize(town, method=method, particles=town.threads, epochs=1)


def measure(model, method, seed, arguments):
    warm_up()  # each time, since a time limit ends the solvers' processes
    result = transitopt.optimize(
        model,
        method=method,
        seed=seed,
        particles=None if method == "default" else arguments.particles,
        time_limit=arguments.seconds,
        epochs=ENDLESS_EPOCHS,
    )
    return {
        "method": method,
        "seed": seed,
        "solver": result.solver,
        "served": result.served,
        "first_epoch_served": float(model.fast_evaluate(result.first_epoch_x)),
        "epochs": result.epochs,
        "evaluations": result.evaluations,
        "failed_solves": result.failed_solves,
        "seconds": result.seconds,
        "history": [dataclasses.asdict(step) for step in result.history],
    }


def plot(record, path):
    figure = Figure(figsize=(11, 4.5), layout="constrained")
    figure.suptitle(f"{record['city']}: a line for each seed, a dot where its first epoch ends")
    panels = figure.subplots(1, 2, sharey=True)
    for panel, axis in zip(panels, ("seconds", "evaluations"), strict=True):
        for run in record["runs"]:
            colour = f"C{list(METHODS).index(run['method'])}"
            steps = run["history"]
            spent, best = ([step[key] for step in steps] for key in (axis, "best_served"))
            label = run["method"] if run["seed"] == record["runs"][0]["seed"] else None
            panel.step(spent, best, where="post", color=colour, linewidth=1.2, label=label)
            if run["epochs"]:
                end = sum(step["epoch"] <= 1 for step in steps) - 1
                panel.plot(spent[end], best[end], "o", color=colour, markersize=4)
        panel.axhline(record["baseline_served"], color="grey", linestyle=":", label="baseline")
        panel.set_xlabel(axis.capitalize())
        panel.grid(alpha=0.3)
    panels[1].set_xscale("log")
    panels[0].set_ylabel("Served riders a day, best so far")
    panels[0].yaxis.set_major_formatter("{x:,.0f}")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside right center")
    figure.savefig(path, dpi=130)


def print_table(record):
    print(f"{record['city']}: the baseline serves {record['baseline_served']:,.0f}")
    print(f"{'method':8}{'first epoch':>13}{'worst':>12}{'median':>12}{'best':>12}{'gain':>9}")
    for method in dict.fromkeys(run["method"] for run in record["runs"]):
        runs = [run for run in record["runs"] if run["method"] == method]
        first = np.median([run["first_epoch_served"] for run in runs])
        worst, median, best = np.quantile([run["served"] for run in runs], [0, 0.5, 1])
        gain = median / record["baseline_served"] - 1
        print(f"{method:8}{first:13,.0f}{worst:12,.0f}{median:12,.0f}{best:12,.0f}{gain:+9.1%}")


def main():
    arguments = parse_arguments()
    if arguments.target is not None:
        scenario = arguments.data / "chicago" / "scenario.toml"
        search = arguments.target, arguments.seconds, arguments.seeds, arguments.release
        print_times(scenario, arguments.threads or usable_cores(), *search)
        return
    city, model = open_city(arguments)
    record = {
        "city": city,
        "machine": platform.platform(),
        "threads": model.threads,
        "time_limit": arguments.seconds,
        "particles": arguments.particles,
        "baseline_served": float(model.fast_evaluate(model.baseline)),
        "runs": [],
    }
    arguments.output.parent.mkdir(parents=True, exist_ok=True)
    for seed in arguments.seeds:
        for method in arguments.methods:
            record["runs"].append(measure(model, method, seed, arguments))
            Path(f"{arguments.output}.json").write_text(json.dumps(record))  # runs are long
    plot(record, f"{arguments.output}.png")
    print_table(record)


if __name__ == "__main__":
    main()
