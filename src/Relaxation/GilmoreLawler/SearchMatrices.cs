using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>The flows and distances of a search's top, in its own integers and with padded rows.</summary>
internal sealed class SearchMatrices<T>
    where T : unmanaged, IBinaryInteger<T>
{
    public Dense<T> Flow { get; } = new();

    /// <summary>Row j holds the distances from location j.</summary>
    public Dense<T> From { get; } = new();

    /// <summary>Row j holds the distances to location j.</summary>
    public Dense<T> To { get; } = new();

    public bool HasSymmetricDistances { get; private set; }

    /// <param name="flow">A square table.</param>
    /// <param name="stride">Its order.</param>
    /// <param name="rows">How many of its rows and columns are kept.</param>
    /// <param name="distance">A square table.</param>
    /// <param name="columns">Its order.</param>
    public void Load(long[] flow, int stride, int rows, long[] distance, int columns)
    {
        Flow.Reshape(rows, rows);
        for (int i = 0; i < rows; i++)
        {
            for (int k = 0; k < rows; k++)
            {
                Flow[i, k] = T.CreateChecked(flow[(i * stride) + k]);
            }
        }

        From.Reset(columns, Padding.Up(columns));
        To.Reset(columns, Padding.Up(columns));
        HasSymmetricDistances = true;
        for (int j = 0; j < columns; j++)
        {
            for (int l = 0; l < columns; l++)
            {
                From[j, l] = To[l, j] = T.CreateChecked(distance[(j * columns) + l]);
                HasSymmetricDistances &= distance[(j * columns) + l] == distance[(l * columns) + j];
            }
        }
    }

    /// <summary>target = start + F[facility][placed] to + F[placed][facility] from + constant.</summary>
    [MethodImpl(Simd.Inline)]
    public void AddTies(
        ReadOnlySpan<T> start,
        int facility,
        int placed,
        ReadOnlySpan<T> to,
        ReadOnlySpan<T> from,
        Span<T> target,
        int count,
        T constant = default)
    {
        T outgoing = Flow[facility, placed], incoming = Flow[placed, facility];
        if (HasSymmetricDistances)
        {
            SortedLists.AddScaled(start, outgoing + incoming, to, target, count, constant);
        }
        else
        {
            SortedLists.AddTwoScaled(start, outgoing, to, incoming, from, target, count, constant);
        }
    }

    [MethodImpl(Simd.Inline)]
    public bool AreTied(int facility, int other) => Flow[facility, other] != T.Zero || Flow[other, facility] != T.Zero;
}
