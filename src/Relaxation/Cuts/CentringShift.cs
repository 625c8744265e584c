using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// The cuts' terms in the cost, on centred signs, less their plain terms: -w s(a) s(b) / 2 for a product's weight w,
/// and those of the offsets on the diagonal. Witnesses and saved iterates fit the plain terms, since the centres belong
/// to one node. The difference is EV' + VE' on the owners' lines, plus a linear term, and is zero on the face.
/// All is in plain units, over the penalty.
/// </summary>
internal sealed class CentringShift
{
    private readonly int[] classOf;
    private readonly int[] starts;

    /// <summary>V, a row per pair and a column per class of owners.</summary>
    private readonly Dense<float> byPair = new();

    /// <summary>V', so that a row of the shift reads both in order.</summary>
    private readonly Dense<float> byClass = new();
    private readonly int[] ownerOf;

    private CentringShift(PairList pairs, TwinOwners owners, int[] starts)
    {
        classOf = owners.ClassOf;
        ownerOf = pairs.Owner;
        this.starts = starts;
        Linear = new float[pairs.Count];
    }

    /// <summary>By pair, the linear term. It is meant for the diagonal, and spread over the clashes.</summary>
    public float[] Linear { get; }

    /// <summary>The size of V's largest entry.</summary>
    public float Largest { get; private set; }

    /// <summary>V, for a pair and the line of an owner's class.</summary>
    public float this[int a, int owner] => byPair[a, classOf[owner]];

    /// <summary>The multipliers are those of <see cref="RegionCuts{T}"/>'s variables, a row per region.</summary>
    [MethodImpl(Simd.Hot)]
    public static CentringShift Of<T>(RegionSigns<T> signs, Dense<float> multipliers)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        TwinOwners owners = signs.Owners;
        var shift = new CentringShift(signs.Pairs, owners, signs.Starts);
        shift.byPair.Reset(signs.Pairs.Padded, Padding.Up(owners.Count));
        double constant = 0;
        for (int @class = 0; @class < owners.Count; @class++)
        {
            for (int r = 0; r < signs.Regions; r++)
            {
                constant += shift.Add(signs, r, @class, multipliers.Row(r));
            }
        }

        shift.Finish(signs.Pairs, (float)constant);
        return shift;
    }

    /// <summary>Adds a multiple of row a of EV' + VE', up to the diagonal.</summary>
    [MethodImpl(Simd.Hot)]
    public void AddRow(int a, float multiple, Span<float> row)
    {
        int own = classOf[ownerOf[a]];
        ReadOnlySpan<float> ofOthers = byClass.Row(own);
        for (int @class = 0; @class <= own; @class++)
        {
            float ofPair = byPair[a, @class];
            for (int b = starts[@class], end = Math.Min(starts[@class + 1], a + 1); b < end; b++)
            {
                row[b] += multiple * (ofPair + ofOthers[b]);
            }
        }
    }

    /// <summary>
    /// With s = z + c, a product's terms differ by w (z(a) c(k) + c(i) z(b) + c(i) c(k)) / 2, of which each pair takes
    /// its own part and half the constant. The mean's multiplier holds these c(k), and the rest of it is the offsets'.
    /// Returns what the class's shift adds to every assignment.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private float Add<T>(RegionSigns<T> signs, int region, int @class, ReadOnlySpan<float> multipliers)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        TwinOwners owners = signs.Owners;
        ReadOnlySpan<float> centres = signs.Centres.Row(region);
        Span<float> perSign = stackalloc float[byPair.Columns], constants = stackalloc float[byPair.Columns];
        int mean = owners.Layout.MeanOf(@class);
        float ofMean = multipliers[mean] * owners.PerBlock[mean] / 2;
        float ofProducts = 0;
        for (int other = 0; other < owners.Count; other++)
        {
            int product = ClassPairs.ProductOf(@class, other);
            float weight = multipliers[product] * owners.PerBlock[product] * centres[other];
            perSign[other] = (weight / 2) - ofMean;
            constants[other] = weight * centres[@class] / 4;
            ofProducts += weight * (owners.Copies[other] - (other == @class ? 1 : 0));
        }

        float ofOffsets = (multipliers[mean] / owners.Copies[@class]) - ofProducts;
        for (int a = starts[@class]; a < starts[@class + 1]; a++)
        {
            float centred = float.CreateTruncating(signs.Centred(a, region, @class));
            Simd.AddScaled<float>(centred, perSign, byPair.Row(a));
            Simd.AddScaled<float>(1, constants, byPair.Row(a));
            Linear[a] += ofOffsets * (centred + centres[@class]);
        }

        return owners.Copies[@class] * centres[@class] * (ofOffsets + (ofProducts / 2));
    }

    /// <summary>
    /// The diagonal of EV' + VE' is no part of the difference. The constant is left to the trace's multiplier.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private void Finish(PairList pairs, float constant)
    {
        byClass.Reshape(byPair.Columns, byPair.Rows);
        Transposition.Copy(byPair.All, byClass.All);
        for (int a = 0; a < Linear.Length; a++)
        {
            Linear[a] -= (2 * this[a, ownerOf[a]]) + (constant * pairs.PartOfTrace(a));
            foreach (float entry in byPair.Row(a))
            {
                Largest = float.MaxNative(Largest, Math.Abs(entry));
            }
        }
    }
}
