using System.Numerics;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>Decomposes W'W, whose order is the rank. Its eigenvalues are those of WW' that are not zero.</summary>
internal sealed class FactorSpectrum<T>(Team team)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly Product<T> product = new(team);
    private readonly SymmetricEigen<T> eigen = new(team.Cancellation);
    private readonly Dense<T> transposed = new();

    /// <summary>W'W, and then its eigenvectors as columns.</summary>
    private readonly Dense<T> square = new();

    /// <summary>The result lasts until the next call.</summary>
    public Decomposition Find(Block<T> factor)
    {
        transposed.Reshape(factor.Columns, factor.Rows);
        square.Reshape(factor.Columns, factor.Columns);
        Transposition.Copy(factor, transposed.All);
        product.MultiplyLower(transposed.All, factor, square.All);
        Transposition.Mirror(square.All);
        eigen.Decompose(square);
        return new Decomposition(this, factor);
    }

    public readonly struct Decomposition(FactorSpectrum<T> owner, Block<T> factor)
    {
        /// <summary>Largest first.</summary>
        public ReadOnlySpan<T> Values => owner.eigen.Values;

        /// <summary>
        /// Writes W times the eigenvectors: orthogonal columns, whose squared lengths are the values.
        /// </summary>
        public void Turn(Block<T> target)
        {
            Transposition.Copy(owner.eigen.Vectors.All, owner.square.All);
            owner.product.Multiply(factor, owner.square.All, target);
        }
    }
}
