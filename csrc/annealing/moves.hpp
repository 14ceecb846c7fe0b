// The moves that improve a pooled plan.
#pragma once

#include <cstdint>
#include <random>
#include <vector>

#include "annealing/pooled_plan.hpp"

namespace transitopt {

class Moves {
  public:
    Moves(PooledPlan& plan, std::uint64_t seed) : plan_(plan), random_(seed) {}

    // Gives the feeder wait, and then each pattern, the best of several values. `reach` is the
    // typical step, as a share of the present value. Steps to and from no service are among them.
    void sweep(double reach);

    // Forces a pattern far from its frequency, lets the patterns whose riders that moves answer,
    // and keeps the whole if it gains, or by chance if it loses about `temperature` riders. That
    // crosses the valleys around removing a route, reviving one, or swapping two parallel ones.
    void kick(std::size_t count, double temperature);

    // Forces a pattern to another frequency and lets patterns drawn by lot answer, which moves
    // money between them under a hard budget. It is kept if it gains.
    void exchange(std::size_t count);

  private:
    double uniform();
    void choose_feeder_wait(double reach);
    void choose_frequency(PatternIndex pattern, double reach);
    std::vector<double> candidates(PatternIndex pattern, double reach);
    [[nodiscard]] double nearest_allowed(PatternIndex pattern, double frequency) const;
    double far_frequency(PatternIndex pattern);
    void kick_pattern(PatternIndex pattern, double temperature);
    std::vector<PatternIndex> most_affected(PatternIndex kicked,
                                            const std::vector<double>& boardings_before);

    PooledPlan& plan_;
    std::mt19937_64 random_;
};

}  // namespace transitopt
