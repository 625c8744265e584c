using System.Runtime.CompilerServices;

namespace QapBnB.Numerics;

/// <summary>
/// Cuts a product's rows into chunks for a <see cref="Team"/>, whose members work inwards from both ends. Each chunk
/// reads the right matrix anew, so the outer ones are large; the inner ones are small, so that the members finish
/// together.
/// </summary>
internal sealed class RowChunks
{
    /// <summary>
    /// A chunk's part of the left matrix stays in the second-level cache. A multiple of any <see cref="LeastRows"/>.
    /// </summary>
    private const int MostRows = 288;

    /// <summary>A chunk takes this fraction of the work that is left per member.</summary>
    private const double Greed = 0.6;

    private int[] starts = [];

    public int Count { get; private set; }

    /// <summary>Whole tiles, and whole vectors where a chunk meets a triangle's diagonal.</summary>
    private static int LeastRows => 3 * Padding.Quantum;

    public (int First, int End) this[int chunk] => (starts[chunk], starts[chunk + 1]);

    /// <summary>
    /// In a <paramref name="triangle"/>, a row's work grows with its index. A lone member takes the largest chunks.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public void Cut(int rows, int members, bool triangle)
    {
        // Rows are counted in units of LeastRows. Those from low to high are not yet in a chunk.
        int units = (rows + LeastRows - 1) / LeastRows;
        int front = 0, back = units;
        starts = starts.Length > units ? starts : new int[units + 1];
        for (int low = 0, high = units; low < high;)
        {
            // In a triangle, the work of those rows is high^2 - low^2.
            double perUnit = triangle ? high + low : 1;
            double work = members == 1 ? double.PositiveInfinity : Greed / members * (high - low) * perUnit;
            starts[front++] = low * LeastRows;
            low += Units(triangle ? Math.Sqrt((low * low) + work) - low : work);
            if (low < high && members > 1)
            {
                high = Math.Max(low, high - Units(triangle ? high - Math.Sqrt((high * high) - work) : work));
                starts[--back] = high * LeastRows;
            }
        }

        Array.Copy(starts, back, starts, front, units - back);
        Count = front + units - back;
        starts[Count] = rows;
    }

    private static int Units(double wanted) => (int)Math.Clamp(wanted + 0.5, 1, MostRows / LeastRows);
}
