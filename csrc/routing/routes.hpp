// For each pair, the cheapest journey with 0, 1 and 2 feeder legs under one set of frequencies.
//
// The feeder wait adds the same to all journeys of a kind, so these three settle the route at any
// wait, with no further search. Where the two ends may wait differently, the journeys with one leg
// are two kinds. The object keeps its memory from one search to the next.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "routing/feeder_journeys.hpp"
#include "routing/pair_row.hpp"
#include "routing/router.hpp"

namespace transitopt {

// A pair's chosen journey. Up to 2 it is the number of feeder legs. Where the ends are kept apart,
// kind 1 has its feeder at the end, and `kFirstMile` at the start. Any other stands for none.
using Kind = std::uint8_t;
constexpr Kind kFirstMile = 3;
constexpr std::size_t kKinds = 3;  // unless the ends are kept apart

// By kind and pair. A journey that is missing, or dearer than one with only some of its feeder
// legs, has infinite minutes. Without feeders, only kind 0 is written.
struct JourneyCosts {
    [[nodiscard]] std::size_t kinds() const { return kKinds + (ends_apart ? 1 : 0); }
    void require_pairs(std::size_t pairs) const {
        require_size(minutes.size(), kinds() * pairs, "minutes");
        require_size(feeder_minutes.size(), (ends_apart ? 4 : 2) * pairs, "feeder_minutes");
    }

    std::span<double> minutes;  // without the feeder wait
    // In the vehicle, from kind 1. Where the ends are kept apart, a last row has the first leg's
    // part of kind 2.
    std::span<double> feeder_minutes;
    bool ends_apart = false;
};

struct Journey {
    const JourneyTree* tree;  // null where there is no journey
    JourneyEnd end;
    bool starts_by_feeder;
    bool ends_by_feeder;
};

class Routes {
  public:
    void search(std::shared_ptr<const Router> router, const Waits& waits, bool with_feeders,
                std::size_t threads, const JourneyCosts& costs);

    // Throws unless a search has succeeded.
    [[nodiscard]] const Router& router() const;
    [[nodiscard]] const JourneyTree& walk_tree(ZoneIndex origin) const {
        return walk_trees_[origin];
    }
    [[nodiscard]] const JourneyTree& feeder_tree() const { return by_feeder_.tree(); }

    // By pair. A boarding with kInFeederTree is in that tree, and else in the origin's walk tree.
    [[nodiscard]] std::span<const LargeVector<JourneyEnd>> ends_by_kind() const {
        return std::span(ends_).first(kinds_);
    }

    [[nodiscard]] Journey journey(ZoneIndex origin, std::size_t pair, Kind kind) const {
        if (kind >= kinds_) return {};
        JourneyEnd end = ends_[kind][pair];
        if (end.boarding == kNone) return {};
        const bool by_feeder = (end.boarding & kInFeederTree) != 0;
        end.boarding &= ~kInFeederTree;
        return {by_feeder ? &feeder_tree() : &walk_trees_[origin], end, by_feeder,
                kind == 2 || (kind == 1 && !by_feeder)};
    }

    // Summed over the workers of the last search, for the benchmarks.
    struct Effort {
        double labelling_seconds = 0;
        double tracing_seconds = 0;
        SweepCounts counts;
    };
    [[nodiscard]] Effort effort() const;

  private:
    struct Worker {
        SearchSpace space;
        FeederJourneys::Choice first_mile;
        std::array<FeederJourneys::Choice, kLanes> to_targets;
        std::vector<LaneValues> target_labels;
        std::vector<TracedJourney> target_journeys;
        Arrivals two_legs;
        // A bit for each kind, with the ends apart, whose journey is worth keeping.
        std::vector<std::uint8_t> kept_by_zone;
        std::array<std::vector<std::uint8_t>, kLanes> kept_by_pair;
        PairRow row;
        Effort effort;
    };
    // One origin's turn in a batch.
    struct Turn {
        ZoneIndex origin;
        std::size_t lane;
        Worker* worker;
        const JourneyCosts* costs;
    };

    void search_from_feeder_sources(const Waits& waits, std::size_t batch, Worker& worker);
    void search_from_origins(const Waits& waits, std::size_t batch, Worker& worker,
                             const JourneyCosts& costs);
    void find_two_legs(std::span<const ZoneIndex> origins, Worker& worker) const;
    void choose_kept(const Turn& turn) const;
    [[nodiscard]] std::span<Request> list_kept(const Turn& turn, Kind kind,
                                               const std::uint32_t* links) const;
    void begin_row(const Turn& turn) const;
    void send_row(const Turn& turn, Kind kind);
    void record_up_to_one_leg(const Turn& turn, const Waits& waits);
    void record_two_legs(const Turn& turn);

    std::shared_ptr<const Router> router_;
    bool complete_ = false;
    std::size_t kinds_ = 0;
    std::vector<Worker> workers_;
    std::vector<JourneyTree> walk_trees_;  // by origin
    FeederJourneys by_feeder_;
    std::array<LargeVector<JourneyEnd>, kKinds + 1> ends_;
};

}  // namespace transitopt
