// From a batch's labels to the costs of its pairs: the way to the first stop, and the last mile.
#pragma once

#include "strategies/real_lanes.hpp"

namespace transitopt::strategies::TRANSITOPT_INSTRUCTIONS {

enum Access : std::uint8_t { kOnFoot, kByFeeder };

// The least of several costs, and which it is. A later one must win by more than a tie.
struct Best {
    void offer(const Lanes& cost, Index number) {
        put(which, where(cost + all(kTie) < minutes, all(number), which));
        put(minutes, least(cost, minutes));
    }
    [[nodiscard]] std::uint16_t at(Index lane) const {
        return static_cast<std::uint16_t>(which[lane]);
    }

    Lanes minutes = all(kInfinity);
    Lanes which = all(0);
};

inline std::size_t station_row(const PairTables& pairs, Index station, Index place, Access access) {
    return (2 * ((std::size_t{station} / kTargets * pairs.places) + place)) + access;
}

inline const Way& way_of(const ServiceView& service, Index place, Access access, Index number) {
    return service.ways[access][service.first_way[access][place] + number];
}

// The way by which `place` starts towards a station.
inline const Way& way_to_station(const Task& task, Index station, Index place, Access access) {
    const Lanes& numbers =
        rows(task.pairs->station_way)[station_row(*task.pairs, station, place, access)];
    return way_of(*task.service, place, access, static_cast<Index>(numbers[station % kTargets]));
}

inline Best best_way(const Task& task, Index place, Access access) {
    const Lanes* const labels = rows(task.scratch->labels);
    const Index* const first = task.service->first_way[access] + place;
    const Way* const ways = task.service->ways[access] + first[0];
    Best best;
    for (Index number = 0; number < first[1] - first[0]; ++number) {
        best.offer(labels[ways[number].row] + all(ways[number].minutes), number);
    }
    return best;
}

inline void fill_station_tables(const Task& task) {
    const PairTables& pairs = *task.pairs;
    const Index station = task.batch->station_batch * kTargets;
    for (Index place = 0; place < pairs.places; ++place) {
        for (const Access access : {kOnFoot, kByFeeder}) {
            const Best best = best_way(task, place, access);
            const std::size_t row = station_row(pairs, station, place, access);
            put(rows(pairs.station_minutes)[row], best.minutes);
            put(rows(pairs.station_way)[row], best.which);
        }
    }
}

inline void fill_pair_costs(const Task& task, double* minutes, double* feeder_minutes) {
    constexpr double kNoJourney = __builtin_inf();
    const BatchView& batch = *task.batch;
    const PairTables& pairs = *task.pairs;
    const double most = task.service->max_minutes;
    const auto capped = [most](double cost) { return cost <= most ? cost : kNoJourney; };
    Lanes* const last_miles = rows(task.scratch->at_exits);
    for (Index number = 0; number < batch.last_miles; ++number) {
        for (Index lane = 0; lane < kTargets; ++lane) {
            last_miles[number][lane] = static_cast<Real>(batch.last_mile[number].minutes[lane]);
        }
    }
    std::size_t column = batch.first_column;
    for (Index index = 0; index < batch.origins; ++index) {
        const auto [place, end_column] = batch.origin[index];
        const Best walk = best_way(task, place, kOnFoot);
        if (!pairs.with_feeders) {
            for (; column < end_column; ++column) {
                minutes[column] = capped(walk.minutes[pairs.lane[column]]);
                pairs.choice[column].walk = walk.at(pairs.lane[column]);
            }
            continue;
        }
        const Best first_mile = best_way(task, place, kByFeeder);
        const Index ahead = batch.origin[index + 2 < batch.origins ? index + 2 : index].place;
        const auto best_last_mile = [&](Access access) {
            const Lanes* const table = rows(pairs.station_minutes);
            const Index* const first = task.service->first_way[access] + place;
            Best best;
            for (Index number = 0; number < batch.last_miles && first[0] < first[1]; ++number) {
                const Index station = batch.last_mile[number].station;
                __builtin_prefetch(&table[station_row(pairs, station, ahead, access)]);
                const Lanes& to_stations = table[station_row(pairs, station, place, access)];
                best.offer(last_miles[number] + all(to_stations[station % kTargets]), number);
            }
            return best;
        };
        const Best last_mile = best_last_mile(kOnFoot);
        const Best both = best_last_mile(kByFeeder);
        const unsigned starts_by_feeder =
            pairs.ends_apart ? 0 : mask_of(first_mile.minutes + all(kTie) < last_mile.minutes);
        const Lanes one_leg =
            pairs.ends_apart ? last_mile.minutes : least(first_mile.minutes, last_mile.minutes);
        for (; column < end_column; ++column) {
            const Index lane = pairs.lane[column];
            const bool is_last_mile = ((starts_by_feeder >> lane) & 1U) == 0;
            const Choice choice{walk.at(lane), first_mile.at(lane),
                                is_last_mile ? last_mile.at(lane) : Choice::kBeaten, both.at(lane)};
            const auto first_ride = [&] {
                return way_of(*task.service, place, kByFeeder, choice.first_mile).own_minutes;
            };
            const double one = capped(one_leg[lane]);
            const double two = capped(both.minutes[lane]);
            double one_ride = 0;
            double first_of_two = 0;
            double last_of_two = 0;
            if (one < kNoJourney) {
                one_ride = is_last_mile ? batch.last_mile[choice.last_mile].ride_minutes[lane]
                                        : first_ride();
            }
            if (two < kNoJourney) {
                const LastMile& last = batch.last_mile[choice.both];
                first_of_two = way_to_station(task, last.station, place, kByFeeder).own_minutes;
                last_of_two = last.ride_minutes[lane];
            }
            pairs.choice[column] = choice;
            minutes[column] = capped(walk.minutes[lane]);
            minutes[pairs.columns + column] = one;
            minutes[(2 * pairs.columns) + column] = two;
            feeder_minutes[column] = one_ride;
            feeder_minutes[pairs.columns + column] = last_of_two + first_of_two;
            if (!pairs.ends_apart) continue;
            const double first = capped(first_mile.minutes[lane]);
            minutes[(3 * pairs.columns) + column] = first;
            feeder_minutes[(2 * pairs.columns) + column] = first < kNoJourney ? first_ride() : 0;
            feeder_minutes[(3 * pairs.columns) + column] = first_of_two;
        }
    }
}

// A pair's journey starts on one of its origin's ways, or else is a station's to go on with.
struct Start {
    Access access;
    Index number;   // among the ways, or kNone where there is no journey
    Index station;  // or kNone
};

inline Start start_of(const Task& task, Index place, std::size_t column, std::uint8_t kind) {
    const Choice choice = task.pairs->choice[column];
    const bool to_station = kind == 2 || (kind == 1 && choice.last_mile != Choice::kBeaten);
    const Access access = kind == 0 || (kind == 1 && to_station) ? kOnFoot : kByFeeder;
    const Index station_number = kind == 2 ? choice.both : choice.last_mile;
    const Index number = kind == 0 ? choice.walk : to_station ? station_number : choice.first_mile;
    const int last_kind = task.pairs->with_feeders ? (task.pairs->ends_apart ? 3 : 2) : 0;
    const Index* const first = task.service->first_way[access] + place;
    if (kind > last_kind || first[0] == first[1] || (to_station && task.batch->last_miles == 0)) {
        return {access, kNone, kNone};
    }
    return {access, number, to_station ? task.batch->last_mile[number].station : kNone};
}

}  // namespace transitopt::strategies::TRANSITOPT_INSTRUCTIONS
