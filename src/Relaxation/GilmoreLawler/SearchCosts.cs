using QapBnB.Model;

namespace QapBnB.Relaxation;

/// <summary>
/// A subproblem's costs with a row for each facility that the search places, and with the constants taken out. Each
/// assignment keeps its cost and its sum of leaders, so the bounds stay the same. But the numbers often come to fit 32
/// bits, and the most common flow often becomes 0.
/// </summary>
internal sealed class SearchCosts
{
    public SearchCosts(Subproblem problem, int[] facilities)
    {
        Problem = problem;
        Facilities = facilities;
        Constant = problem.Constant;
        Flow = new long[Rows * Rows];
        Distance = [.. problem.Distance];
        Linear = new long[Rows * Columns];
        for (int i = 0; i < Rows; i++)
        {
            problem.Linear.AsSpan(facilities[i] * Columns, Columns).CopyTo(Linear.AsSpan(i * Columns));
            for (int k = 0; k < Rows; k++)
            {
                Flow[(i * Rows) + k] = problem.Flow[(facilities[i] * Columns) + facilities[k]];
            }
        }

        // With F = F' + a and D = D' + b off the diagonals, the products add up to F'D' + b sum(F) + a sum(D').
        // The last sum is constant only if every location is taken.
        Constant += Shift(Distance, Columns) * Sum(Flow);
        if (IsSquare)
        {
            Constant += Shift(Flow, Rows) * Sum(Distance);
        }

        for (int i = 0; i < Rows; i++)
        {
            Constant += TakeLeastOut(new Line(false, i), Columns);
        }

        for (int j = 0; j < Columns && IsSquare; j++)
        {
            Constant += TakeLeastOut(new Line(true, j), Rows);
        }

        Magnitude = FindMagnitude();
    }

    public Subproblem Problem { get; }

    /// <summary>The subproblem's number of each row, ascending.</summary>
    public int[] Facilities { get; }

    public int Rows => Facilities.Length;

    public int Columns => Problem.Size;

    public bool IsSquare => Rows == Columns;

    public long[] Flow { get; }

    public long[] Distance { get; }

    /// <summary>Not negative at the open pairs, and meaningless at the others.</summary>
    public long[] Linear { get; }

    public long Constant { get; }

    /// <summary>No sum of an open assignment's terms, without the constant, exceeds this in absolute value.</summary>
    public long Magnitude { get; }

    /// <summary>
    /// The facilities that get a row. Where many cost the same everywhere, those are left out, and the pairs that are
    /// closed to them are ignored, which can only lower a bound. A few are better kept: only with a row for each can a
    /// location be branched on.
    /// </summary>
    public static int[] RowsOf(Subproblem problem, bool placesIdle, GilmoreLawlerTuning tuning)
    {
        var facilities = new List<int>();
        for (int i = 0; i < problem.Size; i++)
        {
            if (i < problem.RealFacilities && (placesIdle || !IsIdle(problem, i)))
            {
                facilities.Add(i);
            }
        }

        bool hasManySpare = problem.Size >= tuning.LeastLocationsPerFacility * facilities.Count;
        return hasManySpare ? [.. facilities] : [.. Enumerable.Range(0, problem.Size)];
    }

    public bool IsOpen(int row, int column) => Problem.Open[(Facilities[row] * Columns) + column];

    /// <summary>Whether a real facility is as good as a dummy, as in a flow matrix that is padded with zeros.</summary>
    private static bool IsIdle(Subproblem problem, int facility)
    {
        int m = problem.Size;
        for (int k = 0; k < m; k++)
        {
            int cell = (facility * m) + k;
            bool hasFlow = problem.Flow[cell] != 0 || problem.Flow[(k * m) + facility] != 0;
            if (hasFlow || problem.Linear[cell] != 0 || !problem.Allowed[cell])
            {
                return false;
            }
        }

        bool isCounted = problem.MoveLimit is { } limit && limit.Current[facility] != MoveLimit.None;
        return !isCounted && problem.Conflicts.Partners(facility).IsEmpty;
    }

    /// <summary>If the entries off the diagonal have one sign, takes out the nearest to 0, and returns it.</summary>
    private static long Shift(long[] matrix, int size)
    {
        long least = long.MaxValue, most = long.MinValue;
        for (int i = 0; i < size; i++)
        {
            for (int k = 0; k < size; k++)
            {
                least = i == k ? least : Math.Min(least, matrix[(i * size) + k]);
                most = i == k ? most : Math.Max(most, matrix[(i * size) + k]);
            }
        }

        long shift = size < 2 ? 0 : Math.Clamp(0, least, most);
        for (int i = 0; i < size && shift != 0; i++)
        {
            for (int k = 0; k < size; k++)
            {
                matrix[(i * size) + k] -= i == k ? 0 : shift;
            }
        }

        return shift;
    }

    /// <summary>It may wrap around, but only where it is then multiplied by 0.</summary>
    private static long Sum(long[] matrix)
    {
        long sum = 0;
        foreach (long entry in matrix)
        {
            sum = unchecked(sum + entry);
        }

        return sum;
    }

    /// <summary>Takes the least linear cost of a line's open pairs out of the line, and returns it.</summary>
    private long TakeLeastOut(Line line, int length)
    {
        long least = long.MaxValue;
        for (int other = 0; other < length; other++)
        {
            (int i, int j) = line.At(other);
            least = IsOpen(i, j) ? Math.Min(least, Linear[(i * Columns) + j]) : least;
        }

        least = least == long.MaxValue ? 0 : least;
        for (int other = 0; other < length; other++)
        {
            (int i, int j) = line.At(other);
            Linear[(i * Columns) + j] -= least;
        }

        return least;
    }

    private long FindMagnitude()
    {
        long totalFlow = 0, longest = 1, totalLinear = 0;
        foreach (long flow in Flow)
        {
            totalFlow += Math.Abs(flow);
        }

        foreach (long distance in Distance)
        {
            longest = Math.Max(longest, Math.Abs(distance));
        }

        for (int i = 0; i < Rows; i++)
        {
            long dearest = 0;
            for (int j = 0; j < Columns; j++)
            {
                dearest = IsOpen(i, j) ? Math.Max(dearest, Linear[(i * Columns) + j]) : dearest;
            }

            totalLinear += dearest;
        }

        return (Math.Max(totalFlow, 1) * longest) + totalLinear;
    }
}
