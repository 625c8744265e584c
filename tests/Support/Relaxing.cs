using QapBnB.Numerics;
using QapBnB.Relaxation;

namespace QapBnB.Tests;

internal static class Relaxing
{
    public static Subproblem Root(string kind, int size, int seed = 1) =>
        Subproblem.Root(Generator.Make(kind, size, seed).Instance);

    public static Regions RegionsOf(Subproblem root) => Regions.Find(root, new RegionTuning());

    /// <summary>With the root's regions and twins, as in the search.</summary>
    public static FastRelaxer Fast(Team team, Subproblem root) => Fast(team, root, RegionsOf(root), Twins.Find(root));

    public static FastRelaxer Fast(Team team, Subproblem problem, Regions regions, Twins twins) =>
        new(team, RelaxationTuning.Default, new Centring(problem.Instance), regions, twins);

    /// <summary>Loads a node and iterates with no stopping rule, which must leave a finite bound.</summary>
    public static EstimatedIterate Iterate(
        this Relaxer relaxer, Subproblem problem, WarmStart warm, int iterations, double gap = 0)
    {
        relaxer.Load(problem, warm, gap);
        return relaxer.Iterate(iterations);
    }

    public static EstimatedIterate Iterate(this Relaxer relaxer, int iterations)
    {
        for (int t = 0; t < iterations; t++)
        {
            relaxer.Iterate();
        }

        EstimatedIterate iterate = relaxer.Estimate();
        Assert.True(double.IsFinite(iterate?.Bound ?? double.NaN));
        return iterate;
    }

    public static void AssertExactBoundMatches(this EstimatedIterate iterate, Instance instance)
    {
        double slack = 1e-5 * instance.Magnitude;
        long least = instance.RoundUp((long)Math.Floor(iterate.Bound - slack));
        long most = instance.RoundUp((long)Math.Ceiling(iterate.Bound + slack));
        Assert.InRange(iterate.Certify(ExactBound.FineBits).Value, least, most);
    }

    /// <summary>The iterate as another worker of a cluster gets it.</summary>
    public static WarmState Sent(this WarmStart saved)
    {
        var writer = new ByteWriter();
        Cluster.WarmStateCodec.Write(writer, (WarmState)saved);
        return Cluster.WarmStateCodec.Read(new ByteReader(writer.Written.ToArray()));
    }
}
