using Restow.Contracts.Facts;
using Restow.Rules.Fleets;
using Restow.Rules.Targets;

namespace Restow.Rules.Mobility;

/// <summary>Works out the pod that would take a movable pod's place, in its own cluster and in others.</summary>
internal sealed class Replacements(Fleet fleet, Pins pins, Suitabilities suitabilities)
{
    private readonly Dictionary<(string, Suitability), NodeFilter> _filters = [];

    public static bool IsPortable(Pod pod) => pod.Annotation(RestowAnnotations.Portable) == "true";

    public static NodeFilter FilterOf(Cluster cluster, string @namespace, IReadOnlyList<PodShape> shapes, string? os) =>
        new(cluster, shapes, os, [.. VolumesOf(cluster, @namespace, shapes[^1])]);

    public static IEnumerable<VolumeFact> VolumesOf(Cluster cluster, string @namespace, PodShape shape) =>
        shape.Volumes.Select(volume => cluster.FindVolume(cluster.FindClaim(@namespace, volume.Claim))).OfType<VolumeFact>();

    public PodCopy[] Of(Pod pod) => IsPortable(pod) && !pod.Restarts
        ? [AtHome(pod), .. fleet.Clusters.Where(cluster => cluster != pod.Home.Cluster && Barrier(pod, cluster) is null).Select(cluster => Abroad(pod, cluster))]
        : [AtHome(pod)];

    /// <summary>Why a movable pod may not go to another cluster, as words that follow its name.</summary>
    public Fault? Barrier(Pod pod, Cluster cluster)
    {
        if (pod.Restarts)
        {
            return new("RestartStays", "cannot surge, and a restart does not change cluster");
        }

        if (!IsPortable(pod))
        {
            return new("NotPortable", $"is not marked {RestowAnnotations.Portable}");
        }

        if (pod.Owner!.Kind != OwnerKinds.Deployment)
        {
            return new("OwnerStays", $"belongs to {pod.Owner}, and only a Deployment's pods change cluster");
        }

        if (pod.HasCrashLoopingSibling)
        {
            return new("UnreadySibling", "has a sibling that is crash-looping, so it cannot change cluster");
        }

        if (cluster.Facts.IsSilent)
        {
            return new("SilentCluster", $"cannot go to {cluster.Name}, whose agent is silent");
        }

        if (cluster.FindDeployment(pod.Namespace, pod.Workload) is not { } target)
        {
            return new("NotDeployed", $"has no Deployment in {cluster.Name}");
        }

        if (new[] { pod.Home.Cluster, cluster }.SelectMany(each => each.Autoscalers[(pod.Namespace, pod.Workload)]).FirstOrDefault() is { } autoscaler)
        {
            return new("Autoscaled", $"is scaled by HorizontalPodAutoscaler {autoscaler.Name}, so it cannot change cluster");
        }

        if (pod.Fact.Shape.Volumes.Concat(target.Current?.Template.Shape.Volumes ?? []).Any(volume => volume.Claim is not null))
        {
            return new("VolumeClaim", "has a volume claim, so it cannot change cluster");
        }

        return pins.OfTarget(target, pod) is { } pin ? pin with { Message = $"in {cluster.Name} {pin.Message}" } : null;
    }

    /// <summary>The amounts of a template, and on top what admission or a resize gave the running pod beyond its own template.</summary>
    private static IReadOnlyDictionary<string, long> WithSurplus(
        IReadOnlyDictionary<string, long> template, IReadOnlyDictionary<string, long> running, IReadOnlyDictionary<string, long> ownTemplate)
    {
        Dictionary<string, long>? grown = null;
        foreach (var (resource, amount) in running)
        {
            if (amount - ownTemplate.GetValueOrDefault(resource) is > 0 and var surplus)
            {
                grown ??= new(template);
                grown[resource] = long.CreateSaturating((Int128)grown.GetValueOrDefault(resource) + surplus);
            }
        }

        return grown ?? template;
    }

    private static IReadOnlyList<T> Both<T>(IReadOnlyList<T> first, IReadOnlyList<T> second) =>
        first.Count == 0 || ReferenceEquals(first, second) ? second : [.. first.Union(second)];

    /// <summary>Admission will treat the replacement as it did the running pod, so it gets the rules of both that and the template.</summary>
    private PodCopy AtHome(Pod pod)
    {
        var template = pod.Owner!.TemplateFor(pod.Fact);
        var running = pod.Fact.Shape;
        var shape = ReferenceEquals(running, template.Shape) ? running : running with
        {
            Requests = WithSurplus(template.Shape.Requests, running.Requests, template.Shape.Requests),
            Limits = WithSurplus(template.Shape.Limits, running.Limits, template.Shape.Limits),
            Affinity = Both(template.Shape.Affinity, running.Affinity),
            AntiAffinity = Both(template.Shape.AntiAffinity, running.AntiAffinity),
            Spread = Both(template.Shape.Spread, running.Spread),
            Preferences = running.Preferences ?? template.Shape.Preferences,
            HostPorts = Both(template.Shape.HostPorts, running.HostPorts),
            Volumes = Both(template.Shape.Volumes, running.Volumes),
        };
        var sized = VerticalSizing.Apply(shape, running, pod.Controller is { } workload ? pod.Home.Cluster.ImposedSizesOf(workload) : []);
        return Copy(pod, pod.Home.Cluster, template.Labels, [template.Shape, sized]);
    }

    private PodCopy Abroad(Pod pod, Cluster cluster)
    {
        var own = pod.Deployment!.Current!.Template.Shape;
        var target = cluster.FindDeployment(pod.Namespace, pod.Workload)!;
        var template = target.Current!.Template;
        var shape = template.Shape with
        {
            Requests = WithSurplus(template.Shape.Requests, pod.Fact.Shape.Requests, own.Requests),
            Limits = WithSurplus(template.Shape.Limits, pod.Fact.Shape.Limits, own.Limits),
        };
        return Copy(pod, cluster, template.Labels, [VerticalSizing.Apply(shape, shape, cluster.ImposedSizesOf(target.Fact))]);
    }

    private PodCopy Copy(Pod pod, Cluster cluster, IReadOnlyDictionary<string, string> labels, PodShape[] shapes)
    {
        // Few pods name their operating system, and no image runs on both.
        var filter = FilterOf(cluster, pod.Namespace, shapes, shapes[^1].Os ?? pod.Home.Os);
        filter.Suitability = suitabilities.Of(pod, cluster, labels, shapes[^1]);
        var signature = (filter.Signature(), filter.Suitability);
        var size = fleet.Resources.FootprintOf(shapes[^1], pod.Home.Cluster.Usage.MemoryOf(pod.Fact));
        return new PodCopy(pod, cluster, labels, shapes[^1], size)
        {
            Filter = _filters.TryAdd(signature, filter) ? filter : _filters[signature],
        };
    }
}
