using QapBnB.Model;

namespace QapBnB.Relaxation;

/// <summary>The floors and buildings that the <see cref="ScaleGaps"/> of one side's matrix divide it into.</summary>
internal sealed class Parts
{
    private readonly int m;
    private readonly double[] table;

    public Parts(Subproblem problem, bool ofLocations)
    {
        m = problem.Size;
        table = ScaleGaps.Symmetrised(ofLocations ? problem.Distance : problem.Flow, m);
        int[] alone = [.. Enumerable.Range(0, m)];
        Levels = [.. ScaleGaps.Levels(table, m).Where(level => IsDivision(Below(level, alone))).Reverse()];
    }

    /// <summary>The least distance between two parts on each scale that has any, the coarsest first.</summary>
    public double[] Levels { get; }

    /// <summary>
    /// Starting from these classes, joins elements that are nearer than the level. Each class, and each part in the
    /// result, is named by its least element.
    /// </summary>
    public int[] Below(double level, int[] classes)
    {
        int[] parts = [.. classes];
        for (int cell = 0; cell < table.Length; cell++)
        {
            int one = parts[cell / m], other = parts[cell % m];
            if (table[cell] < level && one != other)
            {
                parts.AsSpan().Replace(Math.Max(one, other), Math.Min(one, other));
            }
        }

        return parts;
    }

    /// <summary>On each scale, the cells of the m by m table that join two nearest parts; at most m of them.</summary>
    public IEnumerable<int> Crossings() =>
        Levels.SelectMany(level => Enumerable.Range(0, table.Length).Where(cell => table[cell] == level).Take(m));

    /// <summary>Whether two parts have several elements each. Lone elements far away ask nothing.</summary>
    private static bool IsDivision(int[] parts) => parts.Where((part, e) => part != e).Distinct().Count() > 1;
}
