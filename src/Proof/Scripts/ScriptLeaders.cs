using System.Numerics;
using System.Runtime.CompilerServices;

namespace QapBnB.Proof;

/// <summary>
/// The Gilmore-Lawler leaders of a script's nodes. Positive flows, largest first, meet a location's distances to the
/// nearest free ones, and negative flows, lowest first, those to the farthest. Dummies have none, so a node with f
/// other facilities needs only f - 1 distances per location. The sums are within the magnitude.
/// </summary>
internal sealed class ScriptLeaders<T>
    where T : unmanaged, IBinaryInteger<T>, IMinMaxValue<T>
{
    private readonly int m, width;

    /// <summary>
    /// By facility, its flows that are positive, largest first, and those that are negative, lowest first.
    /// </summary>
    private readonly (int Facility, T Flow)[][] positive, negative;

    /// <summary>Null if no flow needs them.</summary>
    private readonly Ranks? nearest, farthest;
    private readonly T[] outward, inward;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ScriptLeaders(Reduced top, ScriptNode<T> node)
    {
        m = top.Size;
        width = Lanes.Padded(m);
        outward = new T[m * width];
        inward = new T[m * width];
        for (int j = 0; j < m; j++)
        {
            for (int l = 0; l < m; l++)
            {
                outward[(j * width) + l] = inward[(l * width) + j] = T.CreateChecked(top.Distance[(j * m) + l]);
            }
        }

        positive = [.. Enumerable.Range(0, top.Real).Select(i => Flows(top, i, 1))];
        negative = [.. Enumerable.Range(0, top.Real).Select(i => Flows(top, i, -1))];
        nearest = positive.Any(flows => flows.Length > 0) ? new Ranks(this, node, isRising: true) : null;
        farthest = negative.Any(flows => flows.Length > 0) ? new Ranks(this, node, isRising: false) : null;
    }

    /// <summary>The distances from a location, padded.</summary>
    public Span<T> From(int location) => outward.AsSpan(location * width, width);

    public Span<T> To(int location) => inward.AsSpan(location * width, width);

    /// <summary>Makes the ranks of a node from those of its parent, which had this location free too.</summary>
    public void Remove(int location, ScriptNode<T> node)
    {
        nearest?.Remove(location, node);
        farthest?.Remove(location, node);
    }

    /// <summary>Writes one row's leaders, with None where a pair is not open.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Write(ScriptNode<T> node, int row, Span<T> leaders)
    {
        Span<Vector<T>> linear = Lanes.Of(node.Row(row)), sums = Lanes.Of(leaders)[..linear.Length];
        linear.CopyTo(sums);
        AddProducts(positive[node.Facilities[row]], nearest, node, sums);
        AddProducts(negative[node.Facilities[row]], farthest, node, sums);
        var none = new Vector<T>(ScriptNode<T>.None);
        for (int t = 0; t < linear.Length; t++)
        {
            sums[t] = Vector.ConditionalSelect(Vector.Equals(linear[t], none), none, sums[t]);
        }
    }

    private static (int, T)[] Flows(Reduced top, int i, int sign)
    {
        List<(int Facility, T Flow)> flows = [];
        for (int k = 0; k < top.Real; k++)
        {
            if (Math.Sign(top.Flow[(i * top.Size) + k]) == sign)
            {
                flows.Add((k, T.CreateChecked(top.Flow[(i * top.Size) + k])));
            }
        }

        flows.Sort((a, b) => sign * b.Flow.CompareTo(a.Flow));
        return [.. flows];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddProducts(
        (int Facility, T Flow)[] flows, Ranks? ranks, ScriptNode<T> node, Span<Vector<T>> sums)
    {
        Span<Vector<T>> distances = ranks is null ? [] : Lanes.Of(ranks.At(node.Depth));
        bool[] isTaken = node.IsFacilityTaken;
        foreach ((int facility, T flow) in flows)
        {
            if (!isTaken[facility])
            {
                Span<Vector<T>> ofRank = distances[..sums.Length];
                for (int t = 0; t < sums.Length; t++)
                {
                    sums[t] += flow * ofRank[t];
                }

                distances = distances[sums.Length..];
            }
        }
    }

    /// <summary>
    /// For each node on the path from the top, a row per rank and a column per location: its distances to the other
    /// free locations, in order.
    /// </summary>
    private sealed class Ranks
    {
        private readonly ScriptLeaders<T> owner;
        private readonly bool isRising;
        private readonly T[][] tables;
        private readonly int[] counts;

        public Ranks(ScriptLeaders<T> owner, ScriptNode<T> top, bool isRising)
        {
            this.owner = owner;
            this.isRising = isRising;
            tables = new T[owner.m + 1][];
            counts = new int[owner.m + 1];
            Sort(top);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Span<T> At(int depth) => tables[depth].AsSpan(0, counts[depth] * owner.width);

        /// <summary>In each column, the ranks from that of the distance to the location on move up by one.</summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Remove(int location, ScriptNode<T> node)
        {
            int count = Math.Max(0, counts[node.Depth - 1] - 1);
            if (count < node.Count - 1)
            {
                Sort(node);
                return;
            }

            Span<Vector<T>> removed = Lanes.Of(owner.To(location)), source = Lanes.Of(At(node.Depth - 1));
            Span<Vector<T>> target = Lanes.Of(Reserve(node.Depth, count));
            for (; target.Length > 0; source = source[removed.Length..], target = target[removed.Length..])
            {
                Span<Vector<T>> own = source[..removed.Length], next = source.Slice(removed.Length, removed.Length);
                for (int t = 0; t < removed.Length; t++)
                {
                    Vector<T> stays =
                        isRising ? Vector.LessThan(own[t], removed[t]) : Vector.GreaterThan(own[t], removed[t]);
                    target[t] = Vector.ConditionalSelect(stays, own[t], next[t]);
                }
            }
        }

        /// <summary>A dummy that is fixed uses up a rank too. Where they are few, scripts do fix them.</summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private void Sort(ScriptNode<T> node)
        {
            int others = owner.m - node.Depth - 1;
            int count = others < 2 * node.Count ? others : node.Count - 1;
            Span<T> table = Reserve(node.Depth, count);
            var sorted = new T[others];
            for (int j = 0; j < owner.m; j++)
            {
                if (node.IsLocationTaken[j])
                {
                    continue;
                }

                for (int l = 0, found = 0; l < owner.m; l++)
                {
                    if (l != j && !node.IsLocationTaken[l])
                    {
                        sorted[found++] = owner.outward[(j * owner.width) + l];
                    }
                }

                Array.Sort(sorted);
                for (int rank = 0; rank < count; rank++)
                {
                    table[(rank * owner.width) + j] = sorted[isRising ? rank : others - 1 - rank];
                }
            }
        }

        private Span<T> Reserve(int depth, int count)
        {
            if (!(tables[depth]?.Length >= count * owner.width))
            {
                tables[depth] = new T[count * owner.width];
            }

            counts[depth] = count;
            return At(depth);
        }
    }
}
