namespace QapBnB.Tests;

/// <summary>Seeded problems on a grid of any shape, which may have many more cells than facilities.</summary>
internal static class Grids
{
    public static Problem Make(int facilities, int rows, int columns, int seed)
    {
        var random = new Random(seed);
        var flow = new int[facilities, facilities];
        for (int i = 0; i < facilities; i++)
        {
            for (int k = 0; k < i; k++)
            {
                flow[i, k] = flow[k, i] = random.Next(10);
            }
        }

        var distance = new int[rows * columns, rows * columns];
        for (int cell = 0; cell < distance.Length; cell++)
        {
            (int j, int l) = Math.DivRem(cell, rows * columns);
            distance[j, l] = Math.Abs((j / columns) - (l / columns)) + Math.Abs((j % columns) - (l % columns));
        }

        return Problem.Create(flow, distance);
    }
}
