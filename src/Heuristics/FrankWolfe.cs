using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Heuristics;

/// <summary>
/// Frank-Wolfe on the doubly stochastic relaxation, as in FAQ (Vogelstein et al., 2015), with an entropy term that
/// fades, as in graduated assignment (Gold and Rangarajan, 1996). A step towards a vertex would commit to every
/// chance difference in the gradient; a step towards a soft assignment lets weak evidence add up first.
/// It knows the forbidden and fixed pairs, but not the conflicts or the move limit.
/// </summary>
internal sealed class FrankWolfe
{
    private readonly Subproblem problem;
    private readonly Incumbent incumbent;
    private readonly Random random;
    private readonly FrankWolfeTuning tuning;
    private readonly CancellationToken cancellation;
    private readonly CostGradient gradient;
    private readonly SoftAssignment softAssignment;
    private readonly AssignmentSolver<float> solver;

    /// <summary>The iterate; and its gradient, which becomes the soft assignment that the step goes towards.</summary>
    private readonly Dense<float> point, target;
    private readonly int size;
    private bool hasRun;

    /// <summary>The fixed and forbidden pairs must leave an assignment.</summary>
    public FrankWolfe(
        Instance instance, Incumbent incumbent, Random random, FrankWolfeTuning tuning, CancellationToken cancellation)
    {
        this.incumbent = incumbent;
        this.random = random;
        this.tuning = tuning;
        this.cancellation = cancellation;
        problem = Subproblem.Root(instance);
        size = problem.Size;
        gradient = new CostGradient(problem, tuning, cancellation);
        softAssignment = new SoftAssignment(problem, tuning.SinkhornSweeps);
        solver = new AssignmentSolver<float>(cancellation);
        point = new Dense<float>(Padding.Up(size), Padding.Up(size));
        target = new Dense<float>(Padding.Up(size), Padding.Up(size));
    }

    /// <summary>
    /// Descends from the barycentre the first time, and later from a random point near it. Offers the assignment that
    /// the end rounds to, and returns it with about the nanoseconds that it took.
    /// </summary>
    public (int[] Assignment, double Work) Run()
    {
        bool isFirst = !hasRun;
        hasRun = true;
        Start(isFirst ? tuning.FirstNoise : tuning.Noise * random.NextDouble());
        double first = tuning.FirstSharpness * (isFirst ? 1 : RandomFactor());
        double last = tuning.LastSharpness * (isFirst ? 1 : RandomFactor());
        double work = 0, workAtOffer = 0;
        for (int iteration = 0; iteration < tuning.Iterations && !IsNearVertex(); iteration++)
        {
            cancellation.ThrowIfCancellationRequested();
            Step(first * Math.Pow(last / first, (double)iteration / tuning.Iterations));
            work += gradient.Work + (tuning.StepWorkPerPair * size * size);
            if (isFirst && work - workAtOffer >= tuning.WorkBetweenOffers)
            {
                incumbent.Offer(problem.Complete(RoundGreedily()), SolutionSource.Rounding);
                workAtOffer = work;
            }
        }

        int[] assignment = problem.Complete(Round());
        incumbent.Offer(assignment, SolutionSource.Rounding);
        return (assignment, work + (tuning.RoundingWorkPerPair * size * size));
    }

    private double RandomFactor() => Math.Pow(tuning.SharpnessSpread, (2 * random.NextDouble()) - 1);

    /// <summary>
    /// The barycentre, moved towards a random vertex. At a noise of 1, the vertex changes the gradient of two random
    /// graphs about as much as their degrees do.
    /// </summary>
    private void Start(double noise)
    {
        float weight = (float)Math.Min(1, noise / Math.Sqrt(size));
        int[] vertex = [.. Enumerable.Range(0, size)];
        random.Shuffle(vertex);
        softAssignment.Restart();
        for (int i = 0; i < size; i++)
        {
            point.Row(i)[..size].Fill((1 - weight) / size);
            point[i, vertex[i]] += weight;
        }
    }

    private void Step(double sharpness)
    {
        gradient.Evaluate(point, target);
        softAssignment.Solve(target, (float)sharpness);
        Simd.Combine(tuning.StepLength, target.Cells, 1 - tuning.StepLength, point.Cells);
    }

    /// <summary>The sum of squares is the size at a vertex, and less everywhere else.</summary>
    private bool IsNearVertex() => Simd.Dot<float>(point.Cells, point.Cells) >= tuning.NearVertex * size;

    /// <summary>The assignment of open pairs that is nearest to the iterate.</summary>
    private ReadOnlySpan<int> Round()
    {
        solver.Reset(size);
        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j < size; j++)
            {
                if (softAssignment.IsOpen(i, j))
                {
                    solver.Costs[i, j] = -point[i, j];
                }
            }
        }

        solver.Solve();
        return solver.Assignment;
    }

    /// <summary>Each facility in turn takes its heaviest location that is left, which may be a closed pair.</summary>
    private int[] RoundGreedily()
    {
        int[] locations = [.. Enumerable.Range(0, size)];
        for (int i = 0; i < size; i++)
        {
            ReadOnlySpan<float> weights = point.Row(i);
            int heaviest = i;
            for (int k = i + 1; k < size; k++)
            {
                heaviest = weights[locations[k]] > weights[locations[heaviest]] ? k : heaviest;
            }

            (locations[i], locations[heaviest]) = (locations[heaviest], locations[i]);
        }

        return locations;
    }
}
