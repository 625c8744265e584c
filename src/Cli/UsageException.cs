namespace QapBnB.Cli;

/// <summary>Arguments that cannot be used. Like the library's <see cref="InputException"/>, it exits with 2.</summary>
internal sealed class UsageException(string message) : Exception(message);
