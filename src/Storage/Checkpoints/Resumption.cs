using QapBnB.BranchAndBound;
using QapBnB.Formats;
using QapBnB.Model;

namespace QapBnB.Storage;

/// <summary>Finds the saved search that a solve goes on with, and refuses whatever would lose stored work.</summary>
internal static class Resumption
{
    private const string RestartHint = " To throw it away and start afresh, use SolveOptions.Restart.";

    /// <param name="instance">What is being solved.</param>
    /// <param name="settings">The paths.</param>
    /// <param name="target">Where the search will be saved, if in a file.</param>
    /// <param name="host">Claimed here, if there is one. Its checkpoint serves if that has come further.</param>
    /// <param name="note">Told of a choice that the options do not spell out.</param>
    /// <returns>Null for a fresh search.</returns>
    public static Checkpoint? Find(
        Instance instance, SearchSettings settings, OutputFile? target, ISearchHost? host, Action<string> note)
    {
        SolveOptions options = settings.Options;
        if (options.Restart && options.Checkpoint is null && host is null)
        {
            throw new InputException("SolveOptions.Restart needs SolveOptions.Checkpoint.");
        }

        Found? inFile = target is null ? null : InFiles(instance, options, target);
        Found? hosted = host is null ? null : OnHost(instance, settings, host, note);
        Found? found = hosted?.Saved.State.Nodes > (inFile?.Saved.State.Nodes ?? -1) ? hosted : inFile;
        if (found is null)
        {
            return null;
        }

        SearchState state = found.Saved.State;
        SolveRun.CheckResumable(state, settings);
        CheckProof(found, options, note);
        CheckVerification(found, options, note);
        if (!found.WasAskedFor)
        {
            note($"{found.Name} holds this problem's search, which goes on after {state.Nodes} nodes and "
                + $"{Show.Duration(state.Seconds)}.{RestartHint}");
        }

        return found.Saved;
    }

    private static Found? InFiles(Instance instance, SolveOptions options, OutputFile target)
    {
        bool resumesTarget = options.Resume is not null && FilePaths.AreOneFile(options.Resume, target.Name);
        if (resumesTarget && options.Restart)
        {
            throw new InputException("SolveOptions.Restart would throw away what SolveOptions.Resume names.");
        }

        Checkpoint? named = options.Resume is null ? null : Load(options.Resume, instance, "");
        bool mayHoldSearch = !resumesTarget && !options.Restart && target.HasContents;
        Checkpoint? held = mayHoldSearch ? Load(target.Name, instance, RestartHint) : null;

        // A command that resumes one file and saves to another may be repeated, so the later search goes on.
        if (held is not null && (named is null || held.State.Seconds > named.State.Seconds))
        {
            return new Found(held, Names.Printable(target.Name), IsOverwritten: true, WasAskedFor: false);
        }

        return named is null ? null : new(named, Names.Printable(options.Resume!), resumesTarget, WasAskedFor: true);
    }

    private static Found? OnHost(Instance instance, SearchSettings settings, ISearchHost host, Action<string> note)
    {
        using Stream? stream = host.OpenCheckpoint(settings, note);
        if (stream is null)
        {
            return null;
        }

        Checkpoint saved = StoredFile.Read(host.Name, RestartHint, () => Checkpoint.Read(stream, instance));
        return new Found(saved, host.Name, IsOverwritten: true, WasAskedFor: false) { HowToGoOnWithout = RestartHint };
    }

    private static Checkpoint Load(string path, Instance instance, string hint) => StoredFile.Read(path, hint, () =>
    {
        using FileStream stream = FileFaults.OpenShared(path);
        return Checkpoint.Read(stream, instance);
    });

    /// <summary>A proof must cover the whole search, and only its own checkpoint can continue it.</summary>
    private static void CheckProof(Found found, SolveOptions options, Action<string> note)
    {
        (Checkpoint saved, string name) = (found.Saved, found.Name);
        if (options.Proof is not null && !saved.HasProof)
        {
            throw new InputException($"{name}: the saved search was not writing a proof to a file, so there is none "
                + "to continue. Leave out SolveOptions.Proof, or start afresh with SolveOptions.Restart.");
        }

        if (options.Proof is null && saved.HasProof)
        {
            if (found.IsOverwritten)
            {
                throw new InputException($"{name}: the saved search was writing a proof, which could then never be "
                    + $"finished. Name it with SolveOptions.Proof.{found.HowToGoOnWithout}");
            }

            note($"This search goes on without its proof, which only {name} can continue.");
        }
    }

    /// <summary>The checker must see the whole search, so a run without it ends the verification for good.</summary>
    private static void CheckVerification(Found found, SolveOptions options, Action<string> note)
    {
        if (options.Verify && found.Saved.Checker is null)
        {
            throw new InputException($"{found.Name}: the saved search was not verified, so the whole cannot be. "
                + "Leave out SolveOptions.Verify, or start afresh with SolveOptions.Restart.");
        }

        if (!options.Verify && found.Saved.Checker is not null)
        {
            if (found.IsOverwritten)
            {
                throw new InputException($"{found.Name}: the saved search was being verified, which could then never "
                    + $"be finished. Give SolveOptions.Verify.{found.HowToGoOnWithout}");
            }

            note($"This search goes on unverified. Only {found.Name} can continue the verification.");
        }
    }

    /// <param name="Saved">The search.</param>
    /// <param name="Name">Where it lies, for messages.</param>
    /// <param name="IsOverwritten">Whether this run's checkpoints will replace it.</param>
    /// <param name="WasAskedFor">Whether the options name it as the search to resume.</param>
    private sealed record Found(Checkpoint Saved, string Name, bool IsOverwritten, bool WasAskedFor)
    {
        public string HowToGoOnWithout { get; init; } =
            " To go on without it, give this file as SolveOptions.Resume and another as SolveOptions.Checkpoint.";
    }
}
