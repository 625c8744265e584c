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

/// <summary>Writes a search's events as JSON Lines, and flushes them with each progress event.</summary>
internal sealed class LogWriter(Stream stream, Problem problem, bool verbose)
{
    /// <summary>A larger distance matrix would make the header megabytes long, for a picture too crowded to read.</summary>
    private const int LargestDrawn = 128;

    private const int FlowsPerFacility = 2;

    private readonly ArrayBufferWriter<byte> buffer = new();
    private double lastProgress = double.NegativeInfinity;

    /// <summary>The bytes in the log so far.</summary>
    public long Length { get; private set; }

    /// <summary>How much of an existing log a resumed search keeps: its whole lines up to where the checkpoint was saved.</summary>
    public static long ResumePoint(Stream stream, Problem problem, long saved)
    {
        if (SearchLog.ReadHeader(stream).Problem.Fingerprint != problem.Instance.Fingerprint())
        {
            throw new InvalidDataException("the log is of another problem");
        }

        long kept = Math.Min(saved, stream.Length);
        for (stream.Position = kept - 1; kept > 1 && stream.ReadByte() != '\n'; stream.Position = kept - 1)
        {
            kept--;
        }

        return kept;
    }

    /// <summary>Starts a log, or goes on after the first <paramref name="kept"/> bytes of one.</summary>
    public void Begin(SearchSettings settings, long kept, SearchState? resumed)
    {
        SolveOptions given = settings.Options;
        var options = new LogOptions(
            settings.Threads, given.Seed, Show.Word(given.Method), given.Gap, given.TimeLimit?.TotalSeconds, given.NodeTimeLimit?.TotalSeconds, given.NodeLimit, given.MemoryLimit);
        if (kept > 0)
        {
            stream.SetLength(kept);
            stream.Position = Length = kept;
        }
        else
        {
            int vectorBits = Simd.IsWide ? 512 : 8 * Vector<byte>.Count;
            var machine = new LogMachine(
                RuntimeInformation.OSDescription, RuntimeInformation.ProcessArchitecture.ToString(), Environment.ProcessorCount, vectorBits, RuntimeInformation.FrameworkDescription);
            string program = $"QapBnB {typeof(LogWriter).Assembly.GetName().Version!.ToString(3)}";
            Write(new LogHeader(LogHeader.CurrentVersion, program, DateTimeOffset.UtcNow, Describe(), options, machine), LogOutput.Default.LogHeader);
        }

        if (resumed is not null)
        {
            Write(new LogResume(Round(resumed.Seconds), resumed.Nodes, resumed.Iterations, options), LogOutput.Default.LogResume);
        }

        stream.Flush();
    }

    public void Improved(Solution solution, double seconds) => Write(
        new LogIncumbent(Round(seconds), problem.ObjectiveOf(solution), Show.Word(solution.Source), FromOne(solution.Assignment[..problem.FacilityCount])),
        LogOutput.Default.LogIncumbent);

    public void NodeDone(Node node, NodeReport report)
    {
        Pair? last = node.Parent == 0 ? null : node.Fixed[^1];
        var line = new LogNode
        {
            Id = node.Id,
            Parent = node.Parent == 0 ? null : node.Parent,
            Depth = node.Fixed.Length - problem.Instance.Fixed.Length,
            Facility = last?.Facility < problem.FacilityCount ? last?.Facility + 1 : null,
            Location = last?.Location + 1,
            BoundBefore = problem.BoundOf(node.Bound),
            BoundAfter = problem.BoundOf(report.Bound),
            Best = problem.CostOf(report.Cutoff),
            Iterations = report.Iterations,
            Warm = report.StartedWarm,
            CheapNodes = report.CheapNodes,
            Stop = Show.Word(report.Stop),
            Outcome = Show.Word(report.Outcome),
            Children = report.Children.Length,
            Discards = report.Discards.Length,
            Worker = report.Worker + 1,
            Start = Round(report.Started),
            Seconds = Round(report.Times.Total),
            CheapSeconds = Round(report.Times.Cheap),
            RelaxationSeconds = Round(report.Times.Relaxation),
            HeuristicSeconds = Round(report.Times.Heuristics),
            Checks = verbose ? [.. report.Checks.Select(check => new[] { check.Iteration, problem.ValueOf(check.Bound) })] : null,
        };
        Write(line, LogOutput.Default.LogNode);
    }

    /// <summary>A line whenever the time has grown by 1%, which is enough for a chart however long the search runs.</summary>
    public void Progressed(SolveProgress progress)
    {
        double seconds = progress.Elapsed.TotalSeconds;
        if (seconds >= lastProgress + Math.Clamp(seconds / 100, 0.05, 60))
        {
            lastProgress = seconds;
            Write(new LogProgress(Round(seconds), progress.Objective, progress.Bound, progress.Nodes, progress.OpenNodes, Round(progress.Explored)), LogOutput.Default.LogProgress);
        }

        stream.Flush();
    }

    public void Finished(SolveResult result)
    {
        int[]? assignment = result.Assignment.Count == 0 ? null : FromOne(result.Assignment);
        Write(
            new LogResult(Show.Word(result.Status), result.Objective, result.Bound, result.Gap, assignment, result.Nodes, result.Iterations, Math.Round(result.Elapsed.TotalSeconds, 3)),
            LogOutput.Default.LogResult);
        stream.Flush();
    }

    private static double Round(double value) => Math.Round(value, 6);

    private static int[] FromOne(IEnumerable<int> assignment) => [.. assignment.Select(location => location + 1)];

    private LogProblem Describe()
    {
        (Matrices data, int n, int m) = (problem.Data, problem.FacilityCount, problem.LocationCount);
        return new LogProblem(problem.Instance.Fingerprint(), n, m, problem.Maximizes)
        {
            FacilityNames = problem.FacilityNames,
            LocationNames = problem.LocationNames,
            Flows = m > LargestDrawn ? null : [.. Enumerable.Range(0, n).SelectMany(i => Enumerable.Range(0, i).Select(k => new[] { k + 1, i + 1, data.Flow[i, k] + data.Flow[k, i] }))
                .Where(flow => flow[2] != 0).OrderByDescending(flow => Math.Abs((double)flow[2])).Take(FlowsPerFacility * n)],
            Coordinates = data.Points,
            Distances = m > LargestDrawn || data.Points is not null ? null : [.. Enumerable.Range(0, m).Select(j => Enumerable.Range(0, m).Select(l => data.Distance[j, l]).ToArray())],
        };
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
