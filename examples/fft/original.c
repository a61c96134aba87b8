/* The butterflies of a radix-2 FFT, on input in bit-reversed order, with a table of twiddles. */
#define N 16

void butterflies(float re[N], float im[N], const float wr[N / 2], const float wi[N / 2])
{
    for (int half = 1; half < N; half *= 2)
        for (int start = 0; start < N; start += 2 * half)
            for (int k = 0; k < half; k++) {
                int top = start + k, bottom = top + half, w = k * (N / 2 / half);
                float tr = wr[w] * re[bottom] - wi[w] * im[bottom];
                float ti = wr[w] * im[bottom] + wi[w] * re[bottom];
                re[bottom] = re[top] - tr;
                im[bottom] = im[top] - ti;
                re[top] += tr;
                im[top] += ti;
            }
}
