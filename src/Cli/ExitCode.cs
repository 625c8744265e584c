namespace QapBnB.Cli;

internal static class ExitCode
{
    public const int Result = 0;
    public const int FailedCheck = 1;
    public const int BadInput = 2;

    /// <summary>A fault of the program or the machine, not of the input.</summary>
    public const int Failure = 3;

    /// <summary>A shell adds the signal's number to this.</summary>
    public const int Signalled = 128;
}
