using System.Runtime.CompilerServices;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// The owners of <see cref="RegionCuts{T}"/>, where twins among them are merged. A product of two classes is the mean
/// over their members, and an inequality stands for the mean of all that trading twins makes of it. So it needs to
/// name only a class's head, and for a second member the head's <see cref="Twins.Previous"/> twin.
/// </summary>
internal sealed class TwinOwners
{
    private readonly int largestClass;

    [MethodImpl(Simd.Hot)]
    public TwinOwners(Twins twins, CutTuning tuning)
    {
        Twins = twins;
        largestClass = tuning.LargestClass;
        Heads = new int[twins.Classes];
        Copies = new int[twins.Classes];
        ClassOf = new int[twins.Head.Length];
        for (int owner = 0, @class = 0; owner < ClassOf.Length; owner++)
        {
            if (twins.Head[owner] == owner)
            {
                (Heads[@class], Copies[@class]) = (owner, twins.Copies[owner]);
                ClassOf[owner] = @class++;
            }
        }

        for (int owner = 0; owner < ClassOf.Length; owner++)
        {
            ClassOf[owner] = ClassOf[twins.Head[owner]];
            NamedCount += IsNamed(owner) ? 1 : 0;
        }

        Members = Array.FindAll(HeadsAndSeconds(twins), IsNamed);
        Layout = new ClassPairs(Count);
        PerBlock = new float[Layout.Length];
        for (int one = 0; one < Count; one++)
        {
            for (int other = 0; other <= one; other++)
            {
                int terms = one == other ? Copies[one] * (Copies[one] - 1) / 2 : Copies[one] * Copies[other];
                PerBlock[ClassPairs.ProductOf(one, other)] = terms == 0 ? 0 : 1f / terms;
            }

            PerBlock[Layout.MeanOf(one)] = 1f / ((NodeCount - 1) * Copies[one]);
        }
    }

    public Twins Twins { get; }

    /// <summary>The number of classes.</summary>
    public int Count => Heads.Length;

    /// <summary>m, the number of the subproblem's owners.</summary>
    public int NodeCount => ClassOf.Length;

    /// <summary>How many of those lie in classes that inequalities may name.</summary>
    public int NamedCount { get; }

    /// <summary>By class, the owner that has its pairs.</summary>
    public int[] Heads { get; }

    /// <summary>By class, its number of owners.</summary>
    public int[] Copies { get; }

    /// <summary>By owner.</summary>
    public int[] ClassOf { get; }

    /// <summary>The owners that inequalities name, ascending.</summary>
    public int[] Members { get; }

    public ClassPairs Layout { get; }

    /// <summary>
    /// By the layout, a variable over the signed sum of its entries of Y. A product has an entry in each assignment for
    /// every two of its owners, and a mean has m - 1 for each owner.
    /// </summary>
    public float[] PerBlock { get; }

    public static int[] HeadsAndSeconds(Twins twins)
    {
        var found = new List<int>();
        for (int owner = 0; owner < twins.Head.Length; owner++)
        {
            int head = twins.Head[owner];
            if (owner == head || owner == twins.Previous[head])
            {
                found.Add(owner);
            }
        }

        return [.. found];
    }

    /// <summary>Whether inequalities may name this owner's class.</summary>
    [MethodImpl(Simd.Inline)]
    public bool IsNamed(int owner) => Copies[ClassOf[owner]] <= largestClass;
}
