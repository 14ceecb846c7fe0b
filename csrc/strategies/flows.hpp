// Loading a batch's riders onto its strategies.
#pragma once

#include "strategies/exit_chains.hpp"
#include "strategies/pair_costs.hpp"

namespace transitopt::strategies::TRANSITOPT_INSTRUCTIONS {

inline void tally(std::int64_t& sum, double amount, double scale) {
    // Sums wrap, and do not trap, if the caller's total was too small.
    constexpr double kMost = 4e18;
    const double scaled = amount * scale;
    const double bounded = scaled < kMost ? (scaled > -kMost ? scaled : -kMost) : kMost;
    sum = static_cast<std::int64_t>(static_cast<std::uint64_t>(sum) +
                                    static_cast<std::uint64_t>(static_cast<std::int64_t>(bounded)));
}

// Afterwards the scratch's `flows` hold who waited at each junction, and `fed` who came by feeder.
class Loading {
  public:
    Loading(const Task& task, const StrategyView& strategy, const Tallies& tallies)
        : task_(task),
          service_(*task.service),
          strategy_(strategy),
          tallies_(tallies),
          flows_(rows(task.scratch->flows)),
          fed_(rows(task.scratch->fed)),
          leaving_(rows(task.scratch->at_exits)) {}

    // Riders to a station are handed on to its batch.
    void start_pairs(const std::uint8_t* kinds, const double* flows) const {
        const BatchView& batch = *task_.batch;
        // Smaller flows are below the tallies' resolution, and could become slow denormals.
        const double least_flow = 1 / tallies_.scale;
        std::size_t column = batch.first_column;
        for (Index index = 0; index < batch.origins; ++index) {
            const auto [place, end_column] = batch.origin[index];
            std::size_t cell = 0;
            std::int64_t gathered = 0;
            const auto hand_on = [&] {
                if (gathered == 0) return;
                __atomic_fetch_add(tallies_.station_flows + cell, gathered, __ATOMIC_RELAXED);
                gathered = 0;
            };
            for (; column < end_column; ++column) {
                const double flow = flows[column];
                if (!(__builtin_fabs(flow) >= least_flow)) continue;
                const Start start = start_of(task_, place, column, kinds[column]);
                if (start.station != kNone) {
                    const std::size_t own = station_cell(start.station, place, start.access);
                    if (own != cell) hand_on();
                    cell = own;
                    tally(gathered, flow, tallies_.scale);
                } else if (start.number != kNone) {
                    arrive(way_of(service_, place, start.access, start.number), start.access,
                           task_.pairs->lane[column], flow);
                }
            }
            hand_on();
        }
    }

    // It leaves the stations' flows at zero for the next loading.
    void start_stations() const {
        const Index first_station = task_.batch->station_batch * kTargets;
        for (Index place = 0; place < task_.pairs->places; ++place) {
            for (const Access access : {kOnFoot, kByFeeder}) {
                std::int64_t* const cells =
                    tallies_.station_flows + station_cell(first_station, place, access);
                for (Index lane = 0; lane < kTargets; ++lane) {
                    if (cells[lane] == 0) continue;
                    arrive(way_to_station(task_, first_station + lane, place, access), access, lane,
                           static_cast<double>(cells[lane]) / tallies_.scale);
                    cells[lane] = 0;
                }
            }
        }
    }

    void run() const {
        count_first_miles();
        board_first();
        const ExitChains chains(task_, strategy_);
        LaneMask* const pending = task_.scratch->pending;
        bool moved = true;
        for (int pass = 0; moved && pass < kMostPasses; ++pass) {
            moved = false;
            for (Index turn = 0; turn < strategy_.exits; ++turn) {
                const Index exit = strategy_.order[turn];
                if (pending[exit] == 0) continue;
                const unsigned lanes = pending[exit];
                const Lanes flow = get(leaving_[exit]);
                pending[exit] = 0;
                put(leaving_[exit], all(0));
                alight(strategy_.exit[exit], flow, lanes, chains);
                moved = true;
            }
        }
    }

    void clear() const {
        for (Index row = 0; row < 2 * service_.junctions; ++row) {
            put(flows_[service_.calls + row], all(0));
        }
        for (Index station = 0; station < service_.stations; ++station) put(fed_[station], all(0));
    }

  private:
    [[nodiscard]] std::size_t station_cell(Index station, Index place, Access access) const {
        const std::size_t row = station_row(*task_.pairs, station, place, access);
        return (row * kTargets) + (station % kTargets);
    }

    void arrive(const Way& way, Access access, Index lane, double flow) const {
        flows_[way.row][lane] += static_cast<Real>(flow);
        if (access == kByFeeder) fed_[way.station][lane] += static_cast<Real>(flow);
    }

    void count(std::int64_t* by_call, Index call, const Lanes& flow) const {
        tally(by_call[call], sum_of(flow), tallies_.scale);
    }

    // Calls `board(call, flow, lanes)` for each line's part of those who wait at `row`.
    template <class Board>
    void share_out(Index row, const Lanes& flow, unsigned lanes, const Board& board) const {
        if (row < service_.calls) {
            board(row, flow, lanes);
            return;
        }
        const Junction junction = Junction::of_row(service_, row);
        const Boarding boarding = row == junction.row(kFirst) ? kFirst : kLater;
        const Lanes each = flow / junction.combined(strategy_.attractive, boarding);
        for (Index line = junction.begin; line < junction.end; ++line) {
            const unsigned taken = lanes & strategy_.attractive[(2 * line) + boarding];
            if (taken == 0) continue;
            board(junction.call(line), only(lanes_of(taken), each * all(junction.frequency(line))),
                  taken);
        }
    }

    void count_first_miles() const {
        for (Index station = 0; station < service_.stations; ++station) {
            if (const unsigned lanes = nonzero(fed_[station]); lanes != 0) {
                share_out(service_.station[station].row, fed_[station], lanes,
                          [&](Index call, const Lanes& flow, unsigned) {
                              count(tallies_.first_miles, call, flow);
                          });
            }
        }
    }

    // One sweep along every line takes all riders to their first exit.
    void board_first() const {
        for (Index index = 0; index < service_.junctions; ++index) {
            const Index row = Junction(service_, index).row(kFirst);
            if (const unsigned lanes = nonzero(flows_[row]); lanes != 0) {
                share_out(row, flows_[row], lanes, [&](Index call, const Lanes& flow, unsigned) {
                    put(flows_[call], flows_[call] + flow);
                });
            }
        }
        Lanes on_board = all(0);
        Index call = 0;
        for (Index index = 0; index < strategy_.exits; ++index) {
            const Exit& exit = strategy_.exit[index];
            for (; call <= exit.call; ++call) {
                count(tallies_.first_boardings, call, flows_[call]);
                on_board = on_board + flows_[call];
                put(flows_[call], all(0));
            }
            const Lanes leaving = only(lanes_of(exit.lanes), on_board);
            on_board = on_board - leaving;
            put(leaving_[index], leaving);
            task_.scratch->pending[index] = static_cast<LaneMask>(nonzero(leaving));
        }
        for (; call < service_.calls; ++call) put(flows_[call], all(0));
    }

    void alight(const Exit& exit, const Lanes& flow, unsigned lanes,
                const ExitChains& chains) const {
        count(tallies_.alightings, exit.call + 1, flow);
        if (exit.row == kNone) {
            if (task_.batch->station_batch != kNone) {
                count(tallies_.last_miles, exit.call + 1, flow);
            }
            return;
        }
        if (exit.row >= service_.calls) put(flows_[exit.row], flows_[exit.row] + flow);
        share_out(exit.row, flow, lanes, [&](Index call, const Lanes& part, unsigned taken) {
            count(tallies_.later_boardings, call, part);
            chains.follow(call, taken, [&](Index next, unsigned off) {
                put(leaving_[next], leaving_[next] + only(lanes_of(off), part));
                task_.scratch->pending[next] |= off;
            });
        });
    }

    const Task& task_;
    const ServiceView& service_;
    const StrategyView& strategy_;
    const Tallies& tallies_;
    Lanes* flows_;
    Lanes* fed_;
    Lanes* leaving_;  // by exit, those who have yet to be moved on
};

}  // namespace transitopt::strategies::TRANSITOPT_INSTRUCTIONS
