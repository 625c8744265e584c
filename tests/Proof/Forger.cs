using QapBnB.Proof;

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
    /// A witness's leaders at the root of an instance without restrictions, from the formulas in docs/proof.md:
    /// by enumeration, and in numbers that cannot overflow.
    /// </summary>
    public static Int128[] Leaders(Instance instance, Witness witness)
    {
        int n = instance.Size;
        int[][] assignments = [.. Enumeration.Permutations(n)];
        return [.. Enumerable.Range(0, n * n).Select(Leader)];

        Int128 Leader(int a) =>
            assignments.Where(p => p[a / n] == a % n).Min(p => Sum(n, k => Entry(a, (k * n) + p[k])))
            - Sum(2 * n, line => Share(a, line));

        Int128 Entry(int a, int b)
        {
            (int i, int j) = Math.DivRem(a, n);
            (int k, int l) = Math.DivRem(b, n);
            Int128 cost = (instance.Flow[(i * n) + k] * instance.Distance[(j * n) + l])
                + (instance.Flow[(k * n) + i] * instance.Distance[(l * n) + j])
                + (a == b ? 2 * instance.Linear[a] : 0);
            Int128 scaled = witness.Exponent >= 0 ? cost << witness.Exponent : cost >> -witness.Exponent;
            Int128 product = Sum(witness.Rank, t => Factor(a, t) * Factor(b, t));
            Int128 cuts = witness.Cuts.OfLocations ? Cuts(i, k, j, l) : Cuts(j, l, i, k);
            return scaled - product + Share(b, i) + Share(b, n + j) + cuts;
        }

        Int128 Factor(int pair, int column) => witness.Factor[(pair * witness.Rank) + column];

        Int128 Share(int pair, int line) => (Int128)witness.Shares[(pair * 2 * n) + line] << witness.ShareExponent;

        Int128 Cuts(int owner, int otherOwner, int place, int otherPlace)
        {
            Int128 total = 0;
            (int, int) owners = (Math.Min(owner, otherOwner), Math.Max(owner, otherOwner));
            foreach ((Triangle cut, long weight) in witness.Cuts.Inequalities)
            {
                ulong region = witness.Cuts.Regions[cut.Region];
                (int alpha, int beta, int gamma) = Triangle.Signs(cut.Kind);
                int sign = (owners == (cut.I, cut.J) ? alpha : 0)
                    + (owners == (cut.I, cut.K) ? beta : 0)
                    + (owners == (cut.J, cut.K) ? gamma : 0);
                total += (region >> place & 1) == (region >> otherPlace & 1) ? 0 : 2 * sign * (Int128)weight;
            }

            return total;
        }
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
