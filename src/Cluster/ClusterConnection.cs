using System.Security.Authentication;
using NATS.Client.Core;
using NATS.Client.JetStream;
using QapBnB.Model;

namespace QapBnB.Cluster;

/// <summary>A connection to a NATS server with JetStream. No message from here ever holds a credential.</summary>
internal sealed class ClusterConnection : IDisposable
{
    public static readonly TimeSpan RetryPause = TimeSpan.FromSeconds(0.3);

    private static readonly Version OldestServer = new(2, 9);
    private static readonly TimeSpan RequestTimeout = TimeSpan.FromSeconds(4);

    /// <summary>The requests that have failed twice and are still being tried.</summary>
    private int failing;

    private ClusterConnection(NatsConnection nats, string address, ClusterSettings settings)
    {
        Nats = nats;
        Address = address;
        Settings = settings;
        JetStream = new NatsJSContext(nats);
    }

    public NatsConnection Nats { get; }

    public INatsJSContext JetStream { get; }

    public ClusterSettings Settings { get; }

    /// <summary>The hosts and ports, without credentials.</summary>
    public string Address { get; }

    public bool IsOpen => Nats.ConnectionState == NatsConnectionState.Open;

    public string HowToMakeRoom =>
        $"Raise its max_file_store, or remove a job; to see them, run: qapbnb jobs --cluster {Address}";

    /// <summary>Told when the server is lost and when it is back.</summary>
    public Action<string> Notice { get; set; } = _ => { };

    /// <summary>Connects, with credentials and certificates from the variables that NATS's own tools read.</summary>
    public static ClusterConnection Open(string url, ClusterSettings? settings = null)
    {
        string address = string.Join(',', url.Split(',').Select(HostAndPort));
        var connection = new ClusterConnection(new NatsConnection(Options(url)), address, settings ?? new());
        try
        {
            connection.GreetAsync().GetAwaiter().GetResult();
            return connection;
        }
        catch
        {
            connection.Dispose();
            throw;
        }
    }

    /// <summary>
    /// Tries until it works, so that a restarted server is waited for. Only something missing, a lack of room, or the
    /// token ends it. The server is said to answer again once every request that failed has had its answer.
    /// </summary>
    public async Task<T> Persist<T>(Func<Task<T>> attempt, CancellationToken cancellation)
    {
        const int FailuresToTell = 2;
        int failures = 0;
        try
        {
            while (true)
            {
                try
                {
                    return await attempt().WaitAsync(cancellation);
                }
                catch (Exception error) when (IsWorthRetrying(error) && !cancellation.IsCancellationRequested)
                {
                    if (++failures == FailuresToTell && Interlocked.Increment(ref failing) == 1)
                    {
                        Notice(Waiting(error));
                    }

                    await Task.Delay(RetryPause, cancellation);
                }
            }
        }
        finally
        {
            bool wasLast = failures >= FailuresToTell && Interlocked.Decrement(ref failing) == 0;
            if (wasLast && !cancellation.IsCancellationRequested)
            {
                Notice($"The NATS server at {Address} answers again.");
            }
        }
    }

    public Task Persist(Func<Task> attempt, CancellationToken cancellation) => Persist(
        async () =>
        {
            await attempt();
            return true;
        },
        cancellation);

    /// <summary>Sends a message that is not stored, and is soon sent again if it is lost.</summary>
    public async Task TellAsync(string subject, byte[] message, CancellationToken cancellation)
    {
        try
        {
            if (IsOpen)
            {
                await Nats.PublishAsync(subject, message, cancellationToken: cancellation);
            }
        }
        catch (Exception error) when (Faults.IsPassing(error))
        {
            // The work goes on while the server is away.
        }
    }

    /// <summary>Passes on a subject's messages until cancelled, and skips those that cannot be read.</summary>
    public async Task ListenAsync(string subject, Action<byte[]> hear, CancellationToken cancellation)
    {
        await foreach (NatsMsg<byte[]> message in Nats.SubscribeAsync<byte[]>(subject, cancellationToken: cancellation))
        {
            try
            {
                hear(message.Data ?? []);
            }
            catch (InvalidDataException error)
            {
                Notice($"A message was ignored: {error.Message}.");
            }
        }
    }

    public string Waiting(Exception error) => $"The NATS server at {Address} {Describe(error)}; waiting for it.";

    public InputException Refusal(Exception error) => new(Faults.IsStoreFull(error)
        ? $"The store of the NATS server at {Address} is full, or all reserved. {HowToMakeRoom}"
        : $"The NATS server at {Address} {Describe(error)}.");

    /// <summary>A server that is away must not hold up the exit.</summary>
    public void Dispose() => Task.WaitAny([Nats.DisposeAsync().AsTask()], RetryPause);

    private static bool IsWorthRetrying(Exception error) =>
        Faults.IsPassing(error)
        && !Faults.IsMissing(error)
        && !Faults.IsStoreFull(error)
        && !Faults.IsOverBudget(error);

    private static string Describe(Exception error) =>
        error is NatsJSApiException refusal ? $"refuses a request ({refusal.Error.Description})" : "does not answer";

    private static string HostAndPort(string url)
    {
        string withScheme = url.Contains("://") ? url : "nats://" + url;
        if (Uri.TryCreate(withScheme, UriKind.Absolute, out Uri? uri))
        {
            bool namesServer = uri is { Scheme: "nats" or "tls" or "ws" or "wss", Host.Length: > 0 };

            // After a password with an unescaped "/", "?" or "#", what passes for the host is part of the login.
            bool splitsLogin = (uri.PathAndQuery + uri.Fragment).Contains('@');
            if (namesServer && !splitsLogin)
            {
                return uri.Authority;
            }
        }

        throw new InputException("--cluster must be a URL such as nats://host:4222 or tls://host:4222.");
    }

    private static string? Variable(string name) =>
        Environment.GetEnvironmentVariable(name) is { Length: > 0 } value ? value : null;

    private static string? FileIn(string variable)
    {
        string? path = Variable(variable);
        if (path is not null && !File.Exists(path))
        {
            throw new InputException($"The variable {variable} must name a file, and there is no such file.");
        }

        return path;
    }

    private static NatsOpts Options(string url)
    {
        return new NatsOpts
        {
            Url = url,
            Name = "qapbnb",
            Echo = false,
            RequestTimeout = RequestTimeout,
            ReconnectWaitMin = RetryPause,
            ReconnectWaitMax = 4 * RetryPause,
            AuthOpts = new NatsAuthOpts
            {
                Username = Variable("NATS_USER"),
                Password = Variable("NATS_PASSWORD"),
                Token = Variable("NATS_TOKEN"),
                CredsFile = FileIn("NATS_CREDS"),
                NKeyFile = FileIn("NATS_NKEY"),
            },
            TlsOpts = new NatsTlsOpts
            {
                CaFile = FileIn("NATS_CA"),
                CertFile = FileIn("NATS_CERT"),
                KeyFile = FileIn("NATS_KEY"),
            },
        };
    }

    /// <summary>The library's own words may quote the URL, so they are only looked at.</summary>
    private string WhyNotConnected(Exception error)
    {
        string text = error.ToString();
        if (text.Contains("Authorization", StringComparison.OrdinalIgnoreCase))
        {
            return $"The NATS server at {Address} refused the login. "
                + "Set NATS_USER and NATS_PASSWORD, NATS_TOKEN, NATS_NKEY or NATS_CREDS.";
        }

        if (text.Contains(nameof(AuthenticationException)) || text.Contains("TLS") || text.Contains("Cryptograph"))
        {
            return $"TLS with the NATS server at {Address} failed. "
                + "Check the URL's scheme, and NATS_CA, NATS_CERT and NATS_KEY.";
        }

        return $"The NATS server at {Address} cannot be reached. "
            + "Is it running (nats-server -js), and is the port open?";
    }

    private async Task GreetAsync()
    {
        try
        {
            await Nats.ConnectAsync();
        }
        catch (Exception error)
        {
            throw new InputException(WhyNotConnected(error));
        }

        INatsServerInfo server = Nats.ServerInfo!;
        if (Version.TryParse(server.Version.Split('-')[0], out Version? version) && version < OldestServer)
        {
            string found = Names.Printable(server.Version);
            throw new InputException(
                $"The NATS server at {Address} has version {found}; {OldestServer} or later is needed.");
        }

        if (!server.JetStreamAvailable)
        {
            throw new InputException($"The NATS server at {Address} has no JetStream. Start it as nats-server -js.");
        }
    }
}
