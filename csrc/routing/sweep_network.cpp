#include "routing/sweep_network.hpp"

#include <algorithm>
#include <bit>
#include <map>

#include "routing/needed.hpp"

namespace transitopt {
namespace {

// About a transfer and a ride. Shorter waves spend more on looking, and longer ones on repeats.
constexpr double kWaveMinutes = 40;
constexpr NodeIndex kLongestStretch = 16;

// Fills `nodes`, by stop, and returns how many there are, kNoNode included.
std::size_t number_nodes(const Graph& graph, const std::vector<bool>& needed_calls,
                         std::vector<NodeIndex>& nodes) {
    nodes.assign(graph.stops(), kNoNode);
    NodeIndex count = kNoNode + 1;
    for (std::size_t direction = graph.directions(); direction-- > 0;) {
        for (CallIndex call = graph.first_call[direction]; call < graph.first_call[direction + 1];
             ++call) {
            NodeIndex& node = nodes[graph.calls[call].stop];
            if (needed_calls[call] && node == kNoNode) node = count++;
        }
    }
    return count;
}

void add_steps(const Graph& graph, const Needed& needed, std::uint32_t direction,
               SweepNetwork& network) {
    auto& steps = network.steps.items;
    std::int64_t left = graph.calls[graph.first_call[direction]].departure;
    bool can_take_boarding = false;  // whether the latest step has only alighted
    const auto begin_step = [&] {
        steps.push_back({kNoNode, kNoNode, 0, 0});
        network.step_calls.push_back({});
    };
    for (auto index = graph.first_call[direction]; index < graph.first_call[direction + 1];
         ++index) {
        const Call& call = graph.calls[index];
        if (needed.alighting[index]) {
            begin_step();
            steps.back().alighted = network.alighted_node[call.stop] * kLabelBytes;
            steps.back().to_arrival = capped(call.arrival - left);
            network.step_calls.back().alight = index;
            can_take_boarding = true;
        }
        if (needed.boarding[index]) {
            if (!can_take_boarding) begin_step();
            steps.back().ready = network.ready_node[call.stop] * kLabelBytes;
            steps.back().to_departure = capped(call.departure - left);
            network.step_calls.back().board = index;
            left = call.departure;
            can_take_boarding = false;
        }
    }
    network.steps.close_row();
}

void add_stretches(std::size_t ready_nodes, SweepNetwork& network) {
    const LargeCsr<SweepStep>& steps = network.steps;
    const auto for_each_boarding = [&](const auto& visit) {
        for (std::uint32_t direction = 0; direction < steps.rows(); ++direction) {
            for (auto step = steps.first[direction]; step < steps.first[direction + 1]; ++step) {
                const NodeIndex node = steps.items[step].ready / kLabelBytes;
                if (node != kNoNode) visit(node, SweepEntry{0, direction, step});
            }
        }
    };
    std::vector<std::vector<std::uint32_t>> keys(ready_nodes);
    for_each_boarding([&](NodeIndex node, SweepEntry at) { keys[node].push_back(at.direction); });
    std::map<std::vector<std::uint32_t>, StretchIndex> numbers;
    for (NodeIndex node = 0; node < ready_nodes; ++node) {
        keys[node].push_back(node / kLongestStretch);
        network.node_stretch.push_back(numbers.emplace(keys[node], numbers.size()).first->second);
    }
    std::vector<std::vector<SweepEntry>> entries(numbers.size());
    for_each_boarding([&](NodeIndex node, SweepEntry at) {
        at.stretch = network.node_stretch[node];
        auto& row = entries[at.stretch];
        if (row.empty() || row.back().direction != at.direction) row.push_back(at);
    });
    network.entries = Csr<SweepEntry>::from_rows(entries);
}

}  // namespace

SweepNetwork::SweepNetwork(const Graph& graph, const Needed& needed)
    : wave(graph.to_ticks(kWaveMinutes)) {
    const std::size_t ready_nodes = number_nodes(graph, needed.boarding, ready_node);
    std::vector<std::vector<SweepTransfer>> leaving(
        number_nodes(graph, needed.alighting, alighted_node));
    for (auto direction = static_cast<std::uint32_t>(graph.directions()); direction-- > 0;) {
        const CallIndex calls = graph.first_call[direction + 1] - graph.first_call[direction];
        ride_bits = std::max<std::uint32_t>(ride_bits, std::bit_width(calls));
        add_steps(graph, needed, direction, *this);
    }
    require(std::bit_width(graph.calls.size()) + ride_bits <= 32,
            "the number of calls times the most calls of one direction", "be under a billion");

    add_stretches(ready_nodes, *this);

    const Csr<Link>& into = graph.all_transfers_into;
    for (StopIndex stop = 0; stop < graph.stops(); ++stop) {
        for (std::uint32_t link = into.first[stop]; link < into.first[stop + 1]; ++link) {
            if (!needed.transfer[link]) continue;
            const NodeIndex from = alighted_node[into.items[link].stop];
            const NodeIndex to = ready_node[stop];
            leaving[from].push_back(
                {from * kLabelBytes, to * kLabelBytes, into.items[link].ticks, node_stretch[to]});
        }
    }
    transfers = LargeCsr<SweepTransfer>::from_rows(leaving);
    // Spare items, for the kernels to fetch ahead.
    transfers.items.emplace_back();
    step_calls.resize(step_calls.size() + (2 * kLookAhead));
    steps.items.resize(steps.items.size() + (2 * kLookAhead));
}

SweepGraph SweepNetwork::view() const {
    return {.directions = static_cast<std::uint32_t>(steps.rows()),
            .stretches = static_cast<std::uint32_t>(entries.rows()),
            .alighted_nodes = static_cast<std::uint32_t>(alighted_nodes()),
            .ride_bits = ride_bits,
            .first_step = steps.first.data(),
            .steps = steps.items.data(),
            .step_calls = step_calls.data(),
            .first_transfer = transfers.first.data(),
            .transfers = transfers.items.data(),
            .first_entry = entries.first.data(),
            .entries = entries.items.data(),
            .wave = wave};
}

}  // namespace transitopt
