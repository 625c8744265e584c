using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace QapBnB.Numerics;

/// <summary>
/// Checks of the indices and lengths that unchecked memory accesses rely on. A build with <c>-p:Checked=true</c> runs
/// them. Any other leaves out each call, together with its arguments.
/// </summary>
internal static class Guard
{
    /// <summary>Requires 0 &lt;= index &lt; count.</summary>
    [Conditional("CHECKED")]
    public static void Index(int index, int count, [CallerArgumentExpression(nameof(index))] string name = "")
    {
        if ((uint)index >= (uint)count)
        {
            throw new ArgumentOutOfRangeException(name, index, $"An index must be at least 0 and below {count}.");
        }
    }

    /// <summary>Requires that <paramref name="length"/> entries from the first on lie among the count.</summary>
    [Conditional("CHECKED")]
    public static void Range(
        int first, int length, int count, [CallerArgumentExpression(nameof(length))] string name = "")
    {
        if (first < 0 || length < 0 || first > count - length)
        {
            throw new ArgumentOutOfRangeException(name, length, $"A range from {first} on must end by {count}.");
        }
    }

    [Conditional("CHECKED")]
    public static void That(bool condition, [CallerArgumentExpression(nameof(condition))] string text = "")
    {
        if (!condition)
        {
            throw new ArgumentException($"A kernel requires that {text}.");
        }
    }
}
