using Restow.Contracts.Facts;
using Restow.Rules.Fleets;
using Restow.Rules.Matching;

namespace Restow.Rules.Relations;

/// <summary>One line of a ResourceQuota, which must admit each replacement while the old pods still count.</summary>
internal sealed class QuotaRule(QuotaFact quota, string key, (PodCopy Copy, long Amount)[] charges, long free) : Rule(charges.Select(charge => charge.Copy.Pod))
{
    private const string Requests = "requests.";
    private const string Limits = "limits.";
    private const int MostSlotsOnStack = 128;

    /// <summary>What each copy of a movable pod counts for. A restart counts only by what its successor needs more.</summary>
    public IReadOnlyList<(PodCopy Copy, long Amount)> Charges => charges;

    /// <summary>What the quota has left today; below zero if it is exceeded.</summary>
    public long Free => free;

    public override RestartTie RestartTie => RestartTie.None;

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
                charges = [.. charges.Where(charge => charge.Copy.IsReplacement || !charge.Copy.Pod.Restarts)
                    .Select(charge => charge.Copy.Pod.Restarts ? charge with { Amount = charge.Amount - Charge(key, charge.Copy.Pod.Fact.Shape) } : charge)];
                if (charges.FindAll(charge => charge.Copy.IsReplacement) is [_, ..] replacements && Total(replacements) > free)
                {
                    yield return new QuotaRule(quota, key, [.. charges.Where(charge => charge.Copy.Pod.CanMove)], free);
                }
            }
        }
    }

    /// <summary>One pass for all slots, since a quota covers a whole namespace and a tight one makes for many slots.</summary>
    public override Breach? Check(Timeline timeline, Pod pod, int firstSlot = 1)
    {
        // Restarts only add, so they count as one slot after the others.
        var lastSlot = 1;
        foreach (var member in Pods)
        {
            lastSlot = timeline.Moves(member) && !member.Restarts ? Math.Max(lastSlot, timeline.SlotOf(member) + 1) : lastSlot;
        }

        // By slot: how use changes as it begins, and the index of a pod that the quota must admit in it, plus one.
        Span<(Int128 Change, int Arrival)> slots = lastSlot < MostSlotsOnStack ? stackalloc (Int128, int)[lastSlot + 2] : new (Int128, int)[lastSlot + 2];
        foreach (var (copy, amount) in charges)
        {
            var slot = copy.Pod.Restarts && timeline.Moves(copy.Pod) ? lastSlot : timeline.SlotOf(copy.Pod);
            if (slot != Timeline.Never && !copy.IsReplacement)
            {
                slots[slot + 1].Change -= amount;
            }
            else if (slot != Timeline.Never && timeline.PlaceOf(copy) != Timeline.Nowhere)
            {
                slots[slot] = (slots[slot].Change + amount, copy.Pod.Index + 1);
            }
        }

        Int128 growth = 0;
        for (var slot = 1; slot <= lastSlot; slot++)
        {
            growth += slots[slot].Change;
            if (growth > free && slots[slot].Arrival > 0)
            {
                var arrival = timeline.Fleet.Pods[slots[slot].Arrival - 1];
                return new Breach(timeline.SlotOf(arrival), arrival);
            }
        }

        return null;
    }

    public override Fault Explain(Timeline timeline, Breach breach)
    {
        var resource = key[(key.StartsWith(Requests, StringComparison.Ordinal) ? Requests.Length : key.StartsWith(Limits, StringComparison.Ordinal) ? Limits.Length : 0)..];
        var growth = Total(charges.Where(charge => timeline.PlaceDuring(charge.Copy, breach.Slot) != Timeline.Nowhere)) - Total(charges.Where(charge => !charge.Copy.IsReplacement));
        var shortfall = free < 0 ? "is exceeded already" : $"would grow by {Words.Amount(resource, growth)}, and {Words.Amount(resource, free)} is left";
        return new("Quota", $"{breach.Pod} needs room for its replacement in ResourceQuota {quota.Name}: {key} {shortfall}");
    }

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
}
