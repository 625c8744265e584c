using System.CommandLine;
using System.CommandLine.Invocation;
using System.Text;

namespace QapBnB.Cli;

/// <summary>Prints a command's usage, its options by group, and its examples.</summary>
internal sealed class HelpScreen : SynchronousCommandLineAction
{
    private const int Width = 80;

    /// <summary>Where descriptions start.</summary>
    private const int Column = 26;

    private readonly StringBuilder text = new();

    public override bool ClearsParseErrors => true;

    public override int Invoke(ParseResult parseResult)
    {
        Command command = parseResult.CommandResult.Command;
        Wrap(command.Description!, indent: 0);
        if (command is ToolCommand tool)
        {
            Describe(tool);
        }
        else
        {
            ListCommands(command);
        }

        Console.Write(text);
        return ExitCode.Result;
    }

    private void ListCommands(Command root)
    {
        Section("Usage: qapbnb COMMAND [options]");
        Section("Commands:");
        foreach (Command command in root.Subcommands)
        {
            Entry(command.Name, command.Description!);
        }

        Section("Options:");
        Entry("-h, --help", "Show this, or after a command its options and examples.");
        Entry("--version", "Show the version.");
        Section("Examples:");
        foreach (ToolCommand command in root.Subcommands.OfType<ToolCommand>())
        {
            text.Append("  qapbnb ").AppendJoin(' ', command.Name, command.Examples[0]).AppendLine();
        }
    }

    private void Describe(ToolCommand command)
    {
        IEnumerable<string> required = command.Options.Where(option => option.Required).Select(Synopsis);
        string[] usage = [command.Name, .. command.Arguments.Select(argument => argument.Name), .. required];
        Section($"Usage: qapbnb {string.Join(' ', usage)} [options]");
        foreach (Argument argument in command.Arguments)
        {
            Entry(argument.Name, argument.Description!);
        }

        foreach ((string title, Option[] options) in command.Groups)
        {
            Section($"{title}:");
            Array.ForEach(options, option => Entry(Synopsis(option), option.Description!));
        }

        Section("Examples:");
        foreach (string example in command.Examples)
        {
            text.Append("  qapbnb ").AppendJoin(' ', command.Name, example).AppendLine();
        }
    }

    private static string Synopsis(Option option) => $"{option.Name} {option.HelpName}".TrimEnd();

    private void Section(string title) => text.AppendLine().AppendLine(title);

    private void Entry(string name, string description)
    {
        string start = $"  {name}  ";
        text.Append(start.Length <= Column ? start.PadRight(Column) : $"  {name}\n{new string(' ', Column)}");
        Wrap(description, Column);
    }

    /// <summary>Continues a line that is already indented.</summary>
    private void Wrap(string words, int indent)
    {
        while (indent + words.Length > Width && words.LastIndexOf(' ', Width - indent) is > 0 and int space)
        {
            text.AppendLine(words[..space]).Append(' ', indent);
            words = words[(space + 1)..];
        }

        text.AppendLine(words);
    }
}
