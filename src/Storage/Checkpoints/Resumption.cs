using QapBnB.Formats;
using QapBnB.Model;

namespace QapBnB.Storage;

/// <summary>Finds the saved search that a solve goes on with, and refuses whatever would lose stored work.</summary>
internal static class Resumption
{
    private const string RestartHint = " To throw it away and start afresh, use SolveOptions.Restart.";

    /// <param name="instance">What is being solved.</param>
    /// <param name="options">The paths.</param>
    /// <param name="target">Where the search will be saved.</param>
    /// <param name="note">Told of a choice that the options do not spell out.</param>
    /// <returns>Null for a fresh search.</returns>
    public static Checkpoint? Find(Instance instance, SolveOptions options, OutputFile target, Action<string> note)
    {
        bool resumesTarget = options.Resume is not null && FilePaths.AreOneFile(options.Resume, target.Name);
        if (resumesTarget && options.Restart)
        {
            throw new InputException("SolveOptions.Restart would throw away what SolveOptions.Resume names.");
        }

        Checkpoint? named = options.Resume is null ? null : Load(options.Resume, instance, "");
        bool mayHoldSearch = !resumesTarget && !options.Restart && target.HasContents;
        Checkpoint? found = mayHoldSearch ? Load(target.Name, instance, RestartHint) : null;

        // A command that resumes one file and saves to another may be repeated, so the later search goes on.
        if (found is not null && (named is null || found.State.Seconds > named.State.Seconds))
        {
            CheckProof(found, target.Name, options, isOverwritten: true, note);
            note($"{Names.Printable(target.Name)} holds this problem's search, which goes on after "
                + $"{found.State.Nodes} nodes and {Show.Duration(found.State.Seconds)}.{RestartHint}");
            return found;
        }

        if (named is not null)
        {
            CheckProof(named, options.Resume!, options, resumesTarget, note);
        }

        return named;
    }

    private static Checkpoint Load(string path, Instance instance, string hint) => StoredFile.Read(path, hint, () =>
    {
        using FileStream stream = FileFaults.OpenShared(path);
        return Checkpoint.Read(stream, instance);
    });

    /// <summary>A proof must cover the whole search, and only its own checkpoint can continue it.</summary>
    private static void CheckProof(
        Checkpoint saved, string path, SolveOptions options, bool isOverwritten, Action<string> note)
    {
        string name = Names.Printable(path);
        if (options.Proof is not null && !saved.HasProof)
        {
            throw new InputException($"{name}: the saved search was not writing a proof to a file, so there is none "
                + "to continue. Leave out SolveOptions.Proof, or start afresh with SolveOptions.Restart.");
        }

        if (options.Proof is null && saved.HasProof)
        {
            if (isOverwritten)
            {
                throw new InputException($"{name}: the saved search was writing a proof, which could then never be "
                    + "finished. Name it with SolveOptions.Proof. To go on without it, give this file as "
                    + "SolveOptions.Resume and another as SolveOptions.Checkpoint.");
            }

            note($"This search goes on without its proof, which only {name} can continue.");
        }
    }
}
