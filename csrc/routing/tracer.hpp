// The tracing of one source's journeys back through its labels, into a tree of boardings.
//
// The tie rule lives here and in the kernels, and rests on the labels alone, so every engine gives
// the same journeys. Read from its end, a journey takes the first stop to alight at; then the first
// direction, and on it the longest ride; then no earlier ride, or else again the first stop.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "routing/batch_search.hpp"

namespace transitopt {

// A node of the tree of one source's journeys. Each comes after the one before it on the journey.
struct Boarding {
    CallIndex call;
    std::uint32_t previous;     // boarding, or kNone
    CallIndex previous_alight;  // where that ride ended
};
using JourneyTree = std::vector<Boarding>;

// A journey, by its last ride.
struct JourneyEnd {
    std::uint32_t boarding;  // or kNone, for no journey
    CallIndex alight;
};

struct TracedJourney {
    JourneyEnd end;
    double minutes;  // weighted and not rounded
    double feeder_minutes;
};

// For the journey that ends by a link. The tracer fills in its last ride.
struct Request {
    std::uint32_t cell;  // the caller's
    std::uint32_t link;
    std::uint32_t found;  // the tracer's number for the ride's boarding
    CallIndex alight;
};

class RequestList {
  public:
    // A request for each of the first `cells` that is `wanted`, listed with no branch on that.
    template <class Wanted, class LinkOf>
    std::span<Request> list(std::size_t cells, const Wanted& wanted, const LinkOf& link_of) {
        make_room(cells_, cells);
        make_room(requests_, cells);
        std::size_t count = 0;
#pragma GCC unroll 4
        for (std::size_t cell = 0; cell < cells; ++cell) {
            cells_[count] = static_cast<std::uint32_t>(cell);
            count += wanted(cell);
        }
        for (std::size_t turn = 0; turn < count; ++turn) {
            requests_[turn].cell = cells_[turn];
            requests_[turn].link = link_of(cells_[turn]);
        }
        return {requests_.data(), count};
    }

  private:
    std::vector<std::uint32_t> cells_;
    std::vector<Request> requests_;
};

// The journeys are first asked for, then traced together, and then read. Tracing them breadth
// first lets the processor wait for the memory of many at once.
class Tracer {
  public:
    void begin(const Graph& graph, const SweepLabels& labels, std::size_t lane);

    // The journeys must exist.
    void ask(const Onward& onward, std::span<Request> requests);

    void trace(BatchSearch& batch, const Waits& waits, std::span<const Link> starts,
               JourneyTree& tree);

    [[nodiscard]] TracedJourney journey(const Onward& onward, const Request& request) const {
        const Found& last = found_[request.found];
        const LinkMinutes& link = onward.minutes[request.link];
        return {{last.node, request.alight},
                last.minutes + graph_->arrival_minutes[request.alight] + link.weighted,
                last.feeder_minutes + link.in_feeder};
    }

  private:
    // A boarding, in the order of finding.
    struct Found {
        double minutes;  // less the departure time; only its own until it has a node
        double feeder_minutes;
        std::uint32_t node;      // in the tree, or kNone
        std::uint32_t previous;  // among these, or kNone
        CallIndex previous_alight;
        CallIndex call;
    };

    void step_back(std::uint32_t begin, BatchSearch& batch, const Waits& waits,
                   std::span<const Link> starts);
    void grow(JourneyTree& tree);

    const Graph* graph_ = nullptr;
    SweepLabels labels_{};
    std::size_t lane_ = 0;
    std::uint32_t count_ = 0;
    std::vector<Found> found_;
    LargeVector<std::uint32_t> found_at_;  // by call, or kNone
    std::vector<std::uint32_t>
        start_at_;  // by ready node: the start that gives its label, or kNone
    std::vector<std::uint32_t> waiting_, next_;
    std::vector<Request> earlier_;
};

// Whether `a` beats `b` by the tie rule.
bool wins_tie(const Graph& graph, const JourneyTree& tree_a, JourneyEnd a,
              const JourneyTree& tree_b, JourneyEnd b);

}  // namespace transitopt
