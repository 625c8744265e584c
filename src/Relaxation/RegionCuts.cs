using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// Triangle inequalities on regions, inside the Y step. Call the other side's elements owners, and let s(i) be 1 or -1 as owner i
/// lies inside or outside a region. Then s(i)s(k) is linear in Y, and for any three owners the three products, with no or two
/// signs flipped, add up to at least -1. Each iteration makes one Hildreth sweep over all of them, and adds the multipliers to the cost.
/// </summary>
internal sealed class RegionCuts<T>(Team team, StatePass<T> pass) : IChunkedJob
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>The share of Y's entries assumed to move with a multiplier; those at zero do not. Below 0.5 the sweeps oscillate.</summary>
    private const float Response = 0.9f;

    private readonly Scratch?[] scratch = new Scratch?[team.Capacity];

    /// <summary>A row per region and owner: the products with each other owner, and the change of their multipliers.</summary>
    private readonly Dense<float> products = new(), changes = new(), overlaps = new();

    /// <summary>s by pair, a row per region; the last row, all ones, stands for the constant.</summary>
    private readonly Dense<T> signs = new();
    private PairList pairs = null!;
    private int[] owner = [];
    private int[][] pairsOf = [];
    private float[] multipliers = [], means = [];
    private byte[] kinds = [];
    private bool measuring;
    private int m;

    public bool OfLocations { get; private set; }

    /// <summary>The regions in the subproblem's numbers; none if cuts are off.</summary>
    public ulong[] Sets { get; private set; } = [];

    /// <summary>The index of each set among the instance's regions.</summary>
    public int[] Origins { get; private set; } = [];

    /// <summary>What the inequalities add to the bound beside their part of the cost matrix.</summary>
    public double Constant { get; private set; }

    private int Triples => m * (m - 1) * (m - 2) / 6;

    public void Load(Subproblem problem, PairList list, Regions? regions)
    {
        (pairs, m, Constant, OfLocations) = (list, list.Size, 0, regions?.OfLocations ?? false);
        int[] elements = OfLocations ? problem.Locations : problem.Facilities, element = OfLocations ? list.Location : list.Facility;
        (int Origin, ulong Set)[] kept = [.. (regions?.Sets ?? [])
            .Select((members, origin) => (origin, Set: Regions.Canonical(elements.Index().Aggregate(0UL, (set, at) => set | (members[at.Item] ? 1UL << at.Index : 0)), m)))
            .Where(entry => entry.Set != 0).DistinctBy(entry => entry.Set)];
        (Origins, Sets) = (Array.ConvertAll(kept, entry => entry.Origin), Array.ConvertAll(kept, entry => entry.Set));
        int count = Sets.Length;
        (multipliers, kinds) = (new float[count * Triples], new byte[count * Triples]);
        if (count == 0)
        {
            return;
        }

        owner = OfLocations ? list.Facility : list.Location;
        ILookup<int, int> byOwner = Enumerable.Range(0, list.Count).ToLookup(a => owner[a]);
        pairsOf = [.. Enumerable.Range(0, m).Select(i => byOwner[i].ToArray())];
        products.Reset((count + 1) * m, m);
        changes.Reset((count + 1) * m, m);
        signs.Reset(count + 1, list.Padded);
        overlaps.Reshape(count, count);
        means = Array.ConvertAll(Sets, set => Overlap(set, 0) / (m * (m - 1)));
        for (int r = 0; r <= count; r++)
        {
            for (int a = 0; a < list.Count; a++)
            {
                signs[r, a] = r == count || ((Sets[r] >> element[a]) & 1) != 0 ? T.One : -T.One;
            }

            for (int other = 0; other < count && r < count; other++)
            {
                overlaps[r, other] = Response / 2 * (Overlap(Sets[r], Sets[other]) - (m * (m - 1) * means[r] * means[other]));
            }
        }
    }

    /// <summary>Takes over an ancestor's inequality, in this subproblem's numbers. <see cref="Apply"/> must follow.</summary>
    public void Inherit(Triangle triangle, float multiplier)
    {
        (int region, int i, int j, int k, int kind) = triangle;
        int index = (region * Triples) + (k * (k - 1) * (k - 2) / 6) + (j * (j - 1) / 2) + i;
        kinds[index] = (byte)kind;
        Raise(index, region * m, i, j, k, multiplier, 0);
    }

    /// <summary>The inequalities in use, with their multipliers over the penalty.</summary>
    [MethodImpl(Simd.Hot)]
    public List<(Triangle Triangle, float Multiplier)> Active()
    {
        var active = new List<(Triangle, float)>();
        for (int region = 0, index = 0; region < Sets.Length; region++)
        {
            for (int k = 2; k < m; k++)
            {
                for (int j = 1; j < k; j++)
                {
                    for (int i = 0; i < j; i++, index++)
                    {
                        if (multipliers[index] > 0)
                        {
                            active.Add((new Triangle(region, i, j, k, kinds[index]), multipliers[index]));
                        }
                    }
                }
            }
        }

        return active;
    }

    /// <summary>Measures the Y that the pass's multiplier gives, and moves the inequalities' multipliers towards the projection.</summary>
    [MethodImpl(Simd.Hot)]
    public void Sweep()
    {
        measuring = true;
        team.Run(this, m);
        int count = Sets.Length;
        for (int r = count; r >= 0; r--)
        {
            for (int i = 0; i < m; i++)
            {
                for (int k = 0; k < i; k++)
                {
                    // A block of Y sums to 1 on the face, so its excess may be taken out: that centres the inequality's normal.
                    float sum = products[(r * m) + i, k] + products[(r * m) + k, i];
                    products[(r * m) + i, k] = r == count ? sum : sum - (means[r] * (products[(count * m) + i, k] - 1));
                }
            }
        }

        for (int r = 0; r < count; r++)
        {
            SweepRegion(r);
            for (int later = r + 1; later < count; later++)
            {
                for (int i = 1; i < m; i++)
                {
                    Simd.AddScaled(overlaps[r, later], changes.Row((r * m) + i), products.Row((later * m) + i));
                }
            }
        }

        Apply();
    }

    /// <summary>Adds the change of the multipliers to the lower triangle of the cost.</summary>
    [MethodImpl(Simd.Hot)]
    public void Apply()
    {
        int count = Sets.Length;
        if (count == 0)
        {
            return;
        }

        for (int r = 0; r <= count; r++)
        {
            for (int i = 0; i < m; i++)
            {
                for (int k = 0; k < i; k++)
                {
                    float change = changes[(r * m) + k, i] = changes[(r * m) + i, k];
                    if (r < count)
                    {
                        changes[(count * m) + i, k] -= means[r] * change;
                        Constant -= means[r] * change;
                    }
                }
            }
        }

        measuring = false;
        team.Run(this, m);
        Transposition.MirrorDiagonal(pass.Cost.All);
        changes.Reset(changes.Rows, m);
    }

    void IChunkedJob.Run(int chunk, int member)
    {
        int[] rows = pairsOf[chunk];
        if (rows.Length > 0)
        {
            Scratch space = scratch[member] ??= new Scratch();
            int width = Padding.Up(rows[^1] + 1);
            space.ByPair.Reshape(rows.Length, width);
            space.ByRegion.Reshape(signs.Rows, width);
            if (measuring)
            {
                Measure(chunk, rows, space);
            }
            else
            {
                AddToCost(chunk, rows, space);
            }
        }
    }

    /// <summary>The sum of s(j)s(l)s'(j)s'(l) over distinct elements j and l.</summary>
    private float Overlap(ulong one, ulong other) => MathF.Pow(m - (2 * BitOperations.PopCount(one ^ other)), 2) - m;

    /// <summary>One owner's products, from its rows of Y's lower triangle.</summary>
    [MethodImpl(Simd.Hot)]
    private unsafe void Measure(int i, int[] rows, Scratch space)
    {
        space.Signs.Reshape(signs.Rows, rows.Length);
        for (int t = 0; t < rows.Length; t++)
        {
            int a = rows[t];
            T* state = pass.State.Pointer(a), d = pass.Multiplier.Pointer(a), cost = pass.Cost.Pointer(a), y = space.ByPair.Pointer(t);
            for (int b = 0; b < a; b += Vector<T>.Count)
            {
                Vector.MaxNative(Vector.Load(state + b) + Vector.Load(d + b) + Vector.Load(d + b) - Vector.Load(cost + b), Vector<T>.Zero).Store(y + b);
            }

            space.ByPair.Row(t)[a..].Clear();
            for (int r = 0; r < signs.Rows; r++)
            {
                space.Signs[r, t] = signs[r, a];
            }
        }

        space.Product.Multiply(space.Signs.All, space.ByPair.All, space.ByRegion.All);
        for (int r = 0; r < signs.Rows; r++)
        {
            T* sums = space.ByRegion.Pointer(r), sign = signs.Pointer(r);
            for (int k = 0; k < m; k++)
            {
                T total = T.Zero;
                foreach (int b in pairsOf[k])
                {
                    if (b >= rows[^1])
                    {
                        break;
                    }

                    total += sums[b] * sign[b];
                }

                products[(r * m) + i, k] = float.CreateTruncating(total);
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private unsafe void AddToCost(int i, int[] rows, Scratch space)
    {
        space.Signs.Reshape(rows.Length, signs.Rows);
        ReadOnlySpan<int> owners = owner.AsSpan(0, Math.Min(pairs.Count, space.ByRegion.Columns));
        for (int r = 0; r < signs.Rows; r++)
        {
            T* target = space.ByRegion.Pointer(r), sign = signs.Pointer(r);
            float* change = changes.Pointer((r * m) + i);
            for (int b = 0; b < owners.Length; b++)
            {
                target[b] = T.CreateTruncating(change[owners[b]]) * sign[b];
            }

            space.ByRegion.Row(r)[owners.Length..].Clear();
            for (int t = 0; t < rows.Length; t++)
            {
                space.Signs[t, r] = signs[r, rows[t]];
            }
        }

        space.Product.Multiply(space.Signs.All, space.ByRegion.All, space.ByPair.All);
        for (int t = 0; t < rows.Length; t++)
        {
            Simd.AddScaled(T.CreateTruncating(-0.5), space.ByPair.Row(t)[..Padding.Up(rows[t] + 1)], pass.Cost.Row(rows[t]));
        }
    }

    [MethodImpl(Simd.Hot)]
    private unsafe void SweepRegion(int region)
    {
        int first = region * m, index = region * Triples;
        float response = overlaps[region, region], perViolation = 1 / (3 * response);
        for (int k = 2; k < m; k++)
        {
            float* ofK = products.Pointer(first + k);
            for (int j = 1; j < k; j++)
            {
                float* ofJ = products.Pointer(first + j);
                for (int i = 0; i < j; i++, index++)
                {
                    float ij = ofJ[i], ik = ofK[i], jk = ofK[j], held = multipliers[index];
                    if (held == 0)
                    {
                        // The most violated of the four has the least signed sum.
                        float together = jk - MathF.Abs(ij + ik), apart = -jk - MathF.Abs(ij - ik);
                        if (float.MinNative(together, apart) >= -1)
                        {
                            continue;
                        }

                        kinds[index] = (byte)(together < apart ? (ij + ik < 0 ? 0 : 1) : ij > ik ? 2 : 3);
                    }

                    (int a, int b, int c) = Triangle.Signs(kinds[index]);
                    Raise(index, first, i, j, k, float.MaxNative(-held, (-1 - (a * ij) - (b * ik) - (c * jk)) * perViolation), response);
                }
            }
        }
    }

    [MethodImpl(Simd.Inline)]
    private void Raise(int index, int first, int i, int j, int k, float step, float response)
    {
        (int a, int b, int c) = Triangle.Signs(kinds[index]);
        multipliers[index] += step;
        Constant -= step;
        changes[first + j, i] += a * step;
        changes[first + k, i] += b * step;
        changes[first + k, j] += c * step;
        products[first + j, i] += a * step * response;
        products[first + k, i] += b * step * response;
        products[first + k, j] += c * step * response;
    }

    private sealed class Scratch
    {
        public Product<T> Product { get; } = new(new Team(1, CancellationToken.None));

        public Dense<T> Signs { get; } = new();

        public Dense<T> ByPair { get; } = new();

        public Dense<T> ByRegion { get; } = new();
    }
}
