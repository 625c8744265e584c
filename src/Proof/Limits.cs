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
    /// total mass. So an entry of M is at most 6 times this, and a leader at most 64 * 6 + 128 = 2^9 times this,
    /// which is 2^62. The solver keeps each term within about 2^46.
    /// </summary>
    public const long LargestTerm = 1L << 53;

    /// <summary>
    /// A 32-bit entry of U times 2 to this power is within <see cref="LargestTerm"/>. The solver uses up to 21.
    /// </summary>
    public const int LargestLineExponent = 22;

    /// <summary>The solver uses -30 to 44. A sum of 64-bit duals times 2 to this power fits 128 bits.</summary>
    public const int LargestExponent = 48;

    /// <summary>A witness has at most this many free facilities, so that a region is one 64-bit set.</summary>
    public const int LargestWitness = 64;

    /// <summary>The solver's offsets are within 8.</summary>
    public const int LargestOffset = 64;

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
            Fault.Unless(
                split.Group is not { Members: var members } || (members.Length > 0 && members.All(x => IsIndex(x, m))),
                "a group is empty, or a member is out of range");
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
            witness.LineExponent is >= 0 and <= LargestLineExponent,
            "a witness's line exponent is out of range");
        Fault.Unless(witness.Rank >= 0, "a witness's rank is negative");
        Check(witness.Cuts, m);
    }

    /// <summary>
    /// A triangle's mass is its weight w. That of an odd cut with k members, which sums P inequalities, is
    /// w P (k + |offset|)^2. No cut adds more than twice its mass to an entry of M, or 8 times to the constant.
    /// </summary>
    private static void Check(CutSet cuts, int m)
    {
        long room = LargestTerm;
        foreach ((Triangle cut, long weight) in cuts.Inequalities)
        {
            Fault.Unless(
                IsIndex(cut.Region, cuts.Regions.Length) && IsIndex(cut.Kind, 4),
                "a cut's region or kind is out of range");
            Fault.Unless(
                cut.I >= 0 && cut.I < cut.J && cut.J < cut.K && cut.K < m,
                "a cut does not name three different owners in order");
            Spend(weight, 1);
        }

        int[] heads = cuts.Heads;
        Fault.Unless(
            heads.Length == 0 || (heads.Length == m && heads.All(head => IsIndex(head, m) && heads[head] == head)),
            "the heads do not put each owner in a class");
        var classes = new OwnerClasses(heads, m);
        foreach (OddCut cut in cuts.OddCuts)
        {
            Fault.Unless(
                IsIndex(cut.Region, cuts.Regions.Length) && cut.Offset is >= -LargestOffset and <= LargestOffset,
                "a cut's region or offset is out of range");
            CheckMembers(cut, classes, m);

            // Disjoint classes of 64 owners give fewer than 2^34 choices, and the reach is at most 2^7.
            long reach = cut.Members.Length + Math.Abs(cut.Offset);
            Fault.Unless(reach % 2 == 1, "a cut's members and offset add up to an even number");
            Spend(cut.Weight, classes.Choices(cut) * reach * reach);
        }

        void Spend(long weight, long massPerWeight)
        {
            Fault.Unless(weight >= 0, "a cut has a negative multiplier");
            Fault.Unless(weight <= room / massPerWeight, Fault.TooLarge);
            room -= weight * massPerWeight;
        }
    }

    private static void CheckMembers(OddCut cut, OwnerClasses classes, int m)
    {
        ulong named = 0;
        foreach (int member in cut.Members)
        {
            Fault.Unless(member != 0 && member >= -m && member <= m, "a cut's member is out of range");
            int owner = OwnerClasses.Named(member);
            Fault.Unless(classes.HeadOf(owner) == owner, "a cut's member is not the head of its class");
            Fault.Unless((named >> owner & 1) == 0, "a cut names a class twice");
            named |= 1UL << owner;
        }
    }

    private static bool IsIndex(int index, int count) => index >= 0 && index < count;

    /// <summary>From the least that a cost can be to the first multiple of the cost step above all costs.</summary>
    private static bool IsBound(Instance instance, long bound) =>
        bound >= -instance.Magnitude && bound <= instance.RoundUp(instance.Magnitude + 1);
}
