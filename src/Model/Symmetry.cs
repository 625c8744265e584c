namespace QapBnB.Model;

/// <summary>
/// Relabellings of a subproblem's facilities, or of its locations, that change no cost and no rule: they keep the
/// allowed pairs and the tables of conflicts, and under a limit on moves leave current locations and holders alone.
/// Colour refinement proposes them and an exact comparison accepts them, so one can be missed but none is false.
/// </summary>
internal sealed class Symmetry
{
    private static readonly SymmetryTuning DefaultTuning = new();

    private readonly ProblemSide side;

    /// <summary>The side's matrix, its stride, and its elements that are compared.</summary>
    private readonly long[] matrix;
    private readonly int stride, size;
    private readonly CancellationToken cancellation;

    /// <summary>The matrix entries read so far, and the count at which the present search is given up.</summary>
    private long work, attemptEnds;

    private Symmetry(Subproblem problem, bool ofLocations, CancellationToken cancellation)
    {
        this.cancellation = cancellation;
        side = new ProblemSide(problem, ofLocations);
        (matrix, stride, size) = (side.Matrix, problem.Size, side.Size);
        Orbit = Identity(stride);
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
        return symmetry.FirstTwins(symmetry.InitialColours());
    }

    public static Symmetry Find(
        Subproblem problem, bool ofLocations, CancellationToken cancellation, SymmetryTuning? tuning = null)
    {
        var symmetry = new Symmetry(problem, ofLocations, cancellation);
        long[] colours = symmetry.Refine(symmetry.InitialColours());
        symmetry.JoinTwins(symmetry.FirstTwins(colours));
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

    /// <summary>How many colours there are, and which elements share theirs with another.</summary>
    private static int CountColours(long[] colours, bool[] isShared)
    {
        long[] sorted = (long[])colours.Clone();
        int[] elements = Identity(colours.Length);
        sorted.AsSpan().Sort(elements.AsSpan());
        int count = 0;
        for (int t = 0; t < sorted.Length; t++)
        {
            bool isRepeat = t > 0 && sorted[t] == sorted[t - 1];
            isShared[elements[t]] = isRepeat || (t + 1 < sorted.Length && sorted[t] == sorted[t + 1]);
            count += isRepeat ? 0 : 1;
        }

        return count;
    }

    private static int[] Identity(int size)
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
        int[] elements = Identity(size);
        Array.Sort(elements, (i, k) => colours[i] == colours[k] ? i - k : colours[i].CompareTo(colours[k]));
        return elements;
    }

    private long[] InitialColours()
    {
        var colours = new long[size];
        for (int i = 0; i < size; i++)
        {
            colours[i] = Mix(side.Tie(i), side.PartnerCount(i));
            for (int other = 0; other < side.OtherSize; other++)
            {
                colours[i] = Mix(colours[i], side.Against(i, other));
            }
        }

        return colours;
    }

    /// <summary>Recolours each element by its entries to each colour, until no colour splits any more.</summary>
    private long[] Refine(long[] colours)
    {
        var isShared = new bool[size];
        int before = 0, after = CountColours(colours, isShared);
        while (after > before && after < size)
        {
            cancellation.ThrowIfCancellationRequested();
            var next = new long[size];
            for (int i = 0; i < size; i++)
            {
                next[i] = isShared[i] ? Mix(colours[i], Neighbourhood(colours, i)) : colours[i];
            }

            colours = next;
            work += size * size;
            before = after;
            after = CountColours(colours, isShared);
        }

        return colours;
    }

    /// <summary>A hash of an element's entries to and from each colour, whatever their order.</summary>
    private long Neighbourhood(long[] colours, int i)
    {
        long sum = 0;
        for (int k = 0; k < size; k++)
        {
            sum += Mix(colours[k] + matrix[(i * stride) + k], matrix[(k * stride) + i]);
        }

        return sum;
    }

    /// <summary>Gives an element a colour of its own, and refines.</summary>
    private long[] SingleOut(long[] colours, int element)
    {
        long[] copy = (long[])colours.Clone();
        copy[element] = Mix(copy[element], 0);
        work += size;
        return Refine(copy);
    }

    /// <summary>The least twin of each element.</summary>
    private int[] FirstTwins(long[] colours)
    {
        int[] first = Identity(stride), swap = Identity(stride);
        for (int b = 1; b < size; b++)
        {
            for (int a = 0; a < b && first[b] == b; a++)
            {
                if (colours[a] == colours[b] && first[a] == a)
                {
                    (swap[a], swap[b]) = (b, a);
                    first[b] = side.Keeps(swap, a) && side.Keeps(swap, b) ? a : b;
                    (swap[a], swap[b]) = (a, b);
                }
            }
        }

        for (int dummy = size; dummy < stride; dummy++)
        {
            first[dummy] = first[size - 1];
        }

        return first;
    }

    /// <summary>One relabelling does for a whole class of twins: it takes each to the next, in a cycle.</summary>
    private void JoinTwins(int[] first)
    {
        var cycles = new int[]?[stride];
        for (int element = stride - 1; element >= 0; element--)
        {
            int head = first[element];
            Orbit[element] = head;
            if (head != element)
            {
                int[] cycle = cycles[head] ??= Identity(stride);
                cycle[element] = cycle[head];
                cycle[head] = element;
            }
            else if (cycles[head] is { } complete)
            {
                Generators.Add(complete);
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
        int[] relabelling = Identity(stride);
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

        if (sources.All(i => side.Keeps(relabelling, i)))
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

    private void Join(int[] relabelling)
    {
        Generators.Add(relabelling);
        for (int i = 0; i < size; i++)
        {
            int a = Orbit[i], b = Orbit[relabelling[i]];
            if (a != b)
            {
                Orbit.AsSpan().Replace(Math.Max(a, b), Math.Min(a, b));
            }
        }
    }
}
