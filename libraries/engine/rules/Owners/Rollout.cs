using Restow.Contracts.Facts;
using Restow.Rules.Fleets;

namespace Restow.Rules.Owners;

/// <summary>One of Argo's. Once it is fully promoted it has one ReplicaSet, as a Deployment has.</summary>
internal sealed class Rollout(Cluster cluster, WorkloadFact rollout) : Deployment(cluster, TermsOf(rollout), rollout)
{
    public override string HashLabel => WellKnownLabels.RolloutHash;

    /// <summary>Argo points its Services, and a mesh's subsets, at the hash.</summary>
    public override bool LabelsBeforeAdoption => true;

    private static DeploymentFact TermsOf(WorkloadFact rollout) => new()
    {
        Namespace = rollout.Namespace,
        Name = rollout.Name,
        Deleting = rollout.Deleting,
        Replicas = rollout.Replicas ?? 1,
        Paused = rollout.Paused,
        RollingOut = rollout.RollingOut,
        MaxSurge = rollout.MaxSurge,

        // Pods are built from the ReplicaSet's template, and a Rollout may take its own from another workload.
        Template = new PodTemplate(rollout.Labels, rollout.Annotations, new PodShape()),
    };
}
