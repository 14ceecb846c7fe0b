#include <pybind11/stl.h>

#include <memory>
#include <tuple>

#include "annealing/moves.hpp"
#include "bindings/arrays.hpp"

namespace transitopt::bindings {
namespace {

using namespace py::literals;
using SharedPool = Guarded<JourneyPool>;
using SharedPlan = Guarded<PooledPlan>;
using Values = std::vector<double>;

void add_journeys(SharedPool& shared, Guarded<Routes>& searched, const Array<std::int32_t>& columns,
                  const Array<Kind>& kinds, const Array<double>& minutes,
                  const Array<double>& feeder_minutes, const Array<double>& pattern_waits) {
    const auto own_columns = copy(columns);
    const FoundJourneys found{own_columns, view(kinds), view(minutes), view(feeder_minutes),
                              view(pattern_waits)};
    shared.use([&](JourneyPool& pool) {
        searched.use_released([&](const Routes& routes) { pool.add(routes, found); });
    });
}

std::unique_ptr<SharedPool> joined(const std::vector<SharedPool*>& parts,
                                   const Array<std::uint8_t>& wanted) {
    require(!parts.empty() && std::ranges::count(parts, nullptr) == 0, "pools", "be given");
    const auto flags = view(wanted);
    auto whole = parts.front()->use([&](const JourneyPool& first) {
        const std::vector<std::int32_t> calls(first.first_call().begin(), first.first_call().end());
        return std::make_unique<SharedPool>(calls, flags.size());
    });
    whole->use([&](JourneyPool& pool) {
        for (SharedPool* part : parts) {
            part->use_released([&](const JourneyPool& other) { pool.merge(other, flags); });
        }
    });
    return whole;
}

using PoolState = std::tuple<std::vector<std::int32_t>, std::size_t, Array<std::uint32_t>>;

PoolState state_of(SharedPool& shared) {
    std::vector<std::int32_t> first_call;
    std::size_t pairs = 0;
    const auto words = shared.use([&](const JourneyPool& pool) {
        first_call.assign(pool.first_call().begin(), pool.first_call().end());
        pairs = pool.by_pair().size();
        return pool.packed();
    });
    return {first_call, pairs, to_array(words)};
}

std::unique_ptr<SharedPool> pool_from(const PoolState& state) {
    auto shared = std::make_unique<SharedPool>(std::get<0>(state), std::get<1>(state));
    const auto words = view(std::get<2>(state));  // Each is read once, and checked after that.
    shared->use([&](JourneyPool& pool) { pool.unpack(words); });
    return shared;
}

std::unique_ptr<SharedPlan> make_plan(SharedPool& shared, const Array<double>& market,
                                      PlanTerms terms) {
    const auto table = view(market);
    return shared.use([&](const JourneyPool& pool) {
        return std::make_unique<SharedPlan>(pool, table, std::move(terms));
    });
}

// A method of the plan, to be called in turn and without the GIL.
template <class Answer, class... Arguments>
auto in_turn(Answer (*call)(PooledPlan&, Arguments...)) {
    return [call](SharedPlan& shared, Arguments... arguments) {
        return shared.use([&](PooledPlan& plan) { return call(plan, arguments...); });
    };
}

void bind_terms(py::module_& module) {
    py::class_<PlanTerms>(module, "PlanTerms")
        .def(py::init())
        .def_readwrite("capacity", &PlanTerms::capacity)
        .def_readwrite("cycle_hours", &PlanTerms::cycle_hours)
        .def_readwrite("vehicle_dollars", &PlanTerms::vehicle_dollars)
        .def_readwrite("lowest_running", &PlanTerms::lowest_running)
        .def_readwrite("highest", &PlanTerms::highest)
        .def_readwrite("highest_revival", &PlanTerms::highest_revival)
        .def_readwrite("may_stop", &PlanTerms::may_stop)
        .def_readwrite("levels", &PlanTerms::levels)
        .def_readwrite("caps_counted_in", &PlanTerms::caps_counted_in)
        .def_readwrite("zones_covered", &PlanTerms::zones_covered)
        .def_readwrite("households", &PlanTerms::households)
        .def_readwrite("least_households", &PlanTerms::least_households)
        .def_readwrite("limits", &PlanTerms::limits)
        .def_readwrite("pays_for_whole_vehicles", &PlanTerms::pays_for_whole_vehicles)
        .def_readwrite("steepness", &PlanTerms::steepness)
        .def_readwrite("wait_at_one_an_hour", &PlanTerms::wait_at_one_an_hour)
        .def_readwrite("feeder_wait_weight", &PlanTerms::feeder_wait_weight)
        .def_readwrite("feeder_dollars", &PlanTerms::feeder_dollars)
        .def_readwrite("occupancy", &PlanTerms::occupancy)
        .def_readwrite("corner_waits", &PlanTerms::corner_waits)
        .def_readwrite("corner_utilisations", &PlanTerms::corner_utilisations);
}

}  // namespace

void bind_annealing(py::module_& module) {
    bind_terms(module);
    py::class_<SharedPool>(module, "JourneyPool")
        .def(py::init([](const Array<std::int32_t>& first_call, std::size_t pairs) {
                 return std::make_unique<SharedPool>(copy(first_call), pairs);
             }),
             "first_call"_a, "pairs"_a)
        .def("add", add_journeys, "routes"_a, "columns"_a, "kinds"_a, "minutes"_a,
             "feeder_minutes"_a, "pattern_waits"_a)
        .def_static("joined", joined, "pools"_a, "wanted"_a)
        .def(py::pickle(&state_of, &pool_from));

    py::class_<SharedPlan>(module, "PooledPlan")
        .def(py::init(&make_plan), "pool"_a, "market"_a, "terms"_a)
        .def("set", in_turn(+[](PooledPlan& plan, const Values& frequencies, double utilisation) {
                 plan.set(frequencies, utilisation);
             }))
        .def("match",
             in_turn(+[](PooledPlan& plan, const Values& loads, const Values& legs,
                         double feeder_minutes) { plan.match(loads, legs, feeder_minutes); }))
        .def("set_prices", in_turn(+[](PooledPlan& plan, const Values& prices,
                                       const Values& stiff) { plan.set_prices(prices, stiff); }))
        .def("set_softness",
             in_turn(+[](PooledPlan& plan, double softness) { plan.set_softness(softness); }))
        .def("sweep", in_turn(+[](PooledPlan& plan, std::uint64_t seed, double reach) {
                 Moves(plan, seed).sweep(reach);
             }))
        .def("kick", in_turn(+[](PooledPlan& plan, std::uint64_t seed, std::size_t count,
                                 double heat) { Moves(plan, seed).kick(count, heat); }))
        .def("exchange", in_turn(+[](PooledPlan& plan, std::uint64_t seed, std::size_t count) {
                 Moves(plan, seed).exchange(count);
             }))
        .def("graft", in_turn(+[](PooledPlan& plan, std::uint64_t seed, const Values& donor) {
                 Moves(plan, seed).graft(donor);
             }))
        .def("served", in_turn(+[](PooledPlan& plan) { return plan.served(); }))
        .def("worth", in_turn(+[](PooledPlan& plan) { return plan.worth(); }))
        .def("usage", in_turn(+[](PooledPlan& plan) { return plan.usage(); }))
        .def("frequencies", in_turn(+[](PooledPlan& plan) { return plan.frequencies(); }));
}

}  // namespace transitopt::bindings
