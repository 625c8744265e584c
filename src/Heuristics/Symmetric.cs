namespace QapBnB.Heuristics;

internal static class Symmetric
{
    /// <summary>Whether a square, row-major matrix equals its transpose.</summary>
    public static bool Is(long[] matrix, int size)
    {
        for (int i = 0; i < size; i++)
        {
            for (int k = 0; k < i; k++)
            {
                if (matrix[(i * size) + k] != matrix[(k * size) + i])
                {
                    return false;
                }
            }
        }

        return true;
    }
}
