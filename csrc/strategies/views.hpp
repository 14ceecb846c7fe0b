// What the kernels for optimal strategies read and write: plain data only, since each kernel is
// built for its own instruction set and must share no inline code with the rest.
//
// A batch searches backward from sixteen targets, one in each lane. Its labels are rows of lanes:
//  - one for each call, for a rider on board as it leaves. This is the cost to the target plus the
//    sequence's clock, so that it stays the same along a ride;
//  - two for each junction, a stop that several running lines leave: the cost of being ready there
//    after a transfer, and at the start of a journey.
// A stop with one line needs no rows of its own, as its costs are those of its call plus a
// constant.
#pragma once

#include <cstddef>
#include <cstdint>

namespace transitopt::strategies {

using Index = std::uint32_t;
using LaneMask = std::uint16_t;

constexpr std::size_t kTargets = 16;
constexpr Index kNone = ~Index{0};

// Costs this close are a tie, which must not be broken by rounding. It is 0.06 seconds.
constexpr double kTieMinutes = 1.0 / 1024;

struct Waiting {
    double at_one_an_hour;  // weighted minutes
    // A first boarding may cost this constant, and this at one an hour, if that is less.
    double timed_constant;
    double timed_at_one_an_hour;
    bool combines_lines;  // or else each rider waits for one line
};

struct CallView {
    double arrival;  // at the next call
    double departure;
    double frequency;
    float minutes_from_previous;  // negative where there is none
    Index junction;
};

// From a row to the call before one at which riders can alight and walk there.
struct Push {
    Index call;
    float lead_minutes;  // about how much later the search should come to that call
    double minutes;
};

// The way to a stop, from a place or from the call after this one.
struct Way {
    Index row;
    Index station;       // of a way by feeder
    double minutes;      // what it adds to the row's label
    double own_minutes;  // of a transfer, its walk and penalty; of a feeder, its ride
};

struct StationView {
    Index row;  // for the first boarding, or kNone
};

struct ServiceView {
    Waiting waiting;
    double max_minutes;
    Index calls;
    Index junctions;
    Index stations;
    const CallView* call;
    const Index* first_line;  // by junction
    const Index* line_call;
    const Index* first_push;  // by row
    const Push* pushes;
    const Index* first_transfer;  // by call
    const Way* transfers;
    const Index* first_way[2];  // by place: on foot, and by feeder
    const Way* ways[2];
    const StationView* station;
};

// Alighting after the hop of `call` ends the journeys to one target.
struct End {
    Index call;
    Index lane;
    double minutes;
};

// A station that feeds some of a batch's targets. Its minutes are infinite for the others.
struct LastMile {
    Index station;
    double minutes[kTargets];
    double ride_minutes[kTargets];
};

// The pairs from one origin to a batch's targets end before `end_column`.
struct Origin {
    Index place;
    Index end_column;
};

struct BatchView {
    Index station_batch;  // or kNone, where the targets are places
    Index ends;
    const End* end;
    Index last_miles;
    const LastMile* last_mile;
    Index origins;
    const Origin* origin;
    Index first_column;
};

// The riders of `lanes` alight after the hop of `call`.
struct Exit {
    Index call;
    Index row;  // where they wait next, or kNone at their target
    Index way;  // their transfer, or their row of the batch's ends
    LaneMask lanes;
    std::uint16_t rank;  // falls, roughly, along every journey
};

// All that a batch's riders decide once they are at a stop.
struct StrategyView {
    Index exits;
    const Exit* exit;            // by rising call
    const Index* order;          // of the exits, by falling rank
    const LaneMask* attractive;  // by line of a junction: after a transfer, then at the start
};

// How a pair's cheapest journeys of each kind begin and end.
struct Choice {
    // In `last_mile`, where the journeys with one leg are one kind and the first mile wins.
    static constexpr std::uint16_t kBeaten = 0xFFFF;

    std::uint16_t walk;        // among the origin's ways
    std::uint16_t first_mile;  // among the origin's ways by feeder
    std::uint16_t last_mile;   // among the batch's last miles
    std::uint16_t both;        // among those too
};

struct PairTables {
    std::size_t columns;
    Index places;
    bool with_feeders;
    bool ends_apart;
    const std::uint8_t* lane;  // by column
    Choice* choice;
    // Rows of lanes, by station batch, place and way of access.
    void* station_minutes;
    void* station_way;
};

// Each by call, along a journey. Where they are null, the journey's cost takes their place.
struct ValueView {
    const double* boarding;
    const double* alighting;
    const double* first_mile;
    const double* last_mile;
};

// Sums in fixed point, which have the same bits in any order.
struct Tallies {
    double scale;
    std::int64_t* first_boardings;  // by call
    std::int64_t* later_boardings;
    std::int64_t* alightings;
    std::int64_t* first_miles;
    std::int64_t* last_miles;
    std::int64_t* station_flows;  // as the station tables; shared by all threads
    double slope_scale;
    std::int64_t* slopes;  // by call, by the logarithm of its frequency
};

struct Scratch {
    void* labels;
    void* flows;  // as the labels, and all zero between batches
    void* fed;    // by station, and all zero between batches
    void* ends;
    void* at_exits;
    float* due;  // by call, in whole rows of lanes
    Index* by_call;
    Exit* exits;
    LaneMask* pending;  // by exit
    LaneMask* attractive;
};

struct Task {
    const ServiceView* service;
    const BatchView* batch;
    const PairTables* pairs;
    const Scratch* scratch;
};

struct StrategyKernel {
    std::size_t row_bytes;
    // Fills the scratch's exits and attractive lines, and returns the number of exits.
    Index (*search)(const Task&, double* minutes, double* feeder_minutes);
    // With `slopes_of`, it also tallies how frequencies change the flows' sum of those values.
    void (*load)(const Task&, const StrategyView&, const std::uint8_t* kinds, const double* flows,
                 const Tallies&, const ValueView* slopes_of);
    void (*sum_along)(const Task&, const StrategyView&, const std::uint8_t* kinds, const ValueView&,
                      void* station_values, double* sums);
};

extern const StrategyKernel kPortableStrategies;
extern const StrategyKernel kAvx2Strategies;
extern const StrategyKernel kAvx512Strategies;
extern const StrategyKernel kDoubleStrategies;

}  // namespace transitopt::strategies
