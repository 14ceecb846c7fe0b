// Costs as whole numbers, so that ties between a pair's journeys always fall the same way.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "annealing/journey_pool.hpp"

namespace transitopt::ranks {

// An option's rank is its cost in ticks, times this, plus its place among the pair's options.
constexpr auto kPlaces = static_cast<std::int64_t>(kMostPooledJourneys);
constexpr double kTicksPerMinute = 61440;
constexpr double kLongestMinutes = 30000;
constexpr std::int64_t kClosed = std::uint64_t{1} << 40U;  // the wait for what does not run
constexpr std::int64_t kNoRank = kClosed * kPlaces;

inline std::int64_t ticks_of(double minutes) {
    return minutes < kLongestMinutes ? std::llround(std::max(minutes, 0.0) * kTicksPerMinute)
                                     : kClosed;
}

// How many times these minutes multiply the odds against transit.
inline float odds(double steepness, double minutes) {
    constexpr double kWidestUtility = 40;
    return std::exp(
        static_cast<float>(std::clamp(steepness * minutes, -kWidestUtility, kWidestUtility)));
}

inline double minutes_of(std::int64_t ticks) {
    return static_cast<double>(ticks) * (1 / kTicksPerMinute);
}

}  // namespace transitopt::ranks
