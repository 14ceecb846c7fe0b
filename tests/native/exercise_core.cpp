// Runs every part of the core on random graphs, sound and damaged, for the sanitisers to watch.
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <limits>
#include <memory>
#include <numeric>
#include <random>

#include "annealing/moves.hpp"
#include "routing/dijkstra.hpp"
#include "routing/loading.hpp"
#include "strategies/strategy_set.hpp"

using namespace transitopt;

namespace {

using Random = std::mt19937;
constexpr int kStops = 60;
constexpr int kZones = 50;
constexpr int kDirections = 14;
constexpr std::size_t kPairs = kZones * kZones;

void expect(bool holds, const char* what) {
    if (holds) return;
    std::printf("FAILED: %s\n", what);
    std::exit(1);
}

template <class Linked>
LinkArrays make_links(int rows, const Linked& minutes_between) {
    LinkArrays links{{0}, {}, {}};
    for (int row = 0; row < rows; ++row) {
        for (int stop = 0; stop < kStops; ++stop) {
            const double minutes = minutes_between(row, stop);
            if (minutes < 0) continue;
            links.stop.push_back(stop);
            links.minutes.push_back(minutes);
        }
        links.first.push_back(static_cast<int>(links.stop.size()));
    }
    return links;
}

GraphArrays make_arrays(Random& random) {
    GraphArrays arrays;
    arrays.ticks_per_minute = 61440;
    arrays.first_call = {0};
    for (int direction = 0; direction < kDirections; ++direction) {
        double clock = 0;
        for (auto calls = 2 + (random() % 20); calls > 0; --calls) {
            arrays.call_stop.push_back(static_cast<int>(random() % kStops));
            arrays.arrival_minutes.push_back(clock += random() % 3);
            arrays.departure_minutes.push_back(clock += random() % 2);
            arrays.can_board.push_back(random() % 8 != 0);
            arrays.can_alight.push_back(random() % 8 != 0);
        }
        arrays.first_call.push_back(static_cast<int>(arrays.call_stop.size()));
    }
    const auto station_gap = static_cast<int>(1 + (random() % 4));
    arrays.transfers =
        make_links(kStops, [](int a, int b) { return std::abs(a - b) < 3 ? std::abs(a - b) : -1; });
    arrays.walks = make_links(kZones, [&](int, int) { return random() % 30 == 0 ? 9 : -1; });
    arrays.feeders = make_links(kZones, [&](int zone, int stop) {
        return zone % 2 == 0 && stop % station_gap == 0 && random() % 5 == 0 ? 3 : -1;
    });
    arrays.feeder_ride_minutes = arrays.feeders.minutes;
    return arrays;
}

void damage(GraphArrays& arrays, Random& random) {
    const std::array lists{&arrays.first_call,     &arrays.call_stop,   &arrays.transfers.first,
                           &arrays.transfers.stop, &arrays.walks.first, &arrays.walks.stop,
                           &arrays.feeders.first,  &arrays.feeders.stop};
    const std::array amounts{&arrays.arrival_minutes, &arrays.departure_minutes,
                             &arrays.transfers.minutes, &arrays.walks.minutes};
    auto& list = *lists[random() % lists.size()];
    auto& amount = *amounts[random() % amounts.size()];
    const std::array odd_amounts{0.0, 7.0, 1e300, -1.0, std::nan("")};
    const std::array shifts{-1, 1, 1000, -1000};
    if (random() % 8 == 0) {
        list.pop_back();
    } else if (random() % 2 == 0) {
        list[random() % list.size()] += shifts[random() % shifts.size()];
    } else {
        amount[random() % amount.size()] = odd_amounts[random() % odd_amounts.size()];
    }
}

void anneal(const GraphArrays& arrays, const Routes& routes, const FoundJourneys& found) {
    JourneyPool pool(arrays.first_call, kPairs);
    pool.add(routes, found);
    PlanTerms terms;
    terms.capacity.assign(kDirections, 20);
    terms.cycle_hours = terms.vehicle_dollars = terms.lowest_running =
        std::vector<double>(kDirections, 1);
    terms.highest.assign(kDirections, 20);
    terms.highest_revival = terms.highest;
    terms.may_stop.assign(kDirections, 1);
    if (arrays.call_stop.size() % 2 == 0) terms.levels.assign(kDirections, {1, 2, 6});
    terms.caps_counted_in.assign(kDirections, {0});
    terms.zones_covered.assign(kDirections, {1});
    terms.households = {1, 1};
    terms.limits = {60, 100, 50};
    terms.steepness = 0.12;
    terms.wait_at_one_an_hour = 45;
    terms.corner_waits = {3, 9, 60};
    terms.corner_utilisations = {0.5, 0.8, 1.8};
    PooledPlan plan(pool, std::vector<double>(4 * kPairs, 10), terms);
    plan.set(std::vector<double>(kDirections, 2), 1.1);
    const double before = plan.worth();
    Moves(plan, 1).sweep(0.3);
    Moves(plan, 2).kick(10, 0);
    Moves(plan, 3).exchange(5);
    Moves(plan, 4).graft(std::vector<double>(kDirections, 6));
    expect(plan.worth() >= before - 1e-3, "cold moves never lose");
}

std::vector<double> exercise(const GraphArrays& arrays, const Engine& engine, std::size_t threads,
                             bool ends_apart, Routes& routes) {
    const auto graph = std::make_shared<Graph>(arrays);
    std::vector<std::int32_t> zones(kZones), first{0}, columns(kPairs), destinations;
    std::iota(zones.begin(), zones.end(), 0);
    std::iota(columns.begin(), columns.end(), 0);
    for (int zone = 0; zone < kZones; ++zone) {
        destinations.insert(destinations.end(), zones.begin(), zones.end());
        first.push_back(static_cast<int>(destinations.size()));
    }
    std::vector<double> waits(kDirections, 4);
    waits[1] = std::numeric_limits<double>::infinity();
    waits[2] = 0;
    const std::size_t kinds_found = ends_apart ? 4 : 3;
    std::vector<double> minutes(kinds_found * kPairs), sums(kPairs);
    std::vector<double> feeder_minutes((ends_apart ? 4 : 2) * kPairs);
    routes.search(std::make_shared<Router>(graph, engine, zones, first, destinations),
                  Waits(*graph, waits), true, threads, {minutes, feeder_minutes, ends_apart});

    std::vector<Kind> kinds(kPairs);
    for (std::size_t pair = 0; pair < kPairs; ++pair) kinds[pair] = pair % 5;
    std::vector<double> boardings(graph->calls.size()), on_board = boardings, legs = boardings;
    std::vector<double> first_miles = boardings;
    load(routes, kinds, std::vector<double>(kPairs, 1), kPairs, threads,
         {boardings, on_board, legs, first_miles});
    const std::vector<double> ones(boardings.size(), 1);
    sum_along(routes, kinds, {ones, ones, ones, ones}, threads, sums);
    const auto total = [](const auto& values) { return std::reduce(values.begin(), values.end()); };
    expect(total(sums) == (2 * total(boardings)) + total(legs), "summing is loading transposed");
    if (threads == 1 && !ends_apart) {
        anneal(arrays, routes, {columns, kinds, minutes, feeder_minutes, waits});
    }

    std::vector<double> costs(kPairs), lengths(kPairs);
    const LinkArrays& roads = arrays.transfers;
    shortest_paths({roads.first, roads.stop, roads.minutes, roads.minutes, zones, zones}, threads,
                   costs, lengths);
    for (const auto* more : {&on_board, &legs, &costs}) {
        minutes.insert(minutes.end(), more->begin(), more->end());
    }
    return minutes;
}

std::vector<double> exercise_strategies(const GraphArrays& arrays, const Engine& engine,
                                        std::size_t threads, bool ends_apart,
                                        strategies::StrategySet& set) {
    using namespace strategies;
    BatchArrays pairs{std::vector<std::int32_t>(kZones), std::vector<std::int32_t>(kStops), {}, {}};
    std::iota(pairs.targets.begin(), pairs.targets.end(), 0);
    std::iota(pairs.stations.begin(), pairs.stations.end(), 0);
    for (std::size_t pair = 0; pair < kPairs; ++pair) {
        pairs.origin.push_back(static_cast<int>(pair % kZones));
        pairs.destination.push_back(static_cast<int>(pair / kZones));
    }
    const auto graph = std::make_shared<LineGraph>(arrays);
    const auto batches = std::make_shared<Batches>(graph, engine.name, threads == 3, pairs);
    std::vector<double> frequencies(kDirections, 4);
    frequencies[1] = 0;
    frequencies[2] = 0.5;
    const std::size_t kinds_found = ends_apart ? 4 : 3;
    std::vector<double> minutes(kinds_found * kPairs), sums(kPairs);
    std::vector<double> feeder_minutes((ends_apart ? 4 : 2) * kPairs);
    set.search(batches, Service(*batches, frequencies, {60, 7.5, 30, true}, 20000), true, threads,
               {minutes, feeder_minutes, ends_apart});

    std::vector<Kind> kinds(kPairs);
    std::vector<double> flows(kPairs);
    for (std::size_t pair = 0; pair < kPairs; ++pair) {
        kinds[pair] = pair % kinds_found;
        flows[pair] = std::isfinite(minutes[(kinds[pair] * kPairs) + pair]) ? 1 : 0;
    }
    std::vector<double> boardings(graph->calls()), on_board = boardings, legs = boardings;
    std::vector<double> first_miles = boardings;
    std::vector<double> slopes = boardings;
    const std::vector<double> ones(boardings.size(), 1);
    set.load(kinds, flows, kPairs, threads, {boardings, on_board, legs, first_miles});
    set.slopes(kinds, flows, kPairs, std::nullopt, threads, slopes);
    set.sum_along(kinds, {ones, ones, ones, ones}, threads, sums);
    const auto total = [](const auto& values) { return std::reduce(values.begin(), values.end()); };
    const double gathered = std::inner_product(sums.begin(), sums.end(), flows.begin(), 0.0);
    expect(std::abs(gathered - (2 * total(boardings)) - total(legs)) <= 1e-4 * gathered,
           "summing along strategies is loading transposed");
    for (const auto* more : {&on_board, &legs, &slopes}) {
        minutes.insert(minutes.end(), more->begin(), more->end());
    }
    return minutes;
}

}  // namespace

int main() {
    Routes routes;  // one for all, so that a search meets what larger and failed ones left behind
    strategies::StrategySet set;
    int refused = 0;
    int accepted = 0;
    for (unsigned seed = 0; seed < 10; ++seed) {
        Random random(seed);
        const GraphArrays arrays = make_arrays(random);
        const bool ends_apart = seed % 3 == 2;
        const auto expected = exercise(arrays, engine_named("dijkstra"), 1, ends_apart, routes);
        exercise_strategies(arrays, engine_named("portable"), 3, ends_apart,
                            set);  // in double precision
        const auto strategies =
            exercise_strategies(arrays, engine_named("portable"), 1, ends_apart, set);
        for (const Engine& engine : usable_engines()) {
            expect(exercise_strategies(arrays, engine, 4, ends_apart, set) == strategies,
                   "on strategies too");
            expect(exercise(arrays, engine, 4, ends_apart, routes) == expected,
                   "every engine agrees");
        }
        for (int trial = 0; trial < 20; ++trial) {
            GraphArrays damaged = arrays;
            damage(damaged, random);
            try {
                const Engine engine = usable_engines()[trial % usable_engines().size()];
                if (trial % 3 == 0) exercise_strategies(damaged, engine, 2, ends_apart, set);
                exercise(damaged, engine, 2, ends_apart, routes);
                ++accepted;
            } catch (const std::invalid_argument&) {
                ++refused;
            }
        }
    }
    expect(refused > 0 && accepted > 0, "some damage is refused, and some is harmless");
    std::printf("all engines agree; %d damaged graphs refused, %d harmless\n", refused, accepted);
}
