using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using Restow.Agent.Api;
using Restow.Contracts;
using Restow.Contracts.Facts;

namespace Restow.Agent.Leases;

internal sealed record LeaseState(KubeObject? Item, Journal Journal)
{
    public string? Holder => (string?)Item?.Spec?["holderIdentity"] is { Length: > 0 } holder ? holder : null;
}

/// <summary>
/// One agent at a time writes to a cluster. The Lease is held while steps are at work, not for a process's life:
/// all that a step needs is on the cluster's objects, so any replica can take any step.
/// </summary>
internal sealed class ClusterLease(ClusterApi api, AgentSettings settings, TimeProvider time)
{
    public const string Name = "restow-agent";
    private const string JournalKey = RestowAnnotations.Prefix + "journal";

    private (string? Version, long Timestamp) _lastSeen;

    public async Task<LeaseState> ReadAsync(CancellationToken cancellation)
    {
        var item = await api.GetAsync(ClusterApi.Lease, settings.LeaseNamespace, Name, cancellation);
        _lastSeen = item?.Version == _lastSeen.Version ? _lastSeen : (item?.Version, time.GetTimestamp());
        return StateOf(item);
    }

    /// <summary>Null if another agent holds the Lease, or has changed it since <paramref name="seen"/> was read.</summary>
    public async Task<LeaseHold?> TryTakeAsync(LeaseState seen, Journal journal, CancellationToken cancellation)
    {
        // Expiry goes by this machine's clock alone: how long the Lease has stayed as it is.
        var duration = TimeSpan.FromSeconds((int?)seen.Item?.Spec?["leaseDurationSeconds"] ?? 0);
        if (seen.Holder is not null && seen.Holder != settings.Identity && time.GetElapsedTime(_lastSeen.Timestamp) < duration)
        {
            return null;
        }

        return await WriteAsync(seen, settings.Identity, journal, cancellation) is { } taken ? new LeaseHold(this, taken, settings, time, cancellation) : null;
    }

    /// <summary>Null if another agent wrote first.</summary>
    public async Task<LeaseState?> WriteAsync(LeaseState seen, string? holder, Journal journal, CancellationToken cancellation)
    {
        var json = seen.Item?.Json.DeepClone().AsObject() ?? new JsonObject
        {
            ["apiVersion"] = ClusterApi.Lease.ApiVersion,
            ["kind"] = ClusterApi.Lease.Kind,
            ["metadata"] = new JsonObject { ["name"] = Name, ["namespace"] = settings.LeaseNamespace },
        };
        json.Child("metadata").Child("annotations")[JournalKey] = JsonSerializer.Serialize(journal, RestowJson.Options);
        var spec = json.Child("spec");
        spec["holderIdentity"] = holder;
        spec["leaseDurationSeconds"] = (int)Math.Ceiling(settings.LeaseDuration.TotalSeconds);
        spec["renewTime"] = time.GetUtcNow().ToString("yyyy-MM-dd'T'HH:mm:ss.ffffff'Z'", CultureInfo.InvariantCulture);
        var wanted = new KubeObject(ClusterApi.Lease, json);
        var written = await (seen.Item is null ? api.CreateAsync(wanted, dryRun: false, cancellation) : api.ReplaceAsync(wanted, cancellation));
        if (written is not null)
        {
            return StateOf(written);
        }

        // A conflict may be with an earlier try of our own, whose answer was lost.
        var current = await ReadAsync(cancellation);
        return current.Holder == settings.Identity && current.Item?.Version != seen.Item?.Version ? await WriteAsync(current, holder, journal, cancellation) : null;
    }

    private static LeaseState StateOf(KubeObject? item) =>
        new(item, item?.Annotation(JournalKey) is { } journal ? JsonSerializer.Deserialize<Journal>(journal, RestowJson.Options)! : new Journal());
}
