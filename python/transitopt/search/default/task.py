"""The work of one particle on one period in one epoch."""

import copy
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from transitopt._types import Floats
from transitopt.evaluation.assignment import PeriodFlows
from transitopt.evaluation.model import Model
from transitopt.search.default.cooling import Cooling
from transitopt.search.default.pool import Pool
from transitopt.search.default.terms import plan_terms
from transitopt.search.strategy import TimeIsUp


class PeriodPlan(NamedTuple):
    """A plan for one period, with its riders and its cost an hour by a full evaluation."""

    frequency: Floats
    fleet: float
    served: float
    dollars: float


class Effort(NamedTuple):
    sample_pairs: int
    variations: int  # plans searched to fill the pool
    rounds: int  # of cooling, each with a full evaluation after it
    stages: int  # of the first cooling
    heat: float


@dataclass(frozen=True, eq=False)
class PeriodOutcome:
    plans: list[PeriodPlan]
    dollar_price: float  # the riders that one more dollar would win
    evaluations: int  # of the whole period


@dataclass(frozen=True, eq=False)
class PeriodTask:
    """Improve a period's plan within `dollars` an hour, on the frequencies `levels` if any."""

    index: int
    frequency: Floats
    fleet: float
    dollars: float
    dollar_price: float
    effort: Effort
    random: np.random.Generator
    levels: list[list[float]] | None = None

    def run(self, model: Model, time_is_up: TimeIsUp) -> PeriodOutcome:
        random, effort, limits = copy.deepcopy(self.random), self.effort, model._limits
        period = model._evaluator.periods(model.threads)[self.index]
        terms = plan_terms(limits, self.index, self.dollars, self.levels)
        plans: list[PeriodPlan] = []
        with model._evaluator.workspace() as work:

            def evaluate(frequency: Floats, fleet: float) -> PeriodFlows:
                work.route(period, frequency, fleet > 0, model.threads)
                flows = work.settle(fleet)
                dollars = self._dollars(model, frequency, fleet)
                plans.append(PeriodPlan(frequency, fleet, flows.served, dollars))
                return flows

            frequency, fleet = self.frequency, self.fleet
            flows = evaluate(frequency, fleet)
            cooling = Cooling(terms, flows.riders, self.dollar_price, random, time_is_up)
            if time_is_up():
                return PeriodOutcome(plans, self.dollar_price, 1)
            highest = np.array(terms.highest)
            pool = Pool(work, highest, effort.sample_pairs, model.engine, random)
            pool.add_plan(frequency, flows.wait if fleet > 0 else None, without_fleet=True)
            for number in range(effort.rounds):
                # Half of the variations come first, and the others follow the plan as it moves.
                for _ in range(effort.variations >> (number + 1)):
                    if not time_is_up():
                        pool.add_variation(frequency, flows.wait if fleet > 0 else None)
                if time_is_up():
                    break
                plan = pool.plan(terms, frequency, fleet, flows)
                cooling.run(plan, effort.stages >> number, effort.heat / 4**number)
                if self.levels is not None:
                    cooling.enforce(plan)
                frequency = np.array(plan.frequencies())
                fleet = min(plan.usage()[1], period.settings.feeders.max_fleet)
                if self.levels is not None:
                    fleet = float(np.floor(fleet))
                flows = evaluate(frequency, fleet)
                pool.add_evaluated()
        return PeriodOutcome(plans, float(cooling.prices[0]), len(plans))

    def _dollars(self, model: Model, frequency: Floats, fleet: float) -> float:
        network, x = model._network, model.baseline * 0
        frequencies, fleets = network.split(x)
        frequencies[self.index], fleets[self.index] = frequency, fleet
        cost = model._limits.cost(x, whole_vehicles=self.levels is not None)
        return cost / network.periods[self.index].hours
