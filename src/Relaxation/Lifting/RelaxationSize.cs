using QapBnB.Model;

namespace QapBnB.Relaxation;

/// <summary>How large a subproblem can be relaxed. What counts is its open pairs, once twins are merged.</summary>
internal static class RelaxationSize
{
    /// <summary>Those of a square problem of size 128, or of 15 facilities on 1,024 locations.</summary>
    public const int MostPairs = 128 * 128;

    /// <summary>For the reference method, which merges no twins and decomposes a matrix of this order.</summary>
    public const int MostReferencePairs = 64 * 64;

    /// <summary>Per entry of Y: T, D, C and H, the factor with its products, a witness and a saved iterate.</summary>
    private const long BytesPerEntry = 44;

    /// <summary>Per pair and location: U in five shapes, a witness's copies of it, and the leaders' duals.</summary>
    private const long BytesPerLineEntry = 48;

    /// <summary>The twins are in the instance's numbers.</summary>
    public static int MergedPairs(Subproblem problem, Twins twins) =>
        PairList.MergedCells(problem, twins.Within(problem)).AsSpan().Count(true);

    /// <summary>About how much memory one worker's matrices take, in single precision.</summary>
    public static long Bytes(int pairs, int locations) =>
        pairs * ((BytesPerEntry * pairs) + (BytesPerLineEntry * locations));
}
