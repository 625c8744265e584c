namespace QapBnB.Tests;

/// <summary>
/// The script that the package for Linux installs as the command, among programs that only say how they were called.
/// </summary>
public sealed class LauncherTests : IDisposable
{
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [SkippableTheory]
    [InlineData("solve|a b.dat||*", "native")]
    [InlineData("verify|a.dat", "native")]
    [InlineData("estimate|a.dat", "native")]
    [InlineData("heuristic|a.dat", "native")]
    [InlineData("evaluate|a.dat", "native")]
    [InlineData("solve|a.dat|--cluster|nats://localhost", "managed")]
    [InlineData("solve|--cluster=nats://localhost|a.dat", "managed")]
    [InlineData("bound|solve", "managed")]
    [InlineData("inspect|a b.jsonl", "managed")]
    [InlineData("worker", "managed")]
    [InlineData("--help", "managed")]
    public void One_program_gets_the_arguments_and_the_input_and_gives_the_exit_code(string arguments, string program)
    {
        Install(nativeStart: "cat; exit 0");
        Assert.Equal(new Outcome(7, $"{program}|{arguments}|input", ""), Launch(arguments.Split('|')));
    }

    [SkippableTheory]
    [InlineData(null)]
    [InlineData("echo 'The C library is too old.' >&2; exit 1")]
    [InlineData("kill -s ABRT $$")]
    public void A_native_program_that_is_missing_or_does_not_start_is_passed_over_in_silence(string nativeStart)
    {
        Install(nativeStart);
        Assert.Equal(new Outcome(7, "managed|solve|input", ""), Launch("solve"));
    }

    private void Install(string nativeStart)
    {
        Places.SkipUnless(OperatingSystem.IsLinux(), "The launcher is for Linux.");
        Directory.CreateDirectory(scratch["the store"]);
        File.Copy(Path.Combine(Places.Root, "src", "Native", "launch"), scratch["the store/launch"]);
        File.CreateSymbolicLink(scratch["qapbnb"], "the store/launch");
        Program("QapBnB.Tool", "managed", "exit 0");
        if (nativeStart is not null)
        {
            Program("native-v3", "native", nativeStart);
            Program("native-v4", "native", nativeStart);
        }
    }

    /// <summary>
    /// A shell writes the file, since one that this process had open could stay busy in another test's child.
    /// </summary>
    private void Program(string file, string name, string withoutArguments)
    {
        string script = $"""
            #!/bin/sh
            if [ $# = 0 ]; then {withoutArguments}; fi
            printf '%s|' {name} "$@"
            cat
            exit 7
            """;
        string path = scratch[$"the store/{file}"];
        using var writer = new Running("sh", ["-c", "cat > \"$0\" && chmod +x \"$0\"", path], script);
        Assert.Equal(0, writer.Finish().Code);
    }

    private Outcome Launch(params string[] arguments)
    {
        using var running = new Running("sh", [scratch["qapbnb"], .. arguments], "input");
        return running.Finish();
    }
}
