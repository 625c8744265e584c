namespace QapBnB;

/// <summary>A problem, a file or an option that cannot be used. The message names the place and the cause.</summary>
public sealed class InputException : Exception
{
    internal InputException(string message, Exception? cause = null)
        : base(message, cause)
    {
    }
}
