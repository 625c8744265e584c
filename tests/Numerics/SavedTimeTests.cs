using System.Diagnostics;
using QapBnB.Numerics;

namespace QapBnB.Tests;

public sealed class SavedTimeTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void The_caller_s_time_and_the_saved_time_cover_every_chunk(int members)
    {
        using var team = new Team(members, default) { Width = members };
        long chunkTicks = 0;
        long start = Stopwatch.GetTimestamp();
        team.ForRows(32 * 12, (_, _, _) =>
        {
            long chunkStart = Stopwatch.GetTimestamp();
            Thread.Sleep(5);
            Interlocked.Add(ref chunkTicks, Stopwatch.GetTimestamp() - chunkStart);
        });
        double callerSeconds = Stopwatch.GetElapsedTime(start).TotalSeconds;
        double chunkSeconds = (double)chunkTicks / Stopwatch.Frequency;

        double saved = team.TakeSavedSeconds();
        Assert.InRange(callerSeconds + saved, chunkSeconds, members * callerSeconds);
        Assert.Equal(0, team.TakeSavedSeconds());
    }
}
