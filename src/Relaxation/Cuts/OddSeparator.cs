using System.Runtime.CompilerServices;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// Looks for violated odd inequalities by local search. The constant 1 counts as one more owner, whose products are
/// the means. With G the table of products and a vector b of signs on an odd number of members, the inequality is
/// b'Gb &gt;= 1. The field Gb tells for every other owner at once what taking it in would add.
/// </summary>
internal sealed class OddSeparator(OddCutTuning tuning)
{
    private readonly Dense<float> products = new();
    private readonly Member[] members = new Member[OddInequality.MostMembers];
    private float[] field = [];

    /// <summary>By owner, <see cref="OddKernels.Free"/> if it may be chosen, and otherwise 0.</summary>
    private int[] masks = [];

    /// <summary>The heads that inequalities may name, and the constant.</summary>
    private int[] candidates = [];
    private OwnerPairs layout = new(0);
    private ulong randomState;

    /// <summary>The largest odd size that leaves the search a choice.</summary>
    private int largestSize;

    /// <summary>Whether a search is worth making, for the owners that are loaded.</summary>
    public bool HasWork { get; private set; }

    private int Constant => layout.Owners;

    /// <summary>The weights are the subproblem's matrix of flows or distances between the owners.</summary>
    public void Load(TwinOwners owners, long[] weights)
    {
        layout = owners.Layout;
        randomState = 1;
        int width = Padding.Up(layout.Owners + 1);
        products.Reset(layout.Owners + 1, width);
        field = new float[width];
        masks = new int[width];
        var heads = new List<int>();
        for (int owner = 0; owner <= Constant; owner++)
        {
            if (owner == Constant || owners.IsNamedHead(owner))
            {
                heads.Add(owner);
                masks[owner] = OddKernels.Free;
            }
        }

        candidates = [.. heads];
        largestSize = Math.Min(Math.Min(tuning.LargestSize, members.Length), (candidates.Length - 2) | 1);
        HasWork = largestSize >= 5 && IsDense(owners, weights);
    }

    /// <summary>Offers the pool what it finds violated by these values of a region's products and means.</summary>
    [MethodImpl(Simd.Hot)]
    public void Separate(int region, ReadOnlySpan<float> values, ReadOnlySpan<float> responses, OddPool pool)
    {
        layout.Scatter(values, products, 0);
        for (int owner = 0; owner < layout.Owners; owner++)
        {
            products[owner, Constant] = products[Constant, owner] = values[layout.MeanOf(owner)];
        }

        int starts = (int)(tuning.StartsPerOwner * candidates.Length);
        for (int start = 0; start < starts && pool.Count < tuning.MostPerOwner * candidates.Length; start++)
        {
            // The sizes 5, 7 and so on take turns.
            int size = 5 + (2 * (start % ((largestSize - 3) / 2)));
            if (Descend(size) < 1 - tuning.LeastViolation)
            {
                pool.Offer(Found(region, size), responses);
            }
        }
    }

    /// <summary>
    /// Triangles describe all cuts of a graph without a K5 minor, and only past 3n - 6 edges must a graph on n owners
    /// have one. On sparser graphs the search adds little to the bound, and was seen to double the tree.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private static bool IsDense(TwinOwners owners, long[] weights)
    {
        int m = owners.NodeCount;
        int edges = 0;
        for (int i = 0; i < m; i++)
        {
            for (int k = 0; k < i && owners.IsNamed(i); k++)
            {
                bool isEdge = weights[(i * m) + k] != 0 || weights[(k * m) + i] != 0;
                edges += isEdge && owners.IsNamed(k) ? 1 : 0;
            }
        }

        return edges > (3 * owners.NamedCount) - 6;
    }

    /// <summary>
    /// From two random members, fills the rest up greedily, then replaces each in turn by the best until none changes.
    /// Returns b'Gb.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private float Descend(int size)
    {
        float value = size + StartAtRandom();
        Member entering = members[1];
        for (int step = 2, place = 2, calm = 0; step < tuning.MostRounds * size && calm < size - 1; step++)
        {
            // The member chosen last enters the field in the same pass in which this place's member leaves it.
            Member leaving = step < size ? entering with { Sign = 0 } : members[place];
            masks[leaving.Owner] = step < size ? 0 : OddKernels.Free;
            int best = OddKernels.MoveField(
                products, entering.Owner, entering.Sign, leaving.Owner, -leaving.Sign, field, masks);

            // Where the field is zero on all free owners, any of them will do.
            best = masks[best] != 0 ? best : Array.IndexOf(masks, OddKernels.Free);
            entering = new Member(best, float.CopySign(1, -field[best]));
            value += 2 * ((entering.Sign * field[best]) - (leaving.Sign * field[leaving.Owner]));
            calm = best == leaving.Owner ? calm + 1 : 0;
            members[place] = entering;
            masks[best] = 0;
            place = place + 1 < size ? place + 1 : 0;
        }

        foreach (Member member in members.AsSpan(0, size))
        {
            masks[member.Owner] = OddKernels.Free;
        }

        return value;
    }

    /// <summary>Chooses two members, and puts the first into the field. Returns their terms of b'Gb.</summary>
    [MethodImpl(Simd.Inline)]
    private float StartAtRandom()
    {
        int index = Next(candidates.Length);
        int first = candidates[index];
        int second = candidates[(index + 1 + Next(candidates.Length - 1)) % candidates.Length];
        members[0] = new Member(first, 1);
        members[1] = new Member(second, (2 * Next(2)) - 1);
        masks[first] = masks[second] = 0;
        products.Row(first).CopyTo(field);
        return 2 * members[1].Sign * field[second];
    }

    [MethodImpl(Simd.Inline)]
    private OddInequality Found(int region, int size)
    {
        var found = new OddInequality(region, 0, 0);
        foreach ((int owner, float sign) in members.AsSpan(0, size))
        {
            found = owner == Constant ? found with { Offset = (int)sign } : found.With(owner, (int)sign);
        }

        return found;
    }

    /// <summary>A number below the limit, from Knuth's linear congruential generator.</summary>
    [MethodImpl(Simd.Inline)]
    private int Next(int limit)
    {
        randomState = (randomState * 6364136223846793005) + 1442695040888963407;
        return (int)(((randomState >> 32) * (ulong)limit) >> 32);
    }

    private readonly record struct Member(int Owner, float Sign);
}
