using Restow.Rules.Fleets;

namespace Restow.Rules;

/// <summary>
/// Two replicas that trade zones must commit together, which a <c>maxSurge</c> of 1 does not allow. With each other's
/// targets they stay in their zones and can go one at a time, and every node ends up with the same pods.
/// </summary>
internal static class SiblingTargets
{
    public static void KeepInZone(RuleBook book, Timeline timeline)
    {
        bool ChangesZone(Pod pod) => ZoneOf(pod.Home) != ZoneOf(timeline.TargetOf(pod));

        var groups = timeline.Movers
            .Where(pod => !pod.Restarts && timeline.TargetOf(pod).Cluster == pod.Home.Cluster && ChangesZone(pod))
            .GroupBy(pod => (pod.Deployment, timeline.SlotOf(pod)))
            .ToList();
        foreach (var siblings in groups)
        {
            foreach (var pod in siblings.Where(ChangesZone))
            {
                foreach (var other in siblings.Where(other => ChangesZone(other) && ZoneOf(timeline.TargetOf(other)) == ZoneOf(pod.Home)))
                {
                    if (TrySwap(book, timeline, pod, other))
                    {
                        break;
                    }
                }
            }
        }
    }

    public static (int Region, string? Zone) ZoneOf(Node node) => (node.Region, node.Fact.Zone());

    private static bool TrySwap(RuleBook book, Timeline timeline, Pod one, Pod other)
    {
        var (slot, first, second) = (timeline.SlotOf(one), timeline.TargetOf(one), timeline.TargetOf(other));
        var areAlike = one.Replacements[0].Size.SequenceEqual(other.Replacements[0].Size);
        if (!areAlike || book.Refusal(one, second) is not null || book.Refusal(other, first) is not null)
        {
            return false;
        }

        timeline.Move(one, second, slot);
        timeline.Move(other, first, slot);
        if (book.FirstBreach(timeline, one.Index) is null && book.FirstBreach(timeline, other.Index) is null)
        {
            return true;
        }

        timeline.Move(one, first, slot);
        timeline.Move(other, second, slot);
        return false;
    }
}
