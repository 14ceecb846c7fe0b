#include "routing/tracer.hpp"

#include <tuple>
#include <utility>

namespace transitopt {

void Tracer::begin(const Graph& graph, const SweepLabels& labels, std::size_t lane) {
    for (std::uint32_t turn = 0; turn < count_; ++turn) found_at_[found_[turn].call] = kNone;
    graph_ = &graph;
    labels_ = labels;
    lane_ = lane;
    count_ = 0;
    make_room(found_, graph.calls.size() + 1);
    make_room(waiting_, graph.calls.size() + 1);
    make_room(next_, graph.calls.size() + 1);
    make_room(earlier_, graph.calls.size());
    found_at_.resize(graph.calls.size(), kNone);
    start_at_.resize(graph.sweeps.ready_nodes(), kNone);
}

void Tracer::ask(const Onward& onward, std::span<Request> requests) {
    const std::uint32_t ride_bits = graph_->sweeps.ride_bits;
    std::uint32_t* const found_at = found_at_.data();
    for (Request& request : requests) {
        const NodeIndex node = onward.links.items[request.link].from / kLabelBytes;
        const std::uint32_t ride = labels_.ride[node].lane[lane_];
        request.alight = ride >> ride_bits;
        request.found = request.alight - (ride & ((1U << ride_bits) - 1));
        __builtin_prefetch(found_at + request.found);
        __builtin_prefetch(&graph_->arrival_minutes[request.alight]);
        __builtin_prefetch(&onward.minutes[request.link]);
    }
    // Whether a boarding is new is a coin's toss, so this has no branch.
    std::uint32_t count = count_;
    for (Request& request : requests) {
        const CallIndex board = request.found;
        const std::uint32_t known = found_at[board];
        static_assert(kNone >> 31U == 1);
        const std::uint32_t is_new = known >> 31U;
        request.found = found_at[board] = known & (count | (is_new - 1));
        found_[count].call = board;
        count += is_new;
    }
    count_ = count;
}

void Tracer::trace(BatchSearch& batch, const Waits& waits, std::span<const Link> starts,
                   JourneyTree& tree) {
    for (std::uint32_t start = 0; start < starts.size(); ++start) {
        const NodeIndex node = graph_->sweeps.ready_node[starts[start].stop];
        if (labels_.ready[node].lane[lane_] == kLabelZero + starts[start].ticks) {
            start_at_[node] = start;
        }
    }
    for (std::uint32_t done = 0; done < count_;) {
        step_back(std::exchange(done, count_), batch, waits, starts);
    }
    for (const Link& start : starts) start_at_[graph_->sweeps.ready_node[start.stop]] = kNone;
    grow(tree);
}

// Finds what comes before each boarding from `begin` on, which adds more of them.
void Tracer::step_back(std::uint32_t begin, BatchSearch& batch, const Waits& waits,
                       std::span<const Link> starts) {
    const Onward& transfers = graph_->transfers_into;
    for (std::uint32_t turn = begin; turn < count_; ++turn) {
        Found& boarding = found_[turn];
        const Departure& departure = graph_->departures[boarding.call];
        boarding.minutes = waits.minutes[departure.direction] - departure.minutes;
        boarding.node = kNone;
        next_[turn - begin] = departure.node;
    }
    const auto nodes = std::span(next_).first(count_ - begin);
    batch.find_transfers(nodes);
    std::size_t changes = 0;
    for (std::uint32_t turn = begin; const NodeIndex node : nodes) {
        if (const std::uint32_t start = start_at_[node]; start != kNone) {
            found_[turn].minutes += starts[start].minutes;
            found_[turn].feeder_minutes = starts[start].feeder_minutes;
            found_[turn].previous = kNone;
        } else {
            earlier_[changes++] = {turn, batch.transfer_into(node).lane[lane_], 0, 0};
        }
        ++turn;
    }
    const auto earlier = std::span(earlier_).first(changes);
    ask(transfers, earlier);
    for (const Request& before : earlier) {
        Found& boarding = found_[before.cell];
        boarding.minutes = boarding.minutes + transfers.minutes[before.link].weighted +
                           graph_->arrival_minutes[before.alight];
        boarding.previous = before.found;
        boarding.previous_alight = before.alight;
    }
}

// Gives each boarding a node once the one before it has one.
void Tracer::grow(JourneyTree& tree) {
    tree.resize(count_);
    std::uint32_t nodes = 0;
    std::size_t waiting = 0;
    for (std::uint32_t turn = count_; turn-- > 0;) {
        Found& boarding = found_[turn];
        if (boarding.previous == kNone) {
            boarding.node = nodes;
            tree[nodes++] = {boarding.call, kNone, 0};
        } else {
            waiting_[waiting++] = turn;
        }
    }
    while (waiting > 0) {
        std::size_t left = 0;
        std::size_t ready = 0;
        for (std::size_t turn = 0; turn < waiting; ++turn) {
            const std::uint32_t index = waiting_[turn];
            const std::size_t goes = found_[found_[index].previous].node != kNone ? 1 : 0;
            next_[ready] = waiting_[left] = index;
            found_[index].node = (nodes + ready) | (goes - 1);
            ready += goes;
            left += 1 - goes;
        }
        for (std::size_t turn = 0; turn < ready; ++turn) {
            Found& boarding = found_[next_[turn]];
            const Found& before = found_[boarding.previous];
            boarding.minutes += before.minutes;
            boarding.feeder_minutes = before.feeder_minutes;
            tree[nodes++] = {boarding.call, before.node, boarding.previous_alight};
        }
        waiting = left;
    }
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
