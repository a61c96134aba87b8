/* The state lives in one scalar. */
void track(int n, const float x[n], float error[n])
{
    float level = x[0];
    error[0] = x[0] - level;
    for (int i = 1; i < n; i++) {
        level = x[i] * 0.1f + level * 0.9f;
        error[i] = x[i] - level;
    }
}
