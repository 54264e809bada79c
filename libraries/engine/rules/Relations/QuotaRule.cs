using Restow.Contracts.Facts;
using Restow.Rules.Fleets;
using Restow.Rules.Matching;

namespace Restow.Rules.Relations;

/// <summary>One line of a ResourceQuota, which must admit each replacement while the old pods still count.</summary>
internal sealed class QuotaRule(QuotaFact quota, string key, (PodCopy Copy, long Amount)[] charges, long free) : GroupRule(charges.Select(charge => charge.Copy.Pod))
{
    private const string Requests = "requests.";
    private const string Limits = "limits.";

    /// <summary>What each copy of a movable pod counts for.</summary>
    public IReadOnlyList<(PodCopy Copy, long Amount)> Charges => charges;

    /// <summary>What the quota has left today; below zero if it is exceeded.</summary>
    public long Free => free;

    public static IEnumerable<Rule> Of(Cluster cluster)
    {
        var quotas = cluster.Facts.Facts.OfType<QuotaFact>().OrderBy(quota => quota.Name, StringComparer.Ordinal).ToList();
        var copies = (quotas.Count == 0 ? [] : cluster.Copies).ToLookup(copy => copy.Pod.Namespace);
        foreach (var quota in quotas)
        {
            var inScope = copies[quota.Namespace].Where(copy => quota.Scopes.All(scope => IsInScope(scope, copy.Shape) != false)).ToList();
            foreach (var (key, hard) in quota.Hard.OrderBy(line => line.Key, StringComparer.Ordinal))
            {
                var charges = inScope.Select(copy => (Copy: copy, Amount: Charge(key, copy.Shape))).Where(charge => charge.Amount > 0).ToList();

                // The status may lag behind the pods, or be absent from a dump.
                var free = hard - Math.Max(quota.Used.GetValueOrDefault(key), Total(charges.Where(charge => !charge.Copy.IsReplacement)));
                if (Total(charges.Where(charge => charge.Copy.IsReplacement)) > Math.Max(free, 0))
                {
                    yield return new QuotaRule(quota, key, [.. charges.Where(charge => charge.Copy.Pod.CanMove)], free);
                }
            }
        }
    }

    public override Fault Explain(Timeline timeline, Breach breach)
    {
        var resource = key[(key.StartsWith(Requests, StringComparison.Ordinal) ? Requests.Length : key.StartsWith(Limits, StringComparison.Ordinal) ? Limits.Length : 0)..];
        var needed = Words.Amount(resource, long.CreateSaturating(Growth(timeline, breach.Slot).Amount));
        return new("Quota", $"{breach.Pod} needs room for its replacement in ResourceQuota {quota.Name}: {key} would grow by {needed}, and {Words.Amount(resource, Math.Max(free, 0))} is left");
    }

    protected override Breach? CheckSlot(Timeline timeline, int slot, Pod mover) =>
        Growth(timeline, slot) is (var amount, { } arrival) && amount > free ? new Breach(slot, arrival) : null;

    private static long Total(IEnumerable<(PodCopy Copy, long Amount)> charges) =>
        long.CreateSaturating(charges.Aggregate(Int128.Zero, (sum, charge) => sum + charge.Amount));

    private static long Charge(string key, PodShape shape) => key switch
    {
        ResourceNames.Pods or "count/pods" => 1,
        _ when key.StartsWith(Requests, StringComparison.Ordinal) => shape.Requests.GetValueOrDefault(key[Requests.Length..]),
        _ when key.StartsWith(Limits, StringComparison.Ordinal) => shape.Limits.GetValueOrDefault(key[Limits.Length..]),

        // An extended resource counts only under "requests.".
        _ => key.Contains('/', StringComparison.Ordinal) ? 0 : shape.Requests.GetValueOrDefault(key),
    };

    private static bool? IsInScope(Requirement scope, PodShape shape) => scope.Key switch
    {
        "Terminating" => shape.HasActiveDeadline,
        "NotTerminating" => !shape.HasActiveDeadline,
        "BestEffort" => shape.IsBestEffort,
        "NotBestEffort" => !shape.IsBestEffort,
        "CrossNamespacePodAffinity" => shape.HasCrossNamespaceAffinity,
        "PriorityClass" => scope.IsMetBy(shape.PriorityClassName is "" ? null : shape.PriorityClassName),
        "VolumeAttributesClass" => false,
        _ => null,
    };

    /// <summary>How far use is above today's during the slot, and a pod that the quota must admit in it.</summary>
    private (Int128 Amount, Pod? Arrival) Growth(Timeline timeline, int slot)
    {
        Int128 growth = 0;
        Pod? arrival = null;
        foreach (var (copy, amount) in charges)
        {
            var isThere = timeline.PlaceDuring(copy, slot) != Timeline.Nowhere;
            if (isThere == copy.IsReplacement)
            {
                growth += isThere ? amount : -amount;
                arrival = timeline.SlotOf(copy.Pod) == slot ? copy.Pod : arrival;
            }
        }

        return (growth, arrival);
    }
}
