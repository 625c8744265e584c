using System.Globalization;
using System.Text.RegularExpressions;

namespace QapBnB.Tests;

/// <summary>Memory where the runtime caps its heap, as it does in a container and under Slurm.</summary>
public sealed partial class ContainerTests
{
    [Fact]
    public void The_default_limit_in_a_container_is_three_quarters_of_it()
    {
        // The runtime takes this variable as it does a cgroup's limit.
        var container = new Dictionary<string, string> { ["DOTNET_GCTotalPhysicalMemory"] = $"0x{400L << 20:X}" };
        using var scratch = new Scratch();
        string problem = scratch.Write("large.dat", Generator.Dat(Generator.Make("symmetric", 60, 1)));
        string[] solve = [.. Running.BuiltTool[1..], "solve", problem, "--threads", "1", "--time-limit", "0", "--json"];
        string[] Notes(Dictionary<string, string> variables, params string[] more)
        {
            using var run = new Running(Running.BuiltTool[0], [.. solve, .. more], variables: variables);
            return run.Finish().Notes;
        }

        string[] inside = Notes(container);
        Assert.Contains(inside, note => note.Contains("within the memory limit"));
        Assert.Equal(Notes(null, "--memory-limit", "300MB"), inside);
    }

    [Fact]
    public void The_Slurm_example_asks_for_no_more_than_the_heap_may_take()
    {
        string page = File.ReadAllText(Path.Combine(Places.Root, "docs", "cluster.md"));
        Match example = SlurmSizes().Match(page);
        int Gigabytes(string group) => int.Parse(example.Groups[group].Value, CultureInfo.InvariantCulture);
        Assert.True(Gigabytes("limit") <= 0.75 * Gigabytes("job"));
    }

    [GeneratedRegex(@"--mem=(?<job>\d+)G.*\n.*--memory-limit (?<limit>\d+)GB")]
    private static partial Regex SlurmSizes();
}
