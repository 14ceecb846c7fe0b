// One period's transit graph. A plan changes only the waits, which are kept apart from it.
#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <vector>

#include "routing/csr.hpp"
#include "routing/kernel.hpp"
#include "routing/sweep_network.hpp"

namespace transitopt {

using ZoneIndex = std::uint32_t;

struct LinkArrays {
    std::vector<std::int32_t> first;
    std::vector<std::int32_t> stop;
    std::vector<double> minutes;  // weighted, without any wait
};

// The graph as the caller describes it. Nothing in it is trusted.
struct GraphArrays {
    std::vector<std::int32_t> first_call;  // by direction
    std::vector<std::int32_t> call_stop;
    std::vector<double> arrival_minutes;
    std::vector<double> departure_minutes;
    std::vector<std::uint8_t> can_board;
    std::vector<std::uint8_t> can_alight;
    LinkArrays transfers;                     // by the stop that they lead to
    LinkArrays walks;                         // by zone
    LinkArrays feeders;                       // by zone
    std::vector<double> feeder_ride_minutes;  // the part of each feeder link spent in the vehicle
    double ticks_per_minute = 0;
    double max_minutes = std::numeric_limits<double>::infinity();  // a dearer journey is none
};

// Throws `std::invalid_argument` unless every size and index fits.
void check(const GraphArrays& arrays);

struct Link {
    StopIndex stop;
    Ticks ticks;
    double minutes;
    double feeder_minutes;
};

inline Ticks capped(std::int64_t ticks) {
    return static_cast<Ticks>(std::min<std::int64_t>(ticks, kNoJourney));
}

struct Call {
    StopIndex stop;
    std::uint32_t direction;
    bool can_board;
    bool can_alight;
    std::int64_t arrival;  // ticks
    std::int64_t departure;
};

// What tracing needs of a call that riders board at.
struct Departure {
    double minutes;
    NodeIndex node;
    std::uint32_t direction;
};

struct LinkMinutes {
    double weighted;
    double in_feeder;
};

// Rows of links from the nodes where rides end, with the kernels' part kept apart.
struct Onward {
    Onward() = default;
    // `nodes` is by the links' stops.
    Onward(const Csr<Link>& given, std::span<const NodeIndex> nodes);

    [[nodiscard]] std::size_t rows() const { return links.rows(); }

    LargeCsr<NodeLink> links;
    LargeVector<LinkMinutes> minutes;
};

// Stops are renumbered in the order of the calls. Each row of links keeps the caller's order, which
// decides ties.
struct Graph {
    explicit Graph(const GraphArrays& arrays);

    [[nodiscard]] std::size_t stops() const { return given_stop.size(); }
    [[nodiscard]] std::size_t zones() const { return walk_access.rows(); }
    [[nodiscard]] std::size_t directions() const { return first_call.size() - 1; }
    [[nodiscard]] Ticks to_ticks(double minutes) const;

    double ticks_per_minute;
    double max_minutes;
    std::vector<std::uint32_t> given_stop;  // the caller's number for each stop
    std::vector<CallIndex> first_call;
    std::vector<Call> calls;
    LargeVector<double> arrival_minutes;
    LargeVector<Departure> departures;
    Csr<CallIndex> stop_calls;
    Csr<Link> all_transfers_into;  // by the stop that they lead to
    Csr<Link> all_transfers_from;

    // These lack the links that no cheapest journey can use, whatever the plan.
    Csr<Link> walk_access;
    Csr<Link> feeder_access;
    Onward walk_egress;
    Onward feeder_egress;
    // The same in two parts: to a target, and from the targets to each zone. The targets are the
    // stations, or the zones themselves where those are fewer.
    Onward feeder_targets;
    Onward target_egress;
    Onward transfers_into;  // by ready node
    SweepNetwork sweeps;
};

// What a plan sets: the weighted wait to board each direction.
struct Waits {
    // A direction with an infinite wait does not run.
    Waits(const Graph& graph, std::vector<double> wait_minutes);

    std::vector<double> minutes;
    std::vector<Ticks> ticks;
    std::vector<Ticks> sweep_ticks;  // the last direction first, as the sweeps have them
};

}  // namespace transitopt
