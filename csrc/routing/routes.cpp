#include "routing/routes.hpp"

#include <algorithm>
#include <chrono>
#include <utility>

#include "routing/parallel.hpp"

namespace transitopt {
namespace {

std::uint32_t least(std::uint32_t label, std::uint32_t other) {
    return cheaper(label, other) ? label : other;
}

// The bit of a kind, if `label` is the cheaper.
std::uint32_t bit_if(Kind kind, std::uint32_t label, std::uint32_t other) {
    return cheaper(label, other) ? 1U << kind : 0U;
}

void add(const SweepCounts& counts, SweepCounts& sum) {
    sum.steps += counts.steps;
    sum.transfers += counts.transfers;
}

class Stopwatch {
  public:
    double lap() {
        const auto began = std::exchange(began_, Clock::now());
        return std::chrono::duration<double>(began_ - began).count();
    }

  private:
    using Clock = std::chrono::steady_clock;
    Clock::time_point began_ = Clock::now();
};

}  // namespace

void Routes::search(std::shared_ptr<const Router> router, const Waits& waits, bool with_feeders,
                    std::size_t threads, const JourneyCosts& costs) {
    costs.require_pairs(router->pairs());
    complete_ = false;
    router_ = std::move(router);
    kinds_ = with_feeders ? costs.kinds() : 1;

    const std::size_t sources = with_feeders ? router_->feeder_sources.rows() : 0;
    const std::size_t origin_batches = blocks_of(router_->origin_order.size());
    make_room(workers_, worker_count(std::max(blocks_of(sources), origin_batches), threads));
    for (Worker& worker : workers_) worker.effort = {};
    make_room(walk_trees_, router_->graph->zones());
    for (std::size_t kind = 0; kind < kinds_; ++kind) make_room(ends_[kind], router_->pairs());

    by_feeder_.begin(*router_, sources);
    parallel_for(blocks_of(sources), threads, [&](std::size_t batch, std::size_t worker) {
        search_from_feeder_sources(waits, batch, workers_[worker]);
    });
    by_feeder_.join_trees();
    parallel_for(origin_batches, threads, [&](std::size_t batch, std::size_t worker) {
        search_from_origins(waits, batch, workers_[worker], costs);
    });
    complete_ = true;
}

const Router& Routes::router() const {
    require(complete_, "a search", "come first");
    return *router_;
}

Routes::Effort Routes::effort() const {
    Effort sum;
    for (const Worker& worker : workers_) {
        sum.labelling_seconds += worker.effort.labelling_seconds;
        sum.tracing_seconds += worker.effort.tracing_seconds;
        add(worker.effort.counts, sum.counts);
    }
    return sum;
}

void Routes::search_from_feeder_sources(const Waits& waits, std::size_t batch, Worker& worker) {
    Stopwatch stopwatch;
    SearchSpace& space = worker.space;
    const std::size_t first = batch * kLanes;
    const std::size_t lanes = std::min(kLanes, router_->feeder_sources.rows() - first);
    BatchSearch::Starts starts;
    for (std::size_t lane = 0; lane < lanes; ++lane) {
        starts[lane] = router_->feeder_sources[first + lane];
    }
    add(space.batch.run(*router_->graph, router_->engine, waits, starts), worker.effort.counts);
    worker.effort.labelling_seconds += stopwatch.lap();

    for (const EndMode mode : {kOnFoot, kByFeeder}) {
        space.arrivals[mode].find(*router_->engine.kernel, by_feeder_.columns(mode),
                                  space.batch.labels().alighted);
    }
    for (std::size_t lane = 0; lane < lanes; ++lane) {
        by_feeder_.record(first + lane, lane, waits, space);
    }
    worker.effort.tracing_seconds += stopwatch.lap();
}

void Routes::search_from_origins(const Waits& waits, std::size_t batch, Worker& worker,
                                 const JourneyCosts& costs) {
    Stopwatch stopwatch;
    const Graph& graph = *router_->graph;
    SearchSpace& space = worker.space;
    const auto later = std::span(router_->origin_order).subspan(batch * kLanes);
    const auto origins = later.first(std::min(kLanes, later.size()));
    BatchSearch::Starts starts;
    for (std::size_t lane = 0; lane < origins.size(); ++lane) {
        starts[lane] = graph.walk_access[origins[lane]];
    }
    add(space.batch.run(graph, router_->engine, waits, starts), worker.effort.counts);
    worker.effort.labelling_seconds += stopwatch.lap();

    const LaneValues* const alighted = space.batch.labels().alighted;
    space.arrivals[kOnFoot].find(*router_->engine.kernel, graph.walk_egress, alighted);
    if (kinds_ > 1) {
        space.arrivals[kByFeeder].find(*router_->engine.kernel, graph.feeder_egress, alighted);
        find_two_legs(origins, worker);
    }
    for (std::size_t lane = 0; lane < origins.size(); ++lane) {
        record_up_to_one_leg({origins[lane], lane, &worker, &costs}, waits);
    }
    // In a loop of their own, as the tables that each of the two reads fill the cache.
    for (std::size_t lane = 0; kinds_ > 1 && lane < origins.size(); ++lane) {
        record_two_legs({origins[lane], lane, &worker, &costs});
    }
    finish_streams();
    worker.effort.tracing_seconds += stopwatch.lap();
}

// Each origin's best start to each target, and then the best target for each zone.
void Routes::find_two_legs(std::span<const ZoneIndex> origins, Worker& worker) const {
    const std::size_t targets = router_->graph->feeder_targets.rows();
    worker.target_labels.assign(targets + 1, filled(kLabelNone));
    for (std::size_t lane = 0; lane < origins.size(); ++lane) {
        worker.to_targets[lane].make(by_feeder_, origins[lane], kByFeeder);
        const std::uint32_t* const labels = worker.to_targets[lane].labels();
        for (std::size_t target = 0; target < targets; ++target) {
            worker.target_labels[target].lane[lane] = labels[target];
        }
    }
    worker.two_legs.find(*router_->engine.kernel, router_->graph->target_egress,
                         worker.target_labels.data());
}

void Routes::choose_kept(const Turn& turn) const {
    Worker& worker = *turn.worker;
    const std::size_t zones = router_->graph->zones();
    make_room(worker.kept_by_zone, zones);
    std::uint8_t* const kept = worker.kept_by_zone.data();
    const std::uint32_t* const on_foot = worker.space.arrivals[kOnFoot].labels(turn.lane);
    if (kinds_ == 1) {
        for (std::size_t zone = 0; zone < zones; ++zone)
            kept[zone] = bit_if(0, on_foot[zone], kLabelNone);
    } else {
        const std::uint32_t* const first = worker.first_mile.labels();
        const std::uint32_t* const last = worker.space.arrivals[kByFeeder].labels(turn.lane);
        const std::uint32_t* const both = worker.two_legs.labels(turn.lane);
        const std::uint32_t apart = turn.costs->ends_apart ? ~0U : 0U;
        for (std::size_t zone = 0; zone < zones; ++zone) {
            // Unless the ends are kept apart the cheaper one wins, and at a tie the last mile.
            const std::uint32_t loser =
                cheaper(first[zone], last[zone]) ? 1U << 1U : 1U << kFirstMile;
            const std::uint32_t one_leg = bit_if(1, last[zone], on_foot[zone]) |
                                          bit_if(kFirstMile, first[zone], on_foot[zone]);
            kept[zone] =
                bit_if(0, on_foot[zone], kLabelNone) | (one_leg & (apart | ~loser)) |
                bit_if(2, both[zone], least(on_foot[zone], least(first[zone], last[zone])));
        }
    }
    const auto destinations = router_->destinations[turn.origin];
    make_room(worker.kept_by_pair[turn.lane], destinations.size());
    std::ranges::transform(destinations, worker.kept_by_pair[turn.lane].begin(),
                           [kept](ZoneIndex zone) { return kept[zone]; });
}

// Each request has its zone's link, or the zone itself if `links` is null.
std::span<Request> Routes::list_kept(const Turn& turn, Kind kind,
                                     const std::uint32_t* links) const {
    const auto zones = router_->destinations[turn.origin];
    const std::uint8_t* const kept = turn.worker->kept_by_pair[turn.lane].data();
    return turn.worker->space.requests[kind == 0 ? kOnFoot : kByFeeder].list(
        zones.size(), [=](std::size_t pair) { return (unsigned{kept[pair]} >> kind) & 1U; },
        [=](std::size_t pair) { return links == nullptr ? zones[pair] : links[zones[pair]]; });
}

void Routes::begin_row(const Turn& turn) const {
    turn.worker->row.begin(router_->destinations[turn.origin].size(), router_->graph->max_minutes);
}

void Routes::send_row(const Turn& turn, Kind kind) {
    const std::size_t first = router_->destinations.first[turn.origin];
    const std::size_t pairs = router_->pairs();
    turn.worker->row.send(
        &ends_[kind][first], &turn.costs->minutes[(kind * pairs) + first],
        kind == 0 ? nullptr : &turn.costs->feeder_minutes[((kind - 1) * pairs) + first]);
}

void Routes::record_up_to_one_leg(const Turn& turn, const Waits& waits) {
    const Graph& graph = *router_->graph;
    Worker& worker = *turn.worker;
    SearchSpace& space = worker.space;
    Tracer& tracer = space.tracer;
    if (kinds_ > 1) worker.first_mile.make(by_feeder_, turn.origin, kOnFoot);
    choose_kept(turn);

    const auto walks = list_kept(turn, 0, space.arrivals[kOnFoot].links(turn.lane));
    const auto last_miles = kinds_ > 1
                                ? list_kept(turn, 1, space.arrivals[kByFeeder].links(turn.lane))
                                : std::span<Request>();
    tracer.begin(graph, space.batch.labels(), turn.lane);
    tracer.ask(graph.walk_egress, walks);
    tracer.ask(graph.feeder_egress, last_miles);
    tracer.trace(space.batch, waits, graph.walk_access[turn.origin], walk_trees_[turn.origin]);

    begin_row(turn);
    worker.row.put(walks,
                   [&](const Request& end) { return tracer.journey(graph.walk_egress, end); });
    send_row(turn, 0);
    if (kinds_ == 1) return;

    begin_row(turn);
    worker.row.put(last_miles,
                   [&](const Request& end) { return tracer.journey(graph.feeder_egress, end); });
    if (turn.costs->ends_apart) {
        send_row(turn, 1);
        begin_row(turn);
    }
    worker.row.put(list_kept(turn, kFirstMile, nullptr),
                   [&](const Request& end) { return worker.first_mile.journey(end.link); });
    send_row(turn, turn.costs->ends_apart ? kFirstMile : 1);
}

void Routes::record_two_legs(const Turn& turn) {
    Worker& worker = *turn.worker;
    const Onward& egress = router_->graph->target_egress;
    const FeederJourneys::Choice& to_target = worker.to_targets[turn.lane];
    const std::size_t targets = router_->graph->feeder_targets.rows();
    make_room(worker.target_journeys, targets);
    for (std::uint32_t target = 0; target < targets; ++target) {
        if (to_target.labels()[target] == kLabelNone) continue;
        worker.target_journeys[target] = to_target.journey(target);
    }

    const auto requests = list_kept(turn, 2, worker.two_legs.links(turn.lane));
    const auto target_of = [&](const Request& end) {
        return egress.links.items[end.link].from / kLabelBytes;
    };
    begin_row(turn);
    worker.row.put(requests, [&](const Request& end) {
        const TracedJourney& journey = worker.target_journeys[target_of(end)];
        const LinkMinutes& link = egress.minutes[end.link];
        return TracedJourney{journey.end, journey.minutes + link.weighted,
                             journey.feeder_minutes + link.in_feeder};
    });
    send_row(turn, 2);

    if (!turn.costs->ends_apart) return;
    const auto first_legs = turn.costs->feeder_minutes.subspan(
        (3 * router_->pairs()) + router_->destinations.first[turn.origin],
        router_->destinations[turn.origin].size());
    std::ranges::fill(first_legs, 0);
    for (const Request& end : requests) {
        first_legs[end.cell] = to_target.first_leg_minutes(target_of(end));
    }
}

}  // namespace transitopt
