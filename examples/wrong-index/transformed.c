/* Fused, with a slip in the subscript of the right channel. */
void downmix(int n, const int stereo[2 * n], const int bus[n], int out[n])
{
    for (int i = 0; i < n; i++) {
        int left = stereo[2 * i];
        int right = stereo[i + 1];
        out[i] = left + bus[i] + right;
    }
}
