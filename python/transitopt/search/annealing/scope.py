"""The models that the annealer can search."""

from dataclasses import replace

from transitopt.assignment.route_choice import has_single_journeys
from transitopt.network.parts import Network
from transitopt.settings import Settings


def can_anneal(network: Network) -> bool:
    """Whether each pair takes one journey, whose waits, loads and rejections are the paper's."""
    settings = network.settings
    return (
        has_single_journeys(network)
        and network.area_count == 1
        and settings.feeders.approach_factor == 0
        and settings.service.overload == "fullest_hop"
        and settings.policy.max_changed_routes is None
        and not ascent_only(settings)
    )


def ascent_only(settings: Settings) -> list[str]:
    """The settings in use that no search but the ascent can honour."""
    in_use = {
        "service.objective": settings.service.objective != "riders",
        "policy.max_load_factor": settings.policy.max_load_factor,
        "policy.max_feeder_wait_minutes": settings.policy.max_feeder_wait_minutes,
    }
    return [key for key, is_used in in_use.items() if is_used]


def without_goals(settings: Settings) -> Settings:
    """The same model of riders, without the objective and the rules that the annealer lacks."""
    policy = replace(
        settings.policy, max_changed_routes=None, max_load_factor=None, max_feeder_wait_minutes=None
    )
    return replace(settings, service=replace(settings.service, objective="riders"), policy=policy)


def nearest_annealed(settings: Settings) -> Settings:
    """Without kept variants, a network can be annealed under these."""
    settings = without_goals(settings)
    return replace(
        settings,
        journeys=replace(settings.journeys, route_choice="cheapest", timed_above_minutes=None),
        feeders=replace(settings.feeders, approach_factor=0),
        service=replace(settings.service, overload="fullest_hop"),
    )
