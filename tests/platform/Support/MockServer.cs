using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Restow.Cli.Embedded;
using Restow.Hosting;

namespace Restow.Platform.Tests.Support;

/// <summary>Plays somebody else's HTTP server, on loopback.</summary>
internal static class MockServer
{
    public static async Task<WebApplication> StartAsync(Action<WebApplication> map)
    {
        var builder = ServiceHost.CreateBuilder();
        builder.WebHost.UseUrls(EmbeddedPlatform.AnyLoopbackPort);
        var server = builder.Build();
        map(server);
        await server.StartAsync(TestPlatform.Cancellation);
        return server;
    }
}
