namespace QapBnB.Cluster;

/// <summary>How a job's coordinator is.</summary>
public enum JobState
{
    /// <summary>It answers.</summary>
    Running,

    /// <summary>It is connected but does not answer: it is frozen, or its machine has died.</summary>
    Silent,

    /// <summary>It is gone.</summary>
    Abandoned,

    /// <summary>The job speaks another protocol, so its coordinator cannot be asked.</summary>
    OtherVersion,
}

/// <summary>A job on a server.</summary>
public sealed class JobSummary
{
    internal JobSummary(string name) => Name = name;

    /// <summary>What removes it.</summary>
    public string Name { get; }

    /// <summary>How its coordinator is.</summary>
    public JobState State { get; internal init; }

    /// <summary>The number of its problem's locations, if that is known.</summary>
    public int? Size { get; internal init; }

    /// <summary>When it came onto the server.</summary>
    public DateTimeOffset Started { get; internal init; }

    /// <summary>The tasks in its queue, with those being worked on.</summary>
    public long Tasks { get; internal init; }

    /// <summary>What one copy of it stores.</summary>
    public long Bytes { get; internal init; }

    /// <summary>What one copy may store, if that is known.</summary>
    public long? StorageLimit { get; internal init; }

    /// <summary>How many servers hold a copy.</summary>
    public int Copies { get; internal init; }
}
