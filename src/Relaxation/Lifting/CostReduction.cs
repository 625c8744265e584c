using System.Runtime.CompilerServices;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// Tells huge costs from those that decide a node. Each two facilities cost at least the least entry of their block
/// of L, among the open pairs, and so do each two locations. Those constants, and the duals of the linear costs'
/// assignment problem, are the unavoidable part of the huge costs. What they leave is never negative, so an entry that
/// would use up much of the gap is as good as forbidden, and counts only up to a cap.
/// </summary>
internal sealed class CostReduction
{
    private readonly Subproblem problem;
    private readonly PairList pairs;
    private readonly PairCosts costs;
    private readonly int m;

    /// <summary>The constants of 2L, in m by m tables. On the diagonal is a head's with its twins.</summary>
    private readonly long[] ofFacilities, ofLocations;

    /// <summary>The constants of the linear costs: the facilities', and then the locations'.</summary>
    private readonly long[] perLine;
    private readonly bool[] open;

    public CostReduction(
        Subproblem problem,
        PairList pairs,
        long cutoff,
        Solution? best,
        ReductionTuning tuning,
        CancellationToken cancellation = default)
    {
        this.problem = problem;
        this.pairs = pairs;
        m = problem.Size;
        costs = new PairCosts(problem, pairs, cancellation);
        open = LiftedCost.OpenForAnyTwin(problem, pairs.Twins);

        // The side whose blocks hold more goes first. The other's least entries may be hugely negative outliers.
        var zeros = new long[m * m];
        (ofFacilities, ofLocations) = LeastOfBlocks(zeros, zeros);
        if (Total(ofFacilities) >= Total(ofLocations))
        {
            ofLocations = LeastOfBlocks(ofFacilities, zeros).OfLocations;
        }
        else
        {
            ofFacilities = LeastOfBlocks(zeros, ofLocations).OfFacilities;
        }

        perLine = LinearDuals();
        double gap = Math.Max(GapTo(cutoff), problem.Instance.CostStep);
        double cap = best is null
            ? gap
            : Math.Max(tuning.CapOverGap * gap / m, tuning.CapOverPaid * LargestPaid(best.Assignment));
        (double squares, double cappedShare) = QuadraticSquares(cap);
        if (cappedShare > tuning.LargestCappedShare && cap < gap)
        {
            cap = gap;
            squares = QuadraticSquares(cap).Squares;
        }

        Size = new CostSize(tuning.NormFactor * Math.Sqrt(squares + (LinearSquares(cap) / 2)), cap);
    }

    public CostSize Size { get; }

    /// <summary>The same centring with these constants, in the instance's numbers.</summary>
    public Centring ApplyTo(Centring centring)
    {
        int n = problem.Instance.Size;
        var lines = new long[2 * n];
        var blocks = new long[2 * n * n];
        for (int i = 0; i < m; i++)
        {
            int facility = problem.Facilities[i];
            int location = n + problem.Locations[i];
            lines[facility] = perLine[i];
            lines[location] = perLine[m + i];
            for (int k = 0; k < m; k++)
            {
                blocks[(facility * n) + problem.Facilities[k]] = ofFacilities[(i * m) + k];
                blocks[(location * n) + problem.Locations[k]] = ofLocations[(i * m) + k];
            }
        }

        return centring with { PerLine = lines, PerBlock = blocks };
    }

    /// <summary>The least that these constants leave in each block, or 0 if no assignment can use the block.</summary>
    [MethodImpl(Simd.Hot)]
    private (long[] OfFacilities, long[] OfLocations) LeastOfBlocks(long[] takenOfFacilities, long[] takenOfLocations)
    {
        var byFacilities = new long[m * m];
        var byLocations = new long[m * m];
        Array.Fill(byFacilities, PairCosts.Never);
        Array.Fill(byLocations, PairCosts.Never);
        int[] facility = pairs.Facility, location = pairs.Location;
        for (int a = 0; a < pairs.Count; a++)
        {
            ReadOnlySpan<long> row = costs.Row(a, takenOfFacilities, takenOfLocations);
            Span<long> ofFacility = byFacilities.AsSpan(facility[a] * m, m);
            Span<long> ofLocation = byLocations.AsSpan(location[a] * m, m);
            for (int b = 0; b < row.Length; b++)
            {
                ofFacility[facility[b]] = Math.Min(ofFacility[facility[b]], row[b]);
                ofLocation[location[b]] = Math.Min(ofLocation[location[b]], row[b]);
            }
        }

        return (Completed(byFacilities, ofLocations: false), Completed(byLocations, ofLocations: true));
    }

    /// <summary>Joins each block with its mirror image, and gives every twin its head's entries.</summary>
    private long[] Completed(long[] least, bool ofLocations)
    {
        int[] head = pairs.Twins.OnSide(ofLocations).Head;
        var table = new long[m * m];
        for (int i = 0; i < m; i++)
        {
            for (int k = 0; k < m; k++)
            {
                long both = Math.Min(least[(head[i] * m) + head[k]], least[(head[k] * m) + head[i]]);
                table[(i * m) + k] = both == PairCosts.Never ? 0 : both;
            }
        }

        return table;
    }

    /// <summary>What one side's constants add up to in an assignment.</summary>
    private Int128 Total(long[] constants)
    {
        Int128 total = 0;
        for (int i = 0; i < m; i++)
        {
            for (int k = 0; k < i; k++)
            {
                total += constants[(i * m) + k];
            }
        }

        return total;
    }

    /// <summary>From the sum of all constants, which is a bound.</summary>
    private double GapTo(long cutoff)
    {
        Int128 gap = (Int128)cutoff - problem.Constant - Total(ofFacilities) - Total(ofLocations);
        foreach (long dual in perLine)
        {
            gap -= dual;
        }

        return (double)gap;
    }

    /// <summary>The most of an entry of L that the constants leave between an assignment's free pairs.</summary>
    private double LargestPaid(int[] assignment)
    {
        int[] locations = Array.ConvertAll(
            problem.Facilities, facility => problem.Locations.AsSpan().BinarySearch(assignment[facility]));
        long largest = 0;
        for (int i = 0; i < m; i++)
        {
            for (int k = 0; k < i; k++)
            {
                int j = locations[i];
                int l = locations[k];
                if (j >= 0 && l >= 0)
                {
                    long there = problem.Flow[(i * m) + k] * problem.Distance[(j * m) + l];
                    long back = problem.Flow[(k * m) + i] * problem.Distance[(l * m) + j];
                    largest = Math.Max(largest, there + back - ofFacilities[(i * m) + k] - ofLocations[(j * m) + l]);
                }
            }
        }

        return largest / 2.0;
    }

    /// <summary>Twins have equal lines, and so equal duals. All are zero if there is no assignment.</summary>
    private long[] LinearDuals()
    {
        var solver = new AssignmentSolver<long>();
        solver.Reset(m);
        for (int cell = 0; cell < open.Length; cell++)
        {
            if (open[cell])
            {
                solver.Costs[cell / m, cell % m] = problem.Linear[cell];
            }
        }

        bool hasAssignment = solver.Solve() <= Instance.MagnitudeLimit;
        return hasAssignment ? [.. solver.RowDuals, .. solver.ColumnDuals] : new long[2 * m];
    }

    /// <summary>
    /// The squares of the capped L about its blocks' means, on the side that leaves less. Like
    /// <see cref="CostNorm"/>, it counts the entries of closed pairs too, each as an average one. The share is that of
    /// the capped entries in the plain squares.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private (double Squares, double CappedShare) QuadraticSquares(double cap)
    {
        var sums = new double[2 * m * m];
        var counts = new double[2 * m * m];
        double squares = 0, count = 0, capped = 0;
        int[] facility = pairs.Facility, location = pairs.Location;
        for (int a = 0; a < pairs.Count; a++)
        {
            ReadOnlySpan<long> row = costs.Row(a, ofFacilities, ofLocations);
            for (int b = 0; b < row.Length; b++)
            {
                if (row[b] != PairCosts.Never)
                {
                    double entry = double.MinNative(row[b] / 2.0, cap);
                    double weight = pairs.Copies(a) * pairs.Copies(b);
                    int ik = (Math.Max(facility[a], facility[b]) * m) + Math.Min(facility[a], facility[b]);
                    int jl = ((m + Math.Max(location[a], location[b])) * m) + Math.Min(location[a], location[b]);
                    sums[ik] += weight * entry;
                    sums[jl] += weight * entry;
                    counts[ik] += weight;
                    counts[jl] += weight;
                    squares += weight * entry * entry;
                    count += weight;
                    capped += entry == cap ? weight : 0;
                }
            }
        }

        var ofMeans = new double[2];
        for (int block = 0; block < sums.Length; block++)
        {
            ofMeans[block / (m * m)] += sums[block] * sums[block] / Math.Max(1, counts[block]);
        }

        double meanSquare = Math.Max(0, squares - ofMeans.Max()) / Math.Max(1, count);
        return (meanSquare * Math.Pow(m * (m - 1), 2), capped == 0 ? 0 : capped * cap * cap / squares);
    }

    /// <summary>A linear cost stands for a whole row of an assignment, so its cap is m times as high.</summary>
    private double LinearSquares(double cap)
    {
        var capped = new double[m * m];
        for (int cell = 0; cell < capped.Length; cell++)
        {
            capped[cell] = Math.Min(problem.Linear[cell] - perLine[cell / m] - perLine[m + (cell % m)], cap * m);
        }

        LineFit.Remove(capped, open, m);
        return Simd.Dot<double>(capped, capped);
    }
}
