using QapBnB.Formats;

namespace QapBnB.Storage;

/// <summary>The writes that failed during a search. Each is told once, and none ends the search.</summary>
internal sealed class WriteErrors(Action<string> note)
{
    private readonly List<string> messages = [];

    public IReadOnlyList<string> Messages => messages;

    /// <summary>Whether the write worked.</summary>
    public bool Attempt(string path, string consequence, Action write)
    {
        try
        {
            write();
            return true;
        }
        catch (Exception error) when (error is InputException || FileFaults.Covers(error))
        {
            string cause = error is InputException ? error.Message : FileFaults.Describe(path, "written", error);
            string message = $"{cause} {consequence}";
            if (!messages.Contains(message))
            {
                messages.Add(message);
                note(message);
            }

            return false;
        }
    }
}
