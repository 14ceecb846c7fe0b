#include "routing/dominance.hpp"

#include <algorithm>
#include <limits>

namespace transitopt {

std::vector<LinkedCall> unbeaten_calls(const Graph& graph, std::span<const Link> row, LinkUse use) {
    const bool boarding = use == LinkUse::kBeforeBoarding;
    std::vector<LinkedCall> options;
    for (std::uint32_t link = 0; link < row.size(); ++link) {
        for (const CallIndex index : graph.stop_calls[row[link].stop]) {
            const Call& call = graph.calls[index];
            if (boarding ? call.can_board : call.can_alight) {
                options.push_back(
                    {index, link, row[link].ticks + (boarding ? -call.departure : call.arrival)});
            }
        }
    }
    std::ranges::sort(options, {}, &LinkedCall::call);
    if (!boarding) std::ranges::reverse(options);

    std::size_t unbeaten = 0;
    auto direction = std::numeric_limits<std::uint32_t>::max();
    for (const LinkedCall option : options) {
        if (graph.calls[option.call].direction != direction ||
            option.ticks <= options[unbeaten - 1].ticks) {
            options[unbeaten++] = option;
            direction = graph.calls[option.call].direction;
        }
    }
    options.resize(unbeaten);
    return options;
}

Csr<Link> useful_links(const Graph& graph, const Csr<Link>& links, LinkUse use) {
    const auto& nodes =
        use == LinkUse::kBeforeBoarding ? graph.sweeps.ready_node : graph.sweeps.alighted_node;
    Csr<Link> useful;
    for (std::size_t index = 0; index < links.rows(); ++index) {
        const auto row = links[index];
        std::vector<bool> used(row.size());
        for (const LinkedCall option : unbeaten_calls(graph, row, use)) used[option.link] = true;
        for (std::size_t link = 0; link < row.size(); ++link) {
            if (used[link] && nodes[row[link].stop] != kNoNode) useful.items.push_back(row[link]);
        }
        useful.close_row();
    }
    return useful;
}

}  // namespace transitopt
