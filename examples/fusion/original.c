/* Removes a sensor's offset, applies its gain, and differences the result. */
void calibrate(int n, const int raw[n], int offset, int gain, int slope[restrict n])
{
    int centred[n], scaled[n];
    for (int i = 0; i < n; i++)
        centred[i] = raw[i] - offset;
    for (int i = 0; i < n; i++)
        scaled[i] = centred[i] * gain;
    for (int i = 1; i < n; i++)
        slope[i] = scaled[i] - scaled[i - 1];
}
