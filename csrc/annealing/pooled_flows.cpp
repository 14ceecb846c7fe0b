#include "annealing/pooled_flows.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace transitopt {
namespace {

// An option's rank is its cost in ticks, times this, plus its place among the pair's options.
constexpr auto kPlaces = static_cast<std::int64_t>(kMostPooledJourneys);
constexpr double kTicksPerMinute = 61440;
constexpr double kLongestMinutes = 30000;
constexpr std::int64_t kClosed = std::uint64_t{1} << 40U;  // the wait for what does not run
constexpr std::int64_t kNoRank = kClosed * kPlaces;
constexpr float kWidestUtility = 40;
constexpr std::size_t kPairsAhead = 8;  // how far to prefetch

std::int64_t ticks_of(double minutes) {
    return minutes < kLongestMinutes ? std::llround(std::max(minutes, 0.0) * kTicksPerMinute)
                                     : kClosed;
}

}  // namespace

PooledFlows::PooledFlows(const JourneyPool& pool, std::span<const double> market, double steepness)
    : steepness_(steepness),
      first_call_(pool.first_call()),
      waits_(first_call_.size() + 2, kClosed),
      load_change_(first_call_.back()),
      by_pattern_(first_call_.size() - 1),
      is_remembered_(pool.by_pair().size()) {
    const std::size_t count = pool.by_pair().size();
    require_size(market.size(), 4 * count, "market");
    require(waits_.size() <= std::numeric_limits<Slot>::max(), "patterns", "be under 65,533");
    const auto no_wait = static_cast<Slot>(patterns());
    waits_[no_wait] = 0;
    const auto cell = [&](std::size_t row, std::size_t column) {
        return static_cast<float>(std::clamp(market[(row * count) + column], -1e30, 1e30));
    };
    std::vector<std::vector<std::uint32_t>> pattern_pairs(patterns());
    for (std::uint32_t pair = 0; pair < count; ++pair) {
        const auto first = static_cast<std::uint32_t>(options_.size());
        for (const PooledJourney& journey : pool.by_pair()[pair]) {
            if (ticks_of(journey.minutes) == kClosed) continue;
            Option option{static_cast<std::int32_t>(ticks_of(journey.minutes)), {}};
            option.slots.fill(no_wait);
            option.slots.back() = no_wait + journey.feeder_legs;
            option_rides_.push_back({static_cast<std::uint32_t>(rides_.size()), journey.ride_count,
                                     journey.feeder_legs,
                                     static_cast<float>(journey.feeder_minutes)});
            for (std::size_t index = 0; index < journey.ride_count; ++index) {
                const PooledRide& ride = journey.rides[index];
                rides_.push_back(ride);
                option.slots[index] = static_cast<Slot>(ride.pattern);
                auto& users = pattern_pairs[ride.pattern];
                if (users.empty() || users.back() != pair) users.push_back(pair);
            }
            options_.push_back(option);
        }
        pairs_.push_back({first, static_cast<std::uint32_t>(options_.size()), kNone, 0,
                          cell(0, pair), cell(1, pair), cell(2, pair), cell(3, pair)});
    }
    pattern_pairs_ = Csr<std::uint32_t>::from_rows(pattern_pairs);
}

inline std::int64_t PooledFlows::rank(std::uint32_t option, std::uint32_t first) const {
    std::int64_t ticks = options_[option].ticks;
    for (const Slot slot : options_[option].slots) ticks += waits_[slot];
    return (ticks * kPlaces) + (option - first);
}

inline float PooledFlows::odds(std::int64_t rank, float even) const {
    const double minutes = static_cast<double>(rank) * (1 / (kPlaces * kTicksPerMinute));
    const auto utility = static_cast<float>(steepness_ * (minutes - even));
    return std::exp(std::clamp(utility, -kWidestUtility, kWidestUtility));
}

inline float PooledFlows::riders_at(const Pair& pair, std::int64_t rank) const {
    if (rank >= kNoRank) return 0;
    return (pair.car_trips / (1 + odds(rank, pair.car_even))) +
           (pair.carless_trips / (1 + odds(rank, pair.carless_even)));
}

inline void PooledFlows::add_riders(std::uint32_t option, double riders) {
    if (option == kNone) return;
    const OptionRides& journey = option_rides_[option];
    riders_ += riders;
    feeder_minutes_ += riders * journey.feeder_minutes;
    feeder_legs_ += riders * journey.feeder_legs;
    const double rise = std::max(riders, 0.0);
    for (const PooledRide& ride : std::span(rides_).subspan(journey.first, journey.count)) {
        load_change_[ride.board] += riders;
        load_change_[ride.alight] -= riders;
        PatternFlow& flow = by_pattern_[ride.pattern];
        flow.boardings += riders;
        flow.peak += rise;
        flow.exact = false;
    }
}

inline void PooledFlows::assign(std::uint32_t index, std::uint32_t option, float riders) {
    Pair& pair = pairs_[index];
    if (in_trial_ && !is_remembered_[index]) {
        is_remembered_[index] = true;
        remembered_.push_back({index, pair.chosen, pair.riders});
    }
    if (option == pair.chosen) {
        add_riders(option, static_cast<double>(riders) - pair.riders);
    } else {
        add_riders(pair.chosen, -pair.riders);
        add_riders(option, riders);
    }
    pair.chosen = option;
    pair.riders = riders;
}

void PooledFlows::set_pattern_waits(std::span<const double> waits) {
    require_size(waits.size(), patterns(), "waits");
    std::ranges::transform(waits, waits_.begin(), ticks_of);
}

void PooledFlows::set_feeder_leg_wait(double wait) {
    waits_[patterns() + 1] = ticks_of(wait);
    waits_[patterns() + 2] = 2 * ticks_of(wait);
    for (std::uint32_t index = 0; index < pairs_.size(); ++index) {
        const Pair& pair = pairs_[index];
        std::int64_t best = kNoRank;
        for (std::uint32_t option = pair.first_option; option < pair.end_option; ++option) {
            best = std::min(best, rank(option, pair.first_option));
        }
        const auto chosen = static_cast<std::uint32_t>(pair.first_option + (best % kPlaces));
        assign(index, best < kNoRank ? chosen : kNone, riders_at(pair, best));
    }
}

void PooledFlows::focus(PatternIndex pattern, double least_wait) {
    focus_pattern_ = pattern;
    focus_.clear();
    const std::int64_t least = std::min(ticks_of(least_wait), waits_[pattern]) * kPlaces;
    const std::int64_t wait = std::exchange(waits_[pattern], 0);
    const auto users = pattern_pairs_[pattern];
    for (std::size_t turn = 0; turn < users.size(); ++turn) {
        if (turn + (2 * kPairsAhead) < users.size()) {
            __builtin_prefetch(&pairs_[users[turn + (2 * kPairsAhead)]]);
            const Pair& soon = pairs_[users[turn + kPairsAhead]];
            for (std::uint32_t option = soon.first_option; option < soon.end_option; option += 4) {
                __builtin_prefetch(&options_[option]);
            }
        }
        const Pair& pair = pairs_[users[turn]];
        std::int64_t with = kNoRank;
        std::int64_t without = kNoRank;
        for (std::uint32_t option = pair.first_option; option < pair.end_option; ++option) {
            std::int64_t boardings = 0;
            for (const Slot slot : options_[option].slots) boardings += slot == pattern ? 1 : 0;
            const std::int64_t ranked = rank(option, pair.first_option) + (boardings * least);
            with = std::min(with, boardings > 0 ? ranked : kNoRank);
            without = std::min(without, boardings > 0 ? kNoRank : ranked);
        }
        const auto option_of = [&](std::int64_t ranked) {
            return ranked < kNoRank
                       ? static_cast<std::uint32_t>(pair.first_option + (ranked % kPlaces))
                       : kNone;
        };
        if (with >= without) continue;
        const std::uint32_t option = option_of(with);
        const auto boardings = std::ranges::count(options_[option].slots, pattern);
        with -= boardings * least;
        focus_.push_back({users[turn], option, option_of(without),
                          static_cast<std::uint32_t>(boardings), without - with,
                          riders_at(pair, without), odds(with, pair.car_even),
                          odds(with, pair.carless_even)});
    }
    waits_[pattern] = wait;
}

void PooledFlows::set_focus_wait(double wait) {
    waits_[focus_pattern_] = ticks_of(wait);
    const std::int64_t ranked_wait = waits_[focus_pattern_] * kPlaces;
    std::array<float, kMostPooledRides + 1> factors{};
    for (std::size_t boardings = 1; boardings < factors.size(); ++boardings) {
        factors[boardings] = odds(static_cast<std::int64_t>(boardings) * ranked_wait, 0);
    }
    for (const FocusPair& user : focus_) {
        const Pair& pair = pairs_[user.pair];
        if (user.boardings * ranked_wait < user.lead) {
            const float factor = factors[user.boardings];
            assign(user.pair, user.with,
                   (pair.car_trips / (1 + (user.car_odds * factor))) +
                       (pair.carless_trips / (1 + (user.carless_odds * factor))));
        } else if (pair.chosen != user.without) {
            assign(user.pair, user.without, user.riders_without);
        }
    }
}

void PooledFlows::begin_trial() {
    in_trial_ = true;
    waits_before_ = waits_;
}

void PooledFlows::end_trial(bool undo) {
    in_trial_ = false;
    for (const Remembered& before : remembered_) {
        is_remembered_[before.pair] = false;
        if (undo) assign(before.pair, before.chosen, before.riders);
    }
    remembered_.clear();
    if (undo) waits_ = waits_before_;
}

void PooledFlows::match_loads(std::span<const double> loads) {
    require_size(loads.size(), load_change_.size(), "loads");
    for (PatternIndex pattern = 0; pattern < patterns(); ++pattern) {
        double before = 0;
        for (CallIndex call = first_call_[pattern]; call < first_call_[pattern + 1]; ++call) {
            load_change_[call] = loads[call] - before;
            before = loads[call];
        }
        find_peak(pattern);
    }
}

void PooledFlows::find_peak(PatternIndex pattern) {
    double load = 0;
    double peak = 0;
    for (CallIndex call = first_call_[pattern]; call < first_call_[pattern + 1]; ++call) {
        load += load_change_[call];
        peak = std::max(peak, load);
    }
    by_pattern_[pattern].peak = peak;
    by_pattern_[pattern].exact = true;
}

}  // namespace transitopt
