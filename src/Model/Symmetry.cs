namespace QapBnB.Model;

/// <summary>
/// Relabellings of a subproblem's facilities, or of its locations, that change no cost and no forbidden pair.
/// Colour refinement proposes them and an exact comparison accepts them, so one can be missed but none is false.
/// </summary>
internal sealed class Symmetry
{
    private static readonly SymmetryTuning DefaultTuning = new();

    private readonly Subproblem problem;
    private readonly bool ofLocations;
    private readonly long[] matrix;
    private readonly int size;
    private readonly CancellationToken cancellation;

    /// <summary>The matrix entries read so far, and the count at which the present search is given up.</summary>
    private long work, attemptEnds;

    private Symmetry(Subproblem problem, bool ofLocations, CancellationToken cancellation)
    {
        this.problem = problem;
        this.ofLocations = ofLocations;
        this.cancellation = cancellation;
        matrix = ofLocations ? problem.Distance : problem.Flow;
        size = problem.Size;
        Orbit = Identity();
    }

    /// <summary>The least element of each element's orbit.</summary>
    public int[] Orbit { get; }

    /// <summary>Relabellings that together produce <see cref="Orbit"/>.</summary>
    public List<int[]> Generators { get; } = [];

    /// <summary>
    /// Only the twins: elements that can be swapped while all others stay. Free twins stay twins in every descendant.
    /// </summary>
    public static int[] Twins(Subproblem problem, bool ofLocations)
    {
        var symmetry = new Symmetry(problem, ofLocations, CancellationToken.None);
        symmetry.JoinTwins(symmetry.InitialColours());
        return symmetry.Orbit;
    }

    public static Symmetry Find(
        Subproblem problem, bool ofLocations, CancellationToken cancellation, SymmetryTuning? tuning = null)
    {
        var symmetry = new Symmetry(problem, ofLocations, cancellation);
        long[] colours = symmetry.Refine(symmetry.InitialColours());
        symmetry.JoinTwins(colours);
        symmetry.JoinOrbits(colours, tuning ?? DefaultTuning);
        return symmetry;
    }

    /// <summary>A hash of two numbers. A collision only merges colours, which the exact comparison catches.</summary>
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
        bool forbidden = problem.Instance.Forbidden.Contains(global.Facility, global.Location);
        return forbidden ? long.MaxValue : problem.Linear[problem.IndexOf(pair)];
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

    /// <summary>Recolours each element by its entries to each colour, until no colour splits any more.</summary>
    private long[] Refine(long[] colours)
    {
        int before = 0, after = CountColours(colours);
        while (after > before && after < size)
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
            before = after;
            after = CountColours(colours);
        }

        return colours;
    }

    /// <summary>Gives an element a colour of its own, and refines.</summary>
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

    private void JoinOrbits(long[] colours, SymmetryTuning tuning)
    {
        for (int a = 0; a < size; a++)
        {
            long[]? fromA = null;
            for (int b = a + 1; b < size && Orbit[a] == a && work < tuning.WorkLimit; b++)
            {
                if (Orbit[b] == b && colours[a] == colours[b])
                {
                    long allowed = (long)tuning.RefinementsPerElement * size * size * size;
                    attemptEnds = Math.Min(tuning.WorkLimit, work + allowed);
                    fromA ??= SingleOut(colours, a);
                    if (Match(fromA, SingleOut(colours, b)) is { } relabelling)
                    {
                        Join(relabelling);
                    }
                }
            }
        }
    }

    /// <summary>
    /// A symmetry that takes each element to one whose colour in <paramref name="to"/> is its own in
    /// <paramref name="from"/>.
    /// </summary>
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
            if (to[image] != from[undecided])
            {
                continue;
            }

            narrowed ??= SingleOut(from, undecided);
            if (Match(narrowed, SingleOut(to, image)) is { } found)
            {
                return found;
            }
        }

        return null;
    }

    /// <summary>Whether the relabelling keeps the row, the column and the linear costs of element i.</summary>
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
