using System.Buffers;
using System.Numerics;
using System.Runtime.InteropServices;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using QapBnB.BranchAndBound;
using QapBnB.Formats;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Storage;

/// <summary>Writes a search's events as JSON Lines.</summary>
internal sealed class LogWriter(Stream stream, Problem problem, bool verbose)
{
    /// <summary>More distances would make the header megabytes long, and more flows delay the start.</summary>
    private const int LargestDrawn = 128;

    private readonly ArrayBufferWriter<byte> buffer = new();
    private double lastProgress = double.NegativeInfinity;

    /// <summary>The bytes in the log so far.</summary>
    public long Length { get; private set; }

    /// <summary>How much of a log a resumed search keeps: its whole lines up to the checkpoint's length.</summary>
    public static long ResumePoint(Stream stream, Problem problem, long saved)
    {
        if (LogReader.ReadHeader(stream).Problem.Fingerprint != problem.Instance.Fingerprint())
        {
            throw new InvalidDataException("the log is of another problem");
        }

        for (long kept = Math.Min(saved, stream.Length); kept > 0; kept--)
        {
            stream.Position = kept - 1;
            if (stream.ReadByte() == '\n')
            {
                return kept;
            }
        }

        return 0;
    }

    /// <summary>Starts a log, or goes on after the first <paramref name="kept"/> bytes of one.</summary>
    public void Begin(SearchSettings settings, long kept, SearchState? resumed)
    {
        SolveOptions given = settings.Options;
        var options = new LogOptions(
            settings.Threads,
            given.Seed,
            Show.Word(given.Method),
            given.Gap,
            given.TimeLimit?.TotalSeconds,
            given.NodeTimeLimit?.TotalSeconds,
            given.NodeLimit,
            given.MemoryLimit);
        Length = kept;
        if (kept == 0)
        {
            string program = $"QapBnB {typeof(LogWriter).Assembly.GetName().Version!.ToString(3)}";
            var described = LogProblem.Of(problem, LargestDrawn);
            var header = new LogHeader(
                LogHeader.CurrentVersion, program, DateTimeOffset.UtcNow, described, options, Machine());
            Write(header, LogOutput.Default.LogHeader);
        }

        if (resumed is not null)
        {
            var line = new LogResume(Round(resumed.Seconds), resumed.Nodes, resumed.Iterations, options);
            Write(line with { Version = LogHeader.CurrentVersion }, LogOutput.Default.LogResume);
        }
    }

    public void Improved(Solution solution, double seconds)
    {
        int[] assignment = FromOne(solution.Assignment[..problem.FacilityCount]);
        var line = new LogIncumbent(
            Round(seconds), problem.ObjectiveOf(solution), Show.Word(solution.Source), assignment);
        Write(line, LogOutput.Default.LogIncumbent);
    }

    public void NodeDone(Node node, NodeReport report)
    {
        Pair? last = node.Parent == 0 || node.Confinement is not null ? null : node.Fixed[^1];
        var line = new LogNode
        {
            Id = node.Id,
            Parent = node.Parent == 0 ? null : node.Parent,
            Depth = node.Depth,
            Facility = last is { } pair ? FacilityNumber(pair.Facility) : null,
            Location = last?.Location + 1,
            Group = node.Confinement is { } confinement ? Describe(confinement) : null,
            BoundBefore = problem.BoundOf(node.Bound),
            BoundAfter = problem.BoundOf(report.Bound),
            Best = report.Cutoff < SearchTree.CutoffOf(null, problem.Instance) ? problem.CostOf(report.Cutoff) : null,
            Iterations = report.Iterations,
            Warm = report.StartedWarm,
            GilmoreLawlerNodes = report.GilmoreLawlerNodes,
            Stop = Show.Word(report.Stop),
            Outcome = Show.Word(report.Outcome),
            Children = report.Children.Length + (report.Group is null ? 0 : 1),
            Discards = report.Discards.Length,
            Worker = report.Worker + 1,
            Start = Round(report.Started),
            Seconds = Round(report.Times.Total),
            GilmoreLawlerSeconds = Round(report.Times.GilmoreLawler),
            RelaxationSeconds = Round(report.Times.Relaxation),
            HeuristicSeconds = Round(report.Times.Heuristics),
            Checks = verbose
                ? [.. report.Checks.Select(check => new[] { check.Iteration, problem.ValueOf(check.Bound) })]
                : null,
        };
        Write(line, LogOutput.Default.LogNode);
    }

    /// <summary>A line whenever the time has grown by 1%, which suffices for a chart of any length.</summary>
    public void Progressed(SolveProgress progress)
    {
        double seconds = progress.Elapsed.TotalSeconds;
        if (seconds >= lastProgress + Math.Clamp(seconds / 100, 0.05, 60))
        {
            lastProgress = seconds;
            var line = new LogProgress(
                Round(seconds),
                progress.Objective,
                progress.Bound,
                progress.Nodes,
                progress.OpenNodes,
                Round(progress.Explored));
            Write(line, LogOutput.Default.LogProgress);
        }
    }

    public void Finished(SolveResult result)
    {
        var line = new LogResult(
            Show.Word(result.Status),
            result.Objective,
            result.Bound,
            result.Gap,
            result.Assignment.Count == 0 ? null : FromOne(result.Assignment),
            result.Nodes,
            result.Iterations,
            Math.Round(result.Elapsed.TotalSeconds, 3));
        Write(line with { Reason = result.Reason }, LogOutput.Default.LogResult);
    }

    private static LogMachine Machine() => new(
        RuntimeInformation.OSDescription,
        RuntimeInformation.ProcessArchitecture.ToString(),
        Environment.ProcessorCount,
        VectorBits: Simd.IsWide ? 512 : 8 * Vector<byte>.Count,
        RuntimeInformation.FrameworkDescription);

    private static double Round(double value) => Math.Round(value, 6);

    private static int[] FromOne(IEnumerable<int> assignment) => [.. assignment.Select(location => location + 1)];

    /// <summary>Null for a dummy, which leaves its location empty.</summary>
    private int? FacilityNumber(int facility) => facility < problem.FacilityCount ? facility + 1 : null;

    private LogGroup Describe(Confinement group)
    {
        int[] facilities = group.OfLocations ? group.Members : group.Lines;
        int[] locations = group.OfLocations ? group.Lines : group.Members;
        return new LogGroup(
            group.OfLocations ? "locations" : "facilities",
            [.. facilities.Select(FacilityNumber).Distinct()],
            FromOne(locations));
    }

    private void Write<T>(T line, JsonTypeInfo<T> type)
    {
        buffer.ResetWrittenCount();
        using (var json = new Utf8JsonWriter(buffer))
        {
            JsonSerializer.Serialize(json, line, type);
        }

        buffer.Write("\n"u8);
        stream.Write(buffer.WrittenSpan);
        Length += buffer.WrittenCount;
    }
}
