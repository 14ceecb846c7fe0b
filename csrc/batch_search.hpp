// One worker's search from sixteen sources, and the tracing of journeys back through its labels.
//
// The tie rule lives here and in the kernels, and rests on the labels alone, so every engine gives
// the same journeys. Read from its end, a journey takes the first stop to alight at; then the first
// direction, and on it the longest ride; then no earlier ride, or else again the first stop.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "engine.hpp"
#include "graph.hpp"

namespace transitopt {

constexpr std::uint32_t kNone = ~std::uint32_t{0};

// A node of the tree of one source's journeys. Each comes after the one before it on the journey.
struct Boarding {
    double minutes;  // weighted and not rounded, less the departure time: add an arrival time
    CallIndex call;
    std::uint32_t previous;     // boarding, or kNone
    CallIndex previous_alight;  // where that ride ended
    std::uint32_t start;        // the source's link by which the journey began
};
using JourneyTree = std::vector<Boarding>;

// A journey, by its last ride.
struct JourneyEnd {
    std::uint32_t boarding;  // or kNone, for no journey
    CallIndex alight;
};

struct TracedJourney {
    JourneyEnd end;
    double minutes;
    double feeder_minutes;
};

LaneValues filled(std::uint32_t value);

enum EndMode : std::uint8_t { kOnFoot, kByFeeder };

class BatchSearch {
  public:
    struct Lane {
        std::span<const Link> starts;
        JourneyTree* tree;  // emptied by `run`, and grown by `trace`
    };

    void run(const Graph& graph, const Engine& engine, const Waits& waits,
             std::span<const Lane> lanes, bool with_feeders);

    // The cost of the cheapest journey, plus kLabelZero.
    [[nodiscard]] std::uint32_t label(std::size_t lane, EndMode mode, ZoneIndex zone) const {
        return endings_[mode][zone].label.lane[lane];
    }

    // The journey must exist. Its feeder minutes are those of its end alone.
    [[gnu::always_inline]] TracedJourney trace(std::size_t lane, EndMode mode, ZoneIndex zone) {
        const LaneEnding& ending = endings_[mode][zone];
        const Ride ride = unpack(ending.ride.lane[lane]);
        std::uint32_t boarding = boarding_at_[ride.board].lane[lane];
        if (boarding == kNone) boarding = add_boardings(lane, ride.board);
        const Link& link = egress_links_[mode][ending.link.lane[lane]];
        return {{boarding, ride.alight},
                (*lanes_[lane].tree)[boarding].minutes + graph_->arrival_minutes[ride.alight] +
                    link.minutes,
                link.feeder_minutes};
    }

  private:
    struct Ride {
        CallIndex board;
        CallIndex alight;
    };

    [[nodiscard]] Ride unpack(std::uint32_t ride) const {
        const CallIndex alight = ride >> ride_bits_;
        return {alight - (ride & ((1U << ride_bits_) - 1)), alight};
    }
    SweepLabels reset_labels();
    void forget_boardings();
    Boarding step_back(std::size_t lane, CallIndex call) const;
    std::uint32_t add_boardings(std::size_t lane, CallIndex call);

    const Graph* graph_ = nullptr;
    const Waits* waits_ = nullptr;
    std::uint32_t ride_bits_ = 0;
    std::array<const Link*, 2> egress_links_{};
    std::array<Lane, kLanes> lanes_{};
    std::array<Ticks, kLanes> dearest_start_{};

    std::vector<LaneValues> ready_, alighted_, ride_;
    std::vector<Stamp> improved_at_, swept_at_;
    std::array<std::vector<LaneEnding>, 2> endings_;
    std::vector<LaneValues> boarding_at_;  // by call: its node in each lane's tree, or kNone
    std::vector<CallIndex> boarded_calls_;
    std::vector<Boarding> unfinished_;
};

// Whether `a` beats `b` by the tie rule.
bool wins_tie(const Graph& graph, const JourneyTree& tree_a, JourneyEnd a,
              const JourneyTree& tree_b, JourneyEnd b);

}  // namespace transitopt
