using NATS.Client.Core;

namespace QapBnB.Cluster;

/// <summary>
/// A coordinator's hold on a job. It is a subscription, so it ends the moment the coordinator's connection does.
/// </summary>
internal sealed class JobClaim(Job job, INatsSub<byte[]> questions)
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(1);

    public Job Job => job;

    /// <summary>
    /// Takes the job with this description. If the same solve is running already, takes the next free number.
    /// </summary>
    public static async Task<JobClaim> TakeAsync(ClusterConnection connection, byte[] description)
    {
        for (int copy = 1; ; copy++)
        {
            var candidate = new Job(connection, $"{Wire.JobId(description)}-{copy}");
            INatsSub<byte[]> subscription = await connection.Nats.SubscribeCoreAsync<byte[]>(candidate.AliveSubject);
            try
            {
                // This connection gets no echo, so any subscriber is another coordinator, even one too busy to answer.
                var waiting = new NatsSubOpts { Timeout = Patience };
                await connection.Nats.RequestAsync<byte[], byte[]>(candidate.AliveSubject, [], replyOpts: waiting);
            }
            catch (NatsNoRespondersException)
            {
                return new JobClaim(candidate, subscription);
            }
            catch (NatsNoReplyException)
            {
                // Taken, as if it had answered.
            }

            await subscription.DisposeAsync();
        }
    }

    /// <summary>Tells other coordinators that the job is taken, until cancelled.</summary>
    public async Task AnswerAsync(CancellationToken cancellation)
    {
        await foreach (NatsMsg<byte[]> question in questions.Msgs.ReadAllAsync(cancellation))
        {
            await question.ReplyAsync<byte[]>([], cancellationToken: cancellation);
        }
    }
}
