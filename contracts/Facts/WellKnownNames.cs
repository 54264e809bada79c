namespace Restow.Contracts.Facts;

/// <summary>As the scheduler counts them: CPU in millicores, every other resource in whole units, rounded up.</summary>
public static class ResourceNames
{
    public const string Cpu = "cpu";
    public const string Memory = "memory";
    public const string Pods = "pods";
}

public static class WellKnownLabels
{
    public const string Hostname = "kubernetes.io/hostname";
    public const string Os = "kubernetes.io/os";
    public const string Region = "topology.kubernetes.io/region";
    public const string Zone = "topology.kubernetes.io/zone";
    public const string InstanceType = "node.kubernetes.io/instance-type";
    public const string BetaRegion = "failure-domain.beta.kubernetes.io/region";
    public const string BetaZone = "failure-domain.beta.kubernetes.io/zone";
    public const string BetaInstanceType = "beta.kubernetes.io/instance-type";
    public const string PodTemplateHash = "pod-template-hash";
    public const string RolloutHash = "rollouts-pod-template-hash";
    public const string RevisionHash = "controller-revision-hash";
}

public static class RestowAnnotations
{
    public const string Prefix = "restow.io/";
    public const string MaxLatency = Prefix + "max-latency";
    public const string Portable = Prefix + "portable";
    public const string Pinned = Prefix + "pinned";
    public const string Restartable = Prefix + "restartable";
    public const string PerNode = Prefix + "per-node";
    public const string HourlyPrice = Prefix + "hourly-price";

    /// <summary>On a node while a plan has it cordoned. The value is the plan's id.</summary>
    public const string CordonedBy = Prefix + "cordoned-by";

    /// <summary>On a cordoned node that a plan has emptied and given up. The value is the plan's id.</summary>
    public const string ReleasedBy = Prefix + "released-by";
}
