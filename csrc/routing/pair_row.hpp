// One origin's journeys of one kind: gathered in the cache, and then sent to the tables of pairs.
#pragma once

#include <algorithm>
#include <limits>
#include <span>
#include <vector>

#include "routing/memory.hpp"
#include "routing/tracer.hpp"

namespace transitopt {

class PairRow {
  public:
    // With no journeys. One of more than `max_minutes` will count as none.
    void begin(std::size_t pairs, double max_minutes) {
        max_minutes_ = max_minutes;
        ends_.assign(pairs, {kNone, kNone});
        minutes_.assign(pairs, kInfinity);
        feeder_minutes_.assign(pairs, 0);
    }

    template <class JourneyOf>
    void put(std::span<const Request> requests, const JourneyOf& journey_of) {
        const double most = max_minutes_;
        for (const Request& request : requests) {
            const TracedJourney journey = journey_of(request);
            const std::uint32_t pair = request.cell;
            // Field by field: read as one word just after two stores, it would stall the loop.
            ends_[pair].boarding = journey.end.boarding;
            minutes_[pair] = journey.minutes <= most ? journey.minutes : kInfinity;
            ends_[pair].alight = journey.end.alight;
            feeder_minutes_[pair] = journey.feeder_minutes;
        }
    }

    void send(JourneyEnd* ends, double* minutes, double* feeder_minutes_or_null) const {
        stream<JourneyEnd>(ends_, ends);
        stream<double>(minutes_, minutes);
        if (feeder_minutes_or_null != nullptr)
            stream<double>(feeder_minutes_, feeder_minutes_or_null);
    }

  private:
    static constexpr double kInfinity = std::numeric_limits<double>::infinity();

    double max_minutes_ = 0;
    std::vector<JourneyEnd> ends_;
    std::vector<double> minutes_;
    std::vector<double> feeder_minutes_;
};

}  // namespace transitopt
