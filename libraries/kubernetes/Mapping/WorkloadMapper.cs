using Restow.Contracts.Facts;

namespace Restow.Kubernetes.Mapping;

/// <summary>Reads the kinds that keep a number of pods running.</summary>
internal sealed class WorkloadMapper(SharedValues shared, MetadataMapper marks, ShapeMapper shapes)
{
    /// <returns>Null for any other kind.</returns>
    public Fact? Body(string kind, string name, Field metadata, Field spec, Field status) => kind switch
    {
        OwnerKinds.Deployment => Deployment(name, metadata, spec, status),
        OwnerKinds.ReplicaSet => ReplicaSet(name, metadata, spec),
        OwnerKinds.StatefulSet => StatefulSet(name, metadata, spec, status),
        "DaemonSet" => new ControllerFact { Kind = kind, Name = name, Template = spec["template"u8].Exists ? Template(spec["template"u8]) : null },
        OwnerKinds.Rollout => Rollout(name, metadata, spec, status),
        OwnerKinds.CloneSet or OwnerKinds.KruiseStatefulSet or OwnerKinds.ReplicationController => Replicated(kind, name, metadata, spec, status),
        OwnerKinds.PostgresCluster => new WorkloadFact
        {
            Kind = kind,
            Name = name,
            Replicas = spec["instances"u8].Natural(),
            RollingOut = status["phase"u8].Text() is not (null or "Cluster in healthy state"),
        },
        OwnerKinds.StrimziPodSet => new WorkloadFact
        {
            Kind = kind,
            Name = name,
            Replicas = spec["pods"u8].Exists ? spec["pods"u8].Count : null,
            RollingOut = status["currentPods"u8].Natural() < spec["pods"u8].Count,
        },
        _ => null,
    };

    private static bool IsUnseen(Field metadata, Field status) =>
        (status["observedGeneration"u8].Number() ?? 0) < (metadata["generation"u8].Number() ?? 0);

    private static bool StartsInParallel(Field spec) => spec["podManagementPolicy"u8].Text() == "Parallel";

    private static long RevisionOf(Field annotations)
    {
        // A ReplicaSet that a Rollout has taken over from a Deployment has both.
        var written = annotations["rollout.argoproj.io/revision"u8].Text() ?? annotations["deployment.kubernetes.io/revision"u8].Text();
        return long.TryParse(written, out var revision) ? revision : 0;
    }

    /// <summary>The conditions of Argo's own phase Healthy, less those on Ready pods, which the rules count themselves.</summary>
    private static bool IsPromoted(Field metadata, Field spec, Field status)
    {
        var hash = status["currentPodHash"u8].NonEmptyText();

        // Before Argo Rollouts 0.10 this was a hash, and no number.
        var isUnseen = long.TryParse(status["observedGeneration"u8].Text(), out var seen) && seen < metadata["generation"u8].Number();
        var isHeld = status["abort"u8].Flag() || status["pauseConditions"u8].Count > 0 || status["phase"u8].Text() == "Paused";
        var isRestarting = spec["restartAt"u8].Exists && spec["restartAt"u8].Time() != status["restartedAt"u8].Time();
        var hasCutOver = !spec["strategy"u8]["blueGreen"u8].Exists || (status["blueGreen"u8]["activeSelector"u8].Text() ?? hash) == hash;
        return hash is not null && status["stableRS"u8].Text() == hash && hasCutOver && !isUnseen && !isHeld && !isRestarting;
    }

    private WorkloadFact Rollout(string name, Field metadata, Field spec, Field status) => new()
    {
        Kind = OwnerKinds.Rollout,
        Name = shared.Share(name),
        Replicas = spec["replicas"u8].Natural() ?? 1,
        Paused = spec["paused"u8].Flag(),
        RollingOut = !IsPromoted(metadata, spec, status),
        Revision = shared.OptionalText(status["currentPodHash"u8]),
        MaxSurge = shared.OptionalText(spec["strategy"u8]["canary"u8]["maxSurge"u8]),
    };

    private WorkloadFact Replicated(string kind, string name, Field metadata, Field spec, Field status) => new()
    {
        Kind = kind,
        Name = shared.Share(name),
        Replicas = spec["replicas"u8].Natural() ?? 1,
        RollingOut = (status["observedGeneration"u8].Exists && IsUnseen(metadata, status))
            || status["updatedReplicas"u8].Natural() < status["replicas"u8].Natural(),
        Revision = shared.OptionalText(status["updateRevision"u8]),
        StartsInParallel = kind != OwnerKinds.KruiseStatefulSet || StartsInParallel(spec),
        DiscardsVolumes = spec["scaleStrategy"u8]["disablePVCReuse"u8].Flag(),
        Template = spec["template"u8].Exists ? Template(spec["template"u8]) : null,
    };

    private DeploymentFact Deployment(string name, Field metadata, Field spec, Field status)
    {
        var replicas = spec["replicas"u8].Natural() ?? 1;
        var updated = status["updatedReplicas"u8].Natural() ?? 0;
        return new()
        {
            Name = shared.Share(name),
            Replicas = replicas,
            Paused = spec["paused"u8].Flag(),
            RollingOut = IsUnseen(metadata, status) || updated < replicas || updated < status["replicas"u8].Natural(),
            Strategy = shared.Text(spec["strategy"u8]["type"u8], "RollingUpdate"),
            MaxSurge = shared.OptionalText(spec["strategy"u8]["rollingUpdate"u8]["maxSurge"u8]),
            MinReadySeconds = spec["minReadySeconds"u8].Natural() ?? 0,
            Template = Template(spec["template"u8]),
        };
    }

    private ReplicaSetFact ReplicaSet(string name, Field metadata, Field spec) => new()
    {
        Name = shared.Share(name),
        Replicas = spec["replicas"u8].Natural() ?? 1,
        Revision = RevisionOf(metadata["annotations"u8]),
        Template = Template(spec["template"u8]),
    };

    private StatefulSetFact StatefulSet(string name, Field metadata, Field spec, Field status) => new()
    {
        Name = shared.Share(name),
        Replicas = spec["replicas"u8].Natural() ?? 1,
        RollingOut = IsUnseen(metadata, status),
        UpdateRevision = shared.OptionalText(status["updateRevision"u8]),
        StartsInParallel = StartsInParallel(spec),
        Template = Template(spec["template"u8]),
    };

    private PodTemplate Template(Field template) => shared.Share(new PodTemplate(
        marks.Labels(template["metadata"u8]), marks.Annotations(template["metadata"u8]), shapes.OfTemplate(template["spec"u8])));
}
