#include "routes.hpp"

#include <algorithm>
#include <chrono>
#include <limits>
#include <utility>

#include "parallel.hpp"

namespace transitopt {
namespace {

constexpr TracedJourney kNoTrace{{kNone, 0}, std::numeric_limits<double>::infinity(), 0};

// Rows are written in runs too short for the processor to learn to fetch ahead.
constexpr std::size_t kPairsAhead = 24;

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
    require_size(costs.minutes.size(), kKinds * router->pairs(), "minutes");
    require_size(costs.feeder_minutes.size(), (kKinds - 1) * router->pairs(), "feeder_minutes");
    complete_ = false;
    router_ = std::move(router);
    with_feeders_ = with_feeders;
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
    for (std::size_t kind = 0; kind < (with_feeders ? kKinds : 1); ++kind) {
        make_room(ends_[kind], router_->pairs());
    }

    parallel_for(batches_of(sources), threads, [&](std::size_t batch, std::size_t worker) {
        search_from_feeder_sources(waits, batch, workers_[worker]);
    });
    join_feeder_trees();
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

    for (ZoneIndex zone = 0; zone < zones_; ++zone) {
        for (std::size_t lane = 0; lane < count; ++lane) {
            const std::size_t source = first + lane;
            std::uint32_t to_beat = kLabelNone;
            for (const EndMode mode : {kOnFoot, kByFeeder}) {
                FeederTable& table = feeder_tables_[mode];
                std::uint32_t& label =
                    table.labels[(source * zone_blocks_) + (zone / kLanes)].lane[zone % kLanes];
                label = worker.batch.label(lane, mode, zone);
                if (!cheaper(label, to_beat)) {
                    label = kLabelNone;
                    continue;
                }
                to_beat = label;
                TracedJourney journey = worker.batch.trace(lane, mode, zone);
                const Boarding& last = source_trees_[source][journey.end.boarding];
                journey.feeder_minutes += lanes[lane].starts[last.start].feeder_minutes;
                table.journeys[(source * zones_) + zone] = journey;
            }
        }
    }
    worker.tracing_seconds += stopwatch.lap();
}

void Routes::join_feeder_trees() {
    feeder_tree_.clear();
    first_boarding_.clear();
    const std::size_t sources = with_feeders_ ? router_->feeder_sources.rows() : 0;
    for (std::size_t source = 0; source < sources; ++source) {
        require(feeder_tree_.size() + source_trees_[source].size() < kInFeederTree,
                "journeys by feeder", "have under two billion boardings");
        const auto first = static_cast<std::uint32_t>(feeder_tree_.size());
        first_boarding_.push_back(first);
        for (Boarding boarding : source_trees_[source]) {
            if (boarding.previous != kNone) boarding.previous += first;
            feeder_tree_.push_back(boarding);
        }
    }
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

[[gnu::always_inline]] inline TracedJourney Routes::journey_by_feeder(ZoneIndex origin,
                                                                      EndMode mode, ZoneIndex zone,
                                                                      const Worker& worker) const {
    const std::uint32_t choice = at_zone(worker.best_option[mode].data(), zone % kTileZones);
    const std::uint32_t option =
        (choice & 1U) == 0 ? choice >> 1U
                           : break_tie(origin, mode, zone,
                                       at_zone(worker.best_label[mode].data(), zone % kTileZones));
    const FeederStart& start = router_->feeder_starts[origin][option];
    TracedJourney journey = feeder_tables_[mode].journeys[(start.source * zones_) + zone];
    journey.end.boarding = (journey.end.boarding + first_boarding_[start.source]) | kInFeederTree;
    journey.minutes += start.minutes;
    journey.feeder_minutes += start.feeder_minutes;
    return journey;
}

std::size_t Routes::record_pairs(const Tile& tile, Worker& worker, const JourneyCosts& costs) {
    const auto [origin, lane, searched, end_zone, first_pair] = tile;
    const std::size_t pairs = router_->pairs();
    const auto record = [&](std::size_t kind, std::size_t pair, const TracedJourney& journey) {
        const std::size_t soon = std::min(pair + kPairsAhead, pairs - 1);
        __builtin_prefetch(&ends_[kind][soon], 1);
        __builtin_prefetch(&costs.minutes[(kind * pairs) + soon], 1);
        ends_[kind][pair] = journey.end;
        costs.minutes[(kind * pairs) + pair] = journey.minutes;
        if (kind > 0) {
            costs.feeder_minutes[((kind - 1) * pairs) + pair] = journey.feeder_minutes;
            __builtin_prefetch(&costs.feeder_minutes[((kind - 1) * pairs) + soon], 1);
        }
    };
    BatchSearch& batch = worker.batch;
    const std::size_t end_pair = router_->destinations.first[origin + 1];
    const ZoneIndex* const destinations = router_->destinations.items.data();
    std::size_t pair = first_pair;
    for (; pair < end_pair && destinations[pair] < end_zone; ++pair) {
        const ZoneIndex zone = destinations[pair];
        std::uint32_t to_beat = searched ? batch.label(lane, kOnFoot, zone) : kLabelNone;
        record(0, pair, to_beat != kLabelNone ? batch.trace(lane, kOnFoot, zone) : kNoTrace);
        if (with_feeders_) {
            const std::uint32_t last = searched ? batch.label(lane, kByFeeder, zone) : kLabelNone;
            const std::uint32_t first =
                at_zone(worker.best_label[kOnFoot].data(), zone % kTileZones);
            const std::uint32_t both =
                at_zone(worker.best_label[kByFeeder].data(), zone % kTileZones);
            if (cheaper(first, last) && cheaper(first, to_beat)) {
                record(1, pair, journey_by_feeder(origin, kOnFoot, zone, worker));
                to_beat = first;
            } else if (cheaper(last, to_beat)) {
                record(1, pair, batch.trace(lane, kByFeeder, zone));
                to_beat = last;
            } else {
                record(1, pair, kNoTrace);
            }
            record(2, pair,
                   cheaper(both, to_beat) ? journey_by_feeder(origin, kByFeeder, zone, worker)
                                          : kNoTrace);
        }
    }
    return pair;
}

}  // namespace transitopt
