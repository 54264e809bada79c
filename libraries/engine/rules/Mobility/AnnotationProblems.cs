using Restow.Contracts.Facts;
using Restow.Rules.Fleets;

namespace Restow.Rules.Mobility;

/// <summary>A Restow annotation that cannot be followed pins its pod and makes a warning. Messages follow the name of what carries it.</summary>
internal static class AnnotationProblems
{
    public static Fault? Of(Pod pod, Workloads workloads)
    {
        var (bounds, badPart) = workloads.BoundsOf(pod);
        if (badPart is not null)
        {
            return new("BadAnnotation", $"has \"{badPart}\" in {RestowAnnotations.MaxLatency}, which is not of the form cache=20ms or data/db=5ms");
        }

        foreach (var (workload, _) in bounds)
        {
            if (workloads.Find(workload) is null)
            {
                return new("UnknownPeer", $"has a latency bound to {workload.Namespace}/{workload.Name}, which is no known workload");
            }
        }

        return OfPods(RestowAnnotations.Portable) ?? OfPods(RestowAnnotations.Pinned) ?? OfPods(RestowAnnotations.Restartable)
            ?? OfPods(RestowAnnotations.PerNode);

        Fault? OfPods(string key) => OfFlag(key, pod.Annotation(key));
    }

    /// <summary>For a node or a namespace.</summary>
    public static Fault? Of(Fact fact) => OfFlag(RestowAnnotations.Pinned, fact.Annotations.GetValueOrDefault(RestowAnnotations.Pinned));

    private static Fault? OfFlag(string key, string? value) =>
        value is null or "true" or "false" ? null : new("BadAnnotation", $"has {key}=\"{value}\", which is neither \"true\" nor \"false\"");
}
