using System.Net;
using System.Net.Sockets;
using QapBnB.Cluster;

namespace QapBnB.Tests;

/// <summary>A real nats-server on a free port of 127.0.0.1, which can be killed and started again.</summary>
internal sealed class NatsServer : IDisposable
{
    private readonly string program = Places.Program("nats-server");
    private readonly Scratch store = new();
    private readonly string[] options;
    private Running process;
    private ClusterConnection client;

    public NatsServer(params string[] options)
        : this(null, options)
    {
    }

    private NatsServer(long? storeBytes, string[] options)
    {
        StoreBytes = storeBytes ?? long.MaxValue;
        this.options = storeBytes is null
            ? options
            : [.. options, "-c", store.Write("server.conf", $"jetstream {{ max_file_store: {storeBytes} }}\n")];
        Start();
    }

    public int Port { get; } = FreePort();

    public long StoreBytes { get; }

    public string Url => $"nats://127.0.0.1:{Port}";

    public IEnumerable<string> Streams =>
        Directory.GetDirectories(store.Folder, "*QAPBNB_*", SearchOption.AllDirectories);

    /// <summary>The test's own connection.</summary>
    public ClusterConnection Client => client ??= ClusterConnection.Open(Url, TestSolve.Quick);

    public static NatsServer WithStore(long bytes) => new(bytes, []);

    /// <summary>The servers of one cluster, named by their places. Returns once they have a leader.</summary>
    public static NatsServer[] Clustered(int count)
    {
        Places.Program("nats-server");
        string[] routes = [.. Enumerable.Range(0, count).Select(_ => $"nats://127.0.0.1:{FreePort()}")];
        string[] shared = ["-js", "--cluster_name", "test", "--routes", string.Join(',', routes)];
        NatsServer[] servers =
            [.. routes.Select((route, at) => new NatsServer([.. shared, "--name", $"{at}", "--cluster", route]))];
        Running.Until(() => servers.Any(server => server.process.Errors.Contains("new metadata leader")));
        return servers;
    }

    public static T Wait<T>(Task<T> task) => task.GetAwaiter().GetResult();

    public static void Wait(Task task) => task.GetAwaiter().GetResult();

    /// <summary>Waits until the server has a job, which must be its only one.</summary>
    public Job OnlyJob()
    {
        List<string> names = [];
        Running.Until(() => (names = Wait(Client.Persist(() => Job.NamesAsync(Client, default), default))).Count > 0);
        return new Job(Client, names.Single());
    }

    public JobSummary[] Jobs() => Wait(ClusterJobs.ListAsync(Client));

    public void Start()
    {
        process = new Running(program, ["-a", "127.0.0.1", "-p", $"{Port}", "-sd", store.Folder, .. options]);
        process.AwaitError("Server is ready");
    }

    public void Kill(bool loseData = false)
    {
        process?.Dispose();
        process = null;
        if (loseData)
        {
            Directory.Delete(store["jetstream"], recursive: true);
        }
    }

    public void Dispose()
    {
        client?.Dispose();
        Kill();
        store.Dispose();
    }

    private static int FreePort()
    {
        using var probe = new TcpListener(IPAddress.Loopback, 0);
        probe.Start();
        return ((IPEndPoint)probe.LocalEndpoint).Port;
    }
}
