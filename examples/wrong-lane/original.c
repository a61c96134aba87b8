#include <stdint.h>

/* Blends two rows of pixels by a weight. */
void blend(int n, const uint8_t *a, const uint8_t *b, uint8_t weight, uint8_t *out)
{
    for (int i = 0; i < n; i++)
        out[i] = (a[i] * weight + b[i] * (255 - weight) + 128) >> 8;
}
