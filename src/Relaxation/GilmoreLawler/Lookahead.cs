using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// A cheap bound on the children of a facility i, in a level with spare locations. Reduced costs do not see that
/// placing i pulls on the facilities that are tied to it. So for each such k this takes the least over l of
/// <c>(k's leader at l without its flow to i) + F[k][i] D[l][j] + F[i][k] D[j][l] - v[l]</c> in place of k's dual. With
/// the parent's other duals that is a dual solution of the child's assignment problem, so the child's own bound is no
/// less.
/// </summary>
internal sealed class Lookahead<T>(SearchMatrices<T> matrices)
    where T : unmanaged, IBinaryInteger<T>, IMinMaxValue<T>
{
    /// <summary>For each tie, the part of the sum that is the same for all children.</summary>
    private readonly Dense<T> starts = new();
    private Tie[] ties = [];
    private GilmoreLawlerLevel<T> level = null!;
    private int row, tieCount;

    /// <summary>The parent's bound without the duals of i.</summary>
    private long rest;

    public void Reshape(int rows, int columns)
    {
        starts.Reset(rows, Padding.Up(columns));
        ties = new Tie[rows];
    }

    /// <summary>Prepares for the children of one row of a level that has this bound.</summary>
    [MethodImpl(Simd.Hot)]
    public void Prepare(GilmoreLawlerLevel<T> parent, int branchedRow, long bound)
    {
        level = parent;
        row = branchedRow;
        tieCount = 0;
        ReadOnlySpan<T> u = level.Solver.RowDuals;
        rest = bound - long.CreateTruncating(u[row]);
        int placed = level.Facilities[row];
        for (int k = 0; k < level.Rows; k++)
        {
            int other = level.Facilities[k];
            if (matrices.AreTied(other, placed))
            {
                T outgoing = matrices.Flow[other, placed], incoming = matrices.Flow[placed, other];
                Span<T> start = starts.Row(tieCount);
                level.LeadersWithout(k, outgoing, start);
                SortedLists.AddScaled(start, -T.One, level.Solver.PaddedColumnDuals, start, level.Columns);
                ties[tieCount++] = matrices.HasSymmetricDistances
                    ? new Tie(outgoing + incoming, T.Zero, u[k])
                    : new Tie(outgoing, incoming, u[k]);
            }
        }
    }

    /// <summary>A bound on the child at column j.</summary>
    [MethodImpl(Simd.Hot)]
    public long Bound(int j)
    {
        long bound = rest + long.CreateTruncating(level.Linear[row, j] - level.Solver.ColumnDuals[j]);
        ReadOnlySpan<T> to = matrices.To.Row(j), from = matrices.From.Row(j);
        for (int t = 0; t < tieCount; t++)
        {
            (T outgoing, T incoming, T dual) = ties[t];
            Span<T> start = starts.Row(t);
            T own = start[j];
            start[j] = AssignmentSolver<T>.Forbidden;
            T least = SortedLists.LeastOfTwoScaled(start, outgoing, to, incoming, from, level.Columns);
            start[j] = own;

            // Several closed rows must not overflow, and one of them is past every cutoff.
            bound = Math.Min(bound + long.CreateTruncating(least - dual), long.MaxValue / 2);
        }

        return bound;
    }

    private readonly record struct Tie(T Outgoing, T Incoming, T Dual);
}
