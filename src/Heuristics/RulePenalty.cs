using System.Runtime.CompilerServices;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Heuristics;

/// <summary>
/// Lets a search pass through assignments that break the conflicts or the move limit, at a price for each breach.
/// The price rises while the rules are broken and falls while they hold, so the search stays near their edge.
/// It only ranks swaps, and is never part of a cost.
/// </summary>
internal sealed class RulePenalty
{
    private readonly Instance instance;
    private readonly SwapTable table;
    private readonly TabuTuning tuning;

    /// <summary>The facilities that have conflicts.</summary>
    private readonly int[] ruled;

    /// <summary>The conflicts that facility i would have at location j, with the others where they are.</summary>
    private readonly Dense<int> conflictsAt;

    /// <summary>
    /// What the move limit takes off the score of a swap with each facility: in row 1 for a facility that is at its
    /// current location, and in row 0 for any other.
    /// </summary>
    private readonly Dense<double> rebates;
    private readonly Dense<double> scores;
    private int conflicts;

    /// <summary>The moves beyond the limit; negative if there are moves to spare.</summary>
    private int excess;
    private double price;

    public RulePenalty(Instance instance, SwapTable table, TabuTuning tuning)
    {
        this.instance = instance;
        this.table = table;
        this.tuning = tuning;
        ruled = [.. Enumerable.Range(0, instance.Facilities).Where(i => !instance.Conflicts.Partners(i).IsEmpty)];
        conflictsAt = new Dense<int>(instance.Facilities, instance.Size);
        rebates = new Dense<double>(2, table.Changes.Columns);
        scores = new Dense<double>(table.Changes.Rows, table.Changes.Columns);
        scores.Cells.Fill(double.PositiveInfinity);
    }

    /// <summary>The conflicts that the table's assignment holds, plus its moves beyond the limit.</summary>
    public int Breaches => conflicts + Math.Max(excess, 0);

    /// <summary>The price of one breach.</summary>
    public double Price => price;

    /// <summary>About how many nanoseconds it adds to a step.</summary>
    public double Work => instance.Size
        * ((tuning.PenaltyWorkPerPair * instance.Facilities) + (tuning.PenaltyWorkPerRuledPair * (ruled.Length + 1)));

    /// <summary>Follows the table's <see cref="SwapTable.Start"/>.</summary>
    public void Start()
    {
        conflictsAt.Cells.Clear();
        foreach (int i in ruled)
        {
            Count(i, table.Position[i], 1);
        }

        CountBreaches();
        price = Limited(tuning.FirstPrice * MeanChange());
    }

    /// <summary>Follows the table's <see cref="SwapTable.Swap"/>.</summary>
    [MethodImpl(Simd.Hot)]
    public void Swapped(int r, int s)
    {
        ReadOnlySpan<int> position = table.Position;
        Count(r, position[s], -1);
        Count(r, position[r], 1);
        Count(s, position[r], -1);
        Count(s, position[s], 1);
        CountBreaches();
        price = Limited(Breaches > 0 ? price * tuning.PriceStep : price / tuning.PriceStep);
    }

    /// <summary>The table's changes, each plus the price of the breaches that its swap adds.</summary>
    [MethodImpl(Simd.Hot)]
    public Dense<double> Scores()
    {
        if (instance.MoveLimit is { } limit)
        {
            PriceDepartures(limit);
            PriceReturns(limit);
        }
        else
        {
            table.Changes.Cells.CopyTo(scores.Cells);
        }

        foreach (int r in ruled)
        {
            PriceConflicts(r);
        }

        return scores;
    }

    /// <summary>Writes the scores as if no swap brought a facility back to its current location.</summary>
    [MethodImpl(Simd.Hot)]
    private void PriceDepartures(MoveLimit limit)
    {
        ReadOnlySpan<int> position = table.Position;
        for (int s = 0; s < instance.Facilities; s++)
        {
            int leaving = limit.Current[s] == position[s] ? 1 : 0;
            rebates[0, s] = -PriceOfMoves(leaving);
            rebates[1, s] = -PriceOfMoves(leaving + 1);
        }

        for (int r = 0; r < position.Length; r++)
        {
            int width = Padding.Up(table.Partners(r));
            ReadOnlySpan<double> rebate = rebates.Row(limit.Current[r] == position[r] ? 1 : 0);
            SwapKernels.Subtract(table.Changes.Row(r)[..width], rebate[..width], scores.Row(r)[..width]);
        }
    }

    /// <summary>Corrects the swaps in which r gets back its current location from s, which is not at its own.</summary>
    [MethodImpl(Simd.Hot)]
    private void PriceReturns(MoveLimit limit)
    {
        ReadOnlySpan<int> position = table.Position;
        for (int s = 0; s < position.Length; s++)
        {
            int r = limit.Holder[position[s]];
            if (r != MoveLimit.None && r != s)
            {
                int returns = limit.Current[s] == position[r] ? 2 : 1;
                Entry(scores, r, s) = Entry(table.Changes, r, s) + PriceOfMoves(-returns);
            }
        }
    }

    private double PriceOfMoves(int added) => price * (Math.Max(excess + added, 0) - Math.Max(excess, 0));

    /// <summary>Adds to each swap of r what its own conflicts change by.</summary>
    [MethodImpl(Simd.Hot)]
    private void PriceConflicts(int r)
    {
        ReadOnlySpan<int> position = table.Position, counts = conflictsAt.Row(r);
        int now = counts[position[r]];
        for (int s = 0; s < position.Length; s++)
        {
            if (s != r)
            {
                Entry(scores, r, s) += price * (counts[position[s]] - now);
            }
        }

        // Conflicts are symmetric, so two facilities keep theirs when they swap, though the counts say that it ends.
        foreach (int s in now == 0 ? [] : instance.Conflicts.Partners(r))
        {
            Entry(scores, r, s) += instance.Conflicts.Contains(r, position[r], s, position[s]) ? price : 0;
        }
    }

    [MethodImpl(Simd.Inline)]
    private static ref double Entry(Dense<double> swaps, int r, int s) => ref swaps[Math.Max(r, s), Math.Min(r, s)];

    /// <summary>Adds, so many times, the conflicts that a facility at a location gives its partners.</summary>
    [MethodImpl(Simd.Hot)]
    private void Count(int facility, int location, int times)
    {
        foreach (int partner in instance.Conflicts.Partners(facility))
        {
            PairSet locations = instance.Conflicts.Between(facility, partner)!;
            Span<int> counts = conflictsAt.Row(partner);
            for (int j = 0; j < counts.Length; j++)
            {
                counts[j] += locations.Contains(location, j) ? times : 0;
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private void CountBreaches()
    {
        int ends = 0;
        foreach (int i in ruled)
        {
            ends += conflictsAt[i, table.Position[i]];
        }

        conflicts = ends / 2;
        excess = instance.MoveLimit is { } limit ? limit.MovesOf(table.Position) - limit.Most : 0;
    }

    private double MeanChange()
    {
        double total = 0;
        int count = 0;
        for (int r = 0; r < instance.Size; r++)
        {
            foreach (double change in table.Changes.Row(r)[..table.Partners(r)])
            {
                total += double.IsFinite(change) ? Math.Abs(change) : 0;
                count += double.IsFinite(change) ? 1 : 0;
            }
        }

        return total / Math.Max(count, 1);
    }

    /// <summary>Below half a step of the costs or above their whole range, a price would rank no swap anew.</summary>
    private double Limited(double wanted) =>
        Math.Min(Math.Max(wanted, instance.CostStep / 2.0), 4.0 * instance.Magnitude);
}
