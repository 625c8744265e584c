using QapBnB.Formats;
using QapBnB.Model;
using QapBnB.Storage;

namespace QapBnB;

/// <summary>
/// A file that this run alone may write until it is disposed. Reserving it changes nothing, so it can be done before
/// long work. Others can still read it.
/// </summary>
public sealed class OutputFile : IDisposable
{
    private const int BufferBytes = 1 << 16;

    /// <summary>The file behind any links; null for a pipe or a device.</summary>
    private readonly string? target;

    /// <summary>
    /// The lock is on a neighbour, since the file itself may be replaced, and must stay readable. The system releases
    /// it when the process dies.
    /// </summary>
    private readonly FileStream? claim;

    private OutputFile(string path)
    {
        Name = path;
        if (FilePaths.IsStream(path))
        {
            // Opening a pipe just to try it would tell its reader that the data have ended.
            return;
        }

        target = FilePaths.Real(path);
        if (Path.Exists(target))
        {
            new FileStream(target, FileMode.Open, FileAccess.Write, FileShare.ReadWrite).Dispose();
        }

        claim = Claim(path, $"{target}.qapbnb-lock");
    }

    /// <summary>Whether it is a pipe or a device, where each <see cref="Replace"/> adds to what was written.</summary>
    public bool IsStream => target is null;

    internal string Name { get; }

    internal bool HasContents => target is not null && new FileInfo(target) is { Exists: true, Length: > 0 };

    /// <summary>Reserves a file for writing.</summary>
    /// <exception cref="InputException">It cannot be written, or another run has reserved it.</exception>
    public static OutputFile Reserve(string path) => FileFaults.Writing(path, () => new OutputFile(path));

    /// <summary>Refuses a path that is one of the others, through whatever links. "-" is standard input.</summary>
    /// <exception cref="InputException">Writing to the path would destroy one of the others.</exception>
    public static void RefuseIfAmong(string path, IEnumerable<string?> others)
    {
        IEnumerable<string> files = others.OfType<string>().Select(other => other == "-" ? "/dev/stdin" : other);
        if (FileFaults.Writing(path, () => files.Any(other => FilePaths.AreOneFile(path, other))))
        {
            throw new InputException($"{Names.Printable(path)}: this run already uses the file for something else, "
                + "so it will not be overwritten.");
        }
    }

    /// <summary>Replaces the contents whole or not at all, and keeps the file's mode.</summary>
    /// <exception cref="InputException">The writing failed; the file is as it was.</exception>
    public void Replace(Action<Stream> write) => FileFaults.Writing(Name, () =>
    {
        if (target is null)
        {
            using FileStream device = Open(FileMode.Open, FileAccess.Write);
            write(device);
        }
        else
        {
            ReplaceFile(target, write);
        }

        return true;
    });

    /// <summary>Gives up the reservation.</summary>
    public void Dispose() => claim?.Dispose();

    /// <summary>Empties the file, to be written as the work goes on.</summary>
    internal FileStream Create() => FileFaults.Writing(Name, () =>
    {
        FileStream stream = Open(IsStream ? FileMode.Open : FileMode.Create, FileAccess.Write);
        if (target is not null)
        {
            Linux.SyncFolder(Path.GetDirectoryName(target)!);
        }

        return stream;
    });

    /// <summary>Opens the file as it is, to be read and continued.</summary>
    internal FileStream Reopen() => FileFaults.Reading(Name, () => Open(FileMode.Open, FileAccess.ReadWrite));

    private static FileStream Claim(string path, string lockPath)
    {
        try
        {
            return new FileStream(
                lockPath, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None, 0, FileOptions.DeleteOnClose);
        }
        catch (IOException error) when (IsLockedByAnother(error))
        {
            throw new InputException($"{Names.Printable(path)}: the file is in use by another run.", error);
        }
    }

    /// <summary>EWOULDBLOCK on Linux and on macOS, and a sharing violation on Windows.</summary>
    private static bool IsLockedByAnother(IOException error) => error.HResult is 11 or 35 or unchecked((int)0x80070020);

    /// <summary>The bytes go to a neighbour, which takes the file's name once it is on the disk.</summary>
    private static void ReplaceFile(string target, Action<Stream> write)
    {
        // Always the same name, so that the next run removes what a killed one left.
        string neighbour = $"{target}.qapbnb-tmp";
        File.Delete(neighbour);
        try
        {
            using (var stream = new FileStream(neighbour, FileMode.CreateNew, FileAccess.Write))
            {
                if (!OperatingSystem.IsWindows() && File.Exists(target))
                {
                    CopyMode(target, stream);
                }

                write(stream);
                stream.Flush(flushToDisk: true);
            }

            File.Move(neighbour, target, overwrite: true);
            Linux.SyncFolder(Path.GetDirectoryName(target)!);
        }
        finally
        {
            File.Delete(neighbour);
        }
    }

    /// <summary>A file system without modes refuses to set one, and gives both files the same.</summary>
    [System.Runtime.Versioning.UnsupportedOSPlatform("windows")]
    private static void CopyMode(string from, FileStream to)
    {
        UnixFileMode mode = File.GetUnixFileMode(from);
        if (mode != File.GetUnixFileMode(to.SafeFileHandle))
        {
            File.SetUnixFileMode(to.SafeFileHandle, mode);
        }
    }

    private FileStream Open(FileMode mode, FileAccess access) => new(Name, mode, access, FileShare.Read, BufferBytes);
}
