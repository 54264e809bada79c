using Restow.Contracts.Facts;
using Restow.Contracts.Messages;

namespace Restow.Agent;

/// <summary>What an agent writes on a cluster's objects, so that it or another can find the work again.</summary>
internal static class Marks
{
    /// <inheritdoc cref="PlanMarks.Plan"/>
    public const string Plan = PlanMarks.Plan;

    /// <inheritdoc cref="PlanMarks.Workload"/>
    public const string Workload = PlanMarks.Workload;

    /// <summary>On a replacement whose old pod the agent removes itself. Once that has gone, the move can only go forward.</summary>
    public const string TakesOver = RestowAnnotations.Prefix + "takes-over";

    /// <summary>On a replacement: its old pod, if that is in the same cluster.</summary>
    public const string Replaces = RestowAnnotations.Prefix + "replaces";

    /// <summary>On a replacement that another cluster relies on. Only the executor may have it removed.</summary>
    public const string Held = RestowAnnotations.Prefix + "held";

    /// <summary>On a replacement that will not be committed, with the reason, so that a repeated command gets the same answer.</summary>
    public const string GivenUp = RestowAnnotations.Prefix + "given-up";

    /// <summary>On a pod that is to go: the deletion cost that it had, or nothing.</summary>
    public const string FormerDeletionCost = RestowAnnotations.Prefix + "former-deletion-cost";

    public const string DeletionCost = "controller.kubernetes.io/pod-deletion-cost";

    /// <summary>Labels, not annotations: Kubernetes copies a Deployment's annotations to its ReplicaSet for good.</summary>
    public const string ScalingPrefix = "scaled.restow.io/";

    /// <summary>On a Deployment, written together with its replicas, so that a move changes them once.</summary>
    public static string Scaling(MoveOrder order) => ScalingPrefix + order.Replacement;

    public static string SelectorFor(Guid plan) => $"{Plan}={plan}";
}
