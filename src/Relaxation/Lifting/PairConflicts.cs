using System.Runtime.CompilerServices;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>A subproblem's <see cref="Conflicts"/>, between the pairs of a list. Twins have equal conflicts.</summary>
internal sealed class PairConflicts
{
    private readonly Subproblem problem;
    private readonly PairList pairs;

    /// <summary>By cell, the number of its pair in the list; past the end if it has none.</summary>
    private readonly int[] pairAt;
    private readonly List<int> found = [];

    public PairConflicts(Subproblem problem, PairList pairs)
    {
        this.problem = problem;
        this.pairs = pairs;
        pairAt = new int[problem.Conflicts.IsEmpty ? 0 : problem.Open.Length];
        Array.Fill(pairAt, pairs.Count);
        for (int a = 0; a < pairs.Count && pairAt.Length > 0; a++)
        {
            pairAt[problem.IndexOf(new Pair(pairs.Facility[a], pairs.Location[a]))] = a;
        }
    }

    /// <summary>The earlier pairs that pair a rules out, some of them twice. It lasts until the next call.</summary>
    [MethodImpl(Simd.Hot)]
    public List<int> Before(int a)
    {
        found.Clear();
        foreach (int partner in problem.Conflicts.Partners(pairs.Facility[a]))
        {
            PairSet locations = problem.Conflicts.Between(pairs.Facility[a], partner)!;
            for (int l = 0; l < pairs.Size; l++)
            {
                int b = pairAt[problem.IndexOf(pairs.Twins.Merge(new Pair(partner, l)))];
                if (b < a && locations.Contains(pairs.Location[a], l))
                {
                    found.Add(b);
                }
            }
        }

        return found;
    }
}
