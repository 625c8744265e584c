using System.CommandLine;
using System.Globalization;
using QapBnB.Cluster;
using QapBnB.Formats;

namespace QapBnB.Cli;

internal sealed class JobsCommand : ToolCommand
{
    private static readonly string[] Headings =
        ["Name", "State", "Size", "Started (UTC)", "Tasks", "Stored", "Limit", "Copies"];

    private readonly Option<string> cluster = Flags.Text(
        "--cluster", "URL", "The NATS server, as in nats://host:4222. Credentials come from NATS_* variables.");

    private readonly Option<string> remove =
        Flags.Text("--remove", "NAME", "Remove this job and its stored work, unless its coordinator is running.");

    public JobsCommand()
        : base(
            "jobs",
            "List the distributed solves on a NATS server and what they store, or remove one.",
            "--cluster nats://host:4222",
            "--cluster nats://host:4222 --remove 3f9c21d07b5e-1")
    {
        cluster.Required = true;
        AddGroup("The jobs", cluster, remove);
        AddGroup("Output", Json);
    }

    protected override int Run()
    {
        if (Get(remove) is { } name)
        {
            JobSummary removed = ClusterJobs.Remove(Get(cluster)!, name);
            Print(new ResultSheet().Add("removed", removed.Name).Add("bytes", removed.Bytes));
            return ExitCode.Result;
        }

        IReadOnlyList<JobSummary> jobs = ClusterJobs.List(Get(cluster)!);
        if (Get(Json))
        {
            Print(new ResultSheet().Add("jobs", jobs.Select(Sheet).ToArray()));
        }
        else if (jobs.Count == 0)
        {
            Console.WriteLine("The server has no jobs.");
        }
        else
        {
            PrintColumns([Headings, .. jobs.Select(Row)]);
        }

        return ExitCode.Result;
    }

    private static ResultSheet Sheet(JobSummary job) => new ResultSheet()
        .Add("name", job.Name)
        .Add("state", job.State)
        .Add("size", job.Size)
        .Add("started", job.Started.UtcDateTime.ToString("s", CultureInfo.InvariantCulture) + "Z")
        .Add("tasks", job.Tasks)
        .Add("bytes", job.Bytes)
        .Add("storage_limit", job.StorageLimit)
        .Add("copies", job.Copies);

    private static string[] Row(JobSummary job) =>
    [
        Show.Printable(job.Name),
        Show.Word(job.State),
        job.Size is { } size ? $"{size}" : "-",
        $"{job.Started.UtcDateTime:yyyy-MM-dd HH:mm}",
        $"{job.Tasks}",
        Megabytes(job.Bytes),
        Megabytes(job.StorageLimit),
        $"{job.Copies}",
    ];

    private static string Megabytes(long? bytes) => bytes is null ? "-" : $"{bytes / 1048576.0:0.#} MB";

    private static void PrintColumns(string[][] rows)
    {
        int[] widths = [.. Headings.Select((_, column) => rows.Max(row => row[column].Length))];
        foreach (string[] row in rows)
        {
            Console.WriteLine(string.Join("  ", row.Select((cell, column) => cell.PadRight(widths[column]))).TrimEnd());
        }
    }
}
