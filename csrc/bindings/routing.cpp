#include <pybind11/stl.h>

#include <memory>
#include <string>
#include <tuple>

#include "bindings/graph_class.hpp"
#include "routing/dijkstra.hpp"
#include "routing/loading.hpp"

namespace transitopt::bindings {
namespace {

using namespace py::literals;
using Indices = Array<std::int32_t>;
using Floats = Array<double>;
using Bytes = Array<std::uint8_t>;
using SharedRoutes = Guarded<Routes>;

std::shared_ptr<Router> make_router(const std::shared_ptr<Graph>& graph, const std::string& engine,
                                    const Indices& origins, const Indices& first_pair,
                                    const Indices& destination) {
    return std::make_shared<Router>(graph, engine_named(engine), copy(origins), copy(first_pair),
                                    copy(destination));
}

void search(SharedRoutes& shared, const std::shared_ptr<Router>& router, const Floats& wait_minutes,
            bool with_feeders, std::size_t threads, Floats& minutes, Floats& feeder_minutes,
            bool ends_apart) {
    const Waits waits(*router->graph, copy(wait_minutes));
    const JourneyCosts costs{writable(minutes), writable(feeder_minutes), ends_apart};
    shared.use([&](Routes& routes) { routes.search(router, waits, with_feeders, threads, costs); });
}

py::tuple load_flows(SharedRoutes& shared, const Bytes& kinds, const Floats& flows, double total,
                     std::size_t threads) {
    const auto calls = static_cast<py::ssize_t>(
        shared.use([](const Routes& routes) { return routes.router().graph->calls.size(); }));
    Floats boardings(calls);
    Floats on_board(calls);
    Floats feeder_legs(calls);
    Floats first_miles(calls);
    const CallFlows loaded{writable(boardings), writable(on_board), writable(feeder_legs),
                           writable(first_miles)};
    const auto chosen = view(kinds);
    const auto amounts = view(flows);
    shared.use(
        [&](const Routes& routes) { load(routes, chosen, amounts, total, threads, loaded); });
    return py::make_tuple(boardings, on_board, feeder_legs, first_miles);
}

void sum_values(SharedRoutes& shared, const Bytes& kinds, const Floats& boarding,
                const Floats& alighting, const Floats& first_mile, const Floats& last_mile,
                std::size_t threads, Floats& sums) {
    const CallValues values{view(boarding), view(alighting), view(first_mile), view(last_mile)};
    const auto chosen = view(kinds);
    const auto written = writable(sums);
    shared.use([&](const Routes& routes) { sum_along(routes, chosen, values, threads, written); });
}

py::tuple road_paths(const Indices& first, const Indices& head, const Floats& cost,
                     const Floats& length, const Indices& sources, const Indices& targets,
                     std::size_t threads) {
    const RoadArrays roads{copy(first),  copy(head),    copy(cost),
                           copy(length), copy(sources), copy(targets)};
    Floats costs({sources.size(), targets.size()});
    Floats lengths({sources.size(), targets.size()});
    const auto cost_cells = writable(costs);
    const auto length_cells = writable(lengths);
    {
        const py::gil_scoped_release released;
        shortest_paths(roads, threads, cost_cells, length_cells);
    }
    return py::make_tuple(costs, lengths);
}

std::vector<std::string> engine_names() {
    std::vector<std::string> names;
    for (const Engine& engine : usable_engines()) names.push_back(engine.name);
    return names;
}

}  // namespace

void bind_routing(py::module_& module) {
    module.attr("LANES") = kLanes;
    module.def("engines", engine_names);
    module.def("shortest_paths", road_paths, "first"_a, "head"_a, "cost"_a, "length"_a, "sources"_a,
               "targets"_a, "threads"_a);

    bind_graph<Graph>(module, "Graph");

    py::class_<Router, std::shared_ptr<Router>>(module, "Router")
        .def(py::init(&make_router), "graph"_a.none(false), "engine"_a, "origins"_a, "first_pair"_a,
             "destination"_a);

    py::class_<SharedRoutes>(module, "Routes")
        .def(py::init())
        .def("search", search, "router"_a.none(false), "wait_minutes"_a, "with_feeders"_a,
             "threads"_a, "minutes"_a.noconvert(), "feeder_minutes"_a.noconvert(),
             "ends_apart"_a = false)
        .def("load", load_flows, "kinds"_a, "flows"_a, "total"_a, "threads"_a)
        .def("sum_along", sum_values, "kinds"_a, "boarding"_a, "alighting"_a, "first_mile"_a,
             "last_mile"_a, "threads"_a, "sums"_a.noconvert())
        .def("effort", [](SharedRoutes& shared) {
            const auto effort = shared.use([](const Routes& routes) { return routes.effort(); });
            return py::dict("labelling_seconds"_a = effort.labelling_seconds,
                            "tracing_seconds"_a = effort.tracing_seconds,
                            "steps"_a = effort.counts.steps,
                            "transfers"_a = effort.counts.transfers);
        });
}

}  // namespace transitopt::bindings
