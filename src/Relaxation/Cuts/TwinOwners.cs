using System.Runtime.CompilerServices;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// The owners of <see cref="RegionCuts{T}"/>, where twins among them are merged. A product of two classes is the mean
/// over their members, and an inequality stands for the mean of all that trading twins makes of it. The inequalities
/// name heads, and for the product of a class with itself, its second: the head's <see cref="Twins.Previous"/> twin.
/// Only those are numbered here, in the subproblem's order, so further twins cost nothing.
/// </summary>
internal sealed class TwinOwners
{
    private const int Absent = -1;

    private readonly Twins twins;
    private readonly int largestClass;

    /// <summary>Row by row, the products that are not just the sum over their own block of Y.</summary>
    private readonly Mean[] means;

    /// <summary>For a head, its second if it has one.</summary>
    private readonly int[] second;

    /// <summary>Whether an owner is a head that inequalities may name.</summary>
    private readonly bool[] isNamedHead;

    [MethodImpl(Simd.Hot)]
    public TwinOwners(Twins twins, CutTuning tuning)
    {
        this.twins = twins;
        largestClass = tuning.LargestClass;
        ToNode = Numbered(twins, largestClass);
        FromNode = new int[twins.Head.Length];
        Array.Fill(FromNode, Absent);
        for (int owner = 0; owner < Count; owner++)
        {
            FromNode[ToNode[owner]] = owner;
        }

        Head = new int[Count];
        second = new int[Count];
        isNamedHead = new bool[Count];
        for (int owner = 0; owner < Count; owner++)
        {
            int previous = twins.Previous[ToNode[owner]];
            Head[owner] = FromNode[twins.Head[ToNode[owner]]];
            second[owner] = previous < 0 ? Absent : FromNode[previous];
            isNamedHead[owner] = Head[owner] == owner && IsNamed(ToNode[owner]);
            NamedCount += isNamedHead[owner] ? ClassSize(owner) : 0;
        }

        Layout = new OwnerPairs(Count);
        Responses = new float[Layout.Length];
        means = FindResponsesAndMeans(tuning);
    }

    /// <summary>How many owners are numbered here.</summary>
    public int Count => ToNode.Length;

    /// <summary>m, the number of the subproblem's owners.</summary>
    public int NodeCount => FromNode.Length;

    /// <summary>How many of those lie in classes that inequalities may name.</summary>
    public int NamedCount { get; }

    /// <summary>Each owner's number in the subproblem.</summary>
    public int[] ToNode { get; }

    /// <summary>The inverse, for the heads and their seconds.</summary>
    public int[] FromNode { get; }

    public int[] Head { get; }

    public OwnerPairs Layout { get; }

    /// <summary>By the layout, how far a mean moves with its multiplier, against a block's sum.</summary>
    public float[] Responses { get; }

    /// <summary>
    /// In the subproblem's numbers, the heads and the seconds. A class that no inequality names needs no second, but
    /// its head has rows of Y, which count in the others' means.
    /// </summary>
    public static int[] Numbered(Twins twins, int largestClass)
    {
        var numbered = new List<int>();
        for (int owner = 0; owner < twins.Head.Length; owner++)
        {
            int head = twins.Head[owner];
            if (owner == head || (owner == twins.Previous[head] && twins.Copies[head] <= largestClass))
            {
                numbered.Add(owner);
            }
        }

        return [.. numbered];
    }

    [MethodImpl(Simd.Inline)]
    public int ClassSize(int owner) => twins.Copies[ToNode[Head[owner]]];

    [MethodImpl(Simd.Inline)]
    public bool IsNamedHead(int owner) => isNamedHead[owner];

    /// <summary>Whether inequalities may name the class of this owner of the subproblem.</summary>
    [MethodImpl(Simd.Inline)]
    public bool IsNamed(int nodeOwner) => twins.Copies[twins.Head[nodeOwner]] <= largestClass;

    /// <summary>Whether i &lt; j &lt; k are three heads, or two heads and the second of one of them.</summary>
    [MethodImpl(Simd.Inline)]
    public bool FormTriangle(int i, int j, int k) =>
        isNamedHead[k]
        && (isNamedHead[j] ? isNamedHead[i] || i == second[j] || i == second[k] : isNamedHead[i] && j == second[k]);

    /// <summary>
    /// In square tables, turns the sums between heads, on and below the diagonal, into the means between heads and
    /// seconds below it.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public void Average(Dense<float> products)
    {
        for (int first = 0; first < products.Rows; first += Count)
        {
            // Heads come last, so the entry that is read has not been overwritten yet.
            foreach ((int i, int k, int high, int low, float terms) in means)
            {
                products[first + i, k] = products[first + high, low] / terms;
            }
        }
    }

    /// <summary>The transpose: turns changes of the means' multipliers into those of the sums between heads.</summary>
    [MethodImpl(Simd.Hot)]
    public void Fold(Dense<float> changes)
    {
        for (int first = 0; first < changes.Rows; first += Count)
        {
            for (int t = means.Length - 1; t >= 0; t--)
            {
                (int i, int k, int high, int low, float terms) = means[t];
                float change = changes[first + i, k];
                changes[first + i, k] = changes[first + k, i] = 0;
                changes[first + high, low] += change / terms;
                changes[first + low, high] = changes[first + high, low];
            }
        }
    }

    /// <summary>Fills in the responses, and returns the means.</summary>
    [MethodImpl(Simd.Hot)]
    private Mean[] FindResponsesAndMeans(CutTuning tuning)
    {
        var found = new List<Mean>();
        for (int i = 0; i < Count; i++)
        {
            for (int k = 0; k < i; k++)
            {
                bool isOneClass = Head[i] == Head[k];
                int members = ClassSize(i);
                float terms = isOneClass ? members * (members - 1) / 2 : members * ClassSize(k);

                // A class has half as many entries with itself as with another.
                float ofTwoClasses = Head[i] == i && Head[k] == k ? 1 : tuning.SecondTwinResponse;
                Responses[Layout[k, i]] = (isOneClass ? 0.5f : ofTwoClasses) / (terms * terms);
                if (terms > 1 || isOneClass)
                {
                    found.Add(new Mean(i, k, Math.Max(Head[i], Head[k]), Math.Min(Head[i], Head[k]), terms));
                }
            }
        }

        return [.. found];
    }

    /// <summary>The product of owners I and K is the sum between the heads High and Low, over its terms.</summary>
    private readonly record struct Mean(int I, int K, int High, int Low, float Terms);
}
