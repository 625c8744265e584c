using CsCheck;
using QapBnB.Heuristics;
using QapBnB.Numerics;

namespace QapBnB.Tests;

[Trait("Path", "Checked")]
public class FrankWolfeTests
{
    public static TheoryData<string> Kinds => [.. Generator.Kinds];

    /// <summary>The cost is quadratic, so its gradient midway between two vertices gives their difference.</summary>
    [Theory]
    [InlineData("negative", true)]
    [InlineData("negative", false)]
    [InlineData("sparse", true)]
    [InlineData("linear", false)]
    [InlineData("rectangular", true)]
    public void The_gradient_gives_differences_of_costs(string kind, bool isSparse) =>
        Generator.Cases(kind, 3, 44).Holds(4, test =>
        {
            Instance instance = test.Make().Instance;
            Subproblem problem = Subproblem.Root(instance);
            var random = new Random(test.Seed);
            int[] from = Shuffled(problem.Size, random), to = Shuffled(problem.Size, random);
            int padded = Padding.Up(problem.Size);
            Dense<float> middle = new(padded, padded), gradient = new(padded, padded);
            for (int i = 0; i < problem.Size; i++)
            {
                middle[i, from[i]] += 0.5f;
                middle[i, to[i]] += 0.5f;
            }

            var tuning = new FrankWolfeTuning { WorkPerSparseProduct = isSparse ? 0 : 1e9 };
            new CostGradient(problem, tuning, default).Evaluate(middle, gradient);
            double slope = Enumerable.Range(0, problem.Size).Sum(i => gradient[i, to[i]] - gradient[i, from[i]]);
            long difference = instance.Cost(problem.Complete(to)) - instance.Cost(problem.Complete(from));
            Assert.Equal(difference, slope * Math.Sqrt(instance.Magnitude), 0.1);
        });

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Descents_end_at_feasible_assignments(string kind) => Generator.Cases(kind, 2, 11).Holds(3, test =>
    {
        Instance instance = test.Make().Instance;
        var descent = new FrankWolfe(instance, new Incumbent(instance), new Random(0), new(), default);
        Assert.True(instance.IsFeasible(descent.Run().Assignment));
        Assert.True(instance.IsFeasible(descent.Run().Assignment));
    });

    [Theory]
    [InlineData(100, 100, 0.05, false)]
    [InlineData(100, 100, 0.5, false)]
    [InlineData(100, 100, 0.2, true)]
    [InlineData(95, 100, 0.1, false)]
    public void The_first_descent_finds_a_hidden_matching(int facilities, int size, double density, bool isDirected)
    {
        (Problem problem, int[] hidden) = Graphs(facilities, size, density, isDirected);
        Assert.Equal(problem.Evaluate(hidden), FirstDescent(problem));
    }

    [Fact]
    public void Fixed_and_forbidden_pairs_hold_even_against_the_hidden_matching()
    {
        (Problem graphs, int[] hidden) = Graphs(100, 100, 0.1, isDirected: false);
        Problem problem = graphs.Fix(0, hidden[1]).Fix(5, hidden[5]).Forbid(7, hidden[7]);
        Assert.InRange(FirstDescent(problem) / graphs.Evaluate(hidden), 0.9m, 0.999m);
    }

    [Fact]
    public void A_solve_gets_to_the_hidden_matching_in_its_first_node()
    {
        (Problem problem, int[] hidden) = Graphs(140, 140, 0.1, isDirected: false);
        var options = new SolveOptions { Threads = 1, NodeLimit = 1 };
        var settings = new SearchSettings(options)
        {
            Relaxation = false,
            Tuning = new Tuning { Improver = new ImproverTuning { FirstWorkLimit = 1e6 } },
        };
        Assert.Equal(problem.Evaluate(hidden), new Recording(problem, settings).Result.Objective);
    }

    [Fact]
    public void A_descent_can_be_cancelled()
    {
        Instance instance = Generator.Make("grid", 10, 1).Instance;
        var descent = new FrankWolfe(instance, new Incumbent(instance), new Random(0), new(), new(canceled: true));
        Assert.Throws<OperationCanceledException>(() => descent.Run());
    }

    [Theory]
    [InlineData(-1, 0.75, 0.85)]
    [InlineData(1, 0.01, 0.08)]
    public void The_share_follows_success(double cost, double least, double most)
    {
        var share = new FrankWolfeShare(new MemeticTuning());
        share.RecordCross(new Merit(0, 0));
        int descents = 0;
        for (int search = 0; search < 1000; search++)
        {
            if (share.IsDue)
            {
                descents++;
                share.Charge(1);
                share.RecordDescent(new Merit(0, cost));
            }
            else
            {
                share.Grant(1);
            }
        }

        Assert.InRange(descents / 1000.0, least, most);
    }

    private static decimal FirstDescent(Problem problem)
    {
        var incumbent = new Incumbent(problem.Instance);
        new FrankWolfe(problem.Instance, incumbent, new Random(0), new(), default).Run();
        return problem.ObjectiveOf(incumbent.Best);
    }

    /// <summary>A random graph as the distances, and a relabelled part of it as the flows.</summary>
    private static (Problem Problem, int[] Hidden) Graphs(int facilities, int size, double density, bool isDirected)
    {
        var random = new Random(1);
        int[] hidden = Shuffled(size, random)[..facilities];
        decimal[,] whole = new decimal[size, size], part = new decimal[facilities, facilities];
        for (int j = 0; j < size; j++)
        {
            for (int l = 0; l < j; l++)
            {
                whole[j, l] = random.NextDouble() < density ? 1 : 0;
                whole[l, j] = isDirected ? (random.NextDouble() < density ? 1 : 0) : whole[j, l];
            }
        }

        for (int cell = 0; cell < part.Length; cell++)
        {
            (int i, int k) = Math.DivRem(cell, facilities);
            part[i, k] = whole[hidden[i], hidden[k]];
        }

        return (Problem.Create(part, whole).Maximize(), hidden);
    }

    private static int[] Shuffled(int size, Random random)
    {
        int[] order = [.. Enumerable.Range(0, size)];
        random.Shuffle(order);
        return order;
    }
}
