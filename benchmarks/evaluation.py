"""Seconds for one evaluation of Chicago, by engine and by phase, beside SciPy and AequilibraE.

pip install ".[benchmark]"
python benchmarks/evaluation.py --data FOLDER -o evaluation
"""

import argparse
import json
import os
import platform
import statistics
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import peers
import transitopt
from transitopt import _core
from transitopt.model.facade import Model, model_of, problem_of
from transitopt.sample import generate_like_chicago, generate_network

FLEET = 5000
PHASES = ("labels", "journeys", "feeder wait", "logit", "loading")


def unseen_plans(model: Model, fleet: float = FLEET) -> Iterator[np.ndarray]:
    """Today's frequencies with 10% noise, and the same fleet in every period."""
    random = np.random.default_rng()
    while True:
        x = model.baseline * random.uniform(0.9, 1.1, len(model.baseline))
        x[-len(model.period_names) :] = fleet
        yield x


def seconds_of(call: Callable, argument) -> float:
    began = time.perf_counter()
    call(argument)
    return time.perf_counter() - began


def median_seconds(calls: dict[str, Callable], plans: Iterator, repeats: int) -> dict[str, float]:
    """The calls take turns, so that a change in the machine's speed touches all alike."""
    rounds = [
        {name: seconds_of(call, next(plans)) for name, call in calls.items()}
        for _ in range(repeats + 1)
    ]
    return {name: statistics.median(times[name] for times in rounds[1:]) for name in calls}


def phase_seconds(model: Model, x: np.ndarray) -> np.ndarray:
    totals, (frequency, fleet) = np.zeros(len(PHASES)), problem_of(model).network.split(x)
    with problem_of(model).evaluator.workspace() as work:
        for index, period in enumerate(problem_of(model).evaluator.periods(model.threads)):
            marks = [time.perf_counter()]
            work.route(period, frequency[index], True, model.threads)
            marks.append(time.perf_counter())
            wait = work.find_wait(fleet[index])
            marks.append(time.perf_counter())
            chosen = work.choose(wait)
            marks.append(time.perf_counter())
            work.load(wait, fleet[index], chosen)
            routing, *others = np.diff([*marks, time.perf_counter()])
            effort = work.scratch.routes.effort()
            parts = np.array([effort["labelling_seconds"], effort["tracing_seconds"]])
            totals += [*routing * parts / parts.sum(), *others]
    return totals


def measure_engines(network, threads: int, repeats: int) -> dict:
    found = {}
    for engine in _core.engines():
        model = Model(network, threads, engine)
        plans, count = unseen_plans(model), 1 if engine == "dijkstra" else repeats
        if engine == "dijkstra":  # too slow to repeat, and warming up would not show
            phases = phase_seconds(model, next(plans))
            seconds = phases.sum()
        else:
            seconds = median_seconds({engine: model.fast_evaluate}, plans, count)[engine]
            phases = np.median([phase_seconds(model, next(plans)) for _ in range(5)], axis=0)
        found[engine] = {"seconds": seconds, "phases": dict(zip(PHASES, phases, strict=True))}
    return found


def measure_variants(model: Model, repeats: int) -> dict[str, float]:
    start = next(unseen_plans(model))
    by_period, by_fleet = model.incremental(), model.incremental()
    in_first_period = np.arange(len(start)) < len(model.pattern_ids)
    calls = {
        "all threads": model.fast_evaluate,
        "one thread": model_of(problem_of(model).with_threads(1)).fast_evaluate,
        "value and gradient": model.value_and_gradient,
        "no fleet": lambda x: model.fast_evaluate(x * (x < FLEET)),
        "incremental, one period": lambda x: by_period(np.where(in_first_period, x, start)),
        "incremental, one fleet": lambda x: by_fleet(np.append(start[:-1], FLEET + 100 * x[0])),
    }
    found = median_seconds(calls, unseen_plans(model), repeats)
    return found | {"idle thread time": idle_seconds(model, repeats)}


def idle_seconds(model: Model, repeats: int) -> float:
    """The thread time that an evaluation leaves unused. On two threads, that is its serial part."""
    plans, idle = unseen_plans(model), []
    for _ in range(repeats):
        began = time.process_time()
        seconds = seconds_of(model.fast_evaluate, next(plans))
        idle.append(model.threads * seconds - (time.process_time() - began))
    return statistics.median(idle)


def measure_small_city(threads: int) -> dict[str, float]:
    model = Model(generate_network(1), threads)
    plans = unseen_plans(model, fleet=500)
    batches = (np.array([next(plans) for _ in range(100)]) for _ in range(99))
    calls = {
        "all threads": model.fast_evaluate,
        "one thread": model_of(problem_of(model).with_threads(1)).fast_evaluate,
    }
    batch = median_seconds(calls, batches, 3)
    return {
        "reference": seconds_of(lambda x: transitopt.reference.evaluate(model, x), next(plans)),
        "single": median_seconds(calls, plans, 50)["all threads"],
        **{f"in a batch, {name}": seconds / 100 for name, seconds in batch.items()},
    }


def measure_peers(model: Model) -> dict:
    x = next(unseen_plans(model))
    frequency, waits = problem_of(model).network.split(x)[0], model.evaluate(x).waits
    searches = {
        "SciPy": peers.scipy_distances,
        "AequilibraE": lambda graph: peers.aequilibrae_distances(graph, model.threads),
    }
    found: dict = {}
    for period, wait in enumerate(waits):
        graph = peers.explicit_graph(problem_of(model).network, period, frequency[period], wait)
        ours = model.journey_minutes(x, period)
        for name, search in searches.items():
            try:
                seconds, theirs = search(graph)
            except ModuleNotFoundError:
                print(f"{name} is not installed, so it is left out")
                continue
            difference = peers.largest_difference(ours, theirs)
            peer = found.setdefault(name, {"seconds": 0, "largest_difference": 0, "graphs": []})
            peer["seconds"] += seconds
            peer["largest_difference"] = max(peer["largest_difference"], difference)
            peer["graphs"].append({"nodes": graph.nodes, "arcs": len(graph.tail)})
    return found


def plot(results: dict, path: Path) -> None:
    figure = Figure(figsize=(10, 3.4), layout="constrained")
    whole, split = figure.subplots(1, 2)
    bars = {f"{name}, distances only": peer["seconds"] for name, peer in results["peers"].items()}
    bars |= {name: engine["seconds"] for name, engine in reversed(results["engines"].items())}
    colours = ["#9aa3ad" if "only" in name else "#1f6fb2" for name in bars]
    whole.bar_label(whole.barh(list(bars), list(bars.values()), color=colours), fmt=" %.3g s")
    whole.set(xscale="log", xlabel="seconds for both periods", title="One evaluation")
    whole.set_xlim(min(bars.values()) / 2, max(bars.values()) * 4)
    engines = {name: e["phases"] for name, e in results["engines"].items() if name != "dijkstra"}
    left = np.zeros(len(engines))
    for phase in PHASES:
        widths = [phases[phase] for phases in engines.values()]
        split.barh(list(engines), widths, left=left, label=phase)
        left += widths
    split.set(xlabel="seconds", title="By phase")
    split.invert_yaxis()
    figure.legend(loc="outside right center", frameon=False)
    for axes in (whole, split):
        axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(path, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--data", type=Path, help="folder with chicago/; else a city is generated")
    parser.add_argument("-o", "--output", type=Path, default="evaluation", help="of .json and .png")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--repeats", type=int, default=9)
    arguments = parser.parse_args()
    os.environ["AEQ_SHOW_PROGRESS"] = "FALSE"
    if arguments.data is None:
        model = Model(generate_like_chicago(1), arguments.threads)
    else:
        model = transitopt.load(arguments.data / "chicago" / "scenario.toml", arguments.threads)
    results = {
        "machine": platform.platform(),
        "threads": arguments.threads,
        "engines": measure_engines(problem_of(model).network, arguments.threads, arguments.repeats),
        "peers": measure_peers(model),
        "variants": measure_variants(model, arguments.repeats),
        "small city": measure_small_city(arguments.threads),
    }
    arguments.output.with_suffix(".json").write_text(json.dumps(results, indent=1))
    plot(results, arguments.output.with_suffix(".png"))
    scipy_seconds = results["peers"]["SciPy"]["seconds"]
    for name, found in (results["peers"] | results["engines"]).items():
        seconds = found["seconds"]
        phases = ", ".join(f"{phase} {part:.3f}" for phase, part in found.get("phases", {}).items())
        print(f"{name:12} {seconds:8.3f} s {scipy_seconds / seconds:6.1f} x SciPy   {phases}")
    for group in ("variants", "small city"):
        for name, seconds in results[group].items():
            print(f"{group}: {name:26} {seconds:9.4f} s")
    for name, peer in results["peers"].items():
        print(
            f"{name}'s distances differ from ours by at most {peer['largest_difference']:.1g} min"
        )
    if any(peer["largest_difference"] > 1e-3 for peer in results["peers"].values()):
        raise SystemExit("the distances should be equal")


if __name__ == "__main__":
    main()
