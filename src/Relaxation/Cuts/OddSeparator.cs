using System.Runtime.CompilerServices;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// Looks for violated inequalities. With G the table of the plain signs' products and a vector b of signs on an odd
/// number of members, an inequality is b'Gb &gt;= 1. The constant 1 counts as one more member, whose products are the
/// means. Triangles are found by trying all, and larger ones by local search: the field Gb tells for every other member
/// at once what taking it in would add.
/// </summary>
internal sealed class OddSeparator(CutTuning tuning)
{
    /// <summary>G, by the places in <see cref="TwinOwners.Members"/>, and then the constant.</summary>
    private readonly Dense<float> products = new();
    private readonly Member[] members = new Member[OddInequality.MostMembers];
    private float[] field = [];

    /// <summary>By place, <see cref="OddKernels.Free"/> if it may be chosen, and otherwise 0.</summary>
    private int[] masks = [];

    /// <summary>By place, its class.</summary>
    private int[] classes = [];
    private TwinOwners owners = null!;
    private QuickRandom random;

    /// <summary>The largest odd size that leaves the search a choice.</summary>
    private int largestSize;

    private int Constant => classes.Length;

    public void Load(TwinOwners ofNode)
    {
        owners = ofNode;
        classes = Array.ConvertAll(owners.Members, owner => owners.ClassOf[owner]);
        random = new QuickRandom();
        int width = Padding.Up(Constant + 1);
        products.Reset(Constant + 1, width);
        field = new float[width];
        masks = new int[width];
        masks.AsSpan(0, Constant + 1).Fill(OddKernels.Free);
        largestSize = Math.Min(Math.Min(tuning.LargestSize, members.Length), (Constant - 1) | 1);
    }

    /// <summary>Offers the pool what it finds violated by a region's centred products and means.</summary>
    [MethodImpl(Simd.Hot)]
    public void Separate(int region, ReadOnlySpan<float> values, ReadOnlySpan<float> centres, OddPool pool)
    {
        WriteProducts(values, centres);
        int most = tuning.MostPerOwner * Constant;
        for (int i = 2; i < Constant && pool.Count < most + (Constant * Constant / 2); i++)
        {
            OfferTriangles(region, i, pool);
        }

        int starts = largestSize < 5 ? 0 : (int)(tuning.StartsPerOwner * Constant);
        for (int start = 0; start < starts && pool.Count < most; start++)
        {
            // The sizes 5, 7 and so on take turns.
            int size = 5 + (2 * (start % ((largestSize - 3) / 2)));
            if (Descend(size) < 1 - tuning.LeastViolation)
            {
                pool.Offer(Found(region, size));
            }
        }
    }

    /// <summary>With s = z + c, s(i) s(k) = z(i) z(k) + z(i) c(k) + c(i) s(k).</summary>
    [MethodImpl(Simd.Hot)]
    private void WriteProducts(ReadOnlySpan<float> values, ReadOnlySpan<float> centres)
    {
        Span<float> signs = products.Row(Constant);
        for (int i = 0; i < Constant; i++)
        {
            float mean = values[owners.Layout.MeanOf(classes[i])], centre = centres[classes[i]];
            products[i, Constant] = signs[i] = mean + centre;
            for (int k = 0; k < i; k++)
            {
                float centred = values[ClassPairs.ProductOf(classes[i], classes[k])];
                products[i, k] = products[k, i] = centred + (mean * centres[classes[k]]) + (centre * signs[k]);
            }
        }
    }

    /// <summary>For member i and each earlier one, the most violated triangle with a still earlier third.</summary>
    [MethodImpl(Simd.Hot)]
    private void OfferTriangles(int region, int i, OddPool pool)
    {
        float least = 1 + (tuning.LeastViolation / 2);
        for (int j = 1; j < i; j++)
        {
            int k = OddKernels.WorstThird(products, i, j, least);
            if (k >= 0)
            {
                float ij = products[i, j], ik = products[i, k], jk = products[j, k];
                members[0] = new Member(i, 1);
                members[1] = new Member(j, Math.Abs(ik + jk) - ij > Math.Abs(ik - jk) + ij ? 1 : -1);
                members[2] = new Member(k, float.CopySign(1, -ik - (members[1].Sign * jk)));
                pool.Offer(Found(region, 3));
            }
        }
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
        for (int step = 2, turn = 2, calm = 0; step < tuning.MostRounds * size && calm < size - 1; step++)
        {
            // The member chosen last enters the field in the same pass in which this turn's member leaves it.
            Member leaving = step < size ? entering with { Sign = 0 } : members[turn];
            masks[leaving.Place] = step < size ? 0 : OddKernels.Free;
            int best = OddKernels.MoveField(
                products, entering.Place, entering.Sign, leaving.Place, -leaving.Sign, field, masks);

            // Where the field is zero on all free members, any of them will do.
            best = masks[best] != 0 ? best : Array.IndexOf(masks, OddKernels.Free);
            entering = new Member(best, float.CopySign(1, -field[best]));
            value += 2 * ((entering.Sign * field[best]) - (leaving.Sign * field[leaving.Place]));
            calm = best == leaving.Place ? calm + 1 : 0;
            members[turn] = entering;
            masks[best] = 0;
            turn = turn + 1 < size ? turn + 1 : 0;
        }

        foreach (Member member in members.AsSpan(0, size))
        {
            masks[member.Place] = OddKernels.Free;
        }

        return value;
    }

    /// <summary>Chooses two members, and puts the first into the field. Returns their terms of b'Gb.</summary>
    [MethodImpl(Simd.Inline)]
    private float StartAtRandom()
    {
        int first = random.Below(Constant + 1);
        int second = (first + 1 + random.Below(Constant)) % (Constant + 1);
        members[0] = new Member(first, 1);
        members[1] = new Member(second, (2 * random.Below(2)) - 1);
        masks[first] = masks[second] = 0;
        products.Row(first).CopyTo(field);
        return 2 * members[1].Sign * field[second];
    }

    [MethodImpl(Simd.Inline)]
    private OddInequality Found(int region, int size)
    {
        var found = new OddInequality(region, 0, 0);
        foreach ((int place, float sign) in members.AsSpan(0, size))
        {
            found = place == Constant
                ? found with { Offset = (int)sign }
                : found.With(owners.Members[place], (int)sign);
        }

        return found;
    }

    private readonly record struct Member(int Place, float Sign);
}
