using System.Text;

namespace QapBnB.Tests;

/// <summary>Reads problems from text, and shows their matrices as text.</summary>
internal static class Reading
{
    /// <summary>Three locations on a line.</summary>
    public const string InARow = "0,1,2\n1,0,1\n2,1,0\n";

    public const string OneFlow = "0,1\n0,0\n";

    public static readonly ReadOptions Manhattan = new() { Metric = Metric.Manhattan };

    public static readonly ReadOptions Paths = new() { MissingDistances = MissingDistances.Paths };

    public static string Case(string name) => Places.Fixture($"input/{name}");

    public static Problem Whole(string text, ReadOptions options = null) => ProblemFile.ReadFrom(Open(text), options);

    public static Problem Tables(
        string flow, string distance = InARow, string linear = null, ReadOptions options = null) =>
        ProblemFile.ReadTablesFrom(Open(flow), Open(distance), linear is null ? null : Open(linear), options);

    public static Problem Flows(byte[] flow, ReadOptions options = null) =>
        ProblemFile.ReadTablesFrom(new MemoryStream(flow), Open("\uFEFF" + InARow), null, options);

    public static string Distances(string distance, ReadOptions options = null) =>
        Text(Tables(OneFlow, distance, null, options).GetDistance());

    public static MemoryStream Open(string text) => new(Encoding.UTF8.GetBytes(text));

    /// <summary>Rows with slashes between them.</summary>
    public static string Text(decimal[,] matrix) => string.Join(
        " / ",
        matrix.Cast<decimal>().Select(Decimals.Text).Chunk(matrix.GetLength(1)).Select(row => string.Join(' ', row)));

    public static string Refusal(Func<object> read) => Assert.Throws<InputException>(read).Message;

    public static decimal Optimum(Problem problem)
    {
        SolveResult result = Solver.Solve(problem, new SolveOptions { Threads = 1 });
        Assert.Equal(SolveStatus.Optimal, result.Status);
        return result.Objective.Value;
    }
}
