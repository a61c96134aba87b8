/* Tiled by 32 in all three loops, in the style that polyhedral optimisers print. */
#define floord(n, d) ((n) < 0 ? -((-(n) + (d) - 1) / (d)) : (n) / (d))
#define min(a, b) ((a) < (b) ? (a) : (b))

void gram(int n, int m, const double X[n][m], double G[n][n])
{
    int t1, t2, t3, t4, t5, t6;
#pragma omp parallel for private(t2, t3, t4, t5, t6)
    for (t1 = 0; t1 <= floord(n - 1, 32); t1++)
        for (t2 = 0; t2 <= floord(n - 1, 32); t2++)
            for (t3 = 0; t3 <= floord(m - 1, 32); t3++)
                for (t4 = 32 * t1; t4 <= min(n - 1, 32 * t1 + 31); t4++)
                    for (t5 = 32 * t3; t5 <= min(m - 1, 32 * t3 + 31); t5++)
                        for (t6 = 32 * t2; t6 <= min(n - 1, 32 * t2 + 31); t6++)
                            G[t4][t6] += X[t4][t5] * X[t6][t5];
}
