#include "batch_search.hpp"

#include <algorithm>
#include <stdexcept>
#include <tuple>

#include "dijkstra.hpp"

namespace transitopt {

LaneValues filled(std::uint32_t value) {
    LaneValues values{};
    std::ranges::fill(values.lane, value);
    return values;
}

void BatchSearch::run(const Graph& graph, const Engine& engine, const Waits& waits,
                      std::span<const Lane> lanes, bool with_feeders) {
    graph_ = &graph;
    waits_ = &waits;
    ride_bits_ = graph.ride_bits;
    forget_boardings();
    const SweepLabels labels = reset_labels();
    for (std::size_t lane = 0; lane < lanes.size(); ++lane) {
        lanes_[lane] = lanes[lane];
        lanes[lane].tree->clear();
        dearest_start_[lane] = 0;
        for (const Link& start : lanes[lane].starts) {
            ready_[start.stop].lane[lane] = kLabelZero + start.ticks;
            improved_at_[graph.stop_stretch[start.stop]] = kStampAtStart;
            dearest_start_[lane] = std::max(dearest_start_[lane], start.ticks);
        }
        if (engine.uses_heap) search_with_heap(graph, waits, lanes[lane].starts, lane, labels);
    }

    const SweepGraph view = graph.sweep_view();
    if (!engine.uses_heap) {
        engine.kernel->search(view, waits.ticks.data(), waits.running.data(),
                              static_cast<std::uint32_t>(waits.running.size()), labels);
    }
    engine.kernel->find_rides(view, waits.ticks.data(), labels);
    for (const EndMode mode : {kOnFoot, kByFeeder}) {
        if (mode == kByFeeder && !with_feeders) break;
        const Egress& egress = mode == kOnFoot ? graph.walk_egress : graph.feeder_egress;
        egress_links_[mode] = egress.links.items.data();
        endings_[mode].resize(graph.zones());
        engine.kernel->find_endings(egress.links.first.data(), egress.compact.data(), graph.zones(),
                                    labels, endings_[mode].data());
    }
}

SweepLabels BatchSearch::reset_labels() {
    const std::size_t stops = graph_->stops();
    ready_.assign(stops + 1, filled(kLabelNone));
    alighted_.assign(stops + 1, filled(kLabelNone));
    alighted_[stops] = filled(kLabelZero);  // so that no ride improves the dummy stop
    ride_.resize(stops + 1);
    improved_at_.assign(graph_->stretches, 0);
    swept_at_.assign(graph_->directions(), 0);
    return {ready_.data(), alighted_.data(), ride_.data(), improved_at_.data(), swept_at_.data()};
}

void BatchSearch::forget_boardings() {
    const LaneValues none = filled(kNone);
    for (const CallIndex call : boarded_calls_) boarding_at_[call] = none;
    boarded_calls_.clear();
    boarding_at_.resize(graph_->calls.size(), none);
}

// The last step before boarding at `call`. Its `previous` is a call, and its minutes are its own.
Boarding BatchSearch::step_back(std::size_t lane, CallIndex call) const {
    const Call& at = graph_->calls[call];
    const double minutes = waits_->minutes[at.direction] - graph_->departure_minutes[call];
    const std::uint32_t label = ready_[at.stop].lane[lane];
    if (label - kLabelZero <= dearest_start_[lane]) {
        const auto starts = lanes_[lane].starts;
        for (std::uint32_t start = 0; start < starts.size(); ++start) {
            if (starts[start].stop == at.stop && kLabelZero + starts[start].ticks == label) {
                return {minutes + starts[start].minutes, call, kNone, 0, start};
            }
        }
    }
    for (const Link& link : graph_->transfers_into[at.stop]) {
        if (alighted_[link.stop].lane[lane] + link.ticks == label) {
            const Ride ride = unpack(ride_[link.stop].lane[lane]);
            return {minutes + link.minutes + graph_->arrival_minutes[ride.alight], call, ride.board,
                    ride.alight, 0};
        }
    }
    throw std::invalid_argument("each transfer must be matched by one in the other direction");
}

// Adds the boarding at `call`, and those before it that the tree lacks.
std::uint32_t BatchSearch::add_boardings(std::size_t lane, CallIndex call) {
    JourneyTree& tree = *lanes_[lane].tree;
    std::uint32_t node = kNone;
    unfinished_.clear();
    while (call != kNone && node == kNone) {
        unfinished_.push_back(step_back(lane, call));
        call = unfinished_.back().previous;
        if (call != kNone) node = boarding_at_[call].lane[lane];
    }
    for (; !unfinished_.empty(); unfinished_.pop_back()) {
        Boarding boarding = unfinished_.back();
        boarding.previous = node;
        if (node != kNone) {
            boarding.minutes += tree[node].minutes;
            boarding.start = tree[node].start;
        }
        node = static_cast<std::uint32_t>(tree.size());
        tree.push_back(boarding);
        boarded_calls_.push_back(boarding.call);
        boarding_at_[boarding.call].lane[lane] = node;
    }
    return node;
}

bool wins_tie(const Graph& graph, const JourneyTree& tree_a, JourneyEnd a,
              const JourneyTree& tree_b, JourneyEnd b) {
    const auto rank = [&](const JourneyTree& tree, JourneyEnd end) {
        const Call& alight = graph.calls[end.alight];
        return std::tuple{graph.given_stop[alight.stop], alight.direction, ~end.alight,
                          tree[end.boarding].call};
    };
    while (a.boarding != kNone && b.boarding != kNone) {
        if (rank(tree_a, a) != rank(tree_b, b)) return rank(tree_a, a) < rank(tree_b, b);
        a = {tree_a[a.boarding].previous, tree_a[a.boarding].previous_alight};
        b = {tree_b[b.boarding].previous, tree_b[b.boarding].previous_alight};
    }
    return a.boarding == kNone && b.boarding != kNone;
}

}  // namespace transitopt
