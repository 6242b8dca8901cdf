/* Seeded noise. Each source owns a stream, so that drawing from one never disturbs another. */
#ifndef CCDTG_BASE_NOISE_H
#define CCDTG_BASE_NOISE_H

#include <stdint.h>
#if defined(__x86_64__)
#include <emmintrin.h>
#endif

struct ccdtg_noise {
    uint64_t state;
};

#define CCDTG_NOISE_STEP UINT64_C(0x9e3779b97f4a7c15) /* what each draw adds to the state */

/* SplitMix64's finalizer (Steele, Lea and Flood). Also serves as a hash for fixed patterns. */
static inline uint64_t ccdtg_hash(uint64_t value) {
    value = (value ^ (value >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
    value = (value ^ (value >> 27)) * UINT64_C(0x94d049bb133111eb);
    return value ^ (value >> 31);
}

static inline struct ccdtg_noise ccdtg_noise_stream(uint64_t seed, uint64_t stream) {
    const struct ccdtg_noise noise = {ccdtg_hash(ccdtg_hash(seed + 1) + stream)};
    return noise;
}

static inline uint64_t ccdtg_noise_bits(struct ccdtg_noise *noise) {
    noise->state += CCDTG_NOISE_STEP;
    return ccdtg_hash(noise->state);
}

/* Uniform in [0, 1). */
static inline double ccdtg_noise_uniform(struct ccdtg_noise *noise) {
    return (double)(int64_t)(ccdtg_noise_bits(noise) >> 11) / 9007199254740992.0;
}

static inline int32_t ccdtg_sum_of_bytes(uint64_t bits) {
#if defined(__x86_64__)
    return _mm_cvtsi128_si32(_mm_sad_epu8(_mm_cvtsi64_si128((int64_t)bits), _mm_setzero_si128()));
#else
    const uint64_t low_bytes = UINT64_C(0x00ff00ff00ff00ff);
    const uint64_t pairs = (bits & low_bytes) + ((bits >> 8) & low_bytes);
    return (int32_t)((pairs * UINT64_C(0x0001000100010001)) >> 48);
#endif
}

/* Mean 0 and variance 1, as the sum of eight uniform bytes: close to Gaussian (kurtosis 2.85),
 * bounded at 4.9 sigma, and the same on every machine because it needs no libm. */
static inline double ccdtg_normal_from_bits(uint64_t bits) {
    return (double)(ccdtg_sum_of_bytes(bits) - 1020) * (1.0 / 209.0215);
}

static inline double ccdtg_noise_normal(struct ccdtg_noise *noise) {
    return ccdtg_normal_from_bits(ccdtg_noise_bits(noise));
}

#endif
