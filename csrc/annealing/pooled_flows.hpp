// The riders of a pool's pairs on their cheapest pooled journeys, kept up to date as waits change.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "annealing/journey_pool.hpp"

namespace transitopt {

class PooledFlows {
  public:
    // `market` has the four rows that the logit kernels read, with a column for each pooled pair.
    PooledFlows(const JourneyPool& pool, std::span<const double> market, double steepness);

    // Waits are in weighted minutes, and infinity stands for no service. Those of all patterns
    // take effect with the next feeder wait.
    void set_pattern_waits(std::span<const double> waits);
    void set_feeder_leg_wait(double wait);

    // Finds, for the pairs that could use `pattern`, their best journeys with and without it.
    // After that, each change of its wait (to `least_wait` or more) costs little.
    void focus(PatternIndex pattern, double least_wait);
    void set_focus_wait(double wait);

    // Remembers the changes made through `set_focus_wait` from here on.
    void begin_trial();
    void end_trial(bool undo);

    // Adds to each hop's load what makes it `loads` now: that cancels most of the sample's error.
    void match_loads(std::span<const double> loads);

    [[nodiscard]] std::size_t patterns() const { return by_pattern_.size(); }
    [[nodiscard]] double riders() const { return riders_; }
    [[nodiscard]] double feeder_minutes() const { return feeder_minutes_; }
    [[nodiscard]] double feeder_legs() const { return feeder_legs_; }
    [[nodiscard]] double boardings(PatternIndex pattern) const {
        return by_pattern_[pattern].boardings;
    }
    [[nodiscard]] std::size_t pairs_of(PatternIndex pattern) const {
        return pattern_pairs_[pattern].size();
    }
    // The load of the fullest hop. If that is below `of_interest`, any figure below it may come.
    double peak_load(PatternIndex pattern, double of_interest) {
        PatternFlow& flow = by_pattern_[pattern];
        if (!flow.exact && flow.peak >= of_interest) find_peak(pattern);
        return flow.peak;
    }

  private:
    using Slot = std::uint16_t;  // into `waits_`: the patterns, no wait, one feeder leg and two

    struct Option {
        std::int32_t ticks;
        std::array<Slot, kMostPooledRides + 1> slots;
    };
    struct OptionRides {
        std::uint32_t first;
        std::uint8_t count;
        std::uint8_t feeder_legs;
        float feeder_minutes;
    };
    struct Pair {
        std::uint32_t first_option, end_option;
        std::uint32_t chosen;
        float riders;
        float car_trips, carless_trips, car_even, carless_even;
    };
    struct FocusPair {
        std::uint32_t pair;
        std::uint32_t with, without;  // options
        std::uint32_t boardings;      // of the pattern
        std::int64_t lead;            // of the option with it, before the wait
        float riders_without;
        float car_odds, carless_odds;  // against transit, before the wait
    };
    struct PatternFlow {
        double boardings = 0;
        double peak = 0;  // exact, or else an upper bound
        bool exact = false;
    };
    struct Remembered {
        std::uint32_t pair, chosen;
        float riders;
    };

    [[nodiscard]] std::int64_t rank(std::uint32_t option, std::uint32_t first) const;
    [[nodiscard]] float odds(std::int64_t rank, float even) const;
    [[nodiscard]] float riders_at(const Pair& pair, std::int64_t rank) const;
    void assign(std::uint32_t index, std::uint32_t option, float riders);
    void add_riders(std::uint32_t option, double riders);
    void find_peak(PatternIndex pattern);

    double steepness_;
    std::vector<CallIndex> first_call_;
    std::vector<Pair> pairs_;
    std::vector<Option> options_;
    std::vector<OptionRides> option_rides_;
    std::vector<PooledRide> rides_;
    Csr<std::uint32_t> pattern_pairs_;

    std::vector<std::int64_t> waits_;
    std::vector<double> load_change_;  // by call: boardings less alightings
    std::vector<PatternFlow> by_pattern_;
    double riders_ = 0;
    double feeder_minutes_ = 0;
    double feeder_legs_ = 0;

    PatternIndex focus_pattern_ = 0;
    std::vector<FocusPair> focus_;
    bool in_trial_ = false;
    std::vector<std::int64_t> waits_before_;
    std::vector<Remembered> remembered_;
    std::vector<bool> is_remembered_;
};

}  // namespace transitopt
