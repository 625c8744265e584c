using CsCheck;
using QapBnB.Proof;

namespace QapBnB.Tests;

/// <summary>The checker's odd cuts, on witnesses that no solver made.</summary>
public class OddCutTests
{
    private const int Size = 5;

    private static readonly Instance Grid = Generator.Make("grid", Size, 1).Instance;

    private static readonly Gen<CutSet> Moderate = CutSets(Size, Gen.Long[0, 40]);

    [Fact]
    public void Over_an_assignment_the_terms_add_up_to_the_cuts_own_value()
    {
        var shape = new WitnessShape(Reduced.Root(Generator.Make("grid", 9, 1).Instance), null);
        Gen.Select(CutSets(9, Gen.Long[0, 1000]), Gen.Shuffle(Enumerable.Range(0, 9).ToArray())).Holds(300, drawn =>
        {
            (CutSet cuts, int[] assignment) = drawn;
            var matrix = new CutMatrix(cuts, shape);
            long terms = 0;
            foreach ((int i, int j) in assignment.Index())
            {
                var row = new long[shape.Rows * shape.Width];
                matrix.AddRow(i, j, row);
                terms += matrix.Diagonal(i, j) + assignment.Index().Sum(b => row[shape.CellOf(b.Index, b.Item)]);
            }

            long[] values = [.. Forger.AsOddCuts(cuts).Select(Value)];
            Assert.Equal(values.Sum(), matrix.Constant + terms);
            Assert.DoesNotContain(values, value => value > 0);

            long Value(OddCut cut)
            {
                int sum = cut.Offset + cut.Members.Sum(member => Math.Sign(member) * Side(cut, Math.Abs(member) - 1));
                return cut.Weight * (1 - (sum * sum));
            }

            int Side(OddCut cut, int owner)
            {
                int element = cuts.OfLocations ? assignment[owner] : Array.IndexOf(assignment, owner);
                return cuts.Regions[cut.Region][element] ? 1 : -1;
            }
        });
    }

    /// <summary>Chance cuts only lower a bound, so each problem is made to fit its cuts.</summary>
    [Fact]
    public void No_cuts_raise_a_bound_above_the_optimum()
    {
        int madeTight = 0;
        Moderate.Holds(300, drawn =>
        {
            CutSet cuts = drawn with { OfLocations = true, Regions = [drawn.Regions[0], drawn.Regions[0]] };
            Instance instance = CancelledBy(cuts);
            long optimum = Enumeration.Permutations(Size).Min(assignment => instance.Cost(assignment));
            Assert.True(Bound(instance, cuts) <= optimum);
            madeTight += Bound(instance, cuts) == optimum && Bound(instance, CutSet.None) < optimum ? 1 : 0;
        });
        Assert.InRange(madeTight, 10, 300);
    }

    /// <summary>Five facilities gain by being parted, but a region parts at most six of their ten pairs.</summary>
    [Fact]
    public void A_pentagon_proves_what_the_bound_without_it_cannot()
    {
        const int N = 10;
        decimal[,] flow = new decimal[N, N], distance = new decimal[N, N];
        for (int cell = 0; cell < N * N; cell++)
        {
            (int a, int b) = Math.DivRem(cell, N);
            flow[a, b] = a < 5 && b < a ? -2 : 0;
            distance[a, b] = (a < 5) == (b < 5) ? 0 : 1;
        }

        Instance instance = Problem.Create(flow, distance).Instance;
        var pentagon = new CutSet(true, Forger.Regions(N, 0b11111), [])
        {
            OddCuts = [new OddCut(0, [1, 2, 3, 4, 5], 0, 1)],
        };
        var step = new BoundStep(Plain(pentagon, N), new long[2 * N], []);
        NodeRecord[] root = [new([], true, new Evidence([step], null, null))];
        Assert.Equal(-20, Bound(instance, CutSet.None));
        Assert.Null(Forger.Verify(instance, root, new Claim([], 0, -12)).Reason);
        Assert.Contains("not reached", Forger.Verify(instance, root, new Claim([], 0, -11)).Reason);
    }

    [Fact]
    public void Cuts_pass_through_a_file_and_give_the_leaders_of_the_specification() => Moderate.Holds(40, cuts =>
    {
        var writer = new ByteWriter();
        WitnessFormat.Write(writer, Plain(cuts));
        Witness read = WitnessFormat.Read(new ByteReader(writer.Written.ToArray()), Size);
        Leaders leaders = Forger.Checked(Grid, read);
        Assert.Equal(Forger.Leaders(Grid, Plain(cuts)), leaders.Table.Select(leader => (Int128)leader));
        Assert.Equal(new CutMatrix(cuts, new WitnessShape(Reduced.Root(Grid), null)).Constant, leaders.Offset);
    });

    [Theory]
    [InlineData("even number", new[] { 1, 2 }, 0, 1)]
    [InlineData("even number", new[] { 1, -2, 3 }, -1, 1)]
    [InlineData("even number", new int[0], 0, 1)]
    [InlineData("owner twice", new[] { 1, -1, 2 }, 0, 1)]
    [InlineData("owner twice", new[] { 5, 5 }, 1, 1)]
    [InlineData("member is out of range", new[] { 0 }, 0, 1)]
    [InlineData("member is out of range", new[] { -6 }, 0, 1)]
    [InlineData("member is out of range", new[] { int.MinValue }, 0, 1)]
    [InlineData("offset is out of range", new[] { 1 }, int.MinValue, 1)]
    [InlineData("offset is out of range", new[] { 1, 2 }, int.MaxValue, 1)]
    [InlineData("negative multiplier", new[] { 1, 2, 3 }, 0, -1)]
    [InlineData("too large", new[] { 1, 2, 3 }, 0, long.MaxValue)]
    [InlineData("too large", new[] { 5 }, 0, (1L << 53) + 1)]
    public void A_forged_cut_is_rejected(string reason, int[] members, int offset, long weight) =>
        Assert.Contains(reason, Reason(null, new OddCut(0, members, offset, weight)));

    [Theory]
    [InlineData(new[] { 0, 1, 2, 3 })]
    [InlineData(new[] { 0, 1, 2, 3, 5 })]
    [InlineData(new[] { 0, 1, 2, 3, -1 })]
    [InlineData(new[] { 0, 1, 3, 4, 4 })]
    public void Heads_that_are_no_partition_are_rejected(int[] heads) =>
        Assert.Contains("in a class", Reason(heads, new OddCut(0, [1], 0, 1)));

    /// <summary>Valid but for the weights: any regions, a triangle, and odd cuts of any length.</summary>
    internal static Gen<CutSet> CutSets(int size, Gen<long> weights)
    {
        return
            from ofLocations in Gen.Bool
            from regions in Gen.Bool.Array[size].Array[2]
            from kind in Gen.Int[0, 3]
            from weight in weights
            from cuts in Cut().Array[1, 3]
            select new CutSet(ofLocations, regions, [(new Triangle(1, 0, 1, size - 1, kind), weight)])
            {
                OddCuts = cuts,
            };

        Gen<OddCut> Cut() =>
            from region in Gen.Int[0, 1]
            from signs in Gen.Int[-1, 1].Array[size]
            from half in Gen.Int[-1, 1]
            from weight in weights
            let members = Enumerable.Range(0, size)
                .Where(owner => signs[owner] != 0)
                .Select(owner => signs[owner] * (owner + 1))
                .ToArray()
            select new OddCut(region, members, (2 * half) + 1 - (members.Length % 2), weight);
    }

    private static Witness Plain(CutSet cuts, int size = Size) =>
        new(0, 0, [], 0, new int[2 * size * size * size], cuts);

    /// <summary>The instance whose Q is minus the matrix of these cuts, which lie on one set of locations.</summary>
    private static Instance CancelledBy(CutSet cuts)
    {
        decimal[,] flow = new decimal[Size, Size], distance = new decimal[Size, Size], linear = new decimal[Size, Size];
        OddCut[] single = [.. Forger.AsOddCuts(cuts)];
        for (int cell = 0; cell < Size * Size; cell++)
        {
            (int a, int b) = Math.DivRem(cell, Size);
            flow[a, b] = a == b ? 0 : -single.Sum(cut => cut.Weight * Forger.SignOf(cut, a) * Forger.SignOf(cut, b));
            distance[a, b] = Inside(a) ^ Inside(b);
            linear[a, b] = 2 * Inside(b) * single.Sum(cut => cut.Weight * cut.Offset * Forger.SignOf(cut, a));
        }

        return Problem.Create(flow, distance, linear).Instance;

        int Inside(int location) => cuts.Regions[0][location] ? 1 : 0;
    }

    private static long Bound(Instance instance, CutSet cuts)
    {
        Leaders leaders = Forger.Checked(instance, Plain(cuts, instance.Size));
        long least = MatchingTests.Solve(leaders.Table, instance.Size, instance.Size).Value;
        return instance.RoundUp((leaders.Offset + least + 1) >> 1);
    }

    private static string Reason(int[] heads, OddCut cut)
    {
        var cuts = new CutSet(true, Forger.Regions(Size, 3), []) { OddCuts = [cut] };
        Witness witness = Plain(cuts) with { Twins = heads is null ? null : new TwinClasses(false, heads) };
        var root = new NodeRecord([], true, new Evidence([new(witness, new long[2 * Size], [])], null, null));
        return Forger.Verify(Grid, [root], new Claim([], 0, -Grid.Magnitude)).Reason;
    }
}
