// Fused and unrolled, with one wrong subscript.
void decimate(int n, const int in[2 * n], int out[n])
{
    int buf[2 * n];
    for (int k = 0; k < n; k++) {
        buf[2 * k] = in[2 * k] * 3;
        buf[2 * k + 1] = in[2 * k + 1] * 3;
        out[k] = buf[2 * k + 1] + buf[k];
    }
}
