using QapBnB.Formats;

namespace QapBnB.Cli;

/// <summary>The file named by --output. It is reserved before the work starts, and written whole at its end.</summary>
internal sealed class ResultFile : IDisposable
{
    private readonly string path;
    private readonly string extension;
    private readonly OutputFile file;

    public ResultFile(string path, IEnumerable<string?> otherFiles)
    {
        this.path = path;
        extension = Path.GetExtension(path).ToUpperInvariant();
        if (extension is not (".SLN" or ".CSV" or ".JSON"))
        {
            throw new UsageException($"--output {Show.Quote(path)}: the name must end in .sln, .csv or .json.");
        }

        OutputFile.RefuseIfAmong(path, otherFiles);
        file = OutputFile.Reserve(path);
    }

    public void Save(Problem problem, ResultSheet sheet, ConsoleLog log)
    {
        if (extension == ".JSON")
        {
            file.Replace(sheet.WithNotes(log.Notes).WriteJson);
        }
        else if (sheet.Objective is not { } cost)
        {
            log.Note($"There is no assignment, so {path} was not written.");
        }
        else if (extension == ".CSV")
        {
            file.Replace(stream => SolutionFile.WriteTable(stream, problem, sheet.Assignment));
        }
        else
        {
            file.Replace(stream => SolutionFile.WriteList(stream, sheet.Assignment, cost));
        }
    }

    public void Dispose() => file.Dispose();
}
