using System.Text.Json;
using QapBnB.Formats;
using QapBnB.Model;

namespace QapBnB.Storage;

/// <summary>A search log, read whole. The log of a running or killed search has no result, and may end in half a line.</summary>
internal sealed class SearchLog
{
    /// <summary>The longest header is a few hundred kilobytes.</summary>
    private const int LongestLine = 8 << 20;

    private readonly HashSet<string> words = [];
    private LogResume? firstResume;
    private LogResult? written;

    private SearchLog(string name, LogHeader header) => (Name, Header) = (name, header);

    public string Name { get; }

    public LogHeader Header { get; }

    public List<LogNode> Nodes { get; } = [];

    public List<LogIncumbent> Incumbents { get; } = [];

    public List<LogProgress> Progress { get; } = [];

    /// <summary>The run's final fields. The counts come from the node lines, and what a killed search lacks from its last lines.</summary>
    public LogResult Result { get; private set; } = null!;

    public static SearchLog Read(string path) => FileFaults.Reading(path, () =>
    {
        using Stream stream = path == "-" ? Console.OpenStandardInput() : FileFaults.OpenShared(path);
        return Read(stream, Names.Printable(path));
    });

    public static SearchLog Read(Stream stream, string name)
    {
        SearchLog? log = null;
        long number = 1;
        try
        {
            foreach ((ReadOnlyMemory<byte> line, bool whole) in Lines(stream))
            {
                if (log is null)
                {
                    log = new SearchLog(name, ParseHeader(line.Span));
                }
                else if (!line.Span.Trim(" \r\0"u8).IsEmpty)
                {
                    log.Add(line.Span, whole);
                }

                number++;
            }
        }
        catch (InvalidDataException error)
        {
            throw new InputException($"{name}, line {number}: {error.Message}.", error);
        }

        return log?.Summarise() ?? throw new InputException($"{name}: the file is empty.");
    }

    public static LogHeader ReadHeader(Stream stream) => ParseHeader(Lines(stream).FirstOrDefault().Line.Span);

    public string Facility(int? number) => number is { } known ? Names.Of(Header.Problem.FacilityNames, known - 1) : "(empty)";

    public string Location(int number) => Names.Of(Header.Problem.LocationNames, number - 1);

    private static IEnumerable<(ReadOnlyMemory<byte> Line, bool Whole)> Lines(Stream stream)
    {
        var buffer = new byte[LongestLine];
        int start = 0, end = 0;
        for (int read; (read = stream.Read(buffer, end, buffer.Length - end)) > 0; (start, end) = (0, end - start))
        {
            end += read;
            for (int next; (next = Array.IndexOf(buffer, (byte)'\n', start, end - start)) >= 0; start = next + 1)
            {
                yield return (buffer.AsMemory(start..next), true);
            }

            Array.Copy(buffer, start, buffer, 0, end - start);
        }

        if (end > 0)
        {
            yield return (end < buffer.Length ? buffer.AsMemory(0, end) : throw new InvalidDataException("the line is too long for a QapBnB log"), false);
        }
    }

    private static LogHeader ParseHeader(ReadOnlySpan<byte> line)
    {
        try
        {
            line = line.StartsWith("\uFEFF"u8) ? line[3..] : line;
            if (KindOf(line) is { Type: "header", Version: { } version })
            {
                LogHeader header = version == LogHeader.CurrentVersion
                    ? JsonSerializer.Deserialize(line, LogJson.Default.LogHeader)!
                    : throw new InvalidDataException($"the log has format version {version}, and this release reads version {LogHeader.CurrentVersion}");
                return Fits(header.Problem) ? header : throw new InvalidDataException("the header's lists do not fit the problem's size");
            }
        }
        catch (JsonException)
        {
            // Whatever it is, the message below fits.
        }

        throw new InvalidDataException("this is not a QapBnB log, since it does not start with a header");
    }

    private static bool Fits(LogProblem problem)
    {
        (int n, int m) = (problem.Facilities, problem.Locations);
        static bool Named(IReadOnlyList<string>? names, int count) => names is null || (names.Count == count && names.All(name => name is not null));
        return n >= 1 && n <= m && m <= Problem.MaxSize && Named(problem.FacilityNames, n) && Named(problem.LocationNames, m)
            && (problem.Flows ?? []).All(flow => flow is [>= 1, >= 1, _] && flow[0] <= n && flow[1] <= n)
            && (problem.Coordinates is null || (problem.Coordinates.Length == m && problem.Coordinates.All(point => point?.Length > 0)))
            && (problem.Distances is null || (problem.Distances.Length == m && problem.Distances.All(row => row?.Length == m)));
    }

    private static string TypeOf(ReadOnlySpan<byte> line) => line.StartsWith("{\"type\":\"node\""u8) ? "node" : KindOf(line).Type;

    private static LogKind KindOf(ReadOnlySpan<byte> line) => JsonSerializer.Deserialize(line, LogJson.Default.LogKind) ?? throw new JsonException("The line has no type.");

    private void Add(ReadOnlySpan<byte> line, bool whole)
    {
        try
        {
            // Lines of other types are passed over, so that a later release may add some.
            switch (TypeOf(line))
            {
                case "node":
                    LogNode node = JsonSerializer.Deserialize(line, LogJson.Default.LogNode)!;
                    Require(node.Facility is null or >= 1 && !(node.Facility > Header.Problem.Facilities) && IsLocation(node.Location ?? 1) && !(node.Parent >= node.Id)
                        && node.Depth is >= 0 and <= Problem.MaxSize && (node.Checks ?? []).All(check => check?.Length == 2 && check.All(double.IsFinite))
                        && double.IsFinite(node.Start + node.Seconds + node.CheapSeconds + node.RelaxationSeconds + node.HeuristicSeconds));
                    (node.Stop, node.Outcome) = (Shared(node.Stop), Shared(node.Outcome));
                    Nodes.Add(node);
                    break;
                case "incumbent":
                    Incumbents.Add(JsonSerializer.Deserialize(line, LogJson.Default.LogIncumbent)!);
                    Require(IsAssignment(Incumbents[^1].Assignment) && double.IsFinite(Incumbents[^1].Seconds));
                    break;
                case "progress":
                    Progress.Add(JsonSerializer.Deserialize(line, LogJson.Default.LogProgress)!);
                    Require(double.IsFinite(Progress[^1].Seconds));
                    break;
                case "resume" when Nodes.Count == 0:
                    firstResume = JsonSerializer.Deserialize(line, LogJson.Default.LogResume);
                    break;
                case "result":
                    written = JsonSerializer.Deserialize(line, LogJson.Default.LogResult)!;
                    Require((written.Assignment is null || IsAssignment(written.Assignment)) && double.IsFinite(written.Seconds + (written.Gap ?? 0)));
                    break;
            }
        }
        catch (JsonException error) when (whole)
        {
            throw new InvalidDataException($"the line is damaged at column {error.BytePositionInLine + 1 ?? 1}", error);
        }
        catch (JsonException)
        {
            // The search was writing this line when it was read or killed.
        }

        static void Require(bool fits) => _ = fits ? 0 : throw new InvalidDataException("a number in the line is out of range");
        bool IsLocation(int location) => location >= 1 && location <= Header.Problem.Locations;
        bool IsAssignment(int[] assignment) => assignment.Length == Header.Problem.Facilities && assignment.All(IsLocation);
    }

    /// <summary>One copy of each word, since a million nodes repeat the same few.</summary>
    private string Shared(string word) => words.Add(word) || !words.TryGetValue(word, out string? first) ? word : first;

    private SearchLog Summarise()
    {
        long nodes = (firstResume?.Nodes ?? 0) + Nodes.Count(node => node.Outcome != "unfinished");
        long iterations = (firstResume?.Iterations ?? 0) + Nodes.Sum(node => (long)node.Iterations);
        (LogIncumbent? best, LogProgress? last) = (Incumbents.LastOrDefault(), Progress.LastOrDefault());
        double seconds = Nodes.Select(node => node.Start + node.Seconds).Append(last?.Seconds ?? 0).Append(best?.Seconds ?? 0).Max();
        Result = written is not null ? written with { Nodes = nodes, Iterations = iterations }
            : new LogResult("unfinished", best?.Objective, last?.Bound, SolveResult.GapOf(best?.Objective, last?.Bound), best?.Assignment, nodes, iterations, Math.Round(seconds, 3));
        return this;
    }
}
