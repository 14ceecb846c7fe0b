#include "routing/routes.hpp"

#include <algorithm>
#include <chrono>
#include <limits>
#include <optional>
#include <utility>

#include "routing/parallel.hpp"

namespace transitopt {
namespace {

constexpr TracedJourney kNoTrace{{kNone, 0}, std::numeric_limits<double>::infinity(), 0};

constexpr std::size_t kDoublesInLine = 8;
constexpr std::size_t kBoardingsWorthThreads = 50000;

std::size_t batches_of(std::size_t count) { return (count + kLanes - 1) / kLanes; }

bool cheaper(std::uint32_t label, std::uint32_t other) {
    return static_cast<std::int32_t>(label) < static_cast<std::int32_t>(other);
}

std::uint32_t at_zone(const LaneValues* row, ZoneIndex zone) {
    return row[zone / kLanes].lane[zone % kLanes];
}

// Grows but never shrinks, so that periods of different sizes can take turns at no cost.
template <class Item>
void make_room(std::vector<Item>& items, std::size_t size) {
    if (items.size() < size) items.resize(size);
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
    with_feeders_ = with_feeders;
    kinds_ = with_feeders ? costs.kinds() : 1;
    zones_ = router_->graph->zones();
    zone_blocks_ = batches_of(zones_);

    const std::size_t sources = with_feeders ? router_->feeder_sources.rows() : 0;
    const std::size_t origin_batches = batches_of(router_->origin_order.size());
    make_room(workers_, worker_count(std::max(batches_of(sources), origin_batches), threads));
    for (Worker& worker : workers_) worker.labelling_seconds = worker.tracing_seconds = 0;
    make_room(walk_trees_, zones_);
    make_room(source_trees_, sources);
    for (FeederTable& table : feeder_tables_) {
        make_room(table.labels, sources * zone_blocks_);
        make_room(table.journeys, sources * zones_);
    }
    for (std::size_t kind = 0; kind < kinds_; ++kind) make_room(ends_[kind], router_->pairs());

    parallel_for(batches_of(sources), threads, [&](std::size_t batch, std::size_t worker) {
        search_from_feeder_sources(waits, batch, workers_[worker]);
    });
    join_feeder_trees(sources, threads);
    parallel_for(origin_batches, threads, [&](std::size_t batch, std::size_t worker) {
        search_from_origins(waits, batch, workers_[worker], costs);
    });
    complete_ = true;
}

const Router& Routes::router() const {
    require(complete_, "a search", "come first");
    return *router_;
}

double Routes::labelling_seconds() const {
    double seconds = 0;
    for (const Worker& worker : workers_) seconds += worker.labelling_seconds;
    return seconds;
}

double Routes::tracing_seconds() const {
    double seconds = 0;
    for (const Worker& worker : workers_) seconds += worker.tracing_seconds;
    return seconds;
}

void Routes::search_from_feeder_sources(const Waits& waits, std::size_t batch, Worker& worker) {
    Stopwatch stopwatch;
    const std::size_t first = batch * kLanes;
    const std::size_t count = std::min(kLanes, router_->feeder_sources.rows() - first);
    std::array<BatchSearch::Lane, kLanes> lanes{};
    for (std::size_t lane = 0; lane < count; ++lane) {
        lanes[lane] = {router_->feeder_sources[first + lane], &source_trees_[first + lane]};
    }
    worker.batch.run(*router_->graph, router_->engine, waits, {lanes.data(), count}, true);
    worker.labelling_seconds += stopwatch.lap();

    for (ZoneIndex tile = 0; tile < zones_; tile += kTileZones) {
        for (std::size_t lane = 0; lane < count; ++lane) {
            record_source(first + lane, lane, tile, worker.batch);
        }
    }
    worker.tracing_seconds += stopwatch.lap();
}

void Routes::record_source(std::size_t source, std::size_t lane, ZoneIndex tile,
                           BatchSearch& batch) {
    const auto starts = router_->feeder_sources[source];
    const JourneyTree& tree = source_trees_[source];
    const BatchSearch::Tracer on_foot(batch, lane, kOnFoot);
    const std::size_t end = std::min<std::size_t>(tile + kTileZones, zones_);
    for (const EndMode mode : {kOnFoot, kByFeeder}) {
        const BatchSearch::Tracer trace(batch, lane, mode);
        LaneValues* const labels = &feeder_tables_[mode].labels[source * zone_blocks_];
        TracedJourney* const journeys = &feeder_tables_[mode].journeys[source * zones_];
        for (ZoneIndex zone = tile; zone < end; ++zone) {
            const std::uint32_t label = trace.label(zone);
            const bool useful = cheaper(label, mode == kOnFoot ? kLabelNone : on_foot.label(zone));
            labels[zone / kLanes].lane[zone % kLanes] = useful ? label : kLabelNone;
            if (!useful) continue;
            TracedJourney journey = trace(zone);
            journey.feeder_minutes += starts[tree[journey.end.boarding].start].feeder_minutes;
            journeys[zone] = journey;
        }
    }
}

void Routes::join_feeder_trees(std::size_t sources, std::size_t threads) {
    first_boarding_.clear();
    std::size_t boardings = 0;
    for (std::size_t source = 0; source < sources; ++source) {
        first_boarding_.push_back(static_cast<std::uint32_t>(boardings));
        boardings += source_trees_[source].size();
    }
    require(boardings < kInFeederTree, "journeys by feeder", "have under two billion boardings");
    feeder_tree_.resize(boardings);
    parallel_for(sources, boardings > kBoardingsWorthThreads ? threads : 1,
                 [&](std::size_t source, std::size_t /*worker*/) {
                     std::uint32_t node = first_boarding_[source];
                     for (Boarding boarding : source_trees_[source]) {
                         if (boarding.previous != kNone)
                             boarding.previous += first_boarding_[source];
                         feeder_tree_[node++] = boarding;
                     }
                 });
}

void Routes::search_from_origins(const Waits& waits, std::size_t batch, Worker& worker,
                                 const JourneyCosts& costs) {
    Stopwatch stopwatch;
    const auto later = std::span(router_->origin_order).subspan(batch * kLanes);
    const auto origins = later.first(std::min(kLanes, later.size()));
    std::array<BatchSearch::Lane, kLanes> lanes{};
    bool can_walk = false;
    for (std::size_t lane = 0; lane < origins.size(); ++lane) {
        lanes[lane] = {router_->graph->walk_access[origins[lane]], &walk_trees_[origins[lane]]};
        lanes[lane].tree->clear();
        can_walk = can_walk || !lanes[lane].starts.empty();
    }
    if (can_walk) {
        worker.batch.run(*router_->graph, router_->engine, waits, {lanes.data(), origins.size()},
                         with_feeders_);
    }
    worker.labelling_seconds += stopwatch.lap();
    std::array<std::size_t, kLanes> next_pair{};
    for (std::size_t lane = 0; lane < origins.size(); ++lane) {
        next_pair[lane] = router_->destinations.first[origins[lane]];
    }
    for (ZoneIndex tile = 0; tile < zones_; tile += kTileZones) {
        for (std::size_t lane = 0; lane < origins.size(); ++lane) {
            if (with_feeders_) choose_feeder_starts(origins[lane], tile, worker);
            const Tile part{origins[lane], lane, can_walk, tile + kTileZones, next_pair[lane]};
            next_pair[lane] = record_pairs(part, worker, costs);
        }
    }
    worker.tracing_seconds += stopwatch.lap();
}

void Routes::choose_feeder_starts(ZoneIndex origin, ZoneIndex tile, Worker& worker) const {
    const auto starts = router_->feeder_starts[origin];
    const std::size_t first_block = tile / kLanes;
    const std::size_t blocks = std::min(kTileZones / kLanes, zone_blocks_ - first_block);
    for (const EndMode mode : {kOnFoot, kByFeeder}) {
        worker.best_label[mode].fill(filled(kLabelNone));
        const SourceChoice choice{worker.best_label[mode].data(), worker.best_option[mode].data()};
        for (std::uint32_t option = 0; option < starts.size(); ++option) {
            const FeederStart& start = starts[option];
            router_->engine.kernel->offer_source(
                &feeder_tables_[mode].labels[(start.source * zone_blocks_) + first_block], blocks,
                start.ticks, option, choice);
        }
    }
}

// The start whose journey wins, of those that give the same label.
std::uint32_t Routes::break_tie(ZoneIndex origin, EndMode mode, ZoneIndex zone,
                                std::uint32_t label) const {
    const auto starts = router_->feeder_starts[origin];
    const FeederTable& table = feeder_tables_[mode];
    const auto end_of = [&](std::uint32_t option) {
        return table.journeys[(starts[option].source * zones_) + zone].end;
    };
    std::uint32_t winner = kNone;
    for (std::uint32_t option = 0; option < starts.size(); ++option) {
        const FeederStart& start = starts[option];
        if (at_zone(&table.labels[start.source * zone_blocks_], zone) + start.ticks != label) {
            continue;
        }
        if (winner == kNone ||
            wins_tie(*router_->graph, source_trees_[start.source], end_of(option),
                     source_trees_[starts[winner].source], end_of(winner))) {
            winner = option;
        }
    }
    return winner;
}

std::size_t Routes::record_pairs(const Tile& tile, Worker& worker, const JourneyCosts& costs) {
    const auto later = std::span(router_->destinations.items)
                           .first(router_->destinations.first[tile.origin + 1])
                           .subspan(tile.first_pair);
    const auto zones = later.first(std::ranges::lower_bound(later, tile.end_zone) - later.begin());
    const std::size_t pairs = router_->pairs();
    const double most = router_->graph->max_minutes;
    const auto record = [&](std::size_t kind, const auto& journey_to) {
        JourneyEnd* const ends = ends_[kind].data() + tile.first_pair;
        double* const minutes = costs.minutes.data() + (kind * pairs) + tile.first_pair;
        double* const feeder_minutes =
            kind > 0 ? costs.feeder_minutes.data() + ((kind - 1) * pairs) + tile.first_pair
                     : nullptr;
        // The next tile's share of these rows is too short for the processor to learn to fetch.
        const std::size_t ahead = std::min(2 * zones.size(), later.size());
        for (std::size_t pair = zones.size(); pair < ahead; pair += kDoublesInLine) {
            __builtin_prefetch(ends + pair, 1, 2);
            __builtin_prefetch(minutes + pair, 1, 2);
            if (kind > 0) __builtin_prefetch(feeder_minutes + pair, 1, 2);
        }
        for (std::size_t pair = 0; pair < zones.size(); ++pair) {
            const TracedJourney journey = journey_to(zones[pair], pair);
            // Field by field: read as one word just after two stores, it would stall the loop.
            ends[pair].boarding = journey.end.boarding;
            minutes[pair] = journey.minutes <= most ? journey.minutes : kNoTrace.minutes;
            ends[pair].alight = journey.end.alight;
            if (kind > 0) feeder_minutes[pair] = journey.feeder_minutes;
        }
    };

    std::array<std::uint32_t, kTileZones> to_beat{};
    std::optional<BatchSearch::Tracer> on_foot;
    std::optional<BatchSearch::Tracer> by_feeder;
    if (tile.searched) on_foot.emplace(worker.batch, tile.lane, kOnFoot);
    record(0, [&, trace = on_foot](ZoneIndex zone, std::size_t pair) {
        to_beat[pair] = trace ? trace->label(zone) : kLabelNone;
        return trace && to_beat[pair] != kLabelNone ? (*trace)(zone) : kNoTrace;
    });
    if (!with_feeders_) return tile.first_pair + zones.size();

    if (tile.searched) by_feeder.emplace(worker.batch, tile.lane, kByFeeder);
    const FeederStart* const starts = router_->feeder_starts[tile.origin].data();
    const auto start_to = [&](EndMode mode, ZoneIndex zone, std::uint32_t label) -> const auto& {
        const std::uint32_t choice = at_zone(worker.best_option[mode].data(), zone % kTileZones);
        return starts[(choice & 1U) == 0 ? choice >> 1U
                                         : break_tie(tile.origin, mode, zone, label)];
    };
    const auto from_station = [&](EndMode mode, ZoneIndex zone, std::uint32_t label) {
        const FeederStart& start = start_to(mode, zone, label);
        const TracedJourney& rest = feeder_tables_[mode].journeys[(start.source * zones_) + zone];
        const std::uint32_t boarding = rest.end.boarding + first_boarding_[start.source];
        return TracedJourney{{boarding | kInFeederTree, rest.end.alight},
                             rest.minutes + start.minutes,
                             rest.feeder_minutes + start.feeder_minutes};
    };
    const auto first_mile = [&](EndMode mode, ZoneIndex zone) {
        return at_zone(worker.best_label[mode].data(), zone % kTileZones);
    };
    std::array<bool, kTileZones> has_first_mile{};
    for (std::size_t pair = 0; costs.ends_apart && pair < zones.size(); ++pair) {
        has_first_mile[pair] = cheaper(first_mile(kOnFoot, zones[pair]), to_beat[pair]);
    }
    record(1, [&, trace = by_feeder](ZoneIndex zone, std::size_t pair) {
        const std::uint32_t last = trace ? trace->label(zone) : kLabelNone;
        const std::uint32_t first = costs.ends_apart ? kLabelNone : first_mile(kOnFoot, zone);
        const std::uint32_t label = cheaper(first, last) ? first : last;
        if (!cheaper(label, to_beat[pair])) return kNoTrace;
        to_beat[pair] = label;
        return trace && label == last ? (*trace)(zone) : from_station(kOnFoot, zone, label);
    });
    if (costs.ends_apart) {
        record(kFirstMile, [&](ZoneIndex zone, std::size_t pair) {
            if (!has_first_mile[pair]) return kNoTrace;
            const std::uint32_t label = first_mile(kOnFoot, zone);
            if (cheaper(label, to_beat[pair])) to_beat[pair] = label;
            return from_station(kOnFoot, zone, label);
        });
    }
    record(2, [&](ZoneIndex zone, std::size_t pair) {
        const std::uint32_t label = first_mile(kByFeeder, zone);
        return cheaper(label, to_beat[pair]) ? from_station(kByFeeder, zone, label) : kNoTrace;
    });
    for (std::size_t pair = 0; costs.ends_apart && pair < zones.size(); ++pair) {
        const std::uint32_t label = first_mile(kByFeeder, zones[pair]);
        double minutes = 0;
        if (cheaper(label, to_beat[pair])) {
            const FeederStart& start = start_to(kByFeeder, zones[pair], label);
            const JourneyEnd end =
                feeder_tables_[kByFeeder].journeys[(start.source * zones_) + zones[pair]].end;
            const std::uint32_t link = source_trees_[start.source][end.boarding].start;
            minutes =
                start.feeder_minutes + router_->feeder_sources[start.source][link].feeder_minutes;
        }
        costs.feeder_minutes[(3 * pairs) + tile.first_pair + pair] = minutes;
    }
    return tile.first_pair + zones.size();
}

}  // namespace transitopt
