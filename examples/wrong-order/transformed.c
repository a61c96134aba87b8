/* The loops are interchanged, so a cell is read before it is updated. */
void drift(int n, int grid[n][n])
{
    for (int j = 0; j < n - 1; j++)
        for (int i = 1; i < n; i++)
            grid[i][j] += grid[i - 1][j + 1];
}
