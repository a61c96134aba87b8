/* Squares a signal, and filters the squares with the taps 1, 2, 1. */
void envelope(int n, const int x[n], int y[n])
{
    int power[n];
    for (int i = 0; i < n; i++)
        power[i] = x[i] * x[i];
    for (int i = 2; i < n; i++)
        y[i] = power[i - 2] + 2 * power[i - 1] + power[i];
}
