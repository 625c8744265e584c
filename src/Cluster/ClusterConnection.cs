using System.Security.Authentication;
using NATS.Client.Core;
using NATS.Client.JetStream;
using NATS.Client.ObjectStore;
using QapBnB.Model;

namespace QapBnB.Cluster;

/// <summary>A connection to a NATS server with JetStream. No message from here ever holds a credential.</summary>
internal sealed class ClusterConnection : IDisposable
{
    private static readonly Version OldestServer = new(2, 9);
    private static readonly TimeSpan RetryPause = TimeSpan.FromSeconds(0.3);
    private static readonly TimeSpan RequestTimeout = TimeSpan.FromSeconds(4);

    private int troubled;

    private ClusterConnection(NatsConnection nats, string address)
    {
        Nats = nats;
        Address = address;
        JetStream = new NatsJSContext(nats);
        Objects = new NatsObjContext(JetStream);
    }

    public NatsConnection Nats { get; }

    public INatsJSContext JetStream { get; }

    public INatsObjContext Objects { get; }

    /// <summary>The hosts and ports, without credentials.</summary>
    public string Address { get; }

    /// <summary>Told when the server is lost and when it is back.</summary>
    public Action<string> Notice { get; set; } = _ => { };

    /// <summary>Connects, with credentials and certificates from the variables that NATS's own tools read.</summary>
    public static ClusterConnection Open(string url)
    {
        string address = string.Join(',', url.Split(',').Select(HostAndPort));
        var connection = new ClusterConnection(new NatsConnection(Options(url)), address);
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

    /// <summary>Whether a fault may pass: the server is away, slow, or refusing for now.</summary>
    public static bool IsPassing(Exception error) =>
        error is NatsException or TimeoutException or IOException or OperationCanceledException;

    /// <summary>Whether the server answered that a stream, a consumer or an object does not exist.</summary>
    public static bool IsMissing(Exception error) =>
        error is NatsJSApiException { Error.Code: 404 } or NatsObjNotFoundException;

    /// <summary>
    /// Tries until it works, so that a restarted server is waited for. Only something missing, or the token, ends it.
    /// </summary>
    public async Task<T> Persist<T>(Func<Task<T>> attempt, CancellationToken cancellation)
    {
        for (int failures = 0; ; failures++)
        {
            try
            {
                T result = await attempt().WaitAsync(cancellation);
                if (Interlocked.Exchange(ref troubled, 0) == 1)
                {
                    Notice($"The NATS server at {Address} answers again.");
                }

                return result;
            }
            catch (Exception error)
                when (IsPassing(error) && !IsMissing(error) && !cancellation.IsCancellationRequested)
            {
                if (failures > 0 && Interlocked.Exchange(ref troubled, 1) == 0)
                {
                    Notice($"The NATS server at {Address} {Describe(error)}; waiting for it.");
                }

                await Task.Delay(RetryPause, cancellation);
            }
        }
    }

    public Task Persist(Func<ValueTask> attempt, CancellationToken cancellation) => Persist(
        async () =>
        {
            await attempt();
            return true;
        },
        cancellation);

    public InputException Refusal(Exception error) => new($"The NATS server at {Address} {Describe(error)}.");

    /// <summary>A server that is away must not hold up the exit.</summary>
    public void Dispose() => Task.WaitAny([Nats.DisposeAsync().AsTask()], RetryPause);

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
