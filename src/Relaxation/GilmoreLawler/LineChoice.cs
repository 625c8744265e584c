using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// Chooses the line of a bounded level whose children keep the least of the gap, by their reduced costs. A set of twins
/// counts once. It orders the search and proves nothing.
/// </summary>
internal sealed class LineChoice<T>(SearchMatrices<T> matrices, GilmoreLawlerTuning tuning)
    where T : unmanaged, IBinaryInteger<T>, IMinMaxValue<T>
{
    /// <summary>Puts a facility behind all others, whatever their children weigh.</summary>
    private const float Last = 1e20f;

    private float[] rowCounts = [], columnCounts = [], ofColumns = [];
    private bool[] seen = [];

    /// <summary>The first twin of each of the top's rows, or columns. Empty if that side has no twins.</summary>
    private int[] rowTwins = [], columnTwins = [];

    /// <summary>Whether a row of the top has no flow to or from any other, so that placing it tells nothing.</summary>
    private bool[] isInert = [];

    public void Load(SearchCosts costs)
    {
        int[] facilityTwins = Symmetry.Twins(costs.Problem, ofLocations: false);
        rowTwins = IfAnyAreEqual(Array.ConvertAll(costs.Facilities, facility => facilityTwins[facility]));
        columnTwins = IfAnyAreEqual(Symmetry.Twins(costs.Problem, ofLocations: true));
        rowCounts = new float[costs.Rows];
        columnCounts = new float[Padding.Up(costs.Columns)];
        ofColumns = new float[Padding.Up(costs.Columns)];
        seen = new bool[costs.Columns];
        isInert = new bool[costs.Rows];
        for (int i = 0; i < costs.Rows; i++)
        {
            isInert[i] = true;
            for (int k = 0; k < costs.Rows; k++)
            {
                isInert[i] &= !matrices.AreTied(i, k);
            }
        }
    }

    /// <summary>A row or a column of the level. Where locations are spare, it is a row.</summary>
    [MethodImpl(Simd.Hot)]
    public Line Choose(GilmoreLawlerLevel<T> level, long gap)
    {
        bool isSquare = level.Rows == level.Columns;
        CountOnce(level.Facilities, rowTwins, rowCounts);
        CountOnce(level.Locations, columnTwins, columnCounts);
        columnCounts.AsSpan(level.Columns..Padding.Up(level.Columns)).Clear();
        Span<float> columnWeights = isSquare ? ofColumns.AsSpan(0, Padding.Up(level.Columns)) : [];
        columnWeights.Clear();
        var weights = new ChildWeights(gap, tuning.LeastChildWeight);
        Line best = default;
        float lightest = float.PositiveInfinity;
        for (int i = 0; i < level.Rows; i++)
        {
            float weight = weights.OfRow(level.Solver, i, columnCounts, rowCounts[i], columnWeights);

            // Among spare locations the bound rises only as flows get both their ends placed.
            float ties = isSquare ? (isInert[level.Facilities[i]] ? 0 : 1) : FreeFlow(level, i);
            weight = ties > 0 ? weight / ties : (weight + 1) * Last;
            if (weight < lightest)
            {
                best = new Line(false, i);
                lightest = weight;
            }
        }

        for (int j = 0; j < level.Columns && isSquare; j++)
        {
            if (columnWeights[j] < lightest)
            {
                best = new Line(true, j);
                lightest = columnWeights[j];
            }
        }

        return best;
    }

    /// <summary>Whether a pair of the line just chosen is the first of its twins, which stands for them all.</summary>
    [MethodImpl(Simd.Inline)]
    public bool IsFirstTwin(Line line, int other) => (line.IsLocation ? rowCounts : columnCounts)[other] != 0;

    private static int[] IfAnyAreEqual(int[] twins) => new HashSet<int>(twins).Count < twins.Length ? twins : [];

    /// <summary>The absolute flows between a row and the others.</summary>
    [MethodImpl(Simd.Inline)]
    private float FreeFlow(GilmoreLawlerLevel<T> level, int row)
    {
        int facility = level.Facilities[row];
        T sum = T.Zero;
        foreach (int other in level.Facilities)
        {
            sum += T.Abs(matrices.Flow[facility, other]) + T.Abs(matrices.Flow[other, facility]);
        }

        return float.CreateTruncating(sum);
    }

    /// <summary>Writes 1 for the first free element of each set of twins, and 0 for the others.</summary>
    [MethodImpl(Simd.Inline)]
    private void CountOnce(int[] elements, int[] twins, float[] counts)
    {
        counts.AsSpan(0, elements.Length).Fill(1);
        if (twins.Length == 0)
        {
            return;
        }

        Array.Clear(seen);
        for (int t = 0; t < elements.Length; t++)
        {
            if (elements[t] != GilmoreLawlerLevel<T>.Taken)
            {
                counts[t] = seen[twins[elements[t]]] ? 0 : 1;
                seen[twins[elements[t]]] = true;
            }
        }
    }
}
