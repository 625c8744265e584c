using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// The relaxation's bound in integers. For any integer W and U and any assignment x, with L the subproblem's own integers,
/// 2^e x'(2L)x &gt;= x'(floor(2^e 2L) - WW' + EU' - UE')x, so the floats only propose W and U. The right side is bounded on two
/// levels: for each pair, the least that its row adds up to in an assignment that holds it (its leader), then the cheapest assignment of leaders.
/// Of merged twins, only one member's rows and columns of the witness are read, so the matrix is alike for all, and they share their leaders.
/// </summary>
internal sealed class ExactBound(Team team) : IChunkedJob
{
    /// <summary>Rows of W no longer than 2^15.5 keep a proof short, and cost about 3e-5 of the bound.</summary>
    public const int CoarseBits = 31;

    /// <summary>No term of the matrix exceeds 2^46, so sums over 64 facilities, twice over, stay inside 64 bits.</summary>
    public const int FineBits = 46;

    /// <summary>Bounds a leader that no assignment supports; still far above any other.</summary>
    private const long LargestLeader = 1L << 55;

    /// <summary>The bits dropped from a row that is solved in 32 bits.</summary>
    private const int NarrowShift = 6;

    private readonly AssignmentSolver<long> outer = new();
    private readonly AssignmentSolver<long>?[] wideSolvers = new AssignmentSolver<long>?[team.Capacity];
    private readonly AssignmentSolver<int>?[] narrowSolvers = new AssignmentSolver<int>?[team.Capacity];
    private readonly IntegerGram gram = new(team);
    private readonly Dense<long> shares = new();

    /// <summary>For each member, a row of WW' - EU'.</summary>
    private readonly Dense<long> witnessRows = new();
    private readonly ExactCuts cuts = new();
    private Subproblem problem = null!;
    private PairList pairs = null!;

    /// <summary>Where each pair lies in an assignment solver's costs.</summary>
    private int[] solverCells = [];

    /// <summary>The cells of the twins that the list leaves out, each with the pair that stands for it.</summary>
    private (int Cell, int Pair)[] twinCells = [];
    private long[] leaders = [];
    private int exponent;
    private bool coarse;
    private Centring? centring;
    private long usualFlow, usualDistance;

    /// <summary>Rounds the iterate so that the entries of WW' have up to <paramref name="bits"/> bits, and evaluates it.</summary>
    public DualBound Certify<T>(Subproblem subproblem, DualPoint<T> iterate, int bits)
        where T : unmanaged, IFloatingPointIeee754<T> => Evaluate(subproblem, iterate.Pairs, WitnessRounding.Round(subproblem, iterate, bits, team));

    [MethodImpl(Simd.Hot)]
    public DualBound Evaluate(Subproblem subproblem, PairList list, Witness witness)
    {
        long constant = cuts.Load(witness.Cuts, list.Size);
        (problem, pairs, exponent) = (subproblem, cuts.AreAlikeFor(list.Twins) ? list : list.Whole, witness.Exponent);
        outer.Reset(pairs.Size);
        FindCells();
        centring ??= new Centring(subproblem.Instance);
        (long flows, long distances) = (WitnessRounding.Largest(subproblem.Flow), WitnessRounding.Largest(subproblem.Distance));
        (usualFlow, usualDistance) = (Math.Clamp(centring.Flow, -flows, flows), Math.Clamp(centring.Distance, -distances, distances));
        shares.Reshape(2 * pairs.Size, pairs.Padded);
        witnessRows.Reshape(team.Capacity, pairs.Padded);
        team.ForRows(pairs.Count, (first, end, _) => ReadShares(witness, first, end));
        gram.Load(witness.Factor, witness.Rank, pairs.WitnessRow);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(gram.LongestRow, 1L << FineBits);
        coarse = gram.LongestRow is >= 1L << (CoarseBits - 2) and <= 1L << CoarseBits;
        team.Run(this, (pairs.Count + IntegerGram.BandRows - 1) / IntegerGram.BandRows);
        PairList whole = pairs.Whole;
        for (int b = 0; b < whole.Count; b++)
        {
            outer.Costs[whole.Facility[b], whole.Location[b]] = leaders[pairs.StandIn(b)];
        }

        outer.Solve();
        return new DualBound(subproblem, outer, exponent + 1, witness, constant);
    }

    [MethodImpl(Simd.Hot)]
    void IChunkedJob.Run(int chunk, int member)
    {
        AssignmentSolver<long> solver = wideSolvers[member] ??= new AssignmentSolver<long>();
        solver.Reset(pairs.Size);
        Dense<long> costs = solver.Costs;
        int first = chunk * IntegerGram.BandRows, end = Math.Min(pairs.Count, first + IntegerGram.BandRows);
        gram.Expand(first, end - first, member);
        for (int a = first; a < end; a++)
        {
            int i = pairs.Facility[a], j = pairs.Location[a];
            WriteRow(a, costs, member);
            long own = costs[i, j];
            for (int t = 0; t < pairs.Size; t++)
            {
                costs[i, t] = costs[t, j] = AssignmentSolver<long>.Forbidden;
            }

            costs[i, j] = 0;
            leaders[a] = Leader(a, Math.Min(own + SolveRow(solver, member), AssignmentSolver<long>.Forbidden));
        }
    }

    [MethodImpl(Simd.Hot)]
    private void ReadShares(Witness witness, int first, int end)
    {
        int lines = shares.Rows;
        for (int a = first; a < end; a++)
        {
            ReadOnlySpan<int> ofPair = witness.Shares.AsSpan(pairs.WitnessRow[a] * lines, lines);
            for (int line = 0; line < lines; line++)
            {
                shares[line, a] = (long)ofPair[pairs.HeadLines[line]] << witness.ShareExponent;
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private void FindCells()
    {
        (Twins twins, int stride, int count) = (pairs.Twins, outer.Costs.Stride, 0);
        (solverCells, leaders, twinCells) = (new int[pairs.Count], new long[pairs.Count], new (int, int)[pairs.Size * (pairs.Size - twins.Classes)]);
        for (int a = 0; a < pairs.Count; a++)
        {
            (int i, int j) = (pairs.Facility[a], pairs.Location[a]);
            solverCells[a] = (i * stride) + j;
            for (int twin = twins.Previous[twins.OfLocations ? j : i]; twin >= 0; twin = twins.Previous[twin])
            {
                twinCells[count++] = (twins.OfLocations ? (i * stride) + twin : (twin * stride) + j, a);
            }
        }

        twinCells = twinCells[..count];
    }

    /// <summary>Writes entry (a, b) of the matrix at each pair b's cell.</summary>
    [SkipLocalsInit]
    [MethodImpl(Simd.Hot)]
    private unsafe void WriteRow(int a, Dense<long> costs, int member)
    {
        int m = pairs.Size, i = pairs.Facility[a], j = pairs.Location[a], up = Math.Max(exponent, 0), down = Math.Max(-exponent, 0), stride = costs.Stride;
        long* table = stackalloc long[(m + 3) * stride], distanceOut = table + (m * stride), distanceIn = distanceOut + stride, own = distanceIn + stride;

        // A constant per line moves every assignment alike. These leave the row nearly reduced, which shortens the augmenting paths.
        long added = 0;
        for (int l = 0; l < m; l++)
        {
            (distanceOut[l], distanceIn[l]) = (problem.Distance[(j * m) + l], problem.Distance[(l * m) + j]);
            added += own[l] = shares[m + l, a] - cuts.Usual(j, l) - ((usualFlow * (distanceOut[l] + distanceIn[l] - (2 * usualDistance)) << up) >> down);
        }

        for (int k = 0; k < m; k++)
        {
            long there = problem.Flow[(i * m) + k] << up, back = problem.Flow[(k * m) + i] << up;
            Vector<long> flowOut = new(there), flowIn = new(back), share = new(shares[k, a] - ((usualDistance * (there + back)) >> down));
            added += share[0];
            for (int l = 0; l < m; l += Vector<long>.Count)
            {
                Vector<long> twice = (flowOut * Vector.Load(distanceOut + l)) + (flowIn * Vector.Load(distanceIn + l));
                ((down == 0 ? twice : twice >> down) + share + Vector.Load(own + l)).Store(table + (k * stride) + l);
            }
        }

        table[(i * stride) + j] += (((2 * problem.Linear[(i * m) + j]) << up) >> down) - added;
        cuts.Write(i, j, new Span<long>(table, m * stride), stride);
        long* target = costs.Pointer(0), ofFacility = shares.Pointer(i), ofLocation = shares.Pointer(m + j);
        long* taken = witnessRows.Pointer(member);
        gram.Read(a % IntegerGram.BandRows, member, taken);
        int[] cells = solverCells;
        for (nint b = 0; b < cells.Length; b += Vector<long>.Count)
        {
            (Vector.Load(taken + b) - Vector.Load(ofFacility + b) - Vector.Load(ofLocation + b)).Store(taken + b);
        }

        for (int b = 0; b < cells.Length; b++)
        {
            target[cells[b]] = table[cells[b]] - taken[b];
        }

        foreach ((int cell, int b) in twinCells)
        {
            target[cell] = table[cell] - taken[b];
        }
    }

    /// <summary>
    /// A coarse witness's row is first tried in 32 bits, where twice as many entries fit a vector. Its entries are rounded down
    /// and capped, which can only lower the result, and by far less than rounding W did.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private unsafe long SolveRow(AssignmentSolver<long> solver, int member)
    {
        if (!coarse)
        {
            return solver.Solve();
        }

        (int m, int width, AssignmentSolver<int> narrow) = (pairs.Size, solver.Costs.Columns, narrowSolvers[member] ??= new AssignmentSolver<int>());
        narrow.Resize(m);
        Vector<long> least = Vector<long>.Zero, cap = new(AssignmentSolver<int>.Forbidden);
        for (int k = 0; k < m; k++)
        {
            for (int l = 0; l < m; l += Vector<long>.Count)
            {
                least = Vector.Min(least, Vector.Load(solver.Costs.Pointer(k) + l));
            }
        }

        long floor = 0;
        for (int lane = 0; lane < Vector<long>.Count; lane++)
        {
            floor = Math.Min(floor, least[lane]);
        }

        least = new Vector<long>(floor);
        for (int k = 0; k < m; k++)
        {
            long* row = solver.Costs.Pointer(k);
            for (int l = 0; l < width; l += Vector<int>.Count)
            {
                Vector<long> low = (Vector.Load(row + l) - least) >>> NarrowShift, high = (Vector.Load(row + l + Vector<long>.Count) - least) >>> NarrowShift;
                Vector.Narrow(Vector.Min(low, cap), Vector.Min(high, cap)).Store(narrow.Costs.Pointer(k) + l);
            }
        }

        int total = narrow.Solve();
        return total < AssignmentSolver<int>.Forbidden ? ((long)total << NarrowShift) + (m * floor) : solver.Solve();
    }

    /// <summary>Row a of UE' adds up to the same in every assignment: each line's share once.</summary>
    [MethodImpl(Simd.Inline)]
    private long Leader(int a, long rowMinimum)
    {
        for (int line = 0; line < shares.Rows; line++)
        {
            rowMinimum -= shares[line, a];
        }

        return Math.Min(rowMinimum, LargestLeader);
    }
}
