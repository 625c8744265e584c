using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// (the sum of b s over the members + Offset)^2 &gt;= 1, where b is a member's sign, and s is 1 or -1 as that owner
/// lies inside the region or not. It holds because the members and the offset add up to an odd number. With an offset
/// of 0 or 1 these are max-cut's triangle, pentagonal and heptagonal inequalities; larger ones come from placed
/// members.
/// </summary>
/// <param name="Region">Its index.</param>
/// <param name="Offset">The coefficient of the constant 1.</param>
/// <param name="Multiplier">Of half the inequality, over the penalty.</param>
internal readonly record struct OddInequality(int Region, int Offset, float Multiplier)
{
    /// <summary>The largest odd number that fits the vector of members.</summary>
    public const int MostMembers = 7;

    /// <summary>The number of members, which a new inequality has none of.</summary>
    public int Size { get; private init; }

    /// <summary>
    /// A hash of the offset and the members, which is the same with all signs flipped. There must be a member.
    /// </summary>
    public long Key
    {
        [MethodImpl(Simd.Inline)]
        get
        {
            Vector128<ulong> halves = (Members * (short)SignAt(0)).AsUInt64();
            return (long)Mixed(Mixed(halves[0]) + halves[1]) + (SignAt(0) * Offset);
        }
    }

    /// <summary>Each as b (owner + 1), by ascending owners, and then zeros.</summary>
    private Vector128<short> Members { get; init; }

    [MethodImpl(Simd.Inline)]
    public int OwnerAt(int place) => Math.Abs((int)Members[place]) - 1;

    [MethodImpl(Simd.Inline)]
    public int SignAt(int place) => Math.Sign(Members[place]);

    [MethodImpl(Simd.Inline)]
    public bool Names(int owner) => Vector128.EqualsAny(Vector128.Abs(Members), Vector128.Create((short)(owner + 1)));

    /// <summary>Each member as its sign times (owner + 1), by ascending owners.</summary>
    public int[] SignedMembers()
    {
        var members = new int[Size];
        for (int place = 0; place < members.Length; place++)
        {
            members[place] = Members[place];
        }

        return members;
    }

    /// <summary>The same inequality with one more owner.</summary>
    [MethodImpl(Simd.Inline)]
    public OddInequality With(int owner, int sign)
    {
        // A zero less one is the largest number without a sign, so the empty places count as later.
        Vector128<ushort> owners = (Vector128.Abs(Members) - Vector128<short>.One).AsUInt16();
        Vector128<short> isEarlier = Vector128.LessThan(owners, Vector128.Create((ushort)owner)).AsInt16();
        Vector128<short> followsEarlier = MovedUp(isEarlier).WithElement(0, (short)-1);
        var added = Vector128.Create((short)(sign * (owner + 1)));
        Vector128<short> rest = Vector128.ConditionalSelect(followsEarlier, added, MovedUp(Members));
        return this with { Members = Vector128.ConditionalSelect(isEarlier, Members, rest), Size = Size + 1 };
    }

    [MethodImpl(Simd.Inline)]
    private static Vector128<short> MovedUp(Vector128<short> lanes) =>
        Vector128.Shuffle(lanes, Vector128.Create((short)0, 0, 1, 2, 3, 4, 5, 6));

    [MethodImpl(Simd.Inline)]
    private static ulong Mixed(ulong bits) => ulong.RotateLeft(bits * 0x9E3779B97F4A7C15, 29) * 0xBF58476D1CE4E5B9;
}
