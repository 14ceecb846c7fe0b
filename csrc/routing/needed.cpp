#include "routing/needed.hpp"

#include <algorithm>
#include <array>
#include <numeric>
#include <tuple>

#include "routing/dominance.hpp"

namespace transitopt {
namespace {

// Each pass drops less than the last: on Chicago, a fifth would drop 3% of what is left.
constexpr int kPasses = 4;
// A change with more ways to come to it than this is kept unexamined, which bounds the work.
constexpr std::size_t kMostWaysIn = 400;
constexpr std::uint32_t kNoTransfer = ~std::uint32_t{0};

// A line is a direction, or else a journey's start or end, which has the one position 0.
// Positions on a direction are its calls. They count backward on the side of alighting, so that on
// either side the ride lies at higher positions, and one pass serves for both.
struct Side {
    std::uint32_t line;
    std::uint32_t position;
    std::uint32_t reach;  // the farthest that the other end of that ride can be, in a winner
};
constexpr std::size_t kOff = 0;
constexpr std::size_t kOn = 1;

// A way off one line and onto another. A journey costs its changes and its waits.
struct Change {
    std::array<Side, 2> sides;
    std::int64_t ticks;  // the link's, plus the time of arrival, less that of departure
    std::uint32_t transfer;
    bool needed;
};

// A change as a pass reads it, between the line before and the line after.
struct Passage {
    std::int64_t ticks;
    Side before;
    Side after;
};

// The indices of the items, by `key` and then in their order.
template <class Key>
Csr<std::uint32_t> grouped(const std::vector<std::uint32_t>& items, std::size_t keys,
                           const Key& key) {
    Csr<std::uint32_t> groups{std::vector<std::uint32_t>(keys + 1), items};
    for (const std::uint32_t item : items) ++groups.first[key(item) + 1];
    std::partial_sum(groups.first.begin(), groups.first.end(), groups.first.begin());
    std::vector<std::uint32_t> next = groups.first;
    for (const std::uint32_t item : items) groups.items[next[key(item)]++] = item;
    return groups;
}

class Changes {
  public:
    explicit Changes(const Graph& graph)
        : graph_(&graph), lines_(static_cast<std::uint32_t>(graph.directions())) {}

    void add_transfers();
    void add_terminal(std::span<const Link> row);
    Needed prune();

  private:
    [[nodiscard]] std::uint32_t mirrored(std::uint32_t position) const {
        return static_cast<std::uint32_t>(graph_->calls.size()) - 1 - position;
    }
    [[nodiscard]] bool is_direction(Side side) const { return side.line < graph_->directions(); }
    [[nodiscard]] Side off(CallIndex call) const {
        const std::uint32_t direction = graph_->calls[call].direction;
        return {direction, mirrored(call), mirrored(graph_->first_call[direction])};
    }
    [[nodiscard]] Side on(CallIndex call) const {
        const std::uint32_t direction = graph_->calls[call].direction;
        return {direction, call, graph_->first_call[direction + 1] - 1};
    }
    // Whether a rider could just have stayed on board, at no greater cost.
    [[nodiscard]] bool rejoins(Side before, Side after, std::int64_t ticks) const {
        return before.line == after.line && ticks >= 0 &&
               after.position + 1 >= mirrored(before.position);
    }
    [[nodiscard]] Passage passage(std::uint32_t index, std::size_t after) const {
        const Change& change = changes_[index];
        return {change.ticks, change.sides[1 - after], change.sides[after]};
    }
    std::array<Csr<std::uint32_t>, 2> sort_by_lines();
    void collect_ways_in(std::size_t after);
    void shorten_reaches(std::span<const std::uint32_t> onto_line, std::size_t after);
    [[nodiscard]] std::uint32_t reach(const Passage& change) const;

    const Graph* graph_;
    std::uint32_t lines_;
    std::vector<Change> changes_;
    Csr<Passage> ways_in_;                          // the needed changes, by the position after
    std::vector<Passage> onto_line_;                // all the changes onto one line
    std::vector<std::span<const Passage>> rivals_;  // those, by the line before, the best first
};

void Changes::add_transfers() {
    const Csr<Link>& transfers = graph_->all_transfers_into;
    Csr<CallIndex> worth_boarding;  // by the stop alighted at, in rising order
    for (StopIndex stop = 0; stop < graph_->stops(); ++stop) {
        for (const LinkedCall to :
             unbeaten_calls(*graph_, graph_->all_transfers_from[stop], LinkUse::kBeforeBoarding)) {
            worth_boarding.items.push_back(to.call);
        }
        worth_boarding.close_row();
    }
    for (StopIndex stop = 0; stop < graph_->stops(); ++stop) {
        for (const LinkedCall from :
             unbeaten_calls(*graph_, transfers[stop], LinkUse::kAfterAlighting)) {
            for (const CallIndex to : graph_->stop_calls[stop]) {
                const std::int64_t ticks = from.ticks - graph_->calls[to].departure;
                if (std::ranges::binary_search(worth_boarding[graph_->calls[from.call].stop], to) &&
                    !rejoins(off(from.call), on(to), ticks)) {
                    changes_.push_back(
                        {{off(from.call), on(to)}, ticks, transfers.first[stop] + from.link, true});
                }
            }
        }
    }
}

void Changes::add_terminal(std::span<const Link> row) {
    const Side start{lines_++, 0, 1};
    for (const LinkedCall to : unbeaten_calls(*graph_, row, LinkUse::kBeforeBoarding)) {
        changes_.push_back({{start, on(to.call)}, to.ticks, kNoTransfer, true});
    }
    const Side end{lines_++, 0, 1};
    for (const LinkedCall from : unbeaten_calls(*graph_, row, LinkUse::kAfterAlighting)) {
        changes_.push_back({{off(from.call), end}, from.ticks, kNoTransfer, true});
    }
}

// For each side, the changes by their line on it, by their other line, and by cost and the tie
// rule.
std::array<Csr<std::uint32_t>, 2> Changes::sort_by_lines() {
    require(changes_.size() < kNoTransfer, "changes between calls", "be under four billion");
    const auto by_line = [&](const std::vector<std::uint32_t>& items, std::size_t side) {
        return grouped(items, lines_, [&](auto item) { return changes_[item].sides[side].line; });
    };
    const auto rank = [&](std::uint32_t item) {
        const auto& [from, to] = changes_[item].sides;
        const std::uint32_t stop =
            is_direction(from) ? graph_->given_stop[graph_->calls[mirrored(from.position)].stop]
                               : 0;
        return std::tuple{to.position, stop, from.position};
    };
    const auto better = [&](std::uint32_t a, std::uint32_t b) {
        const auto cost = [&](std::uint32_t item) {
            return std::pair{changes_[item].sides[kOff].line, changes_[item].ticks};
        };
        return cost(a) != cost(b) ? cost(a) < cost(b) : rank(a) < rank(b);
    };
    std::vector<std::uint32_t> items(changes_.size());
    std::iota(items.begin(), items.end(), 0);
    Csr<std::uint32_t> onto = by_line(items, kOn);
    for (std::uint32_t line = 0; line < lines_; ++line) {
        std::sort(onto.items.begin() + onto.first[line], onto.items.begin() + onto.first[line + 1],
                  better);
    }
    return {by_line(onto.items, kOff), onto};
}

void Changes::collect_ways_in(std::size_t after) {
    std::vector<std::uint32_t> items;
    for (std::uint32_t item = 0; item < changes_.size(); ++item) {
        if (changes_[item].needed && is_direction(changes_[item].sides[after])) {
            items.push_back(item);
        }
    }
    const auto sorted = grouped(items, graph_->calls.size(),
                                [&](auto item) { return changes_[item].sides[after].position; });
    ways_in_.first = sorted.first;
    ways_in_.items.clear();
    ways_in_.items.reserve(items.size());
    for (const std::uint32_t item : sorted.items) ways_in_.items.push_back(passage(item, after));
}

void Changes::shorten_reaches(std::span<const std::uint32_t> onto_line, std::size_t after) {
    onto_line_.clear();
    for (const std::uint32_t item : onto_line) onto_line_.push_back(passage(item, after));
    for (const Passage& change : onto_line_) {
        auto& rivals = rivals_[change.before.line];
        rivals = {rivals.empty() ? &change : rivals.data(), rivals.size() + 1};
    }
    for (std::size_t turn = 0; turn < onto_line.size(); ++turn) {
        Change& change = changes_[onto_line[turn]];
        if (!change.needed || !is_direction(onto_line_[turn].before)) continue;
        change.sides[after].reach = reach(onto_line_[turn]);
        change.needed = change.sides[after].reach > change.sides[after].position;
    }
    for (const Passage& change : onto_line_) rivals_[change.before.line] = {};
}

// How far a rider who takes `change` can ride on before a rival is on board for less, at most over
// the ways in to the line before.
std::uint32_t Changes::reach(const Passage& change) const {
    const std::uint32_t leaving = mirrored(change.before.position);
    std::uint32_t farthest = change.after.position;
    std::uint32_t limit = change.after.reach;
    for (std::uint32_t joining = leaving; joining-- > mirrored(change.before.reach);) {
        if (ways_in_[joining].empty()) continue;
        // Rivals that change between the same two lines elsewhere.
        for (const Passage* rival = rivals_[change.before.line].data();
             rival != &change && limit > farthest; ++rival) {
            if (mirrored(rival->before.position) > joining) {
                limit = std::min(limit, rival->after.position);
            }
        }
        if (limit <= farthest) break;
        if (ways_in_.first[leaving] - ways_in_.first[joining + 1] > kMostWaysIn) return limit;
        for (const Passage& way_in : ways_in_[joining]) {
            const std::int64_t ticks = way_in.ticks + change.ticks;
            if (way_in.after.reach < leaving || rejoins(way_in.before, change.after, ticks))
                continue;
            // Rivals that leave out the ride between.
            std::uint32_t own = limit;
            for (const Passage& rival : rivals_[way_in.before.line]) {
                if (rival.ticks > ticks || own <= farthest) break;
                if (rival.before.position <= way_in.before.position) {
                    own = std::min(own, rival.after.position);
                }
            }
            farthest = std::max(farthest, own);
            if (farthest == limit) return limit;
        }
    }
    return farthest;
}

Needed Changes::prune() {
    const auto by_line = sort_by_lines();
    rivals_.resize(lines_);
    for (int pass = 0; pass < kPasses; ++pass) {
        const std::size_t after = pass % 2 == 0 ? kOn : kOff;
        collect_ways_in(after);
        for (std::uint32_t line = 0; line < lines_; ++line) {
            shorten_reaches(by_line[after][line], after);
        }
    }
    Needed needed{std::vector<bool>(graph_->calls.size()), std::vector<bool>(graph_->calls.size()),
                  std::vector<bool>(graph_->all_transfers_into.items.size())};
    for (const Change& change : changes_) {
        if (!change.needed) continue;
        const auto& [from, to] = change.sides;
        if (is_direction(from)) needed.alighting[mirrored(from.position)] = true;
        if (is_direction(to)) needed.boarding[to.position] = true;
        if (change.transfer != kNoTransfer) needed.transfer[change.transfer] = true;
    }
    return needed;
}

}  // namespace

Needed find_needed(const Graph& graph, const Csr<Link>& walks, const Csr<Link>& feeders) {
    Changes changes(graph);
    changes.add_transfers();
    for (ZoneIndex zone = 0; zone < walks.rows(); ++zone) changes.add_terminal(walks[zone]);
    std::vector<bool> seen(graph.stops());
    for (const Link& link : feeders.items) {
        if (!seen[link.stop]) changes.add_terminal(std::array{Link{link.stop, 0, 0, 0}});
        seen[link.stop] = true;
    }
    return changes.prune();
}

}  // namespace transitopt
