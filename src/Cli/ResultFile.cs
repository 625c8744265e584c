using System.CommandLine;
using QapBnB.Formats;
using QapBnB.Model;
using QapBnB.Storage;

namespace QapBnB.Cli;

/// <summary>The file named by --output. It is tried before the work starts, and written whole when it ends.</summary>
internal sealed class ResultFile
{
    private readonly string path, extension;

    private ResultFile(string path) => (this.path, extension) = (path, Path.GetExtension(path).ToUpperInvariant());

    public static Option<string> Option() => Flags.File("--output", "Also write the result to a .sln, .csv or .json file.");

    public static ResultFile? Prepare(string? path, IEnumerable<string> inputs)
    {
        if (path is null)
        {
            return null;
        }

        var file = new ResultFile(path);
        if (file.extension is not (".SLN" or ".CSV" or ".JSON"))
        {
            throw new InputException($"--output {Names.Quote(path)}: the name must end in .sln, .csv or .json.");
        }

        CheckTarget(path, inputs);
        return file;
    }

    /// <summary>Refuses a path that cannot be written, or that names one of the other files of this run.</summary>
    public static void CheckTarget(string path, IEnumerable<string> others)
    {
        AtomicFile.CheckWritable(path);
        if (others.Any(other => other is not ("-" or "") && AtomicFile.Target(other) == AtomicFile.Target(path)))
        {
            throw new InputException($"{path}: this run already uses the file for something else, so it will not be overwritten.");
        }
    }

    public void Save(ResultSheet sheet, ConsoleLog log)
    {
        if (extension == ".JSON")
        {
            AtomicFile.Write(path, sheet.WriteJson);
        }
        else if (sheet.Objective is not { } cost)
        {
            log.Warn($"There is no assignment, so {path} was not written.");
        }
        else if (extension == ".CSV")
        {
            AtomicFile.Write(path, stream => SolutionFile.WriteTable(stream, [.. sheet.Placements()]));
        }
        else
        {
            AtomicFile.Write(path, stream => SolutionFile.WriteList(stream, sheet.Assignment, cost));
        }
    }
}
