using System.CommandLine;
using System.Diagnostics;
using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;
using System.Text.RegularExpressions;
using QapBnB.Model;

namespace QapBnB.Cli;

internal static class ExitCode
{
    public const int Result = 0, FailedCheck = 1, BadInput = 2;

    /// <summary>A fault of the program or the machine, not of the input.</summary>
    public const int Failure = 3;
}

/// <summary>Parses the arguments, runs a command, and turns its faults into a message and an exit code.</summary>
internal static class Commands
{
    public static int Run(string[] args)
    {
        CultureInfo.DefaultThreadCurrentCulture = CultureInfo.DefaultThreadCurrentUICulture = CultureInfo.InvariantCulture;
        try
        {
            Console.OutputEncoding = new UTF8Encoding(false);
            var root = new Command("qapbnb", "An exact solver for the quadratic assignment problem: place facilities so that flow times distance is least.")
            {
                new System.CommandLine.Help.HelpOption { Recursive = true },
                new VersionOption(),
            };
            Array.ForEach(All(), root.Add);

            // A name may start with @, which would otherwise be taken for a file of arguments.
            ParseResult parsed = root.Parse(args.Length == 0 ? ["--help"] : args, new ParserConfiguration { ResponseFileTokenReplacer = null });
            if (parsed.Errors.Count > 0)
            {
                string command = parsed.CommandResult.Command == root ? "" : $" {parsed.CommandResult.Command.Name}";
                return Fail($"{string.Join(' ', parsed.Errors.Select(error => WithoutCredentials(error.Message)).Distinct())} See 'qapbnb{command} --help'.", ExitCode.BadInput);
            }

            return parsed.Invoke(new InvocationConfiguration { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null });
        }
        catch (InputException error)
        {
            return Fail(FlagWording.Of(error.Message), ExitCode.BadInput);
        }
        catch (OutOfMemoryException)
        {
            return Fail("The memory ran out. Give a lower --memory-limit, or fewer --threads.", ExitCode.Failure);
        }
        catch (IOException error)
        {
            return Fail(error.Message, ExitCode.Failure);
        }
        catch (Exception error)
        {
            return Fail($"QapBnB itself failed, so no result is given: {error.GetType().Name} in {Origin(error)}: {error.Message}", ExitCode.Failure);
        }
    }

    /// <summary>The native program leaves out the commands that need large libraries, and its launcher never sends it those.</summary>
    private static Command[] All() => RuntimeFeature.IsDynamicCodeSupported
        ? [new SolveCommand(), new BoundCommand(), new HeuristicCommand(), new EvaluateCommand(), new VerifyCommand(), new InspectCommand(), new WorkerCommand()]
        : [new SolveCommand(), new HeuristicCommand(), new EvaluateCommand(), new VerifyCommand()];

    private static string? Origin(Exception error) =>
        new StackTrace(error).GetFrame(0) is { } frame ? DiagnosticMethodInfo.Create(frame)?.DeclaringTypeName : null;

    /// <summary>A misplaced URL is quoted back, so what stands before its @ is hidden.</summary>
    private static string WithoutCredentials(string message) => Regex.Replace(message, @"://\S*@", "://...@");

    private static int Fail(string message, int code)
    {
        Console.Error.WriteLine($"error: {Names.Printable(message)}");
        return code;
    }
}
