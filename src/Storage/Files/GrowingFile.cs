namespace QapBnB.Storage;

/// <summary>A file that a search appends to through a writer. After one failed write it gets no more.</summary>
internal sealed class GrowingFile<TWriter>(
    string path, FileStream stream, TWriter writer, WriteErrors errors, string consequence) : IDisposable
{
    public TWriter Writer => writer;

    public bool IsBroken { get; private set; }

    public void Write(Action<TWriter> write) =>
        IsBroken = IsBroken || !errors.Attempt(path, consequence, () => write(writer));

    /// <summary>Drops all that follows the first bytes.</summary>
    public void CutTo(long length) => Write(_ =>
    {
        stream.SetLength(length);
        stream.Position = length;
    });

    public void Flush(bool toDisk) => Write(_ => stream.Flush(toDisk));

    public void Dispose() => errors.Attempt(path, consequence, stream.Dispose);
}
