using System.Diagnostics;
using System.Net;
using System.Net.Sockets;

namespace QapBnB.Benchmarks;

/// <summary>A NATS server with JetStream on a free port of 127.0.0.1.</summary>
internal sealed class LoopbackServer : IDisposable
{
    private readonly Process process;

    public LoopbackServer(string program, string folder)
    {
        using (var probe = new TcpListener(IPAddress.Loopback, 0))
        {
            probe.Start();
            Port = ((IPEndPoint)probe.LocalEndpoint).Port;
        }

        string[] arguments = ["-js", "-a", "127.0.0.1", "-p", $"{Port}", "-sd", folder];
        process = Process.Start(new ProcessStartInfo(program, arguments) { RedirectStandardError = true })!;
        while (process.StandardError.ReadLine() is { } line && !line.Contains("Server is ready"))
        {
            // The server logs its start.
        }

        _ = process.StandardError.ReadToEndAsync();
    }

    public int Port { get; }

    public string Url => $"nats://127.0.0.1:{Port}";

    public void Dispose()
    {
        process.Kill();
        process.WaitForExit();
        process.Dispose();
    }
}
