// Dropping the links that no cheapest journey uses under any plan.
//
// A link goes only if each journey over it has a rival that rides no other direction, and so pays
// no other wait, and that is cheaper or wins the tie. So costs and ties stay exactly as they are.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "routing/graph.hpp"

namespace transitopt {

enum class LinkUse : std::uint8_t { kBeforeBoarding, kAfterAlighting };

// A call at the far end of one of a row's links.
struct LinkedCall {
    CallIndex call;
    std::uint32_t link;
    std::int64_t ticks;  // of the link, less the call's departure or plus its arrival
};

// The calls that are worth boarding after a row's links: those that no earlier call of the same
// direction beats. Or those worth alighting at before them, which no later call beats.
std::vector<LinkedCall> unbeaten_calls(const Graph& graph, std::span<const Link> row, LinkUse use);

// The links to those calls, less any whose stop has no node in the graph's sweeps.
Csr<Link> useful_links(const Graph& graph, const Csr<Link>& links, LinkUse use);

}  // namespace transitopt
