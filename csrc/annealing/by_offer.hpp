// A figure under each of several waits for one pattern, which are all tried in one pass.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>

namespace transitopt {

constexpr std::size_t kOffers = 8;

// In halves, since GCC compares a vector that is wider than the registers lane by lane.
struct ByOffer {
    static constexpr std::size_t kHalf = kOffers / 2;
    using Half = float __attribute__((vector_size(kHalf * sizeof(float))));

    Half low{}, high{};

    static ByOffer all(float value) { return {Half{} + value, Half{} + value}; }

    float operator[](std::size_t offer) const {
        return (offer < kHalf ? low : high)[offer % kHalf];
    }
    void set(std::size_t offer, float value) {
        (offer < kHalf ? low : high)[offer % kHalf] = value;
    }

    friend ByOffer operator+(ByOffer a, ByOffer b) { return {a.low + b.low, a.high + b.high}; }
    friend ByOffer operator-(ByOffer a, ByOffer b) { return {a.low - b.low, a.high - b.high}; }
    friend ByOffer operator+(float a, ByOffer b) { return {a + b.low, a + b.high}; }
    friend ByOffer operator*(float a, ByOffer b) { return {a * b.low, a * b.high}; }
    friend ByOffer operator/(float a, ByOffer b) { return {a / b.low, a / b.high}; }
    void operator+=(ByOffer other) { *this = *this + other; }
    void operator-=(ByOffer other) { *this = *this - other; }

    friend ByOffer greater(ByOffer a, ByOffer b) {
        return {a.low > b.low ? a.low : b.low, a.high > b.high ? a.high : b.high};
    }
    [[nodiscard]] float largest() const {
        const Half most = low > high ? low : high;
        return std::max({most[0], most[1], most[2], most[3]});
    }
};

// The offers' waits.
struct OfferTicks {
    using Half = std::int32_t __attribute__((vector_size(ByOffer::kHalf * sizeof(std::int32_t))));

    Half low{}, high{};

    void set(std::size_t offer, std::int32_t ticks) {
        (offer < ByOffer::kHalf ? low : high)[offer % ByOffer::kHalf] = ticks;
    }
    // `within` for the offers that wait no longer than `longest`, and `beyond` for the others.
    [[nodiscard]] ByOffer pick(std::int32_t longest, ByOffer within, ByOffer beyond) const {
        return {low > longest ? beyond.low : within.low,
                high > longest ? beyond.high : within.high};
    }
};

}  // namespace transitopt
