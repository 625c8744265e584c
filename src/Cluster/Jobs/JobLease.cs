using System.Diagnostics;
using NATS.Client.Core;

namespace QapBnB.Cluster;

/// <summary>Another process has taken over a coordinator's job, or removed it.</summary>
internal sealed class LeaseLostException(Job job) : Exception(
    $"Job {job.Id} was taken over or removed while this process did not answer, so this solve has stopped.");

/// <summary>
/// A coordinator's hold on a job. The <see cref="JobRecord"/> names the holder, who keeps the lease by answering
/// whoever asks. That needs no common clock, and no write that a full store could refuse.
/// </summary>
internal sealed class JobLease : IDisposable
{
    /// <summary>A question is empty. This tells the holder that it has lost the job.</summary>
    private static readonly byte[] Dismissal = [1];

    private readonly ClusterConnection connection;
    private readonly CancellationTokenSource stop = new();
    private volatile bool isDismissed;

    private JobLease(ClusterConnection connection) => this.connection = connection;

    public string Holder { get; } = Wire.NewName();

    /// <summary>A holder that answers from now on, and has no job yet.</summary>
    public static async Task<JobLease> StartAsync(ClusterConnection connection)
    {
        var lease = new JobLease(connection);
        INatsSub<byte[]> questions = await connection.Nats.SubscribeCoreAsync<byte[]>(
            SubjectOf(lease.Holder), cancellationToken: lease.stop.Token);
        _ = lease.AnswerAsync(questions);
        return lease;
    }

    /// <summary>
    /// Asks a holder until it answers or the patience is up. One that has no connection is given only the time to
    /// make a new one.
    /// </summary>
    public static async Task<JobState> AskAsync(
        ClusterConnection connection, string holder, TimeSpan patience, CancellationToken cancellation)
    {
        ClusterSettings settings = connection.Settings;
        var waiting = new NatsSubOpts { Timeout = settings.Heartbeat };
        var asked = Stopwatch.StartNew();
        while (true)
        {
            try
            {
                await connection.Nats.RequestAsync<byte[], byte[]>(
                    SubjectOf(holder), [], replyOpts: waiting, cancellationToken: cancellation);
                return JobState.Running;
            }
            catch (NatsNoRespondersException)
            {
                if (asked.Elapsed >= patience || asked.Elapsed >= 2 * settings.Heartbeat)
                {
                    return JobState.Abandoned;
                }

                await Task.Delay(settings.Tick, cancellation);
            }
            catch (NatsNoReplyException)
            {
                if (asked.Elapsed >= patience)
                {
                    return JobState.Silent;
                }
            }
        }
    }

    /// <summary>A frozen holder finds this when it wakes, even if the job has ended by then.</summary>
    public static Task DismissAsync(ClusterConnection connection, string holder, CancellationToken cancellation) =>
        connection.TellAsync(SubjectOf(holder), Dismissal, cancellation);

    /// <summary>The job's record, or null if the server has lost it. Whatever removes anything asks first.</summary>
    /// <exception cref="LeaseLostException">The job is no longer this holder's.</exception>
    public async Task<JobRecord?> ConfirmAsync(Job job, CancellationToken cancellation)
    {
        JobRecord? record = await JobRecord.FindAsync(job, cancellation);
        bool isLost = isDismissed || (record is not null && record.Holder != Holder);
        return isLost ? throw new LeaseLostException(job) : record;
    }

    public void Dispose()
    {
        stop.Cancel();
        stop.Dispose();
    }

    private static string SubjectOf(string holder) => $"qapbnb.holder.{holder}";

    private async Task AnswerAsync(INatsSub<byte[]> questions)
    {
        await foreach (NatsMsg<byte[]> question in questions.Msgs.ReadAllAsync())
        {
            if (question.ReplyTo is { } asker)
            {
                await connection.TellAsync(asker, [], CancellationToken.None);
            }
            else
            {
                isDismissed = true;
            }
        }
    }
}
