using System.Diagnostics;
using System.Text;
using System.Text.Json;

namespace QapBnB.Tests;

internal sealed record Outcome(int Code, string Output, string Errors)
{
    public JsonElement Json => Output.StartsWith('{')
        ? JsonElement.Parse(Output)
        : throw new InvalidOperationException($"Exit {Code} without JSON: {Errors}");

    public string Status => Json.GetProperty("status").GetString();

    public string Proves => Json.GetProperty("proves").GetString();

    public string[] Notes => [.. Json.GetProperty("notes").EnumerateArray().Select(note => note.GetString())];

    public decimal this[string field] => Json.GetProperty(field).GetDecimal();

    public int[] Assignment => [.. Json.GetProperty("assignment").EnumerateArray().Select(entry => entry.GetInt32())];
}

/// <summary>A child process, killed when the test ends.</summary>
internal sealed class Running : IDisposable
{
    /// <summary>Only turns a hang into a failure; no test measures speed.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(3);

    private readonly Process process;
    private readonly StringBuilder errors = new();
    private readonly Task<string> output;

    public Running(
        string program, IEnumerable<string> arguments, string input = "", Dictionary<string, string> variables = null)
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            WorkingDirectory = Places.Root,
        };
        foreach (var (name, value) in variables ?? [])
        {
            start.Environment[name] = value;
        }

        process = Process.Start(start);
        process.ErrorDataReceived += (_, line) =>
        {
            lock (errors)
            {
                errors.Append(line.Data is null ? "" : line.Data + "\n");
            }
        };
        process.BeginErrorReadLine();
        output = Task.Factory.StartNew(
            process.StandardOutput.ReadToEnd,
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default);
        process.StandardInput.Write(input);
        process.StandardInput.Close();
    }

    /// <summary>What starts the tool of this build.</summary>
    public static string[] BuiltTool => ["dotnet", Path.Combine(AppContext.BaseDirectory, "QapBnB.Tool.dll")];

    /// <summary>What starts the tool under test: an installed one if QAPBNB_TOOL names it.</summary>
    public static string[] TestedTool =>
        Environment.GetEnvironmentVariable("QAPBNB_TOOL") is { Length: > 0 } installed ? [installed] : BuiltTool;

    public int Id => process.Id;

    public bool HasExited => process.HasExited;

    public string Errors
    {
        get
        {
            lock (errors)
            {
                return errors.ToString();
            }
        }
    }

    public static Running Start(params string[] arguments) => new(TestedTool[0], [.. TestedTool[1..], .. arguments]);

    /// <summary>Starts a shell script in which "$@" is the tool with these arguments.</summary>
    public static Running Shell(string script, params string[] arguments)
    {
        Places.SkipUnless(OperatingSystem.IsLinux(), "The test needs a Linux shell.");
        return new Running("sh", ["-c", script, "sh", .. TestedTool, .. arguments]);
    }

    public static Outcome Tool(params string[] arguments) => ToolWith("", null, arguments);

    public static Outcome ToolWith(string input, Dictionary<string, string> variables, params string[] arguments)
    {
        using var running = new Running(TestedTool[0], [.. TestedTool[1..], .. arguments], input, variables);
        return running.Finish();
    }

    public static void Until(Func<bool> condition)
    {
        for (var clock = Stopwatch.StartNew(); !condition(); Thread.Sleep(5))
        {
            Assert.True(clock.Elapsed < Patience, "What the test waits for never happened.");
        }
    }

    public void AwaitError(string text)
    {
        Until(() => HasExited || Errors.Contains(text));
        Assert.Contains(text, HasExited ? Finish().Errors : Errors);
    }

    public void Signal(string name)
    {
        using var kill = Process.Start("sh", ["-c", $"kill -s {name} {process.Id}"]);
        kill.WaitForExit();
    }

    public void Kill()
    {
        process.Kill(entireProcessTree: true);
        process.WaitForExit();
    }

    public Outcome Finish()
    {
        Assert.True(process.WaitForExit(Patience), $"The process hangs: {Errors}");
        process.WaitForExit();
        return new Outcome(process.ExitCode, output.Result, Errors);
    }

    public void Dispose()
    {
        Kill();
        process.Dispose();
    }
}
