// The needed part of a graph, laid out for the kernels.
#pragma once

#include <cstdint>
#include <vector>

#include "routing/kernel.hpp"
#include "routing/memory.hpp"

namespace transitopt {

struct Graph;
struct Needed;

// Nodes are numbered in the order of the steps, so that a sweep reads memory in order.
struct SweepNetwork {
    SweepNetwork() = default;
    SweepNetwork(const Graph& graph, const Needed& needed);

    [[nodiscard]] std::size_t ready_nodes() const { return node_stretch.size(); }
    [[nodiscard]] std::size_t alighted_nodes() const { return transfers.rows(); }
    [[nodiscard]] SweepGraph view() const;

    std::vector<NodeIndex> ready_node;       // by stop, or kNoNode
    std::vector<NodeIndex> alighted_node;    // by stop, or kNoNode
    std::vector<StretchIndex> node_stretch;  // by ready node
    LargeCsr<SweepStep> steps;               // by direction, from the last
    LargeVector<StepCalls> step_calls;
    LargeCsr<SweepTransfer> transfers;  // by alighted node
    Csr<SweepEntry> entries;            // by stretch
    std::uint32_t ride_bits = 0;
    Ticks wave = 0;
};

}  // namespace transitopt
