#include <stdint.h>

uint32_t energy(int n, const int16_t x[])
{
    uint32_t sum = 0;
    for (int i = 0; i < n; i++)
        sum += x[i] * x[i];
    return sum;
}
