using System.Collections.Concurrent;
using System.Text;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Restow.Cli.Embedded;
using Restow.Hosting;

namespace Restow.Platform.Tests.Processes;

/// <summary>Takes OTLP batches. In protobuf a trace id is its 16 bytes and a name is its text, which is all that the tests look for.</summary>
internal sealed class TraceCollector : IAsyncDisposable
{
    private readonly ConcurrentQueue<byte[]> _batches = [];
    private readonly WebApplication _host;

    public TraceCollector()
    {
        var builder = ServiceHost.CreateBuilder();
        builder.WebHost.UseUrls(EmbeddedPlatform.AnyLoopbackPort);
        _host = builder.Build();
        _host.Run(async context =>
        {
            using var body = new MemoryStream();
            await context.Request.Body.CopyToAsync(body);
            _batches.Enqueue(body.ToArray());
        });
    }

    public async Task<string> StartAsync()
    {
        await _host.StartAsync();
        return $"{_host.Urls.First()}/v1/traces";
    }

    public bool HasSeen(Guid trace, params string[] names) => _batches.Any(batch =>
        batch.AsSpan().IndexOf(Convert.FromHexString($"{trace:N}")) >= 0 && names.All(name => batch.AsSpan().IndexOf(Encoding.UTF8.GetBytes(name)) >= 0));

    public ValueTask DisposeAsync() => _host.DisposeAsync();
}
