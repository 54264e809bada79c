using System.ComponentModel.DataAnnotations;
using Restow.Hosting.Settings;
using Restow.Planner.Access;
using Restow.Planner.Webhooks;

namespace Restow.Planner;

internal sealed record PlannerSettings : IValidatableObject
{
    public string? PricesFile { get; init; }

    public string? LatencyFile { get; init; }

    /// <summary>The instance types that may be bought. Without it, those of the bundled lists may.</summary>
    public string? CatalogFile { get; init; }

    /// <summary>How often agents send a heartbeat. Two that are missed count as a gap.</summary>
    [Duration]
    public TimeSpan Heartbeat { get; init; } = TimeSpan.FromSeconds(3);

    /// <summary>A cluster that has been silent for this long is left out of planning.</summary>
    [Duration]
    public TimeSpan SilentAfter { get; init; } = TimeSpan.FromSeconds(45);

    /// <summary>A released node that is still in its cluster after this long is reported.</summary>
    [Duration]
    public TimeSpan LingerAfter { get; init; } = TimeSpan.FromMinutes(30);

    /// <summary>The whole fleet, where it is known. Planning then need not wait to see which agents speak.</summary>
    public IReadOnlyList<string> Clusters { get; init; } = [];

    /// <summary>How often triggers, the expiry of proposals and the fleet's cost are looked at.</summary>
    [Duration]
    public TimeSpan CheckInterval { get; init; } = TimeSpan.FromSeconds(20);

    /// <summary>For a plan with no policy.</summary>
    [Duration]
    public TimeSpan ProposalLifetime { get; init; } = TimeSpan.FromHours(12);

    [Range(1, 36_500, ErrorMessage = "must be from 1 to 36500")]
    public int KeepPlansDays { get; init; } = 90;

    /// <summary>In flight in one cluster, which keeps each message to its agent below 1 MB.</summary>
    [Range(1, 2_000, ErrorMessage = "must be from 1 to 2000")]
    public int MaxMovesAtOnce { get; init; } = 1_000;

    /// <summary>How many nodes that one run has ordered may be on their way.</summary>
    [Range(1, 200, ErrorMessage = "must be from 1 to 200")]
    public int MaxNodesAtOnce { get; init; } = 10;

    /// <summary>How long a run waits for an obstacle to pass, such as a rollout, before it keeps the node.</summary>
    [Duration]
    public TimeSpan ObstacleTimeout { get; init; } = TimeSpan.FromMinutes(5);

    public bool AllowSelfApproval { get; init; }

    /// <summary>A new installation starts with a policy that proposes every hour.</summary>
    public bool DefaultPolicy { get; init; } = true;

    public OidcSettings? Oidc { get; init; }

    /// <summary>By a name of the user's choice.</summary>
    public Dictionary<string, WebhookSettings> Webhooks { get; init; } = [];

    public IEnumerable<ValidationResult> Validate(ValidationContext validationContext) =>
        from section in Webhooks.Select(webhook => (Name: $"{nameof(Webhooks)}__{webhook.Key}", Checks: webhook.Value.Checks())).Append((Name: nameof(Oidc), Checks: Oidc?.Checks() ?? []))
        from check in section.Checks
        where check.IsWrong
        select new ValidationResult(check.Problem, [$"{section.Name}__{check.Key}"]);

    public PlannerSettings WithFiles(string? prices, string? latency, string? catalog = null) =>
        this with { PricesFile = prices ?? PricesFile, LatencyFile = latency ?? LatencyFile, CatalogFile = catalog ?? CatalogFile };
}
