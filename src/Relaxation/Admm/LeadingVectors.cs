using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// Owns V, a few leading eigenvectors of X, which it follows by subspace iteration. The damping of W's step must stay
/// above X's eigenvalues. Those along V are damped on their own, so it need only stay above the rest.
/// </summary>
internal sealed class LeadingVectors<T>(Team team, FactorTuning tuning)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>
    /// A vector that orthogonalising shrinks to this fraction of its squared length is a rounding error.
    /// </summary>
    private const double Vanished = 1e-8;

    private readonly Product<T> product = new(team);
    private readonly SymmetricEigen<T> eigen = new(team.Cancellation);

    /// <summary>V', a row per vector.</summary>
    private readonly Dense<T> vectors = new();

    /// <summary>V'X [W V].</summary>
    private readonly Dense<T> overlaps = new();
    private readonly Dense<T> small = new(Count, Count);
    private readonly Dense<T> images = new();

    /// <summary>One vector's lanes, which the kernels assume. Sixteen gained nothing over eight.</summary>
    public static int Count
    {
        [MethodImpl(Simd.Inline)]
        get => Padding.Quantum;
    }

    public double Damping { get; private set; }

    /// <summary>
    /// XW + V times this is XW with its part along each eigenvector of value v shrunk by s / (s + v).
    /// </summary>
    public Dense<T> Correction { get; } = new();

    public ReadOnlySpan<T> First => vectors.Row(0);

    /// <summary>Starts from these columns, for a W of this rank.</summary>
    public void Load(Block<T> columns, int rank)
    {
        Damping = tuning.FirstDamping;
        vectors.Reshape(Count, columns.Rows);
        images.Reshape(Count, columns.Rows);
        overlaps.Reshape(Count, rank + Count);
        Correction.Reshape(Count, rank);
        Transposition.Copy(columns, vectors.All);
        Orthonormalise();
    }

    public void CopyTo(Block<T> columns) => Transposition.Copy(vectors.All, columns);

    /// <summary>Sets the damping and the correction from H [W V], by the eigenpairs of V'XV.</summary>
    [MethodImpl(Simd.Hot)]
    public void ChooseDamping(Dense<T> residual, double leastDamping)
    {
        int rank = Correction.Columns;
        product.Multiply(vectors.All, residual.All, overlaps.All);
        for (int i = 0; i < Count; i++)
        {
            for (int k = 0; k < Count; k++)
            {
                small[i, k] = overlaps[Math.Min(i, k), rank + Math.Max(i, k)];
            }
        }

        eigen.Decompose(small);
        double floor = Math.Max(Math.Max(tuning.LeastDamping, Damping * tuning.DampingDecay), leastDamping);
        double lastValue = Math.Abs(double.CreateTruncating(eigen.Values[^1]));
        Damping = Math.Max(floor, tuning.DampingOverEigenvalue * lastValue);

        // The small matrix becomes the sum of -v / (v + s) q q' over the eigenpairs (v, q).
        for (int i = 0; i < Count; i++)
        {
            small.Row(i).Clear();
            for (int t = 0; t < Count; t++)
            {
                T value = T.Max(eigen.Values[t], T.Zero);
                T weight = -eigen.Vectors[t, i] * value / (value + T.CreateTruncating(Damping));
                Simd.AddScaled(weight, eigen.Vectors.Row(t), small.Row(i));
            }
        }

        product.Multiply(small.All, overlaps.ColumnRange(0, rank), Correction.All);
    }

    /// <summary>
    /// One step of subspace iteration, given XV, turned by the eigenvectors that <see cref="ChooseDamping"/> found.
    /// A shift of half the damping keeps the vectors apart when X has low rank.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public void Advance(Block<T> image)
    {
        Transposition.Copy(image, images.All);
        for (int i = 0; i < Count; i++)
        {
            Simd.AddScaled(T.CreateTruncating(Damping / 2), vectors.Row(i), images.Row(i));
        }

        product.Multiply(eigen.Vectors.All, images.All, vectors.All);
        Orthonormalise();
    }

    /// <summary>
    /// Gram-Schmidt. On a face of fewer dimensions than there are vectors, the last ones become zero.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private void Orthonormalise()
    {
        for (int i = 0; i < Count; i++)
        {
            Span<T> vector = vectors.Row(i);
            T before = Simd.Dot<T>(vector, vector);
            for (int k = 0; k < i; k++)
            {
                Simd.AddScaled(-Simd.Dot<T>(vector, vectors.Row(k)), vectors.Row(k), vector);
            }

            T after = Simd.Dot<T>(vector, vector);
            Simd.Scale(after > before * T.CreateTruncating(Vanished) ? T.One / T.Sqrt(after) : T.Zero, vector);
        }
    }
}
