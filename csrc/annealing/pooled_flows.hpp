// The riders of a pool's pairs on their cheapest pooled journeys, kept up to date as waits change.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "annealing/by_offer.hpp"
#include "annealing/journey_pool.hpp"
#include "annealing/ranks.hpp"

namespace transitopt {

class PooledFlows {
  public:
    // `market` has the four rows that the logit kernels read, with a column for each pooled pair.
    // Pairs with no trips are left out, so one pool serves samples of any size.
    PooledFlows(const JourneyPool& pool, std::span<const double> market, double steepness);

    // Waits are in weighted minutes, and infinity stands for no service. Those of all patterns
    // take effect with the next feeder wait.
    void set_pattern_waits(std::span<const double> waits);
    void set_feeder_leg_wait(double wait);

    // Finds, for the pairs that could use `pattern`, their best journeys with and without it.
    // After that, each change of its wait (to `least_wait` or more) costs little.
    void focus(PatternIndex pattern, double least_wait);
    void set_focus_wait(double wait);

    // What would change under each of these waits for the focus, of which none takes effect.
    struct Forecast {
        ByOffer more_riders;
        ByOffer more_feeder_minutes;
        std::vector<ByOffer> more_feeder_legs;  // by pattern, if asked for
        std::vector<PatternIndex> crowded;      // those that may reach their load of interest
        std::vector<ByOffer> peak_loads;        // by pattern, set for the crowded ones
    };
    const Forecast& forecast(const std::array<double, kOffers>& waits,
                             std::span<const double> loads_of_interest, bool with_feeder_legs);

    // Remembers the changes made through `set_focus_wait` from here on.
    void begin_trial();
    void end_trial(bool undo);

    // Adds to each hop's load what makes it `loads` now: that cancels most of the sample's error.
    void match_loads(std::span<const double> loads);
    void match_feeder_legs(std::span<const double> legs);

    [[nodiscard]] std::size_t patterns() const { return by_pattern_.size(); }
    [[nodiscard]] double riders() const { return riders_; }
    [[nodiscard]] double feeder_minutes() const { return feeder_minutes_; }
    [[nodiscard]] double feeder_legs(PatternIndex pattern) const {
        return by_pattern_[pattern].feeder_legs;
    }
    [[nodiscard]] double boardings(PatternIndex pattern) const {
        return by_pattern_[pattern].boardings;
    }
    [[nodiscard]] std::size_t uses_of(PatternIndex pattern) const { return uses_[pattern].size(); }
    // The load of the fullest hop. If that is below `of_interest`, any figure below it may come.
    double peak_load(PatternIndex pattern, double of_interest) {
        PatternFlow& flow = by_pattern_[pattern];
        if (!flow.exact && flow.peak >= of_interest) find_peak(pattern);
        return flow.peak;
    }

  private:
    static constexpr std::size_t kPairsAhead = 8;  // how far to prefetch

    // Into `waits_`: the patterns, a blank for each ride that a journey may lack, and 0 to 2 feeder
    // legs. The blanks give loops over rides a fixed length, which spares them a branch.
    using Slot = std::uint16_t;
    static constexpr std::size_t kFeederSlots = 3;

    struct Option {
        std::int32_t ticks;
        std::array<Slot, kMostPooledRides + 1> slots;  // the rides, the last first; the feeders
    };
    // An option as one of its patterns sees it. The copy lets `focus` read straight through.
    struct Use {
        std::uint32_t pair;
        std::int32_t ticks;
        std::array<Slot, kMostPooledRides> other_slots;
        std::uint8_t place;
        std::uint8_t boardings;
    };
    // The rest of an option, within one cache line. Calls count from their pattern's first.
    struct alignas(32) Rides {
        std::array<std::uint16_t, kMostPooledRides> board, alight;
        float feeder_minutes;
        std::uint8_t count;
        bool starts_by_feeder, ends_by_feeder;
    };
    struct alignas(32) Pair {
        std::uint32_t first_option;
        std::uint32_t end_option;
        float riders;
        std::int32_t least_ticks;
        float car_trips, carless_trips;
        float car_odds, carless_odds;  // against transit, at the least ticks

        // Eq. 4, at so many times those odds.
        template <class Odds>
        [[nodiscard]] Odds riders_by(Odds odds) const {
            return (car_trips / (1 + (car_odds * odds))) +
                   (carless_trips / (1 + (carless_odds * odds)));
        }
    };
    struct FocusPair {
        std::uint32_t pair;
        std::uint8_t boardings;  // of the pattern
        bool rides_now;
        float odds;              // with the pattern, before its wait
        std::int64_t rank_with;  // before the wait
        std::int64_t rank_without;
    };
    struct Shift {
        ByOffer riders;
        std::uint32_t option;
    };
    struct PatternFlow {
        double boardings = 0;
        double feeder_legs = 0;
        double peak = 0;  // exact, or else an upper bound
        bool exact = false;
    };
    struct Remembered {
        std::uint32_t pair;
        float riders;
        std::int64_t rank;
    };

    void add_option(const PooledJourney& journey);
    void index_uses();
    void find_focus_pairs(std::int64_t wait, std::int64_t least_wait);
    [[nodiscard]] std::int64_t best_rank(const Pair& pair) const;
    [[nodiscard]] static std::uint32_t option_at(const Pair& pair, std::int64_t rank) {
        return pair.first_option +
               (static_cast<std::uint32_t>(rank) % std::uint32_t{ranks::kPlaces});
    }
    [[nodiscard]] float odds_at(const Pair& pair, std::int64_t rank) const {
        return ranks::odds(steepness_,
                           ranks::minutes_of((rank / ranks::kPlaces) - pair.least_ticks));
    }
    [[nodiscard]] float riders_at(const Pair& pair, std::int64_t rank) const {
        return rank < ranks::kNoRank ? pair.riders_by(odds_at(pair, rank)) : 0;
    }
    // By the number of boardings.
    [[nodiscard]] std::array<float, kMostPooledRides + 1> wait_odds(std::int64_t ticks) const;
    // A trunk line's pairs outgrow the cache, so each pass over them has to fetch them again.
    // GCC drops a call that only prefetches, unless it is inlined.
    [[gnu::always_inline]] void fetch_option(std::uint32_t option) const {
        __builtin_prefetch(&options_[option]);
        __builtin_prefetch(&rides_[option]);
    }
    [[gnu::always_inline]] void fetch_ahead(std::size_t turn) const {
        if (turn + (2 * kPairsAhead) >= focus_.size()) return;
        const std::uint32_t later = focus_[turn + (2 * kPairsAhead)].pair;
        __builtin_prefetch(&pairs_[later]);
        __builtin_prefetch(&chosen_ranks_[later]);
        const FocusPair& soon = focus_[turn + kPairsAhead];
        fetch_option(option_at(pairs_[soon.pair], soon.rank_with));
        fetch_option(option_at(pairs_[soon.pair], soon.rank_without));
    }
    void assign(std::uint32_t index, float riders, std::int64_t rank);
    void add_riders(std::uint32_t option, double riders);
    void foresee_riders(std::uint32_t option, ByOffer riders);
    void foresee_peaks(std::span<const double> loads_of_interest);
    void find_peak(PatternIndex pattern);

    double steepness_;
    std::vector<CallIndex> first_call_;
    std::vector<Pair> pairs_;
    std::vector<Option> options_;
    std::vector<Rides> rides_;  // by option
    Csr<Use> uses_;             // by pattern, pair after pair

    std::vector<std::int64_t> waits_;
    std::vector<std::int64_t> chosen_ranks_;  // by pair
    std::vector<double> load_change_;         // by call: boardings less alightings
    std::vector<PatternFlow> by_pattern_;
    double riders_ = 0;
    double feeder_minutes_ = 0;

    PatternIndex focus_pattern_ = 0;
    std::vector<std::uint32_t> winning_uses_;
    std::vector<FocusPair> focus_;
    Forecast forecast_;
    std::vector<Shift> shifts_;
    std::vector<float> rises_;              // by slot: the most that any offer adds to a load
    std::vector<std::uint8_t> is_crowded_;  // by slot
    std::vector<ByOffer> load_shift_;       // by call, and all zero between forecasts
    bool in_trial_ = false;
    std::vector<std::int64_t> waits_before_;
    std::vector<Remembered> remembered_;
    std::vector<std::uint8_t> is_remembered_;
};

}  // namespace transitopt
