using QapBnB.Model;

namespace QapBnB.Heuristics;

/// <summary>
/// Offers an incumbent that keeps several costs the assignments below its cutoff that a search meets or passes by.
/// The next best assignments are mostly one swap from a better one.
/// </summary>
internal sealed class AlternativeOffers(Instance instance, Incumbent incumbent, SwapTable table)
{
    /// <summary>The costs that have been offered.</summary>
    private readonly HashSet<double> offered = [];
    private readonly int[] neighbour = new int[instance.Size];

    /// <summary>
    /// Offers the table's assignment if it is below the cutoff; and, at the bottom of a valley, those one swap away.
    /// </summary>
    public void Offer(bool isAtBottom, SolutionSource source)
    {
        if (table.Cost >= incumbent.Cutoff)
        {
            return;
        }

        Offer(table.Position, table.Cost, source);
        if (!isAtBottom)
        {
            return;
        }

        for (int r = 0; r < instance.Size; r++)
        {
            for (int s = 0; s < table.Partners(r); s++)
            {
                double cost = table.Cost + table.Changes[r, s];
                if (cost < incumbent.Cutoff)
                {
                    table.Position.CopyTo(neighbour);
                    (neighbour[r], neighbour[s]) = (neighbour[s], neighbour[r]);
                    Offer(neighbour, cost, source);
                }
            }
        }
    }

    private void Offer(ReadOnlySpan<int> assignment, double cost, SolutionSource source)
    {
        if (!offered.Contains(cost) && instance.IsFeasible(assignment))
        {
            offered.Add(cost);
            incumbent.Offer(assignment, source);
        }
    }
}
