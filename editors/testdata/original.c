// Halves the rate of a signal.
void decimate(int n, const int in[2 * n], int out[n])
{
    int scaled[2 * n];
    for (int i = 0; i < 2 * n; i++)
        scaled[i] = 3 * in[i];
    for (int i = 0; i < n; i++)
        out[i] = scaled[2 * i] + scaled[2 * i + 1];
}
