namespace QapBnB;

/// <summary>
/// With <see cref="SolveOptions.Verify"/>, the checker rejected a step of the search. So there is no result: the
/// program, a worker or the machine is at fault. A checkpoint holds only what was confirmed before.
/// </summary>
public sealed class VerificationException : Exception
{
    internal VerificationException(InvalidDataException cause)
        : base($"The checker rejected the search, so it has no result: {cause.Message}", cause)
    {
    }
}
