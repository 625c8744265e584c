using System.Text.Json;
using static QapBnB.Tests.Running;

namespace QapBnB.Tests;

[Trait("Path", "Installed")]
public sealed class BatchCommandTests : IDisposable
{
    /// <summary>Its two assignments cost -4 and -5.</summary>
    private const string Two = "2\n0 -1\n-2 0\n0 1\n2 0\n";

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void A_bad_file_in_a_folder_does_not_stop_the_rest()
    {
        scratch.Write("p10.dat", Two);
        scratch.Write("p9.dat", "2\n0 1\n");
        scratch.Write("p10.sln", "1 2");
        Outcome run = Tool("batch", scratch.Folder, "missing.json", "--maximize", "--json");
        JsonElement[] rows = [.. run.Json.GetProperty("results").EnumerateArray()];
        Assert.Equal(2, run.Code);
        Assert.Equal(["p9.dat", "p10.dat", "missing.json"], rows.Select(row => Path.GetFileName(Text(row, "file"))));
        Assert.Equal(["error", "optimal", "error"], rows.Select(row => Text(row, "status")));
        Assert.Equal(("2", "-4"), (Text(rows[1], "n"), Text(rows[1], "objective")));
        Assert.Contains("the file ends before", Text(rows[0], "reason"));
    }

    [SkippableFact]
    public void An_interrupt_keeps_the_rows_so_far_and_a_name_stays_text()
    {
        scratch.Write("=1,2.dat", Two);
        scratch.Write("hard.dat", Generator.Dat(Generator.Make("symmetric", 26, 1)));
        using Running batch = Shell(
            $"cd '{scratch.Folder}' && exec env --default-signal=INT \"$@\"",
            ["batch", "=1,2.dat", "hard.dat", "hard.dat", "--threads", "1", "--output", "table.csv"]);
        Until(() => batch.HasExited || File.Exists(scratch["table.csv"]));
        batch.Signal("INT");
        Outcome run = batch.Finish();
        string[] lines = File.ReadAllLines(scratch["table.csv"]);
        Assert.Equal(130, run.Code);
        Assert.Equal("file,n,status,objective,bound,gap,nodes,seconds", lines[0]);
        Assert.StartsWith("\"'=1,2.dat\",2,optimal,-5,-5,0,", lines[1]);
        Assert.InRange(lines.Length, 2, 3);
        Assert.All(lines[2..], line => Assert.StartsWith("hard.dat,26,interrupted,", line));
        Assert.Matches(@"=1,2.dat +2 +optimal +-5 +-5 +0.00%", run.Output);
    }

    [Fact]
    public void The_table_never_replaces_a_problem()
    {
        string problem = scratch.Write("p.json", """{"flow": [[1]], "distance": [[1]]}""");
        Assert.Contains("will not be overwritten", Tool("batch", scratch.Folder, "--output", problem).Errors);
    }

    private static string Text(JsonElement row, string key) => row.GetProperty(key).ToString();
}
