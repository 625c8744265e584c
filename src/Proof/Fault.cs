using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using System.Runtime.ExceptionServices;

namespace QapBnB.Proof;

/// <summary>A proof is rejected by an <see cref="InvalidDataException"/> whose message is the reason.</summary>
internal static class Fault
{
    public const string TooLarge = "a number is too large for exact arithmetic";

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Unless([DoesNotReturnIf(false)] bool condition, string reason)
    {
        if (!condition)
        {
            Raise(reason);
        }
    }

    /// <summary>Runs independent checks side by side, and passes on a fault of one as it was raised.</summary>
    public static void CheckInParallel(int count, Action<int> check)
    {
        if (count == 1)
        {
            check(0);
            return;
        }

        try
        {
            Parallel.For(0, count, check);
        }
        catch (AggregateException errors)
        {
            ExceptionDispatchInfo.Throw(errors.InnerExceptions[0]);
        }
    }

    [DoesNotReturn]
    private static void Raise(string reason) => throw new InvalidDataException(reason);
}
