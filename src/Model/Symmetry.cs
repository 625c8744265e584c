namespace QapBnB.Model;

/// <summary>
/// Relabellings of a subproblem's facilities, or of its locations, that change no cost and no forbidden pair.
/// Colour refinement proposes them and an exact comparison accepts them, so one can be missed but none is false.
/// </summary>
internal sealed class Symmetry
{
    /// <summary>Refinements allowed per element when looking for one relabelling; a search that backtracks more is given up.</summary>
    private const int RefinementsPerElement = 4;

    /// <summary>Matrix entries that all refinements together may read, so that large problems spend under a second here.</summary>
    private const long WorkLimit = 100_000_000;

    private readonly Subproblem problem;
    private readonly bool ofLocations;
    private readonly long[] matrix;
    private readonly int size;
    private readonly CancellationToken cancellation;
    private long work, attemptEnds;

    private Symmetry(Subproblem problem, bool ofLocations, CancellationToken cancellation)
    {
        (this.problem, this.ofLocations, this.cancellation) = (problem, ofLocations, cancellation);
        (matrix, size) = (ofLocations ? problem.Distance : problem.Flow, problem.Size);
        Orbit = Identity();
    }

    /// <summary>The least element of each element's orbit.</summary>
    public int[] Orbit { get; }

    /// <summary>Relabellings that together produce <see cref="Orbit"/>.</summary>
    public List<int[]> Generators { get; } = [];

    /// <summary>Only the twins: elements that can be swapped while all others stay. Free twins stay twins in every descendant.</summary>
    public static int[] Twins(Subproblem problem, bool ofLocations)
    {
        var symmetry = new Symmetry(problem, ofLocations, CancellationToken.None);
        symmetry.JoinTwins(symmetry.InitialColours());
        return symmetry.Orbit;
    }

    public static Symmetry Find(Subproblem problem, bool ofLocations, CancellationToken cancellation)
    {
        var symmetry = new Symmetry(problem, ofLocations, cancellation);
        long[] colours = symmetry.Refine(symmetry.InitialColours());
        symmetry.JoinTwins(colours);
        symmetry.JoinOrbits(colours);
        return symmetry;
    }

    private static long Mix(long a, long b)
    {
        ulong x = ((ulong)(a ^ (a >>> 31)) * 0x9E3779B97F4A7C15) + (ulong)b + 1;
        x = (x ^ (x >> 29)) * 0xBF58476D1CE4E5B9;
        return (long)(x ^ (x >> 32));
    }

    private static int CountColours(long[] colours)
    {
        long[] sorted = (long[])colours.Clone();
        sorted.AsSpan().Sort();
        int count = 0;
        for (int t = 0; t < sorted.Length; t++)
        {
            count += t == 0 || sorted[t] != sorted[t - 1] ? 1 : 0;
        }

        return count;
    }

    private int[] Identity()
    {
        var elements = new int[size];
        for (int i = 0; i < size; i++)
        {
            elements[i] = i;
        }

        return elements;
    }

    private int[] InOrderOf(long[] colours)
    {
        int[] elements = Identity();
        Array.Sort(elements, (i, k) => colours[i] == colours[k] ? i - k : colours[i].CompareTo(colours[k]));
        return elements;
    }

    /// <summary>The linear cost of an element against one of the other side; forbidden pairs are all alike.</summary>
    private long Against(int element, int other)
    {
        Pair pair = new Line(ofLocations, element).At(other), global = problem.Global(pair);
        return problem.Instance.Forbidden.Contains(global.Facility, global.Location) ? long.MaxValue : problem.Linear[problem.IndexOf(pair)];
    }

    private long[] InitialColours()
    {
        var colours = new long[size];
        for (int i = 0; i < size; i++)
        {
            for (int other = 0; other < size; other++)
            {
                colours[i] = Mix(colours[i], Against(i, other));
            }
        }

        return colours;
    }

    private long[] Refine(long[] colours)
    {
        for (int before = 0, after = CountColours(colours); after > before && after < size; (before, after) = (after, CountColours(colours)))
        {
            cancellation.ThrowIfCancellationRequested();
            var next = new long[size];
            for (int i = 0; i < size; i++)
            {
                long neighbours = 0;
                for (int k = 0; k < size; k++)
                {
                    neighbours += Mix(Mix(colours[k], matrix[(i * size) + k]), matrix[(k * size) + i]);
                }

                next[i] = Mix(colours[i], neighbours);
            }

            colours = next;
            work += size * size;
        }

        return colours;
    }

    private long[] SingleOut(long[] colours, int element)
    {
        long[] copy = (long[])colours.Clone();
        copy[element] = Mix(copy[element], 0);
        work += size;
        return Refine(copy);
    }

    private void JoinTwins(long[] colours)
    {
        for (int b = 1; b < size; b++)
        {
            for (int a = 0; a < b && Orbit[b] == b; a++)
            {
                if (Orbit[a] == a && colours[a] == colours[b])
                {
                    int[] swap = Identity();
                    (swap[a], swap[b]) = (b, a);
                    if (Keeps(swap, a) && Keeps(swap, b))
                    {
                        Join(swap);
                    }
                }
            }
        }
    }

    private void JoinOrbits(long[] colours)
    {
        for (int a = 0; a < size; a++)
        {
            long[]? fromA = null;
            for (int b = a + 1; b < size && Orbit[a] == a && work < WorkLimit; b++)
            {
                if (Orbit[b] == b && colours[a] == colours[b])
                {
                    attemptEnds = Math.Min(WorkLimit, work + ((long)RefinementsPerElement * size * size * size));
                    if (Match(fromA ??= SingleOut(colours, a), SingleOut(colours, b)) is { } relabelling)
                    {
                        Join(relabelling);
                    }
                }
            }
        }
    }

    /// <summary>A symmetry that takes each element to one whose colour in <paramref name="to"/> is its own in <paramref name="from"/>.</summary>
    private int[]? Match(long[] from, long[] to)
    {
        int[] sources = InOrderOf(from), targets = InOrderOf(to);
        var relabelling = new int[size];
        int undecided = -1;
        for (int t = 0; t < size; t++)
        {
            if (from[sources[t]] != to[targets[t]])
            {
                return null;
            }

            relabelling[sources[t]] = targets[t];
            undecided = t > 0 && from[sources[t]] == from[sources[t - 1]] ? sources[t] : undecided;
        }

        if (sources.All(i => Keeps(relabelling, i)))
        {
            return relabelling;
        }

        long[]? narrowed = null;
        for (int image = 0; undecided >= 0 && image < size && work < attemptEnds; image++)
        {
            if (to[image] == from[undecided] && Match(narrowed ??= SingleOut(from, undecided), SingleOut(to, image)) is { } found)
            {
                return found;
            }
        }

        return null;
    }

    private bool Keeps(int[] relabelling, int i)
    {
        for (int k = 0, image = relabelling[i]; k < size; k++)
        {
            if (matrix[(i * size) + k] != matrix[(image * size) + relabelling[k]]
                || matrix[(k * size) + i] != matrix[(relabelling[k] * size) + image]
                || Against(i, k) != Against(image, k))
            {
                return false;
            }
        }

        return true;
    }

    private void Join(int[] relabelling)
    {
        Generators.Add(relabelling);
        for (int i = 0; i < size; i++)
        {
            int a = Orbit[i], b = Orbit[relabelling[i]];
            for (int k = 0; k < size && a != b; k++)
            {
                Orbit[k] = Orbit[k] == Math.Max(a, b) ? Math.Min(a, b) : Orbit[k];
            }
        }
    }
}
