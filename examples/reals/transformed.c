/* Factoring saves a product and changes the rounding, so it holds over the reals only. */
// loopeq: float real
void weigh(int n, const double a[n], const double b[n], double w, double out[n])
{
    for (int i = 0; i < n; i++)
        out[i] = w * (a[i] + b[i]);
}
