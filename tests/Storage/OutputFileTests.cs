using System.Runtime.Versioning;
using static QapBnB.Tests.Running;

namespace QapBnB.Tests;

[Trait("Path", "Installed")]
public sealed class OutputFileTests : IDisposable
{
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void A_failed_write_leaves_the_file_as_it_was()
    {
        string path = scratch.Write("saved", "the last good one");
        using (var file = OutputFile.Reserve(path))
        {
            Assert.Throws<InputException>(() => file.Replace(stream =>
            {
                stream.WriteByte(1);
                throw new IOException("No space left on device");
            }));
        }

        Assert.Equal("the last good one", File.ReadAllText(Assert.Single(Directory.GetFiles(scratch.Folder))));
    }

    [SkippableFact]
    [UnsupportedOSPlatform("windows")]
    public void A_replaced_file_keeps_its_mode_and_its_link()
    {
        Places.SkipUnless(!OperatingSystem.IsWindows(), "Windows has no file modes.");
        const UnixFileMode Private = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        File.SetUnixFileMode(scratch.Write("real", "old"), Private);
        File.CreateSymbolicLink(scratch["link"], "real");
        using var file = OutputFile.Reserve(scratch["link"]);
        file.Replace(stream => stream.Write("new"u8));
        Assert.Equal(("new", Private), (File.ReadAllText(scratch["real"]), File.GetUnixFileMode(scratch["real"])));
        Assert.Equal("real", new FileInfo(scratch["link"]).LinkTarget);
    }

    [SkippableFact]
    public void A_second_run_on_the_same_files_is_refused_while_the_log_still_reads()
    {
        string problem = scratch.Write("hard.dat", Generator.Dat(Generator.Make("symmetric", 24, 1)));
        string[] flags = ["--checkpoint", "--proof", "--log", "--output"];
        string[] files = [.. flags.SelectMany(flag => new[] { flag, scratch[$"{flag[2..]}.json"] })];
        using Running first = Shell("exec \"$@\"", ["solve", problem, "--json", "--threads", "1", .. files]);
        first.AwaitError(" T ");
        Directory.CreateSymbolicLink(scratch["here"], scratch.Folder);
        foreach (string flag in flags)
        {
            Outcome second = Tool("solve", problem, flag, scratch[$"here/{flag[2..]}.json"]);
            Assert.Equal(2, second.Code);
            Assert.Contains("in use by another run", second.Errors);
        }

        Assert.Equal("unfinished", Tool("inspect", scratch["log.json"], "--json").Status);
        first.Signal("TERM");
        Outcome stopped = first.Finish();
        Assert.Equal(stopped["bound"], Tool("verify", problem, "--proof", scratch["proof.json"], "--json")["bound"]);
        Assert.Empty(Directory.GetFiles(scratch.Folder, "*.qapbnb-*"));
    }

    [SkippableTheory]
    [InlineData("ln in.json out.json; \"$@\" in.json --proof out.json")]
    [InlineData("ln in.json out.json; \"$@\" in.json --output out.json")]
    [InlineData("ln -s . here; \"$@\" in.json --log here/in.json")]
    [InlineData("ln -s . here; \"$@\" here/in.json --checkpoint in.json --restart")]
    [InlineData("ln -s . here; \"$@\" in.json --proof new --log here/new")]
    [InlineData("\"$@\" - --proof in.json < in.json")]
    public void An_output_that_is_another_of_the_runs_files_is_refused(string script)
    {
        string text = File.ReadAllText(Places.Data("hospital.json"));
        string input = scratch.Write("in.json", text);
        using Running solve = Shell($"cd '{scratch.Folder}'; {script}", "solve");
        Assert.Equal(2, solve.Finish().Code);
        Assert.Contains("will not be overwritten", solve.Errors);
        Assert.Equal(text, File.ReadAllText(input));
    }

    [SkippableFact]
    public void A_proof_goes_through_a_named_pipe_to_the_checker()
    {
        string pipe = scratch["pipe"];
        using Running both = Shell(
            $"""
            mkfifo '{pipe}'
            "$@" solve data/workshop.xlsx --proof '{pipe}' --log /dev/null >/dev/null &
            "$@" verify data/workshop.xlsx --proof '{pipe}' --json && wait $!
            """);
        Assert.Equal((0, "optimal"), (both.Finish().Code, both.Finish().Proves));
    }

    [SkippableTheory]
    [InlineData(">/dev/full", 3)]
    [InlineData("2>/dev/full", 0)]
    public void The_output_file_is_written_even_if_the_console_fails(string redirection, int code)
    {
        string script = $"\"$@\" {redirection}";
        using Running solve = Shell(script, "solve", "data/workshop.xlsx", "--output", scratch["a.sln"]);
        Assert.Equal(code, solve.Finish().Code);
        Problem problem = ProblemFile.Read(Places.Data("workshop.xlsx"));
        Assert.Equal(Solver.Solve(problem).Objective, SolutionFile.Read(scratch["a.sln"], problem).Stated);
    }
}
