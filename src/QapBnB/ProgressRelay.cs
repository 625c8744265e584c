using QapBnB.BranchAndBound;

namespace QapBnB;

/// <summary>Passes a search's progress and the storage's notes to the caller, and keeps all notes.</summary>
internal sealed class ProgressRelay(Problem problem, Action<SolveProgress>? callback) : ISearchObserver
{
    private readonly List<string> notes = [];
    private SolveProgress? last;

    public IReadOnlyList<string> Notes => notes;

    public void Progressed(SolveProgress progress, Func<SearchState> snapshot) => Pass(progress);

    public void Note(string text)
    {
        last ??= new SolveProgress { Bound = problem.BoundOf(problem.Instance.TrivialBound()) };
        Pass(last.With(text));
    }

    private void Pass(SolveProgress progress)
    {
        last = progress;
        if (progress.Notice is { } notice)
        {
            notes.Add(notice);
        }

        callback?.Invoke(progress);
    }
}
