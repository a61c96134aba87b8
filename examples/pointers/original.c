#include <stdint.h>

/* Mirrors an image left to right. */
void mirror(int height, int width, const uint8_t *in, uint8_t *out)
{
    for (int y = 0; y < height; y++)
        for (int x = 0; x < width; x++)
            out[y * width + x] = in[y * width + (width - 1 - x)];
}
