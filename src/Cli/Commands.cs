using System.CommandLine;
using System.CommandLine.Help;
using System.Diagnostics;
using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;
using System.Text.RegularExpressions;
using QapBnB.Formats;

namespace QapBnB.Cli;

/// <summary>Parses the arguments, runs a command, and turns its faults into a message and an exit code.</summary>
internal static class Commands
{
    private const string Description = "An exact solver for the quadratic assignment problem: "
        + "place facilities so that flow times distance is least.";

    public static int Run(string[] args)
    {
        CultureInfo.DefaultThreadCurrentCulture = CultureInfo.InvariantCulture;
        CultureInfo.DefaultThreadCurrentUICulture = CultureInfo.InvariantCulture;
        try
        {
            Console.OutputEncoding = new UTF8Encoding(false);
            return ParseAndInvoke(args.Length == 0 ? ["--help"] : args);
        }
        catch (Exception error) when (error is InputException or UsageException)
        {
            return Fail(FlagWording.Of(error.Message), ExitCode.BadInput);
        }
        catch (OutOfMemoryException)
        {
            return Fail("The memory ran out. Give a lower --memory-limit, or fewer --threads.", ExitCode.Failure);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return Fail(error.Message, ExitCode.Failure);
        }
        catch (Exception error)
        {
            string cause = $"{error.GetType().Name} in {Origin(error)}: {error.Message}";
            return Fail($"QapBnB itself failed, so no result is given: {cause}", ExitCode.Failure);
        }
    }

    private static int ParseAndInvoke(string[] args)
    {
        var root = new Command("qapbnb", Description)
        {
            new HelpOption { Recursive = true, Action = new HelpScreen() },
            new VersionOption(),
        };
        foreach (Command command in All())
        {
            root.Add(command);
        }

        // A name may start with @, which would otherwise be taken for a file of arguments.
        ParseResult parsed = root.Parse(args, new ParserConfiguration { ResponseFileTokenReplacer = null });
        if (parsed.Errors.Count > 0)
        {
            IEnumerable<string> faults = parsed.Errors.Select(error => WithoutCredentials(error.Message)).Distinct();
            string name = parsed.CommandResult.Command == root ? "" : $" {parsed.CommandResult.Command.Name}";
            return Fail($"{string.Join(' ', faults)} See 'qapbnb{name} --help'.", ExitCode.BadInput);
        }

        return parsed.Invoke(
            new InvocationConfiguration { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null });
    }

    /// <summary>The native program lacks the commands that need large libraries; see docs/packages.md.</summary>
    private static Command[] All()
    {
        Command[] everywhere =
        [
            new SolveCommand(), new EstimateCommand(), new HeuristicCommand(), new EvaluateCommand(),
            new VerifyCommand(),
        ];
        return RuntimeFeature.IsDynamicCodeSupported
            ? [.. everywhere, new BoundCommand(), new InspectCommand(), new WorkerCommand()]
            : everywhere;
    }

    private static string? Origin(Exception error) =>
        new StackTrace(error).GetFrame(0) is { } frame ? DiagnosticMethodInfo.Create(frame)?.DeclaringTypeName : null;

    /// <summary>A misplaced URL is quoted back, so what stands before its @ is hidden.</summary>
    private static string WithoutCredentials(string message) => Regex.Replace(message, @"://\S*@", "://...@");

    private static int Fail(string message, int code)
    {
        Terminal.TryWrite(() => Console.Error.WriteLine($"error: {Show.Printable(message)}"));
        return code;
    }
}
