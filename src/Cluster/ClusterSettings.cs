namespace QapBnB.Cluster;

/// <summary>The times and sizes of the protocol. Users set only the storage limit; tests shorten the rest.</summary>
internal sealed record ClusterSettings
{
    /// <summary>Its part for warm starts holds the 400 MB at which a search turns to its deepest nodes.</summary>
    public const long DefaultStorageLimit = 1L << 30;

    public long StorageLimit { get; init; } = DefaultStorageLimit;

    /// <summary>How often workers and coordinators say how they are.</summary>
    public TimeSpan Heartbeat { get; init; } = TimeSpan.FromSeconds(1);

    /// <summary>A coordinator that does not answer for this long loses its job to whoever asks for it.</summary>
    public TimeSpan Lease { get; init; } = TimeSpan.FromSeconds(10);

    /// <summary>A task whose worker has been silent this long goes to another.</summary>
    public TimeSpan AckWait { get; init; } = TimeSpan.FromSeconds(8);

    /// <summary>A subtree that takes longer comes back split, which also limits what a killed worker loses.</summary>
    public TimeSpan TaskBudget { get; init; } = TimeSpan.FromSeconds(20);

    /// <summary>With several jobs on the server, each gets turns of this length from a worker.</summary>
    public TimeSpan Turn { get; init; } = TimeSpan.FromSeconds(30);

    /// <summary>Whoever has sent no heartbeat for this long counts as gone.</summary>
    public TimeSpan Silence => 4 * Heartbeat;

    /// <summary>How often a loop looks at the state of its own process. That costs no message.</summary>
    public TimeSpan Tick => Heartbeat / 10;
}
