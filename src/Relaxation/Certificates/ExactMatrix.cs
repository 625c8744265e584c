using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// The integer matrix of a witness, floor(2^e 2L) - WW' + EU' - UE' plus the cuts' terms, a row at a time. Each row is
/// written as a table of facilities by locations. Of merged twins, only one member's rows and columns of the witness
/// are read, so the matrix is alike for all.
/// </summary>
internal sealed class ExactMatrix(Team team)
{
    public const int BandRows = IntegerGram.BandRows;

    private readonly IntegerGram gram = new(team);
    private readonly ExactCuts cuts = new();
    private readonly PerMember<Scratch> scratch = new(team, () => new Scratch());

    /// <summary>U', a row per line.</summary>
    private readonly Dense<long> lineMultipliers = new();
    private Subproblem problem = null!;

    /// <summary>Where each pair lies in a table.</summary>
    private int[] cells = [];

    /// <summary>The cells of the twins that the list leaves out, each with the pair that stands for it.</summary>
    private (int Cell, int Pair)[] twinCells = [];

    /// <summary>Costs are shifted left by the first, and then right by the second. One of them is zero.</summary>
    private int up, down;
    private Centring? centring;
    private long usualFlow, usualDistance;

    /// <summary>The pairs that have rows. Twins are merged only if the cuts treat them alike.</summary>
    public PairList Pairs { get; private set; } = null!;

    /// <summary>What the cuts add to every assignment.</summary>
    public long Constant { get; private set; }

    /// <summary>Whether W was rounded to about <see cref="ExactBound.CoarseBits"/>.</summary>
    public bool IsCoarse { get; private set; }

    /// <summary>The rows will be written to tables of this stride.</summary>
    public void Load(Subproblem subproblem, PairList list, Witness witness, int stride)
    {
        problem = subproblem;
        up = Math.Max(witness.Exponent, 0);
        down = Math.Max(-witness.Exponent, 0);
        Constant = cuts.Load(witness.Cuts, list.Size);
        Pairs = cuts.AreAlikeFor(list.Twins) ? list : list.Whole;
        FindCells(stride);

        // The usual entries are kept within this subproblem's, for which the exponent was chosen.
        centring ??= new Centring(subproblem.Instance);
        long largestFlow = WitnessRounding.Largest(subproblem.Flow);
        long largestDistance = WitnessRounding.Largest(subproblem.Distance);
        usualFlow = Math.Clamp(centring.Flow, -largestFlow, largestFlow);
        usualDistance = Math.Clamp(centring.Distance, -largestDistance, largestDistance);

        lineMultipliers.Reshape(2 * Pairs.Size, Pairs.Padded);
        team.ForRows(Pairs.Count, (first, end, _) => ReadLineMultipliers(witness, first, end));
        gram.Load(witness.Factor, witness.Rank, Pairs.WitnessRow);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(gram.LongestRow, 1L << ExactBound.FineBits);
        IsCoarse = gram.LongestRow is >= 1L << (ExactBound.CoarseBits - 2) and <= 1L << ExactBound.CoarseBits;
    }

    /// <summary>Up to <see cref="BandRows"/> rows, which last until the member reads others.</summary>
    public Band ReadBand(int first, int end, int member)
    {
        gram.Expand(first, end - first, member);
        scratch[member].Reshape(Pairs);
        return new Band(this, first, member);
    }

    /// <summary>Row a of -UE' adds up to this in every assignment, so the tables leave it out.</summary>
    [MethodImpl(Simd.Inline)]
    public long RowConstant(int a)
    {
        long sum = 0;
        for (int line = 0; line < lineMultipliers.Rows; line++)
        {
            sum -= lineMultipliers[line, a];
        }

        return sum;
    }

    [MethodImpl(Simd.Hot)]
    private void ReadLineMultipliers(Witness witness, int first, int end)
    {
        int[] headLines = Pairs.HeadLines;
        for (int a = first; a < end; a++)
        {
            ReadOnlySpan<int> ofPair =
                witness.LineMultipliers.AsSpan(Pairs.WitnessRow[a] * headLines.Length, headLines.Length);
            for (int line = 0; line < headLines.Length; line++)
            {
                lineMultipliers[line, a] = (long)ofPair[headLines[line]] << witness.LineExponent;
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private void FindCells(int stride)
    {
        Twins twins = Pairs.Twins;
        cells = new int[Pairs.Count];
        var found = new (int, int)[Pairs.Size * (Pairs.Size - twins.Classes)];
        int count = 0;
        for (int a = 0; a < Pairs.Count; a++)
        {
            int i = Pairs.Facility[a];
            int j = Pairs.Location[a];
            cells[a] = (i * stride) + j;
            for (int twin = twins.Previous[twins.OfLocations ? j : i]; twin >= 0; twin = twins.Previous[twin])
            {
                found[count++] = (twins.OfLocations ? (i * stride) + twin : (twin * stride) + j, a);
            }
        }

        twinCells = found[..count];
    }

    [MethodImpl(Simd.Hot)]
    private void WriteRow(int a, int rowInBand, int member, Dense<long> costs)
    {
        Scratch space = scratch[member];
        ArgumentOutOfRangeException.ThrowIfNotEqual(costs.Stride, space.Table.Stride);
        int i = Pairs.Facility[a];
        int j = Pairs.Location[a];
        WriteCosts(a, space);
        cuts.AddRow(i, j, space.Table);

        // Row a of WW' - EU', by pair.
        gram.Read(rowInBand, member, space.ByPair.Row(0));
        Span<Vector<long>> vectors = space.ByPair.Vectors(0);
        ReadOnlySpan<Vector<long>> ofFacility = lineMultipliers.Vectors(i);
        ReadOnlySpan<Vector<long>> ofLocation = lineMultipliers.Vectors(Pairs.Size + j);
        for (int t = 0; t < vectors.Length; t++)
        {
            vectors[t] -= ofFacility[t] + ofLocation[t];
        }

        int[] cellOf = cells;
        ReadOnlySpan<long> subtracted = space.ByPair.Row(0)[..cellOf.Length];
        Span<long> target = costs.Cells;
        ReadOnlySpan<long> table = space.Table.Cells[..target.Length];
        for (int b = 0; b < subtracted.Length; b++)
        {
            int cell = cellOf[b];
            target[cell] = table[cell] - subtracted[b];
        }

        foreach ((int cell, int b) in twinCells)
        {
            target[cell] = table[cell] - subtracted[b];
        }
    }

    /// <summary>
    /// Writes row a of floor(2^e 2L) to the scratch table, for closed cells too. Each line gets a constant that leaves
    /// the finished row nearly reduced, which shortens the augmenting paths. Their sum comes off the pair's own cell,
    /// so an assignment that holds the pair costs the same whatever they are.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private void WriteCosts(int a, Scratch space)
    {
        int m = Pairs.Size;
        int i = Pairs.Facility[a];
        int j = Pairs.Location[a];
        long added = 0;
        Span<long> distanceOut = space.ByLocation.Row(0), distanceIn = space.ByLocation.Row(1);
        Span<long> ofLocation = space.ByLocation.Row(2);
        for (int l = 0; l < m; l++)
        {
            distanceOut[l] = problem.Distance[(j * m) + l];
            distanceIn[l] = problem.Distance[(l * m) + j];
            long usual = ((usualFlow * (distanceOut[l] + distanceIn[l] - (2 * usualDistance))) << up) >> down;
            ofLocation[l] = lineMultipliers[m + l, a] - cuts.Usual(j, l) - usual;
            added += ofLocation[l];
        }

        int vectors = (m + Vector<long>.Count - 1) / Vector<long>.Count;
        ReadOnlySpan<Vector<long>> outward = MemoryMarshal.Cast<long, Vector<long>>(distanceOut)[..vectors];
        ReadOnlySpan<Vector<long>> inward = MemoryMarshal.Cast<long, Vector<long>>(distanceIn)[..vectors];
        ReadOnlySpan<Vector<long>> ofLocations = MemoryMarshal.Cast<long, Vector<long>>(ofLocation)[..vectors];
        for (int k = 0; k < m; k++)
        {
            long flowOut = problem.Flow[(i * m) + k] << up;
            long flowIn = problem.Flow[(k * m) + i] << up;
            long ofFacility = lineMultipliers[k, a] - ((usualDistance * (flowOut + flowIn)) >> down);
            added += ofFacility;
            Vector<long> there = new(flowOut), back = new(flowIn), ofRow = new(ofFacility);
            Span<Vector<long>> row = space.Table.Vectors(k);
            for (int t = 0; t < outward.Length; t++)
            {
                Vector<long> twice = (there * outward[t]) + (back * inward[t]);
                row[t] = (down == 0 ? twice : twice >> down) + ofRow + ofLocations[t];
            }
        }

        space.Table[i, j] += (((2 * problem.Linear[(i * m) + j]) << up) >> down) - added;
    }

    /// <summary>Rows whose part of WW' one member has computed.</summary>
    public readonly struct Band(ExactMatrix matrix, int first, int member)
    {
        /// <summary>Writes entry (a, b) at each pair b's cell, and leaves the closed cells as they are.</summary>
        public void Write(int a, Dense<long> costs) => matrix.WriteRow(a, a - first, member, costs);
    }

    private sealed class Scratch
    {
        /// <summary>Facilities by locations, in the shape of an assignment solver's costs.</summary>
        public Dense<long> Table { get; } = new();

        public Dense<long> ByLocation { get; } = new();

        public Dense<long> ByPair { get; } = new();

        public void Reshape(PairList pairs)
        {
            Table.Reshape(pairs.Size, Padding.Up(pairs.Size));
            ByLocation.Reshape(3, Padding.Up(pairs.Size));
            ByPair.Reshape(1, pairs.Padded);
        }
    }
}
