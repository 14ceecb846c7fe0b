// Sixteen labels in as few registers as the instruction set allows. Only kernel.cpp includes this.
#pragma once

#include <cstddef>
#include <cstdint>

#if defined(__SSE2__)
#include <immintrin.h>
#endif

#include "routing/kernel.hpp"

// Each build of the kernel has its own namespace, so that the linker cannot mix them.
namespace transitopt::TRANSITOPT_INSTRUCTIONS {

#if defined(__AVX512F__)
constexpr std::size_t kRegisterBytes = 64;
#elif defined(__AVX2__)
constexpr std::size_t kRegisterBytes = 32;
#else
constexpr std::size_t kRegisterBytes = 16;
#endif
constexpr std::size_t kRegisters = sizeof(LaneValues) / kRegisterBytes;

using Signed [[gnu::vector_size(kRegisterBytes), gnu::may_alias]] = std::int32_t;
using Unsigned [[gnu::vector_size(kRegisterBytes)]] = std::uint32_t;
using Four [[gnu::vector_size(16), gnu::may_alias]] = std::int32_t;

struct Lanes {
    Signed part[kRegisters];
};

template <class MakePart>
[[gnu::always_inline]] inline Lanes each_part(MakePart make) {
    Lanes made;
#pragma GCC unroll 4
    for (std::size_t i = 0; i < kRegisters; ++i) made.part[i] = make(i);
    return made;
}

inline Lanes load(const LaneValues& values) {
    return each_part([&](std::size_t i) { return reinterpret_cast<const Signed*>(&values)[i]; });
}

inline void store(LaneValues& values, Lanes lanes) {
#pragma GCC unroll 4
    for (std::size_t i = 0; i < kRegisters; ++i) {
        reinterpret_cast<Signed*>(&values)[i] = lanes.part[i];
    }
}

inline Lanes all(std::uint32_t value) {
    return each_part([&](std::size_t) { return Signed(Unsigned{} + value); });
}

inline Lanes operator+(Lanes lanes, std::uint32_t value) {
    return each_part([&](std::size_t i) { return Signed(Unsigned(lanes.part[i]) + value); });
}

inline Lanes operator|(Lanes lanes, std::uint32_t value) {
    return each_part([&](std::size_t i) { return Signed(Unsigned(lanes.part[i]) | value); });
}

inline Lanes if_less(Lanes a, Lanes b, Lanes then, Lanes otherwise) {
    return each_part(
        [&](std::size_t i) { return a.part[i] < b.part[i] ? then.part[i] : otherwise.part[i]; });
}

inline Lanes if_equal(Lanes a, Lanes b, Lanes then, Lanes otherwise) {
    return each_part(
        [&](std::size_t i) { return a.part[i] == b.part[i] ? then.part[i] : otherwise.part[i]; });
}

inline Lanes least(Lanes a, Lanes b) {
    return each_part([&](std::size_t i) {
        const Signed x = a.part[i];
        const Signed y = b.part[i];
        return x < y ? x : y;
    });
}

inline std::uint32_t least_lane(Lanes lanes) {
    Signed part = lanes.part[0];
#pragma GCC unroll 4
    for (std::size_t i = 1; i < kRegisters; ++i) {
        const Signed other = lanes.part[i];
        part = other < part ? other : part;
    }
    Four fours[kRegisterBytes / sizeof(Four)];
    __builtin_memcpy(fours, &part, sizeof(part));
    Four four = fours[0];
    for (const Four other : fours) four = other < four ? other : four;
    const Four halves{four[2], four[3], four[0], four[1]};
    four = halves < four ? halves : four;
    return static_cast<std::uint32_t>(four[0] < four[1] ? four[0] : four[1]);
}

// Not zero if any lane of `a` is below that of `b`.
inline std::uint32_t any_less(Lanes a, Lanes b) {
#if defined(__AVX512F__)
    return _mm512_cmplt_epi32_mask(__m512i(a.part[0]), __m512i(b.part[0]));
#else
    Signed less{};
#pragma GCC unroll 4
    for (std::size_t i = 0; i < kRegisters; ++i) less |= a.part[i] < b.part[i];
#if defined(__AVX2__)
    return static_cast<std::uint32_t>(_mm256_movemask_epi8(__m256i(less)));
#elif defined(__SSE2__)
    return static_cast<std::uint32_t>(_mm_movemask_epi8(__m128i(less)));
#else
    return static_cast<std::uint32_t>(less[0] | less[1] | less[2] | less[3]);
#endif
#endif
}

// A bit for each lane in which `a` is below `b`.
inline std::uint32_t lanes_less(Lanes a, Lanes b) {
#if defined(__AVX512F__)
    return any_less(a, b);
#else
    constexpr std::size_t kWidth = kLanes / kRegisters;
    std::uint32_t bits = 0;
#pragma GCC unroll 4
    for (std::size_t i = 0; i < kRegisters; ++i) {
        const Signed less = a.part[i] < b.part[i];
#if defined(__AVX2__)
        const int part = _mm256_movemask_ps(__m256(less));
#elif defined(__SSE2__)
        const int part = _mm_movemask_ps(__m128(less));
#else
        const int part = (less[0] & 1) | (less[1] & 2) | (less[2] & 4) | (less[3] & 8);
#endif
        bits |= static_cast<std::uint32_t>(part) << (i * kWidth);
    }
    return bits;
#endif
}

// A bit for each of the 64 bytes that has its top bit set.
inline std::uint64_t top_bits(const LaneValues& bytes) {
    std::uint64_t bits = 0;
#if defined(__SSE2__)
    for (std::size_t i = 0; i < sizeof(bytes) / sizeof(__m128i); ++i) {
        const int part = _mm_movemask_epi8(reinterpret_cast<const __m128i*>(&bytes)[i]);
        bits |= static_cast<std::uint64_t>(part) << (i * sizeof(__m128i));
    }
#else
    if (any_less(load(bytes), all(0)) == 0 && any_less(all(0), load(bytes)) == 0) return 0;
    for (std::size_t i = 0; i < sizeof(bytes); ++i) {
        bits |= static_cast<std::uint64_t>(reinterpret_cast<const std::uint8_t*>(&bytes)[i] >> 7U)
                << i;
    }
#endif
    return bits;
}

// Lane j of `square[i]` goes to lane i of `to[j * stride]`.
inline void transpose(const LaneValues* square, LaneValues* to, std::size_t stride) {
    constexpr std::size_t kFours = kLanes / 4;
    for (std::size_t across = 0; across < kFours; ++across) {
#pragma GCC unroll 4
        for (std::size_t down = 0; down < kFours; ++down) {
            const auto read = [&](std::size_t row) {
                return reinterpret_cast<const Four*>(&square[(4 * down) + row])[across];
            };
            const auto write = [&](std::size_t row, Four four) {
                reinterpret_cast<Four*>(&to[((4 * across) + row) * stride])[down] = four;
            };
            const auto low = [](Four a, Four b) { return Four{a[0], b[0], a[1], b[1]}; };
            const auto high = [](Four a, Four b) { return Four{a[2], b[2], a[3], b[3]}; };
            write(0, low(low(read(0), read(2)), low(read(1), read(3))));
            write(1, high(low(read(0), read(2)), low(read(1), read(3))));
            write(2, low(high(read(0), read(2)), high(read(1), read(3))));
            write(3, high(high(read(0), read(2)), high(read(1), read(3))));
        }
    }
}

// Writes kCounted numbers, rising from `first`.
constexpr std::uint32_t kCounted = 8;
inline void store_counting(std::uint32_t* to, std::uint32_t first) {
    using Eight [[gnu::vector_size(kCounted * sizeof(first))]] = std::uint32_t;
    const Eight numbers = Eight{0, 1, 2, 3, 4, 5, 6, 7} + first;
    __builtin_memcpy(to, &numbers, sizeof(numbers));
}

}  // namespace transitopt::TRANSITOPT_INSTRUCTIONS
