using QapBnB.Numerics;

namespace QapBnB.Tests;

public class TeamTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void An_errand_runs_once_per_offer_and_never_after_it_is_withdrawn(int threads)
    {
        using var team = new Team(threads, default) { Width = threads };
        (int begun, int ended, var random) = (0, 0, new Random(1));
        var errand = new Errand(() =>
        {
            begun++;
            Thread.SpinWait(20);
            ended++;
        });
        for (int round = 0, before = 0; round < 5000; round++, before = ended)
        {
            team.Offer(errand);
            Assert.True(errand.IsPending);
            Thread.SpinWait(random.Next(40));
            bool needed = random.Next(2) == 0;
            (needed ? (Action)errand.Finish : errand.Withdraw)();
            int runs = ended - before;
            errand.TryRun();
            Assert.InRange(runs, needed ? 1 : 0, 1);
            Assert.Equal((before + runs, before + runs, false), (begun, ended, errand.IsPending));
        }
    }

    [Fact]
    public void A_helper_does_an_errand_while_the_caller_shares_out_rows()
    {
        using var team = new Team(2, default) { Width = 2 };
        using ManualResetEventSlim begun = new(), rowsDone = new();
        var errand = new Errand(() =>
        {
            begun.Set();
            rowsDone.Wait();
        });

        // A helper that is just falling asleep may miss the offer, and meets it when the next kernel wakes it.
        team.Offer(errand);
        while (!begun.Wait(1))
        {
            team.ForRows(100, (_, _, _) => { });
        }

        var visits = new int[100];
        team.ForRows(visits.Length, (first, end, _) => Array.ForEach([.. Enumerable.Range(first, end - first)], row => visits[row]++));
        rowsDone.Set();
        errand.Finish();
        Assert.All(visits, count => Assert.Equal(1, count));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void An_errands_fault_reaches_the_caller_once(int threads)
    {
        using var team = new Team(threads, default) { Width = threads };
        int runs = 0;
        var errand = new Errand(() => ArgumentOutOfRangeException.ThrowIfEqual(++runs, 1));
        team.Offer(errand);
        Assert.Throws<ArgumentOutOfRangeException>(errand.Finish);
        team.Offer(errand);
        errand.Finish();
        Assert.Equal(2, runs);
    }
}
