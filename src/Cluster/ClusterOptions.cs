namespace QapBnB.Cluster;

/// <summary>Where a distributed solve runs, and what it may take there.</summary>
public sealed class ClusterOptions
{
    /// <summary>The NATS server, or several of one cluster with commas between them.</summary>
    public required string Url { get; init; }

    /// <summary>The bytes that the job may store on each server; by default 1 GB.</summary>
    public long? StorageLimit { get; init; }
}
