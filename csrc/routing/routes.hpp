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

#include "routing/batch_search.hpp"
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
    [[nodiscard]] const JourneyTree& feeder_tree() const { return feeder_tree_; }

    [[nodiscard]] Journey journey(ZoneIndex origin, std::size_t pair, Kind kind) const {
        if (kind >= kinds_) return {};
        JourneyEnd end = ends_[kind][pair];
        if (end.boarding == kNone) return {};
        const bool by_feeder = (end.boarding & kInFeederTree) != 0;
        end.boarding &= ~kInFeederTree;
        return {by_feeder ? &feeder_tree_ : &walk_trees_[origin], end, by_feeder,
                kind == 2 || (kind == 1 && !by_feeder)};
    }

    // Summed over the workers of the last search, for the benchmarks.
    [[nodiscard]] double labelling_seconds() const;
    [[nodiscard]] double tracing_seconds() const;

  private:
    static constexpr std::uint32_t kInFeederTree = 1U << 31U;
    // A batch's origins take turns on a tile of destinations, whose labels then stay in the cache.
    static constexpr ZoneIndex kTileZones = 128;

    // One origin's turn on a tile.
    struct Tile {
        ZoneIndex origin;
        std::size_t lane;
        bool searched;
        ZoneIndex end_zone;
        std::size_t first_pair;
    };

    // The journeys from every feeder source to every zone, that end in one way.
    struct FeederTable {
        std::vector<LaneValues> labels;
        std::vector<TracedJourney> journeys;  // with all their feeder minutes
    };
    struct Worker {
        std::array<std::array<LaneValues, kTileZones / kLanes>, 2> best_label{}, best_option{};
        BatchSearch batch;
        double labelling_seconds = 0;
        double tracing_seconds = 0;
    };

    void search_from_feeder_sources(const Waits& waits, std::size_t batch, Worker& worker);
    void record_source(std::size_t source, std::size_t lane, ZoneIndex tile, BatchSearch& batch);
    void join_feeder_trees(std::size_t sources, std::size_t threads);
    void search_from_origins(const Waits& waits, std::size_t batch, Worker& worker,
                             const JourneyCosts& costs);
    void choose_feeder_starts(ZoneIndex origin, ZoneIndex tile, Worker& worker) const;
    [[nodiscard]] std::uint32_t break_tie(ZoneIndex origin, EndMode mode, ZoneIndex zone,
                                          std::uint32_t label) const;
    // Returns the first pair beyond the tile.
    std::size_t record_pairs(const Tile& tile, Worker& worker, const JourneyCosts& costs);

    std::shared_ptr<const Router> router_;
    bool complete_ = false;
    bool with_feeders_ = false;
    std::size_t kinds_ = 0;
    std::size_t zones_ = 0;
    std::size_t zone_blocks_ = 0;
    std::vector<Worker> workers_;
    std::vector<JourneyTree> walk_trees_;        // by origin
    std::vector<JourneyTree> source_trees_;      // by feeder source
    JourneyTree feeder_tree_;                    // those trees, end to end
    std::vector<std::uint32_t> first_boarding_;  // of each of them in it
    std::array<FeederTable, 2> feeder_tables_;
    std::array<std::vector<JourneyEnd>, kKinds + 1> ends_;
};

}  // namespace transitopt
