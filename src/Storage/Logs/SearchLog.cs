using QapBnB.Formats;
using QapBnB.Model;
using QapBnB.Storage;

namespace QapBnB;

/// <summary>A search log, read whole. The log of a running or killed search reads too.</summary>
public sealed class SearchLog
{
    internal SearchLog(string name, LogHeader header)
    {
        Name = name;
        Header = header;
    }

    /// <summary>What messages and reports call it.</summary>
    public string Name { get; }

    /// <summary>The facilities' names, if they have any.</summary>
    public IReadOnlyList<string>? FacilityNames => Header.Problem.FacilityNames;

    /// <summary>The locations' names, if they have any.</summary>
    public IReadOnlyList<string>? LocationNames => Header.Problem.LocationNames;

    /// <summary>The nodes in the order in which their work ended. They are packed, so each access copies.</summary>
    public IReadOnlyList<LogNode> Nodes { get; internal init; } = [];

    /// <summary>Each better assignment.</summary>
    public IReadOnlyList<LogIncumbent> Incumbents { get; internal init; } = [];

    /// <summary>The bound and the incumbent over time.</summary>
    public IReadOnlyList<LogProgress> Progress { get; internal init; } = [];

    /// <summary>The run's final fields; for an unfinished search, what its last lines say.</summary>
    public LogResult Result { get; internal init; } = null!;

    /// <summary>How many nodes ran into <see cref="SolveOptions.NodeTimeLimit"/>.</summary>
    public int NodeTimeLimitHits { get; internal init; }

    internal LogHeader Header { get; }

    /// <summary>Reads a file, or standard input if the path is "-".</summary>
    /// <exception cref="InputException">The file cannot be read, or is not a log.</exception>
    public static SearchLog Read(string path) => FileFaults.Reading(path, () =>
    {
        using Stream stream = path == "-" ? Console.OpenStandardInput() : FileFaults.OpenShared(path);
        return Read(stream, Names.Printable(path));
    });

    /// <summary>Reads a stream to its end, and calls it by the name given.</summary>
    /// <exception cref="InputException">It is not a log.</exception>
    public static SearchLog Read(Stream stream, string name) => LogReader.Read(stream, name);

    internal string Facility(int? number) => number is { } known ? Names.Of(FacilityNames, known - 1) : "(empty)";

    internal string Location(int number) => Names.Of(LocationNames, number - 1);
}
