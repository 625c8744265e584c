using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// The integer matrix of a witness, floor(2^e 2L) - WW' + EU' - UE' plus the cuts' terms, a row at a time. Each row is
/// written as a table of the classes of facilities by those of locations.
/// </summary>
internal sealed class ExactMatrix(Team team)
{
    public const int BandRows = IntegerGram.BandRows;

    private readonly IntegerGram gram = new(team);
    private readonly ExactCosts costs = new();
    private readonly ExactCuts cuts = new();
    private readonly PerMember<Scratch> scratch = new(team, () => new Scratch());

    /// <summary>U', a row per line.</summary>
    private readonly Dense<long> lineMultipliers = new();
    private Conflicts conflicts = Conflicts.None;

    /// <summary>Where each pair lies in a table.</summary>
    private int[] cells = [];

    public MergedPairs Pairs { get; private set; } = null!;

    /// <summary>What the cuts and the costs' constants add to every assignment.</summary>
    public Int128 Constant { get; private set; }

    /// <summary>Whether W was rounded to about <see cref="ExactBound.CoarseBits"/>.</summary>
    public bool IsCoarse { get; private set; }

    public void Load(Subproblem problem, Witness witness)
    {
        Pairs = new MergedPairs(problem, witness.Twins);
        conflicts = problem.Conflicts;
        Constant = costs.Load(problem, Pairs, witness) + cuts.Load(witness.Cuts, Pairs);
        scratch[0].Reshape(Pairs);
        int stride = scratch[0].Table.Stride;
        cells = Array.ConvertAll(Pairs.Classes, pair => (pair.Facility * stride) + pair.Location);

        lineMultipliers.Reshape(Pairs.Lines, Padding.Up(Pairs.Count));
        team.ForRows(Pairs.Count, (first, end, _) => ReadLineMultipliers(witness, first, end));
        gram.Load(witness.Factor, witness.Rank, [.. Enumerable.Range(0, Pairs.Count)]);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(gram.LongestRow, 1L << ExactBound.TermBits(Pairs.Size));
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
    [MethodImpl(Simd.Hot)]
    public long RowConstant(int a)
    {
        long sum = 0;
        int line = 0;
        foreach (int copies in Pairs.Facilities.Copies)
        {
            sum -= copies * lineMultipliers[line++, a];
        }

        foreach (int copies in Pairs.Locations.Copies)
        {
            sum -= copies * lineMultipliers[line++, a];
        }

        return sum;
    }

    [MethodImpl(Simd.Hot)]
    private void ReadLineMultipliers(Witness witness, int first, int end)
    {
        for (int a = first; a < end; a++)
        {
            ReadOnlySpan<int> ofPair = witness.LineMultipliers.AsSpan(a * Pairs.Lines, Pairs.Lines);
            for (int line = 0; line < ofPair.Length; line++)
            {
                lineMultipliers[line, a] = (long)ofPair[line] << witness.LineExponent;
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private void WriteRow(int a, int rowInBand, int member, Dense<long> row)
    {
        Scratch space = scratch[member];
        ArgumentOutOfRangeException.ThrowIfNotEqual(row.Stride, space.Table.Stride);
        Pair own = Pairs.Classes[a];
        long added = ChooseLineConstants(a, space.OfLines);
        costs.WriteRow(own, space.OfLines, space.Table);
        space.Table[own.Facility, own.Location] -= added;
        cuts.AddRow(own, space.Table, space.Parted);

        // Row a of WW' - EU', by pair.
        gram.Read(rowInBand, member, space.ByPair.Row(0));
        Span<Vector<long>> vectors = space.ByPair.Vectors(0);
        ReadOnlySpan<Vector<long>> ofFacility = lineMultipliers.Vectors(own.Facility);
        ReadOnlySpan<Vector<long>> ofLocation = lineMultipliers.Vectors(Pairs.Facilities.Count + own.Location);
        for (int t = 0; t < vectors.Length; t++)
        {
            vectors[t] -= ofFacility[t] + ofLocation[t];
        }

        int[] cellOf = cells;
        ReadOnlySpan<long> subtracted = space.ByPair.Row(0)[..cellOf.Length];
        Span<long> target = row.Cells;
        ReadOnlySpan<long> table = space.Table.Cells[..target.Length];
        for (int b = 0; b < subtracted.Length; b++)
        {
            int cell = cellOf[b];
            target[cell] = table[cell] - subtracted[b];
        }

        ForbidConflicts(own, row);
    }

    /// <summary>
    /// Gives each line a constant that leaves the finished row nearly reduced, which shortens the augmenting paths.
    /// Returns what they add to an assignment, which must come off the pair's own cell.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private long ChooseLineConstants(int a, Dense<long> ofLines)
    {
        (int i, int j) = Pairs.Classes[a];
        int[] ofFacilities = Pairs.Facilities.Copies, ofLocations = Pairs.Locations.Copies;
        long added = 0;
        for (int k = 0; k < ofFacilities.Length; k++)
        {
            ofLines[0, k] = lineMultipliers[k, a] - costs.UsualOfFacility(i, k);
            added += ofFacilities[k] * ofLines[0, k];
        }

        for (int l = 0; l < ofLocations.Length; l++)
        {
            long usual = cuts.Usual(j, l) + costs.UsualOfLocation(j, l);
            ofLines[1, l] = lineMultipliers[ofFacilities.Length + l, a] - usual;
            added += ofLocations[l] * ofLines[1, l];
        }

        return added;
    }

    private void ForbidConflicts(Pair own, Dense<long> row)
    {
        int facility = Pairs.Facilities.Heads[own.Facility];
        int location = Pairs.Locations.Heads[own.Location];
        foreach (int partner in conflicts.Partners(facility))
        {
            PairSet table = conflicts.Between(facility, partner)!;
            for (int l = 0; l < Pairs.Locations.Count; l++)
            {
                if (table.Contains(location, Pairs.Locations.Beside(own.Location, l)))
                {
                    row[Pairs.Facilities.ClassOf[partner], l] = AssignmentSolver<long>.Forbidden;
                }
            }
        }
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

        public Dense<long> OfLines { get; } = new();

        public Dense<long> Parted { get; } = new();

        public Dense<long> ByPair { get; } = new();

        public void Reshape(MergedPairs pairs)
        {
            Table.Reshape(pairs.Facilities.Count, Padding.Up(pairs.Locations.Count));
            OfLines.Reshape(2, Padding.Up(pairs.Size));
            ByPair.Reshape(1, Padding.Up(pairs.Count));
        }
    }
}
