namespace QapBnB.Tests;

/// <summary>Where the tests find their files and programs.</summary>
internal static class Places
{
    public static string Root { get; } = FindRoot(AppContext.BaseDirectory);

    public static string Data(string name) => Path.Combine(Root, "data", name);

    public static string Fixture(string name) => Path.Combine(Root, "tests", "Fixtures", name);

    /// <summary>
    /// A third-party file from the folder "shared" beside the checkout. Skips the test if it is absent.
    /// </summary>
    public static string Shared(string name)
    {
        string path = Path.GetFullPath(Path.Combine(Root, "..", "shared", name));
        SkipUnless(Path.Exists(path), $"../shared/{name} is absent.");
        return path;
    }

    public static Problem Qaplib(string name) => ProblemFile.Read(Shared($"qaplib/{name}.dat"));

    /// <summary>A program on the PATH. Skips the test if it is absent.</summary>
    public static string Program(string name)
    {
        string[] folders = [.. Environment.GetEnvironmentVariable("PATH").Split(Path.PathSeparator), "/usr/sbin"];
        string path = folders.Select(folder => Path.Combine(folder, name)).FirstOrDefault(File.Exists);
        SkipUnless(path is not null, $"{name} is not installed.");
        return path;
    }

    /// <summary>In CI nothing may skip.</summary>
    public static void SkipUnless(bool condition, string reason)
    {
        Assert.False(!condition && Environment.GetEnvironmentVariable("QAPBNB_NO_SKIPS") == "1", reason);
        Skip.IfNot(condition, reason);
    }

    private static string FindRoot(string folder) =>
        File.Exists(Path.Combine(folder, "QapBnB.sln")) ? folder : FindRoot(Path.GetDirectoryName(folder));
}

/// <summary>A temporary folder that goes when the test ends.</summary>
internal sealed class Scratch : IDisposable
{
    public string Folder { get; } = Directory.CreateTempSubdirectory("qapbnb-").FullName;

    public string this[string name] => Path.Combine(Folder, name);

    public string Write(string name, string text) => Write(name, System.Text.Encoding.UTF8.GetBytes(text));

    public string Write(string name, byte[] bytes)
    {
        File.WriteAllBytes(this[name], bytes);
        return this[name];
    }

    public void Dispose() => Directory.Delete(Folder, recursive: true);
}
