using CsCheck;
using QapBnB.Proof;

namespace QapBnB.Tests;

/// <summary>Proofs that are well formed, and whose numbers aim at markers, overflows and shifts that wrap.</summary>
public class ExtremeNumberTests
{
    private const int Size = 4, Pairs = Size * Size, Lines = 2 * Size;

    private static readonly Instance[] Instances =
        [.. new[] { "symmetric", "grid", "negative", "huge" }.Select(kind => Generator.Make(kind, Size, 1).Instance)];

    /// <summary>The ends of the 64-bit range, and numbers at or next to plus or minus a power of two.</summary>
    private static readonly Gen<long> Extreme = Gen.OneOf(
        AnyOf(long.MaxValue, long.MaxValue, long.MaxValue - 1, long.MinValue, -long.MaxValue),
        Gen.Select(Gen.Int[0, 62], Gen.Int[-1, 1], AnyOf(1, -1), (bit, off, sign) => sign * ((1L << bit) + off)));

    private static readonly Gen<int> Exponent = Gen.OneOf(Gen.Int[-66, 66], AnyOf(-62, -48, -30, 0, 44, 48));

    private static readonly Gen<int> LineExponent = Gen.OneOf(Gen.Int[0, 66], AnyOf(0, 22, 31, 32, 33));

    private static readonly Gen<CutSet> Cuts =
        from ofLocations in Gen.Bool
        from region in Gen.Bool.Array[Size]
        from cuts in Gen.Select(Gen.Int[2, Size - 1], Gen.Int[0, 3], Extreme).Array[1, 2]
        select new CutSet(
            ofLocations, [region], [.. cuts.Select(cut => (new Triangle(0, 0, 1, cut.Item1, cut.Item2), cut.Item3))]);

    private static readonly Gen<CutSet> OddCuts = OddCutTests.CutSets(Size, Extreme);

    /// <summary>Mostly zeros, with a few extreme numbers anywhere.</summary>
    private static readonly Gen<Witness> Scattered =
        from exponent in Exponent
        from factor in Sparse(Pairs)
        from lineExponent in LineExponent
        from lineMultipliers in Sparse(Pairs * Lines)
        from cuts in Gen.OneOf(Gen.Const(CutSet.None), Cuts, OddCuts)
        select new Witness(exponent, 1, factor, lineExponent, lineMultipliers, cuts);

    /// <summary>Chance would never add up to one given number, so these are solved for it.</summary>
    private static readonly Gen<Witness> Aimed = Gen.Select(Extreme, Exponent, LineExponent, Gen.Bool, Aim);

    private static readonly Gen<Forgery> Forgeries =
        from instance in Gen.Int[0, Instances.Length - 1]
        from witness in Gen.OneOf(Scattered, Aimed)
        from dual in Gen.Select(Gen.Int[0, 4 * Lines], Extreme)
        from discardsLine in Gen.Bool
        from ending in Gen.Enum<Ending>()
        from threshold in Extreme
        select new Forgery(instance, witness, dual.Item1, dual.Item2, discardsLine, ending, threshold);

    private enum Ending
    {
        Open,
        Closed,
        Exhausted,
        Split,
    }

    [Fact]
    public void No_proof_with_extreme_numbers_proves_more_than_the_optimum()
    {
        int sound = 0;
        Forgeries.Holds(6000, forgery =>
        {
            Instance instance = Instances[forgery.Instance];
            NodeRecord[] root = [Root(instance, forgery)];
            long optimum = Enumeration.Permutations(Size).Min(assignment => instance.Cost(assignment));
            Assert.Null(Forger.Verify(instance, root, new Claim([], 0, optimum + 1)).Claim);
            Assert.Null(Forger.Verify(instance, root, new Claim([], 0, long.MaxValue)).Claim);
            sound += Forger.Verify(instance, root, new Claim([], 0, -instance.Magnitude)).Claim is null ? 0 : 1;
        });

        // These got as far as the claim, so it is the claim that was refused.
        Assert.InRange(sound, 200, 6000);
    }

    [Fact]
    public void Within_the_limits_the_checker_finds_the_leaders_of_the_specification()
    {
        int compared = 0;
        Gen.Select(Gen.Int[0, Instances.Length - 1], Gen.OneOf(Scattered, Aimed)).Holds(3000, drawn =>
        {
            (Instance instance, Witness witness) = (Instances[drawn.Item1], drawn.Item2);
            if (Forger.Reason(instance, witness) is { } reason)
            {
                Assert.Matches("out of range|too large|negative multiplier", reason);
                return;
            }

            long[] leaders = Forger.Checked(instance, witness).Table;
            Assert.Equal(Forger.Leaders(instance, witness), leaders.Select(leader => (Int128)leader));
            compared++;
        });
        Assert.InRange(compared, 200, 3000);
    }

    [Fact]
    public void Each_limit_of_a_witness_is_reached_and_not_passed()
    {
        // The only product of a flow and a distance is -32, so Q is at least -2^6.
        decimal[,] flow = new decimal[Size, Size], distance = new decimal[Size, Size];
        flow[0, 1] = flow[1, 0] = -4;
        distance[0, 1] = distance[1, 0] = 8;
        Instance instance = Problem.Create(flow, distance).Instance;
        var zero = new Witness(0, 2, new int[2 * Pairs], 0, new int[Pairs * Lines], CutSet.None);
        bool[][] half = Forger.Regions(Size, 3);
        int[] lowest = [.. Enumerable.Repeat(int.MinValue, Pairs * Lines)];

        AssertLimit("too large", beyond => zero with { Exponent = 47 + beyond });
        AssertLimit("exponent is out of range", beyond => zero with { Exponent = -48 - beyond });
        AssertLimit("line exponent", beyond => zero with { LineExponent = 22 + beyond, LineMultipliers = lowest });
        AssertLimit("too large", beyond => zero with { Factor = [1 << 26, (1 << 26) + beyond, .. zero.Factor[2..]] });
        AssertLimit("too large", beyond => zero with
        {
            Cuts = new CutSet(true, half, [(new(0, 0, 1, 2, 0), 1L << 52), (new(0, 0, 1, 3, 1), (1L << 52) + beyond)]),
        });

        // With a reach of 15, the odd cut has a mass of 225 w.
        AssertLimit("too large", beyond => zero with
        {
            Cuts = new CutSet(true, half, [(new(0, 0, 1, 2, 0), (1L << 53) - (225L << 43) + beyond)])
            {
                OddCuts = [new OddCut(0, [2, -4], -13, 1L << 43)],
            },
        });
        AssertLimit("offset is out of range", beyond => zero with
        {
            Cuts = new CutSet(true, half, []) { OddCuts = [new OddCut(0, [1], 64 + (2 * beyond), 1)] },
        });

        void AssertLimit(string reason, Func<int, Witness> witness)
        {
            Assert.Null(Forger.Reason(instance, witness(0)));
            Assert.Contains(reason, Forger.Reason(instance, witness(1)));
        }
    }

    [Fact]
    public void Thresholds_and_claims_stay_within_the_range_of_costs()
    {
        Instance instance = Instances[0];
        long least = -instance.Magnitude, most = instance.RoundUp(instance.Magnitude + 1);
        foreach (long threshold in (long[])[long.MinValue, least - 1, most + 1, long.MaxValue - 1])
        {
            var root = new NodeRecord([], true, new Evidence([], new Exhaustion(threshold, []), null));
            Verdict verdict = Forger.Verify(instance, [root], new Claim([], 0, least));
            Assert.Contains("threshold is out of range", verdict.Reason);
        }

        foreach (long bound in (long[])[long.MinValue, least - 1, most + 1, long.MaxValue - 1])
        {
            Assert.Contains("bound is out of range", Forger.Verify(instance, [], new Claim([], 0, bound)).Reason);
        }

        Assert.Contains("without an assignment", Forger.Verify(instance, [], new Claim([], 1, least)).Reason);
        Assert.Null(Forger.Verify(instance, [], new Claim([], 0, least)).Reason);
    }

    private static Gen<T> AnyOf<T>(params T[] values) => Gen.Int[0, values.Length - 1].Select(index => values[index]);

    private static Gen<int[]> Sparse(int length) =>
        Gen.Frequency((length, Gen.Const(0)), (2, Extreme.Select(int.CreateSaturating))).Array[length];

    /// <summary>
    /// A witness in which, but for the costs, the target is every entry of M from facility 0 to facility 1, or else
    /// every leader of facility 0. U gives its high bits, and W the rest.
    /// </summary>
    private static Witness Aim(long target, int exponent, int lineExponent, bool atLeader)
    {
        int units = int.CreateSaturating((Int128)target >> lineExponent);
        long rest = (long)Int128.Clamp(target - ((Int128)units << lineExponent), 0, 1L << 58);
        int root = Math.Max(1, (int)Math.Sqrt(rest));
        int[] first = [root, 1];
        int[] second = [-(int)(rest / root), -(int)(rest % root)];
        var factor = new int[2 * Pairs];
        var lineMultipliers = new int[Pairs * Lines];
        for (int j = 0; j < Size; j++)
        {
            for (int t = 0; t < 2; t++)
            {
                // A leader also holds the entry of its own pair, -W[a]·W[a].
                factor[(2 * j) + t] = first[t];
                factor[(2 * (Size + j)) + t] = atLeader ? second[t] - first[t] : second[t];
            }

            lineMultipliers[((Size + j) * Lines) + 0] = atLeader ? 0 : units;
            lineMultipliers[(j * Lines) + 1] = atLeader ? -(units / 2) : 0;
            lineMultipliers[(j * Lines) + 2] = atLeader ? (units / 2) - units : 0;
        }

        return new Witness(exponent, 2, factor, lineExponent, lineMultipliers, CutSet.None);
    }

    private static NodeRecord Root(Instance instance, Forgery forgery)
    {
        long[] duals = Forger.SupportedDuals(instance, forgery.Witness);
        if (forgery.DualIndex < duals.Length)
        {
            duals[forgery.DualIndex] = forgery.Dual;
        }

        var line = new Line(false, 0);
        int[] all = [.. Enumerable.Range(0, Size)];
        var evidence = new Evidence(
            [new BoundStep(forgery.Witness, duals, forgery.DiscardsLine ? [.. all.Select(line.At)] : [])],
            forgery.Ending == Ending.Exhausted ? new Exhaustion(forgery.Threshold, []) : null,
            forgery.Ending == Ending.Split ? new Split(line, forgery.DiscardsLine ? [] : all, []) : null);
        return new NodeRecord([], forgery.Ending != Ending.Open, evidence);
    }

    /// <summary>The root's only record. The dual replaces a supported one if its index is in range.</summary>
    private sealed record Forgery(
        int Instance, Witness Witness, int DualIndex, long Dual, bool DiscardsLine, Ending Ending, long Threshold);
}
