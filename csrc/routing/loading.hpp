// All-or-nothing loading of pairs onto their journeys, and its transpose.
#pragma once

#include <span>

#include "routing/routes.hpp"

namespace transitopt {

// Each by call.
struct CallFlows {
    std::span<double> boardings;
    std::span<double> on_board;     // on leaving the call
    std::span<double> feeder_legs;  // that lead to or from the call
    std::span<double> first_miles;  // those of them that lead to it
};

// Loads `flows`, by pair, whose sizes add up to no more than `total`. Sums are taken in 64-bit
// fixed point, so they have the same bits in any order.
void load(const Routes& routes, std::span<const Kind> kinds, std::span<const double> flows,
          double total, std::size_t threads, const CallFlows& loaded);

// Each by call.
struct CallValues {
    std::span<const double> boarding;
    std::span<const double> alighting;
    std::span<const double> first_mile;
    std::span<const double> last_mile;
};

// For each pair, the sum of the values along its journey, or zero.
void sum_along(const Routes& routes, std::span<const Kind> kinds, const CallValues& values,
               std::size_t threads, std::span<double> sums);

}  // namespace transitopt
