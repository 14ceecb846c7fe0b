// What the SIMD kernels read and write.
//
// kernel.cpp is compiled once for each instruction set. The linker keeps one copy of each inline
// function, possibly one that the CPU cannot run, so the kernels see plain data and no library.
#pragma once

#include <cstddef>
#include <cstdint>

namespace transitopt {

using StopIndex = std::uint32_t;
using CallIndex = std::uint32_t;

// Journeys are compared in whole ticks, so that a tie is exact whatever the order of the sum.
using Ticks = std::uint32_t;
// No journey costs this much, and no term more. Any three terms then add up without overflow.
constexpr Ticks kNoJourney = 0x55555555U;
// Labels are stored with the top bit flipped, since every instruction set can compare signed lanes.
constexpr Ticks kLabelZero = 0x80000000U;
constexpr Ticks kLabelNone = kLabelZero + kNoJourney;

// The sources that one search serves side by side.
constexpr std::size_t kLanes = 16;
struct alignas(64) LaneValues {
    std::uint32_t lane[kLanes];
};

constexpr std::uint32_t kLabelBytes = sizeof(LaneValues);

// The labels outgrow the cache, so the kernels fetch them this many items ahead. The arrays of
// steps, links and work end in spare items for that.
constexpr std::size_t kLookAhead = 24;

// A stop has a node for being ready to board, if any journey needs that, and one for having
// alighted. The kernels name a node by the bytes before its labels, where that saves a shift.
using NodeIndex = std::uint32_t;
using NodeBytes = std::uint32_t;
constexpr NodeIndex kNoNode = 0;  // a dummy: never ready, and never improved by alighting

// Riders alight, and then others board, at the same call or a later one.
struct SweepStep {
    NodeBytes alighted;
    NodeBytes ready;
    Ticks to_arrival;  // from the latest departure of the steps before
    Ticks to_departure;
};

struct StepCalls {
    CallIndex alight;
    CallIndex board;
};

// Ready nodes that follow each other on the same directions form a stretch. The search notes what
// has changed by stretch, which makes far less to look through than by node.
using StretchIndex = std::uint32_t;

// Where a direction first boards in a stretch.
struct SweepEntry {
    StretchIndex stretch;
    std::uint32_t direction;
    std::uint32_t step;
};

struct SweepTransfer {
    NodeBytes from;
    NodeBytes to;
    Ticks ticks;
    StretchIndex stretch;  // of `to`
};

struct NodeLink {
    NodeBytes from;
    Ticks ticks;
};

// The directions are numbered from the last, since of rides that tie the latest to be swept wins.
struct SweepGraph {
    std::uint32_t directions;
    std::uint32_t stretches;
    std::uint32_t alighted_nodes;
    // A ride is packed as (last call << ride_bits) + hops.
    std::uint32_t ride_bits;
    const std::uint32_t* first_step;  // by direction
    const SweepStep* steps;
    const StepCalls* step_calls;
    const std::uint32_t* first_transfer;  // by alighted node
    const SweepTransfer* transfers;
    const std::uint32_t* first_entry;  // by stretch
    const SweepEntry* entries;
    Ticks wave;  // how far the search advances in one round
};

// The labels of one batch of sources, by node.
struct SweepLabels {
    LaneValues* ready;     // the least cost of standing at the stop, ready to board
    LaneValues* alighted;  // the least cost of having alighted there
    LaneValues* ride;      // the ride that gives `alighted`
};

constexpr std::uint32_t kNoStep = ~std::uint32_t{0};

// The search's own memory.
struct SweepWork {
    LaneValues* changed;        // a lane for each stretch: a node that has improved, or kNoNode
    LaneValues* due;            // a lane for each direction: about what it offers, or kNoJourney
    LaneValues* improved;       // a byte for each alighted node; zero before and after
    std::uint32_t* first_news;  // by direction: the step to sweep from, or kNoStep
    std::uint32_t* rows;        // room for each stretch or direction
    std::uint32_t* items;       // room for each step or transfer
};

// What a search did, for the benchmarks.
struct SweepCounts {
    std::uint64_t steps = 0;
    std::uint64_t transfers = 0;
};

// For one origin, by column: the cheapest journey through any of the sources seen so far.
struct SourceChoice {
    LaneValues* label;
    LaneValues* option;  // its lowest bit says that another source ties with it
};

struct Kernel {
    // Lowers the labels until nothing changes.
    SweepCounts (*search)(const SweepGraph&, const Ticks* waits, const SweepLabels&,
                          const SweepWork&);
    void (*find_rides)(const SweepGraph&, const Ticks* waits, const SweepLabels&);
    // For each of the listed rows and each lane, the first of the cheapest links.
    void (*find_links)(const std::uint32_t* first_link, const NodeLink* links,
                       const std::uint32_t* rows, std::size_t count, const LaneValues* labels,
                       LaneValues* best_links);
    // The same for each row of links, with its label. Both tables are by lane and then by row, in
    // whole blocks.
    void (*find_arrivals)(const std::uint32_t* first_link, const NodeLink* links, std::size_t rows,
                          const LaneValues* labels, LaneValues* best_labels,
                          LaneValues* best_links);
    void (*offer_source)(const LaneValues* labels, std::size_t blocks, Ticks access,
                         std::uint32_t option, const SourceChoice&);
};

extern const Kernel kPortableKernel;
extern const Kernel kAvx2Kernel;
extern const Kernel kAvx512Kernel;

}  // namespace transitopt
