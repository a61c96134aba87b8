void blend(int n, const float a[n], const float b[n], float out[n])
{
    for (int i = 0; i < n; i++)
        out[i] = 0.75f * a[i] + 0.25f * b[i];
}
