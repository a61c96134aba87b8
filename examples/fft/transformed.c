/* Each twiddle is loaded once a stage, and shifts replace the divisions. */
#define LOG_N 4
#define N (1 << LOG_N)

void butterflies(float re[N], float im[N], const float wr[N / 2], const float wi[N / 2])
{
    for (int stage = 0; stage < LOG_N; stage++) {
        int half = 1 << stage;
        for (int k = 0; k < half; k++) {
            float c = wr[k << (LOG_N - 1 - stage)], s = wi[k << (LOG_N - 1 - stage)];
            for (int top = k; top < N; top += half << 1) {
                float br = re[top | half], bi = im[top | half];
                float tr = br * c - bi * s, ti = br * s + bi * c;
                re[top | half] = re[top] - tr;
                im[top | half] = im[top] - ti;
                re[top] += tr;
                im[top] += ti;
            }
        }
    }
}
