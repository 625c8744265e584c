using QapBnB.Model;

namespace QapBnB.Proof;

/// <summary>The claim that a proof establishes, or else the reason why it does not.</summary>
internal sealed record Verdict(Claim? Claim, long Nodes, string? Reason);

/// <summary>
/// Checks a proof against an instance, a record at a time. It holds the open nodes, and a few records per thread. One
/// thread calls it. The first false record, in the order given, raises <see cref="InvalidDataException"/> from the call
/// that took it or from a later one, and from all calls after that.
/// </summary>
internal sealed class Checker
{
    /// <summary>A witness with more entries in W takes much memory, so it is checked alone, on all threads.</summary>
    private const int LargestSideBySide = 1 << 20;

    /// <summary>Enough that no thread idles while the oldest record is awaited.</summary>
    private const int WaitingPerThread = 8;

    private readonly Instance instance;
    private readonly int threads;
    private readonly TaskFactory tasks;
    private readonly Ledger ledger;

    /// <summary>The records that are being checked. They take effect in order.</summary>
    private readonly Queue<Task<NodeEffect>> waiting = new();
    private string? fault;

    /// <param name="instance">The problem.</param>
    /// <param name="threads">How many may check at once. With 1, all is done on the calling thread.</param>
    /// <param name="state">What another checker of this instance exported; null to start at the root.</param>
    public Checker(Instance instance, int threads, CheckerState? state = null)
    {
        this.instance = instance;
        this.threads = threads;
        var schedulers = new ConcurrentExclusiveSchedulerPair(TaskScheduler.Default, threads);
        tasks = new TaskFactory(schedulers.ConcurrentScheduler);
        state ??= Ledger.Start(instance);
        ledger = new Ledger(instance, state);
        Confirmed = state.Records;
    }

    /// <summary>The nodes' records that have been found true.</summary>
    public long Confirmed { get; private set; }

    /// <summary>An <see cref="InvalidDataException"/> from the records rejects the proof, with its message.</summary>
    public static Verdict Verify(Instance instance, IEnumerable<ProofRecord> records)
    {
        using IEnumerator<ProofRecord> reader = records.GetEnumerator();
        try
        {
            Fault.Unless(
                reader.MoveNext() && reader.Current == new ProofHeader(instance.Fingerprint()),
                "the proof is of another problem; give the same data, restrictions and sense as to the solve");
        }
        catch (InvalidDataException error)
        {
            return new Verdict(null, 0, $"{error.Message}.");
        }

        var checker = new Checker(instance, Environment.ProcessorCount);
        try
        {
            Claim claim = checker.TakeUpToClaim(reader);
            checker.Finish(claim);
            return new Verdict(claim, checker.Confirmed, null);
        }
        catch (InvalidDataException error)
        {
            return new Verdict(null, checker.Confirmed, error.Message);
        }
    }

    /// <summary>Starts to check a node's record. It returns once few enough are waiting.</summary>
    public void Take(NodeRecord record) => Guarded(() =>
    {
        UnprovenNode? node;
        while ((node = ledger.Remove(record.Path)) is null)
        {
            Fault.Unless(waiting.Count > 0, "the node is not an open one");
            Await(waiting.Count - 1);
        }

        if (threads == 1 || record.Evidence.Steps.Any(step => step.Witness?.Factor.Length > LargestSideBySide))
        {
            Await(0);
            Apply(NodeCheck.Run(instance, node, record, threads));
        }
        else
        {
            waiting.Enqueue(tasks.StartNew(() => NodeCheck.Run(instance, node, record, threads: 1)));
            Await(WaitingPerThread * threads);
        }
    });

    /// <summary>Waits for all records taken, and returns what they have shown. Later calls do not change it.</summary>
    public CheckerState Export()
    {
        Guarded(() => Await(0));
        return ledger.Export(Confirmed);
    }

    /// <summary>Waits for all records taken, and confirms that they prove the claim.</summary>
    public void Finish(Claim claim) => Guarded(() =>
    {
        Await(0);
        ledger.Check(claim);
    });

    private Claim TakeUpToClaim(IEnumerator<ProofRecord> records)
    {
        try
        {
            while (records.MoveNext())
            {
                if (records.Current is Claim claim)
                {
                    Fault.Unless(!records.MoveNext(), "something follows the claim");
                    return claim;
                }

                Take(records.Current as NodeRecord ?? throw new InvalidDataException("a second header follows"));
            }

            throw new InvalidDataException(
                "the proof ends without a claim; the search that wrote it was killed, or is still running");
        }
        catch (InvalidDataException error) when (fault is null)
        {
            // A fault in an earlier record is the one to report.
            Guarded(() => Await(0));
            throw Reject(error.Message);
        }
    }

    /// <summary>Waits until no more than this many records are being checked.</summary>
    private void Await(int most)
    {
        while (waiting.Count > most)
        {
            Apply(waiting.Dequeue().GetAwaiter().GetResult());
        }
    }

    private void Apply(NodeEffect effect)
    {
        ledger.Apply(effect, Confirmed + 1);
        Confirmed++;
    }

    private void Guarded(Action check)
    {
        if (fault is not null)
        {
            throw new InvalidDataException(fault);
        }

        try
        {
            check();
        }
        catch (Exception error) when (error is InvalidDataException or OverflowException)
        {
            throw Reject(error is OverflowException ? Fault.TooLarge : error.Message);
        }
    }

    /// <summary>Whatever fails is the record after the last one confirmed.</summary>
    private InvalidDataException Reject(string cause) => new(fault = $"record {Confirmed + 1}: {cause}.");
}
