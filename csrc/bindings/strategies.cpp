#include <pybind11/stl.h>

#include <array>
#include <memory>
#include <optional>
#include <string>
#include <tuple>

#include "bindings/graph_class.hpp"
#include "strategies/strategy_set.hpp"

namespace transitopt::bindings {
namespace {

using namespace py::literals;
using namespace strategies;
using Indices = Array<std::int32_t>;
using Floats = Array<double>;
using Bytes = Array<std::uint8_t>;
using Shared = Guarded<StrategySet>;

std::shared_ptr<Batches> make_batches(const std::shared_ptr<LineGraph>& graph,
                                      const std::string& engine, bool in_double_precision,
                                      const Indices& targets, const Indices& stations,
                                      const Indices& origin, const Indices& destination) {
    const BatchArrays arrays{copy(targets), copy(stations), copy(origin), copy(destination)};
    const py::gil_scoped_release released;
    return std::make_shared<Batches>(graph, engine, in_double_precision, arrays);
}

void search(Shared& shared, const std::shared_ptr<Batches>& batches, const Floats& frequencies,
            const std::tuple<double, double, double, bool>& waits, double max_minutes,
            bool with_feeders, std::size_t threads, Floats& minutes, Floats& feeder_minutes,
            bool ends_apart) {
    const auto [plain, timed_constant, timed, combines_lines] = waits;
    const std::vector<double> by_sequence = copy(frequencies);
    const JourneyCosts costs{writable(minutes), writable(feeder_minutes), ends_apart};
    const Waiting waiting{plain, timed_constant, timed, combines_lines};
    shared.use([&](StrategySet& set) {
        set.search(batches, Service(*batches, by_sequence, waiting, max_minutes), with_feeders,
                   threads, costs);
    });
}

py::tuple load_flows(Shared& shared, const Bytes& kinds, const Floats& flows, double total,
                     std::size_t threads) {
    const auto chosen = view(kinds);
    const auto amounts = view(flows);
    std::vector<double> boardings;
    std::vector<double> on_board;
    std::vector<double> legs;
    std::vector<double> first_miles;
    shared.use([&](StrategySet& set) {
        for (auto* by_call : {&boardings, &on_board, &legs, &first_miles}) {
            by_call->resize(set.calls());
        }
        set.load(chosen, amounts, total, threads, {boardings, on_board, legs, first_miles});
    });
    return py::make_tuple(to_array(boardings), to_array(on_board), to_array(legs),
                          to_array(first_miles));
}

void sum_values(Shared& shared, const Bytes& kinds, const Floats& boarding, const Floats& alighting,
                const Floats& first_mile, const Floats& last_mile, std::size_t threads,
                Floats& sums) {
    const CallValues values{view(boarding), view(alighting), view(first_mile), view(last_mile)};
    const auto chosen = view(kinds);
    const auto written = writable(sums);
    shared.use([&](StrategySet& set) { set.sum_along(chosen, values, threads, written); });
}

Floats slopes(Shared& shared, const Bytes& kinds, const Floats& flows, double total,
              const std::optional<std::array<Floats, 4>>& given, std::size_t threads) {
    std::optional<CallValues> values;
    if (given.has_value()) {
        const auto& [boarding, alighting, first_mile, last_mile] = *given;
        values = {view(boarding), view(alighting), view(first_mile), view(last_mile)};
    }
    const auto chosen = view(kinds);
    const auto amounts = view(flows);
    std::vector<double> by_call;
    shared.use([&](StrategySet& set) {
        by_call.resize(set.calls());
        set.slopes(chosen, amounts, total, values, threads, by_call);
    });
    return to_array(by_call);
}

}  // namespace

void bind_strategies(py::module_& module) {
    bind_graph<LineGraph>(module, "LineGraph");

    py::class_<Batches, std::shared_ptr<Batches>>(module, "Batches")
        .def(py::init(&make_batches), "graph"_a.none(false), "engine"_a, "in_double_precision"_a,
             "targets"_a, "stations"_a, "origin"_a, "destination"_a);

    py::class_<Shared>(module, "StrategySet")
        .def(py::init())
        .def("search", search, "batches"_a.none(false), "frequencies"_a, "waits"_a, "max_minutes"_a,
             "with_feeders"_a, "threads"_a, "minutes"_a.noconvert(), "feeder_minutes"_a.noconvert(),
             "ends_apart"_a = false)
        .def("load", load_flows, "kinds"_a, "flows"_a, "total"_a, "threads"_a)
        .def("sum_along", sum_values, "kinds"_a, "boarding"_a, "alighting"_a, "first_mile"_a,
             "last_mile"_a, "threads"_a, "sums"_a.noconvert())
        .def("slopes", slopes, "kinds"_a, "flows"_a, "total"_a, "values"_a, "threads"_a);
}

}  // namespace transitopt::bindings
