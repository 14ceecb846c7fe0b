// The transpose of loading: what riders who follow a batch's strategies gather on the way.
#pragma once

#include "strategies/flows.hpp"
#include "strategies/labelling.hpp"

namespace transitopt::strategies::TRANSITOPT_INSTRUCTIONS {

// It fills the label of each call with the expected values of a rider who boards there.
class Expectation {
  public:
    Expectation(const Task& task, const StrategyView& strategy, const ValueView& values)
        : task_(task),
          service_(*task.service),
          strategy_(strategy),
          values_(values),
          of_cost_(values.boarding == nullptr),
          labels_(rows(task.scratch->labels)),
          at_exits_(rows(task.scratch->at_exits)) {
        if (of_cost_) gather_ends(task);
        value_exits(ExitChains(task, strategy));
        Lanes ahead = all(0);
        Index exit = strategy.exits;
        for (Index call = service_.calls; call-- > 0;) {
            for (; exit > 0 && strategy.exit[exit - 1].call == call; --exit) {
                ahead = where(lanes_of(strategy.exit[exit - 1].lanes), at_exits_[exit - 1], ahead);
            }
            put(labels_[call], ahead + all(of_boarding(call)));
        }
    }

    void fill_sums(const std::uint8_t* kinds, Lanes* station_values, double* sums) const {
        value_starts();
        const BatchView& batch = *task_.batch;
        if (batch.station_batch != kNone) fill_stations(station_values);
        std::size_t column = batch.first_column;
        for (Index index = 0; index < batch.origins; ++index) {
            const auto [place, end_column] = batch.origin[index];
            for (; column < end_column; ++column) {
                const auto [access, number, station] =
                    start_of(task_, place, column, kinds[column]);
                if (station != kNone) {
                    const std::size_t row = station_row(*task_.pairs, station, place, access);
                    sums[column] = station_values[row][station % kTargets];
                } else {
                    sums[column] = number == kNone ? 0
                                                   : of_way(way_of(service_, place, access, number),
                                                            access, task_.pairs->lane[column]);
                }
            }
        }
        for (Index station = 0; station < service_.stations; ++station) {
            put(rows(task_.scratch->fed)[station], all(0));
        }
    }

    // After a loading. More departures of a line draw riders from the junction's mean to its own.
    void tally_slopes(const Tallies& tallies) const {
        const auto add = [&](Index row, const Lanes& flow, bool waits, const auto& of_line) {
            if (row < service_.calls || nonzero(flow) == 0) return;
            const Junction junction = Junction::of_row(service_, row);
            const Boarding boarding = row == junction.row(kFirst) ? kFirst : kLater;
            const Lanes combined = junction.combined(strategy_.attractive, boarding);
            Lanes mean = mean_of_lines(junction, boarding, of_line);
            if (waits) mean = mean + wait_at_one_an_hour(boarding, combined) / combined;
            for (Index line = junction.begin; line < junction.end; ++line) {
                const Lanes slope = flow / combined * all(junction.frequency(line)) *
                                    (of_line(line, junction) - mean);
                tally(tallies.slopes[junction.call(line)],
                      sum_of(only(lanes_of(strategy_.attractive[(2 * line) + boarding]), slope)),
                      tallies.slope_scale);
            }
        };
        const Index label_rows = service_.calls + (2 * service_.junctions);
        for (Index row = service_.calls; row < label_rows; ++row) {
            add(row, rows(task_.scratch->flows)[row], of_cost_, OfCall{labels_});
        }
        for (Index station = 0; station < service_.stations && !of_cost_; ++station) {
            add(service_.station[station].row, rows(task_.scratch->fed)[station], false,
                OfLeg{values_.first_mile});
        }
    }

  private:
    struct OfCall {
        Lanes operator()(Index line, const Junction& at) const {
            return get(labels[at.call(line)]);
        }
        const Lanes* labels;
    };
    struct OfLeg {
        Lanes operator()(Index line, const Junction& at) const { return all(legs[at.call(line)]); }
        const double* legs;
    };

    [[nodiscard]] double of_boarding(Index call) const {
        return of_cost_ ? -service_.call[call].departure : values_.boarding[call];
    }

    [[nodiscard]] Lanes wait_at_one_an_hour(Boarding boarding, const Lanes& combined) const {
        const Waiting& waiting = service_.waiting;
        const Lanes plain = all(waiting.at_one_an_hour);
        if (boarding == kLater) return plain;
        const Lanes timed = all(waiting.timed_at_one_an_hour);
        return where(timed + (all(waiting.timed_constant) * combined) < plain, timed, plain);
    }

    template <class OfLine>
    [[nodiscard]] Lanes mean_of_lines(const Junction& junction, Boarding boarding,
                                      const OfLine& of_line) const {
        Lanes sum = all(0);
        for (Index line = junction.begin; line < junction.end; ++line) {
            sum = sum + only(lanes_of(strategy_.attractive[(2 * line) + boarding]),
                             of_line(line, junction) * all(junction.frequency(line)));
        }
        return sum / junction.combined(strategy_.attractive, boarding);
    }

    [[nodiscard]] Lanes of_exit(const Exit& exit, const ExitChains& chains) const {
        const Index at = exit.call + 1;
        const Lanes own = all(of_cost_ ? service_.call[exit.call].arrival : values_.alighting[at]);
        if (exit.row == kNone) {
            if (of_cost_) return own + rows(task_.scratch->ends)[exit.way];
            return own + all(task_.batch->station_batch == kNone ? 0 : values_.last_mile[at]);
        }
        const auto of_ride = [&](Index call, unsigned lanes) {
            Lanes value = all(0);
            chains.follow(call, lanes, [&](Index next, unsigned off) {
                value = value + only(lanes_of(off), at_exits_[next]);
            });
            return value + all(of_boarding(call));
        };
        const Lanes walked = own + all(of_cost_ ? service_.transfers[exit.way].own_minutes : 0);
        const double wait = of_cost_ ? service_.waiting.at_one_an_hour : 0;
        if (exit.row < service_.calls) {
            return walked + all(wait / service_.call[exit.row].frequency) +
                   of_ride(exit.row, exit.lanes);
        }
        const Junction junction = Junction::of_row(service_, exit.row);
        return walked + (all(wait) / junction.combined(strategy_.attractive, kLater)) +
               mean_of_lines(junction, kLater, [&](Index line, const Junction&) {
                   return of_ride(junction.call(line),
                                  exit.lanes & strategy_.attractive[(2 * line) + kLater]);
               });
    }

    // A lane of an exit is valued once all that it leads to are. Until then it is not a number.
    void value_exits(const ExitChains& chains) const {
        LaneMask* const pending = task_.scratch->pending;
        for (Index exit = 0; exit < strategy_.exits; ++exit) {
            put(at_exits_[exit], all(__builtin_nan("")));
            pending[exit] = strategy_.exit[exit].lanes;
        }
        bool moved = true;
        for (int pass = 0; moved && pass < kMostPasses; ++pass) {
            moved = false;
            for (Index turn = strategy_.exits; turn-- > 0;) {
                const Index exit = strategy_.order[turn];
                if (pending[exit] == 0) continue;
                const Lanes value = of_exit(strategy_.exit[exit], chains);
                const unsigned known = pending[exit] & mask_of(value < all(kInfinity));
                put(at_exits_[exit], value);
                pending[exit] &= ~known;
                moved |= known != 0;
            }
        }
        for (Index exit = 0; exit < strategy_.exits; ++exit) {
            if (pending[exit] == 0) continue;
            put(at_exits_[exit], where(lanes_of(pending[exit]), all(0), at_exits_[exit]));
        }
    }

    // Fills the labels of first boardings, and the scratch's `fed` with the values of first miles.
    void value_starts() const {
        for (Index index = 0; index < service_.junctions; ++index) {
            const Junction junction(service_, index);
            put(labels_[junction.row(kFirst)], mean_of_lines(junction, kFirst, OfCall{labels_}));
        }
        for (Index station = 0; station < service_.stations; ++station) {
            const Index row = service_.station[station].row;
            if (row == kNone) continue;
            put(rows(task_.scratch->fed)[station],
                row < service_.calls ? all(values_.first_mile[row])
                                     : mean_of_lines(Junction::of_row(service_, row), kFirst,
                                                     OfLeg{values_.first_mile}));
        }
    }

    [[nodiscard]] Real of_way(const Way& way, Access access, Index lane) const {
        const Real leg = access == kByFeeder ? rows(task_.scratch->fed)[way.station][lane] : 0;
        return labels_[way.row][lane] + leg;
    }

    void fill_stations(Lanes* station_values) const {
        const Index first_station = task_.batch->station_batch * kTargets;
        for (Index place = 0; place < task_.pairs->places; ++place) {
            for (const Access access : {kOnFoot, kByFeeder}) {
                const Index* const first = service_.first_way[access] + place;
                Lanes& row =
                    station_values[station_row(*task_.pairs, first_station, place, access)];
                for (Index lane = 0; lane < kTargets && first[0] < first[1]; ++lane) {
                    const Way& way = way_to_station(task_, first_station + lane, place, access);
                    row[lane] = of_way(way, access, lane);
                }
            }
        }
    }

    const Task& task_;
    const ServiceView& service_;
    const StrategyView& strategy_;
    const ValueView& values_;
    bool of_cost_;
    Lanes* labels_;
    Lanes* at_exits_;
};

}  // namespace transitopt::strategies::TRANSITOPT_INSTRUCTIONS
