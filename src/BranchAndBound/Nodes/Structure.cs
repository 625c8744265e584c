using QapBnB.Model;
using QapBnB.Relaxation;

namespace QapBnB.BranchAndBound;

/// <summary>What the relaxation learns of an instance, once for all workers, and each part when first needed.</summary>
internal sealed class Structure
{
    private readonly Lazy<Subproblem> root;
    private readonly Lazy<Centring> centring;
    private readonly Lazy<(Regions? Regions, bool HasParts)> regions;
    private readonly Lazy<Twins> twins;

    public Structure(Instance instance, SearchSettings settings)
    {
        bool mergesTwins = settings.Options.Method != BoundMethod.Reference;
        root = new(() => Subproblem.Root(instance));
        centring = new(() => new Centring(instance));
        regions = new(() => FindRegions(root.Value, settings.Tuning.Relaxation.Regions));
        twins = new(() => mergesTwins ? Twins.Find(root.Value) : Twins.None(instance.Size));
    }

    /// <summary>The root's open pairs, with twins merged. The fixed pairs must share no line.</summary>
    public int PairsAtRoot => RelaxationSize.MergedPairs(root.Value, Twins);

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
