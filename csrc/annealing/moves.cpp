#include "annealing/moves.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

namespace transitopt {
namespace {

constexpr double kNoFleet = std::numeric_limits<double>::infinity();
// A pattern that does not run is tried at this many frequencies, down to this share of its highest.
constexpr int kRevivalSteps = 6;
constexpr double kRevivalFloor = 1.0 / 24;
constexpr std::size_t kAnsweringPatterns = 4;
constexpr double kAnsweringReach = 0.3;
// A kick that loses more than this share of the riders that it moves is given up at once.
constexpr double kHopelessLoss = 0.5;
// A graft starts at a pattern that differs by this share. It is tuned, which takes most of the
// time, only once its loss has fallen to a share of the deepest on the way.
constexpr double kGraftedGap = 0.15;
constexpr double kPromisingLoss = 0.15;
constexpr std::size_t kMostGrafted = 20;

}  // namespace

// The standard's distributions differ between libraries, but its generators do not.
double Moves::uniform() { return std::ldexp(static_cast<double>(random_() >> 11U), -53); }

std::vector<PatternIndex> Moves::shuffled_patterns() {
    std::vector<PatternIndex> order(plan_.frequencies().size());
    std::iota(order.begin(), order.end(), 0);
    for (std::size_t left = order.size(); left > 0; --left) {
        std::swap(order[left - 1], order[random_() % left]);
    }
    return order;
}

std::vector<double> Moves::boardings() {
    std::vector<double> by_pattern(plan_.frequencies().size());
    for (PatternIndex pattern = 0; pattern < by_pattern.size(); ++pattern) {
        by_pattern[pattern] = plan_.flows().boardings(pattern);
    }
    return by_pattern;
}

void Moves::force(PatternIndex pattern, double frequency) {
    plan_.focus(pattern, frequency);
    plan_.set_focus_frequency(frequency);
}

void Moves::sweep(double reach) {
    choose_feeder_wait(reach);
    for (const PatternIndex pattern : shuffled_patterns()) choose_frequency(pattern, reach);
}

void Moves::choose_feeder_wait(double reach) {
    const PlanTerms& terms = plan_.terms();
    if (terms.limits[PooledPlan::kFleet] <= 0) return;
    const double shortest = terms.corner_waits.front();
    const double longest = terms.corner_waits.back();
    const double start = plan_.feeder_wait();
    double best = start;
    double best_worth = plan_.worth();
    const auto gains = [&](double wait) {
        if (wait == best) return false;
        plan_.set_feeder_wait(wait);
        const double worth = plan_.worth();
        if (!(worth > best_worth)) return false;
        best = wait;
        best_worth = worth;
        return true;
    };
    const double step = reach * uniform() * (1 + start) / 2;
    if (start == kNoFleet ||
        !(gains(std::min(start + step, longest)) || gains(std::max(start - step, shortest)))) {
        const double share = uniform();
        const bool stop = start != kNoFleet && random_() % 2 == 0;
        gains(stop ? kNoFleet : std::lerp(shortest, longest, share * share * share));
    }
    if (plan_.feeder_wait() != best) plan_.set_feeder_wait(best);
}

double Moves::nearest_allowed(PatternIndex pattern, double frequency) const {
    const PlanTerms& terms = plan_.terms();
    if (terms.levels.empty()) {
        return std::min(std::max(frequency, terms.lowest_running[pattern]), terms.highest[pattern]);
    }
    const auto& levels = terms.levels[pattern];
    const auto gap = [&](double level) { return std::abs(level - frequency); };
    return levels.empty() ? 0 : *std::ranges::min_element(levels, {}, gap);
}

std::vector<double> Moves::candidates(PatternIndex pattern, double reach) {
    const PlanTerms& terms = plan_.terms();
    const double now = plan_.frequencies()[pattern];
    std::vector<double> values;
    if (!terms.levels.empty()) {
        const auto& levels = terms.levels[pattern];
        const auto above = std::ranges::lower_bound(levels, now) - levels.begin();
        for (std::ptrdiff_t level = 0; level < std::ssize(levels); ++level) {
            if (now <= 0 || std::abs(level - above) <= 2) values.push_back(levels[level]);
        }
    } else if (now > 0) {
        const double step = reach * (0.5 + uniform());
        for (const double multiple : {-1.0, -0.3, 0.3, 1.0}) {
            values.push_back(nearest_allowed(pattern, now * std::exp(multiple * step)));
        }
    } else {
        const double shift = uniform();
        for (int step = 0; step < kRevivalSteps; ++step) {
            const double share = std::pow(kRevivalFloor, (step + shift) / kRevivalSteps);
            values.push_back(nearest_allowed(pattern, share * terms.highest[pattern]));
        }
    }
    if (now > 0 && plan_.may_stop(pattern)) values.push_back(0);
    return values;
}

void Moves::choose_frequency(PatternIndex pattern, double reach) {
    const std::vector<double> values = candidates(pattern, reach);
    if (values.empty()) return;
    double best = plan_.frequencies()[pattern];
    double best_worth = plan_.worth();
    const double highest = std::max(std::ranges::max(values), best);
    plan_.focus(pattern, highest);
    const auto offer = [&](double frequency) {
        if (frequency == best || frequency > highest) return;
        plan_.set_focus_frequency(frequency);
        const double worth = plan_.worth();
        if (worth > best_worth) {
            best = frequency;
            best_worth = worth;
        }
    };
    for (const double frequency : values) offer(frequency);
    plan_.set_focus_frequency(best);
    if (best > 0 && plan_.terms().levels.empty()) {
        // Many patterns are best when they run exactly full, which random steps would miss.
        const double full = plan_.flows().peak_load(pattern, 0) / plan_.terms().capacity[pattern];
        if (std::abs(full - best) < reach * best) offer(nearest_allowed(pattern, full));
        plan_.set_focus_frequency(best);
    }
}

void Moves::kick(std::size_t count, double temperature) {
    const std::size_t patterns = plan_.frequencies().size();
    if (patterns == 0) return;
    std::size_t uses = 0;
    for (PatternIndex pattern = 0; pattern < patterns; ++pattern) {
        uses += plan_.flows().pairs_of(pattern);
    }
    for (std::size_t turn = 0; turn < count; ++turn) {
        const auto pattern = static_cast<PatternIndex>(random_() % patterns);
        // A trunk line would take most of the time, so its turn comes less often.
        const auto size = static_cast<double>(plan_.flows().pairs_of(pattern) * patterns);
        if (uniform() * size <= 2 * static_cast<double>(uses)) kick_pattern(pattern, temperature);
    }
}

void Moves::exchange(std::size_t count) {
    const std::size_t patterns = plan_.frequencies().size();
    for (std::size_t turn = 0; turn < count && patterns > 1; ++turn) {
        const auto pattern = static_cast<PatternIndex>(random_() % patterns);
        const std::vector<double> values = candidates(pattern, kAnsweringReach);
        if (values.empty()) continue;
        const double frequency = values[random_() % values.size()];
        const double worth = plan_.worth();
        plan_.begin_trial();
        force(pattern, frequency);
        for (auto partners = 1 + (random_() % 3); partners > 0; --partners) {
            const std::size_t partner = (pattern + 1 + (random_() % (patterns - 1))) % patterns;
            choose_frequency(static_cast<PatternIndex>(partner), kAnsweringReach);
        }
        plan_.end_trial(!(plan_.worth() > worth));
    }
}

double Moves::far_frequency(PatternIndex pattern) {
    const double now = plan_.frequencies()[pattern];
    if (now <= 0) {
        const double share = std::pow(0.15, uniform());
        return nearest_allowed(pattern, share * plan_.terms().highest[pattern]);
    }
    if (random_() % 3 == 0 && plan_.may_stop(pattern)) return 0;
    const double factor = std::pow(2.5, 0.15 + (0.85 * uniform()));
    return nearest_allowed(pattern, random_() % 2 == 0 ? now * factor : now / factor);
}

void Moves::kick_pattern(PatternIndex pattern, double temperature) {
    const double frequency = far_frequency(pattern);
    if (frequency == plan_.frequencies()[pattern]) return;
    const double least_worth = plan_.worth() + (temperature * std::log(1 - uniform()));
    const std::vector<double> before = boardings();
    plan_.begin_trial();
    force(pattern, frequency);
    const double moved = std::abs(plan_.flows().boardings(pattern) - before[pattern]);
    if (plan_.worth() > least_worth - (kHopelessLoss * moved)) {
        for (const PatternIndex other : most_affected({&pattern, 1}, before)) {
            choose_frequency(other, kAnsweringReach);
        }
        if (frequency > 0) choose_frequency(pattern, kAnsweringReach);
    }
    plan_.end_trial(!(plan_.worth() > least_worth));
}

void Moves::graft(std::span<const double> donor) {
    require_size(donor.size(), plan_.frequencies().size(), "donor");
    require_amounts(donor, "donor");
    for (const PatternIndex pattern : shuffled_patterns()) {
        const double now = plan_.frequencies()[pattern];
        if (std::abs(donor[pattern] - now) > kGraftedGap * std::max(donor[pattern], now)) {
            graft_pattern(pattern, donor);
        }
    }
}

void Moves::graft_pattern(PatternIndex pattern, std::span<const double> donor) {
    const double worth = plan_.worth();
    const std::vector<double> before = boardings();
    std::vector<PatternIndex> grafted;
    std::vector next{pattern};
    double deepest_loss = 0;
    bool promising = false;
    plan_.begin_trial();
    while (!promising && !next.empty() && grafted.size() < kMostGrafted) {
        const PatternIndex taken = next.front();
        if (donor[taken] > 0) {
            force(taken, nearest_allowed(taken, donor[taken]));
        } else if (plan_.may_stop(taken)) {
            force(taken, 0);
        }
        grafted.push_back(taken);
        next = most_affected(grafted, before);
        const double loss = worth - plan_.worth();
        deepest_loss = std::max(deepest_loss, loss);
        promising = loss <= kPromisingLoss * deepest_loss;
    }
    if (promising) {
        next.insert(next.end(), grafted.begin(), grafted.end());
        for (const PatternIndex other : next) {
            if (plan_.frequencies()[other] > 0) choose_frequency(other, kGraftedGap);
        }
    }
    plan_.end_trial(!(plan_.worth() > worth));
}

// Those with the most to gain from a new frequency, which grows with the square of their change.
std::vector<PatternIndex> Moves::most_affected(std::span<const PatternIndex> forced,
                                               const std::vector<double>& boardings_before) {
    std::vector<std::pair<double, PatternIndex>> ranked;
    for (PatternIndex other = 0; other < boardings_before.size(); ++other) {
        const double now = plan_.flows().boardings(other);
        const double change = std::abs(now - boardings_before[other]);
        const double size = now + boardings_before[other];
        if (std::ranges::count(forced, other) > 0) continue;
        if (plan_.frequencies()[other] > 0 && change > 0.01 * size && size > 0) {
            ranked.emplace_back(-change * change / size, other);
        }
    }
    std::ranges::sort(ranked);
    std::vector<PatternIndex> patterns;
    for (const auto& entry : std::span(ranked).first(std::min(ranked.size(), kAnsweringPatterns))) {
        patterns.push_back(entry.second);
    }
    return patterns;
}

}  // namespace transitopt
