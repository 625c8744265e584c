using CsCheck;
using QapBnB.Relaxation;

namespace QapBnB.Tests;

public class EigenvalueBoundTests
{
    [Fact]
    public void It_and_its_pairs_bounds_are_true_and_the_checker_confirms_them()
    {
        int discards = 0;
        Gen<Problem> plain = Gen.OneOf([.. Generator.Kinds.Select(kind => Generator.Cases(kind, 3, 6))])
            .Select(made => made.Make());
        Gen.OneOf(plain, RuleCase.Cases(4, 6).Select(made => made.Make())).Holds(150, problem =>
        {
            Subproblem root = Subproblem.Root(problem.Instance);
            var oracle = new Enumeration(problem);
            if (!oracle.IsInfeasible && root.Size >= 3)
            {
                DualBound bound = EigenvalueBound.Evaluate(root, default);
                Forger.AssertTrue(root, oracle, bound);
                discards += bound.RuledOut(oracle.Costs.First() + 1).Length;
            }
        });
        Assert.InRange(discards, 200, int.MaxValue);
    }

    [Fact]
    public void Constants_in_the_data_cost_it_nothing()
    {
        const long Flow = 1_000_000, Distance = 7_000_000;
        Problem plain = Generator.Make("grid", 12, 1);
        Problem raised = Problem.Create(Raise(plain.GetFlow(), Flow), Raise(plain.GetDistance(), Distance));
        int[] any = [.. Enumerable.Range(0, 12)];
        long shift = raised.Instance.Cost(any) - plain.Instance.Cost(any);
        Assert.InRange(Bound(raised) - shift - Bound(plain), -2, 2);

        static decimal[,] Raise(decimal[,] matrix, long by) =>
            Matrices.Build(12, 12, (i, k) => i == k ? 0 : matrix[i, k] + by);
    }

    /// <summary>Hadley, Rendl and Wolkowicz (1992) give the first two.</summary>
    [Theory]
    [InlineData("nug12", 472)]
    [InlineData("nug30", 5266)]
    [InlineData("sko100a", 139_364)]
    public void It_comes_near_the_value_in_real_numbers(string name, long known) =>
        Assert.InRange(Bound(Places.Qaplib(name)), 0.9995 * known, known + 2);

    [Fact]
    public void No_changed_spectra_prove_more_than_the_optimum()
    {
        Problem problem = Generator.Make("negative", 5, 2);
        Instance instance = problem.Instance;
        Spectra honest = EigenvalueBound.Evaluate(Subproblem.Root(instance), default).Step.Spectra;
        long optimum = new Enumeration(problem).Costs.First();
        int evaluated = 0, refused = 0;
        Gen<long> amount = Gen.Select(Gen.Int[0, 62], Gen.Bool, (bit, isUp) => isUp ? 1L << bit : -1L << bit);
        Gen.Select(Gen.Bool, Gen.Int[0, 6], Gen.Int[0, 19], amount).Holds(1500, drawn =>
        {
            (bool ofFlows, int field, int place, long by) = drawn;
            Spectra forged = ofFlows
                ? honest with { Flow = Change(honest.Flow, field, place, by) }
                : honest with { Distance = Change(honest.Distance, field, place, by) };
            try
            {
                var step = new BoundStep(null, new long[10], []) { Spectra = forged };
                Proof.Limits.Check(instance, new NodeRecord([], true, new Evidence([step], null, null)));
                Proof.Leaders leaders = Proof.EigenvalueLeaders.Of(Proof.Reduced.Root(instance), forged);
                Assert.All(Enumeration.Permutations(5), assignment => Assert.True(
                    assignment.Index().Aggregate(leaders.Offset, (t, a) => t + leaders.Table[(5 * a.Index) + a.Item])
                    <= (Int128)instance.Cost(assignment) << leaders.Shift));
                evaluated++;
            }
            catch (Exception error) when (error is InvalidDataException or OverflowException)
            {
                refused++;
            }
        });
        Assert.True(evaluated > 300 && refused > 100, $"{evaluated} were evaluated, and {refused} refused.");

        Spectra unsupported = honest with { Flow = Change(honest.Flow, 4, 0, 1) };
        BoundStep raised = new(null, new long[10], []) { Spectra = unsupported };
        NodeRecord[] root = [new([], true, new Evidence([raised], null, null))];
        Assert.Contains("spectra do not support", Forger.Verify(instance, root, new Claim([], 0, optimum)).Reason);
    }

    [Fact]
    public void It_can_be_cancelled() => Assert.Throws<OperationCanceledException>(
        () => EigenvalueBound.Evaluate(Relaxing.Root("grid", 12), new CancellationToken(true)));

    private static long Bound(Problem problem) =>
        EigenvalueBound.Evaluate(Subproblem.Root(problem.Instance), default).Value;

    private static Spectrum Change(Spectrum spectrum, int field, int place, long by)
    {
        long[] Longs(long[] values) => [.. values.Select((x, t) => t == place % values.Length ? x + by : x)];
        int[] Ints(int[] values) => [.. Longs([.. values.Select(x => (long)x)]).Select(int.CreateSaturating)];
        return field switch
        {
            0 => spectrum with { Offset = spectrum.Offset + by },
            1 => spectrum with { Exponent = spectrum.Exponent + (Math.Sign(by) * place) },
            2 => spectrum with { Vectors = Ints(spectrum.Vectors) },
            3 => spectrum with { Values = Ints(spectrum.Values) },
            4 => spectrum with { Duals = Longs(spectrum.Duals) },
            5 => spectrum with { RestLines = Longs(spectrum.RestLines) },
            _ => spectrum with { GramLines = Longs(spectrum.GramLines) },
        };
    }
}
