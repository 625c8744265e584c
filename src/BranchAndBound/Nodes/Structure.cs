using QapBnB.Model;
using QapBnB.Relaxation;

namespace QapBnB.BranchAndBound;

/// <summary>What the relaxation learns of an instance, once for all workers, and each part when first needed.</summary>
internal sealed class Structure(Instance instance, SearchSettings settings)
{
    private readonly Lazy<Centring> centring = new(() => new Centring(instance));

    private readonly Lazy<(Regions? Regions, bool HasParts)> regions =
        new(() => FindRegions(Subproblem.Root(instance), settings.Tuning.Relaxation.Regions));

    private readonly Lazy<Twins> twins = new(() => settings.Options.Method == BoundMethod.Reference
        ? Twins.None(instance.Size)
        : Twins.Find(Subproblem.Root(instance)));

    public Centring Centring => centring.Value;

    /// <summary>Null if there are none.</summary>
    public Regions? Regions => regions.Value.Regions;

    /// <summary>Whether the regions' side falls into <see cref="Parts"/>.</summary>
    public bool HasParts => regions.Value.HasParts;

    /// <summary>The reference method merges none.</summary>
    public Twins Twins => twins.Value;

    private static (Regions? Regions, bool HasParts) FindRegions(Subproblem root, RegionTuning tuning)
    {
        if (Regions.Find(root, tuning) is not { } fitted)
        {
            return (null, false);
        }

        return (Chessboard.AddTo(fitted, root), new Parts(root, fitted.OfLocations).Levels.Length > 0);
    }
}
