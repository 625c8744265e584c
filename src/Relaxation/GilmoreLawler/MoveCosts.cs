using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// A subproblem's cost as changes to today's layout. With b(i) for facility i's home, and 0 for each term of one that
/// has none, an assignment p costs <c>Constant + sum of Change(i, p(i)) + sum over i != k of T(i, p(i), k, p(k))</c>.
/// <c>Change</c> is the effect of one move while all others stay, and
/// <c>T(i, j, k, l) = F[i][k] (D[j][l] - D[j][b(k)] - D[b(i)][l] + D[b(i)][b(k)])</c> is 0 unless both move.
/// </summary>
internal sealed class MoveCosts<T>
    where T : unmanaged, IBinaryInteger<T>, IMinMaxValue<T>
{
    public const int NoHome = MoveLimit.None;

    private readonly Dense<T> interplay = new();
    private Subproblem problem = null!;
    private int mostOthers;

    /// <summary>The real facilities. They come before the dummies, which play no part.</summary>
    public int Rows { get; private set; }

    public int Columns => problem.Size;

    public SearchMatrices<T> Matrices { get; } = new();

    /// <summary>Each facility's current location, if that is free, whether or not it may stay there.</summary>
    public int[] Homes { get; private set; } = [];

    /// <summary>The cost with everybody at home.</summary>
    public long Constant { get; private set; }

    private static T Closed => AssignmentSolver<T>.Forbidden;

    public void Load(Subproblem top)
    {
        problem = top;
        Rows = top.RealFacilities;
        Matrices.Load(top.Flow, Columns, Rows, top.Distance, Columns);
        Homes = new int[Rows];
        for (int i = 0; i < Rows; i++)
        {
            int home = top.Locations.AsSpan().BinarySearch(top.Instance.MoveLimit!.Current[top.Facilities[i]]);
            Homes[i] = Math.Max(home, NoHome);
        }

        Constant = top.Constant;
        for (int i = 0; i < Rows; i++)
        {
            Constant += Homes[i] == NoHome ? 0 : top.Linear[(i * Columns) + Homes[i]];
            for (int k = 0; k < Rows; k++)
            {
                Constant += top.Flow[(i * Columns) + k] * Distance(Homes[i], Homes[k]);
            }
        }
    }

    /// <summary>Writes a facility's change at each location. Closed pairs and the padding are forbidden.</summary>
    public void WriteChanges(int facility, Span<T> changes)
    {
        for (int j = 0; j < Columns; j++)
        {
            changes[j] = T.CreateChecked(problem.Linear[(facility * Columns) + j]);
        }

        for (int k = 0; k < Rows; k++)
        {
            if (Homes[k] is var home and not NoHome)
            {
                ReadOnlySpan<T> to = Matrices.To.Row(home), from = Matrices.From.Row(home);
                Matrices.AddTies(changes, facility, k, to, from, changes, Columns);
            }
        }

        T atHome = Homes[facility] == NoHome ? T.Zero : changes[Homes[facility]];
        for (int j = 0; j < Columns; j++)
        {
            changes[j] = problem.Open[(facility * Columns) + j] ? changes[j] - atHome : Closed;
        }

        changes[Columns..].Fill(Closed);
    }

    /// <summary>Prepares <see cref="Interplay"/> for at most so many facilities that go anywhere but home.</summary>
    public void BoundInterplay(int mostMovers)
    {
        mostOthers = Math.Max(Math.Min(mostMovers, Rows) - 1, 0);
        interplay.Reset((mostOthers + 1) * Rows, Padding.Up(Columns));
        var terms = new long[Rows];
        for (int i = 0; i < Rows; i++)
        {
            for (int j = 0; j < Columns; j++)
            {
                Span<long> negative = terms.AsSpan(0, ListNegativeTerms(i, j, terms));
                negative.Sort();
                long sum = 0;
                for (int others = 0; others <= mostOthers; others++)
                {
                    interplay[(others * Rows) + i, j] = j == Homes[i] ? Closed : T.CreateChecked(sum);
                    sum += others < negative.Length ? negative[others] : 0;
                }
            }
        }
    }

    /// <summary>
    /// By location j, the least that T(facility, j, k, p(k)) can add up to over so many other movers k. Its home has a
    /// forbidden cost, since staying is no move.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    public ReadOnlySpan<T> Interplay(int facility, int others) =>
        interplay.Row((Math.Min(others, mostOthers) * Rows) + facility);

    /// <summary>Lists the least T(i, j, k, l) over l for each k where that is negative, and returns how many.</summary>
    [MethodImpl(Simd.Hot)]
    private int ListNegativeTerms(int i, int j, Span<long> terms)
    {
        long least = long.MaxValue, most = long.MinValue;
        for (int l = 0; l < Columns; l++)
        {
            long shift = Distance(j, l) - Distance(Homes[i], l);
            least = l == j ? least : Math.Min(least, shift);
            most = l == j ? most : Math.Max(most, shift);
        }

        int count = 0;
        for (int k = 0; k < Rows; k++)
        {
            long flow = problem.Flow[(i * Columns) + k];
            if (flow != 0)
            {
                long shiftToHome = Distance(j, Homes[k]) - Distance(Homes[i], Homes[k]);
                terms[count] = flow * ((flow > 0 ? least : most) - shiftToHome);
                count += terms[count] < 0 ? 1 : 0;
            }
        }

        return count;
    }

    [MethodImpl(Simd.Inline)]
    private long Distance(int from, int to) =>
        from == NoHome || to == NoHome ? 0 : problem.Distance[(from * Columns) + to];
}
