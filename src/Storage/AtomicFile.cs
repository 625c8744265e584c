using QapBnB.Formats;

namespace QapBnB.Storage;

/// <summary>Replaces a file whole or not at all: the bytes go to a neighbour, which is renamed once it is on the disk.</summary>
internal static class AtomicFile
{
    /// <summary>Fails now if <see cref="Write"/> would fail for want of a folder or a permission. Changes nothing.</summary>
    public static void CheckWritable(string path) => FileFaults.Writing(path, () =>
    {
        if (!IsDevice(path))
        {
            if (Path.Exists(path))
            {
                new FileStream(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite).Dispose();
            }

            File.Create(Neighbour(Target(path)), 1, FileOptions.DeleteOnClose).Dispose();
        }

        return true;
    });

    public static void Write(string path, Action<Stream> write) => FileFaults.Writing(path, () =>
    {
        if (IsDevice(path))
        {
            using var device = new FileStream(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
            write(device);
            return true;
        }

        string target = Target(path), neighbour = Neighbour(target);
        try
        {
            using (FileStream stream = File.Create(neighbour))
            {
                write(stream);
                stream.Flush(flushToDisk: true);
            }

            File.Move(neighbour, target, overwrite: true);
            return true;
        }
        finally
        {
            File.Delete(neighbour);
        }
    });

    /// <summary>The file that a path names, through any links.</summary>
    public static string Target(string path) =>
        new FileInfo(path) is { LinkTarget: not null } link ? link.ResolveLinkTarget(returnFinalTarget: true)!.FullName : Path.GetFullPath(path);

    /// <summary>A device such as /dev/null must be written to, never replaced.</summary>
    private static bool IsDevice(string path) =>
        File.Exists(path) && (Path.GetDirectoryName(Path.GetFullPath(path)) is "/dev" or "/dev/fd" || Path.GetDirectoryName(Target(path)) is "/dev");

    /// <summary>Always the same name, so that the next write takes over what a killed process left.</summary>
    private static string Neighbour(string target) => $"{target}.qapbnb-tmp";
}
