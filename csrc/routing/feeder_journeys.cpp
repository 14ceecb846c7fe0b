#include "routing/feeder_journeys.hpp"

#include <algorithm>

namespace transitopt {

void FeederJourneys::begin(const Router& router, std::size_t sources) {
    router_ = &router;
    sources_ = sources;
    make_room(source_trees_, sources);
    for (const EndMode mode : {kOnFoot, kByFeeder}) {
        Table& table = tables_[mode];
        table.blocks = blocks_of(columns(mode).rows());
        make_room(table.labels, sources * table.blocks);
        make_room(table.journeys, sources * table.blocks * kLanes);
    }
}

void FeederJourneys::record(std::size_t source, std::size_t lane, const Waits& waits,
                            SearchSpace& space) {
    Tracer& tracer = space.tracer;
    tracer.begin(*router_->graph, space.batch.labels(), lane);
    std::array<std::span<Request>, 2> requests;
    for (const EndMode mode : {kOnFoot, kByFeeder}) {
        const std::uint32_t* const labels = space.arrivals[mode].labels(lane);
        const std::uint32_t* const links = space.arrivals[mode].links(lane);
        requests[mode] = space.requests[mode].list(
            columns(mode).rows(), [=](auto column) { return labels[column] != kLabelNone ? 1 : 0; },
            [=](auto column) { return links[column]; });
        tracer.ask(columns(mode), requests[mode]);
    }
    tracer.trace(space.batch, waits, router_->feeder_sources[source], source_trees_[source]);
    for (const EndMode mode : {kOnFoot, kByFeeder}) {
        Table& table = tables_[mode];
        const std::size_t row = source * table.blocks;
        std::copy_n(space.arrivals[mode].label_blocks(lane), table.blocks,
                    table.labels.data() + row);
        TracedJourney* const journeys = table.journeys.data() + (row * kLanes);
        for (const Request& request : requests[mode]) {
            journeys[request.cell] = tracer.journey(columns(mode), request);
        }
    }
}

void FeederJourneys::join_trees() {
    first_boarding_.clear();
    tree_.clear();
    for (const JourneyTree& tree : std::span(source_trees_).first(sources_)) {
        const auto first = static_cast<std::uint32_t>(tree_.size());
        require(tree.size() < kInFeederTree - first, "journeys by feeder",
                "have under two billion boardings");
        first_boarding_.push_back(first);
        tree_.insert(tree_.end(), tree.begin(), tree.end());
        for (Boarding& boarding : std::span(tree_).subspan(first)) {
            boarding.previous += boarding.previous == kNone ? 0 : first;
        }
    }
}

void FeederJourneys::Choice::make(const FeederJourneys& journeys, ZoneIndex origin, EndMode mode) {
    journeys_ = &journeys;
    origin_ = origin;
    mode_ = mode;
    const Table& table = journeys.tables_[mode];
    labels_.assign(table.blocks, filled(kLabelNone));
    options_.resize(table.blocks);
    starts_.clear();
    for (const FeederStart& start : journeys.router_->feeder_starts[origin]) {
        const std::size_t row = start.source * table.blocks;
        journeys.router_->engine.kernel->offer_source(
            table.labels.data() + row, table.blocks, start.ticks,
            static_cast<std::uint32_t>(starts_.size()), {labels_.data(), options_.data()});
        starts_.push_back({table.journeys.data() + (row * kLanes), start.minutes,
                           start.feeder_minutes,
                           journeys.first_boarding_[start.source] | kInFeederTree, start.source});
    }
}

double FeederJourneys::Choice::first_leg_minutes(std::uint32_t column) const {
    const Start& start = start_to(column);
    const JourneyTree& tree = journeys_->source_trees_[start.source];
    Boarding first = tree[start.journeys[column].end.boarding];
    while (first.previous != kNone) first = tree[first.previous];
    const Router& router = *journeys_->router_;
    const auto links = router.feeder_sources[start.source];
    const auto link = std::ranges::find(links, router.graph->calls[first.call].stop, &Link::stop);
    return start.feeder_minutes + link->feeder_minutes;
}

// The start whose journey wins, of those that give the same label.
std::uint32_t FeederJourneys::Choice::break_tie(std::uint32_t column) const {
    const auto starts = journeys_->router_->feeder_starts[origin_];
    const Table& table = journeys_->tables_[mode_];
    const auto& trees = journeys_->source_trees_;
    std::uint32_t winner = kNone;
    for (std::uint32_t option = 0; option < starts.size(); ++option) {
        const FeederStart& start = starts[option];
        const std::uint32_t label = each_lane(&table.labels[start.source * table.blocks])[column];
        if (label + start.ticks != labels()[column]) continue;
        if (winner == kNone ||
            wins_tie(*journeys_->router_->graph, trees[start.source],
                     starts_[option].journeys[column].end, trees[starts[winner].source],
                     starts_[winner].journeys[column].end)) {
            winner = option;
        }
    }
    return winner;
}

}  // namespace transitopt
