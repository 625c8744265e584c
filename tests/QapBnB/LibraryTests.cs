using System.Reflection;
using System.Runtime.CompilerServices;

namespace QapBnB.Tests;

public sealed class LibraryTests : IDisposable
{
    private static readonly Problem Small = Generator.Make("asymmetric", 6, 1);

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public async Task A_cancelled_asynchronous_solve_completes_with_the_result_so_far()
    {
        using var source = new CancellationTokenSource();
        Problem hard = Generator.Make("symmetric", 24, 1);
        var cancelling = new Progress<SolveProgress>(_ => source.Cancel());
        SolveResult result = await Solver.SolveAsync(hard, null, cancelling, source.Token);
        Assert.Equal((SolveStatus.Interrupted, hard.Evaluate(result.Assignment)), (result.Status, result.Objective));
        Assert.True(result.Bound < result.Objective);
    }

    [Fact]
    public void Solve_bound_heuristic_and_verify_agree_with_enumeration()
    {
        decimal? optimum = new Enumeration(Small).Optimum;
        SolveResult solved = Solver.Solve(Small, new() { Proof = scratch["proof"] });
        VerifyResult verified = Verifier.Verify(Small, new MemoryStream(File.ReadAllBytes(scratch["proof"])));
        BoundResult root = Solver.Bound(Small);
        HeuristicResult found = Solver.Heuristic(Small);
        Assert.Equal([optimum, optimum, optimum], [solved.Objective, verified.Bound, found.Objective]);
        Assert.Equal(Conclusion.Optimal, verified.Proves);
        Assert.InRange(optimum.Value, root.Bound.Value, root.Objective.Value);
        IEnumerable<string> countedFromOne = solved.Assignment.Select((j, i) => $"{i + 1} -> {j + 1}");
        Assert.Equal(countedFromOne, solved.Placements.Select(pair => $"{pair}"));
    }

    [Fact]
    public void An_infeasible_problem_has_a_proof_and_no_placements()
    {
        Problem problem = Small.Fix(0, 0).Fix(1, 0);
        SolveResult solved = Solver.Solve(problem, new() { Proof = scratch["proof"] });
        VerifyResult verified = Verifier.Verify(problem, scratch["proof"]);
        Assert.Equal(SolveStatus.Infeasible, solved.Status);
        Assert.Equal((Conclusion.Infeasible, null), (verified.Proves, verified.Bound));
        Assert.Empty(solved.Placements);
    }

    [Fact]
    public void Finely_rounded_data_are_still_optimal()
    {
        SolveResult result = Solver.Solve(Generator.Make("rounded", 6, 1));
        Assert.Equal(SolveStatus.Optimal, result.Status);
        Assert.InRange(result.Tolerance, 1e-20m, 1e-6m * result.Objective.Value);
    }

    [Fact]
    public void Notes_reach_the_callback_and_the_result_and_name_no_flags()
    {
        var options = new SolveOptions { Checkpoint = scratch["saved"] };
        var told = new List<string>();
        Solver.Solve(Small, options);
        SolveResult result = Solver.Solve(Small, options, progress => told.Add(progress.Notice));
        Assert.Equal(told.OfType<string>(), result.Notes);
        Assert.Contains("SolveOptions.Restart", Assert.Single(result.Notes));
    }

    [Fact]
    public void No_assembly_opens_its_internals_to_the_tool_and_the_library_needs_no_OR_Tools()
    {
        string[] paths = Directory.GetFiles(AppContext.BaseDirectory, "QapBnB*.dll");
        Assembly[] all = [.. paths.Select(path => Assembly.Load(Path.GetFileNameWithoutExtension(path)))];
        Assert.Contains(typeof(Solver).Assembly, all);
        Assert.DoesNotContain(
            all.SelectMany(assembly => assembly.GetCustomAttributes<InternalsVisibleToAttribute>()),
            opened => opened.AssemblyName is "QapBnB.Tool" or "QapBnB.Examples");
        Assembly user = Assert.Single(
            all, assembly => assembly.GetReferencedAssemblies().Any(name => name.Name == "Google.OrTools"));
        Assert.Equal("QapBnB.Tool", user.GetName().Name);
    }
}
