#include "annealing/journey_pool.hpp"

#include <algorithm>
#include <bit>

#include "annealing/ranks.hpp"

namespace transitopt {
namespace {

constexpr std::size_t kPairsAhead = 8;  // how far to prefetch

using Shape = std::array<std::uint8_t, 4>;  // feeder legs, whether one starts it, and rides

std::span<const PooledRide> rides_of(const PooledJourney& journey) {
    return {journey.rides.data(), journey.ride_count};
}

// Journeys that pay the same waits under every plan, of which only the cheapest matters.
bool same_waits(const PooledJourney& a, const PooledJourney& b) {
    return a.feeder_legs == b.feeder_legs &&
           std::ranges::equal(rides_of(a), rides_of(b), {}, &PooledRide::pattern,
                              &PooledRide::pattern);
}

// The order of the tie rule, as far as the patterns show it.
bool comes_first(const PooledJourney& a, const PooledJourney& b) {
    return std::ranges::lexicographical_compare(rides_of(a), rides_of(b), {}, &PooledRide::pattern,
                                                &PooledRide::pattern);
}

}  // namespace

JourneyPool::JourneyPool(std::span<const std::int32_t> first_call_by_pattern, std::size_t pairs)
    : first_call_(first_call_by_pattern.begin(), first_call_by_pattern.end()), journeys_(pairs) {
    require(!first_call_.empty(), "first_call", "not be empty");
    require_offsets(first_call_by_pattern, first_call_.back(), "first_call");
    for (PatternIndex pattern = 0; pattern + 1 < first_call_.size(); ++pattern) {
        call_pattern_.resize(first_call_[pattern + 1], pattern);
    }
}

void JourneyPool::add(const Routes& routes, const FoundJourneys& found) {
    const Router& router = routes.router();
    const std::size_t pairs = router.pairs();
    require_size(router.graph->calls.size(), call_pattern_.size(), "the graph's calls");
    require_size(found.columns.size(), journeys_.size(), "columns");
    require_indices(found.columns, pairs, "columns");
    require(std::ranges::is_sorted(found.columns), "columns", "rise");
    require_size(found.kinds.size(), pairs, "kinds");
    require_size(found.minutes.size(), kKinds * pairs, "minutes");
    require_size(found.feeder_minutes.size(), (kKinds - 1) * pairs, "feeder_minutes");
    require_size(found.pattern_waits.size(), first_call_.size() - 1, "pattern_waits");

    ZoneIndex origin = 0;
    for (std::size_t pair = 0; pair < journeys_.size(); ++pair) {
        if (pair + kPairsAhead < journeys_.size()) {
            __builtin_prefetch(journeys_[pair + kPairsAhead].data());
        }
        const auto column = static_cast<std::size_t>(found.columns[pair]);
        while (router.destinations.first[origin + 1] <= column) ++origin;
        const Kind kind = found.kinds[column];
        const Journey journey = routes.journey(origin, column, kind);
        if (journey.tree == nullptr) continue;
        double minutes = found.minutes[(kind * pairs) + column];
        PooledJourney pooled{
            .ticks = 0,
            .feeder_minutes = static_cast<float>(
                kind > 0 ? found.feeder_minutes[((kind - 1) * pairs) + column] : 0),
            .feeder_legs = kind,
            .starts_by_feeder = journey.starts_by_feeder,
            .ride_count = 0,
            .rides = {}};
        JourneyEnd end = journey.end;
        while (end.boarding != kNone && pooled.ride_count < kMostPooledRides) {
            const Boarding& boarding = (*journey.tree)[end.boarding];
            const PatternIndex pattern = call_pattern_[boarding.call];
            pooled.rides[pooled.ride_count++] = {boarding.call, end.alight, pattern};
            minutes -= found.pattern_waits[pattern];
            end = {boarding.previous, boarding.previous_alight};
        }
        const std::int64_t ticks = ranks::ticks_of(minutes);
        if (end.boarding != kNone || ticks == ranks::kClosed) continue;
        pooled.ticks = static_cast<std::int32_t>(ticks);
        keep(pair, pooled);
    }
}

void JourneyPool::merge(const JourneyPool& other, std::span<const std::uint8_t> wanted) {
    require(other.first_call_ == first_call_, "pools", "have the same patterns");
    require_size(other.journeys_.size(), journeys_.size(), "pools");
    require_size(wanted.size(), journeys_.size(), "wanted");
    for (std::size_t pair = 0; pair < journeys_.size(); ++pair) {
        if (wanted[pair] == 0) continue;
        if (journeys_[pair].empty()) {
            journeys_[pair] = other.journeys_[pair];
        } else {
            for (const PooledJourney& journey : other.journeys_[pair]) keep(pair, journey);
        }
    }
}

std::vector<std::uint32_t> JourneyPool::packed() const {
    std::vector<std::uint32_t> words;
    for (const auto& journeys : journeys_) {
        words.push_back(static_cast<std::uint32_t>(journeys.size()));
        for (const PooledJourney& journey : journeys) {
            const Shape shape{journey.feeder_legs,
                              static_cast<std::uint8_t>(journey.starts_by_feeder),
                              journey.ride_count};
            words.insert(words.end(), {std::bit_cast<std::uint32_t>(journey.ticks),
                                       std::bit_cast<std::uint32_t>(journey.feeder_minutes),
                                       std::bit_cast<std::uint32_t>(shape)});
            for (const PooledRide& ride : rides_of(journey)) {
                words.insert(words.end(), {ride.board, ride.alight});
            }
        }
    }
    return words;
}

void JourneyPool::unpack(std::span<const std::uint32_t> words) {
    std::size_t read = 0;
    const auto next = [&] {
        require(read < words.size(), "packed journeys", "be whole");
        return words[read++];
    };
    for (std::size_t pair = 0; pair < journeys_.size(); ++pair) {
        const std::uint32_t count = next();
        require(count <= kMostPooledJourneys, "packed journeys", "fit in a pool");
        journeys_[pair].resize(count);
        for (PooledJourney& journey : journeys_[pair]) {
            journey.ticks = std::bit_cast<std::int32_t>(next());
            journey.feeder_minutes = std::bit_cast<float>(next());
            const auto [legs, starts_by_feeder, rides, unused] = std::bit_cast<Shape>(next());
            require(legs < kKinds && rides > 0 && rides <= kMostPooledRides && journey.ticks >= 0,
                    "packed journeys", "fit in a pool");
            journey.feeder_legs = legs;
            journey.starts_by_feeder = starts_by_feeder != 0;
            journey.ride_count = rides;
            for (PooledRide& ride : std::span(journey.rides).first(rides)) {
                ride = {next(), next(), 0};
                require(std::max(ride.board, ride.alight) < call_pattern_.size() &&
                            call_pattern_[ride.board] == call_pattern_[ride.alight],
                        "a ride", "stay on one pattern");
                ride.pattern = call_pattern_[ride.board];
            }
        }
    }
}

void JourneyPool::keep(std::size_t pair, const PooledJourney& journey) {
    std::vector<PooledJourney>& known = journeys_[pair];
    for (PooledJourney& other : known) {
        if (!same_waits(other, journey)) continue;
        if (journey.ticks < other.ticks) other = journey;
        return;
    }
    if (known.size() == kMostPooledJourneys) {
        known.erase(std::ranges::max_element(known, {}, &PooledJourney::ticks));
    }
    known.insert(std::ranges::upper_bound(known, journey, comes_first), journey);
}

}  // namespace transitopt
