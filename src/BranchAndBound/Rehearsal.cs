using QapBnB.Model;
using QapBnB.Numerics;
using QapBnB.Relaxation;

namespace QapBnB.BranchAndBound;

/// <summary>
/// Runs code once on a toy problem, on a core that would otherwise wait. Compiling the code takes
/// a quarter of a second, which the real search then need not spend.
/// </summary>
internal static class Rehearsal
{
    /// <summary>Gilmore-Lawler search finishes smaller problems before the relaxation is needed.</summary>
    public const int SmallestWorthIt = 11;

    private const int Size = 6;

    private static int started;

    /// <summary>What every solve needs: the tree, tabu search and Gilmore-Lawler search. It takes about as long as parsing the arguments and reading a problem.</summary>
    public static void StartSearch() =>
        Task.Run(() => Solver.Run(Toy(), new SearchSettings(new SolveOptions { Threads = 1 }) { Relaxation = false }, [], CancellationToken.None));

    /// <summary>The relaxation's kernels, once per process.</summary>
    public static Task StartRelaxation(CancellationToken cancellation) =>
        Interlocked.Exchange(ref started, 1) == 0 ? Task.Run(() => Relax(cancellation), cancellation) : Task.CompletedTask;

    private static Problem Toy()
    {
        var line = new decimal[Size, Size];
        for (int cell = 0; cell < line.Length; cell++)
        {
            line[cell / Size, cell % Size] = Math.Abs((cell / Size) - (cell % Size));
        }

        return new Problem(new Matrices(line, line, null));
    }

    public static void Relax(CancellationToken cancellation)
    {
        // A worker compiles the kernels as it meets them. Starting from the other end, the two do not wait for the same one.
        Type[] lastFirst =
        [
            typeof(Descent), typeof(WarmState), typeof(AssignmentSolver<double>), typeof(ExactBound), typeof(IntegerGram), typeof(ExactCuts), typeof(WitnessRounding),
            typeof(AssignmentSolver<float>), typeof(BoundEstimate<float>), typeof(RegionCuts<float>), typeof(Triangles), typeof(OwnerPairs),
            typeof(Admm<float>), typeof(SymmetricEigen<float>), typeof(FactorTracker<float>), typeof(StatePass<float>), typeof(ShortSymmetricMatrix),
        ];
        Array.ForEach(lastFirst, type => Precompiler.Compile(type, cancellation));
        Instance toy = Toy().Instance;
        using var team = new Team(1, cancellation);
        (Subproblem root, var incumbent, var centring) = (Subproblem.Root(toy), new Incumbent(toy), new Centring(toy));
        var relaxer = new FastRelaxer(team, centring, Regions.Find(root));
        relaxer.Run(root, null, 0, incumbent, deadline: 0);
        cancellation.ThrowIfCancellationRequested();
        relaxer.Resistances();
        relaxer.Run(root, relaxer.Save(root), 0, incumbent, deadline: 0);
        cancellation.ThrowIfCancellationRequested();
        new Improver(toy, incumbent, new Random(0), team).Round(root, relaxer.Pairs, relaxer.RoundingWeights());
    }
}
