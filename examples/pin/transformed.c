/* Only the sums that are kept are computed. The pin is proved first, and splits the proof in two. */
// loopeq: pin pairs[2*k] = kept[k]
void decimate(int n, const int x[2 * n + 1], const int w[2 * n + 1], int y[n])
{
    int kept[n];
    for (int k = 0; k < n; k++)
        kept[k] = x[2 * k] * w[2 * k] + x[2 * k + 1] * w[2 * k + 1];
    for (int k = 0; k < n; k++)
        y[k] = kept[k] >> 1;
}
