#include "strategies/strategy_set.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "routing/parallel.hpp"

namespace transitopt::strategies {

void* RowMemory::reserve(std::size_t bytes) {
    const std::size_t lines = (bytes / sizeof(Line)) + 1;
    if (lines_.size() < lines) lines_.resize(lines);
    return data();
}

void StrategySet::Strategy::keep(const Scratch& scratch, std::size_t exit_count,
                                 std::size_t lines) {
    exits.assign(scratch.exits, scratch.exits + exit_count);
    attractive.assign(scratch.attractive, scratch.attractive + (2 * lines));
    std::vector<Index> ahead(4096);
    for (const Exit& exit : exits) ++ahead[exit.rank];
    std::exclusive_scan(ahead.rbegin(), ahead.rend(), ahead.rbegin(), Index{0});
    order.resize(exit_count);
    for (Index exit = 0; exit < exit_count; ++exit) order[ahead[exits[exit].rank]++] = exit;
}

StrategyView StrategySet::Strategy::view() const {
    return {static_cast<Index>(exits.size()), exits.data(), order.data(), attractive.data()};
}

const Service& StrategySet::service() const {
    if (!service_.has_value()) throw std::invalid_argument("a search must come first");
    return *service_;
}

std::size_t StrategySet::calls() const { return service().view().calls; }

std::size_t StrategySet::station_cells() const {
    const std::size_t rows = 2 * batches_->of_stations.size() * batches_->graph->places();
    return with_feeders_ ? rows * kTargets : 0;
}

void StrategySet::prepare_workers(std::size_t threads) {
    const std::size_t most = std::max(batches_->of_places.size(), batches_->of_stations.size());
    workers_.resize(worker_count(most, threads));
    const std::size_t row = batches_->kernel->row_bytes;
    const std::size_t rows = service().label_rows();
    const std::size_t stations = batches_->station_stop.size();
    const std::size_t exits = (2 * (service().transfers() + calls())) + stations + 1;
    for (Worker& worker : workers_) {
        RowMemory* memory = worker.memory;
        const auto next = [&]<class Item>(Item*& pointer, std::size_t bytes) {
            pointer = static_cast<Item*>((memory++)->reserve(bytes));
        };
        Scratch& scratch = worker.scratch;
        next(scratch.labels, rows * row);
        next(scratch.flows, rows * row);
        next(scratch.fed, stations * row);
        next(scratch.ends, calls() * row);
        next(scratch.at_exits, exits * row);
        next(scratch.due, (calls() + (2 * kTargets)) * sizeof(float));
        next(scratch.by_call, calls() * sizeof(Index));
        next(scratch.exits, exits * sizeof(Exit));
        next(scratch.pending, exits * sizeof(LaneMask));
        next(scratch.attractive, 2 * service().lines() * sizeof(LaneMask));
    }
}

template <class Work>
void StrategySet::each_batch(bool of_stations, std::size_t threads, const Work& work) {
    if (of_stations && !with_feeders_) return;
    const std::vector<Batch>& batches = of_stations ? batches_->of_stations : batches_->of_places;
    const std::size_t first = of_stations ? 0 : batches_->of_stations.size();
    const ServiceView lines = service().view();
    const PairTables pairs{.columns = batches_->columns(),
                           .places = static_cast<Index>(batches_->graph->places()),
                           .with_feeders = with_feeders_,
                           .ends_apart = ends_apart_,
                           .lane = batches_->lane.data(),
                           .choice = choices_.data(),
                           .station_minutes = station_minutes_.data(),
                           .station_way = station_ways_.data()};
    parallel_for(batches.size(), threads, [&](std::size_t index, std::size_t worker) {
        const BatchView batch = batches[index].view();
        work(Task{&lines, &batch, &pairs, &workers_[worker].scratch}, strategies_[first + index],
             workers_[worker]);
    });
}

void StrategySet::search(std::shared_ptr<const Batches> batches, Service given, bool with_feeders,
                         std::size_t threads, const JourneyCosts& costs) {
    costs.require_pairs(batches->columns());
    batches_ = std::move(batches);
    service_ = std::move(given);
    with_feeders_ = with_feeders;
    ends_apart_ = costs.ends_apart;
    try {
        const StrategyKernel& kernel = *batches_->kernel;
        prepare_workers(threads);
        strategies_.resize(batches_->of_stations.size() + batches_->of_places.size());
        choices_.resize(batches_->columns());
        station_minutes_.reserve(station_cells() / kTargets * kernel.row_bytes);
        station_ways_.reserve(station_cells() / kTargets * kernel.row_bytes);
        for (const bool of_stations : {true, false}) {
            each_batch(of_stations, threads, [&](const Task& task, Strategy& strategy, Worker&) {
                const Index exits =
                    kernel.search(task, costs.minutes.data(), costs.feeder_minutes.data());
                strategy.keep(*task.scratch, exits, service().lines());
            });
        }
    } catch (...) {
        service_.reset();
        throw;
    }
}

std::vector<double> StrategySet::tally(std::span<const Kind> kinds, std::span<const double> flows,
                                       double total, const ValueView* slopes_of,
                                       double largest_value, std::size_t threads) {
    const std::size_t count = calls();
    require_size(kinds.size(), batches_->columns(), "kinds");
    require_size(flows.size(), batches_->columns(), "flows");
    require_amounts({{total}}, "total");
    std::vector<double> sums(kTallies * count);
    if (total < 1e-30) return sums;
    const double scale = std::ldexp(1, 59 - std::ilogb(total));
    const double slope_scale = std::ldexp(scale, -2 - std::ilogb(largest_value + 1));
    prepare_workers(threads);
    station_flows_.resize(station_cells());
    for (Worker& worker : workers_) worker.tallies.assign(sums.size(), 0);
    for (const bool of_stations : {false, true}) {
        each_batch(of_stations, threads, [&](const Task& task, Strategy& strategy, Worker& worker) {
            const auto of = [&](Tally kind) { return worker.tallies.data() + (kind * count); };
            batches_->kernel->load(task, strategy.view(), kinds.data(), flows.data(),
                                   {scale, of(kFirst), of(kLater), of(kAlighting), of(kFirstMiles),
                                    of(kLastMiles), station_flows_.data(), slope_scale, of(kSlope)},
                                   slopes_of);
        });
    }
    for (std::size_t entry = 0; entry < sums.size(); ++entry) {
        std::uint64_t sum = 0;
        for (const Worker& worker : workers_) sum += worker.tallies[entry];
        sums[entry] = static_cast<double>(static_cast<std::int64_t>(sum)) /
                      (entry < kSlope * count ? scale : slope_scale);
    }
    return sums;
}

void StrategySet::load(std::span<const Kind> kinds, std::span<const double> flows, double total,
                       std::size_t threads, const CallFlows& loaded) {
    const std::vector<double> sums = tally(kinds, flows, total, nullptr, 0, threads);
    const LineGraph& graph = *batches_->graph;
    const auto of = [&](Tally kind, Index call) { return sums[(kind * graph.calls()) + call]; };
    // What is left of a sum of this size, once all have alighted, is rounding.
    const double rounding = batches_->kernel == &kDoubleStrategies ? 1e-13 : 1e-6;
    for (std::size_t sequence = 0; sequence < graph.sequences(); ++sequence) {
        double on_board = 0;
        double moved = 0;
        const Index end = graph.first_call[sequence + 1];
        for (Index call = graph.first_call[sequence]; call < end; ++call) {
            loaded.boardings[call] = of(kFirst, call) + of(kLater, call);
            loaded.feeder_legs[call] = of(kFirstMiles, call) + of(kLastMiles, call);
            loaded.first_miles[call] = of(kFirstMiles, call);
            on_board -= of(kAlighting, call);
            moved += std::abs(of(kAlighting, call));
            if (call + 1 == end || std::abs(on_board) < rounding * moved) on_board = moved = 0;
            on_board += loaded.boardings[call];
            loaded.on_board[call] = on_board;
        }
    }
}

ValueView StrategySet::checked(const CallValues& values) const {
    for (const auto part :
         {values.boarding, values.alighting, values.first_mile, values.last_mile}) {
        require_size(part.size(), calls(), "values");
        require(std::ranges::all_of(part, [](double value) { return std::abs(value) < 1e20; }),
                "values", "be finite");
    }
    return {values.boarding.data(), values.alighting.data(), values.first_mile.data(),
            values.last_mile.data()};
}

void StrategySet::sum_along(std::span<const Kind> kinds, const CallValues& values,
                            std::size_t threads, std::span<double> sums) {
    const ValueView view = checked(values);
    require_size(kinds.size(), batches_->columns(), "kinds");
    require_size(sums.size(), batches_->columns(), "sums");
    prepare_workers(threads);
    // Only a search reads the stations' minutes, so their memory is free.
    for (const bool of_stations : {true, false}) {
        each_batch(of_stations, threads, [&](const Task& task, Strategy& strategy, Worker&) {
            batches_->kernel->sum_along(task, strategy.view(), kinds.data(), view,
                                        station_minutes_.data(), sums.data());
        });
    }
}

void StrategySet::slopes(std::span<const Kind> kinds, std::span<const double> flows, double total,
                         const std::optional<CallValues>& values, std::size_t threads,
                         std::span<double> by_call) {
    const ServiceView lines = service().view();
    ValueView view{};
    double largest = lines.max_minutes;
    if (values.has_value()) {
        view = checked(*values);
        largest = 0;
        for (const auto part :
             {values->boarding, values->alighting, values->first_mile, values->last_mile}) {
            for (const double value : part) largest += std::abs(value);
        }
    }
    const std::vector<double> sums = tally(kinds, flows, total, &view, largest, threads);
    for (Index call = 0; call < lines.calls; ++call) {
        const auto of = [&](Tally kind) { return sums[(kind * std::size_t{lines.calls}) + call]; };
        const double frequency = lines.call[call].frequency;
        by_call[call] = of(kSlope);
        if (!values.has_value() && frequency > 0 && lines.call[call].junction == kNone) {
            by_call[call] -= ((of(kFirst) * service().first_wait_at_one_an_hour(frequency)) +
                              (of(kLater) * lines.waiting.at_one_an_hour)) /
                             frequency;
        }
    }
}

}  // namespace transitopt::strategies
