/* Mixes interleaved stereo down to mono, and adds it to a bus. */
void downmix(int n, const int stereo[2 * n], const int bus[n], int out[n])
{
    int mono[n];
    for (int i = 0; i < n; i++)
        mono[i] = stereo[2 * i] + stereo[2 * i + 1];
    for (int i = 0; i < n; i++)
        out[i] = bus[i] + mono[i];
}
