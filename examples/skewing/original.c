/* Smooths a line in place, several times over. */
void relax(int steps, int n, float u[n])
{
    for (int t = 0; t < steps; t++)
        for (int i = 1; i < n - 1; i++)
            u[i] = 0.5f * (u[i - 1] + u[i + 1]);
}
