using System.Numerics;
using System.Runtime.CompilerServices;

namespace QapBnB.Numerics;

/// <summary>The entries of a matrix that are not zero, row by row.</summary>
internal sealed unsafe class SparseMatrix
{
    /// <summary>The vectors of a row of the result that stay in registers while its sum is taken.</summary>
    private const int StripVectors = 4;

    private readonly int columnCount;

    /// <summary>Row i has the entries from <c>starts[i]</c> up to <c>starts[i + 1]</c>.</summary>
    private readonly int[] starts;
    private readonly (int Column, float Value)[] entries;

    public SparseMatrix(Dense<float> matrix)
    {
        columnCount = matrix.Columns;
        starts = new int[matrix.Rows + 1];
        var found = new List<(int Column, float Value)>();
        for (int i = 0; i < matrix.Rows; i++)
        {
            for (int k = 0; k < matrix.Columns; k++)
            {
                if (matrix[i, k] != 0)
                {
                    found.Add((k, matrix[i, k]));
                }
            }

            starts[i + 1] = found.Count;
        }

        entries = [.. found];
    }

    /// <summary>result = this times right. The width must be padded.</summary>
    [MethodImpl(Simd.Hot)]
    public void Multiply(Dense<float> right, Dense<float> result)
    {
        Guard.That(right.Rows == columnCount && result.Rows == starts.Length - 1);
        Guard.That(right.Columns == result.Columns && Padding.IsPadded(result.Columns));
        int lanes = Vector<float>.Count, column = 0;
        for (; column + (StripVectors * lanes) <= result.Columns; column += StripVectors * lanes)
        {
            MultiplyStrip(right, result, column);
        }

        for (; column < result.Columns; column += lanes)
        {
            MultiplyVector(right, result, column);
        }
    }

    [MethodImpl(Simd.Hot)]
    private void MultiplyStrip(Dense<float> right, Dense<float> result, int column)
    {
        float* strip = right.Pointer(0) + column;
        nint stride = right.Stride;
        for (int i = 0; i < result.Rows; i++)
        {
            Vector<float> first = Vector<float>.Zero, second = first, third = first, fourth = first;
            foreach ((int k, float value) in entries.AsSpan(starts[i]..starts[i + 1]))
            {
                var factor = new Vector<float>(value);
                var source = (Vector<float>*)(strip + (k * stride));
                first = Simd.MultiplyAdd(factor, source[0], first);
                second = Simd.MultiplyAdd(factor, source[1], second);
                third = Simd.MultiplyAdd(factor, source[2], third);
                fourth = Simd.MultiplyAdd(factor, source[3], fourth);
            }

            var target = (Vector<float>*)(result.Pointer(i) + column);
            target[0] = first;
            target[1] = second;
            target[2] = third;
            target[3] = fourth;
        }
    }

    [MethodImpl(Simd.Hot)]
    private void MultiplyVector(Dense<float> right, Dense<float> result, int column)
    {
        for (int i = 0; i < result.Rows; i++)
        {
            Vector<float> sum = Vector<float>.Zero;
            foreach ((int k, float value) in entries.AsSpan(starts[i]..starts[i + 1]))
            {
                sum = Simd.MultiplyAdd(new Vector<float>(value), Vector.Load(right.Pointer(k) + column), sum);
            }

            sum.Store(result.Pointer(i) + column);
        }
    }
}
