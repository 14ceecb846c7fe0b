#include "annealing/pooled_flows.hpp"

#include <algorithm>
#include <limits>
#include <numeric>
#include <utility>

namespace transitopt {

using namespace ranks;

PooledFlows::PooledFlows(const JourneyPool& pool, std::span<const double> market, double steepness)
    : steepness_(steepness),
      first_call_(pool.first_call()),
      waits_(first_call_.size() - 1 + kMostPooledRides + kFeederSlots, kClosed),
      load_change_(first_call_.back()),
      by_pattern_(first_call_.size() - 1),
      rises_(waits_.size()),
      is_crowded_(waits_.size()),
      load_shift_(first_call_.back()) {
    const std::size_t count = pool.by_pair().size();
    require_size(market.size(), 4 * count, "market");
    constexpr std::size_t kMost = std::numeric_limits<Slot>::max();
    require(waits_.size() <= kMost, "patterns", "be under 65,528");
    for (PatternIndex pattern = 0; pattern < patterns(); ++pattern) {
        const std::size_t calls = first_call_[pattern + 1] - first_call_[pattern];
        require(calls <= kMost, "a pattern's calls", "be under 65,536");
    }
    std::ranges::fill(std::span(waits_).subspan(patterns(), kMostPooledRides + 1), 0);
    const auto cell = [&](std::size_t row, std::size_t column) {
        return static_cast<float>(std::clamp(market[(row * count) + column], -1e30, 1e30));
    };
    const auto has_trips = [&](std::size_t pair) { return cell(0, pair) + cell(1, pair) > 0; };
    std::size_t journeys = 0;
    for (std::size_t pair = 0; pair < count; ++pair) {
        journeys += has_trips(pair) ? pool.by_pair()[pair].size() : 0;
    }
    options_.reserve(journeys);
    rides_.reserve(journeys);
    for (std::size_t pair = 0; pair < count; ++pair) {
        if (!has_trips(pair)) continue;
        const auto first = static_cast<std::uint32_t>(options_.size());
        for (const PooledJourney& journey : pool.by_pair()[pair]) add_option(journey);
        if (options_.size() == first) continue;
        const auto least =
            std::ranges::min(std::span(options_).subspan(first), {}, &Option::ticks).ticks;
        pairs_.push_back({first, static_cast<std::uint32_t>(options_.size()), 0, least,
                          cell(0, pair), cell(1, pair),
                          odds(steepness, minutes_of(least) - cell(2, pair)),
                          odds(steepness, minutes_of(least) - cell(3, pair))});
    }
    index_uses();
    chosen_ranks_.assign(pairs_.size(), kNoRank);
    is_remembered_.resize(pairs_.size());
    forecast_.peak_loads.resize(patterns());
}

void PooledFlows::add_option(const PooledJourney& journey) {
    Option option{journey.ticks, {}};
    Rides rides{{},
                {},
                journey.feeder_minutes,
                journey.ride_count,
                journey.starts_by_feeder,
                journey.feeder_legs > (journey.starts_by_feeder ? 1 : 0)};
    std::iota(option.slots.begin(), option.slots.end(), static_cast<Slot>(patterns()));
    option.slots.back() += journey.feeder_legs;
    for (std::size_t turn = 0; turn < journey.ride_count; ++turn) {
        const PooledRide& ride = journey.rides[turn];
        option.slots[turn] = static_cast<Slot>(ride.pattern);
        rides.board[turn] = static_cast<std::uint16_t>(ride.board - first_call_[ride.pattern]);
        rides.alight[turn] = static_cast<std::uint16_t>(ride.alight - first_call_[ride.pattern]);
    }
    options_.push_back(option);
    rides_.push_back(rides);
}

void PooledFlows::index_uses() {
    std::vector<std::uint32_t> next(waits_.size() + 1);
    for (const Option& option : options_) {
        for (const Slot slot : option.slots) ++next[slot + 1];
    }
    next.resize(patterns() + 1);
    std::partial_sum(next.begin(), next.end(), next.begin());
    uses_.first = next;
    uses_.items.resize(next.back());
    const auto blank = static_cast<Slot>(patterns());
    for (std::uint32_t index = 0; index < pairs_.size(); ++index) {
        const Pair& pair = pairs_[index];
        for (std::uint32_t number = pair.first_option; number < pair.end_option; ++number) {
            const Option& option = options_[number];
            for (std::size_t turn = 0; option.slots[turn] < blank; ++turn) {
                const Slot pattern = option.slots[turn];
                Use& use = uses_.items[next[pattern]++];
                use = {index,
                       option.ticks,
                       {},
                       static_cast<std::uint8_t>(number - pair.first_option),
                       1};
                for (std::size_t other = 0; other < kMostPooledRides; ++other) {
                    const Slot slot = option.slots[other + (other >= turn ? 1 : 0)];
                    use.other_slots[other] = slot == pattern ? blank : slot;
                    use.boardings += slot == pattern ? 1 : 0;
                }
            }
        }
    }
}

inline std::int64_t PooledFlows::best_rank(const Pair& pair) const {
    std::int64_t best = kNoRank;
    for (std::uint32_t option = pair.first_option; option < pair.end_option; ++option) {
        std::int64_t ticks = options_[option].ticks;
        for (const Slot slot : options_[option].slots) ticks += waits_[slot];
        best = std::min(best, (ticks * kPlaces) + (option - pair.first_option));
    }
    return best;
}

std::array<float, kMostPooledRides + 1> PooledFlows::wait_odds(std::int64_t ticks) const {
    std::array<float, kMostPooledRides + 1> factors{};
    for (std::size_t boardings = 1; boardings < factors.size(); ++boardings) {
        factors[boardings] = odds(steepness_, static_cast<double>(boardings) * minutes_of(ticks));
    }
    return factors;
}

inline void PooledFlows::add_riders(std::uint32_t option, double riders) {
    const Rides& rides = rides_[option];
    const auto& slots = options_[option].slots;
    riders_ += riders;
    feeder_minutes_ += riders * rides.feeder_minutes;
    by_pattern_[slots[0]].feeder_legs += riders * static_cast<double>(rides.ends_by_feeder);
    by_pattern_[slots[rides.count - 1]].feeder_legs +=
        riders * static_cast<double>(rides.starts_by_feeder);
    const double rise = std::max(riders, 0.0);
    for (std::size_t turn = 0; turn < rides.count; ++turn) {
        const CallIndex first = first_call_[slots[turn]];
        load_change_[first + rides.board[turn]] += riders;
        load_change_[first + rides.alight[turn]] -= riders;
        PatternFlow& flow = by_pattern_[slots[turn]];
        flow.boardings += riders;
        flow.peak += rise;
        flow.exact = false;
    }
}

// A pair with no journey has no riders, so the option that its rank seems to name does no harm.
inline void PooledFlows::assign(std::uint32_t index, float riders, std::int64_t rank) {
    Pair& pair = pairs_[index];
    const std::int64_t before = std::exchange(chosen_ranks_[index], rank);
    if (in_trial_ && is_remembered_[index] == 0) {
        is_remembered_[index] = 1;
        remembered_.push_back({index, pair.riders, before});
    }
    if (option_at(pair, rank) == option_at(pair, before)) {
        add_riders(option_at(pair, rank), static_cast<double>(riders) - pair.riders);
    } else {
        add_riders(option_at(pair, before), -pair.riders);
        add_riders(option_at(pair, rank), riders);
    }
    pair.riders = riders;
}

void PooledFlows::set_pattern_waits(std::span<const double> waits) {
    require_size(waits.size(), patterns(), "waits");
    std::ranges::transform(waits, waits_.begin(), ticks_of);
}

void PooledFlows::set_feeder_leg_wait(double wait) {
    waits_[waits_.size() - 2] = ticks_of(wait);
    waits_.back() = 2 * ticks_of(wait);
    for (std::uint32_t index = 0; index < pairs_.size(); ++index) {
        if (const std::size_t soon = index + kPairsAhead; soon < pairs_.size()) {
            __builtin_prefetch(&rides_[option_at(pairs_[soon], chosen_ranks_[soon])]);
        }
        const Pair& pair = pairs_[index];
        const std::int64_t best = best_rank(pair);
        if (best != chosen_ranks_[index]) assign(index, riders_at(pair, best), best);
    }
}

// Those whose journey by the focus would be their best at its least wait.
void PooledFlows::find_focus_pairs(std::int64_t wait, std::int64_t least_wait) {
    const auto uses = uses_[focus_pattern_];
    const auto rank_at = [&](const Use& use, std::int64_t own_wait) {
        std::int64_t ticks = use.ticks + (use.boardings * own_wait);
        for (const Slot slot : use.other_slots) ticks += waits_[slot];
        return (ticks * kPlaces) + use.place;
    };
    // Few uses win, and no branch could foresee which.
    winning_uses_.resize(std::max(winning_uses_.size(), uses.size()));
    std::size_t winners = 0;
    for (std::uint32_t turn = 0; turn < uses.size(); ++turn) {
        const std::size_t soon = std::min(turn + (4 * kPairsAhead), uses.size() - 1);
        __builtin_prefetch(&chosen_ranks_[uses[soon].pair]);
        winning_uses_[winners] = turn;
        winners += rank_at(uses[turn], least_wait) <= chosen_ranks_[uses[turn].pair] ? 1 : 0;
    }
    focus_.clear();
    for (const std::uint32_t turn : std::span(winning_uses_).first(winners)) {
        const Use& use = uses[turn];
        const std::int64_t rank = rank_at(use, 0);
        const std::int64_t chosen = chosen_ranks_[use.pair];
        if (focus_.empty() || focus_.back().pair != use.pair) {
            focus_.push_back({use.pair, use.boardings, false, 0, rank, chosen});
        }
        FocusPair& user = focus_.back();
        user.rides_now |= rank + (use.boardings * wait * kPlaces) == chosen;
        if (rank + ((use.boardings - user.boardings) * least_wait * kPlaces) < user.rank_with) {
            user.rank_with = rank;
            user.boardings = use.boardings;
        }
    }
}

void PooledFlows::focus(PatternIndex pattern, double least_wait) {
    focus_pattern_ = pattern;
    const std::int64_t wait = std::exchange(waits_[pattern], kClosed);
    find_focus_pairs(wait, std::min(ticks_of(least_wait), wait));
    for (std::size_t turn = 0; turn < focus_.size(); ++turn) {
        if (turn + (2 * kPairsAhead) < focus_.size()) {
            __builtin_prefetch(&pairs_[focus_[turn + (2 * kPairsAhead)].pair]);
            const Pair& soon = pairs_[focus_[turn + kPairsAhead].pair];
            __builtin_prefetch(&options_[soon.first_option]);
            __builtin_prefetch(&options_[(soon.first_option + soon.end_option) / 2]);
            __builtin_prefetch(&options_[soon.end_option - 1]);
        }
        FocusPair& user = focus_[turn];
        const Pair& pair = pairs_[user.pair];
        // Only a pair that rides the pattern now has to look for its best journey without it.
        if (user.rides_now) user.rank_without = best_rank(pair);
        user.odds = odds_at(pair, user.rank_with);
    }
    waits_[pattern] = wait;
}

void PooledFlows::set_focus_wait(double wait) {
    const std::int64_t ticks = waits_[focus_pattern_] = ticks_of(wait);
    const auto factors = wait_odds(ticks);
    for (std::size_t turn = 0; turn < focus_.size(); ++turn) {
        fetch_ahead(turn);
        const FocusPair& user = focus_[turn];
        const Pair& pair = pairs_[user.pair];
        const std::int64_t rank = user.rank_with + (user.boardings * ticks * kPlaces);
        if (rank < user.rank_without) {
            assign(user.pair, pair.riders_by(user.odds * factors[user.boardings]), rank);
        } else if (chosen_ranks_[user.pair] != user.rank_without) {
            assign(user.pair, riders_at(pair, user.rank_without), user.rank_without);
        }
    }
}

void PooledFlows::begin_trial() {
    in_trial_ = true;
    waits_before_ = waits_;
}

void PooledFlows::end_trial(bool undo) {
    in_trial_ = false;
    for (std::size_t turn = 0; turn < remembered_.size(); ++turn) {
        if (undo && turn + (2 * kPairsAhead) < remembered_.size()) {
            __builtin_prefetch(&pairs_[remembered_[turn + (2 * kPairsAhead)].pair]);
            const Remembered& soon = remembered_[turn + kPairsAhead];
            fetch_option(option_at(pairs_[soon.pair], soon.rank));
        }
        const Remembered& before = remembered_[turn];
        is_remembered_[before.pair] = 0;
        if (undo) assign(before.pair, before.riders, before.rank);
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

void PooledFlows::match_feeder_legs(std::span<const double> legs) {
    require_size(legs.size(), patterns(), "feeder_legs");
    for (PatternIndex pattern = 0; pattern < patterns(); ++pattern) {
        by_pattern_[pattern].feeder_legs = legs[pattern];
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
