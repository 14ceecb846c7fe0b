// The calls and transfers that a cheapest journey may need, by the rule of dominance.hpp.
//
// Where two lines cross, one transfer between them is the cheapest. The others serve only riders
// who board the first line beyond it, or leave the second before it, and those mostly have a way
// with one ride fewer. So most transfers go, and with them the calls that have no other use.
#pragma once

#include <vector>

#include "routing/graph.hpp"

namespace transitopt {

struct Needed {
    std::vector<bool> boarding;   // by call
    std::vector<bool> alighting;  // by call
    std::vector<bool> transfer;   // by item of `all_transfers_into`
};

// For journeys between any two of the zones' walks and the feeders' stations.
Needed find_needed(const Graph& graph, const Csr<Link>& walks, const Csr<Link>& feeders);

}  // namespace transitopt
