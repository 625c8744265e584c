using System.CommandLine;
using QapBnB.Storage;

namespace QapBnB.Benchmarks;

/// <summary>What the benchmarks share: the instances, the tool, a scratch folder and the table's form.</summary>
internal abstract class Benchmark : Command
{
    private readonly Argument<string[]> instances = new("INSTANCE")
    {
        Description = "A file, or a name in the --from folder.",
        Arity = ArgumentArity.ZeroOrMore,
    };

    private readonly Option<string> from, tool;
    private ParseResult? parsed;
    private string scratch = "";

    protected Benchmark(string name, string description)
        : base(name, description)
    {
        Add(instances);
        from = Declare("--from", "../shared/qaplib", "The folder of NAME.dat files.");
        tool = Declare("--tool", "qapbnb", "The command to measure.");
        SetAction(result =>
        {
            parsed = result;
            scratch = Directory.CreateTempSubdirectory("qapbnb-bench-").FullName;
            try
            {
                return Run() ? 0 : 1;
            }
            catch (Exception error) when (error is InvalidOperationException or InputException)
            {
                Console.Error.WriteLine(error.Message);
                return 2;
            }
            finally
            {
                Directory.Delete(scratch, recursive: true);
            }
        });
    }

    protected string[] Instances => parsed!.GetValue(instances) ?? [];

    protected string Folder => Get(from)!;

    protected string Tool => Get(tool)!;

    protected static void Head(params string[] headings)
    {
        Row(headings);
        Console.WriteLine(RuleText(headings.Length));
    }

    protected static void Row(params string[] cells) => Console.WriteLine(RowText(cells));

    protected static string RowText(IEnumerable<string> cells) => $"| {string.Join(" | ", cells)} |";

    /// <summary>The line below the headings. It aligns all columns but the first to the right.</summary>
    protected static string RuleText(int columns) => "|---|" + string.Concat(Enumerable.Repeat("--:|", columns - 1));

    protected static string Label(string instance) => Path.GetFileNameWithoutExtension(instance);

    protected static string Time(double seconds) => seconds switch
    {
        < 10 => $"{seconds:0.00}",
        < 100 => $"{seconds:0.0}",
        _ => $"{seconds:0}",
    };

    /// <summary>False if a check failed.</summary>
    protected abstract bool Run();

    protected Option<T> Declare<T>(string name, T usual, string description)
    {
        var option = new Option<T>(name) { Description = description, DefaultValueFactory = _ => usual };
        Add(option);
        return option;
    }

    protected Option<int> DeclareRepeats(int usual, string description)
    {
        Option<int> option = Declare("--repeats", usual, description);
        option.Validators.Add(result =>
        {
            if (result.Tokens is [var token] && int.TryParse(token.Value, out int count) && count < 1)
            {
                result.AddError("--repeats must be at least 1.");
            }
        });
        return option;
    }

    protected T? Get<T>(Option<T> option) => parsed!.GetValue(option);

    protected string PathOf(string instance) =>
        File.Exists(instance) ? instance : Path.Combine(Folder, instance + ".dat");

    protected string Scratch(string name) => Path.Combine(scratch, name);

    protected Measured Call(string command, string instance, params string[] options) =>
        Measured.Run([Tool, command, PathOf(instance), "--json", .. options]);

    /// <summary>The instance itself if it is a .jsonl file, and otherwise the log of its solve.</summary>
    protected SearchLog LogOf(string instance, params string[] options)
    {
        if (instance.EndsWith(".jsonl", StringComparison.Ordinal))
        {
            return SearchLog.Read(instance);
        }

        Call("solve", instance, ["--log", Scratch("log"), .. options]);
        return SearchLog.Read(Scratch("log"));
    }

    /// <summary>Writes two matrices as a plain .dat file, with rows and columns in the given orders.</summary>
    protected string WriteDat(params (decimal[,] Matrix, int[] Order)[] matrices)
    {
        static IEnumerable<string> Lines((decimal[,] Matrix, int[] Order) part) =>
            part.Order.Select(i => string.Join(' ', part.Order.Select(k => part.Matrix[i, k])));
        File.WriteAllLines(Scratch("plain.dat"), [$"{matrices[0].Order.Length}", .. matrices.SelectMany(Lines)]);
        return Scratch("plain.dat");
    }
}
