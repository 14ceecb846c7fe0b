// Compressed sparse rows, and the checks that make indices from outside safe to follow.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

namespace transitopt {

template <class Item, class Items = std::vector<Item>>
struct Csr {
    std::vector<std::uint32_t> first{0};
    Items items;

    [[nodiscard]] std::size_t rows() const { return first.size() - 1; }
    [[nodiscard]] std::span<const Item> operator[](std::size_t row) const {
        return {items.data() + first[row], items.data() + first[row + 1]};
    }
    // Ends the row that the latest items belong to.
    void close_row() { first.push_back(static_cast<std::uint32_t>(items.size())); }

    [[nodiscard]] static Csr from_rows(const std::vector<std::vector<Item>>& rows) {
        Csr csr;
        for (const auto& row : rows) {
            csr.items.insert(csr.items.end(), row.begin(), row.end());
            csr.close_row();
        }
        return csr;
    }
};

inline void require(bool holds, const char* subject, const char* demand) {
    if (!holds) throw std::invalid_argument(std::string(subject) + " must " + demand);
}

inline void require_size(std::size_t size, std::size_t wanted, const char* name) {
    require(size == wanted, name, "have the right length");
}

inline void require_offsets(std::span<const std::int32_t> first, std::size_t items,
                            const char* name) {
    require(!first.empty() && first.front() == 0 && std::ranges::is_sorted(first) &&
                static_cast<std::size_t>(first.back()) == items,
            name, "rise from zero to the number of items");
}

inline void require_indices(std::span<const std::int32_t> indices, std::size_t count,
                            const char* name) {
    const auto inside = [count](std::int32_t index) {
        return index >= 0 && static_cast<std::size_t>(index) < count;
    };
    require(std::ranges::all_of(indices, inside), name, "be in range");
}

inline void require_amounts(std::span<const double> values, const char* name) {
    const auto sound = [](double value) {
        return value >= 0 && value < std::numeric_limits<double>::infinity();
    };
    require(std::ranges::all_of(values, sound), name, "be finite and not negative");
}

}  // namespace transitopt
