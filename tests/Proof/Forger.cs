using QapBnB.Proof;
using QapBnB.Relaxation;

namespace QapBnB.Tests;

/// <summary>Writes proofs with valid framing and any contents, and checks them.</summary>
internal static class Forger
{
    public static Verdict Verify(Instance instance, IEnumerable<NodeRecord> nodes, Claim claim)
    {
        using var stream = new MemoryStream();
        var file = new ProofFile(stream);
        file.WriteHeader(instance);
        foreach (NodeRecord node in nodes)
        {
            file.Write(node);
        }

        file.Write(claim);
        return Verify(instance, stream.ToArray());
    }

    public static Verdict Verify(Instance instance, byte[] proof) =>
        Recording.Verify(instance, new MemoryStream(proof));

    /// <summary>
    /// Holds a root's bound and its pairs' against enumeration, and has the checker confirm them all.
    /// </summary>
    public static void AssertTrue(Subproblem root, Enumeration oracle, DualBound bound)
    {
        long optimum = oracle.Costs.First();
        Assert.InRange(bound.Value, long.MinValue, optimum);
        foreach (Pair pair in Enumerable.Range(0, root.Open.Length).Where(cell => root.Open[cell]).Select(root.PairAt))
        {
            long least = oracle.Holding([root.Global(pair)]).Select(entry => entry.Cost).FirstOrDefault(long.MaxValue);
            Assert.InRange(bound.With(pair), long.MinValue, least);
        }

        BoundStep step = bound.Step with { Discards = bound.RuledOut(bound.Value) };
        NodeRecord[] records = [new(root.Fixed, true, new Evidence([step], null, null))];
        Assert.Null(Verify(root.Instance, records, new Claim([], 0, bound.Value)).Reason);
    }

    /// <summary>What the checker finds at the root, with no early end.</summary>
    public static Leaders Checked(Instance instance, Witness witness)
    {
        Reduced root = Reduced.Root(instance);
        return WitnessLeaders.Of(root, witness, [.. root.Open.Select(_ => long.MaxValue)], threads: 1);
    }

    /// <summary>
    /// The leaders of a witness that merges nothing, at the root of an instance without restrictions, from the formulas
    /// in docs/proof.md: by enumeration, and in numbers that cannot overflow.
    /// </summary>
    public static Int128[] Leaders(Instance instance, Witness witness)
    {
        int n = instance.Size;
        int[][] assignments = [.. Enumeration.Permutations(n)];
        OddCut[] cuts = [.. AsOddCuts(witness.Cuts)];
        Int128[] entries = [.. Enumerable.Range(0, n * n * n * n).Select(at => Entry(at / (n * n), at % (n * n)))];
        return [.. Enumerable.Range(0, n * n).Select(Leader)];

        Int128 Leader(int a) =>
            assignments.Where(p => p[a / n] == a % n).Min(p => Sum(n, k => entries[(a * n * n) + (k * n) + p[k]]))
            - Sum(2 * n, line => OfU(a, line));

        Int128 Entry(int a, int b)
        {
            (int i, int j) = Math.DivRem(a, n);
            (int k, int l) = Math.DivRem(b, n);
            if ((i == k) != (j == l))
            {
                return 0;
            }

            Int128 cost = (instance.Flow[(i * n) + k] * instance.Distance[(j * n) + l])
                + (instance.Flow[(k * n) + i] * instance.Distance[(l * n) + j])
                + (a == b ? 2 * instance.Linear[a] : 0);
            Int128 scaled = witness.Exponent >= 0 ? cost << witness.Exponent : cost >> -witness.Exponent;
            Int128 product = Sum(witness.Rank, t => Factor(a, t) * Factor(b, t));
            Int128 cut = witness.Cuts.OfLocations ? Cuts(i, k, j, l) : Cuts(j, l, i, k);
            return Int128.Min(scaled, 1L << 53) - product + OfU(b, i) + OfU(b, n + j) + cut;
        }

        Int128 Factor(int pair, int column) => witness.Factor[(pair * witness.Rank) + column];

        Int128 OfU(int pair, int line) =>
            (Int128)witness.LineMultipliers[(pair * 2 * n) + line] << witness.LineExponent;

        Int128 Cuts(int owner, int otherOwner, int place, int otherPlace)
        {
            Int128 total = 0;
            foreach (OddCut cut in cuts)
            {
                bool[] region = witness.Cuts.Regions[cut.Region];
                int factor = owner == otherOwner
                    ? -4 * cut.Offset * (region[place] ? 1 : 0)
                    : 2 * SignOf(cut, otherOwner) * (region[place] != region[otherPlace] ? 1 : 0);
                total += factor * SignOf(cut, owner) * (Int128)cut.Weight;
            }

            return total;
        }
    }

    /// <summary>Regions of m elements, from a bit per element.</summary>
    public static bool[][] Regions(int m, params ulong[] words) =>
        Array.ConvertAll(words, word => WitnessFormat.Region([(long)word], m));

    /// <summary>The owner's sign in the cut, or 0 if it is no member.</summary>
    public static int SignOf(OddCut cut, int owner) =>
        Math.Sign(cut.Members.FirstOrDefault(member => Math.Abs(member) == owner + 1));

    /// <summary>The same sum, with an odd cut for each triangle.</summary>
    public static IEnumerable<OddCut> AsOddCuts(CutSet cuts)
    {
        return cuts.Inequalities.Select(FromTriangle).Concat(cuts.OddCuts);

        static OddCut FromTriangle((Triangle Triangle, long Weight) cut)
        {
            (int region, int i, int j, int k, int kind) = cut.Triangle;
            (int alpha, int beta, _) = Triangle.Signs(kind);
            return new OddCut(region, [i + 1, alpha * (j + 1), beta * (k + 1)], 0, cut.Weight);
        }
    }

    /// <summary>Why the witness is refused, when its duals are supported and nothing is claimed.</summary>
    public static string Reason(Instance instance, Witness witness)
    {
        var step = new BoundStep(witness, SupportedDuals(instance, witness), []);
        var root = new NodeRecord([], true, new Evidence([step], null, null));
        return Verify(instance, [root], new Claim([], 0, -instance.Magnitude)).Reason;
    }

    /// <summary>Each facility's least leader, as far as 64 bits hold it, and zeros for the locations.</summary>
    public static long[] SupportedDuals(Instance instance, Witness witness) =>
    [
        .. Leaders(instance, witness).Chunk(instance.Size).Select(row => long.CreateSaturating(row.Min())),
        .. new long[instance.Size],
    ];

    private static Int128 Sum(int count, Func<int, Int128> term) =>
        Enumerable.Range(0, count).Aggregate(Int128.Zero, (sum, index) => sum + term(index));
}
