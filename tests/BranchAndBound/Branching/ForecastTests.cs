using CsCheck;
using QapBnB.Numerics;
using QapBnB.Relaxation;

namespace QapBnB.Tests;

public class ForecastTests
{
    private const int Size = 10;
    private const int Hub = 3;
    private const int Idle = 6;

    [Fact]
    public void A_hub_is_decided_before_a_facility_with_hardly_any_flow() => Gen.Int[0, 9999].Holds(3, seed =>
    {
        var random = new Random(seed);
        var flow = new int[Size, Size];
        var distance = new int[Size, Size];
        for (int i = 0; i < Size; i++)
        {
            for (int k = 0; k < i; k++)
            {
                int ofBusy = i == Hub || k == Hub ? 200 : 100;
                flow[i, k] = flow[k, i] = random.Next(i == Idle || k == Idle ? 2 : ofBusy);
                distance[i, k] = distance[k, i] = random.Next(100);
            }
        }

        using var team = new Team(1, default);
        Subproblem root = Subproblem.Root(Problem.Create(flow, distance).Instance);
        EstimatedIterate iterate = Relaxing.Fast(team, root, null, null).Iterate(root, null, 30);
        var forecast = Forecast.FromIterate(root, iterate, gap: 0.05 * iterate.Bound, new ForecastTuning());
        double Work(int facility) => forecast.WorkOf(new Line(false, facility), [.. Enumerable.Range(0, Size)]);
        Assert.InRange(Work(Hub), double.Epsilon, Work(Idle));
    });
}
