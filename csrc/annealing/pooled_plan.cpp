#include "annealing/pooled_plan.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace transitopt {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();
// The slope of the softened rejections at exactly full: about the price of a seat, in riders.
constexpr double kSlopeAtCapacity = 0.25;

PlanTerms checked(PlanTerms terms, std::size_t patterns) {
    for (const auto* values : {&terms.capacity, &terms.cycle_hours, &terms.vehicle_dollars,
                               &terms.lowest_running, &terms.highest}) {
        require_size(values->size(), patterns, "terms by pattern");
        require_amounts(*values, "terms by pattern");
    }
    for (const std::size_t size :
         {terms.may_stop.size(), terms.caps_counted_in.size(), terms.zones_covered.size()}) {
        require_size(size, patterns, "terms by pattern");
    }
    if (!terms.levels.empty()) require_size(terms.levels.size(), patterns, "levels");
    for (const auto& levels : terms.levels) require_amounts(levels, "levels");
    require(terms.limits.size() >= PooledPlan::kFirstCap, "limits", "hold dollars and the fleet");
    for (const auto& caps : terms.caps_counted_in) {
        require_indices(caps, terms.limits.size() - PooledPlan::kFirstCap, "caps_counted_in");
    }
    for (const auto& zones : terms.zones_covered) {
        require_indices(zones, terms.households.size(), "zones_covered");
    }
    require(!terms.corner_waits.empty(), "corner_waits", "not be empty");
    require_amounts(terms.corner_waits, "corner_waits");
    require_size(terms.corner_utilisations.size(), terms.corner_waits.size(), "corners");
    return terms;
}

double utilisation_at(const PlanTerms& terms, double wait) {
    const auto& waits = terms.corner_waits;
    for (std::size_t corner = 1; corner < waits.size(); ++corner) {
        if (wait >= waits[corner]) continue;
        return std::lerp(terms.corner_utilisations[corner - 1], terms.corner_utilisations[corner],
                         (wait - waits[corner - 1]) / (waits[corner] - waits[corner - 1]));
    }
    return terms.corner_utilisations.back();
}

}  // namespace

PooledPlan::PooledPlan(const JourneyPool& pool, std::span<const double> market,
                       PlanTerms given_terms)
    : terms_(checked(std::move(given_terms), pool.first_call().size() - 1)),
      flows_(pool, market, terms_.steepness),
      frequencies_(flows_.patterns()),
      transit_usage_(terms_.limits.size()),
      patterns_near_(terms_.households.size()),
      feeder_wait_(kInfinity),
      prices_(terms_.limits.size()),
      stiffnesses_(terms_.limits.size(), 1) {}

double PooledPlan::wait_for(double frequency) const {
    return frequency > 0 ? terms_.wait_at_one_an_hour / frequency : kInfinity;
}

void PooledPlan::record_frequency(PatternIndex pattern, double frequency) {
    const auto vehicles = [&](double departures) {
        const double exact = departures * terms_.cycle_hours[pattern];
        return terms_.levels.empty() ? exact : std::ceil(exact * (1 - 1e-9));
    };
    const double before = std::exchange(frequencies_[pattern], frequency);
    const double more = vehicles(frequency) - vehicles(before);
    const double paid =
        terms_.pays_for_whole_vehicles ? more : (frequency - before) * terms_.cycle_hours[pattern];
    transit_usage_[kDollars] += paid * terms_.vehicle_dollars[pattern];
    for (const std::int32_t cap : terms_.caps_counted_in[pattern]) {
        transit_usage_[kFirstCap + cap] += more;
    }
    if ((before > 0) == (frequency > 0)) return;
    for (const std::int32_t zone : terms_.zones_covered[pattern]) {
        if (frequency > 0 && patterns_near_[zone]++ == 0) {
            covered_households_ += terms_.households[zone];
        } else if (frequency <= 0 && --patterns_near_[zone] == 0) {
            covered_households_ -= terms_.households[zone];
        }
    }
}

bool PooledPlan::may_stop(PatternIndex pattern) const {
    if (terms_.may_stop[pattern] == 0) return false;
    if (frequencies_[pattern] <= 0) return true;
    double lost = 0;
    for (const std::int32_t zone : terms_.zones_covered[pattern]) {
        lost += patterns_near_[zone] == 1 ? terms_.households[zone] : 0;
    }
    return lost == 0 || covered_households_ - lost >= terms_.least_households;
}

void PooledPlan::set(std::span<const double> frequencies, double wait) {
    require_size(frequencies.size(), flows_.patterns(), "frequencies");
    require_amounts(frequencies, "frequencies");
    require(wait >= 0, "wait", "not be negative");
    std::vector<double> waits;
    for (PatternIndex pattern = 0; pattern < frequencies.size(); ++pattern) {
        record_frequency(pattern, frequencies[pattern]);
        waits.push_back(wait_for(frequencies[pattern]));
    }
    flows_.set_pattern_waits(waits);
    set_feeder_wait(wait);
}

void PooledPlan::match(std::span<const double> hop_loads, double feeder_minutes) {
    flows_.match_loads(hop_loads);
    if (feeder_minutes > 0 && flows_.feeder_minutes() > 0) {
        feeder_correction_ = std::clamp(feeder_minutes / flows_.feeder_minutes(), 0.5, 2.0);
    }
}

void PooledPlan::set_feeder_wait(double wait) {
    feeder_wait_ = wait;
    utilisation_ = wait < kInfinity ? utilisation_at(terms_, wait) : 1;
    flows_.set_feeder_leg_wait(wait < kInfinity ? wait * terms_.feeder_wait_weight : kInfinity);
}

void PooledPlan::focus(PatternIndex pattern, double highest_frequency) {
    focus_ = pattern;
    flows_.focus(pattern, wait_for(highest_frequency));
}

void PooledPlan::set_focus_frequency(double frequency) {
    if (frequency == frequencies_[focus_]) return;
    record_frequency(focus_, frequency);
    flows_.set_focus_wait(wait_for(frequency));
}

void PooledPlan::begin_trial() {
    frequencies_before_ = frequencies_;
    flows_.begin_trial();
}

void PooledPlan::end_trial(bool undo) {
    flows_.end_trial(undo);
    for (PatternIndex pattern = 0; undo && pattern < frequencies_before_.size(); ++pattern) {
        if (frequencies_[pattern] != frequencies_before_[pattern]) {
            record_frequency(pattern, frequencies_before_[pattern]);
        }
    }
}

void PooledPlan::set_prices(std::span<const double> prices, std::span<const double> stiffnesses) {
    require_size(prices.size(), prices_.size(), "prices");
    require_size(stiffnesses.size(), prices_.size(), "stiffnesses");
    require_amounts(prices, "prices");
    require_amounts(stiffnesses, "stiffnesses");
    prices_.assign(prices.begin(), prices.end());
    stiffnesses_.assign(stiffnesses.begin(), stiffnesses.end());
}

double PooledPlan::fleet() const {
    if (feeder_wait_ == kInfinity) return 0;
    const double hours = std::max(flows_.feeder_minutes(), 0.0) * feeder_correction_ / 60;
    return hours / terms_.occupancy / utilisation_;
}

std::vector<double> PooledPlan::usage() const {
    std::vector<double> usage = transit_usage_;
    usage[kFleet] = fleet();
    usage[kDollars] += usage[kFleet] * terms_.feeder_dollars;
    return usage;
}

double PooledPlan::served() {
    double served = flows_.riders();
    if (utilisation_ > 1) served -= (1 - (1 / utilisation_)) * flows_.feeder_legs();
    for (PatternIndex pattern = 0; pattern < flows_.patterns(); ++pattern) {
        if (frequencies_[pattern] <= 0) continue;
        const double width = softness_ * terms_.capacity[pattern];
        const double onset =
            (terms_.capacity[pattern] * frequencies_[pattern]) - (kSlopeAtCapacity * width);
        const double excess = flows_.peak_load(pattern, onset) - onset;
        if (excess <= 0) continue;
        served -= excess < width ? excess * excess / (2 * width) : excess - (width / 2);
    }
    return served;
}

double PooledPlan::worth() {
    double worth = served();
    const std::vector<double> used = usage();
    for (std::size_t resource = 0; resource < used.size(); ++resource) {
        const double price = prices_[resource];
        const double stiffness = stiffnesses_[resource];
        // Below this, the price would turn negative.
        const double excess =
            std::max(used[resource] - terms_.limits[resource], -price / stiffness);
        worth -= excess * (price + (stiffness * excess / 2));
    }
    return worth;
}

}  // namespace transitopt
