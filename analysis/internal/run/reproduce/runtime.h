#include <math.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* An endless array of inputs: an element is given, or comes from the pool, or is one of count integers from low on. */
struct loopeq_input {
    uint64_t key;
    long low;
    uint64_t count;
    double scale;
    uint64_t share, pool_size;
    const uint64_t *pool;
    uint64_t given_size;
    const uint64_t *given; /* each offset, and then its value */
};

static uint64_t loopeq_mix(uint64_t h, uint64_t x) {
    h += (x + 1) * 0x9e3779b97f4a7c15;
    h = (h ^ h >> 30) * 0xbf58476d1ce4e5b9;
    h = (h ^ h >> 27) * 0x94d049bb133111eb;
    return h ^ h >> 31;
}

static uint64_t loopeq_bits(double x) {
    uint64_t bits = 0x7ff8000000000000;
    if (x == x) memcpy(&bits, &x, 8);
    return bits;
}

/* An integer, or the bits of a double. */
static uint64_t loopeq_draw(const struct loopeq_input *in, long offset, int is_float) {
    for (uint64_t i = 0; i < in->given_size; i += 2)
        if (in->given[i] == (uint64_t)offset) return in->given[i + 1];
    uint64_t h = loopeq_mix(in->key, offset);
    if (h >> 60 < in->share) return in->pool[h % in->pool_size];
    h = loopeq_mix(h, 0);
    long k = in->low + (in->count ? h % in->count : h);
    return is_float ? loopeq_bits(k * in->scale) : (uint64_t)k;
}

static double loopeq_double(uint64_t bits) {
    double x;
    memcpy(&x, &bits, 8);
    return x;
}

#define LOOPEQ_IS_FLOAT(T) _Generic((T)0, float: 1, double: 1, default: 0)
#define LOOPEQ_VALUE(T, word) _Generic((T)0, float: (float)loopeq_double(word), double: loopeq_double(word), \
                                       _Bool: (_Bool)((word) & 1), default: (T)(word))
#define LOOPEQ_INPUT(T, in, offset) LOOPEQ_VALUE(T, loopeq_draw(in, offset, LOOPEQ_IS_FLOAT(T)))

