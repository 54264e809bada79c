using Restow.Contracts.Facts;

namespace Restow.Rules;

/// <summary>What would free a node, by the code of the reason that keeps it.</summary>
internal static class Remedies
{
    public const string WholeInput = "a whole dump, or the agent's right to read that kind, would let Restow judge it";

    private const string Nothing = "no flag or annotation will free it";
    private const string Restarts = $"--allow-restarts, or {RestowAnnotations.Restartable}=true, would free it";

    /// <summary>The fault's message, which then ends with its remedy. A node that takes pods is wanted, and needs none.</summary>
    public static string Explain(Fault fault) =>
        fault.Code == "Target" ? fault.Message : $"{fault.Message}; {fault.Remedy ?? Of(fault.Code) ?? Nothing}";

    /// <summary>Null for a code that this does not know.</summary>
    public static string? Of(string code) => OfFlags(code) ?? OfMarks(code) ?? OfTime(code) ?? OfSpecs(code);

    private static string? OfFlags(string code) => code switch
    {
        "StatefulSet" or "UnknownOwner" or "SingleWriterVolume" or "CrashLooping" => Restarts,
        "Recreate" => "the strategy RollingUpdate, or --allow-restarts, would free it",
        "NoSurge" => "a maxSurge of 1, or --allow-restarts, would free it",
        "Job" => "--wait-for-jobs would release the node once it ends",
        "Spot" => "--allow-spot would free it",
        "Collapse" => "--allow-collapse would free it",
        "Preference" => "--preferences weigh would free it",
        "SpareRoom" => "--spare none would free it",
        "MaxMoves" => "a higher --max-moves would free it",
        "MaxSlots" => "a higher --max-slots would free it",
        "MaxRestarts" => "a higher --max-restarts would free it",
        "NotWorthIt" => "a lower --disruption-cost would free it",
        "NotFound" => "--solver auto or a longer --time-limit may free it",
        "OutOfScope" => "a wider scope in the policy would free it",
        _ => null,
    };

    private static string? OfMarks(string code) => code switch
    {
        "OptOut" or "NodeOptOut" or "NotRestartable" => "taking that mark off would free it",
        "BadAnnotation" or "UnknownPeer" => "mending that annotation would free it",
        "HostPath" => "if that may be lost, cluster-autoscaler.kubernetes.io/safe-to-evict=true would free it",
        "BarePod" => $"if it belongs to its node, {RestowAnnotations.PerNode}=true would free it",
        "NotPortable" => $"{RestowAnnotations.Portable}=true would let it change cluster",
        "Latency" => $"a looser bound in {RestowAnnotations.MaxLatency}, or room nearby, would free it",
        "MissingOwner" or "MissingClaim" or "MissingVolume" or "PartialDump" => WholeInput,
        _ => null,
    };

    private static string? OfTime(string code) => code switch
    {
        "NotReady" or "UnreadySibling" => "plan again once all the workload's pods are Ready",
        "RollingOut" or "MidJob" => "plan again once that is over",
        "Paused" => "plan again once it is resumed",
        "Terminating" => "plan again once it has gone",
        "Nominated" or "Starting" => "plan again once it has started",
        "NewNode" or "CoolDown" or "BackOff" => "plan again after that time",
        "OtherPlan" => "plan again once that plan has ended",
        "SilentCluster" => "plan again once that cluster's agent reports",
        _ => null,
    };

    private static string? OfSpecs(string code) => code switch
    {
        "DisruptionBudget" or "DepartureBudget" => "a budget that allows a disruption would free it",
        "TwoBudgets" => "leaving it under one budget would free it",
        "GroupMinimum" => "a lower minimum would free it",
        "StaticPool" => "fewer replicas in that NodePool would free it",
        "Quota" => "a quota with room for one more pod would free it",
        "NoRoom" or "Headroom" or "NoTarget" or "AttachLimit" or "LimitTooLarge" => "only a node with more room would free it",
        "Architecture" or "WindowsBuild" => "if its images run there, naming that in its node affinity would free it",
        "HostSocket" => "running that DaemonSet on the other nodes would free it",
        "NotDeployed" => "its Deployment there, with 0 replicas, would free it",
        "LabelsChanged" => "a rollout, or its template's labels, would free it",
        "TargetClosed" or "OperatingSystem" or "NodeSelector" or "NodeAffinity" or "Taint" or "VolumeAffinity" or "VolumeDriver"
            or "OutsideLoadBalancer" => "only another node that it accepts would free it",
        "AntiAffinity" or "PodAffinity" or "Spread" or "HostPort" or "ServiceSelector" or "ToleratesCordon" or "FixedNode"
            or "SharedVolume" or "DiscardsVolumes" or "Autoscaled" => "only a change to that rule would free it",
        "MorePinnedPods" => "each needs its own remedy",
        "Target" or "ControlPlane" or "AlreadyReleased" or "BeingEnded" or "BilledByPod" or "Reserved" or "SystemPool" or "LocalVolume"
            or "EphemeralVolume" or "UnknownVolume" or "UnknownOperator" or "ResourceClaim" or "SchedulingGate" or "RestartStays"
            or "OwnerStays" or "VolumeClaim" or "NodeLeftAlone" => Nothing,
        _ => null,
    };
}
