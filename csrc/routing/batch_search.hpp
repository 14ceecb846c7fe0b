// One worker's search from sixteen sources: their labels, and their cheapest links onward.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "routing/engine.hpp"
#include "routing/graph.hpp"
#include "routing/memory.hpp"

namespace transitopt {

constexpr std::uint32_t kNone = ~std::uint32_t{0};

inline std::size_t blocks_of(std::size_t count) { return (count + kLanes - 1) / kLanes; }

inline bool cheaper(std::uint32_t label, std::uint32_t other) {
    return static_cast<std::int32_t>(label) < static_cast<std::int32_t>(other);
}

inline const std::uint32_t* each_lane(const LaneValues* blocks) {
    return reinterpret_cast<const std::uint32_t*>(blocks);
}

LaneValues filled(std::uint32_t value);

// For each lane, and each row of some links: the least label over them, and the first link with it.
class Arrivals {
  public:
    // Null `labels` stand for none.
    void find(const Kernel& kernel, const Onward& onward, const LaneValues* labels);

    [[nodiscard]] const LaneValues* label_blocks(std::size_t lane) const {
        return values_.data() + (lane * blocks_);
    }
    [[nodiscard]] const std::uint32_t* labels(std::size_t lane) const {
        return each_lane(label_blocks(lane));
    }
    [[nodiscard]] const std::uint32_t* links(std::size_t lane) const {
        return labels(kLanes + lane);
    }

  private:
    std::size_t blocks_ = 0;
    std::vector<LaneValues> values_;
};

class BatchSearch {
  public:
    using Starts = std::array<std::span<const Link>, kLanes>;

    SweepCounts run(const Graph& graph, const Engine& engine, const Waits& waits,
                    const Starts& starts);

    // All null if no lane has a start.
    [[nodiscard]] const SweepLabels& labels() const { return labels_; }

    // For each lane, the first of the cheapest transfers into each of some ready nodes. Neighbours
    // board at much the same stops, so it is found for all lanes when the first one asks.
    void find_transfers(std::span<const NodeIndex> nodes);
    [[nodiscard]] const LaneValues& transfer_into(NodeIndex node) const {
        return transfers_[transfer_at_[node]];
    }

  private:
    void reset();

    const Graph* graph_ = nullptr;
    const Kernel* kernel_ = nullptr;

    LargeVector<LaneValues> label_memory_;
    SweepLabels labels_{};
    std::vector<LaneValues> changed_, due_, improved_;
    std::vector<std::uint32_t> first_news_, rows_, items_;
    std::vector<std::uint32_t> transfer_at_;  // by ready node: its place in `transfers_`, or kNone
    std::vector<LaneValues> transfers_;
};

}  // namespace transitopt
