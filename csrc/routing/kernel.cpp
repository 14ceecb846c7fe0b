// The batched search: sixteen sources at once, one in each lane, with no priority queue.
#include "routing/kernel.hpp"

#include "routing/lanes.hpp"

namespace transitopt {
namespace {

using namespace TRANSITOPT_INSTRUCTIONS;

inline std::uint32_t lesser(std::uint32_t a, std::uint32_t b) { return a < b ? a : b; }

inline std::uint32_t greater(std::uint32_t a, std::uint32_t b) { return a > b ? a : b; }

inline LaneValues& at_byte(LaneValues* labels, NodeBytes offset) {
    return *reinterpret_cast<LaneValues*>(reinterpret_cast<char*>(labels) + offset);
}

inline const LaneValues& at_byte(const LaneValues* labels, NodeBytes offset) {
    return *reinterpret_cast<const LaneValues*>(reinterpret_cast<const char*>(labels) + offset);
}

// All ones if any lane of `a` is below that of `b`, and else zero.
inline std::uint32_t mask_if_less(Lanes a, Lanes b) {
    return static_cast<std::uint32_t>(-std::uint64_t{any_less(a, b)} >> 32U);
}

inline void fetch_labels(const SweepLabels& labels, const SweepStep& step) {
    __builtin_prefetch(&at_byte(labels.alighted, step.alighted));
    __builtin_prefetch(&at_byte(labels.ready, step.ready));
}

inline std::uint32_t* each_lane(LaneValues* blocks) {
    return reinterpret_cast<std::uint32_t*>(blocks);
}

// Whether a label improves is a coin's toss, so the loops of the search have no branch on that. Nor
// does any store's address hang on it, which would make the loads that follow wait. They take their
// arguments by value, so that the compiler knows that storing a label leaves those alone.

// Lists some items at `next`, and returns the end of the list. Going through the items of many rows
// by one list, a loop can fetch ahead across the rows' ends.
inline std::uint32_t* list_range(std::uint32_t begin, std::uint32_t end, std::uint32_t* next) {
    std::uint32_t done = 0;
    do {
        store_counting(next + done, begin + done);
        done += kCounted;
    } while (done < end - begin);
    return next + (end - begin);
}

inline std::uint32_t* list_row(const std::uint32_t* first, std::uint32_t row, std::uint32_t* next) {
    return list_range(first[row], first[row + 1], next);
}

// Adds spare items for fetching ahead.
inline void close_list(std::uint32_t* end) {
    for (std::size_t spare = 0; spare < 2 * kLookAhead; ++spare) end[spare] = 0;
}

// Makes the directions due that board where something has changed.
[[gnu::noinline]] void note_changes(const SweepGraph graph, const Ticks* waits,
                                    const SweepLabels labels, const SweepWork work) {
    std::uint32_t* const changed = each_lane(work.changed);
    std::uint32_t* const due = each_lane(work.due);
    std::size_t stretches = 0;
    for (std::uint32_t block = 0; block * kLanes < graph.stretches; ++block) {
        const Lanes nodes = load(work.changed[block]);
        for (auto lanes = lanes_less(all(kLabelZero), nodes + kLabelZero); lanes != 0;
             lanes &= lanes - 1) {
            work.rows[stretches++] = (block * kLanes) + __builtin_ctz(lanes);
        }
    }
    std::uint32_t* end = work.items;
    for (std::size_t turn = 0; turn < stretches; ++turn) {
        const StretchIndex stretch = work.rows[turn];
        changed[stretch] = least_lane(load(at_byte(labels.ready, changed[stretch]))) - kLabelZero;
        end = list_row(graph.first_entry, stretch, end);
    }
    for (const std::uint32_t* item = work.items; item != end; ++item) {
        const auto [stretch, direction, step] = graph.entries[*item];
        // A direction that runs falls due in the end, as other nodes of the stretch may cost less.
        const Ticks latest = greater(waits[direction], kNoJourney - 1);
        due[direction] =
            lesser(lesser(due[direction], latest), changed[stretch] + waits[direction]);
        work.first_news[direction] = lesser(work.first_news[direction], step);
    }
    for (std::size_t turn = 0; turn < stretches; ++turn) changed[work.rows[turn]] = kNoNode;
}

// Rides along the listed steps, with the cost on board in a register.
inline void sweep(const SweepStep* steps, const std::uint32_t* item, const std::uint32_t* end,
                  Ticks wait, const SweepLabels& labels, std::uint8_t* improved) {
    for (Lanes on_board = all(kLabelNone); item != end; ++item) {
        __builtin_prefetch(steps + item[2 * kLookAhead]);
        fetch_labels(labels, steps[item[kLookAhead]]);
        const SweepStep& step = steps[*item];
        const NodeBytes node = step.alighted;
        const Lanes offer = on_board + step.to_arrival;
        on_board =
            least(on_board + step.to_departure, load(at_byte(labels.ready, step.ready)) + wait);
        const Lanes known = load(at_byte(labels.alighted, node));
        store(at_byte(labels.alighted, node), least(offer, known));
        improved[node / kLabelBytes] |= mask_if_less(offer, known);
    }
}

// Sweeps the directions that are due before `front`, and returns how many steps that took.
[[gnu::noinline]] std::size_t sweep_wave(const SweepGraph graph, const Ticks* waits, Ticks front,
                                         const SweepLabels labels, const SweepWork work) {
    std::size_t directions = 0;
    std::uint32_t* end = work.items;
    for (std::uint32_t block = 0; block * kLanes < graph.directions; ++block) {
        const Lanes due = load(work.due[block]);
        store(work.due[block], if_less(due, all(front), all(kNoJourney), due));
        for (auto lanes = lanes_less(due, all(front)); lanes != 0; lanes &= lanes - 1) {
            const std::uint32_t direction = (block * kLanes) + __builtin_ctz(lanes);
            work.rows[directions++] = direction;
            end = list_range(work.first_news[direction], graph.first_step[direction + 1], end);
        }
    }
    close_list(end);
    const std::uint32_t* item = work.items;
    for (std::size_t turn = 0; turn < directions; ++turn) {
        const std::uint32_t direction = work.rows[turn];
        const std::uint32_t steps = graph.first_step[direction + 1] - work.first_news[direction];
        work.first_news[direction] = kNoStep;
        sweep(graph.steps, item, item + steps, waits[direction], labels,
              reinterpret_cast<std::uint8_t*>(work.improved));
        item += steps;
    }
    return end - work.items;
}

// Lists the transfers from the nodes that have improved, and returns how many there are.
[[gnu::noinline]] std::size_t list_transfers(const SweepGraph graph, const SweepWork work) {
    std::uint32_t* end = work.items;
    for (std::uint32_t block = 0; block * kLabelBytes < graph.alighted_nodes; ++block) {
        for (auto bits = top_bits(work.improved[block]); bits != 0; bits &= bits - 1) {
            end =
                list_row(graph.first_transfer, (block * kLabelBytes) + __builtin_ctzll(bits), end);
        }
        store(work.improved[block], all(0));
    }
    close_list(end);
    return end - work.items;
}

[[gnu::noinline]] void relax_transfers(const SweepTransfer* transfers, std::size_t count,
                                       const SweepLabels labels, const SweepWork work) {
    std::uint32_t* const changed = each_lane(work.changed);
    for (const std::uint32_t* item = work.items; item != work.items + count; ++item) {
        __builtin_prefetch(transfers + item[2 * kLookAhead]);
        __builtin_prefetch(&at_byte(labels.ready, transfers[item[kLookAhead]].to));
        const SweepTransfer& transfer = transfers[*item];
        const NodeBytes node = transfer.to;
        std::uint32_t& noted = changed[transfer.stretch];
        const Lanes offer = load(at_byte(labels.alighted, transfer.from)) + transfer.ticks;
        const Lanes known = load(at_byte(labels.ready, node));
        store(at_byte(labels.ready, node), least(offer, known));
        noted = greater(noted, node & mask_if_less(offer, known));
    }
}

// Any order of sweeps ends in the same labels. Taking the cheap ones first, in waves, comes close
// to Dijkstra's one visit to each stop without his queue.
SweepCounts search(const SweepGraph& graph, const Ticks* waits, const SweepLabels& labels,
                   const SweepWork& work) {
    for (SweepCounts counts;;) {
        note_changes(graph, waits, labels, work);
        Lanes due = all(kNoJourney);
        for (std::size_t block = 0; block * kLanes < graph.directions; ++block) {
            due = least(due, load(work.due[block]));
        }
        const Ticks nearest = least_lane(due);
        if (nearest == kNoJourney) return counts;
        const Ticks front = lesser(nearest + graph.wave + 1, kNoJourney);
        counts.steps += sweep_wave(graph, waits, front, labels, work);
        const std::size_t transfers = list_transfers(graph, work);
        relax_transfers(graph.transfers, transfers, labels, work);
        counts.transfers += transfers;
    }
}

// Of the rides that give a stop its label, the first direction's wins, and there the longest.
void find_rides(const SweepGraph& shared_graph, const Ticks* waits,
                const SweepLabels& shared_labels) {
    // Local copies, so that the compiler knows that storing a label leaves them alone.
    const SweepGraph graph = shared_graph;
    const SweepLabels labels = shared_labels;
    const std::uint32_t one_hop = (1U << graph.ride_bits) + 1;
    for (std::uint32_t direction = 0; direction < graph.directions; ++direction) {
        if (waits[direction] >= kNoJourney) continue;
        const Ticks wait = waits[direction];
        Lanes on_board = all(kLabelNone);
        Lanes boarded = all(0);
        for (auto index = graph.first_step[direction]; index < graph.first_step[direction + 1];
             ++index) {
            __builtin_prefetch(graph.steps + index + (2 * kLookAhead));
            __builtin_prefetch(graph.step_calls + index + (2 * kLookAhead));
            fetch_labels(labels, graph.steps[index + kLookAhead]);
            __builtin_prefetch(&at_byte(labels.ride, graph.steps[index + kLookAhead].alighted));
            const SweepStep step = graph.steps[index];
            const StepCalls calls = graph.step_calls[index];
            LaneValues& best = at_byte(labels.ride, step.alighted);
            store(best, if_equal(on_board + step.to_arrival,
                                 load(at_byte(labels.alighted, step.alighted)),
                                 boarded + (calls.alight * one_hop), load(best)));
            const Lanes staying = on_board + step.to_departure;
            const Lanes boarding = load(at_byte(labels.ready, step.ready)) + wait;
            boarded = if_less(boarding, staying, all(-calls.board), boarded);
            on_board = least(boarding, staying);
        }
    }
}

struct Arrival {
    Lanes label;
    Lanes link;
};

// Of the links that tie, the first wins.
template <bool kFetchAhead>
inline Arrival cheapest_link(const NodeLink* links, std::uint32_t begin, std::uint32_t end,
                             const LaneValues* labels) {
    Arrival best{all(kLabelNone), all(0)};
    Lanes link = all(begin);
    for (const NodeLink* next = links + begin; next != links + end; ++next) {
        if (kFetchAhead) __builtin_prefetch(&at_byte(labels, next[kLookAhead].from));
        const Lanes offer = load(at_byte(labels, next->from)) + next->ticks;
        best = {least(offer, best.label), if_less(offer, best.label, link, best.link)};
        link = link + 1;
    }
    return best;
}

void find_links(const std::uint32_t* first_link, const NodeLink* links, const std::uint32_t* rows,
                std::size_t count, const LaneValues* labels, LaneValues* best_links) {
    for (std::size_t turn = 0; turn < count; ++turn)
        __builtin_prefetch(links + first_link[rows[turn]]);
    for (std::size_t turn = 0; turn < count; ++turn) {
        const std::uint32_t* const first = first_link + rows[turn];
        store(best_links[turn], cheapest_link<false>(links, first[0], first[1], labels).link);
    }
}

void find_arrivals(const std::uint32_t* first_link, const NodeLink* links, std::size_t rows,
                   const LaneValues* labels, LaneValues* best_labels, LaneValues* best_links) {
    const std::size_t blocks = (rows + kLanes - 1) / kLanes;
    for (std::size_t block = 0; block < blocks; ++block) {
        LaneValues block_labels[kLanes];
        LaneValues block_links[kLanes];
        for (std::size_t turn = 0; turn < kLanes; ++turn) {
            const std::size_t row = (block * kLanes) + turn;
            const Arrival best = cheapest_link<true>(links, first_link[lesser(row, rows)],
                                                     first_link[lesser(row + 1, rows)], labels);
            store(block_labels[turn], best.label);
            store(block_links[turn], best.link);
        }
        transpose(block_labels, best_labels + block, blocks);
        transpose(block_links, best_links + block, blocks);
    }
}

// Here the lanes are columns.
void offer_source(const LaneValues* labels, std::size_t blocks, Ticks access, std::uint32_t option,
                  const SourceChoice& shared_choice) {
    const SourceChoice choice = shared_choice;
    for (std::size_t block = 0; block < blocks; ++block) {
        const Lanes offer = load(labels[block]) + access;
        const Lanes best = load(choice.label[block]);
        const Lanes held = load(choice.option[block]);
        store(choice.option[block],
              if_less(offer, best, all(option << 1U), if_equal(offer, best, held | 1U, held)));
        store(choice.label[block], least(offer, best));
    }
}

}  // namespace

const Kernel TRANSITOPT_KERNEL{search, find_rides, find_links, find_arrivals, offer_source};

}  // namespace transitopt
