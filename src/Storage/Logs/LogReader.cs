using System.Text.Json;

namespace QapBnB.Storage;

/// <summary>Reads a log. That of a running or killed search has no result, and may end in half a line.</summary>
internal sealed class LogReader
{
    /// <summary>The longest header is a few hundred kilobytes.</summary>
    private const int LongestLine = 8 << 20;

    private readonly LogHeader header;
    private readonly PackedNodes nodes = [];
    private readonly List<LogIncumbent> incumbents = [];
    private readonly List<LogProgress> progress = [];
    private LogResult? written;
    private long nodeCount;
    private long iterations;
    private int nodeTimeLimitHits;

    private LogReader(LogHeader header) => this.header = header;

    public static SearchLog Read(Stream stream, string name)
    {
        LogReader? reader = null;
        long number = 1;
        try
        {
            foreach ((ReadOnlyMemory<byte> line, bool isWhole) in Lines(stream))
            {
                if (reader is null)
                {
                    reader = new LogReader(ParseHeader(line.Span));
                }
                else if (!line.Span.Trim(" \r\0"u8).IsEmpty)
                {
                    reader.TryAdd(line.Span, isWhole);
                }

                number++;
            }
        }
        catch (InvalidDataException error)
        {
            throw new InputException($"{name}, line {number}: {error.Message}.", error);
        }

        return reader?.ToLog(name) ?? throw new InputException($"{name}: the file is empty.");
    }

    public static LogHeader ReadHeader(Stream stream) => ParseHeader(Lines(stream).FirstOrDefault().Line.Span);

    private static IEnumerable<(ReadOnlyMemory<byte> Line, bool IsWhole)> Lines(Stream stream)
    {
        var buffer = new byte[LongestLine];
        int end = 0;
        for (int read; (read = stream.Read(buffer, end, buffer.Length - end)) > 0;)
        {
            end += read;
            int start = 0;
            for (int next; (next = Array.IndexOf(buffer, (byte)'\n', start, end - start)) >= 0; start = next + 1)
            {
                yield return (buffer.AsMemory(start..next), true);
            }

            end -= start;
            Array.Copy(buffer, start, buffer, 0, end);
        }

        if (end == buffer.Length)
        {
            throw new InvalidDataException("the line is too long for a QapBnB log");
        }

        if (end > 0)
        {
            yield return (buffer.AsMemory(0, end), false);
        }
    }

    private static LogHeader ParseHeader(ReadOnlySpan<byte> line)
    {
        const string NoLog = "this is not a QapBnB log, since it does not start with a header";
        line = line.StartsWith("\uFEFF"u8) ? line[3..] : line;
        try
        {
            if (KindOf(line) is not { Type: "header", Version: { } version })
            {
                throw new InvalidDataException(NoLog);
            }

            CheckVersion(version);
            LogHeader header = JsonSerializer.Deserialize(line, LogJson.Default.LogHeader)!;
            return LogRanges.Fits(header.Problem)
                ? header
                : throw new InvalidDataException("the header's lists do not fit the problem's size");
        }
        catch (JsonException error)
        {
            throw new InvalidDataException(NoLog, error);
        }
    }

    /// <summary>Version 1 is version 2 without groups.</summary>
    private static void CheckVersion(long version)
    {
        if (version is < 1 or > LogHeader.CurrentVersion)
        {
            throw new InvalidDataException(
                $"the log has format version {version}, and this release reads 1 to {LogHeader.CurrentVersion}");
        }
    }

    /// <summary>Most lines are nodes, and are spared a first parse.</summary>
    private static string TypeOf(ReadOnlySpan<byte> line) =>
        line.StartsWith("{\"type\":\"node\""u8) ? "node" : KindOf(line).Type;

    private static LogKind KindOf(ReadOnlySpan<byte> line) =>
        JsonSerializer.Deserialize(line, LogJson.Default.LogKind) ?? throw new JsonException("The line has no type.");

    private void TryAdd(ReadOnlySpan<byte> line, bool isWhole)
    {
        try
        {
            Add(line);
        }
        catch (JsonException error) when (isWhole)
        {
            throw new InvalidDataException($"the line is damaged at column {error.BytePositionInLine + 1 ?? 1}", error);
        }
        catch (JsonException)
        {
            // The search was writing this line when it was read or killed.
        }
    }

    /// <summary>Lines of other types are passed over, so that a later release may add some.</summary>
    private void Add(ReadOnlySpan<byte> line)
    {
        switch (TypeOf(line))
        {
            case "node":
                LogNode node = Checked(JsonSerializer.Deserialize(line, LogJson.Default.LogNode)!);
                nodes.Add(node);
                nodeCount += node.Outcome == "unfinished" ? 0 : 1;
                iterations += node.Iterations;
                nodeTimeLimitHits += node.Stop == "node_time_limit" ? 1 : 0;
                break;
            case "incumbent":
                incumbents.Add(Checked(JsonSerializer.Deserialize(line, LogJson.Default.LogIncumbent)!));
                break;
            case "progress":
                progress.Add(Checked(JsonSerializer.Deserialize(line, LogJson.Default.LogProgress)!));
                break;
            case "resume":
                // Earlier runs of the search may have had no log.
                LogResume resume = JsonSerializer.Deserialize(line, LogJson.Default.LogResume)!;
                CheckVersion(resume.Version ?? 1);
                nodeCount = resume.Nodes;
                iterations = resume.Iterations;
                break;
            case "result":
                written = Checked(JsonSerializer.Deserialize(line, LogJson.Default.LogResult)!);
                break;
        }
    }

    private T Checked<T>(T line)
        where T : LogLine =>
        LogRanges.Fits(line, header.Problem)
            ? line
            : throw new InvalidDataException("a number in the line is out of range");

    private SearchLog ToLog(string name) => new(name, header)
    {
        Nodes = nodes,
        Incumbents = incumbents,
        Progress = progress,
        NodeTimeLimitHits = nodeTimeLimitHits,
        Result = written is null ? Unfinished() : written with { Nodes = nodeCount, Iterations = iterations },
    };

    private LogResult Unfinished()
    {
        LogIncumbent? best = incumbents.LastOrDefault();
        LogProgress? last = progress.LastOrDefault();
        double seconds = nodes.Select(node => node.Start + node.Seconds)
            .Concat([last?.Seconds ?? 0, best?.Seconds ?? 0])
            .Max();
        return new LogResult(
            "unfinished",
            best?.Objective,
            last?.Bound,
            AssignmentResult.GapOf(best?.Objective, last?.Bound),
            best?.Assignment,
            nodeCount,
            iterations,
            Math.Round(seconds, 3));
    }
}
