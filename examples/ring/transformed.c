/* The buffer of n squares is contracted to a ring of four. */
void envelope(int n, const int x[n], int y[n])
{
    int ring[4];
    for (int i = 0; i < n; i++) {
        ring[i & 3] = x[i] * x[i];
        if (i >= 2)
            y[i] = ring[(i - 2) & 3] + 2 * ring[(i - 1) & 3] + ring[i & 3];
    }
}
