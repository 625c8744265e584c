using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using System.Threading.Channels;

namespace QapBnB.Benchmarks;

/// <summary>Forwards a free port of 127.0.0.1 to another, with half of a round trip's delay each way.</summary>
internal sealed class DelayingProxy : IDisposable
{
    private readonly TcpListener listener = new(IPAddress.Loopback, 0);
    private readonly int target;
    private readonly TimeSpan delay;

    public DelayingProxy(int target, TimeSpan roundTrip)
    {
        this.target = target;
        delay = roundTrip / 2;
        listener.Start();
        _ = AcceptAsync();
    }

    public string Url => $"nats://127.0.0.1:{((IPEndPoint)listener.LocalEndpoint).Port}";

    public void Dispose() => listener.Dispose();

    private async Task AcceptAsync()
    {
        while (true)
        {
            _ = ForwardAsync(await listener.AcceptTcpClientAsync());
        }
    }

    private async Task ForwardAsync(TcpClient accepted)
    {
        using TcpClient client = accepted, server = new() { NoDelay = true };
        client.NoDelay = true;
        await server.ConnectAsync(IPAddress.Loopback, target);
        await Task.WhenAny(
            CopyAsync(client.GetStream(), server.GetStream()), CopyAsync(server.GetStream(), client.GetStream()));
    }

    /// <summary>Reads on while earlier bytes wait, so the delay does not limit the bandwidth.</summary>
    private async Task CopyAsync(Stream from, Stream to)
    {
        var underway = Channel.CreateUnbounded<(long Read, byte[] Bytes)>();
        Task writing = WriteAsync(underway.Reader, to);
        var buffer = new byte[1 << 16];
        while (await from.ReadAsync(buffer) is > 0 and int count)
        {
            underway.Writer.TryWrite((Stopwatch.GetTimestamp(), buffer[..count]));
        }

        underway.Writer.Complete();
        await writing;
    }

    private async Task WriteAsync(ChannelReader<(long Read, byte[] Bytes)> underway, Stream to)
    {
        await foreach ((long read, byte[] bytes) in underway.ReadAllAsync())
        {
            while (delay - Stopwatch.GetElapsedTime(read) is { Ticks: > 0 } left)
            {
                await Task.Delay((int)Math.Ceiling(left.TotalMilliseconds));
            }

            await to.WriteAsync(bytes);
        }
    }
}
