using QapBnB.Model;
using QapBnB.Numerics;
using QapBnB.Relaxation;

namespace QapBnB.BranchAndBound;

/// <summary>
/// Runs the kernels once on a toy problem, on a core that would otherwise wait for the root. Compiling them and loading the
/// LP solver take a quarter of a second, which the root then need not spend.
/// </summary>
internal static class Rehearsal
{
    /// <summary>Smaller problems are mostly over before the relaxation is needed.</summary>
    public const int SmallestWorthIt = 14;

    private const int Size = 6;

    private static readonly Lock NativeCode = new();
    private static int started;

    public static Task StartOnce(CancellationToken cancellation) =>
        Interlocked.Exchange(ref started, 1) == 0 ? Task.Run(() => Run(cancellation), cancellation) : Task.CompletedTask;

    /// <summary>After cancelling, waits for any native library that is being loaded: a process must not exit in the middle of that.</summary>
    public static void AwaitNativeCode()
    {
        NativeCode.Enter();
        NativeCode.Exit();
    }

    private static void Run(CancellationToken cancellation)
    {
        var line = new decimal[Size, Size];
        for (int cell = 0; cell < line.Length; cell++)
        {
            line[cell / Size, cell % Size] = Math.Abs((cell / Size) - (cell % Size));
        }

        Instance toy = new Problem(new Matrices(line, line, null)).Instance;
        using var team = new Team(1, cancellation);
        (Subproblem root, var incumbent, var centring) = (Subproblem.Root(toy), new Incumbent(toy), new Centring(toy));
        var relaxer = new FastRelaxer(team, centring, Regions.Find(root));
        relaxer.Run(root, null, 0, incumbent, deadline: 0);
        cancellation.ThrowIfCancellationRequested();
        relaxer.Resistances();
        relaxer.Run(root, relaxer.Save(root), 0, incumbent, deadline: 0);
        lock (NativeCode)
        {
            cancellation.ThrowIfCancellationRequested();
            new Improver(toy, incumbent, new Random(0), team).Round(root, relaxer.Pairs, relaxer.RoundingWeights(), bySimplex: true);
        }
    }
}
