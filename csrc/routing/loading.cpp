#include "routing/loading.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

#include "routing/parallel.hpp"

namespace transitopt {
namespace {

// Unsigned, so that a total that was understated gives wrong sums and nothing worse.
using Units = std::uint64_t;
constexpr int kUnitBits = 61;
constexpr std::size_t kOriginsPerTask = 8;

struct CallUnits {
    Units boarding = 0;
    Units alighting = 0;
    Units first_mile = 0;
    Units last_mile = 0;
};

struct Loader {
    std::vector<CallUnits> calls;
    std::vector<Units> walk_flows;    // by boarding of the origin's tree
    std::vector<Units> feeder_flows;  // by boarding of the feeder tree

    void pass_back(const JourneyTree& tree, std::vector<Units>& flows, bool from_feeder) {
        for (std::size_t node = tree.size(); node-- > 0;) {
            const Boarding& boarding = tree[node];
            const Units flow = flows[node];
            calls[boarding.call].boarding += flow;
            if (boarding.previous != kNone) {
                calls[boarding.previous_alight].alighting += flow;
                flows[boarding.previous] += flow;
            } else if (from_feeder) {
                calls[boarding.call].first_mile += flow;
            }
        }
    }
};

template <class Visit>
void for_each_origin(const Router& router, std::size_t threads, const Visit& visit) {
    const std::size_t origins = router.origin_order.size();
    const std::size_t tasks = (origins + kOriginsPerTask - 1) / kOriginsPerTask;
    parallel_for(tasks, threads, [&](std::size_t task, std::size_t worker) {
        const std::size_t end = std::min(origins, (task + 1) * kOriginsPerTask);
        for (std::size_t turn = task * kOriginsPerTask; turn < end; ++turn) {
            visit(router.origin_order[turn], worker);
        }
    });
}

void sum_down(const JourneyTree& tree, const CallValues& values, bool from_feeder,
              std::vector<double>& sums) {
    sums.resize(tree.size());
    for (std::size_t node = 0; node < tree.size(); ++node) {
        const Boarding& boarding = tree[node];
        sums[node] = values.boarding[boarding.call];
        if (boarding.previous != kNone) {
            sums[node] += sums[boarding.previous] + values.alighting[boarding.previous_alight];
        } else if (from_feeder) {
            sums[node] += values.first_mile[boarding.call];
        }
    }
}

}  // namespace

void load(const Routes& routes, std::span<const Kind> kinds, std::span<const double> flows,
          double total, std::size_t threads, const CallFlows& loaded) {
    const Router& router = routes.router();
    const std::size_t calls = router.graph->calls.size();
    require_size(kinds.size(), router.pairs(), "kinds");
    require_size(flows.size(), router.pairs(), "flows");
    for (const auto flow :
         {loaded.boardings, loaded.on_board, loaded.feeder_legs, loaded.first_miles}) {
        require_size(flow.size(), calls, "flows by call");
    }
    require(total >= 0 && std::isfinite(total), "total", "be finite and not negative");
    int exponent = 0;
    std::frexp(total, &exponent);
    const double scale = std::ldexp(1.0, kUnitBits - std::max(exponent, -900));

    std::vector<Loader> loaders(worker_count(router.origin_order.size(), threads));
    for_each_origin(router, threads, [&](ZoneIndex origin, std::size_t worker) {
        Loader& loader = loaders[worker];
        loader.calls.resize(calls);
        loader.feeder_flows.resize(routes.feeder_tree().size());
        loader.walk_flows.assign(routes.walk_tree(origin).size(), 0);
        const std::size_t end = router.destinations.first[origin + 1];
        for (std::size_t pair = router.destinations.first[origin]; pair < end; ++pair) {
            const Journey journey = routes.journey(origin, pair, kinds[pair]);
            if (journey.tree == nullptr) continue;
            const double scaled = flows[pair] * scale;
            require(std::abs(scaled) < 0x1p62, "flows", "lie within their total");
            const auto flow = static_cast<Units>(static_cast<std::int64_t>(scaled));
            auto& tree_flows = journey.starts_by_feeder ? loader.feeder_flows : loader.walk_flows;
            tree_flows[journey.end.boarding] += flow;
            CallUnits& last = loader.calls[journey.end.alight];
            last.alighting += flow;
            last.last_mile += journey.ends_by_feeder ? flow : 0;
        }
        loader.pass_back(routes.walk_tree(origin), loader.walk_flows, false);
    });
    parallel_for(loaders.size(), threads, [&](std::size_t worker, std::size_t /*thread*/) {
        Loader& loader = loaders[worker];
        if (!loader.calls.empty())
            loader.pass_back(routes.feeder_tree(), loader.feeder_flows, true);
    });

    const auto amount = [scale](Units units) {
        return static_cast<double>(static_cast<std::int64_t>(units)) / scale;
    };
    Units on_board = 0;
    for (std::size_t call = 0; call < calls; ++call) {
        CallUnits sum;
        for (const Loader& loader : loaders) {
            if (loader.calls.empty()) continue;
            sum.boarding += loader.calls[call].boarding;
            sum.alighting += loader.calls[call].alighting;
            sum.first_mile += loader.calls[call].first_mile;
            sum.last_mile += loader.calls[call].last_mile;
        }
        on_board += sum.boarding - sum.alighting;
        loaded.boardings[call] = amount(sum.boarding);
        loaded.on_board[call] = amount(on_board);
        loaded.feeder_legs[call] = amount(sum.first_mile + sum.last_mile);
        loaded.first_miles[call] = amount(sum.first_mile);
    }
}

void sum_along(const Routes& routes, std::span<const Kind> kinds, const CallValues& values,
               std::size_t threads, std::span<double> sums) {
    const Router& router = routes.router();
    require_size(kinds.size(), router.pairs(), "kinds");
    require_size(sums.size(), router.pairs(), "sums");
    for (const auto value :
         {values.boarding, values.alighting, values.first_mile, values.last_mile}) {
        require_size(value.size(), router.graph->calls.size(), "values by call");
    }
    std::vector<double> feeder_sums;
    sum_down(routes.feeder_tree(), values, true, feeder_sums);
    std::vector<std::vector<double>> walk_sums(worker_count(router.origin_order.size(), threads));
    for_each_origin(router, threads, [&](ZoneIndex origin, std::size_t worker) {
        sum_down(routes.walk_tree(origin), values, false, walk_sums[worker]);
        const std::size_t end = router.destinations.first[origin + 1];
        for (std::size_t pair = router.destinations.first[origin]; pair < end; ++pair) {
            const Journey journey = routes.journey(origin, pair, kinds[pair]);
            sums[pair] = 0;
            if (journey.tree == nullptr) continue;
            const auto& tree_sums = journey.starts_by_feeder ? feeder_sums : walk_sums[worker];
            sums[pair] = tree_sums[journey.end.boarding] + values.alighting[journey.end.alight] +
                         (journey.ends_by_feeder ? values.last_mile[journey.end.alight] : 0);
        }
    });
}

}  // namespace transitopt
