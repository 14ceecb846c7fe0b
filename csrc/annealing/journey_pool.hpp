// The journeys that searches under different plans have found, for a sample of pairs.
//
// A journey's cost under any plan is its fixed minutes plus its waits. So a pool that holds each
// pair's plausible journeys tells who changes route when a frequency changes, with no search.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "routing/routes.hpp"

namespace transitopt {

using PatternIndex = std::uint32_t;

// Journeys of more rides attract almost nobody, and stay out of the pool.
constexpr std::size_t kMostPooledRides = 5;
constexpr std::size_t kMostPooledJourneys = 64;

struct PooledRide {
    CallIndex board;
    CallIndex alight;
    PatternIndex pattern;
};

struct PooledJourney {
    std::int32_t ticks;  // its cost without any wait
    float feeder_minutes;
    std::uint8_t feeder_legs;
    bool starts_by_feeder;
    std::uint8_t ride_count;
    std::array<PooledRide, kMostPooledRides> rides;  // the last first
};

// Where the pool's pairs stand in one search, and what that search found for them.
struct FoundJourneys {
    std::span<const std::int32_t> columns;  // by pooled pair: its number in the search, rising
    std::span<const Kind> kinds;
    std::span<const double> minutes;  // as in JourneyCosts
    std::span<const double> feeder_minutes;
    std::span<const double> pattern_waits;
};

class JourneyPool {
  public:
    JourneyPool(std::span<const std::int32_t> first_call_by_pattern, std::size_t pairs);

    void add(const Routes& routes, const FoundJourneys& found);
    // Adds the journeys of another pool of the same pairs, for those that are `wanted`.
    void merge(const JourneyPool& other, std::span<const std::uint8_t> wanted);

    // The journeys in a compact form, to send to another process.
    [[nodiscard]] std::vector<std::uint32_t> packed() const;
    void unpack(std::span<const std::uint32_t> words);

    [[nodiscard]] const std::vector<CallIndex>& first_call() const { return first_call_; }
    [[nodiscard]] const std::vector<std::vector<PooledJourney>>& by_pair() const {
        return journeys_;
    }

  private:
    void keep(std::size_t pair, const PooledJourney& journey);

    std::vector<CallIndex> first_call_;
    std::vector<PatternIndex> call_pattern_;
    std::vector<std::vector<PooledJourney>> journeys_;
};

}  // namespace transitopt
