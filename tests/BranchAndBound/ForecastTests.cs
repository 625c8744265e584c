using QapBnB.BranchAndBound;
using QapBnB.Model;
using QapBnB.Numerics;
using QapBnB.Relaxation;

namespace QapBnB.Tests;

public class ForecastTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void A_hub_is_decided_before_a_facility_with_hardly_any_flow(int seed)
    {
        const int Size = 10, Hub = 3, Idle = 6;
        (var random, var flow, var distance) = (new Random(seed), new decimal[Size, Size], new decimal[Size, Size]);
        for (int i = 0; i < Size; i++)
        {
            for (int k = 0; k < i; k++)
            {
                flow[i, k] = flow[k, i] = random.Next(i == Idle || k == Idle ? 2 : i == Hub || k == Hub ? 200 : 100);
                distance[i, k] = distance[k, i] = random.Next(100);
            }
        }

        using var team = new Team(1, default);
        Subproblem root = Subproblem.Root(new Problem(new Matrices(flow, distance, null)).Instance);
        var relaxer = new FastRelaxer(team, new Centring(root.Instance), null);
        relaxer.Iterate(root, null, 30);
        var forecast = new Forecast(root, relaxer, gap: 0.05 * relaxer.Estimate());
        double Work(int facility) => forecast.WorkOf(new Line(false, facility), [.. Enumerable.Range(0, Size)]);
        Assert.InRange(Work(Hub), double.Epsilon, Work(Idle));
    }
}
