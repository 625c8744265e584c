using QapBnB.Model;

namespace QapBnB.Proof;

/// <summary>
/// The classes that the members of odd cuts stand for. Any partition of the owners is sound: a cut on classes is a sum
/// of cuts on single owners.
/// </summary>
internal sealed class OwnerClasses
{
    private readonly int[] heads;
    private readonly int[] sizes;

    /// <summary>Without heads, each of the m owners is a class of its own.</summary>
    public OwnerClasses(int[] heads, int m)
    {
        this.heads = heads.Length > 0 ? heads : [.. Enumerable.Range(0, m)];
        sizes = new int[m];
        foreach (int head in this.heads)
        {
            sizes[head]++;
        }
    }

    /// <summary>The owner that a member names.</summary>
    public static int Named(int member) => Math.Abs(member) - 1;

    public int HeadOf(int owner) => heads[owner];

    public int SizeOf(int member) => sizes[Named(member)];

    /// <summary>P, the number of ways to choose one owner for each member.</summary>
    public long Choices(OddCut cut)
    {
        long product = 1;
        foreach (int member in cut.Members)
        {
            product *= SizeOf(member);
        }

        return product;
    }
}
