"""The patterns that are held because the model does not know their riders."""

from dataclasses import dataclass

from transitopt.network.parts import Network
from transitopt.results.metrics import pattern_dollars, share


@dataclass(frozen=True)
class HeldPattern:
    pattern_id: str
    name: str
    reason: str
    is_fixed: bool  # else it may run more often
    budget_share: float  # what its service costs today


def held_patterns(network: Network, budget: float) -> list[HeldPattern]:
    """Each once, the dearest first."""
    dollars = pattern_dollars(network, network.join(network.patterns.baseline_frequency, 0)).sum(
        axis=0
    )
    held = []
    for pattern in dict.fromkeys(hold.pattern for hold in network.holds):
        holds = [hold for hold in network.holds if hold.pattern == pattern]
        held.append(
            HeldPattern(
                pattern_id=network.patterns.ids[pattern],
                name=pattern_name(network, pattern),
                reason="; ".join(hold.reason for hold in holds),
                is_fixed=any(hold.is_fixed for hold in holds),
                budget_share=share(float(dollars[pattern]), budget),
            )
        )
    return sorted(held, key=lambda each: -each.budget_share)


def pattern_name(network: Network, pattern: int) -> str:
    """With its id, if another pattern has the same name."""
    id_, name = network.patterns.ids[pattern], network.patterns.names[pattern]
    return f"{name} ({id_})" if name and network.patterns.names.count(name) > 1 else name or id_
