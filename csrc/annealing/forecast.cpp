// The flows of a pool under several waits for one pattern, found in one pass over its riders.
#include <algorithm>
#include <bit>
#include <limits>
#include <utility>

#include "annealing/pooled_flows.hpp"

namespace transitopt {

using namespace ranks;

namespace {

constexpr std::int64_t kMostTicks = std::numeric_limits<std::int32_t>::max();
constexpr float kLeastRise = 1e-20F;

}  // namespace

inline void PooledFlows::foresee_riders(std::uint32_t option, ByOffer riders) {
    const Rides& rides = rides_[option];
    const auto& slots = options_[option].slots;
    forecast_.more_riders += riders;
    forecast_.more_feeder_minutes += rides.feeder_minutes * riders;
    if (auto& legs = forecast_.more_feeder_legs; !legs.empty()) {
        legs[slots[0]] += static_cast<float>(rides.ends_by_feeder) * riders;
        legs[slots[rides.count - 1]] += static_cast<float>(rides.starts_by_feeder) * riders;
    }
    // A load that can only fall matters too, if it is too high now.
    const float rise = greater(riders, ByOffer::all(kLeastRise)).largest();
    for (std::size_t turn = 0; turn < kMostPooledRides; ++turn) rises_[slots[turn]] += rise;
    shifts_.push_back({riders, option});
}

const PooledFlows::Forecast& PooledFlows::forecast(const std::array<double, kOffers>& waits,
                                                   std::span<const double> loads_of_interest,
                                                   bool with_feeder_legs) {
    OfferTicks ticks;
    std::int64_t most_ticks = 0;
    std::array<ByOffer, kMostPooledRides + 1> factors;
    for (std::size_t offer = 0; offer < kOffers; ++offer) {
        const std::int64_t wait = std::min(ticks_of(waits[offer]), kMostTicks);
        ticks.set(offer, static_cast<std::int32_t>(wait));
        most_ticks = std::max(most_ticks, wait);
        const auto by_boardings = wait_odds(wait);
        for (std::size_t boardings = 1; boardings < factors.size(); ++boardings) {
            factors[boardings].set(offer, by_boardings[boardings]);
        }
    }
    forecast_.more_riders = forecast_.more_feeder_minutes = {};
    forecast_.more_feeder_legs.assign(with_feeder_legs ? patterns() : 0, {});
    std::ranges::fill(rises_, 0);
    rises_[focus_pattern_] = kLeastRise;
    shifts_.clear();
    for (std::size_t turn = 0; turn < focus_.size(); ++turn) {
        fetch_ahead(turn);
        const FocusPair& user = focus_[turn];
        const Pair& pair = pairs_[user.pair];
        std::int64_t lead = (user.rank_without - user.rank_with - 1) / kPlaces;
        if (user.boardings > 1) lead /= user.boardings;
        const auto longest = static_cast<std::int32_t>(std::min(lead, kMostTicks - 1));
        const std::uint32_t with = option_at(pair, user.rank_with);
        const std::uint32_t chosen = option_at(pair, chosen_ranks_[user.pair]);
        const ByOffer now = ByOffer::all(pair.riders);
        const ByOffer riding =
            ticks.pick(longest, pair.riders_by(user.odds * factors[user.boardings]), {});
        if (!user.rides_now) {
            foresee_riders(with, riding);
            foresee_riders(chosen, ticks.pick(longest, ByOffer{} - now, {}));
            continue;
        }
        foresee_riders(with, with == chosen ? riding - now : riding);
        if (with != chosen) foresee_riders(chosen, ByOffer{} - now);
        if (longest < most_ticks && user.rank_without < kNoRank) {
            const ByOffer leaving = ByOffer::all(riders_at(pair, user.rank_without));
            foresee_riders(option_at(pair, user.rank_without), ticks.pick(longest, {}, leaving));
        }
    }
    foresee_peaks(loads_of_interest);
    return forecast_;
}

void PooledFlows::foresee_peaks(std::span<const double> loads_of_interest) {
    forecast_.crowded.clear();
    for (PatternIndex pattern = 0; pattern < patterns(); ++pattern) {
        const double limit = loads_of_interest[pattern] - rises_[pattern];
        is_crowded_[pattern] = rises_[pattern] > 0 && peak_load(pattern, limit) >= limit ? 1 : 0;
        if (is_crowded_[pattern] != 0) forecast_.crowded.push_back(pattern);
    }
    for (std::size_t number = 0; number < shifts_.size(); ++number) {
        fetch_option(shifts_[std::min(number + (2 * kPairsAhead), shifts_.size() - 1)].option);
        const Shift& shift = shifts_[number];
        const auto& slots = options_[shift.option].slots;
        unsigned crowded_rides = 0;
        for (unsigned turn = 0; turn < kMostPooledRides; ++turn) {
            crowded_rides |= unsigned{is_crowded_[slots[turn]]} << turn;
        }
        for (; crowded_rides != 0; crowded_rides &= crowded_rides - 1) {
            const int turn = std::countr_zero(crowded_rides);
            const CallIndex first = first_call_[slots[turn]];
            load_shift_[first + rides_[shift.option].board[turn]] += shift.riders;
            load_shift_[first + rides_[shift.option].alight[turn]] -= shift.riders;
        }
    }
    for (const PatternIndex pattern : forecast_.crowded) {
        double load = 0;
        ByOffer shift;
        ByOffer peak;
        for (CallIndex call = first_call_[pattern], end = first_call_[pattern + 1]; call < end;
             ++call) {
            load += load_change_[call];
            shift += std::exchange(load_shift_[call], {});
            peak = greater(peak, static_cast<float>(load) + shift);
        }
        forecast_.peak_loads[pattern] = peak;
    }
}

}  // namespace transitopt
