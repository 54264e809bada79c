using System.Net;
using Microsoft.AspNetCore.Hosting.Server;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.Server.Kestrel.Transport.Sockets;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Options;

namespace Restow.Simulator.Api;

/// <summary>Kestrel on a loopback port, with no host around it: it starts in a millisecond and reads no configuration.</summary>
internal sealed class LoopbackServer : IHttpApplication<HttpContext>, IAsyncDisposable
{
    private readonly RequestDelegate _handle;
    private readonly KestrelServer _server;
    private ListenOptions? _listener;
    private Exception? _firstError;

    public LoopbackServer(RequestDelegate handle, int port)
    {
        _handle = handle;
        var options = new KestrelServerOptions();
        options.Limits.MinRequestBodyDataRate = options.Limits.MinResponseDataRate = null;
        options.Listen(IPAddress.Loopback, port, listener => _listener = listener);
        var transport = new SocketTransportFactory(Options.Create(new SocketTransportOptions()), NullLoggerFactory.Instance);
        _server = new KestrelServer(Options.Create(options), transport, NullLoggerFactory.Instance);
    }

    public Uri Address => new($"http://{_listener!.IPEndPoint}");

    public Task StartAsync(CancellationToken cancellation) => _server.StartAsync(this, cancellation);

    /// <summary>Cuts every connection. Throws if a request met a bug, or a hook threw: a client that retries would hide that.</summary>
    public async ValueTask DisposeAsync()
    {
        await _server.StopAsync(new CancellationToken(canceled: true));
        _server.Dispose();
        if (_firstError is not null)
        {
            throw new InvalidOperationException("A request to the simulator failed unexpectedly.", _firstError);
        }
    }

    HttpContext IHttpApplication<HttpContext>.CreateContext(IFeatureCollection contextFeatures) => new DefaultHttpContext(contextFeatures);

    Task IHttpApplication<HttpContext>.ProcessRequestAsync(HttpContext context) => _handle(context);

    void IHttpApplication<HttpContext>.DisposeContext(HttpContext context, Exception? exception)
    {
        if (exception is not (null or OperationCanceledException or IOException))
        {
            _firstError ??= exception;
        }
    }
}
