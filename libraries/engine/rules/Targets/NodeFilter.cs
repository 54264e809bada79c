using Restow.Contracts.Facts;
using Restow.Rules.Fleets;
using Restow.Rules.Matching;

namespace Restow.Rules.Targets;

/// <summary>What a new pod asks of a node, whatever else runs there.</summary>
/// <param name="shapes">All must accept the node: a template, and the running pod that shows what admission adds to it. The last one's tolerations count.</param>
/// <param name="os">The operating system that the pod's images need, if known.</param>
internal sealed class NodeFilter(Cluster cluster, IReadOnlyList<PodShape> shapes, string? os, IReadOnlyList<VolumeFact> volumes)
{
    private static readonly (string Label, string Current)[] VolumeZoneLabels =
    [
        (WellKnownLabels.Zone, WellKnownLabels.Zone),
        (WellKnownLabels.Region, WellKnownLabels.Region),
        (WellKnownLabels.BetaZone, WellKnownLabels.Zone),
        (WellKnownLabels.BetaRegion, WellKnownLabels.Region),
    ];

    public Cluster Cluster => cluster;

    /// <summary>Null where only the scheduler's rules count.</summary>
    public Suitability? Suitability { get; set; }

    private IEnumerable<string> Drivers =>
        volumes.Where(volume => volume.Type == "csi").Select(volume => volume.Driver).Concat(shapes[^1].Volumes.Select(volume => volume.Driver)).OfType<string>();

    public static bool Selects(PodShape shape, Node node) => shape.NodeSelector.IsSubsetOf(node.Labels) && shape.NodeAffinity.Admit(node.Fact);

    /// <summary>Equal for shapes that select the same nodes and tolerate the same taints.</summary>
    public static string Signature(PodShape shape) =>
        shape is { NodeSelector.Count: 0, NodeAffinity: null, Tolerations.Count: 0 }
            ? ""
            : $"{string.Join(',', shape.NodeSelector)} {shape.NodeAffinity.Signature()} {string.Join(',', shape.Tolerations.Select(each => (each.Key, each.Operator, each.Value, each.Effect, each.Seconds is null)))}";

    /// <summary>Whether the scheduler would put the pod on a node with this taint.</summary>
    public static bool Tolerates(PodShape shape, Taint taint) => taint.Effect == "PreferNoSchedule" || shape.Tolerations.Any(toleration => Covers(toleration, taint));

    /// <summary>Equal for filters that accept the same nodes.</summary>
    public string Signature() =>
        $"{cluster.Index} {os} {string.Join('&', shapes.Select(Signature))} {string.Join(',', volumes.Select(volume => volume.Name))} {string.Join(',', Drivers)}";

    /// <summary>Equal for filters of one cluster that agree on <see cref="MayBeChosen"/>. Many volumes share one zone.</summary>
    public string SchedulerSignature() => string.Join(' ', volumes
        .Select(volume => volume.NodeAffinity.Signature() + string.Join(',', VolumeZoneLabels.Select(zone => volume.Labels.GetValueOrDefault(zone.Label))))
        .Prepend(Signature(shapes[^1])));

    /// <summary>Why the node will not do, as words that follow the node's name; null if it will.</summary>
    public Fault? Refusal(Node node) =>
        StateRefusal(node) ?? LabelRefusal(node) ?? TaintRefusal(node) ?? VolumeRefusal(node) ?? Suitability?.Refusal(node);

    /// <summary>Whether the scheduler could ever choose the node. It is less careful than <see cref="Refusal"/>.</summary>
    public bool MayBeChosen(Node node) =>
        node.IsOpenToScheduler && Selects(shapes[^1], node) && node.Taints.All(taint => Tolerates(shapes[^1], taint)) && volumes.All(volume => Reaches(node, volume));

    private static bool Reaches(Node node, VolumeFact volume) => volume.NodeAffinity.Admit(node.Fact) && IsInZoneOf(volume, node);

    private static Fault? StateRefusal(Node node) =>
        node.WhyClosed is { } reason ? new("TargetClosed", reason) : null;

    public static bool Covers(Toleration toleration, Taint taint) =>
        (toleration.Effect == "" || toleration.Effect == taint.Effect)
        && (toleration.Key == "" || toleration.Key == taint.Key)
        && (toleration.Operator == "Exists" || (toleration.Operator is "" or "Equal" && toleration.Value == taint.Value));

    private static bool IsInZoneOf(VolumeFact volume, Node node) =>
        !VolumeZoneLabels.Any(zone => node.Labels.ContainsKey(zone.Label))
        || VolumeZoneLabels.All(zone => !volume.Labels.TryGetValue(zone.Label, out var zones)
            || zones.Split("__").Contains(node.Labels.GetValueOrDefault(zone.Label) ?? node.Labels.GetValueOrDefault(zone.Current)));

    private Fault? LabelRefusal(Node node)
    {
        foreach (var shape in shapes)
        {
            foreach (var (key, value) in shape.NodeSelector)
            {
                if (node.Labels.GetValueOrDefault(key) != value)
                {
                    return new("NodeSelector", $"lacks the label {key}={value} of its node selector");
                }
            }

            if (!shape.NodeAffinity.Admit(node.Fact))
            {
                return new("NodeAffinity", "does not meet its node affinity");
            }
        }

        return os is not null && node.Os is { } other && other != os ? new("OperatingSystem", $"runs {other}, not {os}") : null;
    }

    private Fault? TaintRefusal(Node node)
    {
        foreach (var taint in node.Taints)
        {
            if (!Tolerates(shapes[^1], taint))
            {
                return new("Taint", $"has the taint {taint.Key}:{taint.Effect}, which it does not tolerate");
            }

            // The taint manager goes by the first toleration that matches.
            if (taint.Effect == "NoExecute" && shapes[^1].Tolerations.First(toleration => Covers(toleration, taint)).Seconds is not null)
            {
                return new("Taint", $"has the taint {taint.Key}:{taint.Effect}, which it tolerates only for a while");
            }
        }

        return null;
    }

    private Fault? VolumeRefusal(Node node)
    {
        if (volumes.Count + shapes[^1].Volumes.Count == 0)
        {
            return null;
        }

        if (volumes.FirstOrDefault(volume => !Reaches(node, volume)) is { } far)
        {
            return new("VolumeAffinity", $"cannot reach its volume {far.Name}");
        }

        return cluster.FindCsiNode(node.Name) is { } installed && Drivers.FirstOrDefault(driver => !installed.AttachLimits.ContainsKey(driver)) is { } missing
            ? new("VolumeDriver", $"lacks the volume driver {missing}")
            : null;
    }
}
