"""What each of several guarantees costs in riders on Chicago.

python benchmarks/policy.py --data FOLDER --time-limit 300
"""

import argparse
import dataclasses
from pathlib import Path

import transitopt

RAIL = {"modes": ["commuter rail", "metro"], "min_share_of_today": 0.5}
GUARANTEES = {
    "none": {},
    "no rail line below half of today": {"rules": [RAIL]},
    "no route below half of today": {"rules": [{"min_share_of_today": 0.5}]},
    "95% of today's coverage": {"min_coverage_of_today": 0.95},
}


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--data", type=Path, required=True, help="the folder that holds chicago/")
    parser.add_argument("--time-limit", type=float, default=300, help="seconds for each search")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()

    city = transitopt.load(arguments.data / "chicago" / "scenario.toml")
    print("| guarantee | riders a day | against today | against no guarantee | routes at peak |")
    print("|---|--:|--:|--:|--:|")
    unbound = None
    for name, policy in GUARANTEES.items():
        model = city.with_settings(dataclasses.replace(city.settings, policy=policy))
        result = transitopt.optimize(model, seed=arguments.seed, time_limit=arguments.time_limit)
        unbound = unbound or result.served
        gain, loss = result.served / result.baseline_served - 1, result.served / unbound - 1
        running = (result.x[: len(model.pattern_ids)] > 0).sum()
        row = f"| {name} | {result.served:,.0f} | {gain:+.1%} | {loss:+.1%} | {running} |"
        print(row, flush=True)


if __name__ == "__main__":
    main()
