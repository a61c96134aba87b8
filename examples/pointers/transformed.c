/* A helper walks two pointers toward each other's start. */
#include <stdint.h>

static void mirror_row(const uint8_t *from, uint8_t *to, int count)
{
    from += count;
    while (count-- > 0)
        *to++ = *--from;
}

void mirror(int height, int width, const uint8_t *in, uint8_t *out)
{
    for (int y = 0; y < height; y++)
        mirror_row(in + y * width, out + y * width, width);
}
