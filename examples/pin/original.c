/* Weights a signal, and keeps every second sum of neighbours. */
void decimate(int n, const int x[2 * n + 1], const int w[2 * n + 1], int y[n])
{
    int weighted[2 * n + 1], pairs[2 * n];
    for (int i = 0; i <= 2 * n; i++)
        weighted[i] = x[i] * w[i];
    for (int i = 0; i < 2 * n; i++)
        pairs[i] = weighted[i] + weighted[i + 1];
    for (int k = 0; k < n; k++)
        y[k] = pairs[2 * k] >> 1;
}
