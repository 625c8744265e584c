namespace QapBnB.Storage;

/// <summary>What a path leads to, however it is spelled.</summary>
internal static class FilePaths
{
    /// <summary>The number of links after which the system, too, gives up.</summary>
    private const int MostLinks = 40;

    /// <summary>The full path without a symbolic link in any part. The file need not exist.</summary>
    public static string Real(string path) => Real(path, MostLinks);

    /// <summary>Whether this is a pipe or a device, which can be written to but never replaced or read back.</summary>
    public static bool IsStream(string path)
    {
        // /dev/stdout counts even while it leads to a file, which the shell holds open.
        bool isAmongDevices = Path.GetDirectoryName(Path.GetFullPath(path)) is "/dev" or "/dev/fd";
        return (isAmongDevices && File.Exists(path)) || Linux.StatusOf(path) is { IsPipeOrDevice: true };
    }

    /// <summary>Whether writing to one path would change what the other holds.</summary>
    public static bool AreOneFile(string one, string other)
    {
        if (one.Length == 0 || other.Length == 0)
        {
            return false;
        }

        if (Linux.StatusOf(one) is { } status && Linux.StatusOf(other) is { } otherStatus)
        {
            return status == otherStatus && !status.IsPipeOrDevice;
        }

        // The usual file systems of Windows and macOS ignore letter case.
        var comparison = OperatingSystem.IsLinux() ? StringComparison.Ordinal : StringComparison.OrdinalIgnoreCase;
        return string.Equals(Real(one), Real(other), comparison) && !IsStream(one);
    }

    private static string Real(string path, int linksLeft)
    {
        string full = Path.TrimEndingDirectorySeparator(Path.GetFullPath(path));
        if (Path.GetDirectoryName(full) is not { } parent)
        {
            return full;
        }

        string folder = Real(parent, linksLeft);
        string entry = Path.Combine(folder, Path.GetFileName(full));
        if (new FileInfo(entry).LinkTarget is not { } target)
        {
            return entry;
        }

        return linksLeft > 0
            ? Real(Path.Combine(folder, target), linksLeft - 1)
            : throw new IOException("its links form a loop");
    }
}
