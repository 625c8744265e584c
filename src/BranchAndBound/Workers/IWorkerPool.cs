using System.Threading.Channels;
using QapBnB.Model;

namespace QapBnB.BranchAndBound;

/// <summary>What a pool shares with the search that it works for.</summary>
internal sealed record SearchContext(
    Instance Instance,
    SearchSettings Settings,
    Structure Structure,
    MemoryPlan Memory,
    Incumbent Incumbent,
    Clock Clock,
    ChannelWriter<Message> Inbox)
{
    public Outlook Outlook { get; } = new();
}

/// <summary>
/// Works on nodes for a search. Disposing it stops the work promptly; whatever it then sends still counts.
/// </summary>
internal interface IWorkerPool : IDisposable
{
    /// <summary>How many nodes it wants to hold at once.</summary>
    int Capacity { get; }

    void Submit(Node node);
}
