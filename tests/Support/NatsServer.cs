using System.Net;
using System.Net.Sockets;

namespace QapBnB.Tests;

/// <summary>A real nats-server on a free port of 127.0.0.1, which can be killed and started again.</summary>
internal sealed class NatsServer : IDisposable
{
    private readonly string program = Places.Program("nats-server");
    private readonly Scratch store = new();
    private readonly string[] options;
    private Running process;

    public NatsServer(params string[] options)
    {
        using var probe = new TcpListener(IPAddress.Loopback, 0);
        probe.Start();
        (Port, this.options) = (((IPEndPoint)probe.LocalEndpoint).Port, options);
        probe.Stop();
        Start();
    }

    public int Port { get; }

    public string Url => $"nats://127.0.0.1:{Port}";

    public IEnumerable<string> Streams =>
        Directory.GetDirectories(store.Folder, "*QAPBNB_*", SearchOption.AllDirectories);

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
        Kill();
        store.Dispose();
    }
}
