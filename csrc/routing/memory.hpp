// Memory for the tables that outgrow the caches.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <new>
#include <span>
#include <vector>

#if defined(__linux__)
#include <sys/mman.h>
#endif
#if defined(__SSE2__)
#include <emmintrin.h>
#endif

#include "routing/csr.hpp"

namespace transitopt {

// Asks for huge pages, which halve the time of a scattered read from some megabytes.
template <class Item>
struct LargeAllocator {
    using value_type = Item;
    static constexpr std::size_t kPageBytes = std::size_t{2} << 20U;

    LargeAllocator() = default;
    template <class Other>
    explicit LargeAllocator(const LargeAllocator<Other>& /*other*/) {}
    bool operator==(const LargeAllocator&) const = default;

    static bool is_large(std::size_t count) { return count * sizeof(Item) >= kPageBytes / 2; }

    Item* allocate(std::size_t count) {
        if (!is_large(count)) return std::allocator<Item>().allocate(count);
        const std::size_t bytes = (((count * sizeof(Item)) / kPageBytes) + 1) * kPageBytes;
        void* const memory = ::operator new(bytes, std::align_val_t{kPageBytes});
#if defined(MADV_HUGEPAGE)
        madvise(memory, bytes, MADV_HUGEPAGE);
#endif
        return static_cast<Item*>(memory);
    }

    void deallocate(Item* items, std::size_t count) {
        if (!is_large(count)) return std::allocator<Item>().deallocate(items, count);
        ::operator delete(items, std::align_val_t{kPageBytes});
    }
};

template <class Item>
using LargeVector = std::vector<Item, LargeAllocator<Item>>;

template <class Item>
using LargeCsr = Csr<Item, LargeVector<Item>>;

// Grows but never shrinks, so that periods of different sizes can take turns at no cost.
template <class Vector>
void make_room(Vector& items, std::size_t size) {
    if (items.size() < size) items.resize(size);
}

// Copies without reading the target into the caches, which is twice as fast as a plain copy to
// main memory, and leaves the caches to the search. Call `finish_streams` before others read it.
template <class Item>
void stream(std::span<const Item> items, Item* to) {
    std::size_t done = 0;
#if defined(__SSE2__)
    constexpr std::size_t kLine = 64;
    constexpr std::size_t kPart = sizeof(__m128i) / sizeof(Item);
    for (; done < items.size() && reinterpret_cast<std::uintptr_t>(to + done) % kLine != 0;
         ++done) {
        to[done] = items[done];
    }
    const std::size_t end = items.size() - ((items.size() - done) % (kLine / sizeof(Item)));
    for (; done < end; done += kPart) {
        _mm_stream_si128(reinterpret_cast<__m128i*>(to + done),
                         _mm_loadu_si128(reinterpret_cast<const __m128i*>(&items[done])));
    }
#endif
    for (; done < items.size(); ++done) to[done] = items[done];
}

inline void finish_streams() {
#if defined(__SSE2__)
    _mm_sfence();
#endif
}

}  // namespace transitopt
