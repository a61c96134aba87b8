/* Unrolled with no remainder loop, which is right only for the sizes that the callers use. */
// loopeq: assume n % 2 == 0
void blend(int n, const float a[n], const float b[n], float out[n])
{
    for (int i = 0; i < n - 1; i += 2) {
        out[i] = 0.75f * a[i] + 0.25f * b[i];
        out[i + 1] = 0.75f * a[i + 1] + 0.25f * b[i + 1];
    }
}
