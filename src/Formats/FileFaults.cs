using QapBnB.Model;

namespace QapBnB.Formats;

/// <summary>Turns the file system's exceptions into messages that name the file and the cause.</summary>
internal static class FileFaults
{
    /// <summary>An empty path, or a file past the process's size limit, raises an argument exception.</summary>
    public static bool Covers(Exception error) =>
        error is IOException or UnauthorizedAccessException or ArgumentException or NotSupportedException;

    /// <summary>Opens a file that a spreadsheet or a running search may be holding.</summary>
    public static FileStream OpenShared(string path) =>
        new(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, 1 << 16);

    public static T Reading<T>(string path, Func<T> read) => Guard(path, "read", read);

    public static T Writing<T>(string path, Func<T> write) => Guard(path, "written", write);

    public static string Describe(string path, string verb, Exception error) =>
        $"{Names.Printable(path)}: the file cannot be {verb}: {Cause(path, verb, error)}";

    private static string Cause(string path, string verb, Exception error) => error switch
    {
        _ when Directory.Exists(path) => "it is a folder.",
        _ when path.Length == 0 => "the name is empty.",
        DirectoryNotFoundException => "its folder does not exist.",
        FileNotFoundException => verb == "read" ? "it does not exist." : "its folder takes no files.",
        UnauthorizedAccessException => "permission is denied.",
        ArgumentOutOfRangeException => "it would exceed the size allowed.",
        _ => Names.Printable(error.Message.Split(" : '")[0].TrimEnd('.')) + ".",
    };

    private static T Guard<T>(string path, string verb, Func<T> action)
    {
        try
        {
            return action();
        }
        catch (Exception error) when (Covers(error))
        {
            throw new InputException(Describe(path, verb, error), error);
        }
    }
}
