#include "routing/loading.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <optional>
#include <utility>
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
    Units first_mile = 0;
    std::array<Units, 2> alighting{};  // by EndMode
};

class Loader {
  public:
    explicit Loader(const Routes& routes)
        : calls(routes.router().graph->calls.size()),
          routes_(&routes),
          first_walk_(routes.feeder_tree().size()),
          flows_(first_walk_ + calls.size()) {}

    void load_origin(ZoneIndex origin, const Kind* kinds, const double* flows, double scale) {
        const auto ends = routes_->ends_by_kind();
        const auto& first_pair = routes_->router().destinations.first;
        const std::size_t first_walk = first_walk_;
        for (std::size_t pair = first_pair[origin], last = first_pair[origin + 1]; pair < last;
             ++pair) {
            const Kind kind = kinds[pair];
            if (kind >= ends.size()) continue;
            const JourneyEnd end = ends[kind][pair];
            if (end.boarding == kNone) continue;
            const double scaled = flows[pair] * scale;
            require(std::abs(scaled) < 0x1p62, "flows", "lie within their total");
            const auto flow = static_cast<Units>(static_cast<std::int64_t>(scaled));
            // Written as arithmetic, since branches on the kind would often be mispredicted.
            const std::size_t first_miles = end.boarding / kInFeederTree;
            const std::size_t last_miles = (kind == kFirstMile ? 1 : kind) - first_miles;
            flows_[(end.boarding % kInFeederTree) + (first_walk & (first_miles - 1))] += flow;
            calls[end.alight].alighting[last_miles] += flow;
        }
        pass_back(routes_->walk_tree(origin), flows_.data() + first_walk, false);
    }

    void load_feeder_tree() { pass_back(routes_->feeder_tree(), flows_.data(), true); }

    LargeVector<CallUnits> calls;

  private:
    // Leaves the flows at zero.
    void pass_back(const JourneyTree& tree, Units* flows, bool from_feeder) {
        for (std::size_t node = tree.size(); node-- > 0;) {
            const Boarding& boarding = tree[node];
            const Units flow = std::exchange(flows[node], 0);
            calls[boarding.call].boarding += flow;
            if (boarding.previous != kNone) {
                calls[boarding.previous_alight].alighting[kOnFoot] += flow;
                flows[boarding.previous] += flow;
            } else if (from_feeder) {
                calls[boarding.call].first_mile += flow;
            }
        }
    }

    const Routes* routes_;
    std::size_t first_walk_;
    LargeVector<Units> flows_;  // by boarding: of the feeder tree, and then of an origin's tree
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

    std::vector<std::optional<Loader>> loaders(worker_count(router.origin_order.size(), threads));
    for_each_origin(router, threads, [&](ZoneIndex origin, std::size_t worker) {
        std::optional<Loader>& loader = loaders[worker];
        (loader ? *loader : loader.emplace(routes))
            .load_origin(origin, kinds.data(), flows.data(), scale);
    });
    parallel_for(loaders.size(), threads, [&](std::size_t worker, std::size_t /*thread*/) {
        if (std::optional<Loader>& loader = loaders[worker]) loader->load_feeder_tree();
    });

    const auto amount = [scale](Units units) {
        return static_cast<double>(static_cast<std::int64_t>(units)) / scale;
    };
    Units on_board = 0;
    for (std::size_t call = 0; call < calls; ++call) {
        CallUnits sum;
        for (const std::optional<Loader>& loader : loaders) {
            if (!loader) continue;
            const CallUnits& own = loader->calls[call];
            sum.boarding += own.boarding;
            sum.first_mile += own.first_mile;
            for (const EndMode mode : {kOnFoot, kByFeeder})
                sum.alighting[mode] += own.alighting[mode];
        }
        on_board += sum.boarding - sum.alighting[kOnFoot] - sum.alighting[kByFeeder];
        loaded.boardings[call] = amount(sum.boarding);
        loaded.on_board[call] = amount(on_board);
        loaded.feeder_legs[call] = amount(sum.first_mile + sum.alighting[kByFeeder]);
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
