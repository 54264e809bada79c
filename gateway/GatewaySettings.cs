using System.ComponentModel.DataAnnotations;
using System.Net;

namespace Restow.Gateway;

/// <summary>The limit on the API's rate, for each address that connects.</summary>
internal sealed record GatewaySettings : IValidatableObject
{
    [Range(1, 1_000_000, ErrorMessage = "must be from 1 to 1000000")]
    public int RequestsPerSecond { get; init; } = 100;

    [Range(1, 1_000_000, ErrorMessage = "must be from 1 to 1000000")]
    public int Burst { get; init; } = 500;

    /// <summary>
    /// Networks, as CIDRs, whose X-Forwarded-For is believed. Without them, all callers behind an ingress share one limit.
    /// </summary>
    public IReadOnlyList<string> TrustedProxies { get; init; } = [];

    public IEnumerable<ValidationResult> Validate(ValidationContext validationContext) => TrustedProxies
        .Where(network => !IPNetwork.TryParse(network, out _))
        .Select(network => new ValidationResult($"\"{network}\" is not a network such as 10.0.0.0/8", [nameof(TrustedProxies)]));
}
