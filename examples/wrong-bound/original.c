/* Adds the Gram matrix of X to G. */
void gram(int n, int m, const double X[n][m], double G[n][n])
{
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++)
            for (int k = 0; k < m; k++)
                G[i][j] += X[i][k] * X[j][k];
}
