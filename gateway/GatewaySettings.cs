using System.ComponentModel.DataAnnotations;

namespace Restow.Gateway;

/// <summary>The limit on the API's rate, for each address that connects. No forwarded header has a say in who that is.</summary>
internal sealed record GatewaySettings
{
    [Range(1, 1_000_000, ErrorMessage = "must be from 1 to 1000000")]
    public int RequestsPerSecond { get; init; } = 100;

    [Range(1, 1_000_000, ErrorMessage = "must be from 1 to 1000000")]
    public int Burst { get; init; } = 500;
}
