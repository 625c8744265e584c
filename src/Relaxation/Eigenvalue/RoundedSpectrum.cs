using System.Runtime.CompilerServices;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// One side of the <see cref="EigenvalueBound"/> in integers. A is the matrix plus its transpose, less a constant off
/// the diagonal. Its projected eigenpairs are rounded to values λ and vectors u, whose sum of λ u u' is the model.
/// </summary>
internal sealed class RoundedSpectrum
{
    /// <summary>With these, the model's entries have at most 56 bits, and a product of two sides' sums 124.</summary>
    private const int VectorBits = 20, ValueBits = 16, EntryBits = (2 * VectorBits) + ValueBits;

    private readonly int m;
    private readonly int[][] vectors;

    private RoundedSpectrum(long[] centred, long offset, int exponent, ProjectedSpectrum spectrum, bool isRising)
    {
        m = spectrum.Values.Length + 1;
        Offset = offset;
        Exponent = exponent;
        Scaled = Array.ConvertAll(centred, entry => entry << exponent);
        Values = Array.ConvertAll(spectrum.Values, value => Round(value, exponent - (2 * VectorBits)));
        vectors = Array.ConvertAll(spectrum.Vectors, vector => Array.ConvertAll(vector, x => Round(x, VectorBits)));
        if (isRising)
        {
            Array.Reverse(Values);
            Array.Reverse(vectors);
        }

        ByElement = new int[m * Values.Length];
        for (int cell = 0; cell < ByElement.Length; cell++)
        {
            ByElement[cell] = vectors[cell % Values.Length][cell / Values.Length];
        }

        Model = new long[m * m];
        Gram = new long[m * m];
    }

    public long Offset { get; }

    public int Exponent { get; }

    /// <summary>A times 2 to the exponent.</summary>
    public long[] Scaled { get; }

    public int[] Values { get; }

    /// <summary>The vectors, with a row per element.</summary>
    public int[] ByElement { get; }

    public long[] Model { get; }

    /// <summary>The sum of u u', which is nearly a multiple of the projection.</summary>
    public long[] Gram { get; }

    /// <summary>Null if the entries are too large to leave digits for the vectors.</summary>
    /// <param name="matrix">The flows or the distances.</param>
    /// <param name="m">Their order, at least 3.</param>
    /// <param name="isRising">Whether the values are sorted with the least first.</param>
    /// <param name="cancellation">Raises its exception.</param>
    [MethodImpl(Simd.Hot)]
    public static RoundedSpectrum? Of(long[] matrix, int m, bool isRising, CancellationToken cancellation)
    {
        Int128 total = 0;
        foreach (long entry in matrix)
        {
            total += 2 * entry;
        }

        long offset = (long)(total / (m * (m - 1)));
        var centred = new long[m * m];
        for (int i = 0; i < m; i++)
        {
            for (int k = 0; k < m; k++)
            {
                centred[(i * m) + k] = i == k ? 0 : matrix[(i * m) + k] + matrix[(k * m) + i] - offset;
            }
        }

        ProjectedSpectrum spectrum = ProjectedSpectrum.Of(centred, m, cancellation);
        double largest = Math.Max(WitnessRounding.Largest(centred), spectrum.Values.Max(Math.Abs));
        int exponent = EntryBits - 1 - Math.ILogB(largest);
        if (exponent < 0 || spectrum.Values.Length != m - 1)
        {
            return null;
        }

        var rounded = new RoundedSpectrum(centred, offset, exponent, spectrum, isRising);
        rounded.MultiplyOut(cancellation);
        return rounded;
    }

    /// <summary>The sum of s u u' for a weight s per vector, and the sum of |s| u'u.</summary>
    [MethodImpl(Simd.Hot)]
    public (LineSums Sums, Int128 Mass) Weighted(long[] weights)
    {
        var sums = new LineSums(new Int128[m], new Int128[m]);
        Int128 mass = 0;
        foreach ((int[] vector, long weight) in vectors.Zip(weights))
        {
            long total = vector.Sum(entry => (long)entry);
            for (int i = 0; i < m; i++)
            {
                Int128 own = Math.BigMul(weight, (long)vector[i] * vector[i]);
                sums.Diagonal[i] += own;
                sums.OffDiagonal[i] += Math.BigMul(weight, vector[i] * total) - own;
                mass += Int128.Abs(own);
            }
        }

        return (sums, mass);
    }

    public Spectrum ToSpectrum(long[] duals, long[] restLines, long[] gramLines) =>
        new(Offset, Exponent, ByElement, Values, duals, restLines, gramLines);

    private static int Round(double value, int exponent) => (int)Math.Round(Math.ScaleB(value, exponent));

    /// <summary>A row of the vectors is no longer than one of them, so by Cauchy-Schwarz no sum overflows.</summary>
    [MethodImpl(Simd.Hot)]
    private void MultiplyOut(CancellationToken cancellation)
    {
        int[] values = Values;
        for (int i = 0; i < m; i++)
        {
            cancellation.ThrowIfCancellationRequested();
            ReadOnlySpan<int> own = ByElement.AsSpan(i * values.Length, values.Length);
            for (int k = 0; k <= i; k++)
            {
                ReadOnlySpan<int> other = ByElement.AsSpan(k * values.Length, values.Length);
                long gram = 0, model = 0;
                for (int p = 0; p < values.Length; p++)
                {
                    long product = (long)own[p] * other[p];
                    gram += product;
                    model += product * values[p];
                }

                Gram[(i * m) + k] = Gram[(k * m) + i] = gram;
                Model[(i * m) + k] = Model[(k * m) + i] = model;
            }

            ArgumentOutOfRangeException.ThrowIfGreaterThan(Gram[i * (m + 1)], 2L << (2 * VectorBits));
        }
    }
}
