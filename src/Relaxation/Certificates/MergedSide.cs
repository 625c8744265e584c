namespace QapBnB.Relaxation;

/// <summary>The free facilities, or locations, as a witness merges them: classes in the order of their heads.</summary>
internal sealed class MergedSide
{
    /// <summary>A member other than the head, or the head if it is alone.</summary>
    private readonly int[] seconds;

    /// <param name="size">m.</param>
    /// <param name="heads">Each element's head; null if this side is not merged.</param>
    public MergedSide(int size, int[]? heads)
    {
        ClassOf = new int[size];
        var found = new List<int>(size);
        for (int element = 0; element < size; element++)
        {
            if (heads is null || heads[element] == element)
            {
                ClassOf[element] = found.Count;
                found.Add(element);
            }
        }

        Heads = [.. found];
        seconds = [.. found];
        Copies = new int[Count];
        for (int element = 0; element < size; element++)
        {
            int own = ClassOf[element] = ClassOf[heads?[element] ?? element];
            Copies[own]++;
            seconds[own] = element == Heads[own] ? seconds[own] : element;
        }
    }

    public int Count => Heads.Length;

    public int[] ClassOf { get; }

    public int[] Heads { get; }

    /// <summary>The size of each class.</summary>
    public int[] Copies { get; }

    /// <summary>A member of a class that is not the head of the first one given, if there is any.</summary>
    public int Beside(int own, int other) => own == other ? seconds[other] : Heads[other];
}
