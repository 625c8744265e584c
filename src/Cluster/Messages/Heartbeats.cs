using QapBnB.Storage;

namespace QapBnB.Cluster;

internal enum QueueState
{
    /// <summary>There are more tasks than workers.</summary>
    Waiting,

    /// <summary>Every task has a worker, so the workers should split their subtrees.</summary>
    Dry,

    Ended,
}

/// <summary>A coordinator's heartbeat, which all workers hear. So none has to ask the server about jobs.</summary>
internal sealed record Pulse(string Job, string Protocol, QueueState State)
{
    public const string Subject = "qapbnb.pulse";

    /// <summary>Every version begins with the job and the protocol.</summary>
    public static Pulse Read(byte[] bytes)
    {
        var reader = new ByteReader(bytes);
        string job = reader.Text();
        string protocol = reader.Text();
        return new Pulse(job, protocol, protocol == Wire.Protocol ? reader.Tag<QueueState>() : QueueState.Dry);
    }

    public byte[] ToBytes() => Wire.Build(writer =>
    {
        writer.Text(Job);
        writer.Text(Protocol);
        writer.Tag(State);
    });
}

/// <summary>A worker's heartbeat, for the coordinator of the job that it serves.</summary>
internal sealed record WorkerBeat(string Worker, bool HasTask, bool FoundStoreFull)
{
    public static WorkerBeat Read(byte[] bytes)
    {
        var reader = new ByteReader(bytes);
        return new WorkerBeat(reader.Text(), reader.Flag(), reader.Flag());
    }

    public byte[] ToBytes() => Wire.Build(writer =>
    {
        writer.Text(Worker);
        writer.Flag(HasTask);
        writer.Flag(FoundStoreFull);
    });
}
