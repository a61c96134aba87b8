/* Carries each cell's load to the cell below and to its left. */
void drift(int n, int grid[n][n])
{
    for (int i = 1; i < n; i++)
        for (int j = 0; j < n - 1; j++)
            grid[i][j] += grid[i - 1][j + 1];
}
