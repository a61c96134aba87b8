#include <emmintrin.h>
#include <stdint.h>

static __m128i blend8(__m128i a, __m128i b, uint8_t weight)
{
    __m128i sum = _mm_add_epi16(_mm_mullo_epi16(a, _mm_set1_epi16(weight)),
                                _mm_mullo_epi16(b, _mm_set1_epi16(255 - weight)));
    return _mm_srli_epi16(_mm_add_epi16(sum, _mm_set1_epi16(128)), 8);
}

/* Sixteen pixels at a time with SSE2. */
void blend(int n, const uint8_t *a, const uint8_t *b, uint8_t weight, uint8_t *out)
{
    const __m128i zero = _mm_setzero_si128();
    int i = 0;
    for (; i + 16 <= n; i += 16) {
        __m128i x = _mm_loadu_si128((const __m128i *)(a + i));
        __m128i y = _mm_loadu_si128((const __m128i *)(b + i));
        __m128i low = blend8(_mm_unpacklo_epi8(x, zero), _mm_unpacklo_epi8(y, zero), weight);
        __m128i high = blend8(_mm_unpackhi_epi8(x, zero), _mm_unpackhi_epi8(y, zero), weight);
        _mm_storeu_si128((__m128i *)(out + i), _mm_packus_epi16(low, high));
    }
    for (; i < n; i++)
        out[i] = (a[i] * weight + b[i] * (255 - weight) + 128) >> 8;
}
