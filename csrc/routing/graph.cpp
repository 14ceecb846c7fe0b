#include "routing/graph.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "routing/dominance.hpp"
#include "routing/needed.hpp"

namespace transitopt {
namespace {

constexpr StopIndex kUnnumbered = ~StopIndex{0};
constexpr double kLatestTick = 1e15;
constexpr std::size_t kMostStops = ~std::uint32_t{0} / sizeof(LaneValues);

void check_links(const LinkArrays& links, std::size_t rows, std::size_t stops, const char* name) {
    require_size(links.first.size(), rows + 1, name);
    require_offsets(links.first, links.stop.size(), name);
    require_indices(links.stop, stops, name);
    require_size(links.minutes.size(), links.stop.size(), name);
    require_amounts(links.minutes, name);
    for (std::size_t row = 0; row < rows; ++row) {
        const auto end = links.stop.begin() + links.first[row + 1];
        require(std::adjacent_find(links.stop.begin() + links.first[row], end,
                                   std::greater_equal{}) == end,
                name, "list their stops in rising order");
    }
}

// Fills `given_stop`, and returns its inverse.
std::vector<StopIndex> renumber_stops(const GraphArrays& arrays, Graph& graph) {
    std::vector<StopIndex> number(arrays.transfers.first.size() - 1, kUnnumbered);
    const auto visit = [&](std::uint32_t given) {
        if (number[given] != kUnnumbered) return;
        number[given] = static_cast<StopIndex>(graph.given_stop.size());
        graph.given_stop.push_back(given);
    };
    for (const std::int32_t given : arrays.call_stop) visit(given);
    for (std::uint32_t given = 0; given < number.size(); ++given) visit(given);
    return number;
}

void add_calls(const GraphArrays& arrays, const std::vector<StopIndex>& number, Graph& graph) {
    const auto clock = [&](double minutes) {
        return static_cast<std::int64_t>(
            std::min(std::floor((minutes * graph.ticks_per_minute) + 0.5), kLatestTick));
    };
    std::vector<std::vector<CallIndex>> stop_calls(graph.stops());
    for (std::uint32_t direction = 0; direction < graph.directions(); ++direction) {
        const CallIndex begin = graph.first_call[direction];
        const CallIndex end = graph.first_call[direction + 1];
        require(end - begin >= 2, "a direction", "have two calls or more");
        for (CallIndex index = begin; index < end; ++index) {
            const Call call{.stop = number[arrays.call_stop[index]],
                            .direction = direction,
                            .can_board = arrays.can_board[index] != 0 && index + 1 < end,
                            .can_alight = arrays.can_alight[index] != 0 && index > begin,
                            .arrival = clock(arrays.arrival_minutes[index]),
                            .departure = clock(arrays.departure_minutes[index])};
            const std::int64_t left = index > begin ? graph.calls.back().departure : call.arrival;
            require(left <= call.arrival && call.arrival <= call.departure, "times", "not fall");
            graph.calls.push_back(call);
            stop_calls[call.stop].push_back(index);
        }
    }
    graph.stop_calls = Csr<CallIndex>::from_rows(stop_calls);
}

std::vector<std::vector<Link>> link_rows(const Graph& graph, const LinkArrays& links,
                                         const std::vector<StopIndex>& number,
                                         std::span<const double> feeder_minutes = {}) {
    std::vector<std::vector<Link>> rows(links.first.size() - 1);
    for (std::size_t row = 0; row < rows.size(); ++row) {
        rows[row].reserve(links.first[row + 1] - links.first[row]);
        for (std::int32_t link = links.first[row]; link < links.first[row + 1]; ++link) {
            rows[row].push_back({number[links.stop[link]], graph.to_ticks(links.minutes[link]),
                                 links.minutes[link],
                                 feeder_minutes.empty() ? 0 : feeder_minutes[link]});
        }
    }
    return rows;
}

void add_transfers(const GraphArrays& arrays, const std::vector<StopIndex>& number, Graph& graph) {
    const auto given_rows = link_rows(graph, arrays.transfers, number);
    std::vector<std::vector<Link>> from(graph.stops());
    for (StopIndex stop = 0; stop < graph.stops(); ++stop) {
        for (const Link& link : given_rows[graph.given_stop[stop]]) {
            graph.all_transfers_into.items.push_back(link);
            from[link.stop].push_back({stop, link.ticks, link.minutes, 0});
        }
        graph.all_transfers_into.close_row();
    }
    graph.all_transfers_from = Csr<Link>::from_rows(from);
}

// By ready node.
Csr<Link> needed_transfers(const Graph& graph, const Needed& needed) {
    const Csr<Link>& all = graph.all_transfers_into;
    std::vector<std::vector<Link>> rows(graph.sweeps.ready_nodes());
    for (StopIndex stop = 0; stop < graph.stops(); ++stop) {
        for (std::uint32_t link = all.first[stop]; link < all.first[stop + 1]; ++link) {
            if (needed.transfer[link])
                rows[graph.sweeps.ready_node[stop]].push_back(all.items[link]);
        }
    }
    return Csr<Link>::from_rows(rows);
}

void add_feeder_egress(const Csr<Link>& links, Graph& graph) {
    graph.feeder_egress = {links, graph.sweeps.alighted_node};
    std::vector<NodeIndex> target(graph.stops(), kUnnumbered);
    Csr<Link> stations;
    for (const Link& link : links.items) {
        if (target[link.stop] != kUnnumbered) continue;
        target[link.stop] = static_cast<NodeIndex>(stations.rows());
        stations.items.push_back({link.stop, 0, 0, 0});
        stations.close_row();
    }
    if (stations.rows() <= links.rows()) {
        graph.feeder_targets = {stations, graph.sweeps.alighted_node};
        graph.target_egress = {links, target};
        return;
    }
    Csr<Link> zones;
    for (ZoneIndex zone = 0; zone < links.rows(); ++zone) {
        zones.items.push_back({zone, 0, 0, 0});
        zones.close_row();
    }
    std::iota(target.begin(), target.end(), 0);
    graph.feeder_targets = graph.feeder_egress;
    graph.target_egress = {zones, target};
}

}  // namespace

void check(const GraphArrays& arrays) {
    require(!arrays.transfers.first.empty() && !arrays.walks.first.empty(), "links", "have rows");
    const std::size_t stops = arrays.transfers.first.size() - 1;
    const std::size_t zones = arrays.walks.first.size() - 1;
    const std::size_t calls = arrays.call_stop.size();
    require(arrays.ticks_per_minute > 0 && std::isfinite(arrays.ticks_per_minute),
            "ticks_per_minute", "be positive");
    require(stops < kMostStops, "stops", "be under 67 million");
    require_offsets(arrays.first_call, calls, "first_call");
    require_indices(arrays.call_stop, stops, "call_stop");
    require_size(arrays.arrival_minutes.size(), calls, "arrival_minutes");
    require_size(arrays.departure_minutes.size(), calls, "departure_minutes");
    require_amounts(arrays.arrival_minutes, "arrival_minutes");
    require_amounts(arrays.departure_minutes, "departure_minutes");
    require_size(arrays.can_board.size(), calls, "can_board");
    require_size(arrays.can_alight.size(), calls, "can_alight");
    check_links(arrays.transfers, stops, stops, "transfers");
    check_links(arrays.walks, zones, stops, "walks");
    check_links(arrays.feeders, zones, stops, "feeders");
    require_size(arrays.feeder_ride_minutes.size(), arrays.feeders.stop.size(), "feeder rides");
    require_amounts(arrays.feeder_ride_minutes, "feeder rides");
}

Onward::Onward(const Csr<Link>& given, std::span<const NodeIndex> nodes) {
    links.first = given.first;
    for (const Link& link : given.items) {
        links.items.push_back({nodes[link.stop] * kLabelBytes, link.ticks});
        minutes.push_back({link.minutes, link.feeder_minutes});
    }
    links.items.resize(links.items.size() + kLookAhead);
}

Graph::Graph(const GraphArrays& arrays)
    : ticks_per_minute(arrays.ticks_per_minute),
      max_minutes(arrays.max_minutes),
      first_call(arrays.first_call.begin(), arrays.first_call.end()),
      arrival_minutes(arrays.arrival_minutes.begin(), arrays.arrival_minutes.end()) {
    check(arrays);
    const std::vector<StopIndex> number = renumber_stops(arrays, *this);
    add_calls(arrays, number, *this);
    add_transfers(arrays, number, *this);
    const auto walks = Csr<Link>::from_rows(link_rows(*this, arrays.walks, number));
    const auto feeders =
        Csr<Link>::from_rows(link_rows(*this, arrays.feeders, number, arrays.feeder_ride_minutes));

    const Needed needed = find_needed(*this, walks, feeders);
    sweeps = SweepNetwork(*this, needed);
    for (CallIndex call = 0; call < calls.size(); ++call) {
        departures.push_back({arrays.departure_minutes[call], sweeps.ready_node[calls[call].stop],
                              calls[call].direction});
    }
    walk_access = useful_links(*this, walks, LinkUse::kBeforeBoarding);
    walk_egress = {useful_links(*this, walks, LinkUse::kAfterAlighting), sweeps.alighted_node};
    feeder_access = useful_links(*this, feeders, LinkUse::kBeforeBoarding);
    add_feeder_egress(useful_links(*this, feeders, LinkUse::kAfterAlighting), *this);
    transfers_into = {needed_transfers(*this, needed), sweeps.alighted_node};
}

Ticks Graph::to_ticks(double minutes) const {
    return static_cast<Ticks>(
        std::min<double>(std::floor((minutes * ticks_per_minute) + 0.5), kNoJourney));
}

Waits::Waits(const Graph& graph, std::vector<double> wait_minutes)
    : minutes(std::move(wait_minutes)) {
    require_size(minutes.size(), graph.directions(), "wait_minutes");
    for (std::uint32_t direction = 0; direction < minutes.size(); ++direction) {
        require(minutes[direction] >= 0, "wait_minutes", "not be negative");
        // With every boarding at a tick or more, no journey can go round in a circle for free.
        ticks.push_back(std::max<Ticks>(1, graph.to_ticks(minutes[direction])));
    }
    sweep_ticks.assign(ticks.rbegin(), ticks.rend());
}

}  // namespace transitopt
