using Restow.Contracts.Facts;
using Restow.Kubernetes.Objects;

namespace Restow.Kubernetes.Mapping;

/// <summary>Reads <c>metadata</c>, of objects and of pod templates.</summary>
internal sealed class MetadataMapper(SharedValues shared)
{
    /// <summary>Completes a fact with what every object has.</summary>
    public Fact Describe(Fact fact, Field metadata, bool namespaced) => fact with
    {
        Namespace = namespaced ? shared.Text(metadata["namespace"u8], "default") : "",
        Uid = metadata["uid"u8].Text() ?? "",
        Labels = Labels(metadata),
        Annotations = Annotations(metadata),
        Owner = Controller(metadata, ofPod: fact is PodFact),
        Deleting = metadata["deletionTimestamp"u8].Exists,
    };

    public IReadOnlyDictionary<string, string> Labels(Field metadata) => shared.TextMap(metadata["labels"u8]);

    public IReadOnlyDictionary<string, string> Annotations(Field metadata) => shared.TextMap(metadata["annotations"u8], IsKept);

    /// <summary>Whether this annotation of a Service makes a cloud load balancer address its pods, and not its nodes.</summary>
    public static bool SendsTrafficToPods(string annotation, Field value) => annotation switch
    {
        "service.beta.kubernetes.io/aws-load-balancer-nlb-target-type" or "alb.ingress.kubernetes.io/target-type" => value.Text() == "ip",
        "service.beta.kubernetes.io/aws-load-balancer-type" => value.Text() == "nlb-ip",
        "cloud.google.com/neg-status" => true,
        _ => false,
    };

    // A list of what may pass, because any other annotation can hold a secret, as last-applied-configuration does.
    public static bool IsKept(string annotation) => annotation.StartsWith(RestowAnnotations.Prefix, StringComparison.Ordinal) || annotation is
        "karpenter.sh/do-not-disrupt"
        or "cluster-autoscaler.kubernetes.io/safe-to-evict"
        or "cluster-autoscaler.kubernetes.io/scale-down-disabled"
        or "descheduler.alpha.kubernetes.io/prefer-no-eviction"
        or "autoscaling.cast.ai/removal-disabled"
        or "karpenter.sh/do-not-evict"
        or "karpenter.sh/do-not-consolidate"
        or "weave.works/kured-reboot-in-progress"
        or "volume.kubernetes.io/selected-node"
        or "cluster.x-k8s.io/machine"
        or "cluster.x-k8s.io/cluster-name"
        or "cluster.x-k8s.io/cluster-namespace"
        or "cluster.x-k8s.io/owner-name"
        or "kubernetes.io/config.mirror"
        or "controller.kubernetes.io/pod-deletion-cost";

    /// <summary>Another group's StatefulSet behaves in its own way. Its DaemonSet or Job does not, as far as a node is concerned.</summary>
    private static string KindOf(Field owner)
    {
        var (kind, version) = (owner["kind"u8].Text() ?? "", owner["apiVersion"u8].Text());
        return ResourceKinds.Find(kind, version)?.Kind ?? (kind == OwnerKinds.StatefulSet ? $"{kind}.{version!.Split('/')[0]}" : kind);
    }

    private OwnerReference? Controller(Field metadata, bool ofPod)
    {
        var owner = metadata["ownerReferences"u8].Items().FirstOrDefault(reference => reference["controller"u8].Flag());

        // A Rollout controls no pod but a replacement that its ReplicaSet must not adopt yet.
        return !owner.Exists || (ofPod && KindOf(owner) == OwnerKinds.Rollout)
            ? null
            : shared.Share(new OwnerReference(shared.Share(KindOf(owner)), shared.Text(owner["name"u8]), owner["uid"u8].Text() ?? ""));
    }
}
