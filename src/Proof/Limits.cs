using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Model;

namespace QapBnB.Proof;

/// <summary>
/// The range of every number in a record, as docs/proof.md lists them. The rest of the checker relies on these:
/// no index is out of range, no shift count wraps, and no cost comes near <see cref="Leaders.None"/>.
/// </summary>
internal static class Limits
{
    /// <summary>Bounds the leaders of an eigenvalue step.</summary>
    public const long LargestLeader = 1L << 62;

    /// <summary>The solver uses -30 to 44. A sum of 64-bit duals times 2 to this power fits 128 bits.</summary>
    public const int LargestExponent = 48;

    /// <summary>The merged pairs of a witness, open or not: 128 facilities, or 31 on 1,024 locations.</summary>
    public const int MostCells = 1 << 15;

    /// <summary>A member that is placed joins the offset, so it is at most the length of the longest cut.</summary>
    public const int LargestOffset = 64;

    /// <summary>
    /// Bounds each term of a witness's matrix: the scaled cost, a row's squared length in W, an entry of U, and the
    /// cuts' total mass. It is 2^53 up to m = 64 and then halves as m doubles, so that m entries add up within 2^62.
    /// The solver keeps each term 2^7 times smaller.
    /// </summary>
    public static long LargestTerm(int m) => 1L << TermBits(m);

    /// <summary>Above any entry of a witness's matrix, and m of them add up to at most 2^62.</summary>
    public static long ClosedPrice(int m) => 8 * LargestTerm(m);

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

            if (step.Spectra is { } spectra)
            {
                Fault.Unless(IsExponent(spectra.Exponent), "the exponent of spectra is out of range");
                Check(spectra.Flow, m);
                Check(spectra.Distance, m);
            }

            Fault.Unless(
                step.MoveMultiplier == 0 || (step.MoveMultiplier > 0 && instance.MoveLimit is not null),
                "the multiplier of the moves is negative, or the problem does not limit them");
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

    public static void Check(Instance instance, Claim claim)
    {
        Fault.Unless(
            IsBound(instance, claim.Bound) && IsBound(instance, claim.Ranking?.Bound ?? claim.Bound),
            "the claimed bound is out of range");
        Fault.Unless(claim.Assignment.Length > 0 || claim.Cost == 0, "a cost is claimed without an assignment");
    }

    private static int TermBits(int m) => 58 - BitOperations.Log2((uint)Math.Max(m, 64) - 1);

    /// <summary>The terms that depend on the open pairs, costs and rows of W, are checked as they are formed.</summary>
    private static void Check(Witness witness, int m)
    {
        Fault.Unless(IsExponent(witness.Exponent), "a witness's exponent is out of range");

        // An entry of U has 31 bits before it is shifted.
        Fault.Unless(
            witness.LineExponent >= 0 && witness.LineExponent <= TermBits(m) - 31,
            "a witness's line exponent is out of range");
        Fault.Unless(witness.Rank >= 0, "a witness's rank is negative");
        Fault.Unless(
            witness.Twins is not { Heads: var heads }
                || (heads.Length == m && heads.All(head => IsIndex(head, m) && heads[head] == head)),
            "the heads do not put each twin in a class");
        Fault.Unless(
            witness.Constants is not (var ofFacilities, var ofLocations)
                || (ofFacilities.Length == m * m && ofLocations.Length == m * m),
            "a witness's constants are not m by m");
        Check(witness.Cuts, m);
    }

    /// <summary>All arithmetic on spectra is checked for overflow, so only their shapes are limited.</summary>
    private static void Check(Spectrum spectrum, int m)
    {
        int count = spectrum.Values.Length;
        Fault.Unless(spectrum.Exponent is >= 0 and <= 62, "a spectrum's exponent is out of range");
        Fault.Unless(
            count <= m && spectrum.Vectors.Length == m * count && spectrum.Duals.Length == count
                && spectrum.RestLines.Length == m && spectrum.GramLines.Length == m,
            "a spectrum's tables do not fit each other");
    }

    /// <summary>
    /// A triangle's mass is its weight w. That of an odd cut with k members is w (k + |offset|)^2.
    /// No cut adds more than twice its mass to an entry of M, or 8 times to the constant.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Check(CutSet cuts, int m)
    {
        Fault.Unless(cuts.Regions.All(region => region.Length == m), "a region is not one of the free elements");
        long room = LargestTerm(m);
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

        Span<bool> isNamed = stackalloc bool[m];
        foreach (OddCut cut in cuts.OddCuts)
        {
            Fault.Unless(
                IsIndex(cut.Region, cuts.Regions.Length) && cut.Offset is >= -LargestOffset and <= LargestOffset,
                "a cut's region or offset is out of range");
            CheckMembers(cut, isNamed);
            long reach = cut.Members.Length + Math.Abs(cut.Offset);
            Fault.Unless(reach % 2 == 1, "a cut's members and offset add up to an even number");
            Spend(cut.Weight, reach * reach);
        }

        void Spend(long weight, long massPerWeight)
        {
            Fault.Unless(weight >= 0, "a cut has a negative multiplier");
            Fault.Unless(weight <= room / massPerWeight, Fault.TooLarge);
            room -= weight * massPerWeight;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void CheckMembers(OddCut cut, Span<bool> isNamed)
    {
        isNamed.Clear();
        foreach (int member in cut.Members)
        {
            Fault.Unless(member != 0 && Math.Abs((long)member) <= isNamed.Length, "a cut's member is out of range");
            Fault.Unless(!isNamed[Math.Abs(member) - 1], "a cut names an owner twice");
            isNamed[Math.Abs(member) - 1] = true;
        }
    }

    private static bool IsExponent(int exponent) => exponent is >= -LargestExponent and <= LargestExponent;

    private static bool IsIndex(int index, int count) => index >= 0 && index < count;

    /// <summary>
    /// From the least that a cost can be to the first multiple of the cost step above all, or infinite.
    /// </summary>
    private static bool IsBound(Instance instance, long bound) =>
        bound == CheckedBound.Infinite
        || (bound >= -instance.Magnitude && bound <= instance.RoundUp(instance.Magnitude + 1));
}
