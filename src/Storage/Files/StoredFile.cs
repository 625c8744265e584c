using QapBnB.Formats;
using QapBnB.Model;

namespace QapBnB.Storage;

internal static class StoredFile
{
    /// <summary>Turns a codec's refusal into a message of the file's name, the cause and the hint.</summary>
    public static T Read<T>(string path, string hint, Func<T> read) => FileFaults.Reading(path, () =>
    {
        try
        {
            return read();
        }
        catch (InvalidDataException error)
        {
            throw new InputException($"{Names.Printable(path)}: {error.Message}.{hint}", error);
        }
    });
}
