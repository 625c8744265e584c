using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace QapBnB.Numerics;

/// <summary>
/// WW' without any rounding, for a W of integers, a few whole rows at a time. By Cauchy-Schwarz no partial sum exceeds
/// the longest row's squared length. So a <see cref="ShortProduct"/> serves if that fits 32 bits and the entries 16,
/// and doubles serve while it is below 2^53.
/// </summary>
internal sealed unsafe class IntegerGram(Team team)
{
    /// <summary>The most rows that a member holds.</summary>
    public const int BandRows = 24;

    private const long LongestAllowed = 1L << 52;

    private readonly ShortProduct shortProduct = new();
    private readonly Product<double>?[] products = new Product<double>?[team.Capacity];
    private readonly Dense<int> words = new(), shortBands = new();
    private readonly Dense<double> rows = new(), columns = new(), bands = new();
    private int order;

    /// <summary>The largest squared length of a row.</summary>
    public double LongestRow { get; private set; }

    public bool IsShort { get; private set; }

    /// <summary>
    /// W is made of the chosen rows of a table with <paramref name="rank"/> columns, a padded number.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public void Load(int[] table, int rank, int[] chosen)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(rank, Padding.Up(rank));
        order = Padding.Up(chosen.Length);
        LongestRow = 0;
        Vector<double> largestSquare = Vector<double>.Zero;
        foreach (int source in chosen)
        {
            Vector<double> length = Vector<double>.Zero;
            for (int t = 0; t < rank; t += Vector<int>.Count)
            {
                Vector.Widen(new Vector<int>(table, (source * rank) + t), out Vector<long> low, out Vector<long> high);
                Vector<double> x = Vector.ConvertToDouble(low), y = Vector.ConvertToDouble(high);
                length = length + (x * x) + (y * y);
                largestSquare = Vector.MaxNative(largestSquare, Vector.MaxNative(x * x, y * y));
            }

            LongestRow = Math.Max(LongestRow, Vector.Sum(length));
        }

        ArgumentOutOfRangeException.ThrowIfGreaterThan(LongestRow, LongestAllowed);
        bool entriesFit = Vector.LessThanOrEqualAll(largestSquare, new Vector<double>(short.MaxValue * short.MaxValue));
        IsShort = Shorts.AreSupported && LongestRow <= int.MaxValue && entriesFit;
        if (IsShort)
        {
            LoadShorts(table, rank, chosen);
        }
        else
        {
            LoadDoubles(table, rank, chosen);
        }
    }

    /// <summary>Computes the member's band of rows.</summary>
    public void Expand(int first, int count, int member)
    {
        Guard.Range(0, count, BandRows);
        if (IsShort)
        {
            shortProduct.Multiply(words.RowRange(first, count), shortBands.RowRange(member * BandRows, count));
        }
        else
        {
            Product<double> product = products[member] ??= new Product<double>(new Team(1, CancellationToken.None));
            product.Multiply(rows.RowRange(first, count), columns.All, bands.RowRange(member * BandRows, count));
        }
    }

    /// <summary>Writes a row of the member's band, to its padded length.</summary>
    [MethodImpl(Simd.Hot)]
    public void Read(int row, int member, Span<long> target)
    {
        Guard.Index(row, BandRows);
        target = target[..order];
        if (IsShort)
        {
            int* source = shortBands.Pointer((member * BandRows) + row);
            ref long start = ref MemoryMarshal.GetReference(target);
            for (nuint b = 0; b < (nuint)target.Length; b += (nuint)Vector<int>.Count)
            {
                Vector.Widen(Vector.Load(source + b), out Vector<long> low, out Vector<long> high);
                low.StoreUnsafe(ref start, b);
                high.StoreUnsafe(ref start, b + (nuint)Vector<long>.Count);
            }
        }
        else
        {
            double* source = bands.Pointer((member * BandRows) + row);
            for (int b = 0; b < target.Length; b++)
            {
                target[b] = double.ConvertToIntegerNative<long>(source[b]);
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private void LoadShorts(int[] table, int rank, int[] chosen)
    {
        words.Reset(order, rank / 2);
        shortBands.Reshape(team.Capacity * BandRows, order);
        for (int a = 0; a < chosen.Length; a++)
        {
            for (int t = 0; t < rank; t += Vector<int>.Count)
            {
                Shorts.Store(new Vector<int>(table, (chosen[a] * rank) + t), (short*)words.Pointer(a) + t);
            }
        }

        shortProduct.Reshape(words.Columns, order);
        shortProduct.TakeColumns(words.All, 0);
    }

    private void LoadDoubles(int[] table, int rank, int[] chosen)
    {
        rows.Reshape(order, rank);
        columns.Reshape(rank, order);
        bands.Reshape(team.Capacity * BandRows, order);
        team.ForRows(order, (first, end, _) => ConvertRows(table, chosen, first, end));
    }

    [MethodImpl(Simd.Hot)]
    private void ConvertRows(int[] table, int[] chosen, int first, int end)
    {
        for (int a = first; a < end; a++)
        {
            Span<double> row = rows.Row(a);
            for (int t = 0; t < row.Length; t++)
            {
                row[t] = a < chosen.Length ? table[(chosen[a] * row.Length) + t] : 0;
            }
        }

        Transposition.Copy(rows.RowRange(first, end - first), columns.ColumnRange(first, end - first));
    }
}
