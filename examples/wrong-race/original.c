// The histogram of an image, and the sum of its pixels.
long histogram(int h, int w, const unsigned char image[h][w], int counts[256])
{
    long sum = 0;
    int level;
    for (int y = 0; y < h; y++)
        for (int x = 0; x < w; x++) {
            level = image[y][x];
            sum += level;
            counts[level]++;
        }
    return sum;
}
