/* Two registers stand in for the buffer, and they rotate in the wrong order. */
void envelope(int n, const int x[n], int y[n])
{
    int older = 0, old = 0;
    for (int i = 0; i < n; i++) {
        int now = x[i] * x[i];
        if (i >= 2)
            y[i] = older + 2 * old + now;
        old = now;
        older = old;
    }
}
