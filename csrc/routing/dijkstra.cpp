#include "routing/dijkstra.hpp"

#include <array>
#include <limits>

#include "routing/parallel.hpp"

namespace transitopt {

void search_with_heap(const Graph& graph, const Waits& waits, std::span<const Link> starts,
                      std::size_t lane, const SweepLabels& labels) {
    // Nodes: ready at each stop, then alighted at each stop, then leaving on board at each call.
    const auto alighted = static_cast<std::uint32_t>(graph.stops());
    const std::uint32_t on_board = 2 * alighted;
    std::vector<Ticks> costs(on_board + graph.calls.size(), kNoJourney);
    std::vector<std::pair<Ticks, std::uint32_t>> entries;
    for (const Link& start : starts) entries.emplace_back(start.ticks, start.stop);

    dijkstra<Ticks>(entries, costs, [&](std::uint32_t node, Ticks cost, const auto& reach) {
        if (node < alighted) {
            for (const CallIndex index : graph.stop_calls[node]) {
                const Call& call = graph.calls[index];
                if (call.can_board) reach(on_board + index, cost + waits.ticks[call.direction]);
            }
        } else if (node < on_board) {
            for (const Link& link : graph.all_transfers_from[node - alighted]) {
                reach(link.stop, cost + link.ticks);
            }
        } else {
            const CallIndex next = node - on_board + 1;
            const Call& call = graph.calls[next];
            const std::int64_t left = graph.calls[next - 1].departure;
            if (call.can_alight) reach(alighted + call.stop, cost + capped(call.arrival - left));
            if (next + 1 < graph.first_call[call.direction + 1]) {
                reach(node + 1, cost + capped(call.departure - left));
            }
        }
    });
    for (StopIndex stop = 0; stop < alighted; ++stop) {
        if (const NodeIndex node = graph.sweeps.ready_node[stop]; node != kNoNode) {
            labels.ready[node].lane[lane] = kLabelZero + costs[stop];
        }
        if (const NodeIndex node = graph.sweeps.alighted_node[stop]; node != kNoNode) {
            labels.alighted[node].lane[lane] = kLabelZero + costs[alighted + stop];
        }
    }
}

void shortest_paths(const RoadArrays& roads, std::size_t threads, std::span<double> costs,
                    std::span<double> lengths) {
    require_offsets(roads.first, roads.head.size(), "first");
    const std::size_t nodes = roads.first.size() - 1;
    require_indices(roads.head, nodes, "head");
    require_indices(roads.sources, nodes, "sources");
    require_indices(roads.targets, nodes, "targets");
    require_size(roads.cost.size(), roads.head.size(), "cost");
    require_size(roads.length.size(), roads.head.size(), "length");
    require_amounts(roads.cost, "cost");
    require_amounts(roads.length, "length");
    const std::size_t targets = roads.targets.size();
    require_size(costs.size(), roads.sources.size() * targets, "costs");
    require_size(lengths.size(), costs.size(), "lengths");

    parallel_for(roads.sources.size(), threads, [&](std::size_t row, std::size_t /*worker*/) {
        std::vector<double> cost_to(nodes, std::numeric_limits<double>::infinity());
        std::vector<double> length_to = cost_to;
        const std::array start{std::pair<double, std::uint32_t>{0, roads.sources[row]}};
        length_to[roads.sources[row]] = 0;
        dijkstra<double>(start, cost_to, [&](std::uint32_t node, double cost, const auto& reach) {
            for (std::int32_t arc = roads.first[node]; arc < roads.first[node + 1]; ++arc) {
                if (reach(roads.head[arc], cost + roads.cost[arc])) {
                    length_to[roads.head[arc]] = length_to[node] + roads.length[arc];
                }
            }
        });
        for (std::size_t column = 0; column < targets; ++column) {
            costs[(row * targets) + column] = cost_to[roads.targets[column]];
            lengths[(row * targets) + column] = length_to[roads.targets[column]];
        }
    });
}

}  // namespace transitopt
