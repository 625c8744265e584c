using System.CommandLine;
using System.CommandLine.Help;
using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;
using System.Text.RegularExpressions;

namespace QapBnB.Cli;

/// <summary>Parses the arguments, runs a command, and turns its faults into a message and an exit code.</summary>
internal static partial class Commands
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
        catch (Exception error)
        {
            (string message, int code) = Faults.Describe(error);
            Faults.Report(message);
            return code;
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
            Faults.Report($"{string.Join(' ', faults)} See 'qapbnb{name} --help'.");
            return ExitCode.BadInput;
        }

        return parsed.Invoke(
            new InvocationConfiguration { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null });
    }

    /// <summary>The native program lacks the commands that need large libraries; see docs/packages.md.</summary>
    private static Command[] All()
    {
        Command[] everywhere =
        [
            new SolveCommand(), new BatchCommand(), new EstimateCommand(), new HeuristicCommand(),
            new EvaluateCommand(), new VerifyCommand(),
        ];
        return RuntimeFeature.IsDynamicCodeSupported
            ? [.. everywhere, new BoundCommand(), new InspectCommand(), new WorkerCommand(), new JobsCommand()]
            : everywhere;
    }

    /// <summary>A misplaced URL is quoted back, so what stands before its @ is hidden.</summary>
    private static string WithoutCredentials(string message) => Credentials().Replace(message, "://...@");

    [GeneratedRegex(@"://\S*@")]
    private static partial Regex Credentials();
}
