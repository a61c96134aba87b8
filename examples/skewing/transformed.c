/* Skewed by the time step, which makes it legal to tile across time. */
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))

void relax(int steps, int n, float u[n])
{
    for (int tile = 0; tile < steps + n; tile += 16)
        for (int t = 0; t < steps; t++)
            for (int s = MAX(tile, t + 1); s < MIN(tile + 16, t + n - 1); s++)
                u[s - t] = 0.5f * (u[s - t - 1] + u[s - t + 1]);
}
