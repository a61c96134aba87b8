void weigh(int n, const double a[n], const double b[n], double w, double out[n])
{
    for (int i = 0; i < n; i++)
        out[i] = w * a[i] + w * b[i];
}
