using System.Runtime.CompilerServices;
using QapBnB.Model;

namespace QapBnB.Proof;

/// <summary>
/// The leaders of an eigenvalue step, in the letters of docs/proof.md. With c[p][q] = λ[p] μ[q] - s[p] - t[q] &gt;= 0,
/// the sum of c[p][q] (u[p]' X v[q])^2 is not negative for any assignment X. What the integers leave of the flows, of
/// the distances and of two identities is bounded entry by entry. The spectra must have passed <see cref="Limits"/>.
/// </summary>
internal static class EigenvalueLeaders
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Leaders Of(Reduced node, Spectra spectra)
    {
        int m = node.Size;
        CheckDuals(spectra.Flow, spectra.Distance);
        var flow = new Side(node.Flow, m, spectra.Flow);
        var distance = new Side(node.Distance, m, spectra.Distance);
        long[] skew = flow.IsSymmetric || distance.IsSymmetric
            ? new long[m * m]
            : Leaders.LeastProducts(Skew(node.Flow, m), Skew(node.Distance, m), m);

        int scale = spectra.Flow.Exponent + spectra.Distance.Exponent;
        var table = new long[m * m];
        for (int cell = 0; cell < table.Length; cell++)
        {
            (int i, int j) = Math.DivRem(cell, m);
            Int128 symmetric = flow.Rest.Against(i, distance.Scaled, j) + distance.Rest.Against(j, flow.Model, i)
                + flow.Gram.Against(i, distance.Weighted, j) + distance.Gram.Against(j, flow.Weighted, i);
            Int128 plain = ((Int128)4 * node.Linear[cell]) + skew[cell];
            Int128 leader = Scaled(symmetric, spectra.Exponent - scale) + Scaled(plain, spectra.Exponent);
            Fault.Unless(Int128.Abs(leader) <= Limits.LargestLeader, Fault.TooLarge);
            table[cell] = node.Open[cell] ? (long)leader : Leaders.None;
        }

        Int128 slack = (flow.Rest.Total * distance.LargestScaled) + (distance.Rest.Total * flow.LargestOfModel)
            + (flow.Gram.Longest * distance.DualMass) + (distance.Gram.Longest * flow.DualMass);
        Int128 a = spectra.Flow.Offset, b = spectra.Distance.Offset;
        Int128 constant = (a * distance.Sum) + (b * flow.Sum) + (a * b * m * (m - 1));
        Int128 offset = Scaled(-slack, spectra.Exponent - scale) + Scaled(constant, spectra.Exponent);
        return new Leaders(table, offset, spectra.Exponent + 2);
    }

    /// <summary>floor(value times 2^exponent).</summary>
    private static Int128 Scaled(Int128 value, int exponent) =>
        exponent >= 0 ? value * (1L << exponent) : value >> Math.Min(-exponent, 127);

    private static void CheckDuals(Spectrum flow, Spectrum distance)
    {
        for (int p = 0; p < flow.Values.Length; p++)
        {
            for (int q = 0; q < distance.Values.Length; q++)
            {
                Fault.Unless(
                    (long)flow.Values[p] * distance.Values[q] >= flow.Duals[p] + distance.Duals[q],
                    "the spectra do not support the bound: a product of values is below its duals");
            }
        }
    }

    private static long[] Skew(long[] matrix, int m) =>
        [.. Enumerable.Range(0, m * m).Select(cell => matrix[cell] - matrix[(cell % m * m) + (cell / m)])];

    /// <summary>A symmetric matrix's diagonal, and the sums of its rows without it.</summary>
    private sealed record Sums(Int128[] Diagonal, Int128[] Rows)
    {
        public Sums(int m)
            : this(new Int128[m], new Int128[m])
        {
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Add(int i, int k, Int128 entry)
        {
            if (i == k)
            {
                Diagonal[i] = entry;
            }
            else
            {
                Rows[i] += entry;
                Rows[k] += entry;
            }
        }
    }

    /// <summary>
    /// A symmetric matrix that is nearly x[i] + x[k] off its diagonal, and by how much each row misses.
    /// </summary>
    private sealed class NearlyLinear(long[] lines)
    {
        private readonly Sums misses = new(lines.Length);

        public Int128 Total => misses.Rows.Aggregate(Int128.Zero, (sum, row) => sum + row);

        public Int128 Longest => misses.Rows.Aggregate(Int128.Zero, Int128.Max);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Add(int i, int k, long entry) =>
            misses.Add(i, k, i == k ? entry : Math.Abs(entry - lines[i] - lines[k]));

        /// <summary>What i at j adds to the sum of products with another matrix, but for the misses.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Int128 Against(int i, Sums other, int j) =>
            (misses.Diagonal[i] * other.Diagonal[j]) + ((Int128)2 * lines[i] * other.Rows[j]);
    }

    /// <summary>The letters are those of the flows.</summary>
    private sealed class Side
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public Side(long[] matrix, int m, Spectrum spectrum)
        {
            Scaled = new Sums(m);
            Model = new Sums(m);
            Weighted = new Sums(m);
            Rest = new NearlyLinear(spectrum.RestLines);
            Gram = new NearlyLinear(spectrum.GramLines);
            int count = spectrum.Values.Length;
            for (int i = 0; i < m; i++)
            {
                for (int k = 0; k <= i; k++)
                {
                    (long gram, long model) = Products(
                        spectrum.Vectors.AsSpan(i * count, count), spectrum.Vectors.AsSpan(k * count, count), spectrum);
                    long entry = i == k ? 0 : matrix[(i * m) + k] + matrix[(k * m) + i] - spectrum.Offset;
                    long scaled = entry * (1L << spectrum.Exponent);
                    IsSymmetric &= matrix[(i * m) + k] == matrix[(k * m) + i];
                    Sum += (Int128)2 * entry;
                    LargestScaled = Math.Max(LargestScaled, Math.Abs(scaled));
                    LargestOfModel = Math.Max(LargestOfModel, i == k ? 0 : Math.Abs(model));
                    Scaled.Add(i, k, scaled);
                    Model.Add(i, k, model);
                    Rest.Add(i, k, scaled - model);
                    Gram.Add(i, k, gram);
                }
            }

            for (int p = 0; p < count; p++)
            {
                AddSquare(spectrum, p, m);
            }
        }

        public bool IsSymmetric { get; } = true;

        /// <summary>Of all entries of A.</summary>
        public Int128 Sum { get; }

        /// <summary>2^a A.</summary>
        public Sums Scaled { get; }

        /// <summary>The sum of λ u u'.</summary>
        public Sums Model { get; }

        /// <summary>The sum of s u u'.</summary>
        public Sums Weighted { get; }

        /// <summary><see cref="Scaled"/> less <see cref="Model"/>.</summary>
        public NearlyLinear Rest { get; }

        /// <summary>The sum of u u'.</summary>
        public NearlyLinear Gram { get; }

        public long LargestScaled { get; }

        public long LargestOfModel { get; }

        /// <summary>The sum of |s| u'u.</summary>
        public Int128 DualMass { get; private set; }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private static (long Gram, long Model) Products(
            ReadOnlySpan<int> one, ReadOnlySpan<int> other, Spectrum spectrum)
        {
            int[] values = spectrum.Values;
            long gram = 0, model = 0;
            for (int p = 0; p < values.Length; p++)
            {
                long product = (long)one[p] * other[p];
                gram += product;
                model += product * values[p];
            }

            return (gram, model);
        }

        private void AddSquare(Spectrum spectrum, int p, int m)
        {
            long[] vector = [.. Enumerable.Range(0, m).Select(i => spectrum.Vectors[(i * spectrum.Values.Length) + p])];
            long sum = vector.Sum();
            Int128 dual = spectrum.Duals[p];
            DualMass += Int128.Abs(dual) * vector.Sum(entry => entry * entry);
            for (int i = 0; i < m; i++)
            {
                Weighted.Diagonal[i] += dual * (vector[i] * vector[i]);
                Weighted.Rows[i] += dual * (vector[i] * (sum - vector[i]));
            }
        }
    }
}
