/* Two accumulators, and a loop for the remainder. */
#include <stdint.h>

uint32_t energy(int n, const int16_t x[])
{
    uint32_t even = 0, odd = 0;
    int i;
    for (i = 0; i + 1 < n; i += 2) {
        even += x[i] * x[i];
        odd += x[i + 1] * x[i + 1];
    }
    for (; i < n; i++)
        even += x[i] * x[i];
    return even + odd;
}
