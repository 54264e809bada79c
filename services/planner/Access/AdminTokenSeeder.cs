using Microsoft.Extensions.Hosting;

namespace Restow.Planner.Access;

/// <param name="Configured">The value of <c>RESTOW_ADMIN_TOKEN</c>.</param>
/// <param name="Announce">Where a token that Restow makes is shown. It is not logged.</param>
internal sealed record AdminToken(string? Configured, TextWriter Announce);

internal sealed class AdminTokenSeeder(TokenRegistry tokens, AdminToken admin) : IHostedService
{
    public async Task StartAsync(CancellationToken cancellationToken)
    {
        // A secret that is read from a file often ends in a newline, which no header can carry.
        var configured = string.IsNullOrWhiteSpace(admin.Configured) ? null : admin.Configured.Trim();
        if (await tokens.EnsureAdminAsync(configured, cancellationToken) is { } made)
        {
            await admin.Announce.WriteLineAsync($"Admin token, shown this once: {made}");
        }
    }

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
}
