using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// The costs' part of the exact bound, between classes of twins: 2L less the witness's constants, times 2^e, rounded
/// down and capped. Lowering an entry keeps a bound valid. The exponent must keep the lowest entry in range.
/// </summary>
internal sealed class ExactCosts
{
    private readonly Tables ofFacilities = new(), ofLocations = new();
    private Subproblem problem = null!;
    private MergedPairs pairs = null!;
    private PairConstants? constants;

    /// <summary>Costs are shifted left by the first, and then right by the second. One of them is zero.</summary>
    private int up, down;

    /// <summary>Before the shifts.</summary>
    private long cap;
    private Centring? centring;
    private long usualFlow, usualDistance;

    /// <summary>Returns what the constants add to every assignment.</summary>
    public Int128 Load(Subproblem subproblem, MergedPairs merged, Witness witness)
    {
        problem = subproblem;
        pairs = merged;
        constants = witness.Constants;
        up = Math.Max(witness.Exponent, 0);
        down = Math.Max(-witness.Exponent, 0);
        cap = 1L << Math.Clamp(ExactBound.TermBits(problem.Size) - witness.Exponent, 0, 62);
        ofFacilities.Load(pairs.Facilities, problem.Flow, constants?.OfFacilities);
        ofLocations.Load(pairs.Locations, problem.Distance, constants?.OfLocations);
        if (constants is not null)
        {
            usualFlow = usualDistance = 0;
            return ((Sum(constants.OfFacilities) + Sum(constants.OfLocations)) << up) >> down;
        }

        // The usual entries are kept within this subproblem's, for which the exponent was chosen.
        centring ??= new Centring(problem.Instance);
        long largestFlow = WitnessRounding.Largest(problem.Flow);
        long largestDistance = WitnessRounding.Largest(problem.Distance);
        usualFlow = Math.Clamp(centring.Flow, -largestFlow, largestFlow);
        usualDistance = Math.Clamp(centring.Distance, -largestDistance, largestDistance);
        return 0;
    }

    /// <summary>About what the row of a pair of facility i holds throughout the line of facility k.</summary>
    [MethodImpl(Simd.Inline)]
    public long UsualOfFacility(int i, int k) =>
        ((usualDistance * (ofFacilities.Outward[i, k] + ofFacilities.Inward[i, k])) << up) >> down;

    /// <summary>About what that leaves throughout the line of location l, for a pair at location j.</summary>
    [MethodImpl(Simd.Inline)]
    public long UsualOfLocation(int j, int l) =>
        ((usualFlow * (ofLocations.Outward[j, l] + ofLocations.Inward[j, l] - (2 * usualDistance))) << up) >> down;

    /// <summary>Writes the row of a pair, for closed cells too, and adds a constant to each line.</summary>
    /// <param name="own">The pair's classes.</param>
    /// <param name="ofLines">The constants: a row for the facilities, and one for the locations.</param>
    /// <param name="table">Facilities by locations.</param>
    [MethodImpl(Simd.Hot)]
    public void WriteRow(Pair own, Dense<long> ofLines, Dense<long> table)
    {
        (int i, int j) = own;
        int vectors = (pairs.Locations.Count + Vector<long>.Count - 1) / Vector<long>.Count;
        ReadOnlySpan<Vector<long>> outward = ofLocations.Outward.Vectors(j)[..vectors];
        ReadOnlySpan<Vector<long>> inward = ofLocations.Inward.Vectors(j)[..vectors];
        ReadOnlySpan<Vector<long>> taken = ofLocations.Constants.Vectors(j)[..vectors];
        ReadOnlySpan<Vector<long>> ofColumns = ofLines.Vectors(1)[..vectors];
        var caps = new Vector<long>(cap);
        for (int k = 0; k < table.Rows; k++)
        {
            Vector<long> there = new(ofFacilities.Outward[i, k]), back = new(ofFacilities.Inward[i, k]);
            Vector<long> constant = new(ofFacilities.Constants[i, k]), ofRow = new(ofLines[0, k]);
            Span<Vector<long>> row = table.Vectors(k);
            for (int t = 0; t < outward.Length; t++)
            {
                Vector<long> twice = (there * outward[t]) + (back * inward[t]);
                twice = constants is null ? twice : Vector.Min(twice - constant - taken[t], caps);
                row[t] = (down == 0 ? twice << up : twice >> down) + ofRow + ofColumns[t];
            }
        }

        table[i, j] = Diagonal(own) + ofLines[0, i] + ofLines[1, j];
    }

    private static Int128 Sum(long[] values)
    {
        Int128 sum = 0;
        foreach (long value in values)
        {
            sum += value;
        }

        return sum;
    }

    private long Diagonal(Pair own)
    {
        int m = problem.Size;
        int i = pairs.Facilities.Heads[own.Facility];
        int j = pairs.Locations.Heads[own.Location];
        long taken = constants is null ? 0 : constants.OfFacilities[i * (m + 1)] + constants.OfLocations[j * (m + 1)];
        return (Math.Min((2 * problem.Linear[(i * m) + j]) - taken, cap) << up) >> down;
    }

    /// <summary>One side's matrix, its transpose and its constants. A class's own entry is that of two twins.</summary>
    private sealed class Tables
    {
        public Dense<long> Outward { get; } = new();

        public Dense<long> Inward { get; } = new();

        public Dense<long> Constants { get; } = new();

        [MethodImpl(Simd.Hot)]
        public void Load(MergedSide side, long[] matrix, long[]? constants)
        {
            int m = side.ClassOf.Length;
            Outward.Reset(side.Count, Padding.Up(side.Count));
            Inward.Reset(side.Count, Padding.Up(side.Count));
            Constants.Reset(side.Count, Padding.Up(side.Count));
            for (int own = 0; own < side.Count; own++)
            {
                for (int other = 0; other < side.Count; other++)
                {
                    int cell = (side.Heads[own] * m) + side.Beside(own, other);
                    Outward[own, other] = Inward[other, own] = matrix[cell];
                    Constants[own, other] = constants?[cell] ?? 0;
                }
            }
        }
    }
}
