using QapBnB;

namespace Examples;

/// <summary>A solve that leaves its caller free, reports each better layout, and can be cancelled.</summary>
internal static class WithProgress
{
    public static async Task RunAsync()
    {
        var progress = new Progress<SolveProgress>(now =>
        {
            if (now.Source is not null)
            {
                Console.Error.WriteLine($"best {now.Objective}, bound {now.Bound}");
            }
        });

        // Cancelling returns the best layout so far, with a proven bound.
        using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(5));
        Problem problem = ProblemFile.Read("data/hospital.json");
        SolveResult result = await Solver.SolveAsync(problem, options: null, progress, patience.Token);

        Console.WriteLine($"{result.Status} {result.Objective}");
    }
}
