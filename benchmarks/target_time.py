"""The seconds that the default search needs to serve so many riders, beside another release's."""

import contextlib
import math
import statistics
import subprocess
import sys

# It uses only what release 0.1 offers.
_SERVER = """
import math, sys, transitopt
scenario, threads, target, limit = sys.argv[1], int(sys.argv[2]), *map(float, sys.argv[3:])
model = transitopt.load(scenario, threads)
transitopt.optimize(model, epochs=1)  # compiles the kernels
print(flush=True)
for seed in sys.stdin:
    result = transitopt.optimize(
        model, seed=int(seed), time_limit=limit, stop=lambda so_far: so_far.served >= target
    )
    reached = (step.seconds for step in result.history if step.best_served >= target)
    print(next(reached, math.inf), result.served, flush=True)
"""


def print_times(scenario, threads, target, limit, seeds, release=None):
    """The two take turns, seed by seed. A run that misses the `target` takes infinite time."""
    commands = {"now": [sys.executable]} | ({"release": [release, "-I"]} if release else {})
    arguments = ["-c", _SERVER, *map(str, (scenario, threads, target, limit))]
    seconds = {name: [] for name in commands}
    with contextlib.ExitStack() as stack:
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        servers = {
            name: stack.enter_context(subprocess.Popen(command + arguments, **pipes))
            for name, command in commands.items()
        }
        if not all(server.stdout.readline() for server in servers.values()):
            raise SystemExit(f"a search of {scenario} failed to start")
        for seed in seeds:
            for name, server in servers.items():
                print(seed, file=server.stdin, flush=True)
                taken, served = map(float, server.stdout.readline().split())
                seconds[name].append(taken)
                print(f"seed {seed}, {name}: {taken:.1f} s, {served:,.0f} riders", flush=True)
    medians = {name: statistics.median(each) for name, each in seconds.items()}
    for name, median in medians.items():
        print(f"{name}: a median of {median:.1f} s to {target:,.0f} riders, on {threads} threads")
    if release and medians["now"] < math.inf:
        ratio = medians["now"] / min(medians["release"], limit)
        bound = "under " if medians["release"] == math.inf else ""
        print(f"that is {bound}{ratio:.2f} times the release's time")
