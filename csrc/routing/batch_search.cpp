#include "routing/batch_search.hpp"

#include <algorithm>

#include "routing/dijkstra.hpp"

namespace transitopt {

LaneValues filled(std::uint32_t value) {
    LaneValues values{};
    std::ranges::fill(values.lane, value);
    return values;
}

void Arrivals::find(const Kernel& kernel, const Onward& onward, const LaneValues* labels) {
    blocks_ = blocks_of(onward.rows());
    values_.resize(2 * kLanes * blocks_);
    if (labels == nullptr) {
        std::fill_n(values_.begin(), kLanes * blocks_, filled(kLabelNone));
        return;
    }
    kernel.find_arrivals(onward.links.first.data(), onward.links.items.data(), onward.rows(),
                         labels, values_.data(), values_.data() + (kLanes * blocks_));
}

SweepCounts BatchSearch::run(const Graph& graph, const Engine& engine, const Waits& waits,
                             const Starts& starts) {
    graph_ = &graph;
    kernel_ = engine.kernel;
    labels_ = {};
    if (std::ranges::all_of(starts, [](auto links) { return links.empty(); })) return {};
    reset();
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
        for (const Link& start : starts[lane]) {
            const NodeIndex node = graph.sweeps.ready_node[start.stop];
            const StretchIndex stretch = graph.sweeps.node_stretch[node];
            changed_[stretch / kLanes].lane[stretch % kLanes] = node * kLabelBytes;
            labels_.ready[node].lane[lane] = kLabelZero + start.ticks;
        }
        if (engine.uses_heap) search_with_heap(graph, waits, starts[lane], lane, labels_);
    }

    const SweepGraph view = graph.sweeps.view();
    const SweepWork work{changed_.data(),    due_.data(),  improved_.data(),
                         first_news_.data(), rows_.data(), items_.data()};
    const SweepCounts counts = engine.uses_heap
                                   ? SweepCounts{}
                                   : kernel_->search(view, waits.sweep_ticks.data(), labels_, work);
    kernel_->find_rides(view, waits.sweep_ticks.data(), labels_);
    return counts;
}

void BatchSearch::reset() {
    const SweepNetwork& network = graph_->sweeps;
    const std::size_t ready = network.ready_nodes();
    const std::size_t alighted = network.alighted_nodes();
    make_room(label_memory_, ready + (2 * alighted));
    LaneValues* const memory = label_memory_.data();
    labels_ = {memory, memory + ready, memory + ready + alighted};
    std::fill_n(memory, ready + alighted, filled(kLabelNone));
    labels_.alighted[kNoNode] = filled(kLabelZero);

    changed_.assign(blocks_of(network.entries.rows()), filled(kNoNode));
    due_.assign(blocks_of(graph_->directions()), filled(kNoJourney));
    first_news_.assign(graph_->directions(), kNoStep);
    improved_.resize((alighted / sizeof(LaneValues)) + 1);
    rows_.resize(std::max(ready, graph_->directions()));
    items_.resize(std::max(network.transfers.items.size(), network.steps.items.size()) +
                  (2 * kLookAhead));
    transfer_at_.assign(ready, kNone);
    transfers_.clear();
}

void BatchSearch::find_transfers(std::span<const NodeIndex> nodes) {
    const auto& links = graph_->transfers_into.links;
    const std::size_t known = transfers_.size();
    std::size_t added = 0;
    for (const NodeIndex node : nodes) {
        if (transfer_at_[node] != kNone) continue;
        transfer_at_[node] = static_cast<std::uint32_t>(known + added);
        rows_[added++] = node;
        __builtin_prefetch(&links.first[node]);
    }
    transfers_.resize(known + added);
    kernel_->find_links(links.first.data(), links.items.data(), rows_.data(), added,
                        labels_.alighted, transfers_.data() + known);
}

}  // namespace transitopt
