using QapBnB.Model;

namespace QapBnB.Proof;

/// <summary>
/// The range of every number in a record, as docs/proof.md lists them. The rest of the checker relies on these:
/// no index is out of range, no shift count wraps, and no cost comes near <see cref="Matching.None"/>.
/// </summary>
internal static class Limits
{
    /// <summary>
    /// Bounds each term of a witness's matrix: 2^e Q, a row's squared length in W, an entry of U, and the cuts'
    /// total weight. So an entry of M is at most 6 times this, and a leader at most 64 * 6 + 128 = 2^9 times this,
    /// which is 2^62. The solver keeps each term within about 2^46.
    /// </summary>
    public const long LargestTerm = 1L << 53;

    /// <summary>
    /// A 32-bit share times 2 to this power is within <see cref="LargestTerm"/>. The solver uses up to 21.
    /// </summary>
    public const int LargestShareExponent = 22;

    /// <summary>The solver uses -30 to 44. A sum of 64-bit duals times 2 to this power fits 128 bits.</summary>
    public const int LargestExponent = 48;

    /// <summary>A witness has at most this many free facilities, so that a region is one 64-bit set.</summary>
    public const int LargestWitness = 64;

    public static void Check(Instance instance, NodeRecord node)
    {
        int m = instance.Size - node.Path.Length;
        foreach (BoundStep step in node.Evidence.Steps)
        {
            Fault.Unless(step.Duals.Length == 2 * m, "there is not one dual for each free facility and location");
            Fault.Unless(
                step.Discards.All(pair => IsIndex(pair.Facility, m) && IsIndex(pair.Location, m)),
                "a discarded pair is out of range");
            if (step.Witness is { } witness)
            {
                Check(witness, m);
            }
        }

        if (node.Evidence.Exhaustion is { } exhaustion)
        {
            Fault.Unless(IsBound(instance, exhaustion.Threshold), "the threshold is out of range");
        }

        if (node.Evidence.Split is { } split)
        {
            Fault.Unless(
                IsIndex(split.Line.Index, m) && split.Children.All(child => IsIndex(child, m)),
                "a split's line or child is out of range");
        }
    }

    /// <summary>The claim of infeasibility is the one place where the largest 64-bit number has a meaning.</summary>
    public static void Check(Instance instance, Claim claim)
    {
        Fault.Unless(
            IsBound(instance, claim.Bound) || claim.Bound == long.MaxValue,
            "the claimed bound is out of range");
        Fault.Unless(claim.Assignment.Length > 0 || claim.Cost == 0, "a cost is claimed without an assignment");
    }

    /// <summary>
    /// The terms that depend on the open pairs, 2^e Q and the rows of W, are checked as they are formed.
    /// </summary>
    private static void Check(Witness witness, int m)
    {
        Fault.Unless(m <= LargestWitness, "a witness is for too many facilities");
        Fault.Unless(
            witness.Exponent is >= -LargestExponent and <= LargestExponent,
            "a witness's exponent is out of range");
        Fault.Unless(
            witness.ShareExponent is >= 0 and <= LargestShareExponent,
            "a witness's share exponent is out of range");
        Fault.Unless(witness.Rank >= 0, "a witness's rank is negative");
        long total = 0;
        foreach ((Triangle cut, long weight) in witness.Cuts.Inequalities)
        {
            Fault.Unless(
                IsIndex(cut.Region, witness.Cuts.Regions.Length) && IsIndex(cut.Kind, 4),
                "a cut's region or kind is out of range");
            Fault.Unless(
                cut.I >= 0 && cut.I < cut.J && cut.J < cut.K && cut.K < m,
                "a cut does not name three different owners in order");
            Fault.Unless(weight >= 0, "a cut has a negative multiplier");
            Fault.Unless(weight <= LargestTerm - total, Fault.TooLarge);
            total += weight;
        }
    }

    private static bool IsIndex(int index, int count) => index >= 0 && index < count;

    /// <summary>From the least that a cost can be to the first multiple of the cost step above all costs.</summary>
    private static bool IsBound(Instance instance, long bound) =>
        bound >= -instance.Magnitude && bound <= instance.RoundUp(instance.Magnitude + 1);
}
