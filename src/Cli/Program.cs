using System.Runtime.CompilerServices;

namespace QapBnB.Cli;

internal static class Program
{
    private static int Main(string[] args)
    {
        // The launcher tries whether the native program starts on this machine.
        if (!RuntimeFeature.IsDynamicCodeSupported && args.Length == 0)
        {
            return ExitCode.Result;
        }

        return Commands.Run(args);
    }
}
