/* A leaky integrator, and the error that it leaves. */
void track(int n, const float x[n], float error[n])
{
    float level[n];
    level[0] = x[0];
    for (int i = 1; i < n; i++)
        level[i] = 0.9f * level[i - 1] + 0.1f * x[i];
    for (int i = 0; i < n; i++)
        error[i] = x[i] - level[i];
}
