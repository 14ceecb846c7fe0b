// The journeys that start by feeder: traced once from each source, and shared by its origins.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "routing/router.hpp"
#include "routing/tracer.hpp"

namespace transitopt {

enum EndMode : std::uint8_t { kOnFoot, kByFeeder };

// Marks a `JourneyEnd` whose boarding is in the tree of all the sources.
constexpr std::uint32_t kInFeederTree = 1U << 31U;

// One worker's memory for a batch of sources.
struct SearchSpace {
    BatchSearch batch;
    Tracer tracer;
    std::array<Arrivals, 2> arrivals;  // by EndMode
    std::array<RequestList, 2> requests;
};

// A table's columns are the zones for journeys that end on foot, and else the feeder targets.
class FeederJourneys {
  public:
    void begin(const Router& router, std::size_t sources);
    // From the search that the workspace has just run.
    void record(std::size_t source, std::size_t lane, const Waits& waits, SearchSpace& space);
    void join_trees();

    // The sources' trees, end to end.
    [[nodiscard]] const JourneyTree& tree() const { return tree_; }

    [[nodiscard]] const Onward& columns(EndMode mode) const {
        return mode == kOnFoot ? router_->graph->walk_egress : router_->graph->feeder_targets;
    }

    // For one origin, the best of its starts to each column.
    class Choice {
      public:
        void make(const FeederJourneys& journeys, ZoneIndex origin, EndMode mode);

        [[nodiscard]] const std::uint32_t* labels() const { return each_lane(labels_.data()); }

        // The journey must exist.
        [[nodiscard]] TracedJourney journey(std::uint32_t column) const {
            const Start& start = start_to(column);
            const TracedJourney& rest = start.journeys[column];
            return {{rest.end.boarding + start.first_boarding, rest.end.alight},
                    rest.minutes + start.minutes,
                    rest.feeder_minutes + start.feeder_minutes};
        }

        // The part of that journey's feeder minutes that its first leg takes.
        [[nodiscard]] double first_leg_minutes(std::uint32_t column) const;

      private:
        struct Start {
            const TracedJourney* journeys;
            double minutes;
            double feeder_minutes;
            std::uint32_t first_boarding;  // with kInFeederTree
            std::uint32_t source;
        };

        [[nodiscard]] const Start& start_to(std::uint32_t column) const {
            const std::uint32_t option = each_lane(options_.data())[column];
            return starts_[(option & 1U) == 0 ? option >> 1U : break_tie(column)];
        }
        [[nodiscard]] std::uint32_t break_tie(std::uint32_t column) const;

        const FeederJourneys* journeys_ = nullptr;
        ZoneIndex origin_ = 0;
        EndMode mode_ = kOnFoot;
        std::vector<Start> starts_;
        std::vector<LaneValues> labels_, options_;
    };

  private:
    struct Table {
        std::size_t blocks = 0;  // in a source's row
        LargeVector<LaneValues> labels;
        LargeVector<TracedJourney> journeys;
    };

    const Router* router_ = nullptr;
    std::size_t sources_ = 0;
    std::array<Table, 2> tables_;
    std::vector<JourneyTree> source_trees_;
    JourneyTree tree_;
    std::vector<std::uint32_t> first_boarding_;  // of each source in `tree_`
};

}  // namespace transitopt
