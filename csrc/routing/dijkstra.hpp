// Dijkstra's algorithm with a binary heap, for the transit graph and for roads.
#pragma once

#include <cstdint>
#include <functional>
#include <queue>
#include <span>
#include <utility>
#include <vector>

#include "routing/graph.hpp"

namespace transitopt {

// Lowers `costs`, which start above any real cost, to the least from any of the starts.
// `expand(node, cost, reach)` calls `reach(head, cost)` for each arc, which says if that is a gain.
template <class Cost, class Expand>
void dijkstra(std::span<const std::pair<Cost, std::uint32_t>> starts, std::vector<Cost>& costs,
              const Expand& expand) {
    using Entry = std::pair<Cost, std::uint32_t>;
    std::priority_queue<Entry, std::vector<Entry>, std::greater<>> heap;
    const auto reach = [&](std::uint32_t node, Cost cost) {
        if (!(cost < costs[node])) return false;
        costs[node] = cost;
        heap.emplace(cost, node);
        return true;
    };
    for (const auto& [cost, node] : starts) reach(node, cost);
    while (!heap.empty()) {
        const auto [cost, node] = heap.top();
        heap.pop();
        if (cost == costs[node]) expand(node, cost, reach);
    }
}

// Sets one lane of the labels. It follows every call and transfer, so it checks the dropping of
// some.
void search_with_heap(const Graph& graph, const Waits& waits, std::span<const Link> starts,
                      std::size_t lane, const SweepLabels& labels);

struct RoadArrays {
    std::vector<std::int32_t> first;  // by node
    std::vector<std::int32_t> head;
    std::vector<double> cost;
    std::vector<double> length;
    std::vector<std::int32_t> sources;
    std::vector<std::int32_t> targets;
};

// The cost and length of the cheapest path from each source to each target, or infinity.
void shortest_paths(const RoadArrays& roads, std::size_t threads, std::span<double> costs,
                    std::span<double> lengths);

}  // namespace transitopt
