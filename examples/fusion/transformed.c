/* Three loops are fused, both buffers are gone, and the offset cancels. */
void calibrate(int n, const int raw[n], int offset, int gain, int slope[restrict n])
{
    for (int i = 1; i < n; i++)
        slope[i] = gain * (raw[i] - raw[i - 1]);
}
