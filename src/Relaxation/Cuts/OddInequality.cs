using System.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// (the sum of s over the owners in Plus - the sum over those in Minus + Offset)^2 &gt;= 1, where s is 1 or -1 as an
/// owner lies inside the region or not. It holds because the members and the offset add up to an odd number. With an
/// offset of 0 or 1 these are max-cut's pentagonal and heptagonal inequalities; larger ones come from placed members.
/// </summary>
/// <param name="Region">Its index.</param>
/// <param name="Plus">A bit per owner.</param>
/// <param name="Minus">The same; no owner is in both.</param>
/// <param name="Offset">The coefficient of the constant 1.</param>
/// <param name="Multiplier">Of half the inequality, over the penalty, as for a triangle.</param>
internal readonly record struct OddInequality(int Region, ulong Plus, ulong Minus, int Offset, float Multiplier)
{
    public ulong Members => Plus | Minus;

    public int Size => BitOperations.PopCount(Members);

    public int SignOf(int member) => (2 * (int)((Plus >> member) & 1)) - 1;

    /// <summary>Each member as its sign times (owner + 1), by ascending owners.</summary>
    public int[] SignedMembers()
    {
        var members = new int[Size];
        ulong left = Members;
        for (int p = 0; p < members.Length; p++, left &= left - 1)
        {
            int owner = BitOperations.TrailingZeroCount(left);
            members[p] = SignOf(owner) * (owner + 1);
        }

        return members;
    }

    /// <summary>The same inequality with one more owner.</summary>
    public OddInequality With(int owner, int sign) =>
        sign > 0 ? this with { Plus = Plus | (1UL << owner) } : this with { Minus = Minus | (1UL << owner) };
}
