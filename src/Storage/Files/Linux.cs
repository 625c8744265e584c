using System.Runtime.InteropServices;
using System.Text;
using Microsoft.Win32.SafeHandles;

namespace QapBnB.Storage;

/// <summary>What a path leads to. Two paths with equal statuses name one file.</summary>
internal readonly record struct FileStatus(bool IsPipeOrDevice, ulong Device, ulong Inode);

/// <summary>The two things that storage needs of the system and .NET does not offer.</summary>
internal static class Linux
{
    private const int CurrentFolder = -100;
    private const uint WantTypeAndInode = 0x101;
    private const int ReadOnlyCloseOnExec = 0x80000;
    private const int TypeBits = 0xF000;
    private const int RegularFile = 0x8000;
    private const int Folder = 0x4000;

    /// <summary>Follows links. Null if nothing is there, or the system cannot tell.</summary>
    public static FileStatus? StatusOf(string path)
    {
        try
        {
            if (!OperatingSystem.IsLinux())
            {
                return null;
            }

            if (statx(CurrentFolder, Bytes(path), 0, WantTypeAndInode, out Statx got) != 0)
            {
                return null;
            }

            return new FileStatus((got.Mode & TypeBits) is not (RegularFile or Folder), got.Device, got.Inode);
        }
        catch (EntryPointNotFoundException)
        {
            // Older C libraries lack statx.
            return null;
        }
    }

    /// <summary>Puts a folder's entries on the disk, so that a new or renamed file survives a power cut.</summary>
    public static void SyncFolder(string folder)
    {
        // A folder that may be written but not read cannot be synced.
        if (OperatingSystem.IsLinux() && open(Bytes(folder), ReadOnlyCloseOnExec) is >= 0 and int descriptor)
        {
            using var handle = new SafeFileHandle(descriptor, ownsHandle: true);
            RandomAccess.FlushToDisk(handle);
        }
    }

    private static byte[] Bytes(string path) => Encoding.UTF8.GetBytes(path + '\0');

    [DllImport("libc")]
    private static extern int statx(int folder, byte[] path, int flags, uint mask, out Statx status);

    [DllImport("libc")]
    private static extern int open(byte[] path, int flags);

    /// <summary>The kernel's struct statx, which is the same on every architecture.</summary>
    [StructLayout(LayoutKind.Explicit, Size = 256)]
    private struct Statx
    {
        [FieldOffset(28)]
        public ushort Mode;

        [FieldOffset(32)]
        public ulong Inode;

        /// <summary>The major and the minor number together.</summary>
        [FieldOffset(136)]
        public ulong Device;
    }
}
