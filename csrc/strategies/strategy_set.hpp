// The optimal strategies to every target under one plan. Its memory is used again by the next.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "routing/loading.hpp"
#include "strategies/service.hpp"

namespace transitopt::strategies {

// Zeroed bytes that start on a cache line.
class RowMemory {
  public:
    void* reserve(std::size_t bytes);
    [[nodiscard]] void* data() { return lines_.data(); }

  private:
    struct alignas(64) Line {
        char bytes[64];
    };
    std::vector<Line> lines_;
};

// As `Routes`, `load` and `sum_along`, with expected values in the place of single journeys.
class StrategySet {
  public:
    void search(std::shared_ptr<const Batches> batches, Service service, bool with_feeders,
                std::size_t threads, const JourneyCosts& costs);

    void load(std::span<const Kind> kinds, std::span<const double> flows, double total,
              std::size_t threads, const CallFlows& loaded);

    // For a pair with no journey, the sum means nothing.
    void sum_along(std::span<const Kind> kinds, const CallValues& values, std::size_t threads,
                   std::span<double> sums);

    // By call: the slope of the flows' sum of values, or else of costs, by the logarithm of the
    // call's frequency, with every strategy held.
    void slopes(std::span<const Kind> kinds, std::span<const double> flows, double total,
                const std::optional<CallValues>& values, std::size_t threads,
                std::span<double> by_call);

    [[nodiscard]] std::size_t calls() const;

  private:
    struct Strategy {
        void keep(const Scratch& scratch, std::size_t exit_count, std::size_t lines);
        [[nodiscard]] StrategyView view() const;

        std::vector<Exit> exits;
        std::vector<Index> order;
        std::vector<LaneMask> attractive;
    };

    struct Worker {
        RowMemory memory[10];
        Scratch scratch{};
        std::vector<std::int64_t> tallies;
    };

    enum Tally : std::uint8_t {
        kFirst,
        kLater,
        kAlighting,
        kFirstMiles,
        kLastMiles,
        kSlope,
        kTallies
    };

    [[nodiscard]] const Service& service() const;
    [[nodiscard]] std::size_t station_cells() const;
    void prepare_workers(std::size_t threads);
    // Calls `work(task, strategy, worker)` for the batches of stations, or for those of places.
    template <class Work>
    void each_batch(bool of_stations, std::size_t threads, const Work& work);
    // Returns each `Tally` by call.
    std::vector<double> tally(std::span<const Kind> kinds, std::span<const double> flows,
                              double total, const ValueView* slopes_of, double largest_value,
                              std::size_t threads);
    [[nodiscard]] ValueView checked(const CallValues& values) const;

    std::shared_ptr<const Batches> batches_;
    std::optional<Service> service_;  // only after a search that ended
    bool with_feeders_ = false;
    bool ends_apart_ = false;
    std::vector<Strategy> strategies_;  // to the stations, then to the places
    std::vector<Choice> choices_;
    RowMemory station_minutes_;
    RowMemory station_ways_;
    std::vector<std::int64_t> station_flows_;
    std::vector<Worker> workers_;
};

}  // namespace transitopt::strategies
