using QapBnB.Relaxation;

namespace QapBnB.Tests;

internal static class Relaxing
{
    /// <summary>Loads a node and iterates with no stopping rule, which must leave a finite bound.</summary>
    public static Relaxer.Schedule Iterate(this Relaxer relaxer, Subproblem problem, WarmStart warm, int iterations, double gap = 0)
    {
        Relaxer.Schedule schedule = relaxer.Load(problem, warm, gap, long.MaxValue);
        for (int t = 0; t < iterations; t++)
        {
            relaxer.Iterate();
        }

        Assert.True(double.IsFinite(relaxer.Estimate()));
        return schedule;
    }
}
